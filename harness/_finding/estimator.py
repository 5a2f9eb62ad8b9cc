"""Looking for an estimate: a function's result, or a number that a script leaves or prints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

import numpy as np
from msgspec import structs
from scipy import special

from harness._arrays import Floats
from harness._evidence.diagnosis.of_estimators import EstimatorCase
from harness._finding import wholes
from harness._finding.model import Attempt, Call, Take, Way
from harness._finding.replayed import Replayed
from harness._finding.signs import is_function
from harness._judging.many_calls import ManyCalls, is_given
from harness._judging.session import Session
from harness._parts import parts_of
from harness._programs.sites import Argument, Output, Site
from harness._sampling import Reply, Request, SamplerFailure
from harness._targets.estimands import Estimand

_N, _RUNS, _MORE_RUNS = 1_200, 12, 120
_SCREEN_SECONDS = 0.3
_LEVEL = 1e-5
_NEAR = 0.15  # the author's own number is within this share of the truth
_MOST_OUTPUTS = 3  # of one call
_FEWEST_REPEATS = 10  # a script may repeat its estimate, to see how it varies


class _OneNumber(wholes.ReplayedWhole):
    """A script may repeat its estimate, and the last is taken, or show the terms of it."""

    def adapted(self, reply: Reply, way: Way, request: Request) -> Reply:
        part = parts_of(reply)[0]
        if not (sizes := part.sizes).all():
            raise SamplerFailure("shape", "Some runs leave no estimate.")
        many = sizes[0] >= _FEWEST_REPEATS
        terms = many and reply.consumed[0] < _FEWEST_REPEATS * sizes[0]
        packed = np.tile([1.0, 1, 1, 0, 0], (len(sizes), 1))
        packed[:, -1] = [values.mean() if terms else values[-1] for values in part.each()]
        consumed = reply.consumed // sizes if many and not terms else reply.consumed
        counts = np.full(len(sizes), packed.shape[1])
        return replace(reply, values=packed.ravel(), counts=counts, consumed=consumed)


class Seeker(wholes.Seeker):
    def _estimand(self, index: int) -> Estimand:
        case = self.question.cases[index]
        assert isinstance(case, EstimatorCase)
        return case.estimand

    def _gap(self, output: Output) -> float:
        """From the nearest case's value, as a share of it."""
        size = prod(output.shape)
        values = output.values[size - 1 :: size] if 0 < size < _FEWEST_REPEATS else output.values
        if not len(values) or len(output.shape) > 1 or not np.isfinite(values).all():
            return np.inf
        values = values.mean(keepdims=True) if size >= _FEWEST_REPEATS else values
        truths = [self._estimand(index) for index in range(len(self.question.cases))]
        return min(_relative(values, one) for one in truths)

    def sampler(self, attempt: Attempt, seconds: float) -> Replayed:
        return _OneNumber(attempt, self.question, self.replays, seconds)

    def calls(self, sites: Sequence[Site]) -> Iterator[Call]:
        for site in sites:
            gap = min(map(self._gap, site.outputs), default=_NEAR)
            if not is_function(site):
                many = all(prod(each.shape) >= _FEWEST_REPEATS for each in site.outputs)
                cost = 10 * gap + 2 * many + site.seconds if gap < _NEAR else 2 * wholes.FAR_FETCHED
                if site.consumed:
                    yield Call(site, cost=cost)
                continue
            arguments = tuple(map(_as_one_number, site.arguments))
            for call in self.readings(
                site, structs.replace(site, arguments=arguments), self.question
            ):
                if site.kind == "function" or site.consumed:
                    cost = 10 * min(gap, _NEAR if call.parametrised else 1)
                    yield replace(call, cost=call.cost + cost)

    def likely_ways(self, call: Call) -> list[Way]:
        site, outputs = call.site, call.site.outputs
        if call.parametrised or not outputs:
            probed = self._probe(call, 0, 40)
            if not (outputs := probed.outputs):
                self.errors.setdefault(site.key, probed.error)
        returned = [each for each in outputs if each.origin in ("whole", "part")]
        singles = [each for each in outputs if prod(each.shape) == 1]
        # What a function returns is its answer, whatever it worked out on the way.
        singles = [each for each in singles if each in returned] or singles
        ranked = sorted(singles or returned, key=self._gap)[:_MOST_OUTPUTS]
        near = [each for each in ranked if self._gap(each) < _NEAR and not _are_terms(each, site)]
        ways = [way for each in near for way in self.screened(call, _take(each))]
        # A random number that is far from the truth may still be the attempt.
        far = [each for each in ranked[:1] if singles and not near]
        return ways or [
            Way(call=call, take=_take(each), fits=frozenset(), case=0, distance=self._far(each))
            for each in far
        ]

    def _far(self, output: Output) -> float:
        return float(np.clip(self._gap(output), _NEAR, 1))

    def screen(self, way: Way, session: Session, index: int) -> tuple[bool, float] | None:
        calls = ManyCalls(session, self.question.cases[index], index, _SCREEN_SECONDS)
        estimand, counted = self._estimand(index), is_given(session, "n")
        points = float(_N)

        def drawn(purpose: str, wanted: int) -> Floats:
            nonlocal points
            replies = calls.in_time(
                wanted, _SCREEN_SECONDS, lambda done, k: calls.ask((purpose, done), _N, k), least=3
            )
            parts = [parts_of(reply)[0] for reply in replies]
            if not counted:
                points = max(replies[0].consumed.mean(), 1)
            return np.concatenate([part.values for part in parts])

        values = drawn("screen", _RUNS)
        if len(values) < 2 or not np.isfinite(values).all() or not np.ptp(values):
            return None
        sd, error = values.std(ddof=1), abs(values.mean() - estimand.value) - estimand.slack
        t = (error / sd - 0.5) * np.sqrt(len(values))
        fits = bool(special.stdtr(len(values) - 1, -t) > 10 * _LEVEL)
        limit = estimand.most or (estimand.own and estimand.own * estimand.band[1])
        if fits and limit and values.var() * points > limit:
            values = np.append(values, drawn("more", _MORE_RUNS))
            fits = special.chdtrc(len(values), len(values) * values.var() * points / limit) > _LEVEL
        return fits, min(_relative(values, estimand), 1.0)


def _relative(values: Floats, estimand: Estimand) -> float:
    return float(np.abs(values - estimand.value).mean() / (abs(estimand.value) or 1.0))


def _are_terms(output: Output, site: Site) -> bool:
    """Each comes from so few random numbers that the estimate is yet to be made from them."""
    if site.shown:  # it was averaged, or at least looked at
        return False
    return prod(output.shape) > 1 and site.consumed < _FEWEST_REPEATS * prod(output.shape)


def _take(output: Output) -> Take:
    returned = output.origin in ("whole", "part")
    return Take(
        keys=(output.key,), label=output.label, values=output.values, rows=20, returned=returned
    )


def _as_one_number(argument: Argument) -> Argument:
    """A function that was given a few values at once will take one."""
    if argument.kind != "numbers" or np.ndim(argument.value) != 1 or not len(argument.value):
        return argument
    return structs.replace(argument, kind="number", value=argument.value[0])
