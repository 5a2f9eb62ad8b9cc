"""The passes of a short loop at the top level, which is how a script goes through its cases."""

import ast
from collections.abc import Mapping, Sized
from dataclasses import dataclass, field, replace
from typing import Any

from harness._programs.python.facts import last_name
from harness._programs.python.outline import Leaf
from harness._programs.python.tracing.history import Act, Ran
from harness._programs.python.tracing.outputs import NUMBERS, Collected
from harness._programs.python.tracing.slices import is_within
from harness._programs.python.tracing.values import as_number, fingerprint, is_data
from harness._programs.sites import VALUE

LONGEST_SHORT_LOOP = 12
_MOST_PASSES = 24  # in one statement, whose loops may be nested


@dataclass
class Held:
    """A variable as a pass left it."""

    original: Any
    glance: Any
    collected: Collected


@dataclass(eq=False)
class Pass:
    turn: int
    loops: dict[int, int]  # the short loops that were running, by leaf, and the pass of each
    passes: dict[int, int]  # the same for all loops, as they last stood
    runs: list[int]  # of each leaf, in this pass
    consumed: list[int]
    numbers: dict[str, float]
    variables: dict[str, Held] = field(default_factory=dict)

    def as_step(self, ran: Ran, stumbled: set[int], random: set[str]) -> Ran:
        """The statement as if it had made this pass alone."""
        index_of = {act.leaf: index for index, act in enumerate(ran.acts)}
        acts = []
        for index, act in enumerate(ran.acts):
            consumed = self.consumed[index]
            own = replace(act, consumed=consumed, failed=index in stumbled)
            own.library = act.library if consumed else {}
            if not self.runs[index] and not _left_to_chance(act.leaf, ran, index_of):
                own = Act(act.leaf, set())
            elif isinstance(node := act.leaf.node, ast.If) and not act.random:
                first = self.runs[index + 1]
                own.branch = {0: node.orelse, self.runs[index]: node.body}.get(first)
            acts.append(own)
        numbers = {name: x for name, x in self.numbers.items() if name not in random}
        return replace(ran, acts=acts, passes=self.passes, numbers=numbers, sites={})


def _left_to_chance(leaf: Leaf, ran: Ran, index_of: dict[Leaf, int]) -> bool:
    """Whether it might run in this pass another time."""
    while leaf.parent:
        leaf = leaf.parent
        if ran.acts[index_of[leaf]].random or isinstance(leaf.node, ast.Try | ast.Match):
            return True
    return False


class ShortLoops:
    """Follows the short loops of one step."""

    def __init__(self, acts: list[Act], namespace: Mapping[str, Any]) -> None:
        self.ended: list[Pass] = []
        self.running: dict[int, int] = {}
        self.runs = [1, *(0 for _ in acts[1:])]
        self._before = [0] * len(acts)
        self._acts, self._namespace = acts, namespace
        self._shown_in: dict[int, int] = {}
        self._held: dict[str, Held] = {}

    def _inside(self, loop: int) -> list[int]:
        outer = self._acts[loop].leaf
        return [i for i, act in enumerate(self._acts) if i != loop and is_within(act.leaf, outer)]

    def goes_through_cases(self, leaf: int, items: Any, counts: list[ast.expr]) -> bool:
        """A loop over sample sizes does not, nor one inside a long loop."""
        if self.is_full() or (isinstance(items, Sized) and len(items) > LONGEST_SHORT_LOOP):
            return False
        act = self._acts[leaf]
        header = getattr(act.leaf.node, "iter", None)
        if isinstance(header, ast.Call) and last_name(header.func) in ("zip", "enumerate"):
            sized = [
                self._namespace.get(last_name(each), getattr(each, "elts", 0))
                for each in header.args
            ]
            items = next((each for each in sized if isinstance(each, Sized)), items)
        around = [
            index
            for index, other in enumerate(self._acts[:leaf])
            if is_within(act.leaf, other.leaf) and isinstance(other.leaf.node, ast.For | ast.While)
        ]
        return (
            isinstance(items, Sized)
            and 1 < len(items) <= LONGEST_SHORT_LOOP
            and header not in counts
            and all(
                index in self.running or getattr(self._acts[index].leaf.node, "iter", 0) in counts
                for index in around
            )
        )

    def begin(self, loop: int, index: int) -> None:
        self.running[loop] = index
        for leaf in self._inside(loop):
            self.runs[leaf], self._before[leaf] = 0, self._acts[leaf].consumed

    def end(self, loop: int, passes: dict[int, int]) -> None:
        ran = [self._acts[leaf].leaf for leaf in self._inside(loop) if self.runs[leaf]]
        bound = set().union(*(act.leaf.facts.binds for act in self._acts))
        numbers = {name: as_number(self._namespace.get(name)) for name in sorted(bound)}
        ended = Pass(
            len(self.ended) + 1,
            dict(self.running),
            dict(passes),
            list(self.runs),
            [act.consumed - before for act, before in zip(self._acts, self._before, strict=True)],
            {name: number for name, number in numbers.items() if number is not None},
        )
        for name in sorted(set().union(*(leaf.facts.binds for leaf in ran))):
            if held := self._hold(name):
                ended.variables[name] = self._held[name] = held
        if ended.variables or self._shown_in == ended.loops:
            self.ended.append(ended)

    def note_display(self) -> None:
        self._shown_in = dict(self.running)

    def is_full(self) -> bool:
        return len(self.ended) >= _MOST_PASSES

    def _hold(self, name: str) -> Held | None:
        value, last = self._namespace.get(name), self._held.get(name)
        if isinstance(value, NUMBERS) or not is_data(value):
            return None
        held = Held(value, fingerprint(value), Collected())
        if last and last.original is value and last.glance == held.glance:
            return None  # an inner loop's pass has it
        held.collected.add(VALUE, f"`{name}`", "whole", value)
        return held if held.collected.rows else None
