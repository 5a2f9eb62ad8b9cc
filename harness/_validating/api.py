"""`harness.check` and `harness.assert_samples`."""

import operator
from itertools import islice
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._calling.local import LocalSampler
from harness._errors import HarnessError
from harness._tasks.model import DEFAULT_TOLERANCE
from harness._validating.defaults import DEFAULTS
from harness._validating.report import Report
from harness._validating.run import DEFAULT_DRAWS, Options, Validation


def check(
    sampler_or_draws: Any,
    target: Any,
    *,
    n: int | None = None,
    seed: int | None = None,
    false_fail_rate: float = 1e-6,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Report:
    """Test a sampler, or a fixed array of draws, against a law.

    A sampler is a function such as `f(n, rng)`, `f(size)` or `f()`. It is asked for `n` draws,
    1,000,000 by default, and for more if something looks suspicious. The target is a scipy.stats
    distribution or its name, a CDF function, a dict of probabilities, a `Density`, or a trusted
    sampler. A sampler whose CDF is within `tolerance` of the target's fails with probability at
    most `false_fail_rate`. A wrong call, or a target that cannot be evaluated, raises HarnessError.
    """
    function = _as_function(sampler_or_draws)
    n = _whole("n", n) if n is not None else DEFAULTS.draws if function else None
    seed = DEFAULTS.seed if seed is None else _whole("seed", seed)
    options = Options(n=n, seed=seed, false_fail_rate=false_fail_rate, tolerance=tolerance)
    validation = Validation(target, options)
    if function:
        result = validation.of_sampler(LocalSampler(function))
        result.repeat = f"harness.check(…, seed={seed}" + (f", n={n})" if n else ")")
    else:
        result = validation.of_draws(_as_array(sampler_or_draws, validation.case.target.columns, n))
    subject = getattr(function, "__name__", "the sampler" if function else "the draws")
    return Report(f"{subject.strip('<>')} against {_name_of(target)}", result, seed)


def assert_samples(
    sampler_or_draws: Any,
    target: Any,
    *,
    n: int | None = None,
    seed: int | None = None,
    false_fail_rate: float = 1e-6,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Report:
    """As `check`, but anything short of a pass raises AssertionError with the whole report."""
    __tracebackhide__ = True
    report = check(
        sampler_or_draws,
        target,
        n=n,
        seed=seed,
        false_fail_rate=false_fail_rate,
        tolerance=tolerance,
    )
    if not report.passed:
        raise AssertionError(repr(report))
    return report


def _whole(name: str, value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    try:
        return operator.index(value)
    except TypeError:
        raise HarnessError(f"{name} must be a whole number, not {value!r}") from None


def _as_function(given: Any) -> Any:
    """A law of scipy's stands for its own sampler."""
    if hasattr(given, "icdf") and hasattr(given, "sample"):
        return lambda n, rng: given.sample(n, rng=rng)
    given = getattr(given, "rvs", given)
    return given if callable(given) else None


def _as_array(given: Any, columns: int, n: int | None) -> Array:
    if isinstance(given, str | bytes) or hasattr(given, "__fspath__"):
        raise HarnessError("give a function or an array; `harness check` reads files of draws")
    if hasattr(given, "__next__"):
        given = list(islice(given, n or DEFAULT_DRAWS))
    if np.ma.is_masked(given):
        raise HarnessError("some of the draws are masked; fill or drop them first")
    try:
        values = np.asarray(given)
        if values.dtype.kind == "O" or (values.dtype.kind == "f" and values.dtype.itemsize > 8):
            values = values.astype(float)
    except (TypeError, ValueError) as error:
        raise HarnessError(f"the draws are not an array of numbers: {error}") from None
    if values.dtype.kind not in "biuf":
        raise HarnessError(f"the draws must be real numbers, not {values.dtype.name}")
    if columns == 1 and values.ndim > 1 and values.size == max(values.shape):
        values = values.reshape(-1)
    if values.ndim == 2 and values.shape[0] == columns != values.shape[1]:
        values = values.T
    if values.shape[1:] != ((columns,) if columns > 1 else ()) or not values.ndim:
        expected = f"(n, {columns})" if columns > 1 else "(n,)"
        raise HarnessError(f"the draws have shape {values.shape}, and this target needs {expected}")
    return values


def _name_of(target: Any) -> str:
    if isinstance(target, str):
        return target
    if hasattr(target, "dist") and hasattr(target, "kwds"):
        arguments = [*map(str, target.args), *(f"{k}={v}" for k, v in target.kwds.items())]
        return f"{target.dist.name}({', '.join(arguments)})"
    if hasattr(target, "icdf"):
        return str(target)
    name = getattr(target, "__name__", type(target).__name__)
    return {"dict": "a table", "<lambda>": "a function"}.get(name, name.removesuffix("_frozen"))
