"""Calls whose uniforms are known, or chosen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from harness._arrays import Array, Floats
from harness._judging.calls import Caller
from harness._judging.plan import derived_seed
from harness._sampling import Reply, Request, SamplerFailure, Steer

NONE_CHOSEN = Steer(np.empty(0, np.int64), np.empty(0))
# A sampler that is within the tolerance may do anything much further out, even hang.
FURTHEST = 1e-7


class Unsteerable(Exception):
    """Nothing can be learnt this way, which is no fault of the sampler."""


@dataclass(frozen=True)
class Run:
    """One call."""

    values: Array
    uniforms: Floats  # all that it used, in order
    blocks: Array  # how many it took at a time
    extra: float  # the proposals or rate that it gave
    library: bool  # some of the uniforms were made into library draws


def from_start(uniforms: Floats) -> Steer:
    return Steer(np.arange(len(uniforms)), uniforms)


def in_tails(count: int, rng: np.random.Generator, furthest: float = FURTHEST) -> Floats:
    """Uniforms near 0 or 1, spread evenly over the orders of magnitude."""
    gaps = np.exp(rng.uniform(np.log(furthest), np.log(0.01), count))
    return np.where(rng.random(count) < 0.5, gaps, 1 - gaps)


class Steerer:
    def __init__(
        self,
        draw: Callable[[Request], Reply],
        request: Request,
        affords: Callable[[int, int], bool] = lambda size, calls: True,
    ) -> None:
        """All but the sizes and the steering of each request are as in `request`."""
        self._draw, self._request, self._affords = draw, request, affords
        self.rng = np.random.default_rng(request.seed)

    @classmethod
    def of(cls, caller: Caller, purpose: str, *, ignore_seeds: bool = False) -> "Steerer":
        request = caller.request((purpose,), ())
        request = replace(request, ignore_seeds=ignore_seeds or request.ignore_seeds)
        return cls(lambda one: caller.session.draw(one)[0], request, caller.affords)

    def run(self, size: int, steer: Steer = NONE_CHOSEN, turn: object = 0) -> Run:
        """Calls of the same `turn` meet the same uniforms, but for those chosen."""
        reply = self._ask(size, (steer,), turn, record=True)
        used = int(reply.consumed[0])
        if reply.uniforms is None or reply.blocks is None or not used:
            raise Unsteerable
        if not len(reply.uniforms) == reply.blocks.sum() == used or not len(reply.values):
            raise Unsteerable
        uniforms, reached = reply.uniforms.copy(), steer.places < used
        uniforms[steer.places[reached]] = steer.uniforms[reached]
        extra = float(reply.extras[0])
        return Run(reply.values, uniforms, reply.blocks, extra, bool(reply.library))

    def replays(self, size: int, steers: Sequence[Steer]) -> tuple[list[Array], Array]:
        """Each call's draws, and the uniforms that each used, in one round trip."""
        reply = self._ask(size, tuple(steers), 0, record=False)
        return np.split(reply.values, reply.counts.cumsum()[:-1]), reply.consumed

    def _ask(self, size: int, steering: tuple[Steer, ...], turn: object, record: bool) -> Reply:
        if not self._affords(size, len(steering)):
            raise Unsteerable
        request = replace(
            self._request,
            sizes=(size,) * len(steering),
            seed=derived_seed(self._request.seed, turn),
            steering=steering,
            record_uniforms=record,
        )
        try:
            return self._draw(request)
        except SamplerFailure as failure:
            if failure.kind in ("timeout", "unavailable"):
                raise
            raise Unsteerable from failure
