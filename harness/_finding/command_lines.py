"""A program that reads its values from the command line or the keyboard is given the task's.

Each order of them gives one more copy of the file, whose sites are then searched like any others.
"""

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from msgspec.structs import replace

from harness._finding.model import Question
from harness._finding.numbers import numbers_in
from harness._programs.binding.spelling import Match, choosing_words
from harness._programs.sites import Survey
from harness._sampling import Program, SourceFile

_COUNT = "1000"
_READS = re.compile(r"^[^#\n]*(\bsys\.argv\b|\bimport\b.*\bargv\b|\.parse_args\(\))", re.M)
_ASKS = re.compile(r"^[^#\n]*?\b(?:raw_)?input\s*\(", re.M)
_SPLITS = re.compile(r"""\.split\((?:["'](.+?)["'])?""")
_MOST_WORDS, _MOST_COPIES = 12, 36


def with_command_lines(question: Question, survey_of: Callable[[Program], Survey]) -> Question:
    program, survey = question.program, question.survey
    in_python = [file for file in program.files if file.language == "python"]
    reading = (file for file in in_python if _READS.search(file.text) or _ASKS.search(file.text))
    copies = [copy for file in reading for copy in _copies(file, question)][:_MOST_COPIES]
    if not copies or survey.unavailable:
        return question
    sites = survey_of(replace(program, files=(*in_python, *copies))).sites
    # Most of the command lines are wrong, and lead to no draws.
    drawn = [site for site in sites if site.outputs and site.kind != "function"]
    used = [copy for copy in copies if any(site.file == copy.path for site in drawn)]
    return dataclasses.replace(
        question,
        program=replace(program, files=(*program.files, *used)),
        survey=replace(survey, sites=(*survey.sites, *drawn)),
    )


def _copies(file: SourceFile, question: Question) -> Iterator[SourceFile]:
    as_read = _reader(file.text)
    for word in _words(file.text, question):
        for number, case in enumerate(question.cases, 1):
            values = _written(case.parameters, question.task.indexed)
            orders = [_COUNT, *word, *values], [*word, _COUNT, *values], [*word, *values, _COUNT]
            lines = dict.fromkeys(map(as_read, [*orders, word + values]))
            for order, line in enumerate(filter(None, lines), 1):
                shown = [*word, f"(case {number}, order {order})"] if case.hidden else line
                path = " ".join([file.path, *shown])
                yield replace(file, path=path, is_copy=True, arguments=line)


def _reader(text: str) -> Callable[[list[str]], tuple[str, ...]]:
    """At the keyboard, one for each question, or all in one line. Nothing if that cannot be."""
    if _READS.search(text):
        return tuple
    questions, split = len(_ASKS.findall(text)), _SPLITS.search(text)

    def as_typed(words: list[str]) -> tuple[str, ...]:
        if questions == len(words):
            return tuple(words)
        return ((split[1] or " ").join(words),) if questions == 1 and split else ()

    return as_typed


def _words(text: str, question: Question) -> list[list[str]]:
    """What the program may be told in order to choose this law. It may need no such word."""
    best, words = choosing_words(text, question.contract)
    chosen = [[word] for word in words[:_MOST_WORDS]]
    return [[], *chosen] if best == Match.NONE else [*chosen, []]


def _written(parameters: Mapping[str, Any], indexed: str) -> list[str]:
    """In the task's order. A whole number has no point, so that `int` reads it too."""
    arrays = (numbers_in(value) for name, value in parameters.items() if name != indexed)
    numbers = [x for array in arrays if array is not None for x in np.ravel(array).tolist()]
    return [repr(x).removesuffix(".0") for x in numbers]
