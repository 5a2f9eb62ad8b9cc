"""A second sampler as the target."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._calling.local import LocalSampler
from harness._calling.local.seeding import seeded
from harness._errors import TargetError
from harness._judging.plan import derived_seed
from harness._sampling import Request, SamplerFailure
from harness._targets import closed_forms
from harness._targets.law import Law
from harness._targets.table import CELLS, Table
from harness._targets.target import Target, View, column

_SAMPLERS_PARAMETERS = {"size", "rng", "random_state", "seed"}
# A first sample only places the cells. It is never compared with anything.
_PILOT_DRAWS = 100_000
_MOST_COLUMNS = 64
_MOST_VIEWS = 8
_MOST_ATOMS = 200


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
    # A first parameter with a point's name is not tried: a broken CDF might hang.
    if next(iter(parameters)) in ("x", "t", "q", "z", "y"):
        return False
    try:
        with seeded(0), np.errstate(all="ignore"):
            first, second = given(3), given(3)
    except Exception:  # whichever it is, the error is reported when it is used
        return False
    return not np.isscalar(first) and np.shape(first) != () or bool(first != second)


class Trusted:
    def __init__(self, function: Callable[..., Any], seed: int, draws: int) -> None:
        self._sampler = LocalSampler(function)
        self._columns = self._find_columns()
        pilot = self(min(max(draws, 1000), _PILOT_DRAWS), derived_seed(seed, "pilot"))
        self.target = Target(views=tuple(_views(pilot)), columns=self._columns)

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
        return [View("", _empirical(pilot))]
    centre = np.median(pilot, axis=0)
    spread = np.abs(pilot - centre).mean(axis=0) + 1e-300
    shown = range(min(pilot.shape[1], _MOST_VIEWS))
    projections = {f"coordinate {i + 1}": column(i) for i in shown}

    def joint(combine: Callable[[Array], Array]) -> Callable[[Array], Array]:
        # Rounded, or a sum that is constant in theory would compare two samplers' last bits.
        return lambda rows: combine((rows - centre) / spread).round(5)

    for i in shown[1:]:
        pair = f"of coordinates {i} and {i + 1}"
        projections[f"sum {pair}"] = joint(lambda z, i=i: z[:, i - 1] + z[:, i])  # type: ignore[misc]
        projections[f"product {pair}"] = joint(lambda z, i=i: z[:, i - 1] * z[:, i])  # type: ignore[misc]
    projections["distance from the centre"] = joint(lambda z: (z * z).sum(axis=1))
    return [
        View(name, _empirical(project(pilot)), project, serial=name.startswith("coordinate"))
        for name, project in projections.items()
    ]


def _empirical(values: Array) -> Law:
    distinct, counts = np.unique(values.astype(float), return_counts=True)
    if len(distinct) <= _MOST_ATOMS:
        return closed_forms.finite(distinct.tolist(), (counts / counts.sum()).tolist())
    shares = counts.cumsum()[:-1] / len(values)
    far = 2.0 ** np.arange(np.log2(len(values) / CELLS * 4)) / len(values)
    wanted = np.concatenate([far, 1 - far, np.arange(1, CELLS // 4) / (CELLS // 4)])
    chosen = np.unique(shares.searchsorted(wanted).clip(0, len(shares) - 1))
    table = Table((distinct[chosen] + distinct[chosen + 1]) / 2, shares[chosen], CELLS // 4)
    return Law(lambda x: np.interp(x, table.edges, table.cdf), ready_table=table)
