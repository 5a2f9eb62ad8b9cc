"""Chains, weighted samples and estimators, from Python and from the command line."""

import json
from functools import partial

import numpy as np
import pytest
from scipy import signal, stats

import harness
from harness import Chain, Estimator, HarnessError, Weighted
from harness._cli import main

NORMAL, SHORT = stats.norm(), 12_000


def codes(report):
    return [one.code for one in report.diagnosis]


def walk(x, rng, step=2.0):
    y = x + step * rng.normal()
    return (y, True) if np.log(rng.random()) < (x * x - y * y) / 2 else (x, False)


def autoregression(n, start, rng, slope=0.9, sd=None):
    noise = rng.normal(0, sd or np.sqrt(1 - slope**2), (n, *np.shape(start)))
    return signal.lfilter([1], [1, -slope], noise, axis=0, zi=[slope * start])[0]


def multiplicative(x, rng, hastings=True):
    y = x * np.exp(rng.normal())
    return y if rng.random() < (y / x) ** (2 + hastings) * np.exp(x - y) else x


def up_or_down(k, rng):
    return k + 1 if (u := rng.random()) < 0.5 * min(1, 2 / (k + 1)) else k - (u > 1 - min(k, 2) / 4)


@pytest.mark.parametrize(
    ("chain", "target"),
    [
        (walk, NORMAL),
        (multiplicative, stats.gamma(3)),
        (lambda x, rng: up_or_down(x, rng), stats.poisson(2)),
        (partial(autoregression, slope=0.999), NORMAL),
        (autoregression, stats.multivariate_normal([0, 0])),
        (autoregression, lambda n, rng: rng.normal(size=n)),
        (lambda n, rng: autoregression(n, 5.0, rng), NORMAL),
    ],
)
def test_a_right_chain_passes(chain, target):
    assert harness.check(Chain(chain), target, n=SHORT)


@pytest.mark.parametrize(
    ("chain", "target", "code"),
    [
        (partial(multiplicative, hastings=False), stats.gamma(3), "not_invariant"),
        (partial(autoregression, sd=0.19), NORMAL, "not_invariant"),
        (lambda x, rng: x, NORMAL, "chain_stuck"),
        (lambda x, rng: -x, NORMAL, "not_random"),
    ],
)
def test_a_wrong_chain_fails(chain, target, code):
    report = harness.check(Chain(chain), target, n=SHORT)
    assert (report.verdict, codes(report)) == ("fail", [code])


def test_a_chain_that_keeps_to_its_own_half_does_not_pass(monkeypatch):
    monkeypatch.setattr("harness._judging.kinds.chain.conduct._MOST_MIXING_STEPS", 1000)
    halves = Chain(lambda n, start, rng: np.copysign(rng.normal(size=n), start))
    report = harness.check(halves, NORMAL, n=SHORT)
    assert report.verdict == "error" and "unable to reach" in report.diagnosis[0].message


def test_a_stored_chain_is_judged_by_its_effective_size():
    states = autoregression(50_000, 30.0, np.random.default_rng(1))
    report = harness.check(Chain(states), NORMAL)
    assert report.passed and "approximate" in report.summary
    assert harness.check(Chain(states[500:].reshape(-1, 5, order="F")), NORMAL)
    assert harness.check(Chain(states * 1.3), NORMAL).verdict == "fail"
    assert codes(harness.check(Chain(states[300:600]), NORMAL)) == ["too_few_draws"]
    assert "harness.Chain" in repr(harness.check(states[500:], NORMAL))


def importance(n, rng, mend=lambda w: w, sd=2.0):
    x = rng.normal(0, sd, n)
    return x, mend(np.exp(x * x * (1 / sd**2 - 1) / 2))


@pytest.mark.parametrize(
    ("mend", "found"),
    [
        (lambda w: w, []),
        (lambda w: w / w.sum(), []),
        (lambda w: 1 / w, ["weights_upside_down"]),
        (np.log, ["log_weights"]),
        (lambda w: w**1.3, ["wrong_weights"]),
    ],
)
def test_weighted_samples(mend, found):
    report = harness.check(Weighted(partial(importance, mend=mend)), NORMAL, n=100_000)
    assert (report.passed, codes(report)) == (not found, found)
    stored = harness.check(Weighted(importance(100_000, np.random.default_rng(0), mend)), NORMAL)
    assert (stored.passed, codes(stored)) == (not found, found)


def test_draws_that_need_no_weights_are_told_so():
    report = harness.check(Weighted(importance), stats.norm(0, 2), n=100_000)
    assert codes(report) == ["weights_not_needed"]


def test_right_weights_with_no_variance_are_not_failed():
    report = harness.check(Weighted(partial(importance, sd=0.4)), NORMAL, n=100_000)
    assert report.verdict == "error" and "uneven" in report.diagnosis[0].message


def mean_of(n, rng, scale=1.0, root=0.5):
    terms = scale * np.exp(rng.random(n))
    return terms.mean(), terms.std() / n**root


@pytest.mark.parametrize(
    ("estimator", "value", "found"),
    [
        (mean_of, np.e - 1, []),
        (mean_of, 1.72, []),
        (lambda n, rng: np.mean(rng.random(n) ** -0.7), 1 / 0.3, []),
        (partial(mean_of, scale=1.02), np.e - 1, ["biased"]),
        (partial(mean_of, root=0), np.e - 1, ["root_n_missing"]),
        (lambda n, rng: np.mean(rng.random(n) < 1e-7), 1e-7, ["not_graded"]),
        (lambda n, rng: rng.normal(3, 100), 1.0, ["not_graded"]),
    ],
)
def test_estimators(estimator, value, found):
    report = harness.check(Estimator(estimator), value, n=1200)
    assert (report.passed, codes(report)) == (not found, found)


@pytest.mark.parametrize(
    ("given", "target", "message"),
    [
        (Estimator(mean_of), NORMAL, "true value"),
        (Chain(lambda n, start, width, rng: start), NORMAL, "needs a value for width"),
        (Chain(np.zeros((500, 3))), stats.multivariate_normal([0, 0]), r"needs \(n, 2\)"),
        (Weighted((np.zeros(5000), np.ones(4000))), NORMAL, "a weight for each draw"),
    ],
)
def test_a_wrong_call_is_explained(given, target, message):
    with pytest.raises(HarnessError, match=message):
        harness.check(given, target)


def test_the_command_line(tmp_path, capfd):
    def verdict(source, kind, target, *more):
        main(["check", str(source), "--as", kind, "--target", target, "--json", *more])
        return json.loads(capfd.readouterr().out)["verdict"]

    (tmp_path / "a.R").write_text(
        "go <- function(x0, n, a) filter(rnorm(n, 0, .8), a, 'r', init=x0)"
    )
    chain = f"{tmp_path}/a.R:go", "chain", "norm", "--n", "6000", "--arg"
    assert (verdict(*chain, "a=0.6"), verdict(*chain, "a=0.9")) == ("pass", "fail")
    (tmp_path / "b.py").write_text("def area(n, rng):\n    return (rng.random(n) ** 2).mean()")
    assert verdict(f"{tmp_path}/b.py:area", "estimator", "1/3", "--out", str(tmp_path)) == "pass"
    assert "True value" in (tmp_path / "index.html").read_text(encoding="utf-8")
    np.savetxt(tmp_path / "w.txt", np.transpose(importance(20_000, np.random.default_rng(0))))
    assert verdict(tmp_path / "w.txt", "weighted", "norm") == "pass"
    assert verdict(tmp_path / "w.txt", "weighted", "norm(0, 2)") == "fail"
