"""Running one recipe again and again, in a namespace of its own."""

import inspect
import pickle
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from copy import copy, deepcopy
from functools import partial, wraps
from typing import Any

from harness._programs.python.layout import Layout
from harness._programs.python.tracing.notes import Notes
from harness._programs.python.tracing.recipe import Recipe, Turn
from harness._programs.python.tracing.script import Place, Script
from harness._programs.python.tracing.tracer import (
    EVERY,
    Function,
    Shown,
    Sightings,
    Tracer,
    line_of,
)
from harness._programs.watching.state import WATCH
from harness._sampling import SamplerFailure


class Reached(BaseException):
    """What was wanted is in hand, so the rest of the statement or function need not run."""


class Rerun(Tracer):
    def __init__(self, script: Script, layout: Layout, recipe: Recipe) -> None:
        super().__init__(script, layout)
        self.recipe = recipe
        self.notes: Notes | None = None  # while a probe wants all that is shown
        self._saved: dict[int, dict[str, Any]] = {}
        self._wanted: dict[str, Any] = {}
        self._missing: set[str] = set()
        self._lines: set[int] = set()
        self._sightings = Sightings()
        self._catching = self._stops = False
        self._calls = 0
        self._caught: list[tuple[Function, dict[str, Any]]] = []

    def variables(self, names: Collection[str]) -> list[Any]:
        self._run_all(self.recipe.turns)
        for name in names:
            if name not in self.namespace:
                raise NameError(f"name {name!r} is not defined", name=name)
        return [self.namespace[name] for name in names]

    def values(self, recipes: list[Recipe]) -> list[Any]:
        """What each of these variables or displays holds in one run."""
        keys = [each.shown for each in recipes if each.shown]
        if not keys:
            return self.variables([each.variable for each in recipes])
        run = partial(self._run_all, self.recipe.turns)
        shown = self.until_shown(keys, run, stop=len(keys) == len(recipes), prepares=False)
        return [shown[r.shown] if r.shown else self.namespace.get(r.variable) for r in recipes]

    def until_shown(
        self,
        keys: Collection[str],
        run: Callable[[], Any],
        *,
        stop: bool = True,
        prepares: bool = True,
    ) -> dict[str, Any]:
        """The values that `run` shows under these keys. It is stopped once it has shown all."""
        self._wanted, self._missing, self._sightings = {}, set(keys), Sightings()
        self._lines, self.prepares = set(map(line_of, keys)), prepares
        self._stops, self._sightings.most = stop, sys.maxsize
        try:
            with suppress(Reached):
                run()
        finally:
            self._lines, self._missing, self.prepares = set(), set(), False
        if len(self._wanted) == len(keys):
            return self._wanted
        raise SamplerFailure("shape", "The values that were graded are not shown in every run.")

    def call(self) -> tuple[Function, dict[str, Any]]:
        """The function, and the arguments that its author gave it."""
        call = self.recipe.call
        assert call
        if call.caught_at is None:
            defined = self.script.functions[call.place]
            owner, *given = self.variables([defined.owner, *call.names.values()])
            values = pickle.loads(call.values) if call.values else {}
            method = defined.name.partition(".")[2]
            found = getattr(owner, method) if method and call.seen else owner
            return found, values | dict(zip(call.names, given, strict=True))
        *before, last = self.recipe.turns
        self._run_all(before)
        self._catching, self.prepares, self._calls, self._caught = True, True, 0, []
        try:
            self.run(last, ticks=True)
        except BaseException:  # the author's own `except:` may take Reached, and raise another
            if not self._caught:
                raise
        finally:
            self._catching = self.prepares = False
        if self._caught:
            return self._caught[0]
        raise SamplerFailure("error", "The call that was graded is not made in every run.")

    def _run_all(self, turns: Collection[Turn]) -> None:
        namespace = self.namespace
        carried = {name: namespace[name] for name in self.recipe.carried if name in namespace}
        for turn in turns:
            self._take(turn)
            # Only the first seeding is passed over: a later one repeats the numbers on purpose.
            for name in carried.keys() & turn.writes:
                namespace[name] = carried.pop(name)

    def _take(self, turn: Turn) -> None:
        namespace, saved = self.namespace, self._saved.get(turn.step)
        if saved is not None:
            namespace.update(deepcopy(saved) if turn.later == "copied" else saved)
            return
        try:
            self.run(turn, ticks=turn.failed)
        except (Exception, SystemExit):
            if not turn.failed:
                raise
        if turn.later != "again":
            saved = {name: namespace[name] for name in turn.writes if name in namespace}
            self._saved[turn.step] = deepcopy(saved) if turn.later == "copied" else saved

    def run(self, turn: Turn, *, ticks: bool = False) -> None:
        # A seed at the top level is harmless, even when a call needs that part run again.
        ignoring = WATCH.ignore_seeds
        WATCH.ignore_seeds |= self.recipe.call is not None
        try:
            super().run(turn, ticks=ticks)
        finally:
            WATCH.ignore_seeds = ignoring

    def define(self, place: Place) -> Callable[[Function], Function]:
        call = self.recipe.call
        if not call or not call.caught_at or place != call.place:
            return super().define(place)
        leaf, count = call.caught_at

        def decorate(function: Function) -> Function:
            signature = inspect.signature(function)

            @wraps(function)
            def catching(*args: Any, **kwargs: Any) -> Any:
                if self._catching and self.leaf == leaf:
                    self._calls += 1
                    if self._calls == count:
                        given = dict(signature.bind(*args, **kwargs).arguments)
                        self._caught.append((function, given))
                        raise Reached
                return function(*args, **kwargs)

            return catching

        return decorate

    def shows(self, line: int) -> bool:
        return self._catching or self.notes is not None or line in self._lines

    def show(self, shown: Shown, value: Any) -> Any:
        if self.notes is not None:
            self.notes.gallery.add(shown, value)
        elif self._missing and (key := self._sightings.key(shown, value)) in self._missing:
            if key.endswith(EVERY):
                self._wanted.setdefault(key, []).append(value)
                return value
            self._wanted[key] = value if self._stops and len(self._missing) == 1 else copy(value)
            self._missing.remove(key)
            if self._stops and not self._missing:
                raise Reached
        return value
