"""Wrong samplers of every task fail, with the right mistake named first."""

import re
from pathlib import Path
from textwrap import dedent

import pytest

from harness._evidence.diagnosis.codes import CODES
from harness._tasks.catalogue import FIRST_COURSE
from tests.evidence.diagnosis.judged import codes, judged

pytestmark = pytest.mark.filterwarnings("error")


def listed():
    text = Path(__file__).with_name("wrong_samplers.txt").read_text(encoding="utf-8")
    for task, section in re.findall(r"^\[(\w+)\]\n((?:.+\n)+)", text, re.M):
        for code, slip, body in re.findall(r"^(\w+)(, slip)?:(.*\n(?: .+\n)*)", section, re.M):
            yield task, code, bool(slip), dedent(body)


WRONG = list(listed())


@pytest.mark.parametrize(
    ("task", "code", "slip", "body"), WRONG, ids=[f"{task}-{code}" for task, code, *_ in WRONG]
)
def test_it_fails_with_its_mistake_first(task, code, slip, body):
    result = judged(task, body)
    assert result.verdict == "fail"
    assert result.slip == (code if slip else None)
    assert code == "fails" or codes(result)[:1] == [code]
    assert set(codes(result)) <= set(CODES)


def test_every_task_has_a_wrong_sampler():
    assert {task for task, *_ in WRONG} == set(FIRST_COURSE)
