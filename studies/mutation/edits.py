"""The small mechanical edits. Each rule yields what could stand in place of one node."""

import ast
import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from os.path import commonprefix

from . import source

_OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.RShift: [ast.LShift],
    ast.Lt: [ast.Gt, ast.LtE],
    ast.LtE: [ast.GtE, ast.Lt],
    ast.Gt: [ast.Lt, ast.GtE],
    ast.GtE: [ast.LtE, ast.Gt],
}
_ORDER_MATTERS = (ast.Sub, ast.Div, ast.Pow)
_LOOKALIKES = {
    "log": ["log10", "log1p"],
    "log1p": ["log"],
    "exp": ["expm1"],
    "expm1": ["exp"],
    "sqrt": ["square"],
    "floor": ["ceil", "rint"],
    "cos": ["sin"],
    "sin": ["cos"],
    "tan": ["arctan"],
    "minimum": ["maximum"],
    "maximum": ["minimum"],
    "sum": ["mean"],
    "cumsum": ["cumprod"],
    "standard_normal": ["random"],
}
_DROPPABLE = {"sqrt", "log", "log1p", "exp", "expm1", "tan", "floor", "abs", "cumsum", "argsort"}
_NUDGE = 1.01
_CONTEXT = 14  # characters shown on each side of an edit


@dataclass(frozen=True)
class Mutant:
    task: str
    kind: str
    function: str  # or the constant, that was edited
    before: str  # the line, as `ast.unparse` writes it
    after: str
    text: str

    def __str__(self) -> str:
        start = len(commonprefix([self.before, self.after]))
        end = len(commonprefix([self.before[start:][::-1], self.after[start:][::-1]]))
        before, after = (
            line[max(start - _CONTEXT, 0) : len(line) - end + _CONTEXT]
            for line in (self.before, self.after)
        )
        return f"{self.function}: `{before}` to `{after}`"


def _parse(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _called(node: ast.AST) -> str:
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""


def _operator(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.BinOp | ast.AugAssign):
        yield from (_with(node, op=other()) for other in _OPERATORS.get(type(node.op), []))
    elif isinstance(node, ast.Compare) and len(node.ops) == 1:
        yield from (_with(node, ops=[other()]) for other in _OPERATORS.get(type(node.ops[0]), []))


def _number(node: ast.AST) -> float | None:
    value = node.value if isinstance(node, ast.Constant) else None
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def _constant(node: ast.AST) -> Iterator[ast.AST]:
    if (value := _number(node)) is not None:
        others = [value + 1, value - 1] if isinstance(value, int) else [value * 2, -value]
        yield from (_parse(repr(other)) for other in others)
    elif isinstance(node, ast.Attribute) and node.attr == "pi":
        yield _parse("2 * np.pi")


def _nudged(node: ast.AST) -> Iterator[ast.AST]:
    if (value := _number(node)) is not None:
        yield ast.Constant(float(f"{value * _NUDGE:.14g}"))
    elif isinstance(node, ast.Attribute) and node.attr == "pi":
        yield ast.Constant(3.14)


def _function(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        for other in _LOOKALIKES.get(node.func.attr, []):
            yield _with(node, func=_with(node.func, attr=other))


def _swapped(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, _ORDER_MATTERS):
        yield _with(node, left=node.right, right=node.left)
    elif isinstance(node, ast.Call) and _called(node) not in source.validators():
        for i, (first, second) in enumerate(pairwise(node.args)):
            if "rng" not in (ast.unparse(first), ast.unparse(second)):
                yield _with(node, args=[*node.args[:i], second, first, *node.args[i + 2 :]])


def _dropped(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.BinOp):
        yield from (side for side in (node.left, node.right) if not isinstance(side, ast.Constant))
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Attribute) and node.attr == "T":
        yield node.value
    elif isinstance(node, ast.AugAssign):
        yield ast.Pass()
    elif isinstance(node, ast.Call) and node.args and _called(node) in _DROPPABLE:
        yield node.args[0]


def _draws(node: ast.AST) -> bool:
    if not isinstance(node, ast.Call) or _called(node) in ("as_generator", "counted"):
        return False
    given = map(ast.unparse, node.args)
    return "rng" in given or _called(node) in ("random", "standard_normal", "chisquare", "gamma")


def _reused(node: ast.AST) -> Iterator[ast.AST]:
    if _draws(node):
        text = ast.unparse(node)
        yield from (_parse(f"{name}({text})") for name in source.REUSES)
        # The generator stays where it was, so that the next draw takes the same uniforms.
        yield _parse(text.replace("rng", "copy.deepcopy(rng)"))


RULES: dict[str, Callable[[ast.AST], Iterator[ast.AST]]] = {
    "operator": _operator,
    "constant": _constant,
    "constant off by 1% or less": _nudged,
    "function": _function,
    "swapped argument": _swapped,
    "dropped term": _dropped,
    "reused uniform": _reused,
}


def _sites(node: ast.AST) -> Iterator[ast.AST]:
    """Every node, but for the limits that are handed to a validator."""
    yield node
    children: Iterable[ast.AST] = ast.iter_child_nodes(node)
    if isinstance(node, ast.Call) and _called(node) in source.validators():
        children = node.args[:2]
    for child in children:
        yield from _sites(child)


def edited(definition: ast.stmt) -> Iterator[tuple[str, ast.stmt]]:
    """Each kind of edit, with a copy of the definition in which one has been made."""
    for node, (kind, rule) in product(_sites(definition), RULES.items()):
        # deepcopy takes `other` to be the copy that it has already made of `node`.
        yield from ((kind, copy.deepcopy(definition, {id(node): other})) for other in rule(node))


def mutants_of(task: str) -> list[Mutant]:
    right, found = source.text_of(task), {}
    for definition in source.editable(task):
        for kind, changed in edited(definition):
            text = source.text_of(task, changed)
            if text != right and text not in found:
                lines = zip(right.splitlines(), text.splitlines(), strict=True)
                old, new = next((old, new) for old, new in lines if old != new)
                name = source.name_of(definition)
                found[text] = Mutant(task, kind, name, old.strip(), new.strip(), text)
    return list(found.values())
