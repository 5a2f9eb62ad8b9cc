"""Running a submission's Python files once, as their author did, to list their sites."""

import ast
import time
from collections.abc import Collection
from pathlib import Path

from harness._programs.python.definitions import DRAW
from harness._programs.python.layout import Layout
from harness._programs.python.running import TakingTooLong, cpu_limit, watched
from harness._programs.python.tracebacks import summary_of
from harness._programs.python.tracing.history import Ran
from harness._programs.python.tracing.listing import Listing
from harness._programs.python.tracing.recorder import Recorder
from harness._programs.python.tracing.script import script_of
from harness._programs.sites import (
    MOST_SITES,
    STATEMENT_SECONDS,
    SURVEY_SECONDS,
    Setback,
    Site,
    Starting,
    Survey,
)
from harness._programs.watching.state import WATCH
from harness._sampling import Program

_IMPORT_SECONDS = 15.0  # a library that is broken off half loaded is of no use afterwards
_LONGEST_REASON = 200


def survey(program: Program, folder: Path, *, skip: Collection[str], starting: Starting) -> Survey:
    """Files are run from memory, so `folder` serves only as the working directory."""
    layout = Layout(program)
    deadline = time.process_time() + SURVEY_SECONDS
    sites: list[Site] = []
    setbacks: list[Setback] = []
    with watched():
        for index, source in enumerate(layout.sources):
            now = time.process_time()
            # Each file leaves some time for those that follow it.
            share = 2 / (len(layout.sources) - index + 1)
            run = _Run(Recorder(script_of(source), layout), now + share * (deadline - now))
            for step in range(len(run.recorder.script.steps)):
                identity = f"{source.path}:{step}"
                if identity in skip:
                    run.give_up(step, "it brought Python down, or could not be stopped")
                else:
                    starting(identity)
                    run.step(step)
            sites += run.listing.finished()
            setbacks += run.setbacks
    return Survey(_most_promising(sites), tuple(setbacks))


class _Run:
    """One file's turn."""

    def __init__(self, recorder: Recorder, deadline: float) -> None:
        self.recorder = recorder
        self.listing = Listing(recorder)
        self.setbacks: list[Setback] = []
        self._deadline = deadline
        self._names = recorder.names

    def step(self, index: int) -> None:
        recorder, leaves = self.recorder, self.recorder.script.steps[index]
        node = leaves[0].node
        began = time.process_time()
        seconds = _IMPORT_SECONDS if leaves[0].facts.imports else STATEMENT_SECONDS
        # Definitions cost nothing, and are worth having even when the time is up.
        if began > self._deadline and (len(leaves) > 1 or _calls_something(node)):
            self.give_up(index, "the time for the whole submission had run out")
            return
        ran = Ran(index, self._names.acts_for(leaves))
        recorder.begin(ran.acts)
        WATCH.begin(index, {})
        error: BaseException | None = None
        try:
            with cpu_limit(seconds):
                recorder.run(index, ticks=True)
        except BaseException as raised:
            error = raised
        recorder.tick(recorder.leaf)
        ran.seconds, ran.failed = time.process_time() - began, error is not None
        self._names.settle(ran)
        if error is not None:
            self._spoil(ran)
            late = isinstance(error, TakingTooLong)
            self._note(
                ran, recorder.leaf, f"it took over {seconds:g} s" if late else summary_of(error)
            )
        for leaf, forgiven in recorder.forgiven if error is None else ():
            if ran.acts[leaf].consumed or ran.acts[leaf].called:
                self._note(ran, leaf, summary_of(forgiven))
        self.listing.add(ran)

    def give_up(self, index: int, reason: str) -> None:
        ran = Ran(index, self._names.acts_for(self.recorder.script.steps[index]))
        self._spoil(ran)
        self._note(ran, 0, reason)

    def _spoil(self, ran: Ran) -> None:
        """What an unfinished statement was filling must not be judged as it stands."""
        for act in ran.acts:
            if len(ran.acts) == 1 or any(
                isinstance(a.leaf.node, ast.For | ast.While) for a in ran.acts
            ):
                filled = act.changes | {
                    name
                    for name in act.leaf.facts.changes
                    if isinstance(self._names.namespace.get(name), list)
                }
                self._names.spoiled |= filled

    def _note(self, ran: Ran, leaf: int, reason: str) -> None:
        needs = set().union(*(act.needs for act in ran.acts))
        words = needs.union(
            *(act.leaf.facts.attributes for act in ran.acts),
            *(
                each.facts.attributes
                for name in needs
                for each in self.recorder.script.outline.binders.get(name, ())
                if isinstance(each.node, ast.FunctionDef | ast.ClassDef)
            ),
        )
        draws = (
            any(act.consumed for act in ran.acts)
            or not needs.isdisjoint(self._names.random | self._names.generators)
            or any(map(DRAW.fullmatch, words))
        )
        path = self.recorder.script.source.path
        line = ran.acts[leaf].leaf.line or ran.acts[0].leaf.line
        self.setbacks.append(Setback(path, line, reason[:_LONGEST_REASON], draws))


def _calls_something(node: ast.AST) -> bool:
    defines = isinstance(node, ast.FunctionDef | ast.ClassDef)
    return not defines and any(isinstance(each, ast.Call) for each in ast.walk(node))


def _most_promising(sites: list[Site]) -> tuple[Site, ...]:
    """If there are too many, lone numbers are the first to go."""

    def rank(site: Site) -> int:
        return site.kind in ("variable", "shown") and not any(each.shape for each in site.outputs)

    kept = {site.key for site in sorted(sites, key=rank)[:MOST_SITES]}
    return tuple(site for site in sites if site.key in kept)
