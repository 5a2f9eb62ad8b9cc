import io
import os
import tarfile
import unicodedata
import zipfile

import pytest

from harness import HarnessError
from harness._programs.intake.read import read_program
from tests.programs.intake.making import CODE, PDF, R_CODE, by_id, code_of, notebook, write, zipped


def test_each_entry_is_one_submission(read_class):
    found = read_class(
        {
            "script.py": CODE,
            "LOUD.PY": CODE,
            "in r.R": R_CODE,
            "mailed.py.txt": CODE,
            "folder/main.py": CODE,
            "folder/data.csv": "1,2",
            "folder/lib/helper.py": "x = 1\n",
            "packed.zip": zipped({"work/inner.zip": zipped({"hw/main.py": CODE})}),
        }
    )
    assert {name: code_of(each) for name, each in found.items()} == {
        "folder": {"lib/helper.py": "x = 1\n", "main.py": CODE},
        "in r": {"in r.R": R_CODE},
        "LOUD": {"LOUD.PY": CODE},
        "mailed": {"mailed.py.txt": CODE},
        "packed": {"main.py": CODE},
        "script": {"script.py": CODE},
    }
    assert found["folder"].files == ("data.csv", "lib/helper.py", "main.py")
    assert found["in r"].program.files[0].language == "r"
    assert not any(each.attention or each.refusal for each in found.values())


def test_litter_and_the_instructors_files_are_no_submissions(read_class):
    litter = ["__MACOSX/._a.py", ".DS_Store", "Thumbs.db", "._a.py", "a.py~", ".git/hook.py"]
    litter += [".ipynb_checkpoints/a-checkpoint.ipynb", "__pycache__/a.pyc", "~$notes.docx"]
    litter += ["venv/pyvenv.cfg", "venv/bin/activate_this.py"]
    files = dict.fromkeys([*litter, *(f"b/{name}" for name in litter)], "stale = 1\n")
    files |= {"assignment.toml": "", "overrides.toml": "", "README.md": "About the class"}
    files |= {"choices.json": "{}", "hw1.choices.json": "{}"}
    found = read_class(files | {"a.py": CODE, "b/main.py": CODE})
    assert {name: each.files for name, each in found.items()} == {"a": ("a.py",), "b": ("main.py",)}


def test_work_without_code_has_a_row_and_a_reason(read_class):
    found = read_class(
        {"right.py": CODE, "paper.pdf": PDF, "blank.py": "", "renamed.py": PDF, "closed.rar": b"R"}
        | {"damaged.zip": zipped({"a.py": CODE})[:40], "some/a.py": CODE, "some/b.zip": b"no"}
    )
    assert found["paper"].attention == ("There is no Python or R code in paper.pdf.",)
    assert found["blank"].attention == ("There is no Python or R code in blank.py.",)
    assert "renamed.py is a PDF" in found["renamed"].refusal
    assert "ask for a zip" in found["closed"].refusal
    assert "damaged.zip is damaged" in found["damaged"].refusal
    assert code_of(found["some"]) == {"a.py": CODE}
    assert "b.zip is damaged" in found["some"].attention[0]


def test_code_in_a_text_file_counts_only_without_code_files(read_class):
    found = read_class(
        {"plain.txt": R_CODE, "prose.txt": "I could not do it.", "both/a.py": CODE}
        | {"both/old.txt": CODE}
    )
    assert [(file.language, file.text) for file in found["plain"].program.files] == [("r", R_CODE)]
    assert found["prose"].program.files == ()
    assert list(code_of(found["both"])) == ["a.py"]
    assert "old.txt was not graded" in found["both"].attention[0]


def test_colliding_ids_are_all_kept_and_the_script_keeps_its_own(read_class):
    files = {"same.pdf": PDF, "Same.ipynb": notebook(CODE), "same.py": CODE, "same/a.py": CODE}
    found = read_class(files | {"same-2.py": CODE})
    assert {name: each.origin for name, each in found.items()} == {
        "same": "same.py",
        "same-2": "same-2.py",
        "same-3": "same",
        "Same-ipynb": "Same.ipynb",
        "same-pdf": "same.pdf",
    }
    assert "4 submissions share the id same" in found["same-3"].attention[0]
    assert not found["same-2"].attention


def test_ids_do_not_depend_on_the_order_of_the_paths(tmp_path):
    write(tmp_path, {"monday/same.py": "a = 1\n", "tuesday/same.py": "b = 2\n"})
    monday, tuesday = tmp_path / "monday", tmp_path / "tuesday"
    assert by_id(monday, tuesday) == by_id(tuesday, monday, monday)
    assert len(by_id(monday, tuesday)) == 2


def test_ids_are_safe_and_keep_their_accents(read_class):
    names = [unicodedata.normalize("NFD", "Élève Un"), "<b>a:b", "con", "x" * 240]
    found = read_class({f"{name}.py": CODE for name in names})
    assert set(found) == {"Élève Un", "_b_a_b", "_con", "x" * 180}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Élève", "utf-8"), ("Élève Müller", "cp850"), ("Señal", "cp1252"), ("学生一", "gbk")],
)
def test_zip_names_in_legacy_encodings(tmp_path, name, encoding):
    raw = name.encode(encoding)
    placeholder = "q" * len(raw)
    data = zipped({f"{placeholder}.py": CODE, "b.py": CODE}).replace(placeholder.encode(), raw)
    assert set(by_id(write(tmp_path, {"c.zip": data}) / "c.zip")) == {name, "b"}


def test_a_tar_and_a_zip_with_backslashes(read_class):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        info = tarfile.TarInfo("./hw/main.py")
        info.size = len(CODE)
        archive.addfile(info, io.BytesIO(CODE.encode()))
    found = read_class({"a.tar.gz": buffer.getvalue(), "b.zip": zipped({"hw\\main.py": CODE})})
    assert code_of(found["a"]) == code_of(found["b"]) == {"main.py": CODE}


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (["home/week2/a.py", "home/week2/b.py"], {"a", "b"}),
        (["week2/a/main.py", "week2/a/report.pdf"], {"a"}),
        (["a/main.py"], {"a"}),
        (["a/main.py", "a/helper.py"], {"a"}),
        (["a/__init__.py", "a/b.py"], {"a"}),
    ],
)
def test_a_wrapper_is_told_from_a_lone_students_folder(tmp_path, names, ids):
    data = zipped({name: "import helper\n" if "main" in name else CODE for name in names})
    assert set(by_id(write(tmp_path, {"c.zip": data}) / "c.zip")) == ids


def test_a_package_is_one_submission(tmp_path):
    write(tmp_path, {"class/pack/__init__.py": "", "class/pack/sub/part.py": CODE})
    for path in "class", "class/pack":
        program = by_id(tmp_path / path)["pack"].program
        assert program.package == "pack"
        assert [file.path for file in program.files] == ["__init__.py", "sub/part.py"]


def test_excluded_paths_are_not_read(tmp_path):
    write(tmp_path, {"a.py": CODE, "tasks.py": CODE, "out/week2/index.html": ""})
    exclude = [tmp_path / "tasks.py", tmp_path / "out" / "week2"]
    assert set(by_id(tmp_path, exclude=exclude)) == {"a"}


def test_a_named_file_gets_the_helpers_that_it_loads_and_no_others(tmp_path):
    main = "import numpy, reference\nfrom lib.draw import f\ntry: import first as one\n"
    write(tmp_path, {"main.py": main, "first.py": "from . import second\n", "second.py": ""})
    write(tmp_path, dict.fromkeys(["lib/draw.py", "other.py", "numpy.py"], CODE))
    write(tmp_path, {"reference/__init__.py": CODE, "tools.R": R_CODE, "old.R": R_CODE})
    write(tmp_path, {"main.R": 'source("C:/Users/me/tools.R")\n# source("old.R")\n'})
    paths = {file.path for file in read_program(tmp_path / "main.py").files}
    assert paths == {"main.py", "first.py", "second.py", "lib/draw.py"}
    assert [file.path for file in read_program(tmp_path / "main.R").files] == ["main.R", "tools.R"]


def test_a_loose_file_never_gets_a_classmates(tmp_path):
    write(tmp_path, {"borrower.py": "from lender import exponential\n", "lender.py": CODE})
    assert "loads lender.py" in by_id(tmp_path)["borrower"].attention[0]
    for paths in [tmp_path], [tmp_path / "borrower.py", tmp_path / "lender.py"]:
        assert list(code_of(by_id(*paths)["borrower"])) == ["borrower.py"]


def test_a_class_within_the_class_is_pointed_out(tmp_path):
    found = by_id(write(tmp_path, {f"monday/{name}.py": CODE for name in "abc"}))
    assert "3 of its files define exponential" in found["monday"].attention[0]
    forms = {"one/hw.py": CODE, "one/hw.R": R_CODE, "one/hw.ipynb": notebook(CODE)}
    assert by_id(write(tmp_path, forms))["one"].attention == ()


def test_links_are_followed_only_within_a_submission(tmp_path):
    folder = write(tmp_path, {"right.py": CODE, "a/main.py": "x = 1\n"})
    (folder / "linked.py").symlink_to("right.py")
    (folder / "a" / "copied.py").symlink_to("../right.py")
    (folder / "a" / "own.py").symlink_to("main.py")
    (folder / "a" / "loop").symlink_to(".")
    os.mkfifo(folder / "a" / "pipe.py")
    link = zipfile.ZipInfo("a.py")
    link.external_attr = 0o120777 << 16
    write(folder, {"zipped.zip": zipped([(link, "../right.py")])})
    found = by_id(folder)
    assert "outside the submission" in found["linked"].refusal
    assert "is a link" in found["zipped"].refusal
    assert code_of(found["a"]) == {"main.py": "x = 1\n", "own.py": "x = 1\n"}
    assert "copied.py is a link" in found["a"].attention[0]


@pytest.mark.parametrize(
    ("name", "said"),
    [("absent", "no such file"), ("empty", "no submissions"), ("bad.zip", "is damaged")],
)
def test_a_wrong_path(tmp_path, name, said):
    write(tmp_path, {"empty/assignment.toml": "", "bad.zip": b"PK"})
    with pytest.raises(HarnessError, match=said):
        by_id(tmp_path / name)
