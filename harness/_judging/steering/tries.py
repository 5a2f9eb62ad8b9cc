"""A rejection sampler's tries, read off its uniforms: what each proposed, and which were kept.

A try is a share, the proposal's CDF at what was proposed, and a test that is uniform on (0, 1).
With the best bound, it is accepted when the test is below `Curve.best` at that share.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations, product

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._evidence.seen import Case
from harness._judging.steering import layouts
from harness._judging.steering.counting import is_law
from harness._judging.steering.derived import flipped
from harness._judging.steering.replays import Run
from harness._sampling import Steer
from harness._targets.closed_forms import box_ratio
from harness._targets.law import Law

Box = tuple[float, float, float, float]  # the least and greatest u, then v

MATCH = 1e-9
_PIECES = 4  # of each cell of the two laws' tables
_NEAREST_CORNER = 1e-6  # as a test: nearer the origin of a box, v/u loses its digits
_THINNEST = 1e-10  # a cell with less of the proposal is all rounding


@dataclass(frozen=True, eq=False)
class Curve:
    shares: Floats
    points: Floats
    chances: Floats
    target_cdf: Floats

    def best(self, shares: Floats) -> Floats:
        return np.interp(shares, self.shares, self.chances)


@lru_cache(maxsize=64)
def curve_of(case: Case) -> Curve:
    law, proposal = case.target.law, case.proposal
    assert proposal and case.acceptance
    edges = np.union1d(law.table.edges, proposal.table.edges)
    x = np.interp(np.arange((len(edges) - 1) * _PIECES + 1) / _PIECES, np.arange(len(edges)), edges)
    g = proposal.below(x)
    kept = np.unique(np.maximum.accumulate(g) // _THINNEST, return_index=True)[1]
    kept = kept[np.append(True, np.diff(g[kept]) > _THINNEST / 2)]
    x, g, f = x[kept], g[kept], law.below(x[kept])
    g_mid, x_mid, f_mid = ((each[1:] + each[:-1]) / 2 for each in (g, x, f))
    return Curve(g_mid, x_mid, case.acceptance * np.diff(f) / np.diff(g), f_mid)


@dataclass(frozen=True)
class Tries:
    places: Array  # of each try's uniforms, for all that were made
    shares: Floats
    tests: Floats
    taken: Array  # the try that gave each draw

    @property
    def used(self) -> int:
        """Up to the last that gave a draw. Any after it are a surplus."""
        return int(self.taken.max()) + 1

    @property
    def accepted(self) -> Mask:
        return np.bincount(self.taken) > 0


@dataclass(frozen=True)
class Scheme:
    """How a sampler makes a try of its uniforms."""

    case: Case
    layout: layouts.Layout | None  # None: a loop that draws one sign for each draw
    width: int
    columns: tuple[int, int]  # of the proposal and the test, or of v and u
    flips: tuple[bool, bool]
    box: Box | None = None  # for a ratio of uniforms
    folded: bool = False  # it proposes a size, and draws the sign apart
    sign_first: bool = False  # before a draw's tries, in such a loop

    @property
    def _proposal(self) -> Law:
        assert self.case.proposal
        return self.case.proposal

    def share_of(self, values: Array) -> Floats:
        return self._proposal.below(np.abs(values) if self.folded else values)

    def read(self, rows: Floats) -> tuple[Floats, Floats]:
        first, second = (
            flipped(rows[:, j], flip) for j, flip in zip(self.columns, self.flips, strict=True)
        )
        if not self.box:
            return (1 + first) / 2 if self.folded else first, second
        u_min, u_max, v_min, v_max = self.box
        u, v = u_min + (u_max - u_min) * second, v_min + (v_max - v_min) * first
        return self._proposal.below(v / u), self._way_out(u, v) ** 2

    def _way_out(self, u: Array | float, v: Floats) -> Floats:
        """How far a point is along its ray, from the origin to the side of the box."""
        assert self.box
        _, u_max, v_min, v_max = self.box
        return np.asarray(np.maximum(np.abs(u) / u_max, v / np.where(v < 0, v_min, v_max)))

    def steer(self, places: Array, shares: Floats, tests: Floats) -> Steer:
        """Make those tries. For a box, the shares are met only roughly."""
        first, second = 2 * shares - 1 if self.folded else shares, tests
        if self.box:
            (u_min, u_max, v_min, v_max), curve = self.box, curve_of(self.case)
            x = np.interp(shares, curve.shares, curve.points)
            u = np.sqrt(tests.clip(_NEAREST_CORNER)) / self._way_out(1.0, x)
            first, second = (x * u - v_min) / (v_max - v_min), (u - u_min) / (u_max - u_min)
        uniforms = np.concatenate([flipped(first, self.flips[0]), flipped(second, self.flips[1])])
        return Steer(places[:, self.columns].T.ravel(), uniforms.clip(MATCH, 1 - MATCH))

    def spread(self, uniforms: Floats) -> Floats:
        """Onto the shares that it can propose."""
        return (1 + uniforms) / 2 if self.folded else uniforms

    def tries(self, run: Run) -> Tries | None:
        """None unless each draw is the proposal of a try of its own."""
        places = self.layout(run, self.width) if self.layout else self._between_signs(run)
        if len(places) < len(run.values):
            return None
        shares, tests = self.read(run.uniforms[places])
        taken = places_of(self.share_of(run.values), shares)
        if (taken < 0).any() or np.bincount(taken).max() > 1:
            return None
        return Tries(places, shares, tests, taken)

    def _between_signs(self, run: Run) -> Array:
        u = run.uniforms
        shares = self.read(np.column_stack([u[:-1], u[1:]]))[0].tolist()
        starts, at = [], int(self.sign_first)
        for wanted in self.share_of(run.values).tolist():
            while at < len(shares) and abs(shares[at] - wanted) > MATCH:
                starts.append(at)
                at += 2
            starts += [at] * (at < len(shares))
            at += 3
        return np.array(starts, dtype=int)[:, None] + np.arange(2)

    def has_fair_signs(self, run: Run, tries: Tries) -> bool:
        """Whether each sign is told by a uniform of its own."""
        u, own = run.uniforms, tries.places[tries.taken]
        if self.width > 2:
            places = np.delete(own, self.columns, axis=1)[:, 0]
        elif self.layout:
            places = np.arange(len(u) - len(own), len(u))  # they are drawn last
        else:
            places = np.append(0, own[:-1, 1] + 1) if self.sign_first else own[:, 1] + 1
        if places[-1] >= len(u) or np.isin(places, tries.places[: tries.used, self.columns]).any():
            return False
        return len(np.unique((u[places] < 0.5) == (run.values < 0))) == 1


def places_of(wanted: Floats, among: Floats, within: float = MATCH) -> Array:
    """For each wanted number the place of the nearest, or -1 if none is near."""
    order = np.argsort(among)
    ordered = among[order]
    nearest = order[((ordered[1:] + ordered[:-1]) / 2).searchsorted(wanted)]
    return np.where(np.abs(among[nearest] - wanted) <= within, nearest, -1)


def boxes_of(case: Case) -> list[Box]:
    assert case.proposal
    u_max, v_min, v_max = (
        case.parameters.get(name, usual)
        for name, usual in (("u_max", 1), ("v_min", -1), ("v_max", 1))
    )
    if not is_law(case.proposal, box_ratio(u_max, v_min, v_max).below):
        return []
    whole_disk = [(-u_max, u_max, v_min, v_max)] if v_min == -v_max else []
    return [(0, u_max, v_min, v_max), *whole_disk]


def _is_symmetric(law: Law) -> bool:
    return is_law(law, lambda x: 1 - law.below(-x))


def _schemes(case: Case) -> Iterator[Scheme]:
    law, both = case.target.law, (False, True)
    forms: list[tuple[int, Box | None, bool]] = [(2, box, False) for box in boxes_of(case)]
    forms.append((2, None, False))
    symmetric = case.proposal and _is_symmetric(law) and _is_symmetric(case.proposal)
    forms += [(2, None, True), (3, None, True)] if symmetric else []
    for (width, box, folded), layout in product(forms, layouts.OF_PROPOSALS):
        for columns in permutations(range(width), 2):
            for flips in product(both, both):
                yield Scheme(case, layout, width, columns, flips, box, folded)  # type: ignore[arg-type]
    for first, column, flip, flip_test in product(both, (0, 1), both, both) if symmetric else ():
        yield Scheme(case, None, 2, (column, 1 - column), (flip, flip_test), None, True, first)


def scheme_of(case: Case, run: Run) -> tuple[Scheme, Tries] | None:
    """Of those that explain the draws, the one whose test best tells which were kept."""
    found = []
    for scheme in _schemes(case):
        if not (tries := scheme.tries(run)):
            continue
        found.append((misplaced(tries, curve_of(case)), scheme, tries))
        if not found[-1][0]:
            break
    return min(found, key=lambda each: each[0])[1:] if found else None


def misplaced(tries: Tries, curve: Curve) -> int:
    """The fewest tries that any one bound would have decided the other way."""
    ratios = tries.tests[: tries.used] / curve.best(tries.shares[: tries.used])
    accepted = tries.accepted[np.argsort(ratios)]
    return int((np.cumsum(~accepted) + accepted.sum() - np.cumsum(accepted)).min())
