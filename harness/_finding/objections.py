"""What speaks against an attempt that passes, so that the search rescues no wrong answer."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from harness._finding.draws import Seeker
from harness._finding.model import MADE_UP, Call, Tried, Way
from harness._finding.numbers import were_passed
from harness._finding.replayed import is_sorted
from harness._finding.seeds import repeated_seed
from harness._finding.signs import home, is_function, looks_random, related
from harness._finding.suspects import FEWEST_VALUES, Suspects
from harness._finding.unseen import UNIFORM_CALL
from harness._finding.words import subject
from harness._judging.method import METHOD
from harness._judging.resolution import PROVEN
from harness._programs.binding.aliases import PLAIN_COUNT, is_named
from harness._programs.binding.spelling import Match
from harness._programs.sites import Argument, Site
from harness._results import TaskResult

_UNSEEN_IN_FEWER = {"not_graded", "dependent_draws"}
_PUTS = r"print|plot|hist|write|save|insert|\b(cat|yield|global|self)\b|<<-"  # them somewhere
_GRID = r"(?:\w+\.)?(?:linspace|arange|seq|ppoints)\("
_LOOP = r"\bfor\b"
_COMPARES = r"<(?![-<])|(?<![-|%])>|=="  # and not R's arrows and pipes


class Objections:
    def __init__(self, suspects: Suspects, seeker: Seeker, tried: Sequence[Tried]) -> None:
        self.suspects, self.seeker, self.tried = suspects, seeker, tried
        self.question, self.signs = suspects.question, suspects.signs
        self._seeded: list[tuple[Site, str]] = []

    def to(self, way: Way, result: TaskResult, seeded: str) -> Iterator[str]:
        """`seeded` is a call by which it fixes its seed, and which the verdict ignored."""
        site, name = way.site, subject(way.site)
        for each in site, *way.call.beside:
            seeded = seeded or repeated_seed(each, self.signs)
        self._seeded += [(site, seeded)] if seeded else []
        if site.key in self.signs.of_other_tasks and not self.question.is_answer:
            yield f"{name} passes, but was written as the answer to another task."
        for function, call in self._seeded:
            if site in self.signs.with_twins([function]):
                yield f"{name} is right but for `{call}`, which repeats its numbers."
        if site.kind == "function" and not looks_random(site) and self._may_be_idle(site):
            yield f"{name} would turn uniforms into right draws, but is never given any."
        for function in self.signs.sites:
            if (count := _ignored_count(function)) and site in self.signs.with_twins([function]):
                yield f"{name} has the right law, but `{function.name}` ignores its `{count}`."
        if way.take.rows == 1 and any(self._repeats(site, each) for each in self.signs.sites):
            yield f"{name} has the right law as we run it, but gave its author one value only."
        if self._throws_them_away(way):
            yield f"{name} makes right draws, but neither returns them nor shows them."
        if _keeps_only_the_last(way):
            yield f"{name} has the right law, but keeps only one of the loop's draws."
        sorting = (w for w in self.suspects.ways if w.call.having("count") and w.take.returned)
        if is_sorted(way) and any(
            is_sorted(w) and site in self.signs.with_twins([w.site]) for w in sorting
        ):
            yield f"{name} has the right law, but its draws are returned in order."
        if made_up := self._stands_in_for_a_parameter(way):
            yield f"{name} is right only with a value for `{made_up}` that we made up."
        if count := self._fails_with_a_count(way):
            yield f"{name} is right for one draw, but not when `{count}` asks for more."
        if not result.summary.startswith(PROVEN) and self._fails_on_more_draws(way, result.draws):
            yield f"{name} passes, but code that shares its draws does not, on more of them."
        if self._method_is_in_doubt(way, result):
            method = self.question.task.required_method
            yield f"{name} has the right law, but we saw no sign that it works by {method}."
        if way.call.having("uniforms") and self._is_fed_badly(way):
            yield f"{name} is right with our uniforms, but not with those that its author gave it."

    def _may_be_idle(self, site: Site) -> bool:
        """Something else is random, so a quantile function may be there only to compare with."""
        if self.question.is_answer or self.signs.is_called_out_of_sight(site):
            return False
        if self._is_given_a_grid(site):
            return True
        others = (s for s in self.signs.sites if s.key not in self.signs.explained)
        if not (self.suspects.is_named(site) and re.search(_LOOP, self.signs.text_of(site))):
            return any(map(looks_random, others))
        # One that goes through a list is no such function, and gives way only to another attempt.
        elsewhere = (s for s in others if home(s) != home(site) and looks_random(s))
        return any(self.signs.name(s) <= Match.MENTIONED or self.signs.tells(s) for s in elsewhere)

    def _is_given_a_grid(self, site: Site) -> bool:
        text = "\n".join(line.partition("#")[0] for line in self.signs.lines_of(site.file))
        grids = "|".join(map(re.escape, re.findall(rf"([\w.]+)\s*(?:<-|=)\s*{_GRID}", text)))
        first = rf"{_GRID}|(?:{grids})\b" if grids else _GRID
        return bool(re.search(rf"(?<!def ){re.escape(site.name)}\(\s*(?:{first})", text))

    def _repeats(self, site: Site, sample: Site) -> bool:
        """What its author made of it is one draw, again and again."""
        if not _never_changes(sample):
            return False
        drew_again = not is_function(sample) and sample.consumed >= FEWEST_VALUES
        is_made_of_it = site.key in sample.upstream and not drew_again
        return is_made_of_it or (sample.kind == "call" and site in self.signs.with_twins([sample]))

    def _throws_them_away(self, way: Way) -> bool:
        site = way.site
        takes = (each.take for each in self.suspects.ways if home(each.site) == home(site))
        gives = any(take.returned or take.is_shown for take in takes)
        gives |= any(output.origin != "local" for output in site.outputs)
        return is_function(site) and not gives and not re.search(_PUTS, self.signs.text_of(site))

    def _stands_in_for_a_parameter(self, way: Way) -> str:
        """It is neither given one of the task's values nor has it, so our 0 or 1 may supply it."""
        slots, case = way.call.having("parameter"), self.question.cases[way.case].parameters
        values = {each.name for each in way.site.arguments if each.use != "count"}
        given = {slot.ours for slot in slots if slot.theirs in values}
        numbers = {name: x for name, x in case.items() if np.isscalar(x) and x not in (0, 1)}
        left = {name: x for name, x in numbers.items() if name not in given}
        if not slots or way.call.sure or not left or self.signs.has_values(way.site, left):
            return ""
        made_up = (slot.theirs for slot in way.call.slots if slot.ours == MADE_UP)
        return next(filter(values.__contains__, made_up), "")

    def _fails_with_a_count(self, way: Way) -> str:
        """A parameter for which we made up a 1, and which gives that many wrong draws."""
        ones = {slot.theirs for slot in way.call.slots if slot.ours == MADE_UP}
        same = (w for w in self.suspects.ways if home(w.site) == home(way.site) and w.surplus == 0)
        counted = [(w, s.theirs) for w in same for s in w.call.having("count") if s.theirs in ones]
        return "" if any(w.fits for w, _ in counted) else next((n for _, n in counted), "")

    def _fails_on_more_draws(self, way: Way, draws: int) -> bool:
        """The same draws missed the law, or seemed to, by less than this pass could have seen."""
        return any(
            not each.passed and each.codes <= _UNSEEN_IN_FEWER and each.result.draws > draws
            for each in self.tried
            if each.way.is_likely and each.way.is_near and not each.way.call.made_up
            if home(each.way.site) == home(way.site) or related(each.way.site, way.site)
        )

    def _method_is_in_doubt(self, way: Way, result: TaskResult) -> bool:
        """It could not be steered, as a slow script cannot, and seems to use another."""
        if not any(check.name == METHOD and check.status == "skip" for check in result.checks):
            return False
        if self.question.task.required_method == "rejection" and _shows_no_test(way):
            return True
        alike = (t for t in self.tried if home(t.way.site) == home(way.site) and t.has_the_law)
        return any("wrong_method" in each.codes for each in alike)

    def _is_fed_badly(self, way: Way) -> bool:
        site = way.site
        failed = [t.way.site for t in self.tried if t.result.verdict == "fail" and t.way.fits]
        if any(home(each) == home(site) or related(each, site) for each in failed):
            return True
        calls = [each for each in self.signs.sites if home(each) == home(site) and each.outputs]
        alike = [each for each in calls if self._is_at_a_case(each, way.call)]
        ways = [each for call in alike for each in self.seeker.ways(Call(call))]
        return bool(ways) and not any(each.fits for each in ways)

    def _is_at_a_case(self, site: Site, call: Call) -> bool:
        slots = call.having("parameter") + call.having("constant")
        return site.consumed > 0 and any(
            were_passed(site, slots, case.parameters) for case in self.question.cases
        )


def _ignored_count(site: Site) -> str:
    """A parameter for the number of draws that its body does not mention, or returns before."""
    lengths = {size for output in site.outputs for size in output.shape}
    for each in site.arguments:
        agrees = each.kind == "number" and each.value in lengths
        mentions = re.findall(rf"(?<![\w.]){re.escape(each.name)}(?!\w)", site.code.text)
        stops = each.use == "count" and lengths == {1} and site.consumed < _number(each)
        unused = len(mentions) == 1 or (stops and site.language == "python")
        if is_named(each.name, PLAIN_COUNT) and unused and lengths and not agrees:
            return each.name
    return ""


def _number(argument: Argument) -> float:
    return float(argument.value or 0) if argument.kind == "number" else 0.0


def _shows_no_test(way: Way) -> bool:
    """Each draw takes just so many numbers, and no uniform is compared with anything."""
    tests = all(re.search(sign, way.site.code.text) for sign in (_COMPARES, UNIFORM_CALL))
    return way.numbers_a_draw >= 1 and not way.numbers_a_draw % 1 and not tests


def _never_changes(site: Site) -> bool:
    """A sample, or the results of many calls. Whole numbers may be slots that wait to be filled."""
    if not site.outputs or not site.consumed:
        return False
    values = site.outputs[0].values
    is_a_result = bool(values[:1].sum() % 1) or (site.shown and not is_function(site))
    return len(values) >= FEWEST_VALUES and is_a_result and not np.ptp(values)


def _keeps_only_the_last(way: Way) -> bool:
    """A list of one, as when `append` stands after the loop."""
    site = way.site
    is_a_list = site.kind == "variable" and [each.shape for each in site.outputs] == [(1,)]
    return is_a_list and site.consumed >= FEWEST_VALUES
