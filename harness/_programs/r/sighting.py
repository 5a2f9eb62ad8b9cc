"""What every site has: the statements that it needs, and all that follows from them."""

from typing import Literal

import msgspec

from harness._programs.r.exploring import Recipe, Step
from harness._programs.r.history import Needs, Run
from harness._programs.sites import Site
from harness._results import Code


def site_of(
    kind: Literal["call", "function", "variable", "shown"],
    name: str,
    tag: str,
    run: Run,
    needs: Needs,
    recipe: Recipe,
    edits: dict[int, str] | None = None,
) -> Site:
    """`run` defined the function or gave the value, and `tag` tells the site from its others."""
    statement, runs, values = run.statement, needs.runs(), needs.all_values()
    replayed = [each for each in runs if not each.text] + [run] * (kind == "shown")
    whole = dict.fromkeys(each.statement.outer or each.statement for each in (*replayed, run))
    own = [each for each in whole if each.file == statement.file]
    edits = {i: text for each in (*runs, run) for i, text in each.edits.items()} | (edits or {})
    upstream = [key for value in values if not value.callable for key in value.sites]
    upstream += [key for run in replayed for key in run.calls]
    plain = sorted(
        (value for value in values if not value.random), key=lambda value: value.runs[-1].position
    )
    return Site(
        key=f"{statement.file.path}:{statement.line}.{statement.index}@{run.turn}:{tag}",
        turn=run.turn,
        language="r",
        kind=kind,
        name=name,
        file=statement.file.path,
        line=statement.line,
        last_line=statement.last_line,
        code=Code(statement.file.path, own[0].line, "\n".join(each.text for each in own)),
        lines=tuple((each.line, each.last_line) for each in own),
        consumed=sum(run.consumed for run in runs),
        library={kind: call for run in runs for kind, call in run.library.items()},
        upstream=tuple(dict.fromkeys(upstream)),
        constants={value.name: value.number for value in plain if value.number is not None},
        seconds=sum(run.seconds for run in runs if run.random),
        recipe=msgspec.msgpack.encode(msgspec.structs.replace(recipe, edits=edits)),
    )


def steps_of(needs: Needs) -> tuple[Step, ...]:
    return tuple(
        Step(r.statement.index, r.position, r.random, r.failed, tuple(sorted(r.sets)), r.text)
        for r in needs.runs()
    )
