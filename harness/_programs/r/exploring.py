"""What the survey and the replay share: an R made ready for a whole program, and recipes."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from msgspec import Struct, msgpack
from msgspec.structs import replace

from harness._programs.r.failures import read_error
from harness._programs.r.loops import Loop, loops_in
from harness._programs.r.names import shows
from harness._programs.r.process import RProcess
from harness._programs.r.script import Scripts, Statement, file_name
from harness._programs.r.serial import strings
from harness._programs.sites import RETURNED, VALUE, Output, Site
from harness._sampling import Program

_SUMMED_UP = {"print": "printed", "cat": "printed", "message": "printed"}


class Step(Struct, frozen=True, array_like=True):
    index: int  # of the statement
    position: float  # in the survey
    random: bool  # otherwise it is run once, and what it `sets` is remembered
    fails: bool
    sets: tuple[str, ...]
    text: str = ""  # run in place of the statement


class Kept(Struct, frozen=True):
    """An argument that the author passed. With neither field, it cannot be had again."""

    expression: str = ""  # worked out afresh for each call
    packed: str = ""
    steps: tuple[Step, ...] = ()  # needed only while the parameter has no slot


class Recipe(Struct, frozen=True, kw_only=True):
    steps: tuple[Step, ...]
    kept: dict[str, Kept] = {}
    dots: str = ""
    set_here: dict[str, str] = {}  # globals that the calling statement had set by then
    last: int = -1  # the statement that shows the value
    expression: str = ""  # the part of it that gives the value, if that can be run alone
    shown: tuple[str, ...] = ()  # or else the key under which it shows each column
    fails: bool = False  # that statement
    edits: dict[int, str] = {}  # the statements that are run with smaller counts, by index
    position: float = 0  # of the statement that gives the value


def all_scripts(program: Program) -> tuple[Scripts, dict[Statement, Loop]]:
    """Every file is read in order, so that a statement has the same index in every process."""
    scripts = Scripts(program)
    for file in scripts.files:
        scripts.of(file)
    return scripts, loops_in(scripts)


def start_r(scripts: Scripts, folder: Path) -> tuple[RProcess, list[str]]:
    """With the packages that are asked for and not installed."""
    every = [statement.names for statement in scripts.statements]
    uses = {use for names in every for use in names.reads | names.deferred}
    qualified = {name for names in every for name in names.qualified}
    called = {name for name, is_call in uses.union(*(n.displayed for n in every)) if is_call}
    own = {name for statement in scripts.statements for name in statement.changes}
    outside = {name for name, _ in uses if name.strip("._0123456789")} - own
    libraries = dict.fromkeys(name for names in every for name in sorted(names.libraries))
    process = RProcess(folder)
    reply = process.ask(
        "prepare",
        names=strings(sorted(name for name in outside if not name.endswith("<-"))),
        libraries=strings(libraries),
        packages=strings(sorted({*libraries, *(name.partition("::")[0] for name in qualified)})),
        shows=strings(sorted(filter(shows, called | qualified))),
        own=strings(sorted({name for each in scripts.statements for name in each.functions})),
        sourced=strings(file_name(file.path) for file in scripts.files),
    )
    if failure := reply.get("failure"):
        process.close()
        raise read_error(failure, scripts.statements).failure("Loading your code")
    process.ask("start_exploring")
    return process, list(reply["absent"] or ())


def library_of(reported: dict[str, Any]) -> dict[str, str]:
    return {kind: call for kind, (call,) in dict(reported["library"]).items()}


def read_outputs(
    reported: list[dict[str, Any]] | None,
    roots: dict[str, str],
    points: dict[str, Any],
    statements: list[Statement],
) -> tuple[Output, ...]:
    """`roots` has the labels of roots that are variables."""
    outputs = []
    for each in reported or ():
        key = each["key"][0]
        root = key if key in roots else key.partition("/")[0]
        origin: Literal["whole", "part", "shown", "local"] = "whole" if key == root else "part"
        if root.startswith("shown:"):
            origin, label = "shown", _shown_label(root, points, statements)
        elif root.startswith("local:"):
            origin, label = "local", f"`{root.removeprefix('local:')}`, inside the function"
        else:
            label = {RETURNED: "the result", VALUE: "its value", **roots}.get(root, root)
        sample = each["sample"]
        sample[np.isnan(sample)] = np.nan  # R's NA is a signalling NaN, of which numpy warns
        outputs.append(
            Output(
                key=key,
                label=" of ".join([*each["path"], label]),
                origin=origin,
                shape=() if each["shape"] is None else tuple(map(int, each["shape"])),
                sample=sample.astype("<f8").tobytes(),
                parent=each["parent"][0],
            )
        )
    return tuple(outputs)


def with_notice(outputs: tuple[Output, ...], site: Site) -> tuple[Output, ...]:
    """Says in their labels if they do not come from the code quite as it was written."""
    if not recipe_of(site).edits:
        return outputs
    return tuple(replace(each, label=f"{each.label}, with smaller counts") for each in outputs)


def recipe_of(site: Site) -> Recipe:
    return msgpack.decode(site.recipe, type=Recipe)


def _shown_label(key: str, points: dict[str, Any], statements: list[Statement]) -> str:
    name, _, count = key.removeprefix("shown:").partition("#")
    point = points[name]
    statement, by = statements[int(point["statement"][0])], point["by"][0]
    text = point["text"][0]
    lines = [line.replace(" ", "") for line in statement.text.split("\n")]
    calling = [i for i, line in enumerate(lines) if f"{by}(" in line]
    exact = [i for i in calling if text.replace(" ", "") in lines[i]]
    line = statement.line + [*exact, *calling, 0][0]
    verb = "plotted" if shows(by) else _SUMMED_UP.get(by, "summarised")
    return f"`{text}`, as {verb} on line {line}" + f" (pass {count})" * (int(count) > 1)
