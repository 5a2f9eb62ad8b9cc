"""From the notes of a run to its sites."""

import ast
from typing import Any

from msgspec.structs import replace

from harness._programs.python.tracing.function_sites import FunctionSites, Uses
from harness._programs.python.tracing.history import Ran, Slice
from harness._programs.python.tracing.making import extent, site_of
from harness._programs.python.tracing.notes import Seen
from harness._programs.python.tracing.outputs import NUMBERS, Collected
from harness._programs.python.tracing.passes import Held, Pass
from harness._programs.python.tracing.recipe import Recipe
from harness._programs.python.tracing.recorder import Recorder
from harness._programs.python.tracing.script import Place
from harness._programs.python.tracing.slices import slice_of
from harness._programs.python.tracing.tracer import EVERY
from harness._programs.python.tracing.values import fingerprint
from harness._programs.sites import VALUE, Site


class Listing:
    def __init__(self, recorder: Recorder) -> None:
        self.history: list[Ran] = []
        self._sites: dict[str, tuple[Site, Uses]] = {}
        self._recorder = recorder
        self._names = recorder.names
        self._functions = FunctionSites(recorder, self.history)
        self._path = recorder.script.source.path
        self._holders: dict[str, str] = {}  # the site of each variable as it stands
        self._passes: dict[Pass, Ran] = {}  # those of the latest step
        self._held: list[tuple[Held, str]] = []  # their variables, with the key of each

    def add(self, ran: Ran) -> None:
        """The sites of the step that has just run."""
        self.history.append(ran)
        for record in self._recorder.new_calls:
            self._sites[record.key] = self._functions.of_call(record)
        self._passes = {
            each: each.as_step(ran, set(self._recorder.stumbles), self._names.random)
            for each in self._recorder.short_loops.ended
        }
        self._held = []
        for ended, alone in self._passes.items():
            self._add_pass(ended, alone)
        for name in sorted(set().union(*(act.writes for act in ran.acts))):
            self._add_variable(name, ran)
        for seen in self._recorder.gallery.entries():
            self._add_shown(seen, ran)
        self._functions.follow()

    def finished(self) -> list[Site]:
        by_function = {
            place: [each.key for each in records.values()]
            for place, records in self._recorder.records.items()
            if records
        }
        for place, (site, uses) in self._functions.uncalled.items():
            if place not in by_function:
                by_function[place] = [site.key]
                self._sites[site.key] = site, uses
        return [
            replace(site, upstream=self._upstream(site, uses, by_function))
            for site, uses in self._sites.values()
        ]

    def _upstream(
        self, site: Site, uses: Uses, by_function: dict[Place, list[str]]
    ) -> tuple[str, ...]:
        """Each function that went into it is named by the very call, or else by its first."""
        keys = set(site.upstream)
        for place in uses & by_function.keys():
            if keys.isdisjoint(by_function[place]):
                keys.add(by_function[place][0])
        own = site.key.partition("#")[0]
        return tuple(sorted(k for k in keys & self._sites.keys() if k.partition("#")[0] != own))

    def _add(self, part: Slice, recipe: Recipe, node: ast.AST, **fields: Any) -> None:
        first, last = extent(node)
        recipe = replace(recipe, carried=self._names.generator_state(part.acts))
        script = self._recorder.script
        site = site_of(script, part, recipe, part.acts, line=first, last_line=last, **fields)
        self._sites[site.key] = site, set().union(*(act.called for act in part.acts))

    def _add_pass(self, ended: Pass, alone: Ran) -> None:
        node = alone.acts[0].leaf.node
        start = f"{self._path}:{extent(node)[0]}:"
        alone.sites = {name: f"{start}{name}={alone.step}.{ended.turn}" for name in ended.variables}
        for name, held in ended.variables.items():
            if not any(act.random and name in act.writes for act in alone.acts):
                continue
            part = slice_of([*self.history[:-1], alone], [name]).without_sorting(name)
            if not ended.loops.keys() <= {leaf for leaf, *_ in part.passes[alone]}:
                if len(ended.loops) > 1 or 0 not in ended.loops:
                    continue
                # It builds on earlier passes, so they are made too, and in full.
                part = slice_of(self.history, [name])
                part.passes[self.history[-1]] = ((0, 0, ended.loops[0] + 1),)
                part.constants |= self._names.constants_among(alone.numbers, part.acts)
            if part.is_sound:
                self._held.append((held, alone.sites[name]))
                self._add(
                    part,
                    Recipe(part.turns(), variable=name),
                    node,
                    key=alone.sites[name],
                    kind="variable",
                    name=name,
                    outputs=held.collected.outputs(),
                    turn=ended.turn,
                )

    def _key_of(self, value: Any, glance: Any) -> list[str]:
        return [key for held, key in self._held if held.original is value and held.glance == glance]

    def _add_variable(self, name: str, ran: Ran) -> None:
        earlier = self._holders.pop(name, "")
        value, node = self._names.namespace.get(name), ran.acts[0].leaf.node
        if name not in self._names.random or name in self._names.generators:
            return
        for key in self._key_of(value, fingerprint(value)):
            if self._sites[key][0].name == name:
                ran.sites[name] = self._holders[name] = key
                return
        in_loop = isinstance(node, ast.For) and any(name in act.binds for act in ran.acts)
        if isinstance(value, NUMBERS) and (in_loop or name in self._names.state):
            return  # only the last pass's working, or a generator's state
        collected = Collected()
        collected.add(VALUE, f"`{name}`", "whole", value)
        if not collected.rows:
            return
        part = slice_of(self.history, [name]).without_sorting(name)
        if not part.is_sound:
            return
        if earlier and part.parts[-1][0] is not ran:
            self._holders[name] = earlier  # it was only sorted
            return
        key = f"{self._path}:{extent(node)[0]}:{name}={ran.step}"
        recipe = Recipe(part.turns(), variable=name)
        self._add(
            part, recipe, node, key=key, kind="variable", name=name, outputs=collected.outputs()
        )
        ran.sites[name] = self._holders[name] = key
        if earlier and self._was_unfinished(name, earlier, ran):
            del self._sites[earlier]

    def _was_unfinished(self, name: str, earlier: str, ran: Ran) -> bool:
        """Whether this step goes on filling a variable that nothing has used so far."""
        for act in ran.acts:
            if name in act.binds - act.changes or act.leaf.facts.attributes & {"sort", "shuffle"}:
                return False
        made = next(i for i, each in enumerate(self.history) if each.sites.get(name) == earlier)
        return not any(name in a.needs for each in self.history[made + 1 : -1] for a in each.acts)

    def _add_shown(self, seen: Seen, ran: Ran) -> None:
        act, namespace = ran.acts[seen.leaf], self._names.namespace
        named = [key for name, key in self._holders.items() if seen.is_still(namespace.get(name))]
        named += self._key_of(seen.original, seen.glance)
        for key in named:
            site, uses = self._sites[key]
            self._sites[key] = replace(site, shown=True), uses
        if named or not act.random:
            return
        collected = Collected()
        collected.add(VALUE, seen.label, "whole", seen.value)
        at = None if seen.key.endswith(EVERY) else seen.passes
        part, turn = slice_of(self.history, (), act, at), 0
        for ended, alone in self._passes.items() if at and part.passes[ran] else ():
            if ended.loops.items() <= seen.passes.items() and ended.runs[seen.leaf]:
                ran, act, turn = alone, alone.acts[seen.leaf], ended.turn
                part = slice_of([*self.history[:-1], alone], (), act, at)
                break
        key = f"{seen.key.partition('#')[0]}#1" if part.passes[ran] else seen.key
        # A loop that was broken off later had done its work for this pass.
        faults = {each for each in part.acts if each.failed} - set(ran.acts)
        faults |= {ran.acts[leaf] for leaf in self._recorder.stumbles} & set(part.acts) - {act}
        if collected.rows and not faults:
            self._add(
                part,
                Recipe(part.turns(), shown=key),
                act.leaf.node,
                key=f"{self._path}:{seen.key.replace('#', '@')}",
                kind="shown",
                name=seen.shown[1],
                outputs=collected.outputs(),
                constants=self._names.constants_among(seen.constants, part.acts),
                shown=True,
                turn=turn,
            )
