import struct

import pytest

from harness._programs.intake import limits
from tests.programs.intake.making import CODE, by_id, code_of, write, zipped


def claiming(size, name):
    """A zip whose one entry says that it unpacks to `size`."""
    data = bytearray(zipped({name: CODE}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, size)
    return bytes(data)


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)} if depth > 1 else {"a.py": CODE})


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: claiming(limits.MAX_UNPACKED_BYTES + 1, "data.bin"), "limit of 500 MB"),
        (lambda: claiming(limits.MAX_FILE_BYTES + 1, "a.ipynb"), "limit of 100 MB"),
        (lambda: claiming(10, "a.py"), "damaged"),
        (lambda: zipped({"a.py": "#" * (limits.MAX_CODE_CHARACTERS + 1)}), "limit of 2 MB"),
        (lambda: zipped({f"{i}.png": "" for i in range(limits.MAX_ENTRIES + 1)}), "5,000 files"),
        (lambda: nested(limits.MAX_ARCHIVE_DEPTH + 1), "archives are nested"),
        (lambda: zipped({"d/" * 2000 + "a.py": CODE}), "folders are nested"),
        (lambda: zipped({"a.py": CODE, "../b.py": CODE}), "leaves the archive"),
        (lambda: zipped({"a.py": CODE, "/tmp/.b": CODE}), "leaves the archive"),
        (lambda: zipped({"a.py": CODE, ".git/../../b": CODE}), "leaves the archive"),
        (lambda: zipped({"C:\\b.py": CODE}), "leaves the archive"),
    ],
)
def test_one_is_refused_and_the_rest_are_read(tmp_path, make, said):
    found = by_id(write(tmp_path, {"refused.zip": make(), "right.py": CODE}))
    assert said in found["refused"].refusal
    assert found["refused"].program.files == ()
    assert code_of(found["right"]) == {"right.py": CODE}


def test_the_deepest_nesting_allowed(tmp_path):
    found = by_id(write(tmp_path, {"deep.zip": nested(limits.MAX_ARCHIVE_DEPTH)}))
    assert code_of(found["deep"]) == {"a.py": CODE}


def test_a_path_that_leaves_the_class_zip_refuses_only_its_sender(tmp_path):
    files = {"a/main.py": CODE, "a/../b/main.py": "x = 1", "b/main.py": CODE, "../b": "x = 1"}
    found = by_id(write(tmp_path, {"class.zip": zipped(files)}) / "class.zip")
    assert {name for name, each in found.items() if each.refusal} == {"a", "b-2"}
    assert code_of(found["b"]) == {"main.py": CODE}


def test_such_a_path_does_not_hide_a_wrapper(tmp_path):
    files = dict.fromkeys(["week2/a.py", "week2/b.py", "../c.py"], CODE)
    found = by_id(write(tmp_path, {"class.zip": zipped(files)}) / "class.zip")
    assert {name: bool(s.refusal) for name, s in found.items()} == {"a": 0, "b": 0, "c": 1}


def test_a_locked_zip(tmp_path):
    data = bytearray(zipped({"a.py": CODE}))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    assert "password" in by_id(write(tmp_path, {"a.zip": bytes(data)}))["a"].refusal
