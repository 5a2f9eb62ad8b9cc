"""A found site as a sampler that gives one path a call."""

import re
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from harness._finding.model import Take, Way
from harness._finding.replayed import Replayed
from harness._parts import Part, parts_of
from harness._sampling import Found, Reply, Request, SamplerFailure
from harness._targets.processes.base import Paths


@dataclass(frozen=True)
class Layout:
    """How the values of a run are read. Its author was never told the task's conventions."""

    axis: int | None = None  # of a table of paths: 0 if each row is one, and 1 for each column
    shift: int = 0  # from the author's numbers for the states to the language's
    from_zero: bool = False  # a leading 0 is where the process starts, and no arrival

    def paths(self, part: Part) -> Paths:
        if self.axis is None:
            paths = Paths(part.values, part.sizes, part.sizes)
        elif (tables := part.stacked()) is None or not tables.size:
            raise SamplerFailure("shape", "Its table of paths differs in shape from run to run.")
        else:
            tables = tables.swapaxes(1, 2) if self.axis else tables
            lengths = np.full(len(tables) * tables.shape[1], tables.shape[2])
            paths = Paths(tables.ravel(), lengths, lengths)
        if self.from_zero:
            paths = paths.keeping((paths.place > 0) | (paths.values != 0))
        return Paths(paths.values + self.shift, paths.lengths, paths.lengths)


@dataclass(frozen=True, eq=False, kw_only=True)
class PathTake(Take):
    layout: Layout
    paths: Paths | None = None  # those that were screened


class ReplayedPaths(Replayed):
    _a_run = 0  # how many paths one run gives, once that is known

    def has_own_size(self, way: Way) -> bool:
        return True

    def start(self) -> Found:
        found = super().start()
        # A list of things to shuffle would give a hidden size away.
        called = re.sub(r"=\[1, 2[^)]*", "=1 … size", found.called_as).replace(
            "each draw", "each path"
        )
        called = "; ".join(dict.fromkeys(called.split("; ")))
        return structs.replace(found, called_as=called, language=self._attempt.first.site.language)

    def paths(self, request: Request) -> tuple[Paths, Reply]:
        """One for each of its sizes."""
        way, wanted = self._way_for(request), len(request.sizes)
        assert isinstance(way.take, PathTake)
        layout = way.take.layout

        def run(times: int) -> tuple[Paths, Reply]:
            asked = structs.replace(request, sizes=(1,) * times)
            reply = self._replays.draw(self.reading(way), asked)
            return layout.paths(max(parts_of(reply), key=lambda part: len(part.values))), reply

        if layout.axis is not None and (not self._a_run or len(self._attempt.ways) > 1):
            self._a_run = len(run(1)[0])
        paths, reply = run(-(-wanted // (self._a_run or 1)))
        if len(paths) < wanted:
            raise SamplerFailure("shape", "Its table of paths differs in shape from run to run.")
        lengths = paths.lengths[:wanted]
        return Paths(paths.values[: lengths.sum()], lengths, lengths), reply

    def draw(self, request: Request) -> Reply:
        paths, reply = self.paths(request)
        ones = np.ones(len(paths))
        # Each as one unnamed part of one column.
        heads = np.column_stack([ones, paths.lengths, ones, 0 * ones])
        values = np.insert(paths.values, paths.starts.repeat(heads.shape[1]), heads.ravel())
        nothing = np.zeros(len(paths), dtype=np.int64)
        return replace(
            reply,
            values=values,
            counts=paths.lengths + heads.shape[1],
            extras=ones * np.nan,
            consumed=nothing,
            proposed=nothing,
        )
