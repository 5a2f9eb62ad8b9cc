"""stored/ holds a results.json of each format ever written. They are never made again."""

import io
import json
from pathlib import Path

import pytest

from harness._course.output.stored import load_results, write_results
from harness._errors import HarnessError
from harness._report.pages import class_page
from harness._results import FORMAT, RunResult

STORED = Path(__file__).parent / "stored"


def is_within(old, new):
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


def written(run):
    write_results(run, file := io.BytesIO())
    return json.loads(file.getvalue())


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_each_format_still_opens_and_loses_no_field(number):
    path = STORED / f"format{number}.json"
    run = load_results(path)
    assert {each.id: each.score for each in run.submissions} == {
        "crashes": 0,
        "only_a_pdf": 0,
        "reciprocal": 7.2,
    }
    assert is_within(json.loads(path.read_bytes()), written(run))
    assert "Très proche." in class_page(run)


def test_a_run_with_no_submissions_is_still_json():
    assert written(RunResult())["submissions"] == []


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "no results.json in .*; run `harness grade` first"),
        (b'{"format": 2, "submissions": 3}', "has format 2, and this version reads 1"),
        (b'{"format": 1, "submissions": [{"id"', "is damaged"),
        (b'{"format": 1, "title": "\xff"}', "is damaged"),
        (b"[]", "is damaged"),
    ],
)
def test_results_that_cannot_be_opened(tmp_path, content, said):
    if content:
        (tmp_path / "results.json").write_bytes(content)
    with pytest.raises(HarnessError, match=said):
        load_results(tmp_path)
