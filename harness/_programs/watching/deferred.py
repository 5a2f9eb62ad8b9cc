"""Going without most of scipy, which takes longer to import than an answer takes to judge."""

import sys
from collections.abc import Callable
from typing import NoReturn


class _Tripwire:
    def __init__(self, give_up: Callable[[], NoReturn]) -> None:
        self._give_up = give_up

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name.partition(".")[0] == "scipy":
            self._give_up()


def defer_scipy(give_up: Callable[[], NoReturn]) -> None:
    """Its samplers would go unwatched, so any import of a part that is not loaded ends the run."""
    sys.meta_path.insert(0, _Tripwire(give_up))


def allow_scipy() -> None:
    sys.meta_path[:] = [each for each in sys.meta_path if not isinstance(each, _Tripwire)]


def scipy_is_deferred() -> bool:
    return any(isinstance(each, _Tripwire) for each in sys.meta_path)
