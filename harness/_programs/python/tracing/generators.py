"""Telling a generator of the author's own, whose numbers no watch can see."""

import ast
import sys
from types import ModuleType
from typing import Any

from harness._programs.python.facts import facts_of, last_name, reachable
from harness._programs.python.outline import Leaf
from harness._programs.watching.state import SUBMITTED

_SMALLEST_MODULUS = 7  # `i % 2` makes no generator
_REMAINDERS = ("mod", "fmod", "remainder", "divmod")


def imported_code(value: Any) -> list[ast.AST]:
    """The definitions that a function or class of another submitted file uses, or all of a file."""
    is_module = isinstance(value, ModuleType)
    if not is_module and not callable(value):
        return []
    home = value if is_module else sys.modules.get(str(getattr(value, "__module__", "")))
    if not (loaded := vars(home).get(SUBMITTED) if home else None):
        return []
    nodes = (leaf.node for leaf in loaded.outline.leaves)
    defined = {n.name: n for n in nodes if isinstance(n, ast.FunctionDef | ast.ClassDef)}
    used = reachable(
        defined if is_module else [getattr(value, "__name__", "")],
        lambda name: facts_of([defined[name]]).mentions if name in defined else (),
    )
    return [defined[name] for name in used & defined.keys()]


def steps_a_generator(leaf: Leaf) -> bool:
    """In a loop, or in an expression that carries its state along."""
    node, facts = leaf.node, leaf.facts
    if not isinstance(node, ast.Assign | ast.AugAssign | ast.Expr):
        return False
    if not leaf.parent:
        carriers = (each for each in ast.walk(node) if isinstance(each, ast.NamedExpr | ast.Lambda))
        return any(map(is_congruential, carriers))
    if isinstance(node, ast.Expr) and not facts.changes:
        return False
    # One line of the loop may multiply what another reduces.
    products = (s for s in getattr(leaf.parent.node, "body", ()) if ast.Mult in _operators(s))
    fed_back = ast.Mod in _operators(node) and facts.binds & facts_of(products).reads
    return is_congruential(node) or bool(fed_back)


def is_congruential(node: ast.AST) -> bool:
    """Whether it multiplies and takes a remainder, or shifts and mixes bits, as generators do."""
    operators = _operators(node)
    multiplies = operators & {ast.Mult, ast.Pow} and operators & {ast.Mod, ast.BitAnd}
    return bool(multiplies or (ast.BitXor in operators and operators & {ast.LShift, ast.RShift}))


def _operators(node: ast.AST) -> set[type]:
    """A remainder counts as `%`, however it is written."""
    operators: set[type] = set()
    for each in ast.walk(node):
        match each:
            case ast.BinOp(ast.Constant(str()) | ast.JoinedStr()):
                pass
            case ast.BinOp(_, ast.Mod(), ast.Constant(int(m))) if m < _SMALLEST_MODULUS:
                pass
            case ast.BinOp(_, ast.Sub(), ast.BinOp(a, ast.Mult(), b)) if _floors(a) or _floors(b):
                operators.add(ast.Mod)
            case ast.BinOp(op=operator) | ast.AugAssign(op=operator):
                operators.add(type(operator))
            case ast.Call(func) if last_name(func) in _REMAINDERS:
                operators.add(ast.Mod)
    return operators


def _floors(node: ast.expr) -> bool:
    match node:
        case ast.Call(func, [ast.BinOp(op=ast.Div())]):
            return last_name(func) in ("int", "floor", "trunc")
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.FloorDiv)
