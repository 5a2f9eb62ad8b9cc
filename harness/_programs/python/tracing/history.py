"""What each step of a run read and wrote, and so which steps a value depends on."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass, field

from harness._programs.python.outline import Leaf
from harness._programs.python.tracing.recipe import Later, Turn
from harness._programs.python.tracing.script import Place

_EXITS = (ast.Break, ast.Continue, ast.Raise)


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
    data: set[str] = field(default_factory=set)  # the names that it left holding plain data
    numbers: dict[str, float] = field(default_factory=dict)  # those that are constants
    sites: dict[str, str] = field(default_factory=dict)  # the key of each variable's site


@dataclass
class Slice:
    parts: list[tuple[Ran, list[Act]]]  # in the order in which they ran
    constants: dict[str, float]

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
        return Slice([part for part in parts if part[1]], self.constants)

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
            turns.append(Turn(ran.step, leaves, tuple(sorted(writes)), later, failed))
        return tuple(turns)


def slice_of(history: list[Ran], wanted: Iterable[str], last: Act | None = None) -> Slice:
    """What gives the wanted names their values after `history`, or lets its `last` act be done."""
    live = set(wanted)
    parts = []
    constants: dict[str, float] = {}
    for ran in reversed(history):
        kept = _kept(ran, live, last)
        if not kept:
            continue
        exposed: set[str] = set()
        defined = _walk([ran.acts[0].leaf.node], {a.leaf.node: a for a in kept}, set(), exposed)
        for name in live & ran.numbers.keys() if last not in kept else ():
            constants.setdefault(name, ran.numbers[name])
        live = (live if last in kept else live - defined) | exposed
        parts.append((ran, kept))
    return Slice(parts[::-1], dict(sorted(constants.items())))


def _kept(ran: Ran, live: set[str], last: Act | None) -> list[Act]:
    by_leaf = {act.leaf: act for act in ran.acts}
    kept: set[Act] = set()
    names = set(live)
    while True:
        found = [
            act
            for act in ran.acts
            if act not in kept
            and (
                act is last
                or act.is_setting
                or not names.isdisjoint(act.writes)
                or (isinstance(act.leaf.node, _EXITS) and by_leaf[_loop_of(act.leaf)] in kept)
            )
        ]
        if not found:
            return [act for act in ran.acts if act in kept]
        for act in found:
            leaf: Leaf | None = act.leaf
            while leaf and by_leaf[leaf] not in kept:
                kept.add(by_leaf[leaf])
                names |= by_leaf[leaf].needs
                leaf = leaf.parent


def _loop_of(leaf: Leaf) -> Leaf:
    """The innermost loop around it, or else the whole statement."""
    while leaf.parent and not isinstance(leaf.node, ast.For | ast.While):
        leaf = leaf.parent
    return leaf


def _walk(
    block: Iterable[ast.AST], kept: dict[ast.AST, Act], defined: set[str], exposed: set[str]
) -> set[str]:
    """The names surely bound after a block. Those that it may read before then are `exposed`.

    This is why a loop's `u` and `i` do not tie it to the last loop that used them.
    """
    for node in block:
        act = kept.get(node)
        if act is None:
            continue
        exposed |= (act.needs | act.changes) - defined
        defined = defined | act.binds
        body, orelse = getattr(node, "body", []), getattr(node, "orelse", [])
        if isinstance(node, ast.For | ast.While | ast.With | ast.ExceptHandler | ast.match_case):
            defined = _walk(body, kept, defined, exposed)
            _walk(orelse, kept, defined, exposed)
        elif isinstance(node, ast.If):
            ends = [(_walk(each, kept, defined, exposed), each) for each in (body, orelse)]
            go_on = [names for names, each in ends if not (each and isinstance(each[-1], _EXITS))]
            defined = set.intersection(*go_on) if go_on else defined
        elif isinstance(node, ast.Try | ast.TryStar | ast.Match):
            clauses = [*getattr(node, "handlers", ()), *getattr(node, "cases", ())]
            others = [_walk([each], kept, defined, exposed) for each in clauses]
            defined = _walk(body + orelse, kept, defined, exposed).intersection(*others)
            defined = _walk(getattr(node, "finalbody", []), kept, defined, exposed)
    return defined
