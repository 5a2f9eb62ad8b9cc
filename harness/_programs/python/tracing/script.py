"""A file as the steps that its author ran, and the functions that it defines."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from harness._programs.python.facts import Facts, Function, facts_of, last_name
from harness._programs.python.outline import Outline
from harness._programs.python.parsing import parse
from harness._programs.python.tracing.sizes import Span, counts_in, given_answers, typed_answers
from harness._programs.python.tracing.tallies import tallied_in
from harness._sampling import SourceFile

Place = tuple[int, int]  # a line and a column
Shortened = tuple[tuple[Span, int], ...]  # counts that are made smaller, so that a run can end


@dataclass(frozen=True)
class Defined:
    """A def, or a lambda that is given a name."""

    node: Function
    name: str  # "f", or "Class.f" for a method
    owner: str  # the name at the top level that leads to it, or "" inside another function
    step: int

    @cached_property
    def facts(self) -> Facts:
        return facts_of([self.node])

    @property
    def place(self) -> Place:
        return self.node.lineno, self.node.col_offset


class Script:
    def __init__(self, source: SourceFile, shortened: Shortened) -> None:
        self.source = source
        self.outline = Outline(source, _with_main_written_out(parse(source)))
        self.steps = self.outline.steps
        self.shortened = shortened
        statements = [step[0].node for step in self.steps]
        self.counts = counts_in(statements)
        self.typed = (
            given_answers(statements, source.arguments, self.outline.is_python_2)
            if source.arguments
            else typed_answers(statements, self.counts)
        )
        self.numbers = self.typed | dict(shortened)  # these take the place of expressions
        self.tallied = {
            (statement.lineno, statement.col_offset): names
            for top in statements
            for loop in ast.walk(top)
            if isinstance(loop, ast.For | ast.While)
            for statement, names in tallied_in(loop).items()
        }
        self.functions = {
            each.place: each
            for index, step in enumerate(self.steps)
            for each in _defined_in(step[0].node, index)
        }


@lru_cache(maxsize=64)
def script_of(source: SourceFile, shortened: Shortened = ()) -> Script:
    return Script(source, shortened)


def _defined_in(top: ast.AST, step: int) -> Iterator[Defined]:
    pending: list[tuple[ast.AST, str, bool]] = [(top, "", False)]
    while pending:
        node, cls, nested = pending.pop()
        match node:
            case ast.FunctionDef(name) | ast.Assign([ast.Name(name)], ast.Lambda()):
                function = node if isinstance(node, ast.FunctionDef) else node.value
                assert isinstance(function, Function)
                owner = "" if nested else cls or name
                yield Defined(function, f"{cls}.{name}" if cls else name, owner, step)
                cls, nested = "", True
            case ast.ClassDef(name):
                cls, nested = name, nested or bool(cls)
        pending += [
            (child, cls, nested)
            for child in ast.iter_child_nodes(node)
            if not isinstance(child, ast.expr)
        ]


def _with_main_written_out(statements: list[ast.stmt]) -> list[ast.stmt]:
    """With the body of `main` where it is called, so that each statement has a slice of its own."""
    mains = [each for each in statements if getattr(each, "name", "") in ("main", "Main", "_main")]
    if len(mains) != 1 or not isinstance(main := mains[0], ast.FunctionDef):
        return statements
    others = [each for each in statements if each is not main]
    body = main.body[:-1] if isinstance(main.body[-1], ast.Return) else main.body
    if (last := main.body[-1]) not in body and (value := getattr(last, "value", None)):
        body = [*body, ast.copy_location(ast.Expr(value), last)]
    inside = facts_of(body)
    # As globals, its variables must not take the place of those that other functions use.
    shadows = (inside.binds - inside.declared_global) & facts_of(others).reads_later
    shadows -= {alias.asname or alias.name for each in inside.imports for alias in each.names}
    if ast.unparse(main.args) or shadows or _needs_a_function(body):
        return statements
    for block in [others, *(each.body for each in others if isinstance(each, ast.If))]:
        for index, statement in enumerate(block):
            if _calls(statement, main.name):
                block[index : index + 1] = body
                return others
    return statements if main.name in facts_of(others).mentions else others + body


def _calls(statement: ast.stmt, name: str) -> bool:
    match statement:
        case ast.Expr(ast.Call(ast.Name(called), [], [])):
            return called == name
        case ast.Expr(ast.Call(outer, [ast.Call(ast.Name(called), [], [])])):
            return called == name and last_name(outer) == "exit"
    return False


def _needs_a_function(body: list[ast.stmt]) -> bool:
    try:
        compile(ast.Module(body, []), "", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return True
    return False
