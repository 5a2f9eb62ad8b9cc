"""The raw material of every sampler: uniforms on the open interval (0, 1)."""

import numpy as np

from ._parameters import Floats, whole

Seed = np.random.Generator | np.random.SeedSequence | int | None

# Half a step of numpy's grid on [0, 1). It stands in for 0, whose logarithm is infinite.
SMALLEST_UNIFORM = 2.0**-54

# Samplers that need many uniforms for one draw take about this many at a time, which bounds
# their memory and keeps their work in the processor's cache.
BLOCK = 2**16


def as_generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a numpy Generator, a seed or None, not {rng!r}") from None


def open_unit(n: int, rng: Seed) -> Floats:
    """n uniforms, none of them 0 or 1."""
    u = as_generator(rng).random(whole("n", n))
    return np.maximum(u, SMALLEST_UNIFORM, out=u)


def log_unit_block(wanted: int, n: int, rng: Seed) -> Floats:
    """Rows of n values of ln U: as many of the `wanted` as fit in a block, and at least one."""
    rows = max(1, min(wanted, BLOCK // max(n, 1)))
    return np.log(open_unit(rows * n, rng)).reshape(rows, n)
