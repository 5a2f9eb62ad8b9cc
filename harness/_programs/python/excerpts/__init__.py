"""The statements that make draws behind a menu, a window or a prompt, as functions of their own.

What they would have been told from outside becomes a parameter, under the author's own name for
it. Each excerpt is a copy of its file in which every line that is kept stays where it was.
"""

import ast
from collections.abc import Iterator

from msgspec.structs import replace

from harness._programs.python.excerpts.file import File, asks, gives, writes
from harness._programs.python.excerpts.paths import paths_through
from harness._programs.python.excerpts.slicing import slice_of
from harness._programs.python.facts import facts_of, parameters_of
from harness._sampling import SourceFile

_MOST_STEPS = 10_000  # over all the paths of a file, since this work has no clock on it
_OURS = "  # added by the grader"  # its author sees the excerpt on their page


def excerpts_of(source: SourceFile) -> Iterator[tuple[SourceFile, int]]:
    """Each with the line on which its function starts."""
    file = File(source)
    functions = (n for top in file.tops for n in ast.walk(top) if isinstance(n, ast.FunctionDef))
    paths = (
        (function, path)
        for function in (None, *functions)
        for path in paths_through(function.body if function else file.tops, file)
    )
    taken: list[set[ast.stmt]] = []
    steps = 0
    for function, path in paths:
        if (steps := steps + len(path.steps)) > _MOST_STEPS:
            return
        own = {each.arg for each in parameters_of(function)} if function else set()
        kept, told = slice_of(path, file)
        out_of_reach = path.chosen or {*told} - own or (function and asks(function))
        if not kept or not out_of_reach or any({*kept} <= each for each in taken):
            continue
        taken.append({*kept})
        header = f"def {function.name if function else 'script'}({', '.join(told)}):"
        if text := _written(header, kept, file):
            name = f"{source.path} (excerpt {len(taken)})"
            yield replace(source, path=name, text=text, is_copy=True), kept[0].lineno - 1


def _written(header: str, kept: list[ast.stmt], file: File) -> str:
    """Nothing, if the lines leave no room."""
    first, last = kept[0].lineno, _numbers(kept[-1])[-1]
    lines = {n: file.lines[n - 1] for top in file.needed_by(kept) for n in _numbers(top)}
    if first == 1 or not lines.keys().isdisjoint(range(first - 1, last + 1)):
        return ""
    lines[first - 1] = header + _OURS
    for step in kept:
        margin = file.lines[step.lineno - 1][: step.col_offset]
        if margin.strip():
            return ""
        lines |= {n: "    " + file.lines[n - 1].removeprefix(margin) for n in _numbers(step)}
    if not any(map(gives, kept)) and (result := _result_of(kept)):
        lines.setdefault(last + 1, f"    return {result}{_OURS}")
    return "\n".join(lines.get(number, "") for number in range(1, max(lines) + 1))


def _numbers(step: ast.stmt) -> range:
    return range(step.lineno, (step.end_lineno or step.lineno) + 1)


def _result_of(kept: list[ast.stmt]) -> str:
    """What the last of them fills. A loop's other names hold only its last pass."""
    last = next(filter(writes, reversed(kept)), kept[-1])
    facts = facts_of([last])
    return ", ".join(sorted(facts.changes or (() if hasattr(last, "body") else facts.binds)))
