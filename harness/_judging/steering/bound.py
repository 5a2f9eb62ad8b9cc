"""Find the bound that a rejection sampler uses, and with it the exact acceptance rate."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from harness._arrays import Floats
from harness._evidence.seen import Case
from harness._judging.steering import layouts
from harness._judging.steering.replays import NONE_CHOSEN, Run, Steerer, from_start, in_tails
from harness._judging.steering.tries import (
    MATCH,
    Curve,
    Scheme,
    Tries,
    curve_of,
    places_of,
    scheme_of,
)
from harness._sampling import Steer

SIZE = 128
_NARROWINGS = 2
# The best chances are found from the CDF, and are good to about this.
_MARGIN = 1e-5
_TAIL = 1e-6
_CORNERS_TRIED = 256
_STREWINGS = 3


@dataclass(frozen=True)
class Effort:
    """What one call really did, beside what it said."""

    said: float
    draws: int
    used: int
    made: int
    accepted: int  # of all that were made


class Measured(Protocol):
    """A rejection sampler that has been understood."""

    efforts: list[Effort]

    @property
    def rate(self) -> float: ...

    @property
    def highest_rate(self) -> float:
        """That what was seen allows."""

    @property
    def error(self) -> float:
        """In the CDF, from a bound that is too small."""

    def fits(self, run: Run) -> bool:
        """Whether it made just those draws, in order, from those uniforms."""

    def chosen(self, landmarks: Floats, rng: np.random.Generator) -> Iterator[Steer]: ...


def steady(tries: Tries, run: Run) -> int:
    """How many tries have their uniforms in the same places, whichever of them are accepted."""
    changes = np.flatnonzero(run.blocks != run.blocks[0])
    alike = run.blocks[: changes[0] if len(changes) else None].sum()
    return int((tries.places.max(axis=1) < alike).sum())


def _strewn(landmarks: Floats, length: int, rng: np.random.Generator) -> Steer:
    """Each once at most, since a draw is traced to its proposal by its value."""
    count = min(len(landmarks), length // 2)
    return Steer(rng.permutation(length)[:count], rng.permutation(landmarks)[:count])


def cdf_error(curve: Curve, shares: Floats, chances: Floats) -> float:
    """Of accepting with these chances at evenly spread shares, against the best chances there."""
    best = curve.best(shares)
    return float(np.abs(chances.cumsum() / chances.sum() - best.cumsum() / best.sum()).max())


@dataclass
class Bound:
    """It accepts when the test is below the best chance times a factor, from `low` to `high`."""

    scheme: Scheme
    first: Tries
    steady: int
    low: float = 0.0
    high: float = np.inf
    efforts: list[Effort] = field(default_factory=list)

    @property
    def factor(self) -> float:
        return (self.low + min(self.high, 2 * self.low)) / 2

    @property
    def rate(self) -> float:
        return self.factor * (self.scheme.case.acceptance or 0)

    @property
    def error(self) -> float:
        curve, shares = curve_of(self.scheme.case), (np.arange(4096) + 0.5) / 4096
        return cdf_error(curve, shares, np.minimum(self.low * curve.best(shares), 1))

    @property
    def highest_rate(self) -> float:
        return self.high * (self.scheme.case.acceptance or 0)

    def narrow(self, tries: Tries | None) -> bool:
        """Returns whether some factor still explains every try."""
        if tries is None:
            return False
        used, accepted = tries.used, tries.accepted
        tests, best = tries.tests[:used], curve_of(self.scheme.case).best(tries.shares[:used])
        refused = ~accepted & (best > _MARGIN)
        self.low = max(self.low, (tests / (best + _MARGIN))[accepted].max())
        self.high = (tests[refused] / (best[refused] - _MARGIN)).min(initial=self.high)
        return self.low <= self.high

    def effort(self, run: Run, tries: Tries) -> Effort:
        passing = tries.tests < self.factor * curve_of(self.scheme.case).best(tries.shares)
        accepted = len(run.values) + int(passing[tries.used :].sum())
        return Effort(run.extra, len(run.values), tries.used, len(tries.places), accepted)

    def fits(self, run: Run) -> bool:
        tries = self.scheme.tries(run)
        if tries is None or (np.diff(tries.taken) < 0).any():
            return False
        signed = not self.scheme.folded or self.scheme.has_fair_signs(run, tries)
        return signed and self.narrow(tries)

    def chosen(self, landmarks: Floats, rng: np.random.Generator) -> Iterator[Steer]:
        """Proposals far out, with tests on either side of their chance; then each landmark."""
        places, scheme = self.first.places[: self.steady], self.scheme
        if scheme.layout is None:  # no place is a proposal's for sure
            far = rng.random(places.size) < 0.3
            yield from_start(np.where(far, in_tails(len(far), rng, _TAIL), rng.random(len(far))))
            yield from (_strewn(landmarks, places.size, rng) for _ in range(_STREWINGS))
            return
        best = curve_of(scheme.case).best
        shares = scheme.spread(in_tails(len(places), rng, _TAIL))
        tests = self.factor * best(shares) * rng.uniform(0, 2, len(places))
        yield scheme.steer(places, shares, tests)
        landmarks = landmarks[(landmarks > scheme.folded / 2 + _TAIL) & (landmarks < 1 - _TAIL)]
        for shares in np.array_split(landmarks, len(landmarks) // len(places) + 1):
            yield scheme.steer(places[: len(shares)], shares, self.factor * best(shares) / 2)

    def close_calls(self, rng: np.random.Generator) -> Steer:
        if self.scheme.layout is None:  # no place is a test's for sure
            return NONE_CHOSEN
        places = self.first.places[: min(self.steady, SIZE)]
        shares = self.scheme.spread(rng.random(len(places)))
        factors = rng.uniform(self.low, min(self.high, 2 * self.low), len(places))
        return self.scheme.steer(places, shares, factors * curve_of(self.scheme.case).best(shares))


@dataclass
class Cube:
    """It keeps the points of a cube that are in the unit ball."""

    layout: layouts.Layout
    dim: int
    corner: float
    side: float
    best_rate: float
    efforts: list[Effort] = field(default_factory=list)
    error: float = 0.0

    @property
    def rate(self) -> float:
        return self.best_rate * (2 / self.side) ** self.dim

    highest_rate = rate

    def effort(self, run: Run) -> Effort | None:
        points = self.corner + self.side * run.uniforms[self.layout(run, self.dim)]
        inside, count = np.flatnonzero((points**2).sum(axis=1) < 1), len(run.values)
        if len(inside) < count or not np.abs(points[inside[:count]] - run.values).max() <= MATCH:
            return None
        return Effort(run.extra, count, int(inside[count - 1]) + 1, len(points), len(inside))

    def fits(self, run: Run) -> bool:
        return self.effort(run) is not None

    def chosen(self, landmarks: Floats, rng: np.random.Generator) -> Iterator[Steer]:
        """Points just inside the sphere and just outside; then with landmarks as coordinates."""
        points = rng.standard_normal((SIZE, self.dim))
        radii = 1 + _MARGIN * rng.choice([-1, 1], (SIZE, 1))
        points *= radii / np.linalg.norm(points, axis=1, keepdims=True)
        yield from_start(((points - self.corner) / self.side).clip(_TAIL, 1 - _TAIL).ravel())
        yield _strewn(landmarks, points.size, rng)


@dataclass(frozen=True)
class Sighting:
    """As much as could be made out."""

    scheme: Scheme | None = None  # its proposals were recognised
    measured: Measured | None = None  # and so was its test


@np.errstate(all="ignore")  # wrong draws may be of any size
def measure(case: Case, steerer: Steerer) -> Sighting:
    run = steerer.run(SIZE)
    if len(run.values) < SIZE // 4 or case.acceptance is None:
        return Sighting()
    if case.target.columns > 1:
        return Sighting(measured=_cube_of(case, steerer, run))
    if case.proposal is None or case.target.law.discrete or not (found := scheme_of(case, run)):
        return Sighting()
    scheme, tries = found
    bound, seen = Bound(scheme, tries, steady(tries, run)), [(run, tries)]
    if not bound.narrow(tries):
        return Sighting(scheme)
    for turn in range(1, _NARROWINGS + 1):
        run = steerer.run(SIZE, bound.close_calls(steerer.rng), turn)
        if not (closer := scheme.tries(run)) or not bound.narrow(closer):
            return Sighting(scheme)
        seen.append((run, closer))
    bound.efforts = [bound.effort(*each) for each in seen]
    return Sighting(scheme, bound)


def _cube_of(case: Case, steerer: Steerer, run: Run) -> Cube | None:
    """Whichever try gave the first draw tells the cube."""
    dim, (first, second) = case.target.columns, run.values[:2]
    if not case.target.region.startswith("the unit") or case.acceptance is None:
        return None
    for layout in layouts.OF_PROPOSALS:
        rows = run.uniforms[layout(run, dim)]
        for row in rows[:_CORNERS_TRIED] if len(rows) > 1 else ():
            side = (first[0] - first[1]) / (row[0] - row[1])
            corner = first[0] - side * row[0]
            if not (corner < MATCH - 1 and corner + side > 1 - MATCH):
                continue
            if places_of(second[:1], corner + side * rows[:, 0])[0] < 0:
                continue
            cube = Cube(layout, dim, corner, side, case.acceptance)
            if effort := cube.effort(run):
                others = [cube.effort(steerer.run(SIZE, turn=turn)) for turn in (1, 2)]
                cube.efforts = [effort, *filter(None, others)]
                return cube if all(others) else None
    return None
