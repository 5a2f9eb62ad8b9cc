"""Further laws, each by inversion, by rejection or from the laws that come before it."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ._parameters import Floats, Integers, array, finite, positive, whole
from ._randomness import Seed, as_generator, open_unit
from .discrete_laws import geometric_failures
from .inversion import exponential
from .transformations import gamma_sum


def normal(n: int, mean: float, sd: float, rng: Seed = None) -> Floats:
    """Normal: mean + sd·Z, where Z is one coordinate of a Box-Muller pair, R·cos Θ."""
    mean, sd, rng = finite("mean", mean), positive("sd", sd), as_generator(rng)
    return mean + sd * rayleigh(n, 1, rng) * np.cos(2 * np.pi * open_unit(n, rng))


def laplace(n: int, loc: float, scale: float, rng: Seed = None) -> Floats:
    """Laplace, with density ∝ exp(−|x − loc|/scale), by inversion.

    The distance from loc is exponential, and its side is fair. V = U − 1/2 gives both: its sign,
    and the uniform 2|V|.
    """
    loc, scale = finite("loc", loc), positive("scale", scale)
    v = open_unit(n, rng) - 0.5
    return loc - scale * np.sign(v) * np.log1p(-2 * np.abs(v))


def rayleigh(n: int, sigma: float, rng: Seed = None) -> Floats:
    """Rayleigh: F(x) = 1 − exp(−x²/(2σ²)), so x²/(2σ²) is exponential with rate 1."""
    return positive("sigma", sigma) * np.sqrt(2 * exponential(n, 1, rng))


def triangular(n: int, low: float, mode: float, high: float, rng: Seed = None) -> Floats:
    """Triangular, by inversion on each side of the mode.

    The area below x is (x − low)²/(width·(mode − low)) on the left. The area above x is
    (high − x)²/(width·(high − mode)) on the right.
    """
    low, mode, high = finite("low", low), finite("mode", mode), finite("high", high)
    width = positive("high - low", high - low)
    if not low <= mode <= high:
        raise ValueError(f"mode must be between low and high, not {mode}")
    u = open_unit(n, rng)
    left = low + np.sqrt(u * width * (mode - low))
    right = high - np.sqrt((1 - u) * width * (high - mode))
    return np.where(u * width < mode - low, left, right)


def gamma(n: int, shape: float, rate: float, rng: Seed = None) -> Floats:
    """Gamma with any shape. Shapes add, so split it into a whole number and a part below 1.

    The whole number is a sum of exponentials. For the part a, an exponential is a Gamma(a) plus a
    Gamma(1 − a), and the first one's share of it is an independent Beta(a, 1 − a). Jöhnk's method
    draws that share as X/(X + Y), for X = U^(1/a) and Y = V^(1/(1 − a)), kept if X + Y ≤ 1.
    """
    n, rng = whole("n", n), as_generator(rng)
    terms, part = divmod(positive("shape", shape), 1)
    total = gamma_sum(n, int(terms), rate, rng) if terms else np.zeros(n)
    if not part:
        return total
    shares = np.empty(0)
    while missing := n - len(shares):
        x = open_unit(missing, rng) ** (1 / part)
        y = open_unit(missing, rng) ** (1 / (1 - part))
        shares = np.append(shares, (x / (x + y))[x + y <= 1])
    return total + shares * exponential(n, rate, rng)


def truncated_normal(
    n: int, mean: float, sd: float, low: float, high: float, rng: Seed = None
) -> Floats:
    """The normal, given that it lies between low and high. Either end may be infinite.

    Inversion gives a value in that range exactly when U lies between Φ at its two ends, so draw U
    there. Clipping would not do: it piles the tails up on the ends. Φ keeps its digits only in the
    lower tail, so a range above the mean is drawn as its mirror image.
    """
    mean, sd = finite("mean", mean), positive("sd", sd)
    low = low if low == -math.inf else finite("low", low)
    high = high if high == math.inf else finite("high", high)
    if low > mean:
        return -truncated_normal(n, -mean, sd, -high, -low, rng)
    below = scipy.special.ndtr((low - mean) / sd)
    inside = scipy.special.ndtr((high - mean) / sd) - below
    positive("the normal's probability between low and high", inside)
    return mean + sd * scipy.special.ndtri(below + inside * open_unit(n, rng))


def negative_binomial(n: int, successes: int, p: float, rng: Seed = None) -> Integers:
    """The failures before the last of so many successes: one geometric run before each."""
    successes, rng = whole("successes", successes, least=1), as_generator(rng)
    total = np.zeros(whole("n", n), dtype=np.int64)
    for _ in range(successes):
        total += geometric_failures(n, p, rng)
    return total


def dirichlet(n: int, alpha: ArrayLike, rng: Seed = None) -> Floats:
    """Dirichlet, shape (n, len(alpha)): independent Gamma(alpha[i]) draws, over their total."""
    shapes, rng = [positive("alpha", a) for a in array("alpha", alpha, ndim=1)], as_generator(rng)
    if len(shapes) < 2:
        raise ValueError(f"alpha must be a list of two numbers or more, not {alpha!r}")
    parts = np.column_stack([rng.gamma(shape, size=whole("n", n)) for shape in shapes])
    return parts / parts.sum(axis=1, keepdims=True)
