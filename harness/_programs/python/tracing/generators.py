"""Telling a generator of the author's own, whose numbers no watch can see."""

import ast
import sys
from types import ModuleType
from typing import Any

from harness._programs.python.facts import facts_of, reachable
from harness._programs.watching.state import SUBMITTED

_SMALLEST_MODULUS = 7  # `i % 2` makes no generator


def is_imported_generator(value: Any) -> bool:
    """A function or class of another submitted file that runs one, or a file that holds one."""
    is_module = isinstance(value, ModuleType)
    if not is_module and not callable(value):
        return False
    home = value if is_module else sys.modules.get(str(getattr(value, "__module__", "")))
    if not (loaded := vars(home).get(SUBMITTED) if home else None):
        return False
    nodes = (leaf.node for leaf in loaded.outline.leaves)
    defined = {n.name: n for n in nodes if isinstance(n, ast.FunctionDef | ast.ClassDef)}
    used = reachable(
        defined if is_module else [getattr(value, "__name__", "")],
        lambda name: facts_of([defined[name]]).mentions if name in defined else (),
    )
    return any(is_congruential(defined[name]) for name in used & defined.keys())


def is_congruential(node: ast.AST) -> bool:
    """Whether it multiplies and takes a remainder, or shifts and mixes bits, as generators do."""
    operators: set[type] = set()
    for each in ast.walk(node):
        match each:
            case ast.BinOp(ast.Constant(str()) | ast.JoinedStr()):
                pass
            case ast.BinOp(_, ast.Mod(), ast.Constant(int(m))) if m < _SMALLEST_MODULUS:
                pass
            case ast.BinOp(op=operator) | ast.AugAssign(op=operator):
                operators.add(type(operator))
    multiplies = operators & {ast.Mult, ast.Pow} and operators & {ast.Mod, ast.BitAnd}
    return bool(multiplies or (ast.BitXor in operators and operators & {ast.LShift, ast.RShift}))
