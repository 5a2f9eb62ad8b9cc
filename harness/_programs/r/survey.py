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
from harness._programs.r.history import History, Run, generates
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
    scripts, lost = all_scripts(program), set(skip)
    if not scripts.statements:
        return Survey()
    restarts, seconds = 0, SURVEY_SECONDS
    while True:
        process = start_r(scripts, folder)
        surveyor = _Surveyor(scripts, process, seconds)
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
    def __init__(self, scripts: Scripts, process: RProcess, seconds: float) -> None:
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
        self._position = 0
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
                    self._run(statement)
                self._position += 1

    def result(self) -> Survey:
        self._calls.add_uncalled()
        # Where there are too many, the variables that nobody looked at go first.
        sites = self._sites.values()
        ranked = sorted(sites, key=lambda site: site.kind == "variable" and not site.shown)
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

    def _run(self, statement: Statement) -> None:
        history, names, seconds = self._history, statement.names, self._slice()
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
            seed=statement.index + 1,
            writes=strings(sorted(names.writes)),
            random=strings(history.random_among(uses | names.displayed)),
            reads_random=needs.random,
        )
        if "changed" not in reply:
            self._set_back(statement, self._reason(statement, reply["failure"], seconds))
            return
        self.left = self._seconds - float(reply["clock"][0])
        failure = reply["failure"]
        run = Run(statement, self._position, needs, int(reply["consumed"][0]), library_of(reply))
        run.seconds, run.failed = float(reply["seconds"][0]), bool(failure)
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

    def _reason(self, statement: Statement, failure: dict[str, Any], seconds: float) -> str:
        if failure.get("overdue", [False])[0]:
            return f"it took over {seconds:.2g} s"
        return " ".join(read_error(failure, self._scripts.statements, statement).message.split())

    def _set_back(self, statement: Statement, reason: str, random: bool = False) -> None:
        names = statement.names
        needs = self._history.needs(names.reads | names.deferred)
        draws = random or needs.random or (statement.broken and "runif" in statement.text)
        draws = draws or any(may_draw(each.names) for each in (statement, *needs.definitions()))
        self._setbacks.append(Setback(statement.file.path, statement.line, reason, draws))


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
