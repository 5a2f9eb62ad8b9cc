"""Where uniforms come from: a recurrence on whole numbers that looks random."""

import hashlib
import math

import numpy as np

from ._parameters import Floats, whole

# Knuth's constants for the modulus 2⁶⁴. They give the full period, and spread tuples evenly.
MULTIPLIER = np.uint64(6364136223846793005)
INCREMENT = np.uint64(1442695040888963407)


def uniform_generator(n: int, seed: int) -> Floats:
    """Uniforms on (0, 1) from the linear congruential generator x ← (a·x + c) mod 2⁶⁴.

    Unrolled, x_k = a^k·x₀ + c·(1 + a + … + a^(k−1)), so all n states are found at once. Unsigned
    64-bit arithmetic wraps around, which is the "mod". Only the top 52 bits are used, as the low
    ones have short periods.
    """
    n, seed = whole("n", n), whole("seed", seed, least=-math.inf)
    # Hashed, or the seeds 1, 2, 3 would give streams in arithmetic progression.
    start = np.uint64(int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:8]))
    powers = np.cumprod(np.concatenate([np.ones(1, np.uint64), np.full(n, MULTIPLIER)]))
    states = powers[1:] * start + INCREMENT * np.cumsum(powers[:-1])
    return ((states >> np.uint64(12)) + 0.5) / 2.0**52
