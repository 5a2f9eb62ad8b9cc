"""How much to ask of a sampler in the time that there is. Slow is not wrong.

The clock only ever halves a size, and only on the word of a long timing, so that a sampler of
ordinary speed gets the same draws on any machine and under any load.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

# A shorter timing may be all noise.
_RELIABLE_SECONDS = 0.3
_GROWTH = 4


@dataclass
class Pace:
    units: int  # draws, or rounds of small calls
    seconds: float

    def cost(self, units: int) -> float:
        return self.seconds / self.units * units

    def halved_to_fit(self, wanted: int, fewest: int, allowance: float) -> int:
        while self.cost(wanted) > allowance and wanted >= 2 * fewest:
            wanted //= 2
        return wanted

    def measure(self, wanted: int, allowance: float, timed: Callable[[int], float]) -> None:
        """Time ever larger trials, until `wanted` looks affordable or the cost is beyond doubt.

        A first call may import a library, and every call may build a table. Neither grows with
        the size, so a timing is believed only once a larger trial has taken longer.
        """
        if _RELIABLE_SECONDS <= self.seconds <= allowance < self.cost(wanted):
            self.seconds = timed(self.units)
        grew = False
        while self.cost(wanted) > allowance and self.units * _GROWTH <= wanted:
            if self.seconds >= _RELIABLE_SECONDS and (grew or self.seconds * _GROWTH > allowance):
                return
            seconds = timed(self.units * _GROWTH)
            grew = seconds > 2 * self.seconds
            self.units, self.seconds = self.units * _GROWTH, seconds

    def largest_call(
        self, call_size: int, wanted: int, allowance: float, timed: Callable[[int], float]
    ) -> float:
        """Work up to `call_size` for as long as quadratic time would overrun, and stop if it is."""
        size = call_size // _GROWTH**2
        while self.units < size <= call_size and self.cost(size) < allowance / 2:
            seconds = timed(size)
            if seconds > max(2 * self.cost(size), _RELIABLE_SECONDS):
                self.units, self.seconds = size // _GROWTH, seconds / _GROWTH**2
                return self.units
            self.units, self.seconds = size, seconds
            if self.cost(wanted) * call_size / size <= allowance:
                break
            size *= _GROWTH
        return math.inf
