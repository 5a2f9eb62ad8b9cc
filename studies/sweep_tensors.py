"""The sweep's cases from `torch.distributions` and `jax.random`, in their default float32."""

from collections.abc import Iterator
from typing import Any

from studies.sweep_case import Case, member

_DRAWS, _MATRICES = 500_000, 100_000

# Each is its own target.
_TORCH = """
Bernoulli(0.3); Bernoulli(logits=-9.); Beta(2., 5.); Beta(0.001, 0.001); Beta(1e6, 3e6)
Binomial(20, T(0.3)); Binomial(10**7, T(0.5)); Binomial(10**7, T(1e-7))
Categorical(T([0.2, 0., 0.8])); Categorical(logits=torch.linspace(0, 5, 200)); Cauchy(1., 2.)
Chi2(3.); Chi2(0.01); ContinuousBernoulli(0.2); ContinuousBernoulli(0.5005)
Dirichlet(T([1., 2, 3])); Dirichlet(T([0.001, 0.001, 0.001])); Exponential(2.); Exponential(1e-30)
FisherSnedecor(5., 9.); FisherSnedecor(0.05, 0.05); Gamma(2.5, 3.); Gamma(0.001, 1.); Gamma(1e8, 1.)
GeneralizedPareto(0., 1., 0.3); Geometric(0.2); Geometric(1e-6); Gumbel(1., 2.)
HalfCauchy(2.); HalfNormal(2.); InverseGamma(3., 2.); InverseGamma(0.1, 1.)
Kumaraswamy(2., 3.); Kumaraswamy(2., 1e6); Laplace(1., 2.); LogNormal(0., 1.); LogNormal(0., 15.)
LKJCholesky(2, 1.); LKJCholesky(3, 1.); LKJCholesky(5, 20.)
LowRankMultivariateNormal(T([1., 2, 3]), T([[1.], [2], [-1]]), T([1., 0.5, 2]))
MixtureSameFamily(Categorical(T([0.3, 0.7])), Normal(T([0., 5]), T([1., 2])))
Multinomial(9, T([0.2, 0.3, 0.5])); MultivariateNormal(T([1., 2]), T([[2., 1], [1, 3]]))
NegativeBinomial(3., T(0.6)); NegativeBinomial(0.01, T(0.999)); Normal(1., 2.); Normal(1e4, 1.)
OneHotCategorical(T([0.2, 0.3, 0.5])); Pareto(2., 2.5); Pareto(1., 0.3)
Poisson(4.); Poisson(1e7); StudentT(4.); StudentT(0.3); Uniform(2., 5.)
VonMises(1., 2.); VonMises(0., 1e-6); VonMises(0., 1e8); Weibull(2., 1.5); Weibull(1., 0.1)
Wishart(5., T([[2., 1], [1, 3]])); Wishart(1.5, T([[2., 1], [1, 3]]))
"""
_OF_MATRICES = ("LKJ", "Wishart", "orthogonal", "permutation", "Multinomial")

# In each call, k is the key and s the shape, (n,).
_JAX = {
    "uniform(k, s)": "uniform",
    "normal(k, s)": "norm",
    "normal(k, s, 'bfloat16')": "norm",
    "exponential(k, s)": "expon",
    "cauchy(k, s)": "cauchy",
    "laplace(k, s)": "laplace",
    "logistic(k, s)": "logistic",
    "gumbel(k, s)": "gumbel_r",
    "maxwell(k, s)": "maxwell",
    "rayleigh(k, 2., s)": "rayleigh(0, 2)",
    "lognormal(k, 2., s)": "lognorm(2)",
    "pareto(k, 2.5, s)": "pareto(2.5)",
    "weibull_min(k, 2., 0.1, s)": "weibull_min(0.1, 0, 2)",
    "triangular(k, 1., 2., 5., s)": "triang(0.25, 1, 4)",
    "truncated_normal(k, -1., 2., s)": "truncnorm(-1, 2)",
    "truncated_normal(k, 5., 9., s)": "truncnorm(5, 9)",
    "gamma(k, 2.5, s)": "gamma(2.5)",
    "gamma(k, 0.01, s)": "gamma(0.01)",
    "gamma(k, 1e8, s)": "gamma(1e8)",
    "loggamma(k, 0.001, s)": "loggamma(0.001)",
    "beta(k, 2., 5., s)": "beta(2, 5)",
    "beta(k, 0.001, 0.001, s)": "beta(0.001, 0.001)",
    "chisquare(k, 3., s)": "chi2(3)",
    "f(k, 5., 9., s)": "f(5, 9)",
    "t(k, 4., s)": "t(4)",
    "generalized_normal(k, 3., s)": "gennorm(3)",
    "generalized_normal(k, 100., s)": "gennorm(100)",
    "wald(k, 2., s)": "invgauss(2)",
    "wald(k, 1e4, s)": "invgauss(1e4)",
    "bernoulli(k, 0.3, s)": "bernoulli(0.3)",
    "rademacher(k, s)": "{-1: 0.5, 1: 0.5}",
    "binomial(k, 20, 0.3, s)": "binom(20, 0.3)",
    "binomial(k, 10**7, 0.5, s)": "binom(10**7, 0.5)",
    "poisson(k, 4., s)": "poisson(4)",
    "poisson(k, 1e7, s)": "poisson(1e7)",
    "geometric(k, 0.2, s)": "geom(0.2)",
    "geometric(k, 1e-7, s)": "geom(1e-7)",
    "randint(k, s, 0, 25_000)": "randint(0, 25_000)",
    "randint(k, s, 0, 1_717_986_918)": "randint(0, 1_717_986_918)",
    "categorical(k, jnp.log(A([0.2, 0., 0.8])), shape=s)": "{0: 0.2, 2: 0.8}",
    "choice(k, 3, s, p=A([0.2, 0., 0.8]))": "{0: 0.2, 2: 0.8}",
    "dirichlet(k, A([1., 2, 3]), s)": "dirichlet([1, 2, 3])",
    "multinomial(k, 9, A([0.2, 0.3, 0.5]), shape=(*s, 3))": "multinomial(9, [0.2, 0.3, 0.5])",
    "multivariate_normal(k, A([1., 2]), A([[2., 1], [1, 3]]), s)": (
        "multivariate_normal([1, 2], [[2, 1], [1, 3]])"
    ),
    "orthogonal(k, 3, s)": "ortho_group(3)",
    "permutation(k, jnp.tile(jnp.arange(8), (*s, 1)), 1, True)": "permutation(8)",
}


def _most_draws(text: str) -> int:
    return _MATRICES if text.startswith(_OF_MATRICES) else _DRAWS


def of_torch() -> Iterator[Case]:
    import torch

    names = vars(torch.distributions) | {"T": torch.tensor, "torch": torch}
    for text in filter(None, map(str.strip, _TORCH.replace("\n", ";").split(";"))):
        law = member(text, names)
        yield Case(f"torch {text}", lambda n, seed, law=law: law(), law, _most_draws(text))  # type: ignore[misc]


def of_jax() -> Iterator[Case]:
    """JAX compiles a sampler anew for each size, so each is called once, and its draws checked."""
    import jax

    names = vars(jax.random) | {"A": jax.numpy.array, "jnp": jax.numpy}

    def case(call: str, law: str) -> Case:
        def draws(n: int, seed: int) -> Any:
            return member(call, names | {"k": jax.random.key(seed), "s": (n,)})()

        return Case(f"jax {call}", draws, lambda: law, _most_draws(call))

    return (case(*pair) for pair in _JAX.items())
