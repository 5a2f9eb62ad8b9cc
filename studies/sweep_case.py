"""One case of the sweep."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Case:
    name: str
    # Given n and a seed: what `harness.check` takes, or a call in R.
    source: Callable[[int, int], Any]
    law: Callable[[], Any]
    most_draws: int = 10**9


def as_given(source: Any) -> Callable[[int, int], Any]:
    return lambda n, seed: source


def member(text: str, names: dict[str, Any]) -> Callable[[], Any]:
    """The cases are written as their users would write them, and are their own names."""
    return lambda: eval(text, names)
