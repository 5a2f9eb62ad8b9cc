import pytest

from tests.judging.judged import judged, row

RATIONAL = """\
u = rng.random(n)
y = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
p = np.polyval([{last}, -0.0204231210245, -0.342242088547, -1, -0.322232431088], y)
q = np.polyval([0.0038560700634, 0.10353775285, 0.531103462366, 0.588581570495, 0.099348462606], y)
return mean + sd * np.sign(u - 0.5) * (y + p / q)"""


@pytest.mark.parametrize(
    ("task", "body"),
    [
        ("normal_inversion", RATIONAL.format(last=-0.0000453642210148)),
        ("exponential", "return -np.log(rng.random(n)) / rate"),
        ("exponential", "return -np.log(1 - rng.random(n, dtype='f4')) / np.float32(rate)"),
        ("geometric", "return np.ceil(np.log(rng.random(n)) / np.log(1 - p))"),
        ("bernoulli", "return rng.random(n) < p"),
        ("zero_inflated_exponential", "return (-np.log(rng.random(n) / (1 - p)) / rate).clip(0)"),
    ],
)
def test_right_inversions_pass_it(task, body):
    result = judged(task, body)
    assert (result.verdict, row(result, "exact inversion").status) == ("pass", "pass")


@pytest.mark.parametrize(
    ("task", "body"),
    [
        ("normal_inversion", RATIONAL.format(last=0.0000453642210148)),
        ("normal_inversion", RATIONAL.format(last=-0.0000907)),  # its halves overlap at u = 1/2
        ("exponential", "return -np.log(rng.random(n)) / (rate * 1.0001)"),
        ("cauchy", "return loc + scale * np.tan(3.1415 * (rng.random(n) - 0.5))"),
        ("bernoulli", "return rng.random(n) < p + 0.001"),
    ],
)
def test_errors_too_small_for_sampling_fail_it(task, body):
    result = judged(task, body)
    assert (result.verdict, row(result, "exact inversion").status) == ("fail", "fail")
    assert row(result, "Kolmogorov-Smirnov").status == "pass"


@pytest.mark.parametrize(
    ("task", "body"),
    [
        ("cauchy", "return loc + scale * np.tan(np.pi * rng.random(n))"),
        ("exponential", "return -np.log((rng.random(n) + 0.001) % 1) / rate"),
        ("exponential", "return -np.log(rng.random(n))[::-1] / rate"),
        ("exponential", "return -np.log(np.abs(2 * rng.random(n) - 1)) / rate"),
        ("exponential", "return -np.log(rng.random(n + 1)[1:]) / rate"),
        ("bernoulli", "return (rng.random(n) + 0.002) % 1 < p"),
    ],
)
def test_right_samplers_that_it_does_not_fit_skip_it(task, body):
    result = judged(task, body)
    assert (result.verdict, row(result, "exact inversion").status) == ("pass", "skip")


def test_a_right_sampler_that_is_out_of_order_in_one_stretch_passes_it():
    body = "u = rng.random(n)\nreturn -np.log(np.where(abs(u - 0.4) < 0.002, 0.8 - u, u)) / rate"
    result = judged("exponential", body)
    assert (result.verdict, row(result, "exact inversion").status) == ("pass", "pass")


def test_a_value_too_rare_to_be_seen_may_be_out_of_order():
    case = {"values": [9, 1, 2], "probs": [4e-6, 0.5, 0.499996]}
    body = "return values[np.searchsorted(np.cumsum(probs), rng.random(n))]"
    assert judged("discrete", body, cases=[case], tolerance=1e-9).verdict == "pass"
