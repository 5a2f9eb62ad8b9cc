"""How a check calls a sampler, where that differs from grading."""

from harness._arrays import Array
from harness._judging.calls import Caller
from harness._judging.session import Session
from harness._judging.trial import Trial
from harness._sampling import Reply, Request
from harness._targets.grid import Precision


class Watched(Session):
    """A session that notes whether any two of all its draws differ."""

    first: Array | None = None
    varied = False
    timed = True

    def draw(self, request: Request) -> tuple[Reply, float]:
        reply, took = super().draw(request)
        if not self.varied and len(reply.values):
            self.first = reply.values[0] if self.first is None else self.first
            self.varied = bool((reply.values != self.first).any())
        return reply, took if self.timed else 0.0


class CheckTrial(Trial):
    def replays(self, caller: Caller, twice: Reply, precision: Precision) -> bool:
        """A sampler that nearly always gives one value repeats itself with no seed to blame."""
        varied = (twice.values != twice.values[:1]).any()
        return bool(varied) and super().replays(caller, twice, precision)
