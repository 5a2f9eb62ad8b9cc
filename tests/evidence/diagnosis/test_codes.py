"""Each code comes first for its own mistake, and is not named for one that only looks like it."""

import re
from pathlib import Path

import pytest

from harness._evidence.diagnosis.codes import CODES
from tests.evidence.diagnosis.judged import codes, judged

E = "-log(U(n))"
NORMAL = "special.ndtri(U(n))"
MVN = "z, L = Z((n, len(mean))), np.linalg.cholesky(cov) ;; mean + "
PICK = "i = rng.choice(len(weights), n, p=weights) ;; "
LCG = "o = [] ;; for _ in range(n): s = s * 48271 % (2**31 - 1); o.append(s / (2**31 - 1)) ;; o"


def half_normal(test="U(k) < exp(-(x - 1) ** 2 / 2)", returned="x, tries"):
    return f"x, tries = until(n, lambda k: (x := -log(U(k)), {test})) ;; {returned}"


TOO_SMALL = half_normal("U(k) < 1.3 * exp(-(x - 1) ** 2 / 2)")
TOO_LARGE = half_normal("U(k) < exp(-(x - 1) ** 2 / 2) / 1.3")
# For each code: the task, a sampler that makes the mistake, and a wrong one that does not.
PAIRS = {
    "reciprocal_parameter": ("exponential", f"{E} * rate", f"{E} * rate * 1.1"),
    "swapped_parameters": ("normal_inversion", f"sd + mean * {NORMAL}", f"sd + sd * {NORMAL}"),
    "ignored_parameter": ("exponential", E, f"{E} / rate**0.1"),
    "complement_probability": ("bernoulli", "1 * (U(n) > p)", "1 * (U(n) > p * 1.1)"),
    "off_by_one": (
        "binomial",
        "(U((n, trials - 1)) < p).sum(1)",
        "(U((n, trials - 2)) < p).sum(1)",
    ),
    "variance_for_sd": (
        "normal_inversion",
        f"mean + sd**2 * {NORMAL}",
        f"mean + 2 * sd * {NORMAL}",  # the same, where sd is 2
    ),
    "shifted": ("exponential", f"{E} / rate + 0.1", f"np.maximum({E} / rate, 0.01)"),
    "scaled": ("exponential", f"{E} / rate * 1.2", f"({E}) ** 1.2 / rate"),
    "wrong_logarithm": ("exponential", "-np.log2(U(n)) / rate", f"{E} / rate * 1.5"),
    "uniforms_for_normals": (
        "student_t",
        "U(n) / sqrt(rng.chisquare(df, n) / df)",
        "abs(Z(n)) / sqrt(rng.chisquare(df, n) / df)",
    ),
    "recycled_mean": (
        "mvn_cholesky",
        MVN + "z @ L.T - mean + np.resize(mean, (len(mean), n)).T",
        MVN + "z @ L.T - mean + mean[::-1]",
    ),
    "rounded_pi": (
        "disk_polar",
        "polar(sqrt(U(n)), 2 * 3.14 * U(n))",
        "polar(sqrt(U(n)), 6.25 * U(n))",
    ),
    "wrong_count": ("exponential", "-log(U(n + 1)) / rate", f"np.append(0, {E}[1:]) / rate"),
    "out_of_support": (
        "exponential",
        f"np.where(U(n) < 0.01, -1, 1) * {E} / rate",
        f"np.where(U(n) < 0.1, 3, 1) * {E} / rate",
    ),
    "dependent_draws": ("exponential", f"np.sort({E}) / rate", f"np.round({E} / rate, 3)"),
    "reused_uniform": ("gamma_sum", f"shape * {E} / rate", f"(shape + 1) * {E} / rate"),
    "constant_draws": ("exponential", "np.full(n, 1 / rate)", "np.full(n, -log(U()) / rate)"),
    "fixed_seed": (
        "exponential",
        "np.random.seed(3) ;; -log(np.random.rand(n)) / rate",
        "-log((np.arange(n) + 0.5) / n) / rate",
    ),
    "seed_misused": (
        "uniform_generator",
        f"s = seed + int(1e6 * random.random()) ;; {LCG}",
        f"s = 7 ;; {LCG}",
    ),
    "library_sampler": (
        "exponential",
        "rng.exponential(1 / rate, n)",
        f"unused = rng.exponential(1 / rate, n) ;; {E} * rate",
    ),
    "forbidden_call": (
        "normal_inversion",
        f"mean + sd * {NORMAL}",
        "mean + sd * np.log(1 / U(n) - 1)",
    ),
    "transposed_factor": ("mvn_cholesky", f"{MVN}z @ L", f"{MVN}z @ L * 1.1"),
    "cov_as_factor": ("mvn_cholesky", f"{MVN}z @ cov", f"{MVN}z @ cov @ L"),
    "correlation_lost": (
        "mvn_cholesky",
        f"{MVN}z * sqrt(np.diag(cov))",
        f"{MVN}z @ np.linalg.cholesky((cov + np.diag(np.diag(cov))) / 2).T",
    ),
    "bound_too_small": ("half_normal_rejection", TOO_SMALL, TOO_LARGE),
    "bound_too_large": ("half_normal_rejection", TOO_LARGE, half_normal(returned="x, tries + n")),
    "rejects_kept": (
        "half_normal_rejection",
        half_normal("U(k) > exp(-(x - 1) ** 2 / 2)"),
        TOO_SMALL,
    ),
    "wrong_ratio": ("half_normal_rejection", half_normal("U(k) < exp(-(x**2) / 2)"), TOO_SMALL),
    "rate_not_measured": (
        "half_normal_rejection",
        half_normal(returned="x, 0.76"),
        half_normal(returned="x, 0.9 * n / tries"),
    ),
    "proposals_miscounted": (
        "half_normal_rejection",
        half_normal(returned="x, tries + n"),
        TOO_LARGE,
    ),
    "wrong_method": ("gamma_rejection", "special.gammaincinv(1.5, U(n))", f"1.5 * {E}"),
    "radius_not_rooted": (
        "disk_polar",
        "polar(U(n), 2 * pi * U(n))",
        "polar(U(n) ** 0.8, 2 * pi * U(n))",
    ),
    "missing_sign": ("normal_rejection", half_normal(), f"{E}"),
    "truncated_tail": ("exponential", f"np.minimum({E}, 4) / rate", f"4 * np.tanh({E} / 4) / rate"),
    "inexact_quantile": ("exponential", f"({E}) ** 1.001 / rate", f"({E}) ** 1.5 / rate"),
    "not_inverted": ("exponential", "1 - exp(-rate * U(n))", "1 - exp(-rate * U(n) ** 2)"),
    "not_rounded": ("geometric", "log(U(n)) / log(1 - p)", "log(U(n)) / log(p)"),
    "not_cumulative": (
        "discrete",
        "values[(U((n, 1)) > probs[:-1]).cumprod(1).sum(1)]",
        "values[np.searchsorted(np.cumsum(probs), U(n) ** 2)]",
    ),
    "components_averaged": (
        "normal_mixture",
        "(means + sds * Z((n, len(means)))) @ weights",
        f"{PICK}means @ weights + sds[i] * Z(n)",
    ),
    "coarse_values": (
        "exponential",
        f"np.round({E} / rate, 2)",
        "-log(np.resize(U(99), n)) / rate",
    ),
    "unfilled_slots": (
        "exponential",
        f"np.append(0, {E}[1:]) / rate",
        f"({E} - 0.1).clip(0) / (rate + 1)",
    ),
    "small_calls_wrong": ("exponential", f"{E} / (1 if n == 1 else rate)", f"{E} / (rate + 1)"),
}
# These are no findings about a sampler's draws.
NOT_THE_JUDGES = {"too_few_draws", "not_graded"}


def judged_for(code, task, body):
    if code == "rounded_pi":
        return judged(task, body, draws=100_000)
    return judged(task, body, forbid=("scipy.special.ndtri",) if code == "forbidden_call" else ())


@pytest.mark.parametrize("code", PAIRS)
def test_it_comes_first_for_its_mistake(code):
    task, mistaken, _ = PAIRS[code]
    assert codes(judged_for(code, task, mistaken))[:1] == [code]


@pytest.mark.parametrize("code", PAIRS)
def test_it_is_not_named_for_a_near_miss(code):
    task, _, near_miss = PAIRS[code]
    result = judged_for(code, task, near_miss)
    assert result.verdict == "fail"
    assert code not in codes(result)


def test_every_code_is_tried():
    """Those of the other kinds of answer are tried beside their own tasks."""
    tests = Path(__file__).parents[2]
    lists = (
        "judging/further/wrong.txt",
        "judging/test_chains_and_estimators.py",
        "test_chain_api.py",
    )
    words = {
        word for name in lists for word in re.findall(r"\w+", (tests / name).read_text("utf-8"))
    }
    assert PAIRS.keys() <= CODES.keys() <= PAIRS.keys() | NOT_THE_JUDGES | words
