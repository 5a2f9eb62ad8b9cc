"""Looking for a Markov chain: its target may be built in, and its start anywhere or nowhere."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import prod

import numpy as np
from msgspec import structs

from harness._evidence.checks import effective
from harness._evidence.checks.invariance import Runs
from harness._evidence.diagnosis.of_chains import ChainCase
from harness._finding import wholes
from harness._finding.model import Call, Take, Way
from harness._finding.numbers import numbers_in
from harness._finding.screen import distance
from harness._finding.signs import is_function
from harness._finding.takes import takes_of
from harness._judging.kinds.chain import conduct
from harness._judging.kinds.chain.calls import ChainCaller, Uneven, coordinate
from harness._judging.session import Session
from harness._programs.binding import Slot
from harness._programs.binding.aliases import is_named, is_spelt
from harness._programs.sites import RETURNED, VALUE, Argument, Output, Site
from harness._targets.grid import Precision
from harness._tasks.chains import START

_FEWEST_STATES = 30
_CHAINS, _STEPS, _STEPS_UNSTARTED = 48, 40, 4_000
_REPEATS = 0.02  # of independent draws of a density, none would repeat
_SCREEN_SECONDS = 0.4
_LEVEL, _FARTHEST = 1e-5, 0.3
# A reading with a start gives an exact verdict, so all of those are tried first.
_NO_START_COST = 6.0


class Seeker(wholes.Seeker):
    def calls(self, sites: Sequence[Site]) -> Iterator[Call]:
        contract = structs.replace(self.question.contract, parameters=self.question.task.parameters)
        question = replace(self.question, contract=contract)
        for site in sites:
            long = [each for each in site.outputs if prod(each.shape) >= _FEWEST_STATES]
            unlike = not any(map(_is_like_a_chain, long)) and not self.question.is_answer
            if unlike and (long or not is_function(site)):
                yield Call(site, cost=wholes.FAR_FETCHED + _NO_START_COST)
                continue
            promise = self._promise(site.outputs)
            if not is_function(site):
                yield Call(site, cost=promise + _NO_START_COST)
                continue
            order = [each.name for each in site.arguments]
            for starts, cost in self._starts(site, bool(long)):
                taken = {slot.theirs for slot in starts}
                rest = tuple(each for each in site.arguments if each.name not in taken)
                for call in self.readings(site, structs.replace(site, arguments=rest), question):
                    slots = sorted((*call.slots, *starts), key=lambda s: order.index(s.theirs))
                    yield replace(call, slots=tuple(slots), cost=call.cost + cost + promise)
        for group in self._columns(sites):
            if all(any(map(_is_like_a_chain, each.outputs)) for each in group):
                yield Call(group[0], beside=group[1:], cost=_NO_START_COST)

    def _promise(self, outputs: Sequence[Output]) -> float:
        """By the later half of the author's own run, which may have started far out."""
        target = self.question.cases[0].target
        gaps = [
            distance(take.values[len(take.values) // 2 :], target)
            for take in takes_of(outputs, target.columns, False)
            if len(take.values) >= _FEWEST_STATES
        ]
        return 8 * min(min(gaps, default=0.2), 0.5)

    def _starts(self, site: Site, long: bool) -> Iterator[tuple[tuple[Slot, ...], float]]:
        columns = self.question.cases[0].target.columns
        bound = self.question.binding.arguments.get(START, "")
        if any(each.name == bound for each in site.arguments):
            yield (Slot(bound, "parameter", START),), 0.0
            return
        costs, singles = {}, []
        for each in site.arguments:
            if (cost := self._as_start(each, site)) is None:
                continue
            # A state that came from random numbers is shown only in part.
            size = None if each.kind == "random" else getattr(numbers_in(each.value), "size", None)
            costs[each.name] = cost
            singles += [each.name] if size in (1, None) else []
            if size in (columns, None):
                yield (Slot(each.name, "parameter", START),), cost
            elif columns == 1:  # it was given a start for each of several chains
                yield (Slot(each.name, "parameter", START),), cost + 0.3
        for pair in combinations(singles[:4], 2) if columns == 2 else ():
            slots = (Slot(name, "parameter", coordinate(at)) for at, name in enumerate(pair))
            yield tuple(slots), sum(costs[name] for name in pair)
        if long or not site.outputs:
            yield (), _NO_START_COST

    def _as_start(self, argument: Argument, site: Site) -> float | None:
        contract, name = self.question.contract, argument.name
        known = contract.aliases(START)
        if argument.kind in ("function", "generator") or argument.use in ("count", "rng"):
            return None
        if any(is_spelt(name, ours) for ours in self.question.task.parameters):
            return None
        if is_spelt(name, START) or is_named(name, known.firm):
            return 0.0
        value = numbers_in(argument.value)
        if (
            value is not None
            and value.size
            and any(
                np.array_equal(each.values[: value.size], value.ravel()) for each in site.outputs
            )
        ):
            return 0.3
        if is_named(name, known.silent) or argument.kind == "random":
            return 0.5
        return 1.5 if argument.source == "none" else None

    def likely_ways(self, call: Call) -> list[Way]:
        site, columns = call.site, self.question.cases[0].target.columns
        if call.beside:
            keys = (VALUE, *(each.key for each in call.beside))
            names = " and ".join(f"`{each.name}`" for each in (site, *call.beside))
            values = np.concatenate([each.values for each in site.outputs[:1]])
            return self.screened(call, Take(keys=keys, label=names, values=values, rows=0))
        whole = RETURNED if is_function(site) else VALUE
        label = next((each.label for each in site.outputs if each.key == whole), "the result")
        values = max((each.values for each in site.outputs), key=len, default=np.zeros(1))
        ways = self.screened(call, Take(keys=(whole,), label=label, values=values, rows=0))
        # It may plot its chain and return nothing, or return several side by side.
        parts = [each for each in site.outputs if each.key != whole and _is_like_a_chain(each)]
        for take in takes_of(parts, columns, False)[:3]:
            if not any(way.fits for way in ways) and not (ways and take.returned and call.slots):
                ways += self.screened(call, take)
        return ways

    def screen(self, way: Way, session: Session, index: int) -> tuple[bool, float] | None:
        case = self.question.cases[index]
        assert isinstance(case, ChainCase)
        caller = ChainCaller(session, case, index, _SCREEN_SECONDS)
        try:
            caller.pilot()
            if caller.takes_start and not _follows_its_start(caller):
                return None
            count, steps = (_CHAINS, _STEPS) if caller.takes_start else (2, _STEPS_UNSTARTED)
            runs = next(caller.chains("screen", count, steps, 1.0)(0, 1))
        except Uneven:
            return False, 0.5
        assert isinstance(runs, Runs)
        if not np.isfinite(runs.paths).all() or runs.paths.shape[1] < 2:
            return False, 1.0
        if not conduct.depends(runs, case.target) and not self.question.is_answer:
            return None
        if not caller.takes_start:
            runs = Runs.along(runs.paths[:, runs.paths.shape[1] // 4 :])
        views = effective.occupation(runs, case.target, Precision())
        p = min((one.evidence.p for one in views if one.evidence.p is not None), default=1.0)
        gap = max((one.distance for one in views), default=0.0)
        return p > _LEVEL and gap < _FARTHEST, gap


def _follows_its_start(caller: ChainCaller) -> bool:
    """What was taken for the start may be a parameter, which a chain does not begin at."""
    starts = caller.case.starts(_CHAINS, caller.seed("follows", "starts"))
    first = caller.paths("follows", starts, 4)[:, 0]
    if caller.burn_in or (first == starts).any():
        return True
    with np.errstate(all="ignore"):
        ranks = np.hstack([starts, first]).argsort(axis=0).argsort(axis=0)
        if (
            np.abs(np.asarray(np.corrcoef(ranks.T))[: starts.shape[1], starts.shape[1] :]).max()
            > 0.45
        ):
            return True
    # It may have forgotten its start already. Then it does no harm to have changed it.
    return not caller.one_step


def _is_like_a_chain(output: Output) -> bool:
    """Long, with each value close to one just before it, and no running sum or sorted sample."""
    values = output.values[np.isfinite(output.values)]
    if prod(output.shape) < _FEWEST_STATES or len(values) < _FEWEST_STATES:
        return False
    steps = np.diff(values)
    if (steps >= 0).all() or (steps <= 0).all():
        return False
    if (steps == 0).mean() > _REPEATS and (values != values.round()).any():
        return True
    width = min(output.shape) if len(output.shape) > 1 else 1
    correlations = effective.autocorrelation(values[None], min(width, 16))[1:]
    return bool(np.abs(correlations).max() > 3.5 / np.sqrt(len(values)))
