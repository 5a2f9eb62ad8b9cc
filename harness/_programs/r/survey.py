"""Running a submission's R files as their author did, to see where random values appear."""

from bisect import bisect_left
from collections.abc import Collection
from pathlib import Path

from msgspec.structs import replace

from harness._programs.r.exploring import all_scripts, start_r, with_notice
from harness._programs.r.history import Value
from harness._programs.r.loops import MOST_NESTED_PASSES, MOST_PASSES, Loop
from harness._programs.r.process import RProcess
from harness._programs.r.running import Runner
from harness._programs.r.script import Scripts, Statement
from harness._programs.sites import (
    MOST_SITES,
    STATEMENT_SECONDS,
    SURVEY_SECONDS,
    Setback,
    Starting,
    Survey,
)
from harness._sampling import Program, SamplerFailure

_SHORTEST_SLICE = 0.1
_SPARE_SECONDS = 4.0  # to be spent on statements that are then broken off, before slices are least
_SLOW_SHARE = 3  # about one in so many loops and calls turns out to be a long simulation
_SLICES_FOR_PASSES = 2  # of a loop that is taken pass by pass
_MOST_RESTARTS = 2


def survey(program: Program, folder: Path, *, skip: Collection[str], starting: Starting) -> Survey:
    """Raises SamplerFailure if R cannot be started."""
    (scripts, loops), lost = all_scripts(program), set(skip)
    if not scripts.statements:
        return Survey()
    restarts, seconds = 0, SURVEY_SECONDS
    while True:
        process, absent = start_r(scripts, folder)
        surveyor = _Surveyor(scripts, loops, process, seconds, starting)
        try:
            surveyor.run(lost)
        except SamplerFailure:  # R died
            lost.add(surveyor.running)
            restarts, seconds = restarts + 1, surveyor.left
            if restarts <= _MOST_RESTARTS:
                continue
            surveyor.give_up()
        finally:
            process.close()
        found, file = surveyor.result(), scripts.files[0].path
        lacking = (Setback(file, 1, f"no package called '{name}'", False) for name in absent)
        return replace(found, setbacks=(*found.setbacks, *lacking))


class _Surveyor:
    def __init__(
        self,
        scripts: Scripts,
        loops: dict[Statement, Loop],
        process: RProcess,
        seconds: float,
        starting: Starting,
    ) -> None:
        self._loops = loops
        self._process = process
        self._seconds = seconds
        self._runner = Runner(scripts, process, lambda: starting(self.running))
        self._files = _in_order(scripts)
        self._pending = [statement for script in self._files for statement in script]
        self._slow = [
            position
            for position, each in enumerate(self._pending)
            if not each.functions
            and (each.loops or any(name in self._runner.own for name, _ in each.names.reads))
        ]
        self._position = 0  # among the statements at the top level
        self._turns = 0
        self._slice = 0.0
        self._until = 0.0  # when the statement's passes have had their time
        self.running = ""

    @property
    def left(self) -> float:
        return self._seconds - self._runner.clock

    def run(self, skip: Collection[str]) -> None:
        runner = self._runner
        for script in self._files:
            runner.start_file(_borrowed(script))
            for statement in script:
                self.running = f"r:{statement.index}"
                if self.running in skip:
                    runner.set_back(statement, "it hung, or ended R")
                elif self.left <= 0 and not statement.functions:
                    runner.set_back(statement, "the time for the whole file had run out")
                else:
                    self._turns, self._slice = 0, self._next_slice()
                    self._until = runner.spent + _SLICES_FOR_PASSES * self._slice
                    self._take(statement, 0, 1)
                self._position += 1

    def result(self) -> Survey:
        self._runner.calls.add_uncalled()
        # Of too many, later passes and variables that nobody looked at go first.
        sites = self._runner.sites.values()
        ranked = sorted(
            sites, key=lambda site: (site.turn > 1) + (site.kind == "variable" and not site.shown)
        )
        kept = {site.key for site in ranked[:MOST_SITES]}
        reason = f"only {MOST_SITES} places with random values are looked at"
        dropped = [Setback(site.file, site.line, reason, True) for site in ranked[MOST_SITES:][:1]]
        return Survey(
            tuple(replace(s, outputs=with_notice(s.outputs, s)) for s in sites if s.key in kept),
            (*self._runner.setbacks, *dropped),
        )

    def give_up(self) -> None:
        for statement in self._pending[self._position :]:
            self._runner.set_back(statement, "R had ended")

    def _next_slice(self) -> float:
        """Short in a file of many simulations, so that its end is soon reached."""
        slow = len(self._slow) - bisect_left(self._slow, self._position)
        spare = min(self.left, _SPARE_SECONDS - self._runner.wasted)
        return min(STATEMENT_SECONDS, max(_SHORTEST_SLICE, spare / (3 + slow / _SLOW_SHARE)))

    def _take(self, statement: Statement, turn: int, repeats: int) -> list[Value]:
        """Run it, pass by pass if it is a short loop. Loops around it make `repeats` passes."""
        runner, loop = self._runner, self._loops.get(statement)
        passes = self._passes(loop) if loop else 0
        if not (loop and 0 < passes <= MOST_PASSES and passes * repeats <= MOST_NESTED_PASSES):
            return runner.run(statement, self._slice, turn, ours=False)
        made = []
        for number in range(1, passes + 1):
            self._turns = now = self._turns + 1
            runner.run(loop.opening(number), self._slice, now, ours=True)
            for inner in loop.body:
                made += self._take(inner, now, passes * repeats)
            if number < passes and runner.spent > self._until:
                runner.lose(statement)
                runner.set_back(statement, "its passes took too long")
                runner.values.close_loop(made, turn, finished=False)
                return made
        runner.values.close_loop(made, turn, finished=True)
        return made

    def _passes(self, loop: Loop) -> int:
        """0 unless the sequence is the same in every run."""
        if self._runner.history.needs(loop.names.reads).random:
            return 0
        reply = self._process.ask("count_passes", text=loop.sequence, seconds=_SHORTEST_SLICE)
        return int(reply.get("passes", [0])[0])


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
