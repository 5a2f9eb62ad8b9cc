"""A second sampler as the target."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._errors import TargetError
from harness._judging.plan import derived_seed
from harness._sampling import Request, Sampler, SamplerFailure
from harness._targets import deadline
from harness._targets.forms import Form
from harness._targets.target import Target
from harness._validating.empirical import views_of
from harness._validating.local import LocalSampler
from harness._validating.local.libraries import as_function
from harness._validating.local.planning import KEYS
from harness._validating.local.seeding import seeded

_SAMPLERS_PARAMETERS = {"size", "rng", "random_state", "seed", "generator", "sample_shape", *KEYS}
_NAMES_OF_A_POINT = ("x", "t", "q", "z", "y")
# A first sample only places the cells. It is never compared with anything.
_PILOT_DRAWS = 100_000
_PILOT_VALUES = 4_000_000
_MOST_COLUMNS = 256
# A prime above the limit, so that the axis of the draws can be told from any other.
_PROBE = 263
_FEWEST_TO_TELL_A_SEED = 1000


def is_sampler(given: Any) -> bool:
    """A CDF gives the same single number each time that it is called with one."""
    if hasattr(given, "draw") and hasattr(given, "seconds_left"):
        return True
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
    def __init__(self, given: Any, seed: int, draws: int) -> None:
        """`given` is a function, or a Sampler that has been opened."""
        function = as_function(given)
        self._sampler: Sampler = LocalSampler(function) if function else given
        try:
            self._own_size = self._sampler.start().own_size
            form, self._columns = self._find_form()
            most = min(_PILOT_DRAWS, _PILOT_VALUES // self._columns)
            pilot = self(min(max(draws, 1000), most), derived_seed(seed, "pilot"))
            self._require_fresh_draws(pilot)
        except SamplerFailure as failure:
            self.close()
            raise TargetError(f"the trusted sampler cannot be used. {failure}") from failure
        self.target = Target(views=tuple(views_of(pilot, form)), columns=self._columns, form=form)

    @property
    def half_type(self) -> str:
        return self._sampler.translator.half_type if isinstance(self._sampler, LocalSampler) else ""

    def close(self) -> None:
        self._sampler.close()

    def _require_fresh_draws(self, pilot: Array) -> None:
        first, second = (self(_FEWEST_TO_TELL_A_SEED, seed) for seed in (1, 2))
        # A law that is nearly constant repeats itself by chance.
        varied = np.mean(pilot != np.median(pilot, axis=0)) > 0.05
        if varied and np.array_equal(first, second):
            raise TargetError(
                "the trusted sampler gives the same draws on every call; set no seed inside it"
            )

    def _find_form(self) -> tuple[Form, int]:
        form = self._peek()
        if form.columns > _MOST_COLUMNS:
            raise TargetError(
                f"a draw of the trusted sampler is {form.columns:,} numbers, and the limit is "
                f"{_MOST_COLUMNS} columns; compare a part of each draw, or some summaries of it"
            )
        if form != Form() and isinstance(self._sampler, LocalSampler):
            self._sampler.expect(form, form.columns)
            return form, form.columns
        failures = []
        for columns in range(1, _MOST_COLUMNS + 1):
            try:
                self._sampler.draw(Request(arguments={}, sizes=(_PROBE,), seed=0, columns=columns))
            except SamplerFailure as failure:
                if failure.kind != "shape":
                    raise
                failures.append(failure)
            else:
                return Form((columns,) * (columns > 1)), columns
        raise TargetError(
            f"the trusted sampler's result is not draws of up to {_MOST_COLUMNS} columns, which is "
            f"the limit. Read as one column: {failures[0]}"
        )

    def _peek(self) -> Form:
        """The form of a draw, where the result of a Python function shows it plainly."""
        if not isinstance(self._sampler, LocalSampler):
            return Form()
        translator = self._sampler.translator
        translator.peeking = True
        with suppress(SamplerFailure):  # it was read as one column, which it need not be
            self._sampler.draw(Request(arguments={}, sizes=(_PROBE,), seed=0))
        result, translator.peeking = translator.last, False
        try:
            array = np.asarray(result)
        except ValueError:
            return Form()
        shape, is_complex = array.shape, array.dtype.kind == "c"
        if self._sampler.one_at_a_time:  # a square is one draw, and anything else a batch
            shape = shape if len(shape) == 2 and shape[0] == shape[1] else shape[1:]
        else:
            shape = shape[1:] if shape[:1] == (_PROBE,) else shape[:-1] * (shape[-1:] == (_PROBE,))
        return Form(shape if math.prod(shape) > 1 else (), is_complex)

    def _drawn(self, n: int, seed: int) -> Array:
        """A script's variable has a size of its own, so it is rerun until there are enough."""
        parts: list[Array] = []
        while not parts or (self._own_size and 0 < sum(map(len, parts)) < n):
            request = Request(arguments={}, sizes=(n,), seed=seed, columns=self._columns)
            parts.append(self._sampler.draw(request).values)
            seed = derived_seed(seed)
        return np.concatenate(parts)[:n] if self._own_size else parts[0]

    def __call__(self, n: int, seed: int) -> Array:
        try:
            values = self._drawn(n, seed)
        except SamplerFailure as failure:
            raise TargetError(f"the trusted sampler cannot be used. {failure}") from failure
        if len(values) != n:
            raise TargetError(f"the trusted sampler gave {len(values):,} draws for n = {n:,}")
        if not np.isfinite(values).all():
            raise TargetError("the trusted sampler gave values that are not finite")
        return values
