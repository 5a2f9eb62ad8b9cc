"""Model-written right answers to all 41 tasks, vectorised, and each unlike the reference."""

import numpy as np
from scipy import special


def _single(n, rng):
    """Uniforms of 24 bits, in single precision, and never 0."""
    return 1 - rng.random(n, dtype=np.float32)


def _with_surplus(n, accepted_of):
    """Proposes in generous batches and drops what is left over."""
    kept, tried = accepted_of(2 * n + 20), 2 * n + 20
    while len(kept) < n:
        kept, tried = np.concatenate([kept, accepted_of(n + 20)]), tried + n + 20
    return kept[:n], len(kept) / tried


def _as_needed(n, accepted_of):
    """Proposes only as many as are still missing."""
    kept = accepted_of(n)
    while len(kept) < n:
        kept = np.concatenate([kept, accepted_of(n - len(kept))])
    return kept


def uniform(n, low, high, rng):
    return low + (high - low) * _single(n, rng)


def exponential(n, rate, rng):
    return -np.log(_single(n, rng)) / np.float32(rate)


def cauchy(n, loc, scale):
    return loc + scale / np.tan(2 * np.pi * np.random.rand(n))


def logistic(n, loc, scale):
    return loc + scale * np.log(np.log(np.random.rand(n)) / np.log(np.random.rand(n)))


def weibull(u, shape, scale):
    return scale * (-np.log(u)) ** (1 / shape)


def pareto(n, shape, minimum, seed):
    return minimum / np.random.RandomState(seed).rand(n) ** (1 / shape)


def lomax(n, shape, rng):
    u = rng.integers(1, 2**32, n) / 2**32
    return np.expm1(-np.log(u) / shape)


def normal_inversion(n, mean, sd, rng):
    return mean + sd * np.sqrt(2) * special.erfinv(rng.uniform(-1, 1, n))


def inverse_transform(n, quantile, rng):
    return quantile(1 - rng.random(n))


def generalized_inverse(n, cdf, rng):
    grid = np.linspace(-20, 20, 80_001)
    return grid[np.searchsorted(cdf(grid), rng.random(n))]


def bernoulli(n, p, rng):
    return np.floor(rng.random(n) + p)


def discrete(n, values, probs, rng):
    likeliest_first = np.argsort(-probs)
    return values[likeliest_first][np.digitize(rng.random(n), np.cumsum(probs[likeliest_first]))]


def binomial(n, trials, p, rng):
    return np.searchsorted(special.bdtr(np.arange(trials), trials, p), rng.random(n))


def geometric(n, p, rng):
    return np.ceil(np.log(rng.random(n)) / np.log(1 - p))


def geometric_failures(n, p, rng):
    return geometric(n, p, rng) - 1


def poisson(n, rate, rng):
    arrivals = -np.log(rng.random((n, int(rate + 12 * np.sqrt(rate) + 12)))).cumsum(axis=1)
    return (arrivals <= rate).sum(axis=1)


def gamma_sum(n, shape, rate, rng):
    return -np.log(rng.random((shape, n)).prod(axis=0)) / rate


def beta_ratio(n, a, b, rng):
    return np.sort(rng.random((n, a + b - 1)))[:, a - 1]


def chi_square(n, df, rng):
    return rng.exponential(2, (n, df // 2)).sum(axis=1) + df % 2 * rng.normal(size=n) ** 2


def box_muller(n, rng):
    radius, angle = np.sqrt(rng.exponential(2, (n + 1) // 2)), rng.random((n + 1) // 2) * 2 * np.pi
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])[:n]


def disk_polar(u1, u2):
    return np.sqrt(u1) * np.sin(2 * np.pi * u2), np.sqrt(u1) * np.cos(2 * np.pi * u2)


def mvn_cholesky(n, mean, cov, rng):
    return mean[:, None] + np.linalg.cholesky(cov) @ rng.normal(size=(len(mean), n))


def mvn_eigen(n, mean, cov, rng):
    variances, axes = np.linalg.eigh(cov + 1e-10 * np.eye(len(cov)))
    root = axes @ np.diag(np.sqrt(variances)) @ axes.T
    return (mean + rng.normal(size=(n, len(mean))) @ root).astype(np.float32)


def mvn_conditional(n, mean, cov, observed, rng):
    given = len(observed)
    factor = np.linalg.cholesky(cov[::-1, ::-1])
    known = np.linalg.solve(factor[:given, :given], (observed - mean[-given:])[::-1])
    normals = np.column_stack([np.tile(known, (n, 1)), rng.normal(size=(n, len(mean) - given))])
    return (mean + (normals @ factor.T)[:, ::-1])[:, :-given]


def accept_reject(n, density, propose, proposal_density, bound, rng):
    def accepted_of(k):
        x = propose(k, rng)
        return x[rng.random(k) < density(x) / proposal_density(x) / bound]

    return _with_surplus(n, accepted_of)[0]


def gamma_rejection(n, rng):
    def accepted_of(k):
        x = rng.exponential(1.5, k)
        return x[rng.random(k) < np.sqrt(2 * np.e * x / 3) * np.exp(-x / 3)]

    return _with_surplus(n, accepted_of)


def half_normal_rejection(n, rng):
    def accepted_of(k):
        x = rng.exponential(size=k)
        return x[1.32 * np.exp(-x) * rng.random(k) < np.sqrt(2 / np.pi) * np.exp(-x * x / 2)]

    return _as_needed(n, accepted_of)


def normal_rejection(n, rng):
    return half_normal_rejection(n, rng) * (2 * rng.integers(0, 2, n) - 1)


def normal_mixture_rejection(n, rng):
    def accepted_of(k):
        x = rng.normal(size=k)
        mixture = 0.25 * np.exp(-((x + 1) ** 2) / 1.28) + 1.6 * np.exp(-2 * (x - 1) ** 2)
        return x[3.15 * np.exp(-x * x / 2) * rng.random(k) < mixture]

    return _with_surplus(n, accepted_of)


def beta_rejection(n, a, b, rng):
    grid = np.linspace(0, 1, 1001)
    top = 1.01 * (grid ** (a - 1) * (1 - grid) ** (b - 1)).max()

    def accepted_of(k):
        x, height = rng.random((2, int(1.3 * k)))
        return x[top * height < x ** (a - 1) * (1 - x) ** (b - 1)][:k]

    return _as_needed(n, accepted_of)


def disk_rejection(n, rng):
    return ball_rejection(n, 2, rng)


def ball_rejection(n, dim, rng):
    points, tries = rng.uniform(-1, 1, (n, dim)), n
    while (outside := np.flatnonzero((points**2).sum(axis=1) > 1)).size:
        points[outside], tries = rng.uniform(-1, 1, (outside.size, dim)), tries + outside.size
    return points, tries


def ratio_of_uniforms(n, kernel, u_max, v_min, v_max, rng):
    def accepted_of(k):
        u, v = u_max * (1 - rng.random(k)), rng.uniform(v_min, v_max, k)
        return (v / u)[u * u <= kernel(v / u)]

    return _as_needed(n, accepted_of)


def cauchy_ratio(n, rng):
    points, tries = disk_rejection(n, rng)
    return points[:, 1] / np.abs(points[:, 0]), n / tries


def normal_mixture(n, weights, means, sds, rng):
    counts = rng.multinomial(n, weights)
    return rng.permutation(rng.normal(np.repeat(means, counts), np.repeat(sds, counts)))


def finite_mixture(n, weights, components, rng):
    every = np.array([component(n, rng) for component in components])
    return every[rng.choice(len(weights), n, p=weights), np.arange(n)]


def continuous_mixture(n, draw_latent, draw_given, rng):
    return draw_given(draw_latent(n + 3, rng), rng)[3:]


def zero_inflated_exponential(n, p, rate, rng):
    return np.maximum(-np.log((1 - rng.random(n)) / (1 - p)) / rate, 0)


def student_t(n, df, rng):
    return rng.normal(0, np.sqrt(df / rng.chisquare(df, n)))


def student_t_scaled(n, df, loc, scale, rng):
    return loc + scale * student_t(n, df, rng)


def uniform_generator(n, seed):
    state = np.uint64(seed) + np.arange(1, n + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(multiplier)
    return ((state ^ (state >> np.uint64(31))) >> np.uint64(11)) / 2**53
