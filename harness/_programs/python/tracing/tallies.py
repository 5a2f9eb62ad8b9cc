"""Draws that are never kept: each pass of a loop only adds one to a sum or a count."""

import ast
from collections.abc import Iterator, Set

from harness._programs.python.facts import facts_of, last_name, root_of


def tallied_in(loop: ast.For | ast.While) -> dict[ast.stmt, list[ast.Name]]:
    """The statements of this loop itself before which such names hold their finished values."""
    statements = list(_own(loop.body))
    binds = facts_of([loop]).binds
    if not any(_counted(statement, binds) for statement in statements):
        return {}
    made = facts_of(loop.body).binds - _kept(loop)
    found: dict[ast.stmt, list[ast.Name]] = {}
    # What is added up says more than what is only compared, which may be a proposal.
    for statement in sorted(statements, key=lambda each: isinstance(each, ast.If)):
        for name in _counted(statement, binds):
            if name.id in made:
                made.remove(name.id)
                found.setdefault(statement, []).append(name)
    return found


def _own(block: list[ast.stmt]) -> Iterator[ast.stmt]:
    for statement in block:
        yield statement
        if isinstance(statement, ast.If):
            yield from _own(statement.body + statement.orelse)


def _kept(loop: ast.AST) -> set[str]:
    names: set[str] = set()
    for node in ast.walk(loop):
        match node:
            case ast.Call(func, [*_, last]) if last_name(func) == "append":
                names |= facts_of([last]).reads
            case ast.Assign([ast.Subscript()], value) if not _is_tally(node):
                names |= facts_of([value]).reads
            case ast.Return(ast.expr() as value) | ast.Yield(ast.expr() as value):
                names |= facts_of([value]).reads
    return names


def _is_tally(node: ast.AST) -> bool:
    match node:
        case ast.AugAssign(op=ast.Add()):
            return True
        case ast.Assign([target], ast.BinOp(op=ast.Add()) as value):
            return root_of(target) in facts_of([value]).reads
    return False


def _counted(statement: ast.stmt, binds: Set[str]) -> list[ast.Name]:
    match statement:
        case ast.If(ast.Compare() as test, [only]) if _is_tally(only):
            names = [n for n in ast.walk(test) if isinstance(n, ast.Name) and n.id in binds]
            return names[:1] if len({name.id for name in names}) == 1 else []
        case ast.AugAssign(target, _, value) | ast.Assign([target], value) if _is_tally(statement):
            names = [*_operands(value), *_operands(getattr(target, "slice", None))]
            return [name for name in names if name.id != root_of(target)]
    return []


def _operands(node: ast.AST | None) -> list[ast.Name]:
    match node:
        case ast.BinOp(left, _, right) | ast.Compare(left, _, [right]):
            return _operands(left) + _operands(right)
        case ast.Call(ast.Name("int" | "min"), [first, *_]):
            return _operands(first)
    return [node] if isinstance(node, ast.Name) else []
