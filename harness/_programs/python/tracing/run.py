"""One run of one file, step by step and past errors."""

import ast
import time
from collections.abc import Collection

from harness._programs.python.layout import Layout
from harness._programs.python.running import TakingTooLong, cpu_limit
from harness._programs.python.tracebacks import summary_of
from harness._programs.python.tracing.history import Ran
from harness._programs.python.tracing.listing import Listing
from harness._programs.python.tracing.recipe import Turn
from harness._programs.python.tracing.recorder import Recorder
from harness._programs.python.tracing.script import Script
from harness._programs.python.tracing.sizes import Span, long_sizes
from harness._programs.python.tracing.slices import is_within, slice_of
from harness._programs.sites import STATEMENT_SECONDS, Setback
from harness._programs.watching.state import WATCH

_IMPORT_SECONDS = 15.0  # a library that is broken off half loaded is of no use afterwards
# Slices shrink as the time runs out, so that an answer below many simulations is still reached.
_SHARE_OF_WHAT_IS_LEFT, _SHORTEST_SECONDS = 1 / 8, 0.1
_LONGEST_REASON = 200


class Run:
    def __init__(self, script: Script, layout: Layout, deadline: float) -> None:
        self._script = script
        self._recorder = Recorder(script, layout)
        self._names = self._recorder.names
        self._deadline = deadline
        self.listing = Listing(self._recorder)
        self.setbacks: dict[int, list[Setback]] = {}  # by step
        self.sizes: dict[Span, int] = {}  # with these counts, what was broken off might end
        self.retry: set[int] = set()  # those steps, and the steps that they need
        self.asides: dict[int, set[int]] = {}  # by step, the leaves without which it might end

    def step(self, index: int, without: Collection[int] = ()) -> None:
        """`without` names leaves that are left out."""
        recorder, leaves = self._recorder, self._script.steps[index]
        began = time.process_time()
        # Definitions cost nothing, and are worth having even when the time is up.
        if began > self._deadline and (len(leaves) > 1 or _calls_something(leaves[0].node)):
            self.give_up(index, "the time for the whole submission had run out")
            return
        imports = any(isinstance(leaf.node, ast.Import | ast.ImportFrom) for leaf in leaves[:2])
        share = max((self._deadline - began) * _SHARE_OF_WHAT_IS_LEFT, _SHORTEST_SECONDS)
        seconds = _IMPORT_SECONDS if imports else min(round(share, 1), STATEMENT_SECONDS)
        ran = self._begin(index)
        error: BaseException | None = None
        kept = tuple(leaf for leaf in range(len(leaves)) if leaf not in without)
        try:
            with cpu_limit(seconds):
                recorder.run(Turn(index, kept if without else None), ticks=True)
        except BaseException as raised:
            error = raised
        recorder.tick(recorder.leaf)
        ran.seconds, ran.passes = time.process_time() - began, recorder.passes
        for leaf in (*recorder.stumbles, *without):
            ran.acts[leaf].failed = True
        try:
            self._end(ran, whole=error is None)
        except Exception as unread:  # looking at a value can run its author's code
            error = error or unread
        errors = list(recorder.stumbles.items())[:1] or [
            (leaf, each) for leaf, each in recorder.forgiven if ran.acts[leaf].called
        ]
        for leaf, each in [(recorder.leaf, error)] if error else errors:
            late = isinstance(each, TakingTooLong)
            self._note(ran, leaf, f"it took over {seconds:g} s" if late else summary_of(each))
        if isinstance(error, TakingTooLong | MemoryError) and self.setbacks[index][0].draws:
            self._plan_retry(ran)

    def give_up(self, index: int, reason: str) -> None:
        ran = self._begin(index)
        for act in ran.acts:
            act.failed = True
            act.changes = act.leaf.facts.changes & self._names.data
        self.listing.history.append(ran)
        self._note(ran, 0, reason)

    def _begin(self, index: int) -> Ran:
        ran = Ran(index, self._names.acts_for(self._script.steps[index]))
        self._recorder.begin(ran.acts)
        WATCH.begin(index, {})
        return ran

    def _end(self, ran: Ran, *, whole: bool) -> None:
        if not whole:
            loops = any(isinstance(act.leaf.node, ast.For | ast.While) for act in ran.acts)
            for act in ran.acts if loops else ran.acts[self._recorder.leaf :]:
                act.failed = True
        self._names.settle(ran)
        ran.generator_state = set(self._names.generator_state(ran.acts))
        self.listing.add(ran)

    def _plan_retry(self, ran: Ran) -> None:
        needs = set().union(*(act.needs for act in ran.acts))
        part = slice_of(self.listing.history[:-1], needs)
        nodes = [act.leaf.node for act in part.acts + ran.acts]
        if aside := _aside_in(ran, self._recorder.leaf):
            self.asides[ran.step] = aside
        elif sizes := long_sizes(self._script.counts, nodes):
            self.sizes = sizes | self.sizes
        else:
            return
        self.retry |= {ran.step, *(each.step for each, _ in part.parts)}

    def _note(self, ran: Ran, leaf: int, reason: str) -> None:
        draws = any(
            act.consumed or act.needs & self._names.random or self._names.may_draw(act.leaf.facts)
            for act in ran.acts
        )
        line = ran.acts[leaf].leaf.line or ran.acts[0].leaf.line
        said = reason[:_LONGEST_REASON].encode(errors="replace").decode()
        setback = Setback(self._script.source.path, line, said, draws)
        self.setbacks.setdefault(ran.step, []).append(setback)


def _aside_in(ran: Ran, stopped: int) -> set[int]:
    """The leaves of an inner loop that was broken off and touches no draws, as for a contour."""
    for loop in ran.acts[1 : stopped + 1]:
        if isinstance(loop.leaf.node, ast.For) and is_within(ran.acts[stopped].leaf, loop.leaf):
            inside = [act for act in ran.acts if is_within(act.leaf, loop.leaf)]
            changed = set().union(*(act.changes for act in inside))
            drawn = set().union(*(a.writes for a in ran.acts if a.random and a not in inside))
            if drawn and not drawn & changed and not any(act.consumed for act in inside):
                return set(map(ran.acts.index, inside))
    return set()


def _calls_something(node: ast.AST) -> bool:
    defines = isinstance(node, ast.FunctionDef | ast.ClassDef)
    return not defines and any(isinstance(each, ast.Call) for each in ast.walk(node))
