"""Rewriting a step so that it tells a tracer what it defines, shows and is about to do."""

import __future__

import ast
from copy import copy, deepcopy
from functools import lru_cache
from types import CodeType
from typing import Any

from harness._programs.python.display import (
    SUMMARIES,
    Role,
    displays_of,
    is_display,
    is_plot,
    returns_value,
    shown_in,
    written_in,
)
from harness._programs.python.facts import Import, bound_by, last_name
from harness._programs.python.outline import Leaf, pruned
from harness._programs.python.tidying import forgiving
from harness._programs.python.tracing.recipe import Turn
from harness._programs.python.tracing.script import Place, Script
from harness._programs.python.tracing.sizes import span_of

TRACER = "__tracer__"  # its name in the file's globals
_MOST_SHOWN_TEXT = 60


@lru_cache(maxsize=2048)
def compiled(script: Script, turn: Turn, ticks: bool, instead: ast.AST | None = None) -> CodeType:
    """A step with only the turn's leaves and passes. With `ticks`, each leaf announces itself."""
    leaves = script.steps[turn.step]
    statement = instead or leaves[0].node
    if turn.leaves is not None:
        statement = pruned(statement, {leaves[index].node for index in turn.leaves})
    wrappers: dict[int, tuple[Any, ...]] = {
        index: ("counted", index) for index in range(len(leaves)) if ticks
    }
    wrappers |= {index: ("only", *span) for index, *span in turn.passes}
    loops = {
        (leaves[index].line, node.col_offset): wrapper
        for index, wrapper in wrappers.items()
        if isinstance(node := leaves[index].node, ast.For)
    }
    places = {
        (leaf.line, leaf.node.col_offset): (index, _may_fail_alone(leaf))
        for index, leaf in enumerate(leaves)
        if ticks and index and isinstance(leaf.node, ast.stmt)
    }
    rewriter = _Rewriter(script, places, loops)
    module = rewriter.visit(ast.Module([deepcopy(statement)], []))  # type: ignore[list-item]
    flags = __future__.annotations.compiler_flag
    ast.fix_missing_locations(module)
    return compile(module, script.source.path, "exec", flags, dont_inherit=True)


def _may_fail_alone(leaf: Leaf) -> bool:
    """The rest of a block can go on without it, unless a loop's end or a handler waits on it."""
    parent = leaf.parent
    while parent and isinstance(parent.node, ast.For | ast.If | ast.With):
        parent = parent.parent
    return parent is None and isinstance(leaf.node, ast.Assign | ast.AugAssign | ast.Expr | Import)


def _tracer(name: str) -> ast.expr:
    return ast.Attribute(ast.Name(TRACER, ast.Load()), name, ast.Load())


def _tell(method: str, *arguments: Any) -> ast.Call:
    given = [each if isinstance(each, ast.expr) else ast.Constant(each) for each in arguments]
    return ast.Call(_tracer(method), given, [])


class _Rewriter(ast.NodeTransformer):
    def __init__(
        self,
        script: Script,
        ticks: dict[Place, tuple[int, bool]],
        loops: dict[Place, tuple[Any, ...]],
    ) -> None:
        self._loops = loops
        self._script = script
        self._ticks = ticks
        self._function: ast.FunctionDef | None = None  # the one that is being rewritten
        self._used: set[str] = set()  # the names in it
        self._roles: dict[ast.AST, Role] = {}
        self._written: set[ast.AST] = set()  # expressions on their way to a file
        self._line = 0  # of the display statement that is being rewritten

    def visit(self, node: ast.AST) -> Any:
        if (
            isinstance(node, ast.expr)
            and self._script.numbers
            and span_of(node) in self._script.numbers
        ):
            return ast.copy_location(ast.Constant(self._script.numbers[span_of(node)]), node)
        if isinstance(node, ast.expr) and node in self._written:
            self._written.remove(node)
            return self._noted(node, "written")
        if not isinstance(node, ast.stmt):
            return super().visit(node)
        if self._function:
            return self._inside_function(node, self._function)
        tick = self._ticks.get((node.lineno, node.col_offset))
        result = self._statement(node)
        if tick is None:
            return result
        if tick[1]:
            result = forgiving(result, ast.Expr(_tell("stumble")))
        return [ast.copy_location(ast.Expr(_tell("tick", tick[0])), node), result]

    def _statement(self, node: ast.stmt) -> ast.stmt:
        names = self._script.tallied.get((node.lineno, node.col_offset), ())
        result: ast.stmt = super().visit(node)
        if not names:
            return result
        self._line = node.lineno
        notes: list[ast.stmt] = [ast.Expr(self._noted(copy(name), "tallied")) for name in names]
        self._line = 0
        noting = ast.If(_tell("shows", node.lineno), notes, [])
        return ast.copy_location(ast.If(ast.Constant(True), [noting, result], []), node)

    def _inside_function(self, node: ast.stmt, function: ast.FunctionDef) -> ast.stmt:
        role = self._roles.get(node)
        # Where the draws are themselves only shown, a loop that fails must not be passed over.
        alone = node in function.body and not hasattr(node, "body")
        result = self._statement(node)
        if role is None or (isinstance(node, ast.Expr) and is_display(node)):
            return result
        if alone or returns_value(function):
            result = forgiving(result, ast.Expr(_tell("forgive")))
        if role == "skip":
            result = ast.copy_location(ast.If(_tracer("prepares"), [result], []), node)
        return result

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.stmt:
        outer = self._function, self._used
        self._roles |= displays_of(self._script.outline).roles(node, keep_prints=False)
        self._function = node
        self._used = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)} | {"*"}
        self.generic_visit(node)
        self._function, self._used = outer
        if (place := (node.lineno, node.col_offset)) in self._script.functions:
            node.decorator_list.append(ast.copy_location(_tell("define", place), node))
        return node

    def visit_For(self, node: ast.For) -> ast.stmt:
        self.generic_visit(node)
        if wrapper := self._loops.get((node.lineno, node.col_offset)):
            node.iter = ast.copy_location(_tell(*wrapper, node.iter), node.iter)
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.expr:
        if (place := (node.lineno, node.col_offset)) not in self._script.functions:
            return node
        return ast.copy_location(ast.Call(_tell("define", place), [node], []), node)

    def visit_Import(self, node: Import) -> ast.stmt:
        unused = self._function and self._used.isdisjoint(bound_by(node))
        return ast.copy_location(ast.Pass(), node) if unused else node

    visit_ImportFrom = visit_Import

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        if not is_display(node):
            if self._function or isinstance(node.value, ast.Call | ast.Constant):
                return self.generic_visit(node)
            node.value = self._noted(node.value, "shown")  # as a notebook shows it
            return node
        self._line = node.lineno
        verb = "plotted" if is_plot(node.value) else "printed"
        shown = [
            forgiving(
                ast.copy_location(ast.Expr(self._noted(each, verb)), node),
                ast.Expr(_tell("forgive")),
            )
            for each in shown_in(node.value)
        ]
        self._line = 0
        needed = not self._function or self._roles.get(node) != "skip"
        test = ast.Constant(True) if needed else _tell("shows", node.lineno)
        return ast.copy_location(ast.If(test, shown or [ast.Pass()], []), node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """What is summarised or plotted on the way to some other value."""
        self._written.update(written_in(node))
        plots = is_plot(node)
        if last_name(node.func) not in SUMMARIES and not plots:
            return self.generic_visit(node)
        verb = "plotted" if plots else "summarised"
        if node.args and not isinstance(node.args[0], ast.Starred | ast.Constant):
            first, rest = node.args[0], node.args[1:]
            node.args = [self._noted(first, verb), *map(self.visit, rest)]
        elif isinstance(node.func, ast.Attribute):
            node.func.value = self._noted(node.func.value, verb)
        return node

    def _noted(self, node: ast.expr, verb: str) -> ast.expr:
        line, first, last = span_of(node)
        words = ast.unparse(node)
        if len(words) > _MOST_SHOWN_TEXT:
            words = words[: _MOST_SHOWN_TEXT - 3] + "..."
        shown = (
            f"{self._line or line}.{line}.{first}.{last}",
            words,
            verb,
            line,
            not self._function,
        )
        return ast.copy_location(_tell("show", shown, self.visit(node)), node)
