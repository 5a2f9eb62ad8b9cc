"""The samplers of a simulation course, each by the method that it teaches.

Every sampler is called as `name(n, <parameters>, rng)` and gives shape (n,) or (n, d). `rng` is a
numpy Generator, a seed, or left out. Rejection samplers give `(draws, proposals)`.
"""

from .chains import gibbs_normal, independence_metropolis, random_walk_metropolis
from .congruential import uniform_generator
from .discrete_laws import bernoulli, binomial, discrete, geometric, geometric_failures, poisson
from .envelope import best_bound
from .estimation import monte_carlo
from .integrals import (
    antithetic_integral,
    control_variate_integral,
    importance_integral,
    mc_integral,
    mc_interval,
    stratified_integral,
)
from .inversion import (
    cauchy,
    exponential,
    generalized_inverse,
    inverse_transform,
    logistic,
    lomax,
    normal_inversion,
    pareto,
    uniform,
    weibull,
)
from .mixtures import (
    continuous_mixture,
    finite_mixture,
    normal_mixture,
    student_t,
    student_t_scaled,
    zero_inflated_exponential,
)
from .more_laws import (
    dirichlet,
    gamma,
    laplace,
    negative_binomial,
    normal,
    rayleigh,
    triangular,
    truncated_normal,
)
from .multivariate_normal import (
    affine_moments,
    conditional_moments,
    marginal_moments,
    mvn_cholesky,
    mvn_conditional,
    mvn_eigen,
)
from .processes import (
    brownian_motion,
    markov_chain,
    permutation,
    poisson_process,
    thinned_poisson_process,
)
from .rejection import (
    accept_reject,
    ball_rejection,
    beta_rejection,
    cauchy_ratio,
    disk_rejection,
    gamma_rejection,
    half_normal_rejection,
    normal_mixture_rejection,
    normal_rejection,
    ratio_of_uniforms,
)
from .transformations import beta_ratio, box_muller, chi_square, disk_polar, gamma_sum

__all__ = [
    "accept_reject",
    "affine_moments",
    "antithetic_integral",
    "ball_rejection",
    "bernoulli",
    "best_bound",
    "beta_ratio",
    "beta_rejection",
    "binomial",
    "box_muller",
    "brownian_motion",
    "cauchy",
    "cauchy_ratio",
    "chi_square",
    "conditional_moments",
    "continuous_mixture",
    "control_variate_integral",
    "dirichlet",
    "discrete",
    "disk_polar",
    "disk_rejection",
    "exponential",
    "finite_mixture",
    "gamma",
    "gamma_rejection",
    "gamma_sum",
    "generalized_inverse",
    "geometric",
    "geometric_failures",
    "gibbs_normal",
    "half_normal_rejection",
    "importance_integral",
    "independence_metropolis",
    "inverse_transform",
    "laplace",
    "logistic",
    "lomax",
    "marginal_moments",
    "markov_chain",
    "mc_integral",
    "mc_interval",
    "monte_carlo",
    "mvn_cholesky",
    "mvn_conditional",
    "mvn_eigen",
    "negative_binomial",
    "normal",
    "normal_inversion",
    "normal_mixture",
    "normal_mixture_rejection",
    "normal_rejection",
    "pareto",
    "permutation",
    "poisson",
    "poisson_process",
    "random_walk_metropolis",
    "ratio_of_uniforms",
    "rayleigh",
    "stratified_integral",
    "student_t",
    "student_t_scaled",
    "thinned_poisson_process",
    "triangular",
    "truncated_normal",
    "uniform",
    "uniform_generator",
    "weibull",
    "zero_inflated_exponential",
]
