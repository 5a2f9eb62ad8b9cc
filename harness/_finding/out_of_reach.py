"""Draws that no run of the files reaches, since a person would have to ask for them.

They are looked for only when nothing else was found, and count only if they pass.
"""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import suppress

from msgspec.structs import replace

from harness._finding.model import Question
from harness._finding.verdicts import ByName
from harness._programs.binding.spelling import Match, match
from harness._programs.intake.shiny import with_each_choice
from harness._programs.python.excerpts import excerpts_of
from harness._programs.sites import Survey
from harness._results import TaskResult
from harness._sampling import Program, SourceFile

REACHED = "These lines wait for a person to choose or type something, so we ran them directly."
_MOST_EXCERPTS, _MOST_CHOICES = 24, 2


def questions_about_it(
    question: Question, survey_of: Callable[[Program], Survey]
) -> Iterator[Question]:
    if question.contract.binding or question.task.kind not in ("draws", "pairs", "rejection"):
        return
    program = question.program
    in_python = [file for file in program.files if file.language == "python"]
    if starts := dict([each for file in in_python for each in _excerpts(file)][:_MOST_EXCERPTS]):
        wider = replace(program, files=(*in_python, *starts))
        places = {(file.path, line) for file, line in starts.items()}
        sites = [site for site in survey_of(wider).sites if (site.file, site.line) in places]
        yield _about(question, wider, Survey(tuple(sites)))
    in_r = [file for file in program.files if file.language == "r"]
    choices = [
        (app, copy)
        for app in in_r
        for word, copy in with_each_choice(app)
        if match(word, question.contract) <= Match.MENTIONED
    ]
    for app, copy in choices[:_MOST_CHOICES]:
        chosen = replace(program, files=tuple(copy if file is app else file for file in in_r))
        yield _about(question, chosen, survey_of(chosen))


def _excerpts(file: SourceFile) -> list[tuple[SourceFile, int]]:
    with suppress(RecursionError):
        return list(excerpts_of(file))
    return []


def _about(question: Question, program: Program, survey: Survey) -> Question:
    unnamed = ByName(TaskResult(task=question.task.name, verdict="missing"), namesake=True)
    return dataclasses.replace(question, program=program, survey=survey, by_name=unnamed)
