"""Loops that may run over an exercise's cases, as `for (p in c(0.25, 0.75))` does.

The survey takes a short one pass by pass, so that each case's values are sites of their own.
"""

from dataclasses import dataclass, replace

from harness._programs.r.definitions import outline
from harness._programs.r.names import Names, names_in
from harness._programs.r.script import Scripts, Statement
from harness._programs.r.syntax import Node

MOST_PASSES = 12
MOST_NESTED_PASSES = 24


@dataclass(frozen=True)
class Loop:
    statement: Statement
    sequence: str
    names: Names  # in the sequence
    body: tuple[Statement, ...]

    def opening(self, number: int) -> Statement:
        """What sets the loop's variable for one pass."""
        name = frozenset({self.statement.node.text})
        return replace(
            self.statement,
            text=f"`{self.statement.node.text}` <- ({self.sequence})[[{number}]]",
            names=self.names,
            replaces=name,
            changes=name,
            supplies=False,
            loops=False,
            refills=frozenset(),
            outer=self.statement.outer or self.statement,
        )


def loops_in(scripts: Scripts) -> dict[Statement, Loop]:
    """Their bodies join `scripts.statements`, and are looked through in their turn."""
    loops = {}
    for statement in scripts.statements:
        if statement.node.kind != "for":
            continue
        sequence, body = statement.node.parts
        names = names_in(sequence)
        if _may_leave(body) or any(name in statement.changes for name, _ in names.reads):
            continue
        steps = body.parts if body.kind == "block" else (body,)
        inner = tuple(scripts.inside(statement, step) for step in steps)
        loops[statement] = Loop(statement, outline(statement.file).text_of(sequence), names, inner)
    return loops


def _may_leave(node: Node) -> bool:
    if node.kind == "constant":
        return node.text in ("break", "next")
    return node.kind not in ("for", "loop", "function") and any(map(_may_leave, node.parts))
