"""Rewriting a step so that it tells a tracer what it defines, shows and is about to do."""

import __future__

import ast
from copy import deepcopy
from functools import lru_cache
from types import CodeType
from typing import Any

from harness._programs.python.facts import Import, bound_by
from harness._programs.python.outline import pruned
from harness._programs.python.tidying import SUMMARIES, is_display, is_plot, shown_in
from harness._programs.python.tracing.script import Script

TRACER = "__tracer__"  # its name in the file's globals
_MOST_SHOWN_TEXT = 60


@lru_cache(maxsize=2048)
def compiled(
    script: Script,
    step: int,
    kept: tuple[int, ...] | None,
    ticks: bool,
    instead: ast.AST | None = None,
) -> CodeType:
    """A step with only the kept leaves, or all. With `ticks`, each leaf announces itself."""
    leaves = script.steps[step]
    statement = instead or leaves[0].node
    if kept is not None:
        statement = pruned(statement, {leaves[index].node for index in kept})
    places = {
        (leaf.line, leaf.node.col_offset): index
        for index, leaf in enumerate(leaves)
        if ticks and index and isinstance(leaf.node, ast.stmt)
    }
    rewriter = _Rewriter(script, places)
    module = rewriter.visit(ast.Module([deepcopy(statement)], []))  # type: ignore[list-item]
    flags = __future__.annotations.compiler_flag
    ast.fix_missing_locations(module)
    return compile(module, script.source.path, "exec", flags, dont_inherit=True)


def _tracer(method: str, *arguments: Any) -> ast.Call:
    given = [each if isinstance(each, ast.expr) else ast.Constant(each) for each in arguments]
    return ast.Call(ast.Attribute(ast.Name(TRACER, ast.Load()), method, ast.Load()), given, [])


def _forgiving(statement: ast.stmt) -> ast.stmt:
    note = ast.Expr(_tracer("forgive"))
    handler = ast.ExceptHandler(ast.Name("Exception", ast.Load()), None, [note])
    return ast.copy_location(ast.Try([statement], [handler], [], []), statement)


class _Rewriter(ast.NodeTransformer):
    def __init__(self, script: Script, ticks: dict[tuple[int, int], int]) -> None:
        self._functions = script.functions
        self._ticks = ticks
        self._used: set[str] | None = None  # the names in the function that is being rewritten
        self._line = 0  # of the display statement that is being rewritten

    def visit(self, node: ast.AST) -> Any:
        index = None
        if isinstance(node, ast.stmt) and self._used is None:
            index = self._ticks.get((node.lineno, node.col_offset))
        result = super().visit(node)
        if index is None:
            return result
        return [ast.copy_location(ast.Expr(_tracer("tick", index)), node), result]

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.stmt:
        outer = self._used
        self._used = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
        self.generic_visit(node)
        self._used = outer
        if (place := (node.lineno, node.col_offset)) in self._functions:
            node.decorator_list.append(ast.copy_location(_tracer("define", place), node))
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.expr:
        if (place := (node.lineno, node.col_offset)) not in self._functions:
            return node
        return ast.copy_location(ast.Call(_tracer("define", place), [node], []), node)

    def visit_Import(self, node: Import) -> ast.stmt:
        unused = self._used is not None and (self._used | {"*"}).isdisjoint(bound_by(node))
        return ast.copy_location(ast.Pass(), node) if unused else node

    visit_ImportFrom = visit_Import

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        # In a notebook, the value of an expression that stands alone is shown.
        alone = self._used is None and not isinstance(node.value, ast.Call | ast.Constant)
        if not (is_display(node) or alone):
            return self.generic_visit(node)
        self._line = node.lineno
        verb = "plotted" if is_plot(node.value) else "printed"
        shown = [
            _forgiving(ast.copy_location(ast.Expr(self._noted(each, verb)), node))
            for each in shown_in(node.value)
        ]
        self._line = 0
        block = ast.If(_tracer("shows", node.lineno), shown or [ast.Pass()], [])
        return ast.copy_location(block, node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        """What is summarised or plotted on the way to some other value."""
        name = getattr(node.func, "attr", "") or getattr(node.func, "id", "")
        plots = is_plot(node)
        if name not in SUMMARIES and not plots:
            return self.generic_visit(node)  # type: ignore[return-value]
        verb = "plotted" if plots else "summarised"
        if node.args and not isinstance(node.args[0], ast.Starred | ast.Constant):
            first, rest = node.args[0], node.args[1:]
            node.args = [self._noted(first, verb), *map(self.visit, rest)]
        elif isinstance(node.func, ast.Attribute):
            node.func.value = self._noted(node.func.value, verb)
        return node

    def _noted(self, node: ast.expr, verb: str) -> ast.expr:
        text = ast.unparse(node)
        if len(text) > _MOST_SHOWN_TEXT:
            text = text[: _MOST_SHOWN_TEXT - 1] + "…"
        key = f"{self._line or node.lineno}.{node.lineno}.{node.col_offset}.{node.end_col_offset}"
        shown = (key, text, verb, node.lineno, self._used is None)
        return ast.copy_location(_tracer("show", shown, self.visit(node)), node)
