"""However wild a sampler, the judge fails it without raising or warning, and gives it nothing."""

import json

import msgspec
import pytest

from tests.evidence.diagnosis.judged import codes, judged

pytestmark = pytest.mark.filterwarnings("error")

# One task for each kind of target, with the shape of its result.
SHAPES = {
    "uniform": "n",
    "generalized_inverse": "n",
    "discrete": "n",
    "poisson": "n",
    "student_t_scaled": "n",
    "ratio_of_uniforms": "n",
    "gamma_rejection": "n",
    "box_muller": "(n, 2)",
    "ball_rejection": "(n, dim)",
    "mvn_eigen": "(n, len(mean))",
    "mvn_conditional": "(n, len(mean) - len(observed))",
}
WILD = [
    "np.zeros(S)",
    "np.full(S, np.nan)",
    "np.full(S, -np.inf)",
    "np.full(S, 1e308)",
    "np.full(S, 2**62)",
    "(2 * U(S) - 1) * 1.7e308",
    "np.where(U(S) < 0.5, -1.7e308, 1.7e308)",
    "np.where(U(S) < 0.999, np.nan, 1.0)",
    "np.where(U(S) < 0.5, np.inf, U(S))",
    "(U(S) < 0.5) * 5e-324",
    "((2 * U(S) - 1) * 2.0**63).astype(np.int64)",
    "(U(S) * 2.0**64).astype(np.uint64)",
    "(1e3 * U(S) ** 9).astype(np.float32)",
    "U(S)[:0]",
    "U(S)[:1]",
    "U((n, 9, 2))",
]


@pytest.mark.parametrize("task", SHAPES)
def test_a_wild_sampler_fails_and_earns_nothing(task):
    for form in WILD:
        result = judged(task, form.replace("S", SHAPES[task]), draws=2_000)
        assert (result.verdict, result.slip) == ("fail", None), form
        assert result.summary
        json.dumps(msgspec.to_builtins(result), allow_nan=False)


@pytest.mark.parametrize("count", ["0", "-1e30", "1e308", "np.inf", "1e-320", "10**30"])
def test_a_wild_count_of_proposals_fails(count):
    draws = "until(n, lambda k: (x := -log(U(k)), U(k) < exp(-(x - 1) ** 2 / 2)))[0]"
    result = judged("half_normal_rejection", f"{draws}, {count} * (1 + U() / 2)", draws=2_000)
    assert codes(result)[0] in ("proposals_miscounted", "rate_not_measured")


@pytest.mark.parametrize(
    ("task", "body"),
    [
        ("uniform", "U(n)"),
        ("exponential", "U(n)"),
        ("exponential", "np.full(n, 1 / rate)"),
        ("exponential", "np.arange(n)"),
        ("exponential", "x = np.zeros(n) ;; x[::9] = -log(U(len(x[::9]))) / rate ;; x"),
        ("bernoulli", "np.ones(n)"),
        ("bernoulli", "np.zeros(n)"),
        ("inverse_transform", "U(n)"),
        ("beta_ratio", "U(n)"),
        ("beta_rejection", "U(n)"),
        ("accept_reject", "propose(n, rng)"),
        ("normal_mixture_rejection", "Z(n)"),
        ("student_t", "Z(n)"),
        ("disk_polar", "2 * U((n, 2)) - 1"),
        ("box_muller", "U((n, 2))"),
        ("mvn_cholesky", "Z((n, len(mean)))"),
        ("mvn_cholesky", "np.tile(mean, (n, 1))"),
        ("continuous_mixture", "draw_latent(n, rng)"),
    ],
)
def test_a_lazy_answer_is_no_slip(task, body):
    result = judged(task, body)
    assert (result.verdict, result.slip) == ("fail", None)
