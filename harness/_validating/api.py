"""`harness.check` and `harness.assert_samples`."""

import operator
from contextlib import suppress
from functools import partial
from itertools import islice
from numbers import Real
from textwrap import shorten
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._errors import HarnessError
from harness._results import TaskResult
from harness._sampling import SamplerFailure
from harness._tasks.model import DEFAULT_TOLERANCE
from harness._validating.defaults import DEFAULTS
from harness._validating.local import LocalSampler
from harness._validating.local.libraries import as_function
from harness._validating.report import Report
from harness._validating.rows import Translator
from harness._validating.run import Options, Validation
from harness._validating.trusted import is_sampler
from harness._validating.wrapped import Wrapped, if_a_chain

_WIDEST_ARGUMENTS = 70


def check(
    sampler_or_draws: Any,
    target: Any,
    *,
    n: int | None = None,
    seed: int | np.random.Generator | None = None,
    false_fail_rate: float = 1e-6,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Report:
    """Test a sampler, or a fixed array of draws, against a law.

    A sampler is a function such as `f(n, rng)`, `f(size)` or `f()`. It is asked for `n` draws,
    1,000,000 by default, and for more if something looks suspicious. The target is a scipy.stats
    distribution or its name, one of torch or numpyro, a CDF function, a dict of probabilities, a
    `Density`, or a trusted sampler. A sampler within `tolerance` of the target (in its CDF, or in
    total variation for a discrete law) fails with probability at most `false_fail_rate`. `seed` is
    0 unless given; a Generator is asked for one. A wrong call, or a target that cannot be
    evaluated, raises HarnessError. `Chain`, `Weighted` and `Estimator` mark what is not
    independent draws.
    """
    if isinstance(sampler_or_draws, Wrapped):
        n, seed = None if n is None else _whole("n", n), _seed(seed)
        options = Options(n=n, seed=seed, false_fail_rate=false_fail_rate, tolerance=tolerance)
        return _of_wrapped(sampler_or_draws, target, options)
    function = as_function(sampler_or_draws)
    n = _whole("n", n) if n is not None else DEFAULTS.draws if function else None
    seed = _seed(seed)
    options = Options(n=n, seed=seed, false_fail_rate=false_fail_rate, tolerance=tolerance)
    validation = Validation(target, options)
    if function:
        result = validation.of_sampler(LocalSampler(function))
    else:
        result = _of_draws(sampler_or_draws, validation, n)
    # A trusted sampler needs the seed even where the draws are fixed.
    if validation.repeatable and (function or is_sampler(target)):
        result.repeat = f"harness.check(…, seed={seed}" + (f", n={n})" if n else ")")
    result.notes += if_a_chain(result, "harness.Chain(…)")
    subject = _name_of(sampler_or_draws, "the sampler") if function else "the draws"
    return Report(
        f"{subject} against {_name_of(target, 'a function')}", result, seed, validation.cause
    )


def assert_samples(
    sampler_or_draws: Any,
    target: Any,
    *,
    n: int | None = None,
    seed: int | np.random.Generator | None = None,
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
        raise AssertionError(repr(report)) from report._cause
    return report


def _of_wrapped(wrapped: Wrapped, target: Any, options: Options) -> Report:
    result, subject = wrapped._judged(target, options), f"the {wrapped.what}"
    if callable(wrapped.given):
        subject = _name_of(wrapped.given, subject)
        n = f", n={options.n}" if options.n else ""
        result.repeat = f"harness.check(…, seed={options.seed}{n})"
    against = f"{target:.10g}" if isinstance(target, Real) else _name_of(target, "a function")
    return Report(f"{subject} against {against}", result, options.seed, wrapped.cause)


def _seed(given: Any) -> int:
    if isinstance(given, np.random.Generator):
        return int(given.integers(2**32))
    return DEFAULTS.seed if given is None else _whole("seed", given)


def _whole(name: str, value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    try:
        return operator.index(value)
    except TypeError:
        raise HarnessError(f"{name} must be a whole number, not {value!r}") from None


def _of_draws(given: Any, validation: Validation, n: int | None) -> TaskResult:
    if isinstance(given, str | bytes) or hasattr(given, "__fspath__"):
        raise HarnessError("give a function or an array; `harness check` reads files of draws")
    if hasattr(given, "__next__"):
        given = list(islice(given, n or validation.draws))
    if np.ma.is_masked(given):
        raise HarnessError("some of the draws are masked; fill or drop them first")
    translator = Translator(validation.target.form)
    try:
        values = _as_array(translator(given), validation.columns)
    except SamplerFailure as failure:
        raise HarnessError(failure.message) from None
    result = validation.of_draws(values, None, translator.half_type)
    result.notes += translator.notes()
    return result


def _as_array(given: Any, columns: int) -> Array:
    try:
        values = _with_every_bit(given)
        if values.dtype.kind == "O" or (values.dtype.kind == "f" and values.dtype.itemsize > 8):
            values = values.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise HarnessError(f"the draws are not an array of numbers: {error}") from None
    if values.dtype.kind not in "biuf":
        raise HarnessError(
            f"for this target the draws must be real numbers, not {values.dtype.name}"
        )
    if columns == 1 and values.ndim > 1 and values.size == max(values.shape):
        values = values.reshape(-1)
    if values.ndim == 2 and values.shape[0] == columns != values.shape[1]:
        values = values.T
    if values.shape[1:] != ((columns,) if columns > 1 else ()) or not values.ndim:
        expected = f"(n, {columns})" if columns > 1 else "(n,)"
        raise HarnessError(f"the draws have shape {values.shape}, and this target needs {expected}")
    return values


def _with_every_bit(given: Any) -> Array:
    """numpy makes floats of a list whose whole numbers lie on both sides of 2**63."""
    values = np.asarray(given)
    listed = given.tolist() if getattr(given, "dtype", None) == np.dtype(object) else given
    whole = isinstance(listed, list | tuple) and values.dtype.kind in "fO"
    if whole and all(isinstance(value, int | np.integer) for value in listed):
        for kind in (np.int64, np.uint64):
            with suppress(OverflowError):
                return np.array([int(value) for value in listed], dtype=kind)
    return values


def _name_of(given: Any, unnamed: str) -> str:
    if isinstance(given, str):
        return given
    if isinstance(given, partial):
        return _as_call(_name_of(given.func, unnamed), given.args, given.keywords)
    if hasattr(given, "dist") and hasattr(given, "kwds"):
        return _as_call(given.dist.name, given.args, given.kwds)
    if hasattr(given, "icdf") and not isinstance(given, type):
        return shorten(str(given), 2 * _WIDEST_ARGUMENTS, placeholder=" …")
    if hasattr(given, "items") or isinstance(given, list | tuple | np.ndarray):
        return "a table"
    if getattr(given, "__name__", "") in ("rvs", "cdf") and hasattr(given, "__self__"):
        return f"{_name_of(given.__self__, unnamed)}.{given.__name__}"
    name = getattr(given, "__name__", type(given).__name__)
    name = name.removesuffix("_frozen").removesuffix("_gen")
    return {"<lambda>": unnamed, "Density": "a density"}.get(name, name)


def _as_call(name: str, args: tuple[Any, ...], keywords: dict[str, Any]) -> str:
    shown = [*map(str, args), *(f"{key}={value}" for key, value in keywords.items())]
    return f"{name}({shorten(', '.join(shown), _WIDEST_ARGUMENTS, placeholder=' …')})"
