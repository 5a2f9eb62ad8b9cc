"""The tracer of a survey: it notes calls, what is shown, and which leaf drew what."""

import inspect
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from operator import is_
from typing import Any

from harness._programs.python.layout import Layout
from harness._programs.python.tracing.arguments import is_method, looks_random
from harness._programs.python.tracing.generators import is_congruential
from harness._programs.python.tracing.history import Act
from harness._programs.python.tracing.names import Names
from harness._programs.python.tracing.notes import Called, Gallery, Notes
from harness._programs.python.tracing.outputs import NUMBERS
from harness._programs.python.tracing.passes import LONGEST_SHORT_LOOP, ShortLoops
from harness._programs.python.tracing.script import Defined, Place, Script
from harness._programs.python.tracing.tracer import Function, Locals, Shown, Tracer
from harness._programs.python.tracing.values import as_number, identity, is_data
from harness._programs.sites import MOST_CALLS, SAMPLE_VALUES
from harness._programs.watching.state import WATCH

_MOST_LOOKS = 40  # at the calls that one leaf makes of one function; the rest run at full speed


@dataclass
class _Tally:
    """One leaf's calls of one function."""

    calls: int = 0
    looks: int = 0
    tick: int = -1  # that of the last call, and how many calls came before that tick
    earlier: int = 0
    last: tuple[Any, ...] | None = None
    record: Called | None = None  # of the last call that was looked at


class Recorder(Tracer):
    def __init__(self, script: Script, layout: Layout) -> None:
        super().__init__(script, layout)
        self.names = Names(self.namespace)
        self.records: dict[Place, dict[str, Called]] = {}
        self.functions: dict[Place, Function] = {}
        self.prepares = True
        self.begin([])

    def begin(self, acts: list[Act]) -> None:
        self.acts = acts
        self.new_calls: list[Called] = []
        self.gallery = Gallery()
        self.passes: dict[int, int] = {}
        self.short_loops = ShortLoops(acts, self.namespace)
        self.stumbles: dict[int, BaseException] = {}
        self.forgiven: list[tuple[int, BaseException]] = []
        self._tallies: dict[tuple[Place, int], _Tally] = {}
        self._active: list[Called] = []
        self._counted = self._ticks = 0

    def tick(self, leaf: int) -> None:
        if WATCH.consumed != self._counted:
            act = self.acts[self.leaf]
            act.consumed += WATCH.consumed - self._counted
            self._counted = WATCH.consumed
            if WATCH.library:
                act.library |= WATCH.library
                WATCH.library = {}
        self.leaf = leaf
        self._ticks += 1
        self.short_loops.runs[leaf] += 1

    def counted(self, leaf: int, items: Iterable[Any]) -> Iterable[Any]:
        loops = self.short_loops
        short = loops.goes_through_cases(leaf, items, self.script.counts)
        for self.passes[leaf], item in enumerate(items):
            if not short or loops.is_full():
                yield item
                continue
            self.gallery.sightings.most += 1
            self.tick(leaf)
            loops.begin(leaf, self.passes[leaf])
            for tally in self._tallies.values():  # the same call may now be another experiment
                tally.last, tally.looks = None, 0
            try:
                yield item
                self.tick(leaf)
                loops.end(leaf, self.passes)
            finally:
                loops.running.pop(leaf)

    def shows(self, line: int) -> bool:
        return True

    def stumble(self) -> None:
        if self.leaf not in self.stumbles and (error := sys.exception()):
            self.stumbles[self.leaf] = error

    def forgive(self) -> None:
        if not self.forgiven and (error := sys.exception()):
            self.forgiven.append((self.leaf, error))

    def show(self, shown: Shown, value: Any) -> Any:
        for record in self._active:
            record.notes.gallery.add(shown, value)
        if shown[4] and (seen := self.gallery.add(shown, value)):
            self.short_loops.note_display()
            seen.leaf, seen.passes, seen.constants = (
                self.leaf,
                dict(self.passes),
                self._loop_values(),
            )
        return value

    def _loop_values(self) -> dict[str, float]:
        """The numbers that the running step has set so far, such as a loop's parameter."""
        names = set().union(*(act.leaf.facts.binds for act in self.acts if not act.consumed))
        numbers = {name: as_number(self.namespace.get(name)) for name in names}
        return {name: number for name, number in numbers.items() if number is not None}

    def define(self, place: Place) -> Callable[[Function], Function]:
        defined = self.script.functions[place]
        if defined.name.endswith(".__init__"):
            return super().define(place)

        def decorate(function: Function) -> Function:
            self.functions[place] = function

            @wraps(function)
            def traced(*args: Any, **kwargs: Any) -> Any:
                tally = self._tallies.get((place, self.leaf))
                if tally is None:
                    tally = self._tallies[place, self.leaf] = _Tally()
                    self.acts[self.leaf].called.add(place)
                if tally.tick != self._ticks:
                    tally.tick, tally.earlier = self._ticks, tally.calls
                tally.calls += 1
                for outer in self._active:
                    outer.called.add(place)
                given, last = (*args, *kwargs.values()), tally.last
                if last is not None and len(last) == len(given) and all(map(is_, last, given)):
                    return self._again(tally.record, function(*args, **kwargs))
                if tally.looks >= _MOST_LOOKS:
                    return function(*args, **kwargs)
                tally.looks += 1
                tally.last, tally.record = given, None
                return self._look(defined, function, args, kwargs, tally)

            return traced

        return decorate

    def _again(self, record: Called | None, result: Any) -> Any:
        """A function that gives one draw a call shows its law over its author's many calls."""
        if record and isinstance(result, NUMBERS) and len(record.more) < SAMPLE_VALUES:
            record.more.append(result)
        return result

    def _look(
        self, defined: Defined, function: Function, args: Any, kwargs: Any, tally: _Tally
    ) -> Any:
        try:
            passed = dict(inspect.signature(function).bind(*args, **kwargs).arguments)
        except TypeError:
            return function(*args, **kwargs)
        records = self.records.setdefault(defined.place, {})
        draws = self.names.may_draw(defined.facts)
        random = {name for name, value in passed.items() if self._is_random(value, draws)}
        made_with = self.made_with(args[0]) if args and is_method(defined) else None
        signature = repr(
            [(name, "?" if name in random else identity(each)) for name, each in passed.items()]
        ) + repr((self._meaning(defined), identity(list((made_with or {}).values()))))
        if signature in records:
            tally.record = records[signature]
            self._link(tally.record)
            return self._again(tally.record, function(*args, **kwargs))
        most = LONGEST_SHORT_LOOP if self.short_loops.running else MOST_CALLS
        if len(records) >= most or any(each.defined is defined for each in self._active):
            return function(*args, **kwargs)
        record = Called(defined, function, passed, random, (self.leaf, tally.calls), Notes())
        record.passes, record.earlier = dict(self.passes), tally.earlier
        record.describe(self.namespace, self.acts, made_with)
        record.constants = self._loop_values() if len(self.acts) > 1 else {}
        try:
            return self._record(record, args, kwargs)
        finally:
            if record.consumed or random or self._draws_unseen(defined):
                record.key = f"{self.script.source.path}:{defined.place[0]}:{defined.name}"
                record.key += f"#{len(records) + 1}"
                records[signature] = tally.record = record
                self.new_calls.append(record)
                self._link(record)

    def _record(self, record: Called, args: Any, kwargs: Any) -> Any:
        before, library, began = WATCH.consumed, WATCH.library, time.process_time()
        record.library_before = self.acts[self.leaf].library | library
        record.consumed_before = before - self._counted
        WATCH.library = {}
        self._active.append(record)
        frame, result = Locals(record.function), None
        try:
            with frame:
                result = record.function(*args, **kwargs)
            record.ended = True
            return result
        finally:
            self._active.pop()
            record.consumed, record.library = WATCH.consumed - before, WATCH.library
            record.seconds = time.process_time() - began
            WATCH.library = record.library | library
            if record.ended or isinstance(sys.exception(), Exception):
                record.notes.end(result, frame.values(), record.passed)

    def _link(self, record: Called) -> None:
        for keys in [self.acts[self.leaf].sites, *(outer.inner for outer in self._active)]:
            if record.key not in keys:
                keys.append(record.key)

    def _meaning(self, defined: Defined) -> list[Any]:
        """The same call is another experiment once a global that it reads has been set anew."""
        names = sorted(self.names.reach(defined.facts.mentions) - self.names.random)
        values = (self.namespace.get(name) for name in names if name not in self.names.state)
        return [identity(value) for value in values]

    def _draws_unseen(self, defined: Defined) -> bool:
        """From the author's own generator, or from random values that it finds in globals."""
        reach = self.names.reach(defined.facts.mentions | {defined.owner})
        return is_congruential(defined.node) or not reach.isdisjoint(
            self.names.generators | self.names.random
        )

    def _is_random(self, value: Any, to_a_sampler: bool) -> bool:
        if not is_data(value) or isinstance(value, int | str | None):
            return False
        names = {name for name, each in self.namespace.items() if each is value}
        names -= set().union(*(act.leaf.facts.binds | act.leaf.facts.changes for act in self.acts))
        if names:
            return not names.isdisjoint(self.names.random)
        needs = set().union(*(act.needs for act in self.acts))
        drawn = WATCH.consumed or not needs.isdisjoint(self.names.random | self.names.generators)
        return bool(drawn) and looks_random(value, to_a_sampler=to_a_sampler)
