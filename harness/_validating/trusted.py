"""A second sampler as the target."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._errors import TargetError
from harness._judging.plan import derived_seed
from harness._sampling import Request, SamplerFailure
from harness._targets import deadline
from harness._targets.law import Law
from harness._targets.table import CELLS, Table, edges_around
from harness._targets.target import Target, View, column
from harness._validating.local import LocalSampler
from harness._validating.local.seeding import seeded

_SAMPLERS_PARAMETERS = {"size", "rng", "random_state", "seed"}
_NAMES_OF_A_POINT = ("x", "t", "q", "z", "y")
# A first sample only places the cells. It is never compared with anything.
_PILOT_DRAWS = 100_000
_MOST_COLUMNS = 64
_MOST_VIEWS = 8
_CELLS = CELLS // 4
_MOST_ATOMS = 200
# Its remainders show a fault in the last bits, or in the last decimal digit.
_MODULUS = 120
_FEWEST_TO_TELL_A_SEED = 1000


def is_sampler(given: Any) -> bool:
    """A CDF gives the same single number each time that it is called with one."""
    if not callable(given) or hasattr(given, "cdf") or isinstance(given, np.ufunc):
        return False
    if isinstance(getattr(given, "__self__", None), np.random.Generator | np.random.RandomState):
        return True
    try:
        parameters = inspect.signature(given).parameters
    except (TypeError, ValueError):
        return False
    if not parameters or _SAMPLERS_PARAMETERS & set(parameters):
        return True
    if next(iter(parameters)) in _NAMES_OF_A_POINT:
        return False
    return deadline.in_thread(lambda: _varies(given), "function")


def _varies(given: Callable[..., Any]) -> bool:
    try:
        with seeded(0), np.errstate(all="ignore"):
            first, second = given(3), given(3)
        return np.size(first) > 1 or bool(first != second and first == first)
    except Exception:  # whichever it is, the error is reported when it is used
        return False


class Trusted:
    def __init__(self, function: Callable[..., Any], seed: int, draws: int) -> None:
        self._sampler = LocalSampler(function)
        self._columns = self._find_columns()
        pilot = self(min(max(draws, 1000), _PILOT_DRAWS), derived_seed(seed, "pilot"))
        self._require_fresh_draws(pilot)
        self.target = Target(views=tuple(_views(pilot)), columns=self._columns)

    def _require_fresh_draws(self, pilot: Array) -> None:
        first, second = (self(_FEWEST_TO_TELL_A_SEED, seed) for seed in (1, 2))
        # A law that is nearly constant repeats itself by chance.
        varied = np.mean(pilot != np.median(pilot, axis=0)) > 0.05
        if varied and np.array_equal(first, second):
            raise TargetError(
                "the trusted sampler gives the same draws on every call; set no seed inside it"
            )

    def _find_columns(self) -> int:
        for columns in range(1, _MOST_COLUMNS + 1):
            try:
                self._sampler.draw(Request(arguments={}, sizes=(67,), seed=0, columns=columns))
            except SamplerFailure as failure:
                if failure.kind == "shape":
                    continue
            return columns
        return 1

    def __call__(self, n: int, seed: int) -> Array:
        request = Request(arguments={}, sizes=(n,), seed=seed, columns=self._columns)
        try:
            values = self._sampler.draw(request).values
        except SamplerFailure as failure:
            raise TargetError(f"the trusted sampler cannot be used. {failure}") from failure
        if len(values) != n:
            raise TargetError(f"the trusted sampler gave {len(values):,} draws for n = {n:,}")
        if not np.isfinite(values).all():
            raise TargetError("the trusted sampler gave values that are not finite")
        return values


def _views(pilot: Array) -> list[View]:
    if pilot.ndim == 1:
        return [View("", _empirical(pilot)), *_last_digits(pilot)]
    centre = np.median(pilot, axis=0)
    spread = np.abs(pilot - centre).mean(axis=0) + 1e-300
    projections = {f"coordinate {i + 1}": column(i) for i in range(pilot.shape[1])}
    serial = list(projections)[:_MOST_VIEWS]

    def joint(combine: Callable[[Array], Array]) -> Callable[[Array], Array]:
        # Rounded, or a sum that is constant in theory would compare two samplers' last bits.
        return lambda rows: combine((rows - centre) / spread).round(5)

    for i in range(1, len(serial)):
        pair = f"of coordinates {i} and {i + 1}"
        projections[f"sum {pair}"] = joint(lambda z, i=i: z[:, i - 1] + z[:, i])  # type: ignore[misc]
        projections[f"product {pair}"] = joint(lambda z, i=i: z[:, i - 1] * z[:, i])  # type: ignore[misc]
    projections["distance from the centre"] = joint(lambda z: (z * z).sum(axis=1))
    return [
        View(name, _empirical(project(pilot)), project, serial=name in serial)
        for name, project in projections.items()
    ]


def _last_digits(pilot: Array) -> list[View]:
    """For whole numbers that are too many, or too large, to have a cell each."""
    whole = pilot.dtype.kind != "f" or (
        (pilot == np.rint(pilot)).all() and np.abs(pilot).max() < 2.0**24
    )
    few = len(np.unique(pilot)) <= _MOST_ATOMS and np.abs(pilot.astype(float)).max() < 2.0**48
    if not whole or few:
        return []
    name = f"remainder after dividing by {_MODULUS}"
    return [View(name, _empirical(pilot % _MODULUS), lambda draws: draws % _MODULUS, serial=False)]


def _empirical(values: Array) -> Law:
    """Cells of about equal mass, and one on its own for each value that comes often."""
    ordered = np.sort(values).astype(float)
    distinct, counts = np.unique(ordered, return_counts=True)
    shares = counts.cumsum()[:-1] / len(values)
    far = 2.0 ** np.arange(np.log2(len(values) / CELLS * 4)) / len(values)
    wanted = np.concatenate([far, 1 - far, np.arange(1, _CELLS) / _CELLS])
    edges = (distinct[:-1] + np.diff(distinct) / 2)[
        np.unique(shares.searchsorted(wanted).clip(0, len(shares) - 1))[: len(shares)]
    ]
    few = len(distinct) <= _MOST_ATOMS
    atoms = distinct if few else distinct[counts > max(len(values) / _MOST_ATOMS, 1)]
    if len(atoms):
        scale = float(np.diff(np.quantile(ordered, [0.1, 0.9]))[0]) or 1.0
        around = edges_around(atoms, scale)
        edges = around if few else np.union1d(edges, around)
    table = Table(edges, ordered.searchsorted(edges, side="right") / len(values), _CELLS)
    return Law(lambda x: np.interp(x, table.edges, table.cdf, left=0, right=1), ready_table=table)
