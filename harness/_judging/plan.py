"""How a sampler is to be tried."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

from harness._arrays import Array
from harness._targets.grid import Precision
from harness._tasks.model import TaskSpec


@dataclass(frozen=True, kw_only=True)
class Plan:
    seed: int
    draws: int  # for each case, at the first stage
    budget: float  # the chance allowed that a right sampler fails
    precision: Precision
    seconds: float  # the time to plan for; only the sampler's own limit ends a call
    call_size: int = 25_000
    # Calls of generators that the first stage may cost: a limit that no clock enters.
    steps: float = float("inf")
    fair: frozenset[str] | None = None  # None: any library draw is fair
    task: TaskSpec | None = None  # None for `harness check`
    # A pass must rule out an error of this size in the CDF, for which it takes `fewest_draws`.
    least_resolution: float = 1.0
    fewest_draws: int = 100
    ignore_seeds: bool = False
    trusted: Callable[[int, int], Array] | None = None  # (n, seed): draws to compare with
    progress: Callable[[int], None] | None = None  # told how many draws have just been made


def derived_seed(*parts: object) -> int:
    digest = hashlib.blake2b(repr(parts).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "big") >> 1
