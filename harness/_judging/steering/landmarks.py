"""The uniforms at which code may branch.

A fault on a stretch too narrow for a few thousand random draws has to be marked out by a number:
one that stands in the code, or a parameter. So a proof is also steered to each of those.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._sampling import NUMBER
from harness._targets.law import Law

_MOST_NUMBERS = 48


def uniforms_at(code: str, parameters: Mapping[str, Any], law: Law) -> Floats:
    """Each number read as a uniform, and as a draw of `law` on either side of 0."""
    numbers = np.array([*islice(dict.fromkeys(_numbers(code, parameters)), _MOST_NUMBERS)])
    shares = np.concatenate([[0.5], numbers, law.below(np.concatenate([numbers, -numbers]))])
    shares = shares[(shares > 0) & (shares < 1)]
    return np.concatenate([shares, 1 - shares])


def beside(uniforms: Floats, step: float, furthest: float) -> Floats:
    """Just below and just above each, and no further out than `furthest` from 0 or 1."""
    near = np.unique(np.concatenate([uniforms - step, uniforms + step]).round(8))
    return near[np.abs(near - 0.5) < 0.5 - furthest]


def _numbers(code: str, parameters: Mapping[str, Any]) -> Iterator[float]:
    for value in parameters.values():
        with suppress(TypeError, ValueError):  # it may be a function
            yield from np.abs(np.asarray(value, dtype=float)).ravel()[:8].tolist()
    yield from map(float, re.findall(NUMBER, code))
