"""The ways through a block that lead to a draw, each as a straight run of statements."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass

from harness._programs.python.excerpts.file import File, asks, writes
from harness._programs.python.facts import facts_of


@dataclass
class Path:
    steps: list[ast.stmt]
    draws_at: int
    chosen: bool = False  # it lies in a branch


def paths_through(block: list[ast.stmt], file: File) -> Iterator[Path]:
    for index, step in enumerate(block):
        if not file.draws(step):
            continue
        before, after = block[:index], block[index + 1 :]
        if not (branches := _branches(step, before, file)):
            yield Path(block, index)
        for inner in (path for branch in branches for path in paths_through(branch, file)):
            yield Path(before + inner.steps + after, index + inner.draws_at, chosen=True)


def _branches(step: ast.stmt, before: list[ast.stmt], file: File) -> list[list[ast.stmt]]:
    """If it only guards its body, or chooses by what it was told. Others are the method's own."""
    match step:
        case ast.Try(body) | ast.With(body=body):
            return [body]
        case ast.While(body=body) | ast.For(body=body) if asks(step):
            return [body]
        case ast.Match(cases=cases):
            return [each.body for each in cases]
        case ast.If(test, body, orelse) if not file.draws(test):
            drawn = set().union(*map(writes, filter(file.draws, before)))
            guards = not any(map(file.draws, body)) or not any(map(file.draws, orelse))
            guards = guards and drawn.isdisjoint(writes(step))
            if (guards or _picks(test)) and drawn.isdisjoint(facts_of([test]).reads):
                return [body, orelse]
    return []


def _picks(test: ast.expr) -> bool:
    match test:
        case ast.Compare(ast.Name() | ast.Call(), [ast.Eq()], [ast.Constant()]):
            return True
    return any(isinstance(n, ast.Constant) and isinstance(n.value, str) for n in ast.walk(test))
