"""A whole course, as its instructor and students go through it."""

import csv
import zipfile
from pathlib import Path

from tests.course.classes import by_id, harness, marks, results, write

CANVAS_GRADEBOOK = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (7),Homework (8)
    Points Possible,,,,,5.00,20.00
"Right, Student",101,,right,A,4,
"Slip, Student",102,,slip,A,3,
"Untouched, Student",103,,untouched,A,,
"Scan, Élève",104,,scan,B,5,
"Absent, Student",105,,absent,B,2,
"""
OVERRIDES = """
[students.{slip}.exponential]
score = 8
comment = "Only the last step is off."
[students.{scan}]
score = 12
comment = "Marked on paper."
"""


def edit(path, *changes):
    text = Path(path).read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def test_from_init_to_the_upload(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert harness("init", "--tasks", "exponential,bernoulli") == 0
    assignment = edit(
        "assignment.toml",
        ("#late_penalty", "late_penalty"),
        ('#function = "exponential"', 'function = "my_exp"'),
        ("#hidden_cases = [{ rate = 12.0 }]", "hidden_cases = [{ rate = 47.25 }]"),
    )
    write(tmp_path, {"assignment.toml": assignment})
    for name in "hw.py", "hw.ipynb", "hw.R":
        assert harness("starter", "assignment.toml", "--out", name) == 0

    right = edit(
        "hw.py",
        ("raise NotImplementedError", "return -np.log(1 - rng.random(n)) / rate"),
        ("raise NotImplementedError", "return rng.random(n) < p"),
    )
    slip = edit("hw.R", ('stop("not implemented")', "-log(runif(n)) * rate"))
    with zipfile.ZipFile("submissions.zip", "w") as download:
        download.writestr("rightstudent_LATE_101_9001_hw.py", right)
        download.writestr("slipstudent_102_9002_hw.R", slip)
        download.write("hw.ipynb", "untouchedstudent_103_9003_hw.ipynb")
        download.writestr("scaneleve_104_9004_hw.pdf", b"%PDF-1.4")

    assert harness("grade", "submissions.zip", "--jobs", 1) == 0
    run = results("reports")
    late, slip, untouched, scan = (
        next(each["id"] for each in run["submissions"] if each["platform_id"] == str(number))
        for number in range(101, 105)
    )
    assert marks(run) == {late: 18, slip: 5, untouched: 0, scan: None}
    assert [task["verdict"] for task in by_id(run)[untouched]["tasks"]] == ["missing"] * 2
    assert [task["verdict"] for task in by_id(run)[slip]["tasks"]] == ["fail", "missing"]
    assert by_id(run)[scan]["attention"]

    with open("overrides.toml", "a") as overrides:
        overrides.write(OVERRIDES.format(slip=slip, scan=scan))
    assert harness("grade", "submissions.zip") == 0
    page = Path("reports", "students", f"{slip}.html").read_text("utf-8")
    assert "Only the last step is off." in page
    assert all(secret not in page for secret in ("47.25", late, "Marked on paper."))

    write(tmp_path, {"downloaded.csv": CANVAS_GRADEBOOK})
    capsys.readouterr()
    assert harness("export", "canvas", "downloaded.csv", "--out", "upload.csv") == 0
    assert "Absent, Student" in capsys.readouterr().out
    rows = list(csv.reader(Path("upload.csv").read_text("utf-8").splitlines()))
    assert [row[-1] for row in rows[2:]] == ["18.00", "8.00", "0.00", "12.00", ""]
    assert [row[:-1] for row in rows] == [r[:-1] for r in csv.reader(CANVAS_GRADEBOOK.splitlines())]
