"""The usual slips in a Poisson process and in Brownian motion, and the paths that each gives."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from harness._evidence.diagnosis.path_fit import Slip, fit
from harness._evidence.seen import FITS, Cells
from harness._targets import closed_forms
from harness._targets.processes.arrivals import Arrivals, poisson_process
from harness._targets.processes.base import Paths, Process
from harness._targets.processes.brownian import Brownian

Fit = Callable[[Any, Paths], float]


def right_but_for_length(process: Process, paths: Paths) -> bool:
    """Where the law of a step does not depend on their number, or goes by the number there are."""
    return bool(paths.lengths.min()) and any(
        fit(process, replace(paths, asked=paths.lengths - extra)) > FITS for extra in (0, 1)
    )


def _uniform(shares: Any) -> float:
    return (
        Cells(np.sort(shares)).against(closed_forms.STANDARD_UNIFORM).p if len(shares) > 60 else 0
    )


def _past_horizon(process: Arrivals, paths: Paths) -> float:
    late = paths.values > process.horizon
    at_end = paths.is_last & (paths.values == process.horizon)
    if paths.count(late).max() > 1:
        return 0.0
    return fit(process, paths.keeping(~late & ~at_end))


def _whole_batch_kept(process: Arrivals, paths: Paths) -> float:
    return fit(process, paths.keeping(paths.values <= process.horizon))


def _fixed_count(process: Arrivals, paths: Paths) -> float:
    """Sorted uniforms, or exponential gaps, or such gaps cut at the horizon."""
    counts, most = paths.lengths, int(paths.lengths.max())
    if np.ptp(counts):
        poisson = closed_forms.poisson(process.mean)
        capped = replace(poisson, high=most)
        often = (1 - poisson.below(most)) * len(counts) > 5
        return Cells(np.sort(counts)).against(capped).p if often else 0.0
    times = paths.with_values(process.expected(paths.values))
    gaps = -np.expm1(times.before(0.0) - times.values)
    return max(_uniform(gaps), _uniform(times.values / process.mean)) if most else 1.0


def _from_zero(process: Arrivals, paths: Paths) -> float:
    return fit(process, paths.keeping(paths.place > 0)) if (paths.first() == 0).all() else 0.0


def _from_zero_and_past(process: Arrivals, paths: Paths) -> float:
    return _past_horizon(process, paths.keeping(paths.values != 0))


def _one_short(process: Arrivals, paths: Paths) -> float:
    short = closed_forms.poisson(process.mean)
    law = replace(short, cdf=lambda k: short.below(k + 1))
    return Cells(np.sort(paths.lengths)).against(law).p


def _at_rate(rate: Callable[[Arrivals, Any], Any], thinning: bool) -> Fit:
    def tried(process: Arrivals, paths: Paths) -> float:
        if thinning != (process.bound is not None):
            return 0.0
        return fit(process.at_rate(lambda t: rate(process, t)), paths)

    return tried


def _on_unit_interval(process: Arrivals, paths: Paths) -> float:
    stretched = fit(process, paths.with_values(paths.values * process.horizon))
    return max(stretched, fit(poisson_process(float(process.rate(0.0)) or 1.0, 1.0), paths))


_PAST = (
    "Without {}, the paths are right. Test each new time against the horizon before you keep it."
)
OF_ARRIVALS = (
    Slip("past_horizon", _PAST.format("the arrival that passes the horizon"), _past_horizon),
    Slip("past_horizon", _PAST.format("the arrivals past the horizon"), _whole_batch_kept),
    Slip(
        "fixed_count",
        "The number of arrivals is probably fixed in advance. It is random: keep adding gaps until "
        "the horizon is passed, or draw the count from a Poisson law.",
        _fixed_count,
        one_case_tells=True,
    ),
    Slip(
        "off_by_one",
        "Without the leading 0, the paths are right. The process starts at 0, but no arrival does.",
        _from_zero,
    ),
    Slip("past_horizon", _PAST.format("the leading 0 and that last arrival"), _from_zero_and_past),
    Slip(
        "not_sorted",
        "Once sorted, the times are right. Arrival times increase: sort them.",
        lambda process, paths: fit(process, paths.sorted()),
    ),
    Slip(
        "not_accumulated",
        "These are the gaps between arrivals. The times are their cumulative sums.",
        lambda process, paths: fit(process, paths.summed()),
    ),
    Slip(
        "off_by_one",
        "Each path has one arrival too few. Check whether the first or the last is dropped.",
        _one_short,
    ),
    Slip(
        "reciprocal_parameter",
        "They fit a process with 1/rate in place of rate, so `rate` is probably being used as the "
        "mean gap.",
        _at_rate(lambda process, t: 1 / process.rate(t), thinning=False),
    ),
    Slip(
        "ignored_parameter",
        "They fit a process of rate 1, so `rate` probably never reaches your formula.",
        _at_rate(lambda process, t: 1 + 0 * t, thinning=False),
    ),
    Slip(
        "ignored_parameter",
        "The count has mean rate, not rate·horizon, so `horizon` is probably missing from it.",
        _at_rate(lambda process, t: process.rate(t) / process.horizon, thinning=False),
    ),
    Slip(
        "ignored_parameter",
        "The times lie in (0, 1), so `horizon` probably never reaches them.",
        _on_unit_interval,
    ),
    Slip(
        "rejects_kept",
        "They fit the process of rate `bound`, so nothing is thinned. Keep an arrival at t only "
        "with probability intensity(t)/bound.",
        _at_rate(lambda process, t: process.bound + 0 * t, thinning=True),
    ),
    Slip(
        "wrong_ratio",
        "They fit the rate bound − intensity(t), so the test is probably the wrong way round: it "
        "keeps the arrivals that it should drop.",
        _at_rate(lambda process, t: process.bound - process.rate(t), thinning=True),
    ),
    Slip(
        "wrong_ratio",
        "They fit an arrival kept with probability intensity(t). Divide that by `bound`.",
        _at_rate(lambda process, t: process.bound * np.minimum(process.rate(t), 1), thinning=True),
    ),
    Slip(
        "reciprocal_parameter",
        "They fit proposals at the rate 1/bound, so `bound` is probably used as the mean gap.",
        _at_rate(lambda process, t: process.rate(t) / (process.bound or 1) ** 2, thinning=True),
    ),
)


def _with_sd(sd: Callable[[float, Any, Any], Any]) -> Fit:
    """`sd` takes sigma, dt and the number of steps."""

    def tried(process: Brownian, paths: Paths) -> float:
        wrong = replace(process, sd=lambda n: sd(process.sigma, process.horizon / n, n))
        return fit(wrong, paths)

    return tried


def _each_on_its_own(process: Brownian, paths: Paths) -> float:
    paths = process.after_zero(paths)
    sds = process.right_sd(paths.lengths)[paths.owner] * np.sqrt(paths.place + 1)
    return fit(process, paths.with_values(paths.values * sds[0] / sds).summed()) if len(sds) else 0


def _by_some_factor(process: Brownian, paths: Paths) -> float:
    steps = process.after_zero(paths)
    if process.fault(paths) or not (sd := float(process.increments(steps).std())):
        return 0.0
    return fit(replace(process, sd=lambda n: sd), paths)


def _sd_slip(code: str, sd: str, cause: str, formula: Callable[[float, Any, Any], Any]) -> Slip:
    return Slip(
        code, f"They fit increments with standard deviation {sd}. {cause}", _with_sd(formula)
    )


_ROOT = "Their variance is sigma²·dt, so their standard deviation needs the square root, √dt."
_SIGMA = "A variance and a standard deviation are probably mixed up."
_DT = "There are n steps between the n + 1 points, so dt = horizon/n."
OF_BROWNIAN_MOTION = (
    _sd_slip("variance_for_sd", "sigma·dt: dt for √dt", _ROOT, lambda s, dt, n: s * dt),
    _sd_slip("variance_for_sd", "sigma²·dt, their variance", _ROOT, lambda s, dt, n: s * s * dt),
    _sd_slip("variance_for_sd", "sigma²·√dt", _SIGMA, lambda s, dt, n: s * s * dt**0.5),
    _sd_slip("variance_for_sd", "√(sigma·dt)", _SIGMA, lambda s, dt, n: (s * dt) ** 0.5),
    _sd_slip("ignored_parameter", "√dt", "`sigma` is missing.", lambda s, dt, n: dt**0.5),
    _sd_slip("ignored_parameter", "sigma", "The factor √dt is missing.", lambda s, dt, n: s),
    _sd_slip("ignored_parameter", "sigma/√n", "`horizon` is missing.", lambda s, dt, n: s / n**0.5),
    _sd_slip(
        "ignored_parameter",
        "sigma·√horizon",
        "Divide the horizon by n.",
        lambda s, dt, n: s * (dt * n) ** 0.5,
    ),
    _sd_slip(
        "off_by_one",
        "sigma·√dt for a dt that is too small, so the path stops one step short of the horizon",
        _DT,
        lambda s, dt, n: s * (dt * n / (n + 1)) ** 0.5,
    ),
    _sd_slip(
        "off_by_one",
        "sigma·√dt for a dt that is too large, so the path runs one step past the horizon",
        _DT,
        lambda s, dt, n: s * (dt * n / (n - 1)) ** 0.5,
    ),
    Slip(
        "not_accumulated",
        "These are the increments. The path is their cumulative sum.",
        lambda process, paths: fit(process, paths.summed()),
    ),
    Slip(
        "not_accumulated",
        "Each value has the right law, but is drawn afresh. Add an increment to the one before.",
        _each_on_its_own,
    ),
    Slip(
        "scaled",
        "The increments are independent normals of the wrong size. Check the factor sigma·√dt.",
        _by_some_factor,
    ),
)
