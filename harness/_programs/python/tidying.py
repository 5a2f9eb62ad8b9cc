"""Rewrites that keep what does not feed the draws from costing anything."""

import ast
from copy import copy, deepcopy
from typing import Any

from harness._programs.python.display import Displays, Role, is_display, is_plot, returns_value
from harness._programs.python.facts import Import, bound_by, facts_of, last_name
from harness._programs.python.parsing import is_python_2_print

_GENERATORS = frozenset({"default_rng", "RandomState", "Random"})


def without_display(statement: Any, displays: Displays) -> Any:
    """A def or class without plots and unused imports, whose prints cannot raise."""
    if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return statement
    return ast.fix_missing_locations(_Tidier(statement, displays).visit(deepcopy(statement)))


def forgiving(statement: ast.stmt, then: ast.stmt | None = None) -> ast.stmt:
    handler = ast.ExceptHandler(ast.Name("Exception", ast.Load()), None, [then or ast.Pass()])
    return ast.copy_location(ast.Try([statement], [handler], [], []), statement)


class _Tidier(ast.NodeTransformer):
    def __init__(self, statement: ast.AST, displays: Displays) -> None:
        self._used = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)} | {"*"}
        self._displays = displays
        self._roles: dict[ast.AST, Role] = {}

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, ast.stmt):
            return node if isinstance(node, ast.expr) else self.generic_visit(node)
        if isinstance(node, ast.FunctionDef) and returns_value(node):
            self._roles |= self._displays.roles(node, keep_prints=True)
        role = self._roles.get(node)
        shows = isinstance(node, ast.Expr) and is_display(node)
        if (
            role == "skip"
            or (isinstance(node, Import) and self._used.isdisjoint(bound_by(node)))
            or (isinstance(node, ast.Expr) and (is_python_2_print(node) or is_plot(node.value)))
        ):
            return ast.copy_location(ast.Pass(), node)
        self.generic_visit(node)
        return forgiving(node) if role or shows else node  # print(x.std()) may raise when n is 1


def without_missing(statement: Any, namespace: dict[str, Any]) -> ast.stmt | None:
    """A statement that failed, without the values that it can do without.

    These are a default as in `def f(rate, n=N)`, and the seed of a top-level generator. Either may
    have come from input() or the command line.
    """

    def checked(default: ast.expr) -> ast.expr:
        known = facts_of([default]).reads <= namespace.keys() | namespace["__builtins__"].keys()
        return default if known else ast.copy_location(ast.Constant(None), default)

    statement = copy(statement)
    match statement:
        case ast.FunctionDef(args=given):
            statement.args = copy(given)
            statement.args.defaults = [checked(each) for each in given.defaults]
            statement.args.kw_defaults = [each and checked(each) for each in given.kw_defaults]
            return statement
        case ast.Assign(value=ast.Call(func) as call) if last_name(func) in _GENERATORS:
            statement.value = ast.copy_location(ast.Call(func, [], []), call)
            return statement
    return None
