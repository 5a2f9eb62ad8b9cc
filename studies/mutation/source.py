"""Each task's sampler in `reference`, as one file that holds all that it needs."""

import ast
from functools import cache
from pathlib import Path

import reference
from harness._tasks.catalogue import CATALOGUE

_FOLDER = Path(reference.__file__).parent
_VALIDATION = "_parameters.py"
# Functions that an edit may put around a call, with the places that each takes its draws from.
REUSES = {
    "each_twice": "np.arange(len(u)) // 2",
    "half_recycled": "np.arange(len(u)) % max(len(u) // 2, 1)",
    "first_1000_recycled": "np.arange(len(u)) % 1000",
}


class _Unguarded(ast.NodeTransformer):
    """Without its guards, a mutant reaches the battery where it would have stopped itself."""

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if isinstance(node.body[-1], ast.Raise) else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.body = node.body[bool(ast.get_docstring(node)) :]
        node.returns = None
        for argument in (*node.args.args, *node.args.kwonlyargs):
            argument.annotation = None
        self.generic_visit(node)
        node.body = node.body or [ast.Pass()]
        return node


@cache
def _parsed() -> tuple[list[str], dict[str, ast.stmt], frozenset[str]]:
    """The imports, every definition by its name, and the names of those that validate."""
    imports, definitions, validators = [], {}, set()
    for path in sorted(_FOLDER.glob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for node in tree.body if path.name == _VALIDATION else _Unguarded().visit(tree).body:
            if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                imports.append(ast.unparse(node))
            elif name := name_of(node):
                assert name not in definitions, f"two modules define {name}"
                definitions[name] = node
                validators |= {name} if path.name == _VALIDATION else set()
    return list(dict.fromkeys(imports)), definitions, frozenset(validators)


def name_of(node: ast.stmt) -> str:
    if isinstance(node, ast.Assign):
        return ast.unparse(node.targets[0])
    return getattr(node, "name", "")


def validators() -> frozenset[str]:
    return _parsed()[2]


@cache
def _needed(task: str, through_tasks: bool) -> list[str]:
    """The definitions that a task uses, each after those that it uses itself."""
    definitions, visited, ordered = _parsed()[1], set(), []

    def visit(name: str) -> None:
        visited.add(name)
        for node in ast.walk(definitions[name]):
            used = node.id if isinstance(node, ast.Name) else ""
            if used in definitions.keys() - visited and (through_tasks or used not in CATALOGUE):
                visit(used)
        ordered.append(name)

    visit(task)
    return ordered


@cache
def editable(task: str) -> list[ast.stmt]:
    """The task's function, and the helpers that no earlier task uses: no edit is made twice."""
    earlier = list(CATALOGUE)[: list(CATALOGUE).index(task)]
    taken = validators().union(*(_needed(other, through_tasks=False) for other in earlier))
    return [_parsed()[1][name] for name in _needed(task, through_tasks=False) if name not in taken]


@cache
def _text(name: str) -> str:
    return ast.unparse(_parsed()[1][name])


def text_of(task: str, edited: ast.stmt | None = None) -> str:
    parts = [
        ast.unparse(edited) if edited and name == name_of(edited) else _text(name)
        for name in _needed(task, through_tasks=True)
    ]
    reuses = [f"def {name}(u): return u[{places}]" for name, places in REUSES.items()]
    return "\n".join(["import copy", *_parsed()[0], *reuses, *parts]) + "\n"
