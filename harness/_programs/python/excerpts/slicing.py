"""The statements on a path that make and shape its draws, and the names that they must be told."""

import ast

from harness._programs.python.display import SUMMARIES
from harness._programs.python.excerpts.file import File, called_in, gives, writes
from harness._programs.python.excerpts.paths import Path
from harness._programs.python.facts import facts_of, last_name, root_of

_SUMS_UP = SUMMARIES | {"min", "max", "sum", "len", "sorted"}


def slice_of(path: Path, file: File) -> tuple[list[ast.stmt], list[str]]:
    """Nothing, if a statement that bears on the draws would have to be left out."""
    if not (made := _made_from(path, file)):
        return [], []
    kept: list[ast.stmt] = []
    needed: set[str] = set()
    told: set[str] = set()
    for step in reversed(path.steps[: path.steps.index(made[-1]) + 1]):
        if step not in made and file.is_context(step):
            continue
        if step in made or (writes(step) & needed and _prepares(step, file)):
            kept.insert(0, step)
            needed -= facts_of([step]).binds if isinstance(step, ast.Assign) else set()
            needed |= _inputs_of(step)
        elif all(_only_fetches(step, name) for name in needed & writes(step)):
            told |= needed & writes(step)
            needed -= told
        else:
            return [], []
    told |= needed & file.variables
    text = "\n".join(file.lines)
    return kept, sorted(told, key=lambda name: (text.find(name), name))


def _made_from(path: Path, file: File) -> list[ast.stmt]:
    first, *later = path.steps[path.draws_at :]
    if not file.is_pure(first):
        return []
    made, random, summaries = [first], writes(first), set[str]()
    for step in later:
        reads = facts_of([step]).reads
        if isinstance(made[-1], ast.Return):
            break
        if writes(step) & random or (reads & random and gives(step)):
            if not file.is_pure(step) or reads & summaries and writes(step):
                return []
            made.append(step)
            random |= writes(step)
        elif reads & summaries or (reads & random and _sums_up(step)):
            summaries |= writes(step)
        elif _shapes(step, random) and file.is_pure(step):
            made.append(step)
            random |= writes(step)
    return made


def _sums_up(step: ast.stmt) -> bool:
    counts = (each for each in ast.walk(step) if isinstance(each, ast.AugAssign))
    tallies = any(isinstance(each.target, ast.Subscript) for each in counts)
    return tallies or not _SUMS_UP.isdisjoint(called_in(step))


def _shapes(step: ast.stmt, random: set[str]) -> bool:
    """It does more with these values than to show them, or to use them if asked."""
    reads = facts_of([step.test if isinstance(step, ast.If) else step]).reads
    return bool(reads & random and writes(step))


def _prepares(step: ast.stmt, file: File) -> bool:
    """It works a value out, and does not only fetch or check one."""
    if isinstance(step, ast.If | ast.Try) or not file.is_pure(step):
        return False
    value = getattr(step, "value", None)
    if isinstance(value, ast.Call) and last_name(value.func) in ("int", "float") and value.args:
        value = value.args[0]
    if isinstance(value, ast.Name):
        unpacks = isinstance(step, ast.Assign) and isinstance(step.targets[0], ast.Tuple)
        return not unpacks and value.id not in writes(step)
    return not isinstance(value, ast.Subscript | ast.Attribute) or root_of(value) in file.plain


def _only_fetches(step: ast.stmt, name: str) -> bool:
    """There is a way through it on which the name gets just what was typed or passed."""
    settings = [n for n in ast.walk(step) if isinstance(n, ast.Assign) and name in writes(n)]
    plain = [each for each in settings if not _computes(each.value)]
    altered = any(name in facts_of([each.value]).reads for each in settings if each not in plain)
    return (bool(plain) or not settings) and not altered and name not in facts_of([step]).changes


def _computes(node: ast.AST) -> bool:
    if isinstance(node, ast.Call) and last_name(node.func) not in ("int", "float"):
        return last_name(node.func) in ("sqrt", "pow", "log", "exp")
    return isinstance(node, ast.BinOp) or any(map(_computes, ast.iter_child_nodes(node)))


def _inputs_of(step: ast.stmt) -> set[str]:
    """The names that it reads before it sets them, going by the order of the text."""
    facts = facts_of([step])
    names = [each for each in ast.walk(step) if isinstance(each, ast.Name)]
    names.sort(key=lambda name: (name.lineno, isinstance(name.ctx, ast.Store)), reverse=True)
    at_first = {name.id: name.ctx for name in names}
    set_first = {name for name, use in at_first.items() if isinstance(use, ast.Store)}
    return facts.reads - (set_first - facts.changes if hasattr(step, "body") else set())
