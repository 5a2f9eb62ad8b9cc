"""Where a task sets no proposal, a rejection sampler is held to the one that its author chose."""

import numpy as np
import pytest
from scipy import stats

from harness._evidence.seen import Case
from harness._judging.steering.proposals import with_its_proposals
from harness._judging.steering.replays import Run
from harness._targets.adapt import as_target
from tests.finding.finding import graded, outcome, python, r

HUMP = {"density": "30 * x^3 * (1 - x)^2", "support": [0, 1], "method": "rejection"}
HALF_NORMAL = {"density": "exp(-x^2 / 2)", "support": [0, np.inf], "method": "rejection"}
NORMAL = {"law": "norm()", "method": "rejection"}
STEPS = {
    "density": "1 if x < 1 else (3 if x < 2 else (0.2 if x < 3 else 2))",
    "support": [0, 4],
    "method": "rejection",
}
PEAK = {"density": "exp(-(x - 3)^2 / 2)", "support": [-40, 40], "method": "rejection"}
F = "30 * x**3 * (1 - x)**2"
LOOP = """
    def q1(n):
        kept = []
        while len(kept) < n:
            x = {x}
            if {test}:
                kept.append({kept})
        return kept
"""
BATCH = """
    x = np.random.rand(6000)
    y = np.random.uniform(0, {bound}, 6000)
    plt.hist(x[y < {f}])
"""
U, E = "random.random()", "-math.log(random.random())"


def loop(x, test, kept="x"):
    return python(LOOP.format(x=x, test=test, kept=kept))


def batch(f, bound):
    return python(BATCH.format(bound=bound, f=f))


def in_r(bound):
    return r(f"""
        f <- function(x) 30 * x^3 * (1 - x)^2
        g <- function(n) {{
          x <- numeric(0)
          while (length(x) < n) {{ y <- runif(1); if (runif(1) * {bound} < f(y)) x <- c(x, y) }}
          x
        }}
        hist(g(500))
    """)


def signed(factor):
    test = f"{U} < {factor} * math.exp(-(x - 1)**2 / 2)"
    return loop(E, test, "x if random.random() < 0.5 else -x")


def from_a_cauchy(factor):
    return loop(f"math.tan(math.pi * ({U} - 0.5))", f"{U} * {factor} < (1 + x*x) * np.exp(-x*x/2)")


RIGHT = {
    "the least bound": (HUMP, loop(U, f"{U} * 1.0368 < {F}")),
    "a round bound": (HUMP, batch(F, 2)),
    "a bound that is rounded down a little": (HUMP, batch(F, 1.036)),
    "a test the other way round": (HUMP, loop(f"1 - {U}", f"{U} > 1 - {F} / 1.5")),
    "in R": (HUMP, in_r(1.04)),
    "exponential proposals": (HALF_NORMAL, loop(f"{E} / 2", f"{U} < math.exp(-(x - 2)**2 / 2)")),
    "a test by an exponential": (HALF_NORMAL, loop(E, f"{E} > (x - 1)**2 / 2")),
    "a sign drawn apart": (NORMAL, signed(1)),
    "Cauchy proposals": (NORMAL, from_a_cauchy(1.2131)),
    "a box that leaves out nothing that shows": (
        NORMAL,
        loop(f"12*{U} - 6", f"{U} < np.exp(-x*x/2)"),
    ),
    "a density with jumps": (STEPS, loop(f"4 * {U}", f"3 * {U} < [1, 3, 0.2, 2][int(x)]")),
    "a narrow peak": (PEAK, loop(f"80 * {U} - 40", f"{U} ** 0.5 < math.exp(-(x - 3)**2 / 4)")),
}
WRONG = {
    "no bound, where 1.04 is due": (HUMP, loop(U, f"{U} < {F}"), "bound_too_small"),
    "the same in a script": (HUMP, batch(F, 1), "bound_too_small"),
    "the same in R": (HUMP, in_r(1), "bound_too_small"),
    "half the bound": (HUMP, batch(F, 0.5), "bound_too_small"),
    "a power that is a little off": (HUMP, batch("30 * x**3.02 * (1-x)**2", 2), "wrong_ratio"),
    "a signed one's bound": (NORMAL, signed(1.03), "bound_too_small"),
    "a Cauchy's bound": (NORMAL, from_a_cauchy(1.15), "bound_too_small"),
    "the proposal's density left out": (
        HALF_NORMAL,
        loop(E, f"{U} < math.exp(-x * x / 2)"),
        "wrong_ratio",
    ),
    "proposals that miss a part": (
        HALF_NORMAL,
        loop(f"{U} * 0.7", f"{U} < math.exp(-x * x / 2)"),
        "truncated_tail",
    ),
}


def judged(task, file):
    return graded(file, {"q1": task})["q1"]


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_one_passes(name):
    assert outcome(judged(*RIGHT[name])) == "pass"


@pytest.mark.parametrize("name", WRONG)
def test_a_mistake_is_caught_and_named(name):
    task, file, code = WRONG[name]
    assert outcome(judged(task, file)) == code


@pytest.mark.parametrize("family", [stats.uniform, stats.expon, stats.norm, stats.cauchy])
def test_proposals_are_known_at_any_place_and_width(family):
    rng, case = np.random.default_rng(0), Case(target=as_target(stats.norm(0, 5)))
    for _ in range(5):
        law, uniforms = family(rng.uniform(-5, 0), rng.uniform(4, 9)), rng.random(1000)
        values = law.ppf(uniforms[::2])[uniforms[1::2] < 0.3]
        run = Run(values, uniforms, np.ones(1000, int), np.nan, False)
        found = with_its_proposals(case, run).proposal
        assert found.below(values) == pytest.approx(law.cdf(values), abs=1e-9)
        assert with_its_proposals(case, Run(values**3, uniforms, run.blocks, np.nan, False)) is None
