"""`check`, `assert_samples` and the report."""

import functools
import random
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from harness import HarnessError, assert_samples, check
from harness._validating.mapped import in_slices

N = 5000


def uniform(n, rng):
    return rng.random(n)


def text(report):
    return " ".join(repr(report).split())


SOURCES = {
    "n and rng": lambda top: lambda n, rng: rng.uniform(0, top, n),
    "global state": lambda top: lambda size: np.random.uniform(0, top, size),
    "one draw a call": lambda top: lambda: random.uniform(0, top),
    "bound method": lambda top: functools.partial(np.random.default_rng(1).uniform, 0, top),
    "frozen law": lambda top: stats.uniform(0, top),
    "newer law": lambda top: stats.Uniform(a=0, b=top),
    "array": lambda top: np.random.default_rng(1).uniform(0, top, N),
    "column": lambda top: pd.DataFrame({"x": np.random.default_rng(1).uniform(0, top, N)}),
    "list": lambda top: np.random.default_rng(1).uniform(0, top, N).tolist(),
    "iterator": lambda top: iter(functools.partial(random.Random(1).uniform, 0, top), None),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_right_and_wrong(source):
    assert check(SOURCES[source](1), "uniform", n=N).passed
    assert check(SOURCES[source](0.95), "uniform", n=N).verdict == "fail"


def test_a_list_of_large_whole_numbers_keeps_every_bit():
    bits = random.Random(0).getrandbits
    draws = [2**63 - 1 + bits(1) for _ in range(N)]
    assert_samples(draws, "randint(2**63 - 1, 2**63 + 1)")
    assert_samples(pd.Series(draws, dtype=object), "randint(2**63 - 1, 2**63 + 1)")
    assert not check(draws, "randint(2**63, 2**63 + 2)")


def test_the_seed_repeats_a_run():
    first = check(uniform, "uniform", n=N, seed=np.random.default_rng(3))
    assert f"seed={first.seed}, n={N}" in text(first)
    assert check(uniform, "uniform", n=N, seed=first.seed).to_frame().equals(first.to_frame())
    assert not check(uniform, "uniform", n=N).to_frame().equals(first.to_frame())


def test_no_seed_is_promised_for_a_sampler_with_its_own_state():
    shown = text(check(np.random.default_rng(1).random, "uniform", n=N))
    assert "random state of its own" in shown
    assert "To repeat" not in shown


def test_global_generators_are_left_as_they_were():
    np.random.seed(5)
    check(lambda n: np.random.rand(n), "uniform", n=N)
    assert np.random.rand() == np.random.RandomState(5).rand()


def test_a_pass_says_what_it_rules_out_and_means_it():
    size = float(re.search(r"above (0\.\d+)", check(uniform, "uniform", n=N).summary)[1])
    assert size < 0.1
    assert not check(lambda n, rng: rng.random(n) * (1 - size), "uniform", n=N)


def test_a_failed_assertion_is_the_report():
    def by_mean(n, rng):
        return rng.exponential(2.5, n)

    report = check(by_mean, stats.expon(scale=0.4), n=N)
    assert report.diagnosis[0].code == "reciprocal_parameter"
    with pytest.raises(AssertionError) as caught:
        assert_samples(by_mean, stats.expon(scale=0.4), n=N)
    assert str(caught.value) == repr(report)
    assert "by_mean against expon(scale=0.4)" in repr(report)


def test_a_samplers_exception_is_the_cause():
    error = KeyError("<b>")

    def broken(n):
        raise error

    with pytest.raises(AssertionError, match="KeyError") as caught:
        assert_samples(broken, "uniform")
    assert caught.value.__cause__ is error
    report = check(broken, "uniform")
    assert report.verdict == "error" and report.to_frame().empty
    assert "&lt;b&gt;" in report._repr_html_() and "<b>" not in report._repr_html_()


def test_the_frame_and_the_notebook_list_the_checks():
    report = check(lambda n, rng: np.sort(rng.random(n)), "uniform", n=N)
    status = report.to_frame().set_index("name").status
    assert status["independence of neighbours"] == "fail"
    assert status["Kolmogorov-Smirnov"] == "pass"
    html = report._repr_html_()
    assert html.index("<td>independence of neighbours") < html.index("<td>Kolmogorov-Smirnov")


def test_a_tolerance_admits_an_approximation():
    def nearly(n, rng):
        return rng.normal(0.04, 1, n)

    assert not check(nearly, "norm", n=50_000)
    assert_samples(nearly, "norm", n=50_000, tolerance=0.02)


@pytest.mark.parametrize("count", [1, 2, 7, 99])
def test_too_few_draws_neither_pass_nor_fail(count, sampler_rng):
    report = check(sampler_rng.random(count), "uniform")
    assert (report.verdict, report.diagnosis[0].code) == ("error", "too_few_draws")


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (uniform, {"n": 10}, "too few"),
        (uniform, {"n": 1000.5}, "whole number"),
        (uniform, {"seed": "one"}, "whole number"),
        (uniform, {"false_fail_rate": 0}, "between 0 and 1"),
        (uniform, {"tolerance": float("nan")}, "tolerance"),
        (lambda n, rate: rate, {}, "needs a value for rate"),
        ([], {}, "no draws"),
        ("draws.csv", {}, "reads files"),
        (["a", "b"], {}, "real numbers"),
        (np.zeros((500, 2)), {}, r"shape \(500, 2\)"),
        (np.ma.masked_less(np.arange(500.0), 3), {}, "masked"),
    ],
)
def test_a_wrong_call_names_its_cause(source, options, cause):
    with pytest.raises(HarnessError, match=cause):
        check(source, "uniform", **options)


def test_a_mapped_file_is_read_as_its_array_is(tmp_path, sampler_rng):
    draws = sampler_rng.random(N + 1)
    np.save(tmp_path / "draws.npy", draws)
    mapped = np.load(tmp_path / "draws.npy", mmap_mode="r")
    assert check(mapped, "uniform").to_frame().equals(check(draws, "uniform").to_frame())
    changed = np.load(tmp_path / "draws.npy", mmap_mode="c")
    changed[0] = 7
    assert [in_slices(changed)[:1][0] for _ in range(2)] == [7, 7]
