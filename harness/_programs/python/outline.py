"""A file's top level as a list of steps, each made of the simple statements that could be run."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import TypeGuard

from harness._programs.python.facts import Facts, Import, facts_of
from harness._programs.python.parsing import is_broken, is_python_2_print, lines_of, parse
from harness._sampling import SourceFile

_BLOCKS = ("body", "handlers", "cases", "orelse", "finalbody")
_COMPOUND = (ast.If, ast.For, ast.While, ast.With, ast.Try, ast.TryStar, ast.Match)
_CLAUSES = (ast.ExceptHandler, ast.match_case)
_LONGEST_LINE = 1000  # as shown in a report


@dataclass(eq=False)
class Leaf:
    """A simple statement, a def, a class, or the header of a compound statement."""

    node: ast.AST
    facts: Facts
    parent: "Leaf | None"
    step: int
    in_main: bool  # under `if __name__ == "__main__":`

    @property
    def line(self) -> int:
        return getattr(self.node, "lineno", 0)

    @property
    def replaces(self) -> bool:
        """Whether earlier values of the names that it binds are gone for sure."""
        certain = (ast.Assign, ast.AnnAssign, ast.FunctionDef, ast.ClassDef)
        return self.parent is None and isinstance(self.node, certain)


class Outline:
    def __init__(self, source: SourceFile, statements: list[ast.stmt] | None = None) -> None:
        self.source = source
        self.steps: list[list[Leaf]] = []  # the first leaf of each is the statement itself
        self.binders: dict[str, list[Leaf]] = defaultdict(list)
        for statement, in_main in _flattened(parse(source) if statements is None else statements):
            try:
                leaves = list(_leaves(statement, None, len(self.steps), in_main))
            except RecursionError:
                continue  # nested too deeply for Python to run it either
            if self._never_ran(leaves[0]):
                continue
            self.steps.append(leaves)
            for leaf in leaves:
                for name in leaf.facts.binds:
                    self.binders[name].append(leaf)
        self.binders = dict(self.binders)

    def _never_ran(self, leaf: Leaf) -> bool:
        """In a notebook, a cell with a syntax error leaves the earlier definition in force."""
        if not (self.source.cells and isinstance(leaf.node, ast.stmt) and is_broken(leaf.node)):
            return False
        earlier = [each for name in leaf.facts.binds for each in self.binders.get(name, ())[-1:]]
        return any(not is_stub(each.node) for each in earlier)

    @cached_property
    def leaves(self) -> list[Leaf]:
        return [leaf for step in self.steps for leaf in step]

    @cached_property
    def lines(self) -> list[str]:
        return lines_of(self.source.text)

    @cached_property
    def is_python_2(self) -> bool:
        tops = (leaf.node for leaf in self.leaves if leaf.parent is None)
        return any(is_python_2_print(node) for top in tops for node in ast.walk(top))

    def text_of(self, node: ast.AST) -> tuple[int, str]:
        """A statement's first line number, and its text."""
        first = min(each.lineno for each in [node, *getattr(node, "decorator_list", ())])  # type: ignore[union-attr]
        lines = self.lines[first - 1 : getattr(node, "end_lineno", first)]
        return first, "\n".join(line[:_LONGEST_LINE] for line in lines).rstrip()

    def with_body_of(self, function: ast.FunctionDef) -> "Outline":
        """The same file, with a function such as `main` written out at its end."""
        others = [step[0].node for step in self.steps if not step[0].in_main]
        statements = [each for each in others if isinstance(each, ast.stmt)]
        return Outline(self.source, statements + function.body)


def is_stub(node: ast.AST) -> bool:
    return isinstance(node, ast.FunctionDef) and all(map(_does_nothing, node.body))


def _does_nothing(node: ast.stmt) -> bool:
    match node:
        case ast.Pass() | ast.Import() | ast.ImportFrom() | ast.Return(value=None):
            return True
        case ast.Expr(ast.Constant() | ast.Call(func=ast.Name("print"))):
            return True
        case ast.Return(ast.Constant(value)) | ast.Assign(value=ast.Constant(value)):
            return value is None or value is ...
        case ast.Return(ast.Name("NotImplemented" | "NotImplementedError")):
            return True
        case ast.Raise(exc=ast.Name(name) | ast.Call(func=ast.Name(name))):
            return name.startswith("NotImplemented")
        case ast.Assign(targets=[ast.Name("rng")]):  # a starter file may supply this line
            return True
    return False


def pruned(node: ast.AST, kept: set[ast.AST]) -> ast.AST:
    """A compound statement with only the kept statements in it."""
    if not isinstance(node, _COMPOUND + _CLAUSES):
        return node
    node = copy(node)
    for name in _BLOCKS:
        if block := getattr(node, name, None):
            inner = [pruned(c, kept) for c in block if c in kept or isinstance(c, _CLAUSES)]
            setattr(node, name, inner or [ast.copy_location(ast.Pass(), block[0])])
    return node


def _flattened(
    statements: list[ast.stmt], in_main: bool = False
) -> Iterator[tuple[ast.stmt, bool]]:
    for statement in statements:
        if isinstance(statement, ast.If) and _is_main_guard(statement.test):
            yield from _flattened(statement.body, True)
            yield from _flattened(statement.orelse, in_main)
        elif _is_whole_script(statement):
            yield statement, in_main
            yield from _flattened(statement.body, True)
        elif isinstance(statement, Import):
            # One name each, so that an absent one takes no other with it.
            for alias in statement.names:
                single = copy(statement)
                single.names = [alias]
                yield single, in_main
        else:
            yield statement, in_main


def _is_whole_script(statement: ast.stmt) -> TypeGuard[ast.FunctionDef]:
    """A `main` with the script's functions inside it."""
    is_main = isinstance(statement, ast.FunctionDef) and statement.name == "main"
    inner = (each for each in ast.iter_child_nodes(statement) if isinstance(each, ast.FunctionDef))
    return is_main and any(inner)


def _is_main_guard(test: ast.expr) -> bool:
    match test:
        case ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")]):
            return True
        case ast.Compare(ast.Constant("__main__"), [ast.Eq()], [ast.Name("__name__")]):
            return True
    return False


def leaves_of(statement: ast.stmt) -> Iterator[Leaf]:
    return _leaves(statement, None, 0, False)


def _leaves(node: ast.AST, parent: Leaf | None, step: int, in_main: bool) -> Iterator[Leaf]:
    if not isinstance(node, _COMPOUND + _CLAUSES):
        yield Leaf(node, facts_of([node]), parent, step, in_main)
        return
    inside = [child for name in _BLOCKS for child in getattr(node, name, ())]
    nested = set(inside)
    header = [child for child in ast.iter_child_nodes(node) if child not in nested]
    leaf = Leaf(node, facts_of(header), parent, step, in_main)
    yield leaf
    for child in inside:
        yield from _leaves(child, leaf, step, in_main)
