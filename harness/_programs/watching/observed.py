"""From a request to the watch that it asks for, and from what was watched to the reply."""

import time
from collections.abc import Iterable

import numpy as np

from harness._contract import Contract
from harness._programs.calling.results import Reader, Result, gathered
from harness._programs.watching import forbidden
from harness._programs.watching.state import WATCH, SeedHistory
from harness._sampling import Reply, Request


class Observer:
    """What is kept of one sampler from one request to the next."""

    def __init__(self, contract: Contract) -> None:
        self.reader = Reader(contract.rejection, contract.flat_pairs)
        self.library_at_top: dict[str, str] = {}
        self._forbid = contract.forbid
        self._forbidden_at_top: set[str] = set()
        self._seeds: SeedHistory = {}

    def note_loading(self) -> None:
        """What the top level drew or called may feed every later draw."""
        self.library_at_top, self._forbidden_at_top = WATCH.library, WATCH.forbidden

    def begin(self, request: Request, *, ignore_seeds: bool) -> None:
        WATCH.begin(
            request.seed,
            self._seeds,
            ignore_seeds=ignore_seeds,
            perturb=request.perturb,
            spared=request.spared,
            record=request.record_uniforms,
            steering=request.steering,
            own_interval=request.own_interval,
        )

    def reply(self, results: Iterable[Result], request: Request) -> Reply:
        """`results` makes each call only when asked for it, so that its tallies can be taken."""
        began = time.perf_counter()
        done, consumed, proposed = [], [0], [0]
        for result in results:
            done.append(result)
            proposed.append(WATCH.proposed)
            consumed.append(consumed[-1] + WATCH.tape.position if WATCH.tape else WATCH.consumed)
            if WATCH.tape:
                WATCH.restart()
        tape = WATCH.tape if request.record_uniforms else None
        values, counts, extras = gathered(done, request.columns)
        library = self.library_at_top | WATCH.library
        drawn = forbidden.among_draws(self._forbid, list(library.values()))
        return Reply(
            values=values,
            counts=counts,
            extras=extras,
            consumed=np.diff(consumed).astype(np.int64),
            proposed=np.diff(proposed).astype(np.int64),
            uniforms=tape.seeded() if tape else WATCH.uniforms(),
            blocks=np.array(tape.blocks, np.int64) if tape else None,
            library=library,
            forbidden=tuple(sorted(self._forbidden_at_top | WATCH.forbidden | drawn)),
            seeded=WATCH.seeded(),
            steps=WATCH.steps + WATCH.scalars,
            seconds=time.perf_counter() - began,
        )
