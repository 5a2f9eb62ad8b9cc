"""From the notes of a run to its sites."""

import ast
from collections.abc import Iterable
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import replace

from harness._programs.python.facts import facts_of
from harness._programs.python.outline import is_stub
from harness._programs.python.tracing.arguments import described, is_method
from harness._programs.python.tracing.history import Act, Ran, Slice, slice_of
from harness._programs.python.tracing.notes import Called, Seen, defaults_of
from harness._programs.python.tracing.outputs import NUMBERS, Collected
from harness._programs.python.tracing.recipe import Call, Recipe
from harness._programs.python.tracing.recorder import Recorder
from harness._programs.python.tracing.script import Defined, Place
from harness._programs.sites import RETURNED, SAMPLE_VALUES, VALUE, Site
from harness._results import Code

_LONGEST_CODE = 200  # lines


class Listing:
    def __init__(self, recorder: Recorder) -> None:
        self.history: list[Ran] = []
        self.sites: dict[str, Site] = {}
        self._recorder = recorder
        self._names = recorder.names
        self._script = recorder.script
        self._path = recorder.script.source.path
        self._holders: dict[str, str] = {}  # the site of each variable as it stands
        self._uncalled: dict[Place, Site] = {}
        self._open: list[Defined] = []  # functions whose surroundings may not be complete yet
        self._known: dict[Place, set[str]] = {}  # the names that each needs and has
        self._passed: set[Place] = set()  # the file has gone on to something else
        self._uses: dict[str, set[Place]] = {}  # the functions that went into each site

    def add(self, ran: Ran) -> None:
        """The sites of the step that has just run."""
        self.history.append(ran)
        for record in self._recorder.new_calls:
            self._add_call(record, ran)
        for name in sorted(set().union(*(act.writes for act in ran.acts))):
            self._add_variable(name, ran)
        for seen in self._recorder.seen:
            self._add_shown(seen, ran)
        self._follow_functions(ran)

    def finished(self) -> list[Site]:
        called = {
            place: next(iter(r.values())).key for place, r in self._recorder.records.items() if r
        }
        uncalled = {place: site for place, site in self._uncalled.items() if place not in called}
        first = called | {place: site.key for place, site in uncalled.items()}
        sites = self.sites | {site.key: site for site in uncalled.values()}
        return [
            replace(site, upstream=self._upstream(site, sites, first)) for site in sites.values()
        ]

    def _upstream(
        self, site: Site, sites: dict[str, Site], first: dict[Place, str]
    ) -> tuple[str, ...]:
        keys = {key for key in site.upstream if key in sites}
        for place in self._uses[site.key] & first.keys():
            if keys.isdisjoint(r.key for r in self._recorder.records.get(place, {}).values()):
                keys.add(first[place])
        own = site.key.partition("#")[0] if site.kind == "call" else site.key
        return tuple(sorted(key for key in keys if key.partition("#")[0] != own))

    def _site(
        self,
        part: Slice,
        recipe: Recipe,
        acts: list[Act],
        used: Iterable[Place] = (),
        **fields: Any,
    ) -> Site:
        """`acts` are those whose draws and calls go into it. `fields` add to what they give."""
        spans = sorted({span for act in part.acts for span in _spans(act)})
        lines = sorted({line for first, last in spans for line in range(first, last + 1)})
        text = "\n".join(self._script.outline.lines[n - 1][:1000] for n in lines[-_LONGEST_CODE:])
        upstream = {key for act in acts for key in act.sites} | {
            ran.sites[name]
            for ran, kept in part.parts
            for act in kept
            if act in acts and not (recipe.shown and ran is self.history[-1])
            for name in act.writes & ran.sites.keys()
        }
        self._uses[fields["key"]] = set(used).union(*(act.called for act in acts))
        library = {kind: call for act in acts for kind, call in act.library.items()}
        again = [ran for ran, kept in part.parts if any(a.random and a in acts for a in kept)]
        return Site(
            language="python",
            file=self._path,
            code=Code(self._path, lines[-_LONGEST_CODE:][0], text),
            lines=tuple(spans),
            consumed=sum(act.consumed for act in acts) + fields.pop("consumed", 0),
            library=library | fields.pop("library", {}),
            upstream=(*upstream, *fields.pop("upstream", ())),
            constants=part.constants | fields.pop("constants", {}),
            seconds=sum(ran.seconds for ran in again) + fields.pop("seconds", 0.0),
            recipe=msgspec.msgpack.encode(recipe),
            **fields,
        )

    def _add_variable(self, name: str, ran: Ran) -> None:
        earlier = self._holders.pop(name, "")
        value = self._names.namespace.get(name)
        if name not in self._names.random or name in self._names.spoiled:
            return
        in_loop = isinstance(ran.acts[0].leaf.node, ast.For) and any(
            name in a.binds for a in ran.acts
        )
        if isinstance(value, NUMBERS) and (in_loop or name in self._names.state):
            return  # only the last pass's working, or a generator's state
        collected = Collected()
        collected.add(VALUE, f"`{name}`", "whole", value)
        if not collected.rows:
            return
        part = slice_of(self.history, [name])
        first, last = _lines(ran.acts[0].leaf.node)
        key = f"{self._path}:{first}:{name}={ran.step}"
        self.sites[key] = self._site(
            part,
            Recipe(part.turns(), variable=name),
            part.acts,
            key=key,
            kind="variable",
            name=name,
            line=first,
            last_line=last,
            outputs=collected.outputs(),
        )
        ran.sites[name] = self._holders[name] = key
        if earlier and self._was_unfinished(name, earlier, ran):
            del self.sites[earlier]

    def _was_unfinished(self, name: str, earlier: str, ran: Ran) -> bool:
        """Whether this step goes on filling a variable that nothing has used so far."""
        for act in ran.acts:
            if name in act.binds - act.changes or act.leaf.facts.attributes & {"sort", "shuffle"}:
                return False
        made = next(i for i, each in enumerate(self.history) if each.sites.get(name) == earlier)
        return not any(name in a.needs for each in self.history[made + 1 : -1] for a in each.acts)

    def _add_shown(self, seen: Seen, ran: Ran) -> None:
        act = ran.acts[seen.leaf]
        named = [
            key for n, key in self._holders.items() if self._names.namespace.get(n) is seen.value
        ]
        for key in named:
            self.sites[key] = replace(self.sites[key], shown=True)
        if not seen.collected.rows or not act.random or named or act.needs & self._names.spoiled:
            return
        part = slice_of(self.history, (), act)
        first, last = _lines(act.leaf.node)
        key = f"{self._path}:{seen.key.replace('#', '@')}"
        self.sites[key] = self._site(
            part,
            Recipe(part.turns(), shown=seen.key),
            part.acts,
            key=key,
            kind="shown",
            name=seen.text,
            line=first,
            last_line=last,
            outputs=seen.collected.outputs(),
            constants=self._in_pass(seen.constants, part),
            shown=True,
        )

    def _in_pass(self, numbers: dict[str, float], part: Slice) -> dict[str, float]:
        read = set().union(*(act.needs for act in part.acts)) - self._names.random
        return {name: number for name, number in sorted(numbers.items()) if name in read}

    def _add_call(self, record: Called, ran: Ran) -> None:
        defined, act = record.defined, ran.acts[record.at[0]]
        reach = self._names.reach({defined.owner, *(record.names or {}).values()})
        unsettled = set().union(*(each.binds for each in ran.acts))
        direct = record.names is not None and not (len(ran.acts) > 1 and reach & unsettled)
        if direct:
            reach = (reach & act.needs) | {defined.owner} if defined.owner in act.needs else reach
            part = slice_of(self.history[:-1], reach)
        else:
            part = slice_of(self.history, (), act)
        own = self._names.reach({defined.owner}) - self._names.state - self._names.generators
        feeds = any(each.random and each.writes & own for each in part.acts if each is not act)
        call = Call(
            defined.place,
            record.values if direct else b"",
            (record.names or {}) if direct else {},
            None if direct else record.at,
            tuple(sorted(record.random)),
            feeds,
            failed=not record.ended,
        )
        acts = [each for each in part.acts if each is not act] if record.random or feeds else []
        inline = bool(record.random) and not direct
        outputs = [
            replace(each, sample=_extended(each.sample, record.more))
            if each.key == RETURNED and not each.shape
            else each
            for each in record.notes.collected.outputs()
        ]
        before = act.sites[: act.sites.index(record.key)] if record.key in act.sites else []
        self.sites[record.key] = self._site(
            part,
            Recipe(part.turns(act.changes), call=call),
            acts,
            record.called,
            **self._naming(defined),
            key=record.key,
            kind="call",
            arguments=record.arguments,
            outputs=tuple(outputs),
            consumed=record.consumed + (record.consumed_before if inline else 0),
            library=record.library | (record.library_before if inline else {}),
            upstream=[*record.inner, *(before if inline else ())],
            constants=self._in_pass(record.constants, part),
            shown=record.notes.was_shown,
            seconds=record.seconds,
        )

    def _naming(self, defined: Defined) -> dict[str, Any]:
        first, last = _lines(defined.node)
        return {"name": defined.name, "line": first, "last_line": last}

    def _follow_functions(self, ran: Ran) -> None:
        """A function that is never called gets the names as its own exercise left them."""
        written = set().union(*(act.writes for act in ran.acts))
        new = [each for each in self._script.functions.values() if each.step == ran.step]
        ends_exercise = any(act.consumed for act in ran.acts)
        for defined in list(self._open):
            reach = self._names.reach({defined.owner})
            known = self._known[defined.place]
            if defined.owner in written or (written & known and defined.place in self._passed):
                self._open.remove(defined)
            elif written & reach:
                self._add_function(defined)
            elif ends_exercise or new:
                self._passed.add(defined.place)
        for defined in new:
            if defined.owner in written and _could_give_draws(defined):
                self._open.append(defined)
                self._add_function(defined)

    def _add_function(self, defined: Defined) -> None:
        function = self._recorder.functions.get(defined.place)
        reach = self._names.reach({defined.owner})
        self._known[defined.place] = reach & self._names.namespace.keys()
        if function is None:
            return
        part = slice_of(self.history, reach)
        mentioned = reach | facts_of([defined.node]).attributes
        feeds = bool((reach - self._names.state - self._names.generators) & self._names.random)
        self._uncalled[defined.place] = self._site(
            part,
            Recipe(part.turns(), call=Call(defined.place, feeds_on_globals=feeds, seen=False)),
            part.acts if feeds else [],
            [
                each.place
                for each in self._script.functions.values()
                if each.name.rpartition(".")[2] in mentioned
                and any(each.step == ran.step for ran, _ in part.parts)
            ],
            **self._naming(defined),
            key=f"{self._path}:{defined.place[0]}:{defined.name}",
            kind="function",
            arguments=described(defined, {}, defaults_of(function), set(), is_method(defined)),
        )


def _could_give_draws(defined: Defined) -> bool:
    special = defined.name.rpartition(".")[2].startswith("__") and "__call__" not in defined.name
    return not special and not is_stub(defined.node)


def _extended(sample: bytes, more: list[Any]) -> bytes:
    numbers = [each for each in more[: SAMPLE_VALUES - 1] if not abs(each) > 1e300]
    return sample + np.array(numbers, "<f8").tobytes()


def _lines(node: ast.AST) -> tuple[int, int]:
    first = min(getattr(each, "lineno", 1) for each in [node, *getattr(node, "decorator_list", ())])
    return first, getattr(node, "end_lineno", None) or first


def _spans(act: Act) -> list[tuple[int, int]]:
    """A leaf's own lines: for a compound statement, those of its header and its `else`."""
    node = act.leaf.node
    if isinstance(node, ast.match_case):
        return [_lines(node.pattern)]
    first, last = _lines(node)
    body = getattr(node, "body", None)
    if not body or isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [(first, last)]
    spans = [(first, max(first, body[0].lineno - 1))]
    if orelse := getattr(node, "orelse", None):
        gap = body[-1].end_lineno + 1, orelse[0].lineno - 1
        spans += [gap] if gap[0] <= gap[1] else []
    return spans
