"""What each step of a run read and wrote."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass, field

from harness._programs.python.outline import Leaf
from harness._programs.python.tracing.recipe import Later, Passes, Turn
from harness._programs.python.tracing.script import Place


@dataclass(eq=False)
class Act:
    """What one leaf did."""

    leaf: Leaf
    needs: set[str]  # the names that it reads, itself or through the functions that it calls
    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    consumed: int = 0
    library: dict[str, str] = field(default_factory=dict)
    random: bool = False
    failed: bool = False  # it raised or was broken off, so what it wrote may be half made
    branch: list[ast.stmt] | None = None  # of an `if`, where it is known which is taken
    is_setting: bool = False  # it changes a library's state, which no name shows
    called: set[Place] = field(default_factory=set)
    sites: list[str] = field(default_factory=list)  # of its calls

    @property
    def writes(self) -> set[str]:
        return self.binds | self.changes


@dataclass(eq=False)
class Ran:
    step: int
    acts: list[Act]
    seconds: float = 0.0
    passes: dict[int, int] = field(default_factory=dict)  # the last of each `for` loop, by leaf
    generator_state: set[str] = field(default_factory=set)  # which ties no pass to the last
    data: set[str] = field(default_factory=set)  # the names that it left holding plain data
    numbers: dict[str, float] = field(default_factory=dict)  # those that are constants
    sites: dict[str, str] = field(default_factory=dict)  # the key of each variable's site


@dataclass
class Slice:
    parts: list[tuple[Ran, list[Act]]]  # in the order in which they ran
    constants: dict[str, float]
    passes: dict[Ran, Passes]

    @property
    def acts(self) -> list[Act]:
        return [act for _, acts in self.parts for act in acts]

    @property
    def is_sound(self) -> bool:
        return not any(act.failed for act in self.acts)

    def without_sorting(self, name: str) -> "Slice":
        """Draws that are sorted for a table or a plot were drawn in another order."""
        sorts = {act for act in self.acts if (name, "sort") in act.leaf.facts.commands}
        if not sorts:
            return self
        first = min(act.leaf.step for act in sorts)
        if any(
            name in act.needs and (name, "append") not in act.leaf.facts.commands
            for act in set(self.acts) - sorts
            if act.leaf.step >= first
        ):
            return self
        parts = [(ran, [act for act in acts if act not in sorts]) for ran, acts in self.parts]
        return Slice([part for part in parts if part[1]], self.constants, self.passes)

    def turns(self, changed_after: Iterable[str] = ()) -> tuple[Turn, ...]:
        changed = set(changed_after).union(*(act.changes for act in self.acts))
        turns = []
        for ran, acts in self.parts:
            writes = set().union(*(act.writes for act in acts))
            reads = set().union(*(act.needs for act in acts)) - writes
            random = any(act.random for act in acts)
            later: Later = "kept" if writes.isdisjoint(changed) else "copied"
            # What is made from a value that changes may share its memory, and code is not copied.
            shares = reads & changed and not writes <= ran.numbers.keys()
            if random or shares or (later == "copied" and not writes <= ran.data):
                later = "again"
            leaves = tuple(ran.acts.index(act) for act in acts)
            failed = any(act.failed for act in acts)
            passes = self.passes.get(ran, ())
            turns.append(Turn(ran.step, leaves, tuple(sorted(writes)), later, failed, passes))
        return tuple(turns)
