"""What `check` uses when given no seed or no n. The pytest plugin sets these from its options."""

from dataclasses import dataclass


@dataclass
class Defaults:
    # Fixed, so that a test gives the same answer on every run.
    seed: int = 0
    draws: int | None = None


DEFAULTS = Defaults()
