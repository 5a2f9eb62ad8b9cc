import pytest

from harness._programs.intake import limits
from harness._programs.places import lines_of_part, place
from tests.programs.intake.making import CODE, PDF, R_CODE, by_id, notebook, write

KNITTED = {"hw.Rmd": f"```{{r}}\n{R_CODE}ggsave('fit.png')\n```\n", "hw.pdf": PDF, "fit.png": "."}


@pytest.mark.parametrize(
    ("files", "unread"),
    [
        ({"hw.pdf": PDF, "hw.docx": "PK", "scan.HEIC": "."}, ["hw.docx", "hw.pdf", "scan.HEIC"]),
        ({"hw.py": CODE, "part2.m": "u = rand(1)", "hw.html": "<p>"}, ["part2.m"]),
        ({"hw.py": CODE, "more.txt": R_CODE, "README.md": "Hello", "x.csv": "1"}, ["more.txt"]),
        ({"hw.txt": CODE, "empty.pdf": ""}, []),
        (KNITTED | {"hw_files/figure-html/a.png": ".", "page2.png": "."}, ["page2.png"]),
        ({"a.py": CODE, "b.py": PDF, "c.zip": "PK"}, ["b.py", "c.zip"]),
        ({"hw.ipynb": notebook(CODE, "later = 1")[:-90]}, ["hw.ipynb"]),
        ({"hw.ipynb": notebook("x = rand()", kernel="julia")}, ["hw.ipynb"]),
        ({"hw.py": "# I ran out of time\n"}, []),
    ],
    ids=range(9),
)
def test_what_may_hold_an_answer(tmp_path, files, unread):
    write(tmp_path / "s", files)
    assert list(by_id(tmp_path)["s"].unread) == unread


def test_work_past_a_limit_is_unread(read_file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CODE_CHARACTERS", 10)
    assert read_file("hw.py", CODE).unread == ("hw.py",)


def test_places_are_those_that_the_author_sees(read_file):
    [cells] = read_file("a.ipynb", notebook("a = 1", ("markdown", "."), CODE)).program.files
    assert (place(cells, 3), lines_of_part(cells, 2)) == ("cell 2, line 2", range(2, 4))
    [chunks] = read_file("a.Rmd", f"```{{r}}\n```\n.\n```{{r}}\n{R_CODE}```\n").program.files
    assert (place(chunks, 6), lines_of_part(chunks, 2)) == ("line 6", range(5, 8))
    assert not lines_of_part(chunks, 3)
