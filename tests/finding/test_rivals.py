"""A wrong attempt is not rescued by another exercise whose draws happen to have the law."""

import pytest

from tests.finding.finding import outcome, python, result

POISSON = "poisson", {"rate": 4}
ARRIVALS = """
def arrivals():
    return int((np.cumsum(-np.log(np.random.rand(60)) / 2) < 2).sum())
counts = [arrivals() for i in range(700)]
plt.hist(counts)
"""
PRODUCTS = """
def {name}(lam):
    k, p = {first}, 1
    while p > math.exp(-lam):
        k, p = k + 1, p * random.random()
    return k
"""


@pytest.mark.parametrize("name", ["gen_poisson", "sortear_poisson"])
@pytest.mark.parametrize(("first", "expected"), [(0, "held"), (-1, "pass")])
def test_a_function_that_speaks_of_the_law_comes_before_other_draws(name, first, expected):
    text = PRODUCTS.format(name=name, first=first) + ARRIVALS
    assert outcome(result(python(text), *POISSON)) == expected


def test_the_hold_offers_both():
    held = result(python(PRODUCTS.format(name="gen_poisson", first=0) + ARRIVALS), *POISSON)
    assert [each.result.verdict for each in held.candidates] == ["pass", "fail"]


def test_code_by_the_tasks_method_comes_before_code_by_another():
    text = """
        def a(n, mu, S):
            return mu + np.random.randn(n, 2) @ np.linalg.cholesky(S)
        def b(n, mu, S):
            w, V = np.linalg.eigh(S)
            return mu + np.random.randn(n, 2) @ (V * w**0.5).T
    """
    case = {"mean": [1, 2], "cov": [[2, 0.8], [0.8, 1]]}
    assert outcome(result(python(text), "mvn_cholesky", case)) == "held"


def test_a_sample_that_is_shown_comes_before_a_step_of_another_exercise():
    text = """
        x = (np.random.rand(900) > 0.3) * 1
        plt.hist(x)
        first = np.random.rand(900) < 0.3
        y = np.where(first, 5, np.random.rand(900))
    """
    assert outcome(result(python(text), "bernoulli", {"p": 0.3})) == "held"


@pytest.mark.parametrize(("between", "expected"), [("", "held"), ("plt.hist(k)", "pass")])
def test_right_draws_that_are_spoilt_before_they_are_shown_do_not_pass(between, expected):
    text = f"""
        k = np.ceil(np.log(np.random.rand(900)) / np.log(1 - 0.3))
        {between}
        x = k + 1
        plt.hist(x)
    """
    assert outcome(result(python(text), "geometric", {"p": 0.3})) == expected


@pytest.mark.parametrize(
    "body",
    [
        "return np.cumsum({x})",
        "return np.cumsum({x}) / np.arange(1, n + 1)",
        "plt.hist(np.clip({x}, 0, 1.5))",
    ],
)
def test_what_a_function_makes_of_right_draws_is_not_marked_for_a_word_in_its_name(body):
    text = "def exponential_picture(n, lam):\n " + body.format(x="-np.log(np.random.rand(n)) / lam")
    assert outcome(result(python(text), "exponential", {"rate": 2})) == "held"


def test_plain_normals_are_another_exercise_and_no_slip_in_a_truncated_one():
    text = """
        from scipy.stats import norm
        x = norm.ppf(np.random.uniform(norm.cdf(-1), norm.cdf(2), 1000))
        def normal_copula(n):
            return norm.ppf(np.random.rand(n))
        z = normal_copula(1000) * 2 - 1
    """
    case = {"mean": 0, "sd": 1, "low": -1, "high": 2}
    assert outcome(result(python(text), "truncated_normal", case)) == "pass"


@pytest.mark.parametrize(
    ("ending", "expected"), [("pass", "held"), ("return len", "held"), ("plt.hist(x)", "pass")]
)
def test_right_draws_that_a_function_throws_away_earn_nothing_unasked(ending, expected):
    text = f"def q1(n):\n    x = -np.log(np.random.rand(n)) / 2\n    {ending}\nq1(1000)"
    assert outcome(result(python(text), "exponential", {"rate": 2})) == expected


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("finv(np.linspace(0.001, 0.999, 900), 2)", "held"),
        ("finv(grid, 2)", "held"),
        ("finv(np.array([0.31, 0.77, 0.12]), 2)", "pass"),
    ],
)
def test_a_quantile_function_that_is_given_only_a_grid_draws_nothing(given, expected):
    text = f"""
        def finv(u, lam):
            return -np.log(1 - u) / lam
        grid = np.arange(0.01, 1, 0.01)
        plt.hist({given})
    """
    assert outcome(result(python(text), "exponential", {"rate": 2})) == expected


@pytest.mark.parametrize(
    ("sample", "expected"), [("[one()] * 900", "held"), ("[one() for _ in range(900)]", "pass")]
)
def test_one_whole_number_again_and_again_is_no_sample(sample, expected):
    text = PRODUCTS.format(name="one", first=-1).replace("(lam)", "(lam=4)")
    assert outcome(result(python(f"{text}x = {sample}\nplt.hist(x)"), *POISSON)) == expected
