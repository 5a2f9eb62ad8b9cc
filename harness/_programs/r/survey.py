"""Running a submission's R files as their author did, to see where random values appear."""

from bisect import bisect_left
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from harness._programs.r.call_sites import CallSites
from harness._programs.r.definitions import may_draw
from harness._programs.r.exploring import all_scripts, library_of, start_r
from harness._programs.r.failures import read_error
from harness._programs.r.history import History, Run, Value, generates
from harness._programs.r.loops import MOST_NESTED_PASSES, MOST_PASSES, Loop
from harness._programs.r.names import shows
from harness._programs.r.process import RProcess
from harness._programs.r.script import Scripts, Statement
from harness._programs.r.serial import strings
from harness._programs.r.value_sites import ValueSites
from harness._programs.sites import (
    MOST_SITES,
    STATEMENT_SECONDS,
    SURVEY_SECONDS,
    Setback,
    Site,
    Starting,
    Survey,
)
from harness._sampling import Program, SamplerFailure

_SHORTEST_SLICE = 0.05
_SLOW_SHARE = 3  # about one in so many loops and calls turns out to be a long simulation
_MOST_RESTARTS = 2


def survey(program: Program, folder: Path, *, skip: Collection[str], starting: Starting) -> Survey:
    """Raises SamplerFailure if R cannot be started."""
    (scripts, loops), lost = all_scripts(program), set(skip)
    if not scripts.statements:
        return Survey()
    restarts, seconds = 0, SURVEY_SECONDS
    while True:
        process = start_r(scripts, folder)
        surveyor = _Surveyor(scripts, loops, process, seconds)
        try:
            surveyor.run(lost, starting)
        except SamplerFailure:  # R died
            lost.add(surveyor.running)
            restarts, seconds = restarts + 1, surveyor.left
            if restarts <= _MOST_RESTARTS:
                continue
            surveyor.give_up()
        finally:
            process.close()
        return surveyor.result()


class _Surveyor:
    def __init__(
        self, scripts: Scripts, loops: dict[Statement, Loop], process: RProcess, seconds: float
    ) -> None:
        self._loops = loops
        self._scripts = scripts
        self._process = process
        self._seconds = self.left = seconds
        self._history = History()
        self._files = _in_order(scripts)
        self._pending = [statement for script in self._files for statement in script]
        self._own = {name for each in self._pending for name in each.functions}
        self._slow = [
            position
            for position, each in enumerate(self._pending)
            if not each.functions
            and (each.loops or any(name in self._own for name, _ in each.names.reads))
        ]
        self._position = 0  # among the statements at the top level
        self._runs = self._turns = 0
        self._allowed = 0.0  # what is left of the slice
        self._sites: dict[str, Site] = {}
        self._calls = CallSites(self._history, self._sites, scripts.statements)
        self._values = ValueSites(self._history, self._sites)
        self._setbacks: list[Setback] = []
        self.running = ""

    def run(self, skip: Collection[str], starting: Starting) -> None:
        for script in self._files:
            kept = self._process.ask("start_file", borrowed=strings(sorted(_borrowed(script))))
            self._history.start_file(kept.get("kept", ()))
            for statement in script:
                self.running = f"r:{statement.index}"
                if self.running in skip:
                    self._set_back(statement, "it hung, or ended R")
                elif self.left <= 0 and not statement.functions:
                    self._set_back(statement, "the time for the whole file had run out")
                else:
                    starting(self.running)
                    self._turns, self._allowed = 0, self._slice()
                    self._take(statement, 0, 1)
                self._position += 1

    def result(self) -> Survey:
        self._calls.add_uncalled()
        # Of too many, later passes and variables that nobody looked at go first.
        sites = self._sites.values()
        ranked = sorted(
            sites, key=lambda site: (site.turn > 1) + (site.kind == "variable" and not site.shown)
        )
        kept = {site.key for site in ranked[:MOST_SITES]}
        reason = f"only {MOST_SITES} places with random values are looked at"
        dropped = [Setback(site.file, site.line, reason, True) for site in ranked[MOST_SITES:][:1]]
        return Survey(
            tuple(site for site in sites if site.key in kept), (*self._setbacks, *dropped)
        )

    def give_up(self) -> None:
        for statement in self._pending[self._position :]:
            self._set_back(statement, "R had ended")

    def _slice(self) -> float:
        """Shorter as the time runs down, so that the end of the file is reached."""
        slow = len(self._slow) - bisect_left(self._slow, self._position)
        return min(STATEMENT_SECONDS, max(_SHORTEST_SLICE, self.left / (2 + slow / _SLOW_SHARE)))

    def _take(self, statement: Statement, turn: int, repeats: int) -> list[Value]:
        """Run it, pass by pass if it is a short loop. Loops around it make `repeats` passes."""
        loop = self._loops.get(statement)
        passes = self._passes(loop) if loop else 0
        if not (loop and 0 < passes <= MOST_PASSES and passes * repeats <= MOST_NESTED_PASSES):
            return self._run(statement, turn)
        made = []
        for number in range(1, passes + 1):
            self._turns = now = self._turns + 1
            self._run(loop.opening(number), now, ours=True)
            for inner in loop.body:
                if self._allowed > 0:
                    made += self._take(inner, now, passes * repeats)
            if self._allowed <= 0:
                self._set_back(statement, "its passes took too long")
                break
        self._values.close_loop(made, turn)
        return made

    def _passes(self, loop: Loop) -> int:
        """0 unless the sequence is the same in every run."""
        if self._history.needs(loop.names.reads).random:
            return 0
        reply = self._process.ask("count_passes", text=loop.sequence, seconds=_SHORTEST_SLICE)
        return int(reply.get("passes", [0])[0])

    def _run(self, statement: Statement, turn: int, *, ours: bool = False) -> list[Value]:
        history, names = self._history, statement.names
        seconds = max(self._allowed, _SHORTEST_SLICE)
        defines = bool(statement.functions) and not any(called for _, called in names.reads)
        uses = names.reads if defines else names.reads | names.deferred
        if any(called and name in self._own and shows(name) for name, called in uses):
            uses = uses | names.displayed
        needs = history.needs(uses)
        needs.generates = not defines and (needs.generates or generates(statement.text))
        reply = self._process.ask(
            "survey_statement",
            id=np.int32(statement.index),
            text=statement.text.replace("\r", ""),
            seconds=seconds,
            seed=statement.index + 1 + turn * len(self._scripts.statements),
            writes=strings(sorted(names.writes)),
            random=strings(history.random_among(uses | names.displayed)),
            reads_random=needs.random,
        )
        if "changed" not in reply:
            self._set_back(statement, self._reason(statement, reply["failure"], seconds))
            return []
        self.left = self._seconds - float(reply["clock"][0])
        failure = reply["failure"]
        self._runs += 1
        run = Run(statement, self._runs, needs, int(reply["consumed"][0]), library_of(reply))
        run.seconds, run.failed = float(reply["seconds"][0]), bool(failure)
        run.turn, run.text = turn, statement.text if ours else ""
        self._allowed -= run.seconds
        self._calls.add(run, reply["calls"])
        shown = self._values.add_shown(run, reply)
        changed = dict(reply["changed"])
        made = history.record(run, changed, reply["removed"])
        self._values.add_variables(run, made, changed)
        self._values.mark_shown(shown)
        for value in needs.values:
            value.read = True
        if failure:
            self._set_back(statement, self._reason(statement, failure, seconds), run.random)
        return made

    def _reason(self, statement: Statement, failure: dict[str, Any], seconds: float) -> str:
        if failure.get("overdue", [False])[0]:
            return f"it took over {seconds:.2g} s"
        return " ".join(read_error(failure, self._scripts.statements, statement).message.split())

    def _set_back(self, statement: Statement, reason: str, random: bool = False) -> None:
        names = statement.names
        needs = self._history.needs(names.reads | names.deferred)
        draws = (
            random
            or needs.random
            or (statement.node.kind == "broken" and "runif" in statement.text)
        )
        draws = draws or any(may_draw(each.names) for each in (statement, *needs.definitions()))
        setback = Setback(statement.file.path, statement.line, reason, draws)
        if setback not in self._setbacks:  # each pass of a loop may fail alike
            self._setbacks.append(setback)


def _borrowed(script: list[Statement]) -> set[str]:
    """The names that a file uses and never sets: its author had run another file first."""
    read = {name for each in script for name, _ in each.names.reads | each.names.deferred}
    return read.difference(*(each.changes for each in script))


def _in_order(scripts: Scripts) -> list[list[Statement]]:
    """A file that another sources is run there. One that borrows from another comes after it."""
    each = {file: scripts.of(file) for file in scripts.files}
    chosen: list[list[Statement]] = []
    for file in sorted(each, key=lambda file: -len({s.file for s in each[file]})):
        if not any(statement.file == file for script in chosen for statement in script):
            chosen.append(each[file])
    defined = {name for statement in scripts.statements for name in statement.functions}
    return sorted(chosen, key=lambda script: bool(_borrowed(script) & defined))
