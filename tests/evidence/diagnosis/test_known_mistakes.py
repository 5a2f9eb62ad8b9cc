"""Mistakes of public homework and misprints of lecture notes, at a task's own number of draws.

Those that show in fewer draws are in wrong_samplers.txt.
"""

import pytest

from harness._tasks.catalogue import CATALOGUE
from tests.evidence.diagnosis.judged import codes, judged, said

RATIONAL = """
    P = [{last}, -0.0204231210245, -0.342242088547, -1, -0.322232431088]
    Q = [0.0038560700634, 0.10353775285, 0.531103462366, 0.588581570495, 0.099348462606]
    u = U(n)
    y = sqrt(-2 * log(np.minimum(u, 1 - u)))
    mean + sd * np.sign(u - 0.5) * (y + np.polyval(P, y) / np.polyval(Q, y))
"""
PRODUCTS = """
    counts, product = np.zeros(n, dtype=int), U(n)
    while (running := product > exp(-rate)).any():
        counts += running
        product = product * U(n)
    counts
"""
RATIO = (
    "until(n, lambda k: (x := rng.uniform(v_min, v_max, k) / (u := {} * U(k)), {} <= kernel(x)))"
)
SEEN = {
    "the CDF for the quantile": ("logistic", "1 / (1 + exp(-(U(n) - loc) / scale))"),
    "another proposal than the ratio's": (
        "gamma_rejection",
        "until(n, lambda k: (x := -log(U(k)), U(k) < sqrt(2 * np.e * x / 3) * exp(-x / 3)))",
    ),
    "M too small": (
        "half_normal_rejection",
        "until(n, lambda k: (x := -log(U(k)), U(k) * 1.26 * exp(-x) < 2 * bell(x)))",
    ),
    "no test of the support": (
        "ratio_of_uniforms",
        RATIO.format("u_max", "u * u").replace("v_min,", "-v_max,").replace("l(x)", "l(abs(x))"),
    ),
    "a small box": ("ratio_of_uniforms", RATIO.format("0.9 * u_max", "u * u")),
    "a seed inside": (
        "uniform",
        "random.seed(1) ;; [low + (high - low) * random.random() for _ in range(n)]",
    ),
    "twelve uniforms": ("normal_inversion", "mean + sd * (U((n, 12)).sum(axis=1) - 6)"),
}
MISPRINTS = {
    "a coefficient's sign": (
        "normal_inversion",
        RATIONAL.format(last=0.0000453642210148),
        "inexact_quantile",
    ),
    "radius U": ("disk_polar", "polar(U(n), 2 * pi * U(n))", "radius_not_rooted"),
    "angles recycled": (
        "disk_polar",
        "polar(sqrt(U(n)), np.resize(2 * pi * U(1000), n))",
        "dependent_draws",
    ),
}


def in_full(task, body):
    return judged(task, body, draws=CATALOGUE[task].draws)


@pytest.mark.parametrize("mistake", SEEN)
def test_a_mistake_seen_in_homework_fails(mistake):
    assert in_full(*SEEN[mistake]).verdict == "fail"


@pytest.mark.parametrize("misprint", MISPRINTS)
def test_a_misprint_fails_and_is_named(misprint):
    task, body, code = MISPRINTS[misprint]
    assert codes(in_full(task, body))[:1] == [code]


def test_the_right_coefficient_passes():
    assert in_full("normal_inversion", RATIONAL.format(last=-0.0000453642210148)).verdict == "pass"


def test_the_product_of_uniforms_is_right_until_it_underflows():
    assert judged("poisson", PRODUCTS).verdict == "pass"
    large = judged("poisson", PRODUCTS, draws=1_000, cases=[{"rate": 1000.0}])
    assert large.verdict == "fail"
    assert "they should average 1,000." in said(large)


@pytest.mark.parametrize(
    ("task", "body"),
    [
        ("box_muller", "polar(sqrt(-2 * log(U(n))), 2 * 3.14 * U(n))"),
        ("cauchy", "loc + scale * tan(3.14 * (U(n) - 0.5))"),
    ],
)
def test_a_rounded_pi_is_named_once_its_gap_shows(task, body):
    assert judged(task, body, draws=100_000).slip == "rounded_pi"
