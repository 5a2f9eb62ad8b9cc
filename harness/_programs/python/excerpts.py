"""The statements that make draws behind a menu, a window or a prompt, as functions of their own.

What they would have been told from outside becomes a parameter, under the author's own name for
it. Each excerpt is a copy of its file in which every line that is kept stays where it was.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass

from msgspec.structs import replace

from harness._programs.python.display import SUMMARIES
from harness._programs.python.facts import (
    Import,
    bound_by,
    facts_of,
    last_name,
    parameters_of,
    reachable,
    root_of,
)
from harness._programs.python.parsing import lines_of, parse
from harness._sampling import SourceFile

_FIELD = re.compile(r"\b(?:self|args)\.(?=\w+\b(?!\s*\())")
_DRAWS = frozenset({"random", "uniform", "rand", "random_sample"})
_ASKS = frozenset({"input", "raw_input"})
_LIBRARIES = frozenset({"math", "numpy", "random", "scipy"})
_PLAIN = frozenset(
    {"int", "float", "round", "abs", "pow", "len", "range", "list", "tuple", "sum", "min", "max"}
    | {"zip", "enumerate", "xrange", "print", "append", "extend"}
)
_SUMS_UP = SUMMARIES | {"min", "max", "sum", "len", "sorted"}


@dataclass
class _Path:
    """One way through a block, as a straight run of statements."""

    steps: list[ast.stmt]
    draws_at: int
    chosen: bool = False  # it lies in a branch


def excerpts_of(source: SourceFile) -> Iterator[tuple[SourceFile, int]]:
    """Each with the line on which its function starts."""
    file = _File(replace(source, text=_FIELD.sub("", source.text)))
    functions = (n for top in file.tops for n in ast.walk(top) if isinstance(n, ast.FunctionDef))
    taken: list[set[ast.stmt]] = []
    for function in None, *functions:
        own = [each.arg for each in parameters_of(function)] if function else []
        for path in file.paths(function.body if function else file.tops):
            kept, told = file.slice_of(path, at_top=function is None)
            out_of_reach = path.chosen or {*told} - {*own} or (function and _asks(function))
            if not kept or not out_of_reach or any({*kept} <= each for each in taken):
                continue
            taken.append({*kept})
            name = function.name if function else "script"
            if text := file.written(kept, f"def {name}({', '.join(told)}):"):
                path_of_copy = f"{source.path} (excerpt {len(taken)})"
                yield (
                    replace(source, path=path_of_copy, text=text, is_copy=True),
                    kept[0].lineno - 1,
                )


class _File:
    def __init__(self, source: SourceFile) -> None:
        self.tops, self._lines = parse(source), lines_of(source.text)
        nodes = [node for top in self.tops for node in ast.walk(top)]
        self._imports = [top for top in self.tops if isinstance(top, Import)]
        self._plain = set(_PLAIN).union(*map(bound_by, filter(_is_a_library, self._imports)))
        helpers = {top.name: top for top in self.tops if isinstance(top, ast.FunctionDef)}
        self._drawing = set(_DRAWS)
        for name in helpers:
            reach = reachable(
                [name], lambda each: _called(helpers[each]) if each in helpers else ()
            )
            self._plain |= {name} if reach.isdisjoint(_ASKS) else set()
            self._drawing |= {name} if reach & _DRAWS else set()
        constants = [top for top in self.tops if isinstance(top, ast.Assign) and self._is_pure(top)]
        self._context = {name: top for top in constants for name in _writes(top)} | helpers
        self._plain |= self._context.keys() - helpers.keys()  # as a generator is
        self._variables = {node.arg for node in nodes if isinstance(node, ast.arg)} | {
            node.id for node in nodes if isinstance(node, ast.Name) and type(node.ctx) is ast.Store
        }

    def paths(self, block: list[ast.stmt]) -> Iterator[_Path]:
        for index, step in enumerate(block):
            if not self._draws(step):
                continue
            before, after = block[:index], block[index + 1 :]
            if not (branches := self._branches(step, before)):
                yield _Path(block, index)
            for inner in (path for branch in branches for path in self.paths(branch)):
                yield _Path(before + inner.steps + after, index + inner.draws_at, chosen=True)

    def _draws(self, step: ast.stmt) -> bool:
        defines = isinstance(step, ast.FunctionDef | ast.ClassDef)
        return not defines and not self._drawing.isdisjoint(_called(step))

    def _branches(self, step: ast.stmt, before: list[ast.stmt]) -> list[list[ast.stmt]]:
        """If it only guards its body, or chooses by what it was told. Others are the method's."""
        match step:
            case ast.Try(body) | ast.With(body=body):
                return [body]
            case ast.While(body=body) | ast.For(body=body) if _asks(step):
                return [body]
            case ast.Match(cases=cases):
                return [each.body for each in cases]
            case ast.If(test, body, orelse) if not self._draws(ast.Expr(test)):
                drawn = set().union(*map(_writes, filter(self._draws, before)))
                guards = not any(map(self._draws, body)) or not any(map(self._draws, orelse))
                if (guards or _picks(test)) and drawn.isdisjoint(facts_of([test]).reads):
                    return [body, orelse]
        return []

    def slice_of(self, path: _Path, at_top: bool) -> tuple[list[ast.stmt], list[str]]:
        """The statements that make and shape the draws, and the names that they must be told."""
        made = self._made_from(path)
        kept: list[ast.stmt] = []
        needed: set[str] = set()
        told: set[str] = set()
        for step in reversed(path.steps[: path.steps.index(made[-1]) + 1] if made else ()):
            if at_top and step in (*self._imports, *self._context.values()) and step not in made:
                continue
            if step in made or (_writes(step) & needed and self._prepares(step)):
                kept.append(step)
                facts = facts_of([step])
                needed -= facts.binds if isinstance(step, ast.Assign) else set()
                needed |= facts.reads - (
                    set() if _is_simple(step) else facts.binds - _carried(step)
                )
            else:
                told |= needed & _writes(step)
                needed -= told
        told |= (needed & self._variables) - self._context.keys()
        text = "\n".join(self._lines)
        return kept[::-1], sorted(told, key=lambda name: re.search(rf"\b{name}\b", text).start())  # type: ignore[union-attr]

    def _made_from(self, path: _Path) -> list[ast.stmt]:
        """Nothing, if the draws pass through code that cannot be taken along."""
        first, *later = path.steps[path.draws_at :]
        if not self._is_pure(first):
            return []
        made, random, summaries = [first], _writes(first), set[str]()
        for step in later:
            reads = facts_of([step]).reads
            if isinstance(made[-1], ast.Return):
                break
            if reads & summaries or (reads & random and _sums_up(step)):
                summaries |= _writes(step) - random
            elif _shapes(step, random) and self._is_pure(step):
                made.append(step)
                random |= _writes(step)
            elif reads & random & _writes(step):
                return []
        return made

    def _prepares(self, step: ast.stmt) -> bool:
        """It works a value out, and does not only fetch or check one."""
        if isinstance(step, ast.If | ast.Try) or not self._is_pure(step):
            return False
        value = getattr(step, "value", None)
        while (
            isinstance(value, ast.Call) and last_name(value.func) in ("int", "float") and value.args
        ):
            value = value.args[0]
        unpacks = isinstance(step, ast.Assign) and isinstance(step.targets[0], ast.Tuple)
        fetches = (
            isinstance(value, ast.Subscript | ast.Attribute) and root_of(value) not in self._plain
        )
        return not fetches and not (
            isinstance(value, ast.Name) and (unpacks or value.id in _writes(step))
        )

    def _is_pure(self, step: ast.stmt) -> bool:
        calls = (node.func for node in ast.walk(step) if isinstance(node, ast.Call))
        return all(root_of(each) in self._plain or last_name(each) in _PLAIN for each in calls)

    def written(self, kept: list[ast.stmt], header: str) -> str:
        """Nothing, if the lines leave no room."""
        first, last = kept[0].lineno, kept[-1].end_lineno or 0
        needs = reachable(
            facts_of(kept).reads,
            lambda name: facts_of([self._context[name]]).mentions if name in self._context else (),
        )
        around = {*self._imports, *(self._context[name] for name in needs & self._context.keys())}
        lines = {n: self._lines[n - 1] for top in around - {*kept} for n in _numbers(top)}
        if first == 1 or not lines.keys().isdisjoint(range(first - 1, last + 1)):
            return ""
        lines[first - 1] = header
        for step in kept:
            if self._lines[step.lineno - 1][: step.col_offset].strip():
                return ""
            margin = self._lines[step.lineno - 1][: step.col_offset]
            lines |= {n: "    " + self._lines[n - 1].removeprefix(margin) for n in _numbers(step)}
        if result := _result_of(kept):
            lines.setdefault(last + 1, f"    return {result}")
        return "\n".join(lines.get(number, "") for number in range(1, max(lines) + 1))


def _is_a_library(node: Import) -> bool:
    names = (
        [node.module or ""] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
    )
    return all(name.partition(".")[0] in _LIBRARIES for name in names)


def _called(node: ast.AST) -> set[str]:
    return {last_name(each.func) for each in ast.walk(node) if isinstance(each, ast.Call)}


def _asks(node: ast.AST) -> bool:
    return not _ASKS.isdisjoint(_called(node))


def _picks(test: ast.expr) -> bool:
    match test:
        case ast.Compare(ast.Name() | ast.Call(), [ast.Eq()], [ast.Constant()]):
            return True
    return any(
        isinstance(each, ast.Constant) and type(each.value) is str for each in ast.walk(test)
    )


def _shapes(step: ast.stmt, random: set[str]) -> bool:
    """It does more with these values than to show them, if asked."""
    reads = facts_of([step.test if isinstance(step, ast.If) else step]).reads
    shows = isinstance(step, ast.Expr) and not (_writes(step) or _gives(step))
    return bool(reads & random) and not shows


def _gives(step: ast.stmt) -> bool:
    return any(isinstance(node, ast.Return | ast.Yield) for node in ast.walk(step))


def _sums_up(step: ast.stmt) -> bool:
    counts = (each for each in ast.walk(step) if isinstance(each, ast.AugAssign))
    tallies = any(isinstance(each.target, ast.Subscript) for each in counts)
    return tallies or not _SUMS_UP.isdisjoint(_called(step))


def _writes(step: ast.stmt) -> set[str]:
    facts = facts_of([step])
    return facts.binds | facts.changes


def _is_simple(step: ast.stmt) -> bool:
    return not hasattr(step, "body")


def _carried(loop: ast.stmt) -> set[str]:
    """The names that it reads before it sets them, going by the order of the text."""
    names = [each for each in ast.walk(loop) if isinstance(each, ast.Name)]
    names.sort(key=lambda name: (name.lineno, type(name.ctx) is ast.Store), reverse=True)
    at_first = {name.id: type(name.ctx) for name in names}
    return facts_of([loop]).changes | {name for name, use in at_first.items() if use is ast.Load}


def _numbers(step: ast.stmt) -> range:
    return range(step.lineno, (step.end_lineno or 0) + 1)


def _result_of(kept: list[ast.stmt]) -> str:
    if any(map(_gives, kept)):
        return ""
    last = next((step for step in reversed(kept) if _writes(step)), kept[-1])
    facts = facts_of([last])
    return ", ".join(sorted(facts.changes or (facts.binds if _is_simple(last) else ())))
