"""Results and downloaded sheets for tests to start from."""

from harness._course.output.stored import write_results
from harness._results import RunResult, SubmissionResult

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (7),Homework 2 (8),Current Score\r
,,,,,Manual Posting,,\r
    Points Possible,,,,,5.00,20.00,(read only)\r
"Un, Élève",101,0001,s1@example.org,"A, B",4.50,{},90.00\r
"Two, Student",102,0002,s2,A,"3",{},60.00\r
"Three, ""Student\"\"",103,0003,s3,A,,{},\r
"""
MOODLE = """\
Identifier,"Full name",Status,Group,Grade,"Maximum grade","Grade can be changed","Online text"
"Participant 11","Élève Un",Submitted,"Team A",{},20.00,Yes,"two
lines, and ""quotes\"\""
"Participant 12","Student Two",Submitted,"Team B",{},20.00,Yes,
"Participant 13","Student Three","No submission","Team B",{},20.00,Yes,
"""


def marked(identifier, score, platform="", number="", **more):
    return SubmissionResult(
        id=identifier, score=score, max_score=20, platform=platform, platform_id=number, **more
    )


def save_results(folder, submissions, title="Homework 2"):
    (folder / "students").mkdir(parents=True, exist_ok=True)
    for submission in submissions:
        (folder / "students" / f"{submission.id}.html").write_text(f"page of {submission.id}")
    with (folder / "results.json").open("wb") as file:
        write_results(RunResult(title=title, submissions=submissions), file)
    return folder
