"""Samplers of one's own, for `harness check`."""

import random
import sys
from functools import partial

import numpy as np
import pytest
from scipy import stats

from harness._errors import HarnessError
from harness._sampling import Request, SamplerFailure
from harness._validating.local import LocalSampler, open_source

# Each sampler below has mean 4 and an sd of at most 4, so this is over six standard errors.
DRAWS, SLACK = 2500, 0.5


def ask(sampler, *sizes, seed=1):
    return sampler.draw(Request(arguments={}, sizes=sizes, seed=seed))


class Callable:
    def __call__(self, count, rng):
        return rng.randn(count) + 4


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (lambda n, rng: rng.exponential(4, n), {}),
        (lambda x: np.random.exponential(4, x), {}),
        (lambda: random.expovariate(0.25), {}),
        (lambda u, rate: -np.log(u) / rate, {"rate": 0.25}),
        (lambda size, seed: np.random.RandomState(seed).poisson(4, size), {}),
        (lambda n, random_state: np.random.RandomState(random_state).poisson(4, n), {}),
        (lambda n: np.random.default_rng().poisson(4, n), {}),
        (lambda n, **options: np.random.poisson(size=n, **options), {"lam": 4}),
        (lambda n, rng: (rng.poisson(4, n), 3 * n), {}),
        (np.random.binomial, {"n": 8, "p": 0.5}),
        (np.random.RandomState.wald, {"mean": 4, "scale": 9}),
        (np.random.Generator.normal, {"loc": 4}),
        (partial(np.random.gamma, 2, 2), {}),
        (partial(np.random.normal, loc=4), {}),
        (random.gauss, {"mu": 4, "sigma": 1}),
        (stats.expon(scale=4).rvs, {}),
        (stats.gamma.rvs, {"a": 2, "scale": 2}),
        (partial(stats.binom.rvs, 8, 0.5), {}),
        (stats.Normal(mu=4, sigma=1).sample, {}),
        (Callable(), {}),
    ],
)
def test_a_callable_is_seeded_and_given_its_arguments(function, arguments):
    sampler = LocalSampler(function, arguments)
    reply = ask(sampler, DRAWS, 1)
    assert reply.counts.tolist() == [DRAWS, 1]
    assert abs(reply.values.mean() - 4) < SLACK
    assert np.array_equal(ask(sampler, 30).values, ask(sampler, 30).values)
    assert not np.array_equal(ask(sampler, 30).values, ask(sampler, 30, seed=2).values)


def test_a_bound_method_draws_from_its_own_generator():
    sampler = LocalSampler(np.random.default_rng(1).random, {"dtype": np.float32})
    values = np.concatenate([ask(sampler, 4).values, ask(sampler, 2).values])
    assert values.dtype == np.float32
    assert np.array_equal(values, np.random.default_rng(1).random(6, np.float32))


def test_the_users_generators_are_left_as_they_were():
    def state():
        return str(np.random.get_state()), random.getstate(), dict(vars(np.random.bit_generator))

    before = state()
    with pytest.raises(SamplerFailure) as caught:
        ask(LocalSampler(lambda n: np.random.rand(n) + random.random() / 0), 3)
    assert state() == before
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert caught.value.traceback.count("File ") == 1


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (lambda n, rate: 0, {}, "needs a value for rate"),
        (lambda rate: 0, {}, "needs a value for rate"),
        (np.random.binomial, {"p": 0.5}, "needs a value for n"),
        (lambda n, rate: 0, {"rte": 2}, "did you mean 'rate'"),
    ],
)
def test_a_wrong_call_is_not_blamed_on_the_sampler(function, arguments, words):
    with pytest.raises(HarnessError, match=words):
        LocalSampler(function, arguments)


@pytest.fixture
def project(tmp_path, monkeypatch):
    package = tmp_path / "own_package"
    package.mkdir()
    (package / "__init__.py").write_text("")
    (package / "mean.txt").write_text("4")
    (package / "constants.py").write_text("ONE = 1")
    (package / "own.py").write_text(
        f"""
import numpy as np, pathlib, scipy.stats
from .constants import ONE
mean = ONE * float((pathlib.Path(__file__).parent / "mean.txt").read_text())
own = np.random.default_rng(3)
def draw(n, shift=0):
    print("drawing")
    return own.exponential(mean, n) + shift
law = scipy.stats.expon(scale=mean)
draws = draw({DRAWS})
"""
    )
    (package / "own.R").write_text("draw <- function(n, shift) rexp(n, 1 / 3) + shift")
    monkeypatch.chdir(tmp_path)
    yield
    for name in [name for name in sys.modules if name.startswith("own_package")]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("spec", "arguments"),
    [
        ("own_package/own.py:draw", {}),
        ("own_package/own.py:law", {}),
        ("own_package/own.py:law.rvs", {}),
        ("own_package/own.py:draws", {}),
        ("own_package/own.R:draw", {"shift": 1}),
        ("own_package.own:draw", {"shift": 0}),
        ("own_package.own:draws", {}),
        ("numpy.random:RandomState.wald", {"mean": 4, "scale": 9}),
        ("reference:discrete", {"values": [3, 5], "probs": [0.5, 0.5]}),
    ],
)
def test_a_source_is_opened_and_gives_fresh_draws(project, capsys, spec, arguments):
    path = sys.path[:]
    sampler = open_source(spec, arguments)
    assert sampler.start().own_size == spec.endswith("draws")
    first, second, again = (ask(sampler, DRAWS, seed=seed).values for seed in (1, 2, 1))
    sampler.close()
    assert abs(first.mean() - 4) < SLACK
    assert np.array_equal(first, again) and not np.array_equal(first, second)
    assert (capsys.readouterr().out, sys.path) == ("", path)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("own_package/own.py:drw", "did you mean 'draw"),
        ("own_package/absent.py:draw", "no such file"),
        ("own_package.absent:draw", "cannot import"),
        ("own_package.own:drw", "did you mean 'draw"),
        ("draw", "module:function"),
        ("own_package/own.R:drw", "own.R: unknown function 'drw'"),
        ("own_package/own.R:draw", "needs `shift`; give it with --arg"),
    ],
)
def test_a_source_that_is_not_there(project, spec, words):
    with pytest.raises(HarnessError, match=words):
        open_source(spec).start()
