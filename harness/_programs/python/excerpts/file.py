"""Which of a file's statements draw, and which can run with nobody there."""

import ast
import re
from keyword import iskeyword

from msgspec.structs import replace

from harness._programs.python.facts import (
    Import,
    bound_by,
    facts_of,
    last_name,
    reachable,
    root_of,
)
from harness._programs.python.parsing import lines_of, parse
from harness._sampling import SourceFile

# Ways to fetch a setting, each of which is read as the plain name in it.
_FETCHED = re.compile(
    r"""\b(?:self\.)?(\w+)\.(?:get|text|value)\(\)|\b(?:self|args)\.(\w+)\b(?!\s*\()"""
    r"""|(?<![\w.])[A-Za-z_]\w*\[["']([A-Za-z_]\w*)["']\]"""
)
_DRAWS = frozenset({"random", "uniform", "rand", "random_sample"})
_ASKS = frozenset({"input", "raw_input"})
_LIBRARIES = frozenset({"math", "numpy", "random", "scipy"})
_PLAIN = frozenset(
    {"int", "float", "round", "abs", "pow", "len", "range", "list", "tuple", "sum", "min", "max"}
    | {"zip", "enumerate", "xrange", "print", "append", "extend", "sort", "sorted", "tolist"}
)


class File:
    def __init__(self, source: SourceFile) -> None:
        fetched = {_name_in(each) for each in _FETCHED.finditer(source.text)}
        source = replace(source, text=_FETCHED.sub(_name_in, source.text))
        self.tops, self.lines = parse(source), lines_of(source.text)
        self._imports = [top for top in self.tops if isinstance(top, Import)]
        self.plain = set(_PLAIN).union(*map(bound_by, filter(_is_a_library, self._imports)))
        self._drawing = set(_DRAWS)
        helpers = {top.name: top for top in self.tops if isinstance(top, ast.FunctionDef)}
        calls = {name: called_in(top) for name, top in helpers.items()}
        for name in helpers:
            reach = reachable([name], lambda each: calls.get(each, ()))
            self.plain |= {name} if reach.isdisjoint(_ASKS) else set()
            self._drawing |= {name} if reach & _DRAWS else set()
        assigned = (top for top in self.tops if isinstance(top, ast.Assign) and self.is_pure(top))
        constants = {name: top for top in assigned for name in writes(top)}
        self.plain |= constants.keys()  # one may be a library's generator
        self.context: dict[str, ast.stmt] = {**constants, **helpers}  # what stays outside
        nodes = [node for top in self.tops for node in ast.walk(top)]
        self.variables = fetched.union(
            (node.arg for node in nodes if isinstance(node, ast.arg)),
            (n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)),
        ).difference(self.context)

    def draws(self, node: ast.AST) -> bool:
        defines = isinstance(node, ast.FunctionDef | ast.ClassDef)
        return not defines and not self._drawing.isdisjoint(called_in(node))

    def is_pure(self, step: ast.stmt) -> bool:
        calls = (node.func for node in ast.walk(step) if isinstance(node, ast.Call))
        return all(root_of(each) in self.plain or last_name(each) in _PLAIN for each in calls)

    def is_context(self, step: ast.stmt) -> bool:
        return step in self._imports or step in self.context.values()

    def needed_by(self, steps: list[ast.stmt]) -> set[ast.stmt]:
        names = reachable(facts_of(steps).reads, self._mentioned_by)
        context = (self.context[name] for name in names & self.context.keys())
        return {*self._imports, *context}.difference(steps)

    def _mentioned_by(self, name: str) -> set[str]:
        return facts_of([self.context[name]]).mentions if name in self.context else set()


def called_in(node: ast.AST) -> set[str]:
    return {last_name(each.func) for each in ast.walk(node) if isinstance(each, ast.Call)}


def asks(node: ast.AST) -> bool:
    return not _ASKS.isdisjoint(called_in(node))


def gives(step: ast.stmt) -> bool:
    return any(isinstance(node, ast.Return | ast.Yield) for node in ast.walk(step))


def writes(step: ast.stmt) -> set[str]:
    facts = facts_of([step])
    return facts.binds | facts.changes


def _name_in(fetch: re.Match[str]) -> str:
    name = next(filter(None, fetch.groups()))
    return name + "_" * iskeyword(name)


def _is_a_library(node: Import) -> bool:
    names = (
        [node.module or ""] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
    )
    return all(name.partition(".")[0] in _LIBRARIES for name in names)
