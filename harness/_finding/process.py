"""Looking for the paths of a process. A run may give one path, or a table of many."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from math import prod
from typing import Any

import numpy as np

from harness._evidence.diagnosis.path_fit import ProcessCase, fit
from harness._evidence.seen import FITS
from harness._finding import draws
from harness._finding.model import Attempt, Call, Way
from harness._finding.numbers import numbers_of
from harness._finding.process_replayed import Layout, PathTake, ReplayedPaths
from harness._finding.readings import calls_of
from harness._finding.signs import is_function
from harness._judging.kinds.process import OnePath
from harness._judging.plan import derived_seed
from harness._parts import IN_PARTS
from harness._programs.binding import Slot
from harness._programs.sites import Output, Site
from harness._sampling import Request, SamplerFailure
from harness._targets.processes.arrivals import Arrivals
from harness._targets.processes.base import Paths, Process
from harness._targets.processes.markov import MarkovChain
from harness._targets.processes.shuffles import Shuffle

# Nobody told its author whether n counts steps or points, and at this many that cannot matter.
_STEPS = 500
_PROBED_ROWS = 40
_SCREENED_PATHS, _FEWEST_PATHS = 80, 4
_SCREEN_SECONDS, _PATIENCE = 0.25, 10.0
_MOST_SCREENED = 4  # outputs of one call
_MOST_NUMBERS, _MOST_TRIED = 8, 100
# In place of a distance: it fits; it looks like such a path; it is only random.
_FITS, _LOOKS_LIKE, _FAR = 0.02, 0.25, 1.0


class Seeker(draws.Seeker):
    def _case(self, index: int, site: Site) -> ProcessCase:
        case = self.question.cases[index]
        base = int(site.language == "r")
        return OnePath(self.question.task).case(case.parameters, case.hidden, base)

    def calls(self, sites: Sequence[Site]) -> Iterator[Call]:
        for site in sites:
            process = self._case(0, site).process
            unlike = site.outputs and not any(_looks_like(process, out) for out in site.outputs)
            for call in (*calls_of(site, self.question), *self._shuffling(site)):
                call = call if process.counted else _of_one_path(call)
                yield replace(call, cost=call.cost + 4 * bool(unlike))

    def _shuffling(self, site: Site) -> Iterator[Call]:
        """A shuffle is often given the things to be shuffled, and not their number."""
        things = [each for each in site.arguments if each.source != "default"]
        if len(things) != 1 or things[0].kind not in ("numbers", "other"):
            return
        for index in range(len(self.question.cases)):
            if isinstance(process := self._case(index, site).process, Shuffle):
                name, numbers = things[0].name, list(range(1, process.size + 1))
                yield Call(site, (Slot(name, "constant", name, constant=numbers),), cost=0.2)

    def ways(self, call: Call) -> list[Way]:
        site, process = call.site, self._case(0, call.site).process
        outputs, seconds = site.outputs, site.seconds
        if call.slots or not outputs:
            before = self.replays.probing_seconds
            probed = self._probe(call, self._longest_case(site), _PROBED_ROWS)
            outputs = probed.outputs
            seconds = (self.replays.probing_seconds - before) / max(probed.runs, 1)
            if not outputs:
                self.errors.setdefault(site.key, probed.error)
        likely = [each for each in outputs if _looks_like(process, each)][:_MOST_SCREENED]
        ways = [way for each in likely for way in self._screened(call, each, seconds)]
        # What is random and no such path may still be the attempt.
        longest = sorted(outputs, key=lambda each: -prod(each.shape))[:1]
        return ways or [_way(call, each, Layout()) for each in longest]

    def _longest_case(self, site: Site) -> int:
        """An empty path would show no outputs."""
        cases = range(len(self.question.cases))
        return max(cases, key=lambda i: min(self._case(i, site).process.steps_expected(1), 10))

    def _probe(self, call: Call, case: int, rows: int, patient: bool = False) -> Any:
        given = self._case(case, call.site).parameters
        slots = tuple(_fixed(slot, given) if slot.ours == "start" else slot for slot in call.slots)
        return super()._probe(replace(call, slots=slots), case, rows, patient)

    def _screened(self, call: Call, output: Output, seconds: float) -> Iterator[Way]:
        runs = int(np.clip(_SCREEN_SECONDS / (seconds + 1e-6), _FEWEST_PATHS, _SCREENED_PATHS))
        for layout in _layouts(self._case(0, call.site), output, call.site):
            way, fits, nearest = _way(call, output, layout), set(), None
            try:
                for index in range(len(self.question.cases)):
                    if nearest is None or call.parametrised:
                        paths = self._drawn(way, index, runs)
                    if fit(self._case(index, call.site).process, paths) > FITS:
                        fits.add(index)
                    nearest = nearest or paths
            except SamplerFailure as failure:
                if failure.kind == "unavailable":
                    raise
                self.errors.setdefault(call.site.key, failure.message)
                continue
            yield replace(
                way,
                take=replace(way.take, paths=nearest),  # type: ignore[call-arg]
                fits=frozenset(fits),
                case=min(fits, default=0),
                distance=_FITS if fits else _LOOKS_LIKE,
            )

    def _drawn(self, way: Way, index: int, runs: int) -> Paths:
        seed = derived_seed(self.question.seed, "screen", way.site.key, index)
        arguments = dict(self._case(index, way.site).parameters)
        request = Request(arguments=arguments, sizes=(1,) * runs, seed=seed, columns=IN_PARTS)
        return self.sampler(Attempt({index: way}), _PATIENCE).paths(request)[0]

    def sampler(self, attempt: Attempt, seconds: float) -> ReplayedPaths:
        return ReplayedPaths(attempt, self.question, self.replays, seconds)

    def other_values(self, way: Way) -> dict[str, Any]:
        """Only numbers that stand in the code are tried, so nothing is made up."""
        take, case = way.take, self.question.cases[way.case].parameters
        given = {slot.ours for slot in way.call.having("parameter")}
        built_in = [name for name in case if name not in given]
        if not isinstance(take, PathTake) or not take.paths or not built_in:
            return {}
        if not all(isinstance(case[name], int | float) for name in built_in):
            return {}
        numbers = numbers_of(way.site).tolist()[:_MOST_NUMBERS]
        forms = list(dict.fromkeys([*numbers, 1.0, *(1 / x for x in numbers if x)]))
        places = sorted(product(range(len(forms)), repeat=len(built_in)), key=sum)
        for place in islice(places, _MOST_TRIED):
            values = {name: forms[i] for name, i in zip(built_in, place, strict=True)}
            try:
                if fit(self.question.task.target(**{**case, **values}), take.paths) > FITS:
                    return {name: int(x) if x % 1 == 0 else x for name, x in values.items()}
            except ValueError:  # most of these are no values for the process
                continue
        return {}

    def is_half_right(self, way: Way) -> bool:
        return False


def _fixed(slot: Slot, parameters: Mapping[str, Any]) -> Slot:
    return Slot(slot.theirs, "constant", slot.ours, constant=parameters[slot.ours])


def _of_one_path(call: Call) -> Call:
    """The task has no n, so a count is left as its author gave it, or else asks for one path."""
    unset = {each.name for each in call.site.arguments if each.source == "none"}
    slots = [
        Slot(slot.theirs, "constant", "n", constant=1) if slot.role == "count" else slot
        for slot in call.slots
        if slot.role != "count" or slot.theirs in unset
    ]
    return replace(call, slots=tuple(slots))


def _way(call: Call, output: Output, layout: Layout) -> Way:
    returned = output.origin in ("whole", "part")
    take = PathTake(
        keys=(output.key,),
        label=output.label,
        values=output.values,
        # One path is an answer, however short it is.
        rows=max(prod(output.shape), 5) if output.shape or is_function(call.site) else 1,
        returned=returned,
        layout=layout,
    )
    return Way(call=call, take=take, fits=frozenset(), case=0, distance=_FAR, count=_STEPS)


def _looks_like(process: Process, output: Output) -> bool:
    """From the first values alone, which may be those of several runs end to end."""
    values = output.values
    if not len(values) or not np.isfinite(values).all():
        return False
    whole, table = (values == np.rint(values)).all(), len(output.shape) > 1
    if isinstance(process, MarkovChain):
        return bool(
            whole
            and output.shape
            and values.min() >= 0
            and np.ptp(values) < 2 * len(process.matrix)
        )
    if isinstance(process, Shuffle):
        return bool(whole and output.shape and 0 <= values.min() <= 1)
    steps = np.diff(values)
    if whole or (len(steps) > 2 and np.allclose(steps[:3], steps[0])):  # counts, or a grid of times
        return False
    if isinstance(process, Arrivals):
        first = steps[: max(prod(output.shape) - 1, 0)][:3]
        return bool(
            values.min() >= 0 and not table and ((first >= 0).all() or np.mean(steps > 0) > 0.6)
        )
    wanders = len(steps) > 1 and np.median(np.abs(steps)) < 0.7 * values.std()
    return bool(output.shape and (table or wanders or values[0] == 0 or prod(output.shape) < 50))


def _layouts(case: ProcessCase, output: Output, site: Site) -> Iterator[Layout]:
    process, values = case.process, output.values
    axes: Sequence[int | None] = (0, 1) if len(output.shape) > 1 else (None,)
    shifts = [0]
    if isinstance(process, MarkovChain):
        bases = [b for b in (0, 1) if b <= values.min() and values.max() < b + len(process.matrix)]
        shifts = [process.base - base for base in bases] or [0]
    for axis, shift in product(axes, shifts):
        yield Layout(axis, shift, from_zero=isinstance(process, Arrivals))
