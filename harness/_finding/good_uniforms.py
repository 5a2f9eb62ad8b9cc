"""A second look at an answer that may fail only through its author's own generator of uniforms.

A sheet often sets that generator, and the task is what is done with its numbers.
"""

import dataclasses
from collections.abc import Callable

from msgspec.structs import replace

from harness._finding.model import Question
from harness._programs.fresh_steps import with_fresh_steps
from harness._programs.places import file_at
from harness._programs.sites import Survey
from harness._results import Code
from harness._sampling import Program

GIVEN_OURS = "Its own generator of uniforms gives no large, sound sample, so ours took its place."


def with_good_uniforms(
    question: Question, keys: frozenset[str], survey_of: Callable[[Program], Survey]
) -> Question | None:
    """The same question, of the sites with these keys alone."""
    if not keys or (program := with_fresh_steps(question.program)) == question.program:
        return None
    homes = {(site.file, site.line) for site in question.survey.sites if site.key in keys}
    sites = tuple(site for site in survey_of(program).sites if (site.file, site.line) in homes)
    return dataclasses.replace(question, program=program, survey=Survey(sites))


def as_written(code: Code | None, program: Program) -> Code | None:
    """The page shows its author's lines, and not ours."""
    if not (code and code.numbers and (file := file_at(program, code.file))):
        return code
    lines = file.text.split("\n")
    return replace(code, text="\n".join(lines[number - 1] for number in code.numbers))
