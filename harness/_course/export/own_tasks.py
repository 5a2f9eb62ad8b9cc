"""An instructor's task file, cut down to what the assignment's tasks need.

The file may well hold a model answer, next week's tasks and comments. None of that leaves.
"""

import ast
import symtable
from collections.abc import Collection

from harness._course.assignment.own_tasks import own_tasks
from harness._errors import HarnessError
from harness._sampling import SourceFile
from harness._tasks.model import Task

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def cut_down(source: SourceFile, listed: Collection[str]) -> str:
    """The statements that the listed tasks depend on, or "" if none of them is the file's."""
    whole = {name: task for name, task in own_tasks(source).items() if name in listed}
    variables: dict[str, object] = {"__name__": __name__}
    exec(compile(source.text, source.path, "exec"), variables)
    needed = {
        variable
        for variable, value in variables.items()
        for task in (value if isinstance(value, list | tuple) else [value])
        if isinstance(task, Task) and task.name in whole
    }
    if not needed:
        return ""
    kept = _depended_on(ast.parse(source.text), needed)
    if "reference" in {module for statement in kept for module in _modules(statement)}:
        raise HarnessError(
            f"{source.path}: a task needs `reference`, which holds the answers and is left out of "
            "every export; build its target from scipy.stats or a formula"
        )
    text = "\n\n".join(map(ast.unparse, kept)) + "\n"
    try:
        left = own_tasks(SourceFile(source.path, "python", text))
    except HarnessError:
        left = {}
    for name, task in whole.items():
        if name not in left or repr(left[name].cases) != repr(task.cases):
            raise HarnessError(
                f"{source.path}: task {name!r} cannot be told apart from the rest of the file; "
                f"define it in one statement, as `{name} = harness.Task(...)`"
            )
    return text


def _depended_on(module: ast.Module, needed: set[str]) -> list[ast.stmt]:
    statements = [
        statement
        for statement in module.body
        if not (isinstance(statement, ast.If) and "__main__" in ast.unparse(statement.test))
    ]
    imported = {name for statement in statements for name in _imported(statement)}
    needed = needed | {"*"}
    while True:
        kept = [s for s in statements if (_imported(s) | (_changed(s) - imported)) & needed]
        used = _globals_read(symtable.symtable("\n".join(map(ast.unparse, kept)), "", "exec"))
        if used <= needed:
            return kept
        needed |= used


def _globals_read(scope: symtable.SymbolTable) -> set[str]:
    """A function's own `x` must not bring along a top-level `x = model_answer(...)`."""
    names = {s.get_name() for s in scope.get_symbols() if s.is_referenced() and s.is_global()}
    return names.union(*map(_globals_read, scope.get_children()))


def _imported(statement: ast.stmt) -> set[str]:
    if isinstance(statement, _SCOPES):
        return set()
    if isinstance(statement, ast.ImportFrom) and statement.module == "__future__":
        return {"*"}
    aliases = (node for node in ast.walk(statement) if isinstance(node, ast.alias))
    return {alias.asname or alias.name.partition(".")[0] for alias in aliases}


def _changed(node: ast.AST) -> set[str]:
    """The names that a statement binds, stores into, or calls a method of for its effect."""
    if isinstance(node, _SCOPES):
        return {node.name}
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        called = node.value.func
        return _root(called) if isinstance(called, ast.Attribute) else set()
    if isinstance(node, ast.Name | ast.Attribute | ast.Subscript):
        return _root(node) if isinstance(node.ctx, ast.Store) else set()
    if isinstance(node, ast.comprehension):
        return set()
    return {name for child in ast.iter_child_nodes(node) for name in _changed(child)}


def _root(node: ast.expr) -> set[str]:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()


def _modules(statement: ast.stmt) -> set[str]:
    names = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names.add(node.module or "")
    return {name.partition(".")[0] for name in names}
