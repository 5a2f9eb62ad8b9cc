import pytest

from tests.judging.judged import codes, judged, row

HALF_NORMAL = """\
def accepted_of(k, rng, M):
    x = rng.exponential(size=k)
    return x[M * np.exp(-x) * rng.random(k) < np.sqrt(2 / np.pi) * np.exp(-x * x / 2)]

def as_needed(n, rng, M):
    kept, tries = np.empty(0), 0
    while len(kept) < n:
        tries += n - len(kept)
        kept = np.append(kept, accepted_of(n - len(kept), rng, M))
    return kept, tries
"""


def half_normal(body, **changes):
    return judged("half_normal_rejection", body, top=HALF_NORMAL, **changes)


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("return as_needed(n, rng, 1.32)", "pass"),
        ("x, tries = as_needed(n, rng, 1.34)\nreturn x, n / tries", "pass"),
        ("x, tries = as_needed(n, rng, 1.32)\nreturn x, 100 * n / tries", "pass"),
        ("return as_needed(n, rng, 1.32)[0]", "pass"),
        ("return accepted_of(3 * n + 60, rng, 1.32)[:n]", "pass"),
        ("return as_needed(2 * n, rng, 1.32)[0][:n]", "pass"),
    ],
)
def test_right_rates_pass_however_they_come(body, status):
    result = half_normal(body)
    assert (result.verdict, row(result, "acceptance rate").status) == ("pass", status)


@pytest.mark.parametrize("taken", ["", "[0]"], ids=["counted", "bare"])
def test_a_bound_a_tenth_too_large_fails_only_the_rate(taken):
    result = half_normal(f"return as_needed(n, rng, 1.47){taken}")
    assert [check.name for check in result.checks if check.status == "fail"] == ["acceptance rate"]
    assert result.slip == "bound_too_large"


@pytest.mark.parametrize("typed", ["0.76", "round(n * 1.3155)"])
def test_a_typed_in_rate_fails_though_it_is_right(typed):
    assert codes(half_normal(f"return as_needed(n, rng, 1.32)[0], {typed}")) == [
        "rate_not_measured"
    ]


@pytest.mark.parametrize("error", [-1, 1])
def test_a_count_that_is_off_by_one_fails(error):
    result = half_normal(f"x, tries = as_needed(n, rng, 1.32)\nreturn x, tries + {error}")
    assert codes(result) == ["proposals_miscounted"]


def test_a_small_surplus_in_the_count_is_forgiven():
    body = "x, tries = as_needed(n, rng, 1.32)\nreturn x, -(-tries // 2) * 2"
    assert half_normal(body).verdict == "pass"


def test_proposals_by_a_rejection_of_their_own_are_not_miscounted():
    body = """\
kept = []
while len(kept) < n:
    x = as_needed(k := n - len(kept), rng, 1.32)[0] * np.sign(rng.random(k) - 0.5)
    f = 0.25 * np.exp(-((x + 1) ** 2) / 1.28) + 1.6 * np.exp(-2 * (x - 1) ** 2)
    kept += list(x[3.13 * np.exp(-x * x / 2) * rng.random(k) < f])
return kept"""
    result = judged("normal_mixture_rejection", body, top=HALF_NORMAL, fair=("exponential",))
    assert (result.verdict, row(result, "acceptance rate").status) == ("pass", "skip")


@pytest.mark.parametrize(
    ("body", "allowed", "verdict"),
    [
        ("return accepted_of(n, rng, 1.32)", False, "fail"),
        ("return accepted_of(n, rng, 1.32)", True, "pass"),
        ("return as_needed(n, rng, 1.32)", True, "pass"),
        ("return accepted_of(n, rng, 2)", True, "fail"),
        ("return []", True, "fail"),
    ],
)
def test_n_counts_proposals_only_where_the_assignment_allows(body, allowed, verdict):
    assert half_normal(body, n_counts_proposals=allowed).verdict == verdict
