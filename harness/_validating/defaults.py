"""What `check` uses when given no seed or no n. The pytest plugin sets these from its options."""

import argparse
from dataclasses import dataclass


@dataclass
class Defaults:
    # Fixed, so that a test gives the same answer on every run.
    seed: int = 0
    draws: int | None = None


DEFAULTS = Defaults()


def count(text: str) -> int:
    """A number of draws on a command line, as 100000, 100,000 or 1e5."""
    try:
        value = float(text.replace(",", ""))
        if value == int(value):
            return int(value)
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
