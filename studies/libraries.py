"""Are torch, JAX and numpyro taken in their own style? `python studies/libraries.py [WORD ...]`.

It needs all three, which the project does not depend on. Each case must get its verdict, and each
sampler must give the same report twice with one seed and another with a second.
Exits with 1 if not.
"""

import subprocess
import sys
import time
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpyro.distributions as nd
import torch
import torch.distributions as td
from scipy import stats

import harness

N = 20_000
LOCATIONS = torch.tensor([0.0, 10.0, 20.0])
ONE = torch.tensor(1.0, requires_grad=True)


def of_a_generator(n: int, generator: torch.Generator) -> torch.Tensor:
    return torch.empty(n).exponential_(generator=generator)


def numpy_gamma(shape: float) -> Any:
    return lambda n, rng: rng.gamma(shape, size=n)


def kumaraswamy(n: int, rng: Any) -> Any:
    return (1 - rng.random(n) ** (1 / 3)) ** (1 / 2)


def inflated(n: int, rng: Any) -> Any:
    return rng.poisson(4, n) * (rng.random(n) > 0.3)


# A source, a target that it follows, and one that it does not.
CASES: dict[str, tuple[Any, Any, Any]] = {
    "torch law as source": (td.Gamma(2.0, 3.0), "gamma(2, scale=1/3)", "gamma(2, scale=3)"),
    "torch law as target": (numpy_gamma(2), td.Gamma(2.0, 1.0), td.Gamma(2.2, 1.0)),
    "torch batch": (td.Normal(LOCATIONS, 1), stats.norm([0, 10, 20]), td.Normal(LOCATIONS, 1.2)),
    "torch Independent": (
        td.Normal(LOCATIONS, 1),
        td.Independent(td.Normal(LOCATIONS, 1), 1),
        td.MultivariateNormal(LOCATIONS, torch.eye(3) * 0.8 + 0.2),
    ),
    "torch log_prob": (kumaraswamy, td.Kumaraswamy(2.0, 3.0), td.Kumaraswamy(2.0, 3.5)),
    "torch transformed": (
        td.LogNormal(0.0, 1.0),
        td.TransformedDistribution(td.Normal(0.0, 1.0), [td.ExpTransform()]),
        td.TransformedDistribution(td.Normal(0.2, 1.0), [td.ExpTransform()]),
    ),
    "torch logits": (
        td.Categorical(logits=LOCATIONS / 20),
        td.Categorical(logits=LOCATIONS / 20),
        [1 / 3] * 3,
    ),
    "torch gradients": (td.Normal(ONE, ONE).rsample, td.Normal(ONE, ONE), "norm"),
    "torch gradients, fixed": (
        ONE * torch.randn(N, generator=torch.manual_seed(0)),
        "norm",
        "t(3)",
    ),
    "torch bfloat16": (lambda n: torch.randn(n, dtype=torch.bfloat16), "norm", "norm(0.5)"),
    "torch bfloat16, fixed": (torch.rand(N, dtype=torch.bfloat16), "uniform", "beta(2, 1)"),
    "torch float16": (lambda n: torch.randn(n).half(), "norm", "norm(0, 1.2)"),
    "torch generator": (of_a_generator, "expon", "expon(scale=1.1)"),
    "torch builtin": (partial(torch.randint, 0, 6), "randint(0, 6)", "randint(1, 7)"),
    "torch one at a time": (lambda: torch.rand(()), "uniform", "beta(2, 1)"),
    "torch complex": (
        lambda n: torch.randn(n, dtype=torch.cfloat),
        lambda n, rng: rng.normal(0, 0.5**0.5, 2 * n).view(complex),
        lambda n, rng: rng.normal(0, 1, 2 * n).view(complex),
    ),
    "torch as trusted": (numpy_gamma(2), td.Gamma(2.0, 1.0).sample, td.Gamma(2.3, 1.0).sample),
    "jax key and count": (lambda key, n: jax.random.normal(key, (n,)), "norm", "norm(0.1)"),
    "jax key as rng": (lambda rng, n: jax.random.normal(rng, (n,)), "norm", "norm(0.1)"),
    "jax key and shape": (jax.random.exponential, "expon", "expon(scale=1.1)"),
    "jax key alone": (jax.jit(lambda key: jax.random.uniform(key)), "uniform", "beta(1.2, 1)"),
    "jax key alone, a batch": (
        lambda key: jax.random.uniform(key, (500,)),
        "uniform",
        "beta(2, 1)",
    ),
    "jax bfloat16": (
        lambda key, n: jax.random.uniform(key, (n,)).astype(jnp.bfloat16),
        "uniform",
        "beta(2, 1)",
    ),
    "jax array parameters": (
        partial(jax.random.bernoulli, p=jnp.array([0.25, 0.5])),
        stats.bernoulli([0.25, 0.5]),
        stats.bernoulli([0.5, 0.25]),
    ),
    "numpyro law as source": (nd.Laplace(1.0, 2.0), "laplace(1, 2)", nd.Normal(1.0, 2.8)),
    "numpyro log_prob": (kumaraswamy, nd.Kumaraswamy(2.0, 3.0), nd.Kumaraswamy(2.0, 3.5)),
    "numpyro masses": (
        inflated,
        nd.ZeroInflatedPoisson(0.3, 4.0),
        nd.ZeroInflatedPoisson(0.2, 4.0),
    ),
    "numpyro truncated": (
        stats.truncnorm(-1, 2),
        nd.TruncatedNormal(0.0, 1.0, low=-1.0, high=2.0),
        nd.TruncatedNormal(0.2, 1.0, low=-1.0, high=2.0),
    ),
}
COMMANDS = {
    "torch.distributions:Gamma --arg concentration=2 --arg rate=1 --target gamma(2)": 0,
    "jax.random:bernoulli --arg p=0.3 --target bernoulli(0.4)": 1,
}


def faults_of(source: Any, right: Any, wrong: Any) -> list[str]:
    n = N if callable(source) or hasattr(source, "sample") or hasattr(source, "rvs") else None
    before = torch.get_rng_state()
    first, again, other = (harness.check(source, right, n=n, seed=seed) for seed in (1, 1, 2))
    expected = {
        f"the right target gave {first!r}": first.passed and other.passed,
        "the wrong target did not fail": harness.check(source, wrong, n=n).verdict == "fail",
        "one seed gave two reports": first.to_frame().equals(again.to_frame()),
        "two seeds gave one report": not n or not first.to_frame().equals(other.to_frame()),
        "torch's generator was left changed": torch.equal(before, torch.get_rng_state()),
    }
    return [fault for fault, holds in expected.items() if not holds]


def main() -> int:
    def chosen(name: str) -> bool:
        return any(word in name for word in sys.argv[1:] or [""])

    faults = {name: faults_of(*case) for name, case in CASES.items() if chosen(name)}
    for command in filter(chosen, COMMANDS):
        words = [sys.executable, "-m", "harness", "check", *command.split(), "--n", str(N)]
        done = subprocess.run(words, capture_output=True, text=True)
        right = done.returncode == COMMANDS[command] and "Kolmogorov" in done.stdout
        faults[command] = [] if right else [done.stdout + done.stderr]
    for name, found in faults.items():
        print(f"{name}: {'; '.join(found) or 'as expected'}")
    wrong = sum(map(bool, faults.values()))
    print(
        f"{len(faults) - wrong} of {len(faults)} as expected, with torch {torch.__version__} and "
        f"JAX {jax.__version__}, in {time.process_time():.0f} s of CPU"
    )
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
