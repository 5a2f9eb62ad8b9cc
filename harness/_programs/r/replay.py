"""Drawing again from the sites that a survey of R files found."""

import time
import zlib
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from harness._contract import Contract
from harness._programs.binding import Definition, Parameter, Plan
from harness._programs.r import observed
from harness._programs.r.arguments import call_of, gives_seed
from harness._programs.r.exploring import (
    Recipe,
    Step,
    all_scripts,
    library_of,
    read_outputs,
    recipe_of,
    start_r,
    with_notice,
)
from harness._programs.r.failures import read_error
from harness._programs.r.process import RProcess
from harness._programs.r.serial import strings
from harness._programs.r.session import WORTH_COMPILING, generator_state
from harness._programs.sites import RETURNED, VALUE, Probe, Probed, Reading, Site
from harness._sampling import Program, Reply, Request, SamplerFailure


class RReplayer:
    """One R process serves every probe and draw. Its working directory is `folder`."""

    def __init__(self, program: Program, contract: Contract, folder: Path) -> None:
        self._scripts, _ = all_scripts(program)
        self._contract = contract
        self._folder = folder
        self._process: RProcess | None = None
        self._work = 0

    def probe(self, probe: Probe) -> Probed:
        reading = probe.reading
        request = Request(arguments=probe.arguments, sizes=(1,) * probe.rows, seed=probe.seed)
        try:
            reply = self._ask(
                "probe",
                site=self._target(reading, request),
                rows=probe.rows,
                words=generator_state(probe.seed, 0),
                seconds=probe.seconds,
                ignore_seeds=True,
            )
        except SamplerFailure as failure:
            if failure.kind == "unavailable" and not self._process:
                raise
            return Probed(error=failure.message)
        if failure_seen := reply.get("failure"):
            if failure_seen.get("overdue", [False])[0]:
                return Probed(error=f"it took over {probe.seconds:.2g} s")
            return Probed(error=read_error(failure_seen, self._scripts.statements).summary)
        labels = {VALUE: f"`{reading.site.name}`"}
        labels |= {_beside(i): f"`{site.name}`" for i, site in enumerate(reading.beside)}
        keys = {_beside(i): site.key for i, site in enumerate(reading.beside)}
        outputs = read_outputs(
            reply["outputs"], labels, dict(reply["points"]), self._scripts.statements
        )
        outputs = with_notice(outputs, reading.site)
        return Probed(
            outputs=tuple(msgspec.structs.replace(o, key=keys.get(o.key, o.key)) for o in outputs),
            runs=int(reply["runs"][0]),
            consumed=int(reply["consumed"][0]),
            library=library_of(reply),
            error="" if outputs else "it gave no numbers",
        )

    def draw(self, reading: Reading, request: Request) -> Reply:
        site, started = reading.site, time.perf_counter()
        target = self._target(reading, request)
        order = observed.order(
            request,
            self._contract,
            ignore_seeds=request.ignore_seeds or reading.ignore_seeds,
            gives_seed=gives_seed(_plan(reading)),
        )
        loops = self._work + sum(request.sizes) >= WORTH_COMPILING and (
            any(each["loops"] for each in target["statements"])
            or (target["is_function"] and "count" not in target["slots"].values())
        )
        reply = self._ask("draw", target=target, **order, loops=loops)
        if failure := reply.get("failure"):
            raise read_error(failure, self._scripts.statements).failure(f"`{site.name}`")
        self._work += int(reply["steps"][0])
        return observed.reply_of(reply, request, self._contract, time.perf_counter() - started)

    def close(self) -> None:
        if self._process:
            self._process.close()

    def _ask(self, action: str, **arguments: Any) -> dict[str, Any]:
        if not (self._process and self._process.alive):
            self._process, _ = start_r(self._scripts, self._folder)
            if self._contract.forbid:
                self._process.ask("forbid", names=strings(self._contract.forbid))
        return self._process.ask(action, **arguments)

    def _target(self, reading: Reading, request: Request) -> dict[str, Any]:
        site = reading.site
        recipe = recipe_of(site)
        slotted = {slot.theirs for slot in reading.slots}
        kept = {name: each for name, each in recipe.kept.items() if name not in slotted}
        for name, each in kept.items():
            if not (each.expression or each.packed):
                reason = (
                    f"The values that `{site.name}` was given as `{name}` cannot be made again."
                )
                raise SamplerFailure("error", reason)
        steps = {*recipe.steps, *(step for each in kept.values() for step in each.steps)}
        edits = {i: t for s in (site, *reading.beside) for i, t in recipe_of(s).edits.items()}
        is_function = site.kind in ("call", "function")
        columns = {VALUE: site} if site.kind == "variable" or reading.beside else {}
        columns |= {_beside(i): other for i, other in enumerate(reading.beside)}
        variables = {key: f".column_{key}" for key in columns}
        for key, column in columns.items():
            steps.update(_setting(variables[key], column))
        keys = {other.key: _beside(i) for i, other in enumerate(reading.beside)}
        outputs = [keys.get(key, key) for key in reading.outputs]
        if not is_function:
            outputs = [VALUE if key == RETURNED else key for key in outputs]
        return {
            **call_of(_plan(reading), request),
            "is_function": is_function,
            "statements": [
                self._source(step, edits)
                for step in sorted(steps, key=lambda s: (s.position, s.text))
            ],
            "kept": {
                name: {"expression": each.expression}
                if each.expression
                else {"packed": each.packed}
                for name, each in kept.items()
            },
            "version": str(zlib.crc32(repr(sorted(edits.items())).encode())),
            "dots": recipe.dots,
            "set_here": recipe.set_here,
            "restores": reading.own_size or any(step.random for step in steps),
            "variables": variables,
            "last": self._last(recipe),
            "shown": strings(recipe.shown),
            "outputs": strings([*outputs, *(key for key in keys.values() if key not in outputs)]),
            "own_size": reading.own_size,
        }

    def _source(self, step: Step, edits: dict[int, str]) -> dict[str, Any]:
        statement = self._scripts.statements[step.index]
        return {
            "id": np.int32(step.index),
            "position": step.position,
            "text": (step.text or edits.get(step.index, statement.text)).replace("\r", ""),
            "loops": statement.loops and not step.text,
            "random": step.random,
            "fails": step.fails,
            "sets": strings(step.sets),
        }

    def _last(self, recipe: Recipe) -> dict[str, Any] | None:
        if recipe.last < 0:
            return None
        return self._source(
            Step(recipe.last, 0, True, recipe.fails, (), recipe.expression), recipe.edits
        )


def _beside(place: int) -> str:
    """A site's key may hold the slash that marks a part."""
    return f"beside{place}"


def _setting(variable: str, site: Site) -> tuple[Step, ...]:
    """The steps that put a site's value aside, before another's steps can change it."""
    recipe = recipe_of(site)
    if not (source := f"`{site.name}`" if site.kind == "variable" else recipe.expression):
        raise SamplerFailure("error", f"`{site.name}` cannot be made beside other values.")
    text = f"{variable} <- {source}"
    return *recipe.steps, Step(max(recipe.last, 0), recipe.position + 0.25, True, False, (), text)


def _plan(reading: Reading) -> Plan:
    site = reading.site
    parameters = tuple(Parameter(each.name, each.default) for each in site.arguments)
    calls = frozenset(each.name for each in parameters if f"{each.name}(" in site.code.text)
    return Plan(Definition(site.name, parameters, text=site.code.text, calls=calls), reading.slots)
