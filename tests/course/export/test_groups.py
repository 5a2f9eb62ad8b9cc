"""Downloads named by the platforms' own rules: no mark or page may reach someone else."""

import csv
import html
import io
import re
import tempfile
import zipfile
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from harness._course.export.upload import export_marks
from harness._errors import HarnessError
from harness._programs.intake.platforms import sort_by_student
from harness._programs.intake.tree import File
from tests.course.export.sheets import marked, save_results

GROUPS = [
    *("Lab 1 Group 2", "Lab 2 Group 1", "Tue 10:00 A", "Tue 1000 A", "Q&A", "team_1", "team 1"),
    *("A B", "B A", "a b", "Person One", "Bayes' lot", "1/2", "12", "Submitted"),
]
PEOPLE = ["Person One", "One Person", "Person One", "Élève D'Un", "Person Two", "Other_Name"]
HEADERS = [
    ["Identifier", "Full name", "Status", "Group", "Grade", "Maximum grade"],
    ["Tunnus", "Nimi", "Tila", "Joukkue", "Arvosana", "Maksimi"],
]


def exported(platform, table, file_names):
    """The nth file is given the mark n. Returns the marks by row, the pages, and what was said."""
    submissions = []
    for parcel in sort_by_student([File(name, 0, bytes) for name in file_names])[0]:
        blank = parcel.blank
        mark = 1 + [name.startswith(blank.origin) for name in file_names].index(True)
        about = {"name": blank.name, "origin": blank.origin}
        submissions.append(marked(f"{blank.id}", mark, platform, blank.platform_id, **about))
    with tempfile.TemporaryDirectory() as name:
        folder = save_results(Path(name), submissions)
        with (folder / "sheet.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)
        said = export_marks(platform, folder / "sheet.csv", folder, None, None, None)
        rows = list(csv.reader(io.StringIO((folder / f"{platform}.csv").read_text("utf-8"))))
        pages = {}
        if platform == "moodle":
            by_page = {f"page of {each.id}".encode(): each.score for each in submissions}
            with zipfile.ZipFile(folder / "moodle-feedback.zip") as archive:
                pages = {int(n.split("_")[1]): by_page[archive.read(n)] for n in archive.namelist()}
    column = -2 if platform == "moodle" else -1
    return [float(row[column] or 0) for row in rows[1:]], pages, "\n".join(said)


def moodle_folder(name, number):
    name = re.sub(r"""[&<>"`|':\\/]""", "", name.replace("_", " "))
    return f"{name}_{number}_assignsubmission_file_hw.py"


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(
    st.lists(st.sampled_from(GROUPS), min_size=len(PEOPLE), max_size=len(PEOPLE)),
    st.permutations(range(1, len(PEOPLE) + 1)),
    st.sets(st.integers(0, len(PEOPLE) - 1), max_size=3),
    st.sampled_from(["groups", "members", "people", "blind"]),
    st.sampled_from(HEADERS),
)
@example([*GROUPS[:3], "Q&A", "Q&A", "A B"], [2, 1, 4, 3, 6, 5], set(), "groups", HEADERS[1])
def test_moodle_gives_each_their_own_mark_and_page(groups, numbers, absent, kind, header):
    group_ids = dict(zip(dict.fromkeys(groups), numbers, strict=False))
    table, folders = [header], []
    for number, (person, group) in enumerate(zip(PEOPLE, groups, strict=True), 1):
        table.append([f"Participant {number}", person, "Submitted", group, "", "20.00"])
        named = {
            "groups": (html.escape(group, quote=False), group_ids[group]),
            "members": (f"{html.escape(group, quote=False)}-{person}", number),
            "people": (person, number),
            "blind": ("Participant", number),
        }
        folders.append(moodle_folder(*named[kind]))
    if kind in ("people", "blind"):
        table = [row[: 1 + (kind == "people")] + row[2:3] + row[4:] for row in table]
    sent = list(dict.fromkeys(f for i, f in enumerate(folders) if i not in absent))
    due = [sent.index(folder) + 1 if folder in sent else 0 for folder in folders]
    is_clear = len({moodle_folder(group, 0) for group in group_ids}) == len(group_ids)
    is_clear &= header is HEADERS[0] or not {"Person One", "Submitted"} & {*groups}
    try:
        marks, pages, _ = exported("moodle", table, sent)
    except HarnessError:
        assert not is_clear
        return
    keys = [group_ids[group] for group in groups] if kind == "groups" else range(1, 7)
    got = [pages.get(key, 0) for key in keys]
    for given_out in marks, got:
        assert all(mark in (0, right) for mark, right in zip(given_out, due, strict=True))
        assert given_out == due or not is_clear


def test_a_group_that_the_sheet_lacks_is_not_taken_for_a_participant():
    table = [HEADERS[0], *([f"Participant {i}", PEOPLE[i], "", "A", "", 20] for i in (1, 2))]
    marks, pages, said = exported("moodle", table, [moodle_folder("A", 7), moodle_folder("B", 1)])
    assert (marks, pages) == ([1, 1], {7: 1})
    assert "B_1 has the number of One Person (1), but a name that the sheet lacks" in said


def test_the_column_of_groups_may_have_been_moved():
    header = ["Identifier", "Full name", "Grade", "Group"]
    table = [header, ["Participant 1", PEOPLE[0], "", "A"], ["Participant 2", PEOPLE[4], "", "B"]]
    assert exported("moodle", table, [moodle_folder("B", 1)])[:2] == ([0, 1], {1: 1})


def test_the_default_group_gets_its_mark_and_no_page():
    table = [HEADERS[0], ["Participant 1", PEOPLE[0], "", "Default group", "", 20]]
    marks, pages, said = exported("moodle", table, ["Default group_assignsubmission_file_hw.py"])
    assert (marks, pages) == ([1], {})
    assert "Pages left out of the zip" in said


def gradebook(*users):
    return [["Student", "ID", "HW (8)"], *([name, user, ""] for name, user in users)]


USERS = [("One, Person", 1), ("Two, Person", 40011), ("Three, Person", 40012)]


@pytest.mark.parametrize(
    ("files", "marks"),
    [
        (["team_2_40011_900001_hw.py", "team_3_LATE_40012_900002_hw.py"], [0, 1, 2]),
        (["7_40011_900001_hw.py", "lab_7_40012_text.html"], [0, 1, 2]),
        (["lab_101_40011_900001_hw.py", "lab_102_40012_900002_hw.py"], [0, 1, 2]),
        (["stat_2026_40011_900001_hw.py", "threeperson_40012_900002_hw.py"], [0, 1, 2]),
        (["twoperson_40011_900001_555123_hw.py", "threeperson_40012_900002_1_hw.py"], [0, 1, 2]),
        (["oneperson_1_40011_900001_hw.py"], [1, 0, 0]),
        (["team_1_40011_900001_hw.py", "threeperson_40012_900002_hw.py"], [0, 0, 2]),
        (["anon_40011_900001_hw.py", "threeperson_40012_900002_hw.py"], [0, 0, 2]),
    ],
    ids=range(8),
)
def test_numbers_in_a_canvas_groups_name_or_a_files(files, marks):
    assert exported("canvas", gradebook(*USERS), files)[0] == marks


def test_an_anonymous_download_cannot_be_exported():
    with pytest.raises(HarnessError, match="anonymous.*download the submissions again"):
        exported("canvas", gradebook(*USERS), ["anon_aB3x9_9001_hw.py"])
