"""What a site's name, numbers and neighbours say about whether it is the attempt."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from harness._contract import squash
from harness._finding.model import Question
from harness._programs.binding.functions import name_fit
from harness._programs.binding.spelling import Match, law_words, match, mentions
from harness._programs.places import file_at, place
from harness._programs.sites import Setback, Site
from harness._sampling import NUMBER

_DRAWING = (
    r"rand|rng|rvs|runif|uniform|\bsample\b|\br(norm|exp|binom|gamma|chisq)\b|%%|\w\)? ?% ?\w"
)
_UNIFORM = r"\b(runif|uniform|rand|random|random_sample|uniform\.rvs)\("
_READS_VALUES = r"\bargv\b|\b(raw_)?input\s*\("
_LINES_AROUND = 8
_TWIN_BYTES = 8 * 16  # so many equal values are the same draws


class Signs:
    def __init__(self, question: Question) -> None:
        self._question = question
        self.sites = question.survey.sites
        self._lines = {file.path: file.text.split("\n") for file in question.program.files}

    def name(self, site: Site) -> Match:
        contract = self._question.contract
        if is_function(site):
            return min(name_fit(site.name, contract), max(self._words(site), Match.AFFIXED))
        return max(self._words(site), Match.MENTIONED) if site.kind == "variable" else Match.NONE

    def _words(self, site: Site) -> Match:
        return match(site.name, self._question.contract)

    def spoken_of(self, site: Site) -> bool:
        """The law is named in its file's name, or in a comment or a title close by."""
        lines = self._lines.get(site.file, [])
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
        wanted = [x for value in values.values() for x in _flat(value) if abs(x) not in (0, 1)]
        if not wanted or not self._question.course_values:
            return False
        there = np.abs(numbers_of(site))
        forms = np.concatenate([there, 1 / there[there > 0], np.abs(1 - there), there**2])
        return all(np.isclose(forms, abs(x), rtol=1e-6, atol=0).any() for x in wanted)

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
        """What draws random numbers and gave us nothing to look at, and so may hide an answer."""
        found = [
            each
            for each in self._question.survey.setbacks
            if each.draws and "NotImplementedError" not in each.reason
        ]
        spans: dict[str, set[tuple[int, int]]] = defaultdict(set)
        for site in self.sites:
            spans[site.file].update((*site.lines, (site.line, site.last_line)))
        # A site knows the lines of its own file only, and may draw through a module beside it.
        texts = "\n".join(site.code.text for site in self.sites)
        for file, lines in self._lines.items():
            for number, line in enumerate(lines, 1):
                code = line.partition("#")[0].strip()
                if (
                    re.search(_UNIFORM, code)
                    and code not in texts
                    and not any(a <= number <= b for a, b in spans[file])
                ):
                    found.append(Setback(file, number, "its draws are not kept as numbers", True))
        return found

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
        return bool(re.search(_DRAWING, re.sub(rf"\bdef {own}\(", "", site.code.text)))
    return site.consumed > 0 or not any(each.kind == "random" for each in site.arguments)


def home(site: Site) -> tuple[str, int, str]:
    """The same for every call of one function."""
    return site.file, site.line, site.name


def related(first: Site, second: Site) -> bool:
    return first.key in second.upstream or second.key in first.upstream


def numbers_of(site: Site) -> np.ndarray:
    """What its author passed to it, what it reads, and what is written in it."""
    passed = [x for each in site.arguments if each.kind != "random" for x in _flat(each.value)]
    written = re.findall(NUMBER, site.code.text)
    shares = re.findall(rf"({NUMBER})\s*/\s*({NUMBER})", site.code.text)
    found = [*passed, *site.constants.values(), *map(float, written)]
    with suppress(ZeroDivisionError):
        found += [float(above) / float(below) for above, below in shares]
    return np.array([x for x in dict.fromkeys(found) if np.isfinite(x)], dtype=float)


def numbers_in(value: Any) -> np.ndarray | None:
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
    return None if value is None else array


def _flat(value: Any) -> list[float]:
    numbers = numbers_in(value)
    return [] if numbers is None else numbers.ravel().tolist()


def _starts(site: Site) -> Iterator[bytes]:
    for output in site.outputs:
        size = prod(output.shape)
        if output.origin in ("whole", "part") and size:
            yield output.sample[: min(_TWIN_BYTES, 8 * size)]
