"""Putting a site together from the slice that it depends on."""

import ast
from collections.abc import Iterable
from typing import Any

import msgspec
from msgspec.structs import replace

from harness._programs.python.tracing.history import Act, Slice
from harness._programs.python.tracing.recipe import Recipe
from harness._programs.python.tracing.script import Script
from harness._programs.sites import Site
from harness._results import Code

_LONGEST_CODE = 200  # lines
_LONGEST_LINE = 1000


def site_of(script: Script, part: Slice, recipe: Recipe, acts: list[Act], **fields: Any) -> Site:
    """`acts` are those whose draws go into it. Its other `fields` are given."""
    path = script.source.path
    spans = sorted({span for act in part.acts for span in _spans(act.leaf.node)})
    lines = sorted(lines_of(part.acts))
    shown = lines[-_LONGEST_CODE:]
    text = "\n".join(script.outline.lines[line - 1][:_LONGEST_LINE] for line in shown)
    changed = _changes(script, set(lines))
    read = set().union(*(act.needs for act in part.acts))
    stops_midway = recipe.shown or (recipe.call and recipe.call.caught_at)
    upstream = {key for act in acts for key in act.sites} | {
        ran.sites[name]
        for ran, kept in part.parts[: -1 if stops_midway else None]
        for act in kept
        if act in acts
        for name in act.writes & ran.sites.keys()
        if recipe.call or name in read
    }
    again = [ran for ran, kept in part.parts if any(act.random and act in acts for act in kept)]
    outputs = fields.pop("outputs", ())
    # A function's count is ours to choose anyway.
    if changed and (not recipe.call or any(span[0] in lines for span in script.typed)):
        outputs = [replace(each, label=f"{each.label} ({changed})") for each in outputs]
    return Site(
        language="python",
        file=path,
        code=Code(path, shown[0], text),
        lines=tuple(spans),
        outputs=tuple(outputs),
        consumed=sum(act.consumed for act in acts),
        library={kind: call for act in acts for kind, call in act.library.items()},
        upstream=tuple(upstream),
        constants=part.constants | fields.pop("constants", {}),
        seconds=sum(ran.seconds for ran in again),
        recipe=msgspec.msgpack.encode(replace(recipe, shortened=script.shortened)),
        **fields,
    )


def _changes(script: Script, lines: set[int]) -> str:
    """In words, the numbers on these lines that are ours."""
    return ", ".join(
        f"with {number:,} as the {'input' if span in script.typed else 'count'} on line {span[0]}"
        for span, number in sorted(script.numbers.items())
        if span[0] in lines and not (span in script.typed and script.source.arguments)
    )


def lines_of(acts: Iterable[Act]) -> set[int]:
    spans = (span for act in acts for span in _spans(act.leaf.node))
    return {line for first, last in spans for line in range(first, last + 1)}


def extent(node: ast.AST) -> tuple[int, int]:
    first = min(getattr(each, "lineno", 1) for each in [node, *getattr(node, "decorator_list", ())])
    return first, getattr(node, "end_lineno", None) or first


def _spans(node: ast.AST) -> list[tuple[int, int]]:
    """A leaf's own lines: for a compound statement, those of its header and its `else`."""
    if isinstance(node, ast.match_case):
        return [extent(node.pattern)]
    first, last = extent(node)
    body = getattr(node, "body", None)
    if not body or isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [(first, last)]
    spans = [(first, max(first, body[0].lineno - 1))]
    if orelse := getattr(node, "orelse", None):
        gap = body[-1].end_lineno + 1, orelse[0].lineno - 1
        spans += [gap] if gap[0] <= gap[1] else []
    return spans
