"""A function may bear the asked name by chance. It is the answer, but owes us no signature."""

import pytest

from tests.finding.finding import graded, outcome, python, r, result

RATE_2 = {"rate": 2}
OWN_UNIFORMS = """
    def lcg(n, x=12345):
        return np.array([(x := 48271 * x % 2147483647) / 2147483647 for _ in range(n)])
"""
BODIES = {
    "rounded": ("coarse_values", "return np.round(-np.log(np.random.rand(n)) / {rate}, 4)"),
    "summed up": ("wrong_count", "x = -np.log(np.random.rand(n)) / {rate}; return x.mean()"),
    "of one stream": ("fixed_seed", "return -np.log(lcg(n)) / {rate}"),
}


def exponential(signature, body):
    rate = "lam" if "lam" in signature else "rate"
    text = f"{OWN_UNIFORMS}\n    def exponential({signature}):\n        {body.format(rate=rate)}"
    return result(python(text), "exponential", RATE_2)


@pytest.mark.parametrize("name", BODIES)
def test_only_the_tasks_own_signature_is_held_to_its_form(name):
    slip, body = BODIES[name]
    assert [outcome(exponential(each, body)) for each in ("n, rate", "lam, n")] == [slip, "pass"]


@pytest.mark.parametrize(
    ("slip", "body"),
    [
        ("reciprocal_parameter", "return -np.log(np.random.rand(n)) * lam"),
        ("wrong_count", "return -np.log(np.random.rand(n - 1)) / lam"),
        ("wrong_count", "return -np.log(np.random.rand()) / lam"),
        ("coarse_values", "return np.round(-np.log(np.random.rand(n)) / lam, 2)"),
        ("fixed_seed", "np.random.seed(1); return -np.log(np.random.rand(n)) / lam"),
    ],
)
def test_its_mistakes_are_marked_all_the_same(slip, body):
    assert outcome(exponential("lam, n", body)) == slip


def test_a_seed_inside_it_is_not_hidden_by_its_authors_own_call():
    text = """
        normal_mixture <- function(n, p1) { set.seed(0); rnorm(n) + 3 * (runif(n) > p1) }
        x <- normal_mixture(1000, 0.75)
    """
    case = {"weights": [0.75, 0.25], "means": [0, 3], "sds": [1, 1]}
    assert outcome(result(r(text), "normal_mixture", case)) == "fixed_seed"


@pytest.mark.parametrize(("sign", "expected"), [("/", "pass"), ("*", "held")])
def test_a_standard_form_may_be_completed_by_a_script(sign, expected):
    text = f"def exponential(n):\n return -np.log(np.random.rand(n))\nx = exponential(900) {sign} 2"
    assert outcome(result(python(text), "exponential", RATE_2)) == expected


def test_rejections_that_it_returns_as_none_may_be_dropped_by_a_script():
    text = """
        def beta_rejection(a, b):
            y = random.random()
            if random.random() < y ** (a - 1) * (1 - y) ** (b - 1):
                return y
        x = [y for y in (beta_rejection(3, 2) for _ in range(5000)) if y is not None]
    """
    assert outcome(result(python(text), "beta_rejection", {"a": 3, "b": 2})) == "pass"


FORMS = {
    "a pair for each of n": """
        def normal(n, mu, sigma):
            radius, angle = np.sqrt(-2 * np.log(np.random.rand(n))), 2 * np.pi * np.random.rand(n)
            return mu + sigma * np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])
    """,
    "uniforms that were drawn beforehand": """
        u, v = np.random.rand(2, 900)
        def normal(mu, sigma):
            return mu + sigma * np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)
        plt.hist(normal(10, 2))
    """,
    "the library's method by default": """
        def normal(n, mu, sigma, method="numpy"):
            if method == "numpy":
                return np.random.normal(mu, sigma, n)
            u, v = np.random.rand(2, n)
            return mu + sigma * np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)
        x = normal(900, 10, 2, "own")
    """,
}


@pytest.mark.parametrize("name", FORMS)
def test_it_is_called_as_its_author_did(name):
    assert outcome(result(python(FORMS[name]), "normal", {"mean": 10, "sd": 2})) == "pass"


@pytest.mark.parametrize(("signature", "expected"), [("lam, n", "pass"), ("n, rate", "fail")])
def test_its_own_weak_generator_is_no_mistake_in_the_task(signature, expected):
    body = "x = random.randint(1, 999); u = [(x := 171 * x % 30269) / 30269 for _ in range(n)]"
    found = exponential(signature, body + "; return -np.log(u) / {rate}")
    assert ("held" if found.score is None else found.verdict) == expected


def test_one_number_for_a_whole_call_is_no_generator_of_its_own():
    body = "return np.full(n, -math.log(random.random()) / lam)"
    assert exponential("lam, n", body).verdict == "fail"


@pytest.mark.parametrize(("height", "expected"), [("/ 4", "held"), ("/ 40", "out_of_support")])
def test_a_task_that_is_named_for_a_method_may_share_the_name_with_another_exercise(
    height, expected
):
    text = f"""
        x <- runif(5000); y <- runif(5000) {height}
        hist(x[y < x * (1 - x)])
        rejection <- function(N, c) {{ y <- rexp(N); y[runif(N) < exp(-(y - 1)^2 / 2) / c] }}
        hist(rejection(1000, 1))
    """
    task = {"density": "x * (1 - x)", "support": [0, 1], "method": "rejection"}
    found = graded(r(text), {"rejection": task})["rejection"]
    assert outcome(found) == expected
    assert [each.result.verdict for each in found.candidates] == ["pass", "fail"] * (
        expected == "held"
    )


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        ("-scipy.log(scipy.rand(n)) / lam", "pass"),
        ("scipy.random.exponential(1 / lam, n)", "library_sampler"),
    ],
)
def test_the_names_that_scipy_once_took_from_numpy_still_work(draw, expected):
    text = f"import scipy\ndef exponential(lam, n):\n    return {draw}"
    assert outcome(result(python(text), "exponential", RATE_2)) == expected
