"""What a site's name, numbers and neighbours say about whether it is the attempt."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from math import prod
from typing import Any

import numpy as np

from harness._contract import squash
from harness._finding import unseen
from harness._finding.model import Question
from harness._finding.numbers import flat, stand_in
from harness._programs.binding.functions import name_fit
from harness._programs.binding.spelling import Match, law_words, match, mentions
from harness._programs.places import file_at, place
from harness._programs.sites import Setback, Site

_DRAWING = (
    r"rand|rng|rvs|runif|uniform|\bsample\b|\br(norm|exp|binom|gamma|chisq)\b"
    r"|%%|\w\)? ?% ?\w|>>|<<(?!-)|zfill"  # the arithmetic of a generator of its own
    rf"|{unseen.MODULUS}"
)
_READS_VALUES = r"\bargv\b|\b(raw_)?input\s*\("
_HAS_A_USER = rf"{_READS_VALUES}|(?i:\b(tkinter|pyqt|pyside|streamlit|flask|kivy|pysimplegui))"
_LINES_AROUND = 8
_POINTS_A_TURN = 20
_TWIN_BYTES = 8 * 16  # so many equal values are the same draws


class Signs:
    def __init__(self, question: Question) -> None:
        self._question = question
        self.sites = question.survey.sites
        self._lines = {file.path: file.text.split("\n") for file in question.program.files}

    def lines_of(self, file: str) -> list[str]:
        return self._lines.get(file, [])

    def text_of(self, site: Site) -> str:
        """Its own definition or statement, without what it depends on."""
        return "\n".join(self.lines_of(site.file)[site.line - 1 : site.last_line])

    def name(self, site: Site) -> Match:
        contract = self._question.contract
        if is_function(site):
            return min(name_fit(site.name, contract), max(self._words(site), Match.AFFIXED))
        return max(self._words(site), Match.MENTIONED) if site.kind == "variable" else Match.NONE

    def _words(self, site: Site) -> Match:
        return match(site.name, self._question.contract)

    def spoken_of(self, site: Site) -> bool:
        """The law is named in its file's name, or in a comment or a title close by."""
        lines = self.lines_of(site.file)
        near = lines[max(site.line - 1 - _LINES_AROUND, 0) : site.last_line + _LINES_AROUND // 2]
        return mentions("\n".join([site.file, *near]), law_words(self._question.contract))

    def tells(self, site: Site) -> bool:
        telltale = self._question.task.telltale
        return bool(telltale and re.search(telltale, site.code.text, re.IGNORECASE))

    def borrows(self, site: Site, picks: bool = False) -> bool:
        """It made a library draw that the task does not allow, which may or may not feed it.

        With `picks`, dice count too: they are fair in an attempt, but no sign of one.
        """
        task = self._question.task
        fair = {*task.fair} if picks else self._question.fair
        return not task.any_draw_is_fair and bool(site.library.keys() - fair)

    def has_values(self, site: Site, values: Mapping[str, Any]) -> bool:
        """The course's own values stand in it. Zeros and ones stand anywhere, and say nothing."""
        # A finite law's values may be left to its indices.
        listed = [flat(v) for name, v in values.items() if name != self._question.task.indexed]
        is_telling = self._question.course_values and not {*map(abs, chain(*listed))} <= {0, 1}
        return is_telling and stand_in(site, listed)

    def has_some_case(self, site: Site) -> bool:
        return any(self.has_values(site, case.parameters) for case in self._question.cases)

    @cached_property
    def of_other_tasks(self) -> frozenset[str]:
        """Functions that bear another task's name, and variables that only hold their draws."""
        others = self._question.others
        named = [
            site
            for site in filter(is_function, self.sites)
            if {squash(site.name), squash(site.name.rpartition(".")[2])} & others
        ]
        last = {site.name: site for site in self.sites if site.kind == "variable"}
        named += [site for name, site in last.items() if name in self._question.variables]
        return frozenset(site.key for site in self.with_twins(named))

    @cached_property
    def explained(self) -> frozenset[str]:
        """With what those were built from."""
        return self.with_sources(s for s in self.sites if s.key in self.of_other_tasks)

    @cached_property
    def setbacks(self) -> list[Setback]:
        return unseen.setbacks(self._question.survey, self._lines)

    def with_sources(self, sites: Iterable[Site]) -> frozenset[str]:
        return frozenset(key for site in sites for key in (site.key, *site.upstream))

    def accounted_for(self, sites: list[Site]) -> frozenset[str]:
        """An answer, what it was built from, and what was worked out from it."""
        twins = self.with_twins(sites)
        keys = {site.key for site in twins}
        derived = (s.key for s in self.sites if not is_function(s) and keys & {*s.upstream})
        return self.with_sources(twins).union(derived)

    def is_given_our_values(self, site: Site) -> bool:
        file = file_at(self._question.program, site.file)
        return bool((file and file.arguments) or re.search(_READS_VALUES, site.code.text))

    def is_a_formula(self, site: Site) -> bool:
        """A density or the like: it draws nothing, and was given a grid or other code's draws."""
        if site.kind != "call" or (is_fed_uniforms(site) and not self._is_a_threshold(site)):
            return False
        if not (any(each.kind == "random" for each in site.arguments) or _is_a_curve(site)):
            return False
        return not re.search(_DRAWING, self.text_of(site).replace(site.name, "", 1))

    def _is_a_threshold(self, site: Site) -> bool:
        """An `if` holds something against its result, as a test of acceptance does."""
        call = rf"(?<![\w.]){re.escape(site.name)}\("
        tests = (line for line in self.lines_of(site.file) if re.search(r"\bif\b.*[<>]", line))
        return any(re.search(rf"\bif\b[^:{{]*{call}", line) for line in tests)

    def is_called_out_of_sight(self, site: Site) -> bool:
        """By code that waits for a person, at a window or at the keyboard."""
        call = rf"(?m)^(?!\s*def )[^#\n]*(?<!\w){re.escape(site.name.rpartition('.')[2])}\("
        texts = (file.text for file in self._question.program.files)
        return any(re.search(_HAS_A_USER, text) and re.search(call, text) for text in texts)

    def code_around(self, site: Site) -> str:
        """Its own first, and then all of its file."""
        return "\n".join([site.code.text, *self.lines_of(site.file)])

    def place(self, file: str, line: int) -> str:
        source = file_at(self._question.program, file)
        return f"{place(source, line)} of {file}" if source else file

    def with_twins(self, sites: list[Site]) -> list[Site]:
        """With the other calls of the same functions, and whatever holds the same draws."""
        homes = {home(site) for site in sites if is_function(site)}
        sites = [*sites, *(each for each in self.sites if home(each) in homes)]
        keys = {site.key for site in sites}
        draws = {start for site in sites for start in _starts(site)}
        copies = [s for s in self.sites if not is_function(s) and not draws.isdisjoint(_starts(s))]
        return [*sites, *(each for each in copies if keys & {*each.upstream})]


def is_function(site: Site) -> bool:
    return site.kind in ("call", "function")


def looks_random(site: Site) -> bool:
    """A function that was never called has drawn nothing yet, so its text has to tell."""
    if site.kind == "function":
        own = re.escape(site.name.rpartition(".")[2])
        idle = rf"(?m)\bdef {own}\(|^import (?!.* as ).*"
        return site.may_draw or bool(re.search(_DRAWING, re.sub(idle, "", site.code.text)))
    fed = any(each.kind == "random" for each in site.arguments)
    return site.consumed > 0 or not (fed or _is_a_curve(site))


def is_fed_uniforms(site: Site) -> bool:
    given = [x for each in site.arguments if each.kind == "random" for x in flat(each.value)]
    return bool(given) and all(0 <= x <= 1 for x in given)


def _is_a_curve(site: Site) -> bool:
    """It was given a grid, and its values rise and fall only a few times."""
    if not site.outputs or not any(each.kind == "numbers" for each in site.arguments):
        return False
    values = site.outputs[0].values
    with np.errstate(all="ignore"):
        turns = int(np.count_nonzero(np.diff(np.sign(np.diff(values)))))
    return len(values) >= _POINTS_A_TURN and turns <= len(values) / _POINTS_A_TURN


def home(site: Site) -> tuple[str, int, str]:
    """The same for every call of one function."""
    return site.file, site.line, site.name


def related(first: Site, second: Site) -> bool:
    return first.key in second.upstream or second.key in first.upstream


def _starts(site: Site) -> Iterator[bytes]:
    for output in site.outputs:
        size = prod(output.shape)
        if output.origin in ("whole", "part") and size:
            yield output.sample[: min(_TWIN_BYTES, 8 * size)]
