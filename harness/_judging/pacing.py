"""What a sampler's calls cost, and so how much to ask of it. Slow is not wrong.

Only a long timing changes what is asked, so that a sampler of ordinary speed gets the same draws
on any machine and under any load.
"""

from dataclasses import dataclass, field

# A shorter timing may be all noise.
RELIABLE_SECONDS = 0.3
# Two timings of the same work may differ by this share.
_NOISE = 0.03
GROWTH, _GROWTH_OF_COSTLY_CALLS = 4, 16


@dataclass
class Pace:
    """A cost for each call, as for a table that is built first, and a cost for each draw."""

    timings: dict[int, float] = field(default_factory=dict)  # seconds a call, by its size

    @property
    def size(self) -> int:
        """The largest that has been timed."""
        return max(self.timings)

    @property
    def a_call(self) -> float:
        """0 until two sizes tell it from the cost of the draws."""
        small, large = min(self.timings), self.size
        if small == large:
            return 0.0
        slope = max(self.timings[large] - self.timings[small], 0) / (large - small)
        return max(min(self.timings[small] - slope * small, self.timings[large]), 0.0)

    @property
    def a_costly_call(self) -> float:
        """As `a_call`, but 0 unless it is beyond noise."""
        return self.a_call if self.timings and self.a_call >= RELIABLE_SECONDS else 0.0

    @property
    def of_draws(self) -> float:
        """The part of the largest call that went on its draws."""
        seconds = self.timings[self.size]
        return max(seconds - self.a_call, _NOISE * seconds, 1e-9)

    def cost(self, draws: float, calls: float = 1) -> float:
        return calls * self.a_call + self.of_draws * draws / self.size

    def at_worst(self, size: int) -> float:
        """A loop may take quadratic time, as with np.append."""
        return self.a_call + self.of_draws * (size / self.size) ** 2

    def next_size(self, goal: int, allowance: float) -> int:
        """On the way to `goal`: a step up, or more if even quadratic time would allow it."""
        size = self.size * (_GROWTH_OF_COSTLY_CALLS if self.a_costly_call else GROWTH)
        while size < goal and self.at_worst(2 * size) - self.a_call < allowance / 2:
            size *= 2
        return min(size, goal)

    def step_back(self) -> bool:
        """If the largest call's draws were much dearer, take a smaller size as the largest."""
        *smaller, size = sorted(self.timings)
        if not smaller or self.of_draws < RELIABLE_SECONDS:
            return False
        a_draw = self.timings[smaller[-1]] / smaller[-1]
        if self.timings[size] <= 2 * a_draw * size:
            return False
        back, seconds = max(size // GROWTH, smaller[-1]), self.timings.pop(size)
        self.timings[back] = max(seconds * (back / size) ** 2, a_draw * back)
        return True
