"""One sampler's time, and what its calls have shown about its method."""

import math
import time
from dataclasses import dataclass, field

from harness._evidence.seen import Case
from harness._judging.pacing import Pace
from harness._judging.plan import Plan
from harness._sampling import Language, Reply, Request, Sampler, SamplerFailure


class OutOfTime(SamplerFailure):
    """The time went on calls that were answered. How many to make was our choice."""

    def __init__(self) -> None:
        message = "It is slow, and the time ran out before it could be judged. Allow it more time."
        super().__init__("timeout", message)


@dataclass
class Session:
    sampler: Sampler
    plan: Plan
    own_size: bool = False
    takes_seed: bool = True
    code: str = ""  # the function's own text
    around: str = ""  # and its neighbours'
    language: Language = "python"
    spent: float = 0.0
    library: dict[str, tuple[str, Request]] = field(default_factory=dict)
    forbidden: set[str] = field(default_factory=set)
    seeded: str = ""
    largest_call: float = math.inf  # found on one case, for them all
    too_deep: bool = False  # a recursion on n is what keeps calls small
    costly_calls: Pace | None = None  # likewise, if each call has a large cost of its own
    most_draws: float = math.inf  # for a first look: lowered once a failure is sure
    hidden_reached: bool = False
    output: str = ""
    last_call: str = ""  # in words, for when it fails

    def seconds_left(self) -> float:
        return min(self.sampler.seconds_left(), self.plan.seconds - self.spent)

    def enter(self, case: Case) -> None:
        """What is printed once a hidden case has been passed in may give it away."""
        if case.hidden and not self.hidden_reached:
            self.output += self.sampler.take_output()
            self.hidden_reached = True

    def _clock(self) -> float:
        """The sampler's own, if it keeps one: it leaves out time spent queueing for a core."""
        left = self.sampler.seconds_left()
        return -left if math.isfinite(left) else time.monotonic()

    def draw(self, request: Request) -> tuple[Reply, float]:
        """A timeout is the sampler's own only if one request took longer than all before it."""
        started, before = self._clock(), self.spent
        try:
            reply = self.sampler.draw(request)
        except SamplerFailure as failure:
            if failure.kind == "timeout" and self._clock() - started < before:
                raise OutOfTime from failure
            raise
        finally:
            took = self._clock() - started
            self.spent += took
        for kind, call in (reply.library or {}).items():
            self.library.setdefault(kind, (call, request))
        self.forbidden.update(reply.forbidden)
        self.seeded = self.seeded or reply.seeded
        return reply, took
