import pytest

from tests.programs.intake.making import CODE, PDF, by_id, code_of, write, zipped

CANVAS = {
    "onestudent_101_9001_hw_2_3_final.py": "import helper\n" + CODE,
    "onestudent_101_9002_helper-1.py": "x = 1\n",
    "twostudent_LATE_102_9003_work.zip": zipped({"work/hw.py": CODE}),
    "three_student_103_9004_scan.pdf": PDF,
    "fourstudent_104_text.html": "<html><head><title>HW</title></head><body><h1>HW: Four</h1>\n"
    "<p>def f(u):<br>&nbsp; &nbsp; return u &lt; 0.5</p>\n</body></html>",
    "fivestudent_LATE_105_link.html": '<meta http-equiv="Refresh" content="0; url=x">',
}


def identities(found):
    return {name: (s.platform, s.platform_id, s.name, s.late) for name, s in found.items()}


def test_canvas(read_class):
    found = read_class(CANVAS | {"emailed.py": CODE})
    assert identities(found) == {
        "emailed": ("", "", "", False),
        "fivestudent_105": ("canvas", "105", "fivestudent", True),
        "fourstudent_104": ("canvas", "104", "fourstudent", False),
        "onestudent_101": ("canvas", "101", "onestudent", False),
        "three_student_103": ("canvas", "103", "three_student", False),
        "twostudent_102": ("canvas", "102", "twostudent", True),
    }
    assert list(code_of(found["onestudent_101"])) == ["hw_2_3_final.py", "helper.py"]
    assert code_of(found["twostudent_102"]) == {"hw.py": CODE}
    assert code_of(found["fourstudent_104"]) == {"text.html": "def f(u):\n    return u < 0.5\n"}
    assert "link" in found["fivestudent_105"].attention[0]


def test_anonymous_canvas(read_class):
    found = read_class({"anon_aB3x9_9001_hw.py": CODE, "LATE_anon_Zq81k_9002_hw.py": CODE})
    assert identities(found) == {
        "anon_aB3x9": ("canvas", "aB3x9", "", False),
        "anon_Zq81k": ("canvas", "Zq81k", "", True),
    }


@pytest.mark.parametrize(
    "stems",
    [
        ["hw_2026_101_first", "hw_2026_101_second"],
        ["first_2026_101_hw", "second_2026_102_hw"],
        ["sheet_1_1_first", "sheet_1_2_second"],
    ],
)
def test_ordinary_names_that_look_like_canvas_are_not_merged(read_class, stems):
    assert list(read_class({f"{stem}.py": CODE for stem in stems})) == stems


@pytest.mark.parametrize("joint", ["/", "_/", "_"], ids=["folders", "before 4.1", "flat"])
def test_moodle(read_class, joint):
    found = read_class(
        {
            f"Élève Un_11_assignsubmission_file{joint}hw_2.py": CODE,
            f"Élève Un_11_assignsubmission_onlinetext{joint}onlinetext.html": "<p>Sorry!</p>",
            f"Student Two_12_assignsubmission_file{joint}hw.zip": zipped({"hw.py": CODE}),
            f"Student Two_13_assignsubmission_file{joint}hw.py": CODE,
        }
    )
    assert identities(found) == {
        "Student_Two_12": ("moodle", "12", "Student Two", False),
        "Student_Two_13": ("moodle", "13", "Student Two", False),
        "Élève_Un_11": ("moodle", "11", "Élève Un", False),
    }
    assert code_of(found["Élève_Un_11"]) == {"hw_2.py": CODE}
    assert found["Élève_Un_11"].origin.rstrip("_") == "Élève Un_11_assignsubmission_file"


def test_blackboard_grades_the_latest_attempt(read_class):
    first, second = (
        "HW_2_s_one_attempt_2026-03-01-09-00-00",
        "HW_2_s_one_attempt_2026-03-02-08-00-00",
    )
    found = read_class(
        {
            f"{first}_hw.py": "old = 1\n",
            f"{first}_extra.py": "old = 2\n",
            f"{second}_hw.py": CODE,
            f"{second}.txt": "Name: Student One (s_one)\nAssignment: HW_2\n",
            "HW_2_s2_attempt_2026-03-01-09-00-00_hw.py": CODE,
            "HW_2_s3_attempt_2026-03-01-09-00-00.txt": "Name: Student Three (s3)\nNo files.\n",
        }
    )
    assert identities(found) == {
        "s2": ("blackboard", "s2", "", False),
        "s3": ("blackboard", "s3", "Student Three", False),
        "s_one": ("blackboard", "s_one", "Student One", False),
    }
    assert code_of(found["s_one"]) == {"hw.py": CODE}
    assert "Of 2 attempts the latest" in found["s_one"].attention[0]
    assert "no Python or R code" in found["s3"].attention[0]


def test_a_download_may_lie_in_the_class_folder_or_be_named_file_by_file(tmp_path):
    expected = by_id(write(tmp_path / "flat", CANVAS))
    beside = write(tmp_path / "beside", {"submissions.zip": zipped(CANVAS), "assignment.toml": ""})
    assert by_id(beside) == expected
    assert by_id(*(tmp_path / "flat").iterdir()) == expected


def test_blackboard_usernames_with_underscores_and_no_receipts(read_class):
    names = ["first_student", "second_student", "third"]
    files = {f"HW_2_{name}_attempt_2026-03-01-09-00-00_hw.py": CODE for name in names}
    assert list(read_class(files)) == names


def test_a_folder_named_directly_is_one_student_only_if_moodle_named_it(tmp_path):
    for name, ids in ("One_11_assignsubmission_file", ["One_11"]), ("st_101_2026_hw", ["a", "b"]):
        assert list(by_id(write(tmp_path / name, {"a.py": CODE, "b.py": CODE}))) == ids


def test_a_canvas_groups_name_may_end_in_a_number(read_class):
    found = read_class({"team_1_40011_900001_hw.py": CODE, "team_1_40011_900002_2_b.py": CODE})
    assert identities(found) == {"team_1_40011": ("canvas", "40011", "team_1", False)}
    assert found["team_1_40011"].files == ("hw.py", "2_b.py")


@pytest.mark.parametrize("joint", ["/", "_"])
def test_moodles_text_box_in_another_language(read_class, joint):
    page = "<p>def f(u):<br>&nbsp; return u</p>"
    found = read_class({f"Un_11_assignsubmission_onlinetext{joint}texteenligne.html": page})
    assert code_of(found["Un_11"]) == {"onlinetext.html": "def f(u):\n  return u\n"}
