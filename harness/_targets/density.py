"""A law from a density that need not be normalised."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any


@dataclass(frozen=True)
class Density:
    """A target given by its density, or any multiple of it, on the interval `support`.

    `pdf` may take arrays or single numbers. It is integrated numerically, so give a support
    that is not thousands of times wider than its narrowest peak.
    """

    pdf: Callable[[Any], Any]
    support: tuple[float, float] = (-inf, inf)
