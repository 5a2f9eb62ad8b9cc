import pytest

from tests.judging.judged import codes, judged, row

RIGHT = "-np.log(rng.random(n)) / rate"
LCG = """\
numbers = []
for _ in range(n):
    seed = ({a} * seed + {c}) % {m}
    numbers.append(seed / {m})
return numbers"""


@pytest.mark.parametrize(
    "expression",
    [
        "rng.exponential(1 / rate, n)",
        "np.random.standard_gamma(1, n) / rate",
        "[random.expovariate(rate) for _ in range(n)]",
        "stats.expon(scale=1 / rate).rvs(n)",
        f"rng.exponential(1 / rate, n) + 0 * {RIGHT}",
        f"rng.exponential(1 / rate, n) if n > 100 else {RIGHT}",
        f"rng.exponential(1 / rate, n) if rate > 10 else {RIGHT}",
    ],
)
def test_a_library_sampler_fails_though_its_law_is_right(expression):
    result = judged("exponential", f"return {expression}", draws=2000)
    assert codes(result) == ["library_sampler"]
    assert [check.name for check in result.checks if check.status == "fail"] == ["method"]


@pytest.mark.parametrize(
    ("top", "body"),
    [
        ("compare = np.random.exponential(size=10)", f"return {RIGHT}"),
        ("", f"compare = rng.exponential(size=n).mean()\nreturn {RIGHT}"),
        ("np.random.seed(1)", "return -np.log(np.random.rand(n)) / rate"),
        ("", f"np.random.seed(1)\nreturn {RIGHT}"),
        ("", "return -np.log(np.random.default_rng(rng.integers(2**62)).random(n)) / rate"),
    ],
)
def test_what_does_not_reach_the_draws_is_harmless(top, body):
    assert judged("exponential", body, top=top, draws=2000).verdict == "pass"


def test_a_forbidden_call_fails():
    body = "return stats.expon.ppf(rng.random(n)) / rate"
    assert judged("exponential", body, draws=2000).verdict == "pass"
    result = judged("exponential", body, draws=2000, forbid=["scipy.stats.expon.ppf"])
    assert codes(result) == ["forbidden_call"]


@pytest.mark.parametrize(
    ("task", "body"),
    [
        ("exponential", f"rng = np.random.default_rng(42)\nreturn {RIGHT}"),
        ("bernoulli", "random.seed(0)\nreturn [random.random() < p for _ in range(n)]"),
        (
            "exponential",
            "seed = 5\n"
            + LCG.format(a=16807, c=0, m=2**31 - 1).replace(
                "return numbers", "return -np.log(numbers) / rate"
            ),
        ),
        (
            "student_t",
            "np.random.seed(3)\nreturn np.random.randn(n) / np.sqrt(rng.chisquare(df, n) / df)",
        ),
    ],
    ids=["generator", "global", "recurrence", "only in part"],
)
def test_seeding_inside_is_one_slip(task, body):
    result = judged(task, body)
    assert (codes(result), result.slip) == (["fixed_seed"], "fixed_seed")


def test_a_fixed_seed_does_not_hide_a_wrong_law():
    result = judged("exponential", "np.random.seed(1)\nreturn -np.log(np.random.rand(n)) * rate")
    assert (set(codes(result)), result.slip) == ({"fixed_seed", "reciprocal_parameter"}, None)


@pytest.mark.parametrize(
    ("a", "c", "m"), [(16807, 0, 2**31 - 1), (48271, 0, 2**31 - 1), (1664525, 1013904223, 2**32)]
)
def test_sound_recurrences_pass(a, c, m):
    assert judged("uniform_generator", LCG.format(a=a, c=c, m=m), draws=100_000).verdict == "pass"


@pytest.mark.parametrize(
    ("a", "c", "m", "check"),
    [
        (65539, 0, 2**31, "planes and lines"),
        (101, 0, 2**31 - 1, "planes and lines"),
        (75, 74, 65537, "repeats and rounding"),
        (9301, 49297, 233280, "too good a fit"),
    ],
)
def test_poor_recurrences_fail(a, c, m, check):
    result = judged("uniform_generator", LCG.format(a=a, c=c, m=m), draws=100_000)
    assert (result.verdict, row(result, check).status) == ("fail", "fail")


@pytest.mark.parametrize(
    ("top", "body", "code"),
    [
        ("", "return np.random.default_rng(seed).random(n)", "library_sampler"),
        ("", "seed = 77\n" + LCG.format(a=16807, c=0, m=2**31 - 1), "fixed_seed"),
        (
            "calls = []",
            "calls.append(1)\nseed += len(calls)\n" + LCG.format(a=16807, c=0, m=2**31 - 1),
            "seed_misused",
        ),
    ],
)
def test_the_seed_alone_decides_a_recurrence(top, body, code):
    assert codes(judged("uniform_generator", body, top=top))[0] == code
