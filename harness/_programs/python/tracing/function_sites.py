"""The sites of a file's functions: the calls that were seen, and the functions never called."""

import ast
from typing import Any

import numpy as np
from msgspec.structs import replace

from harness._programs.python.display import is_plot, returns_value
from harness._programs.python.outline import is_stub
from harness._programs.python.tracing.arguments import constructor_arguments, described, is_method
from harness._programs.python.tracing.history import Act, Ran, Slice
from harness._programs.python.tracing.making import extent, site_of
from harness._programs.python.tracing.notes import Called
from harness._programs.python.tracing.recipe import Call, Recipe
from harness._programs.python.tracing.recorder import Recorder
from harness._programs.python.tracing.script import Defined, Place
from harness._programs.python.tracing.slices import slice_of
from harness._programs.sites import RETURNED, SAMPLE_VALUES, Output, Site

Uses = set[Place]  # the functions that went into a site


class FunctionSites:
    def __init__(self, recorder: Recorder, history: list[Ran]) -> None:
        self.uncalled: dict[Place, tuple[Site, Uses]] = {}  # so far, or not to any effect
        self._recorder = recorder
        self._names = recorder.names
        self._script = recorder.script
        self._history = history
        # Functions whose surroundings may not be complete yet, and the names that they have.
        self._open: dict[Defined, set[str]] = {}
        self._passed: set[Defined] = set()  # the file has gone on to something else

    def of_call(self, record: Called) -> tuple[Site, Uses]:
        ran, defined = self._history[-1], record.defined
        act = ran.acts[record.at[0]]
        names = record.names
        reach = self._names.reach({defined.owner, *(names or {}).values()})
        written = set().union(*(each.writes for each in ran.acts))
        # Unless the statement sets what the function reads, none of it need be run again.
        if names is not None and (reach & written) - self._own_state(defined, ran):
            names = None
        inline = names is None and bool(record.random)
        part = (
            slice_of(self._history, (), act, record.passes)
            if names is None
            else slice_of(self._history[:-1], reach)
        )
        leaf, count = record.at
        count -= record.earlier if part.passes.get(ran) else 0
        before = [each for each in part.acts if each is not act]
        feeds = self._feeds_on(defined, before)
        call = Call(
            defined.place,
            b"" if names is None else record.values,
            names or {},
            (leaf, count) if names is None else None,
            tuple(sorted(record.random)),
            feeds,
            has_state=self._has_state(defined),
            failed=not record.ended,
        )
        acts = before if record.random or feeds else []
        site = site_of(
            self._script,
            part,
            self._recipe(part, call, act.changes),
            acts,
            **_naming(defined),
            key=record.key,
            kind="call",
            arguments=record.arguments,
            outputs=[_extended(each, record.more) for each in record.notes.collected.outputs()],
            constants=self._names.constants_among(record.constants, part.acts),
            shown=record.notes.was_shown,
        )
        earlier = act.sites[: act.sites.index(record.key)] if inline else []
        site = replace(
            site,
            consumed=site.consumed + record.consumed + inline * record.consumed_before,
            library=site.library | (record.library_before if inline else {}) | record.library,
            upstream=(*site.upstream, *record.inner, *earlier),
            seconds=site.seconds + record.seconds,
        )
        return site, record.called.union(*(each.called for each in acts))

    def _own_state(self, defined: Defined, ran: Ran) -> set[str]:
        """What only the function's own calls changed in this step."""
        plainly = set().union(*(act.leaf.facts.binds | act.leaf.facts.changes for act in ran.acts))
        return (defined.facts.writes_later | self._names.generators) - plainly

    def _feeds_on(self, defined: Defined, acts: list[Act]) -> bool:
        names = self._names
        read = names.reach(defined.facts.mentions) - names.state - names.generators
        return any(act.random and act.writes & read for act in acts)

    def _has_state(self, defined: Defined) -> bool:
        return is_method(defined) or bool(defined.facts.writes_later)

    def _recipe(self, part: Slice, call: Call, changed: set[str]) -> Recipe:
        turns = part.turns(changed | self._names.state)
        return Recipe(turns, call=call, carried=self._names.generator_state(part.acts))

    def follow(self) -> None:
        """A function that is never called gets the names as its own exercise left them."""
        ran = self._history[-1]
        written = set().union(*(act.writes for act in ran.acts))
        new = [each for each in self._script.functions.values() if each.step == ran.step]
        for defined, known in list(self._open.items()):
            if defined.owner in written or (written & known and defined in self._passed):
                del self._open[defined]
            elif written & self._names.reach({defined.owner}):
                self._renew(defined)
            elif new or any(act.consumed for act in ran.acts):
                self._passed.add(defined)
        for defined in new:
            if defined.owner in written and _could_give_draws(defined):
                self._renew(defined)

    def _renew(self, defined: Defined) -> None:
        function = self._recorder.functions.get(defined.place)
        reach = self._names.reach({defined.owner})
        self._open[defined] = reach & self._names.namespace.keys()
        if function is None or self._recorder.records.get(defined.place):
            return
        part = slice_of(self._history, reach)
        feeds = self._feeds_on(defined, part.acts)
        call = Call(
            defined.place,
            feeds_on_globals=feeds,
            has_state=self._has_state(defined),
            seen=False,
            only_plots=_only_plots(defined),
        )
        arguments = described(defined, function, {})
        if is_method(defined):
            cls = self._names.namespace.get(defined.owner, object)
            arguments += constructor_arguments(cls, {}, arguments)
        site = site_of(
            self._script,
            part,
            self._recipe(part, call, set()),
            part.acts if feeds else [],
            **_naming(defined),
            key=f"{self._script.source.path}:{defined.place[0]}:{defined.name}",
            kind="function",
            may_draw=self._names.may_draw(defined.facts),
            arguments=arguments,
        )
        mentioned = self._names.reach(defined.facts.mentions) | defined.facts.attributes
        steps = {ran.step for ran, _ in part.parts}
        self.uncalled[defined.place] = (
            site,
            {
                each.place
                for each in self._script.functions.values()
                if each.step in steps and each.name.rpartition(".")[2] in mentioned
            },
        )


def _naming(defined: Defined) -> dict[str, Any]:
    first, last = extent(defined.node)
    return {"name": defined.name, "line": first, "last_line": last}


def _could_give_draws(defined: Defined) -> bool:
    special = defined.name.rpartition(".")[2].startswith("__") and "__call__" not in defined.name
    return not special and not is_stub(defined.node)


def _only_plots(defined: Defined) -> bool:
    node = defined.node
    is_a_procedure = isinstance(node, ast.FunctionDef) and not returns_value(node)
    return is_a_procedure and any(map(is_plot, ast.walk(node)))


def _extended(output: Output, more: list[Any]) -> Output:
    if output.key != RETURNED or output.shape:
        return output
    numbers = [each for each in more[: SAMPLE_VALUES - 1] if not abs(each) > 1e300]
    return replace(output, sample=output.sample + np.array(numbers, "<f8").tobytes())
