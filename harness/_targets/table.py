"""Tabulate a CDF at points that cut its law into small cells, finer still in the tails."""

import time
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from harness._arrays import Array, Floats
from harness._errors import TargetError

CELLS = 4096
# A CDF that integrates numerically for each point gets fewer cells.
SLOW_CELLS = 256
SLOW_SECONDS_A_POINT = 2e-4
# Tails are followed this far: well past what 1e8 draws reach.
FAR_TAIL = 1e-9
# scipy's numerical CDFs wobble by about 1e-8; a larger step down means a broken target.
WOBBLE = 1e-6
# In a tail smaller than this, some of scipy's numerical CDFs are no longer to be believed.
_NUMERICAL_TAIL = 1e-4
_MOST_PIECES = 16
_NEAR_ATOM = 1e-6
_LARGEST = float(np.finfo(float).max) / 8


class Tabulable(Protocol):
    """What tabulating needs of a law."""

    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def whole(self) -> bool: ...
    @property
    def atoms(self) -> Floats | None: ...
    @property
    def centre(self) -> float: ...
    @property
    def spread(self) -> float: ...
    def below(self, x: Array | float) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Table:
    edges: Floats  # increasing
    cdf: Floats  # P(X <= edge)
    cells: int = CELLS  # a cell holds at most 1.5 / cells of the mass, apart from atoms


def tabulate(law: Tabulable) -> Table:
    if law.atoms is not None:
        return _between_atoms(law, law.atoms)
    x, shares = bracket(law)
    x, shares = _refine(law, x, shares, SLOW_CELLS)
    cells = SLOW_CELLS if _is_slow(law, x) else CELLS
    x, shares = _refine(law, x, shares, cells)
    x, shares = _thin(*_monotone(x, shares), cells)
    return Table(x + 0.5 if law.whole else x, shares, cells)


def _between_atoms(law: Tabulable, atoms: Floats) -> Table:
    gap = np.diff(atoms).min() if len(atoms) > 1 else max(1.0, abs(atoms[0]))
    edges = np.concatenate(
        [[atoms[0] - gap / 2], atoms[:-1] + np.diff(atoms) / 2, [atoms[-1] + gap / 2]]
    )
    shares = law.below(edges)
    return Table(*_thin(edges, shares, CELLS)) if len(edges) > CELLS else Table(edges, shares)


def jumps_of(table: Table) -> tuple[Floats, Floats]:
    """The atoms that the table has narrowed down to one float, and their masses."""
    masses = np.diff(table.cdf)
    jumps = (masses > 0) & (np.diff(table.edges) <= 2 * np.spacing(np.abs(table.edges[1:])))
    return table.edges[1:][jumps], masses[jumps]


def edges_around(atoms: Floats, scale: float) -> Floats:
    """Two edges on each side of each atom. Not even float32 carries it across the outer ones."""
    gaps = np.diff(atoms, prepend=-np.inf, append=np.inf)
    near = np.minimum(_NEAR_ATOM * (np.abs(atoms) + scale), np.minimum(gaps[:-1], gaps[1:]) / 5)
    return np.unique(atoms + np.outer([-2, -1, 1, 2], near))


def _evaluate(law: Tabulable, x: Floats) -> Floats:
    shares = law.below(x)
    broken = ~((shares >= -WOBBLE) & (shares <= 1 + WOBBLE))
    if broken.any():
        at = int(np.argmax(broken))
        raise TargetError(
            f"the target cannot be evaluated: its CDF is {shares[at]:g} at {x[at]:g}, "
            "and a CDF lies between 0 and 1"
        )
    return np.clip(shares, 0.0, 1.0)


def bracket(law: Tabulable) -> tuple[Floats, Floats]:
    """Step outwards from the centre until both tails are negligible."""
    start = float(np.clip(law.centre, law.low, law.high))
    start = np.floor(start) if law.whole else start
    found = {start: float(_evaluate(law, np.array([start]))[0])}
    just_below = law.low - 1 if law.whole else np.nextafter(law.low, -np.inf)
    for direction, end in ((-1, just_below), (1, law.high)):
        step = max(law.spread, abs(start) * 1e-15, 1.0 if law.whole else 0.0)
        tail = found[start] if direction < 0 else 1 - found[start]
        before = np.inf
        while tail > FAR_TAIL and step < _LARGEST:
            x = float(np.clip(start + direction * step, just_below, law.high))
            x = np.floor(x) if law.whole else x
            share = float(law.below(x))
            beyond = share if direction < 0 else 1 - share
            # Far out, a numerical CDF may give up. What is left then stays one cell.
            if _gives_up(before, tail, beyond) and x != end:
                break
            found[x] = share if 0 <= share <= 1 else float(_evaluate(law, np.array([x]))[0])
            if x == end:
                break
            if step * 4 >= _LARGEST and beyond == tail > WOBBLE:
                limit = "0" if direction < 0 else "1"
                raise TargetError(
                    f"the target cannot be evaluated: its CDF tends to {share:g}, not to {limit}"
                )
            before, tail, step = tail, beyond, step * 4
    points = sorted(found)
    return np.array(points), np.array([found[x] for x in points])


def _gives_up(before: float, tail: float, beyond: float) -> bool:
    """From the mass past three points: it is NaN, it grows, or a heavy tail stops dead."""
    if np.isnan(beyond):
        return tail < 0.5
    stops_dead = tail > before / 100 and beyond < tail / 1000
    return tail < _NUMERICAL_TAIL and (stops_dead or not -WOBBLE <= beyond <= tail)


def _is_slow(law: Tabulable, x: Floats) -> bool:
    trial = x[:: max(1, len(x) // 32)]
    started = time.thread_time()
    law.below(trial)
    return time.thread_time() - started > SLOW_SECONDS_A_POINT * 32


def _allowed_mass(left: Floats, right: Floats, cells: int) -> Floats:
    return np.clip(np.minimum(left, 1 - right) / 2, FAR_TAIL, 1 / cells)


def _refine(law: Tabulable, x: Floats, shares: Floats, cells: int) -> tuple[Floats, Floats]:
    """Split every cell that holds too much, until it is small or cannot be split."""
    all_x, all_shares = [x], [shares]
    left, right, below, above = x[:-1], x[1:], shares[:-1], shares[1:]
    while True:
        wanted = (above - below) / _allowed_mass(below, above, cells)
        room = np.maximum(np.spacing(np.maximum(np.abs(left), np.abs(right))), float(law.whole))
        split = (wanted > 1.5) & (right - left > 1.5 * room)
        if not split.any():
            break
        left, right, below, above = left[split], right[split], below[split], above[split]
        pieces = np.minimum(np.rint(wanted[split]), _MOST_PIECES).astype(int)
        parent = np.repeat(np.arange(len(pieces)), pieces)
        piece = np.arange(len(parent)) - (np.cumsum(pieces) - pieces)[parent]
        starts = left[parent] + (right - left)[parent] * (piece / pieces[parent])
        starts = np.floor(starts) if law.whole else starts
        start_shares = below[parent]
        new = starts > left[parent]
        start_shares[new] = _evaluate(law, starts[new])
        all_x.append(starts[new])
        all_shares.append(start_shares[new])
        if sum(map(len, all_x)) > 200 * CELLS:
            raise TargetError("the target cannot be evaluated: its CDF does not rise steadily")
        last = np.cumsum(pieces) - 1
        ends, end_shares = np.roll(starts, -1), np.roll(start_shares, -1)
        ends[last], end_shares[last] = right, above
        left, right, below, above = starts, ends, start_shares, end_shares
    x, first = np.unique(np.concatenate(all_x), return_index=True)
    return x, np.concatenate(all_shares)[first]


def _monotone(x: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """A far tail in which the CDF flickers is left as one cell."""
    rising = np.maximum.accumulate(shares)
    falls = rising - shares > WOBBLE
    lower, upper = falls & (rising < _NUMERICAL_TAIL), falls & (shares > 1 - _NUMERICAL_TAIL)
    if (falls & ~lower & ~upper).any():
        at = int(np.argmax(rising - shares))
        raise TargetError(
            f"the target cannot be evaluated: its CDF falls from {rising[at]:g} to "
            f"{shares[at]:g} at {x[at]:g}, and a CDF never falls"
        )
    least, most = rising[lower].max(initial=-np.inf), shares[upper].min(initial=np.inf)
    kept = (rising > 2 * least) & (rising < 2 * most - 1)
    return x[kept], rising[kept]


def _thin(x: Floats, shares: Floats, cells: int) -> tuple[Floats, Floats]:
    """Drop the points that the search left too close together, but keep the ends of flat parts."""
    first = max(0, int(np.searchsorted(shares, FAR_TAIL, side="right")) - 1)
    last = int(np.searchsorted(shares, 1 - FAR_TAIL))
    x, shares = x[first : last + 1], shares[first : last + 1]
    if len(x) < 3:
        return x, shares
    mass = np.diff(shares)
    progress = np.cumsum(np.minimum(2 * mass / _allowed_mass(shares[:-1], shares[1:], cells), 2))
    moved = np.diff(np.floor(progress), prepend=0) > 0
    flat = mass == 0
    keep = np.ones(len(x), dtype=bool)
    keep[1:-1] = moved[:-1] | (flat[:-1] != flat[1:]) | (mass[1:] > 1.5 / cells)
    return x[keep], shares[keep]
