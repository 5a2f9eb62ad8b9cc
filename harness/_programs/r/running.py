"""Running one statement of a survey, and keeping all that it gives."""

from collections.abc import Callable
from typing import Any

import numpy as np

from harness._programs.r.call_sites import CallSites
from harness._programs.r.counts import with_smaller_counts
from harness._programs.r.definitions import may_draw
from harness._programs.r.exploring import library_of
from harness._programs.r.failures import read_error
from harness._programs.r.history import History, Needs, Run, Value, generates
from harness._programs.r.names import Use, shows
from harness._programs.r.process import RProcess
from harness._programs.r.script import Scripts, Statement
from harness._programs.r.serial import strings
from harness._programs.r.value_sites import ValueSites
from harness._programs.sites import Setback, Site

_MOST_NUMBERS = 4_000_000  # a statement that draws more is quick, but too large to be watched
_LONG_SLICE, _MOST_LONG_SLICES = 0.5, 8


class Runner:
    def __init__(self, scripts: Scripts, process: RProcess, starting: Callable[[], None]) -> None:
        self._starting = starting
        self._statements = scripts.statements
        self._process = process
        self._runs = 0
        self._long_slices_left = _MOST_LONG_SLICES
        self._lost: set[str] = set()  # what a statement that did not finish would have set
        self._edits: dict[Statement, dict[int, str]] = {}  # kept for a loop's later passes
        self.own = {name for each in self._statements for name in each.functions}
        self.history = History()
        self.sites: dict[str, Site] = {}
        self.calls = CallSites(self.history, self.sites, self._statements)
        self.values = ValueSites(self.history, self.sites)
        self.setbacks: list[Setback] = []
        self.clock = 0.0  # R's processor time
        self.spent = 0.0  # of that, in the submission's code
        self.wasted = 0.0  # and of that, in statements that were broken off

    def start_file(self, borrowed: set[str]) -> None:
        kept = self._process.ask("start_file", borrowed=strings(sorted(borrowed)))
        self.history.start_file(kept.get("kept", ()))
        self._lost = set()

    def run(self, statement: Statement, seconds: float, turn: int, *, ours: bool) -> list[Value]:
        """The values that it made. With `ours`, its text is not the one in the file."""
        names = statement.names
        defines = bool(statement.functions) and not any(called for _, called in names.reads)
        uses = names.reads if defines else names.reads | names.deferred
        if any(called and name in self.own and shows(name) for name, called in uses):
            uses = uses | names.displayed
        read = {name for name, called in names.reads if not called} - statement.refills
        if lost := read & self._lost:
            self._lost |= statement.replaces
            if may_draw(names) or any(name in self.own for name, called in uses if called):
                self.set_back(statement, f"it needs `{min(lost)}`, which was not made")
            return []
        needs = self.history.needs(uses)
        needs.generates = not defines and (needs.generates or generates(statement.text))
        edits = self._edits.get(statement, {})
        reply = self._ask(statement, uses, needs, seconds, turn, edits)
        too_much = _is_overdue(reply) or reply.get("consumed", [0])[0] > _MOST_NUMBERS
        if too_much and not (edits or needs.generates or reply["is_study"][0]):
            written = [run.statement for run in needs.runs() if not run.text]
            if smaller := with_smaller_counts([*written, statement]):
                longer = max(seconds, self._second_slice(reply))
                again = self._ask(statement, uses, needs, longer, turn, smaller)
                self.wasted -= (longer - seconds) * _is_overdue(again)  # others keep their slices
                reply, edits = (reply, {}) if again["failure"] else (again, smaller)
                self._edits[statement] = edits
        made, failure = [], reply["failure"]
        if "changed" in reply:
            self._runs += 1
            run = Run(statement, self._runs, needs, int(reply["consumed"][0]), library_of(reply))
            run.seconds, run.failed = float(reply["seconds"][0]), bool(failure)
            run.turn, run.text, run.edits = turn, statement.text if ours else "", edits
            made = self._keep(run, reply)
        if _is_overdue(reply):
            self.lose(statement)
            reason = (
                "it is a long study" if reply["is_study"][0] else f"it took over {seconds:.2g} s"
            )
            self.set_back(statement, reason, bool(reply["consumed"][0]))
        elif failure:
            self._lost |= statement.replaces
            message = read_error(failure, self._statements, statement).message
            self.set_back(statement, " ".join(message.split()), bool(reply.get("consumed", [0])[0]))
        self._lost -= {value.name for value in made}
        return made

    def _second_slice(self, first: dict[str, Any]) -> float:
        """A loop on uniforms alone is likelier to be an answer than a study, and gets more."""
        if self._long_slices_left and "changed" in first and not library_of(first):
            self._long_slices_left -= 1
            return _LONG_SLICE
        return 0.0

    def lose(self, statement: Statement) -> None:
        """What is built on a statement that was broken off is not run."""
        self._lost |= statement.changes - statement.counters

    def set_back(self, statement: Statement, reason: str, drew: bool = False) -> None:
        needs = self.history.needs(statement.names.reads | statement.names.deferred)
        unread = statement.node.kind == "broken" and "runif" in statement.text
        draws = drew or unread or needs.random
        draws = draws or any(may_draw(each.names) for each in (statement, *needs.definitions()))
        setback = Setback(statement.file.path, statement.line, reason, draws)
        if setback not in self.setbacks:  # each pass of a loop may fail alike
            self.setbacks.append(setback)

    def _ask(
        self,
        statement: Statement,
        uses: set[Use],
        needs: Needs,
        seconds: float,
        turn: int,
        edits: dict[int, str],
    ) -> dict[str, Any]:
        """With `edits`, what it needs is first made again by the edited statements."""
        self._starting()
        earlier = needs.runs() if edits else []
        reply = self._process.ask(
            "survey_statement",
            id=np.int32(statement.index),
            text=edits.get(statement.index, statement.text).replace("\r", ""),
            seconds=seconds,
            seed=statement.index + 1 + turn * len(self._statements),
            writes=strings(sorted(statement.names.writes)),
            random=strings(self.history.random_among(uses | statement.names.displayed)),
            reads_random=needs.random,
            prelude={
                "ids": np.array([run.statement.index for run in earlier], np.int32),
                "texts": strings(run.source(edits).replace("\r", "") for run in earlier),
            },
        )
        if "changed" in reply:
            self.clock = float(reply["clock"][0])
            self.spent += float(reply["seconds"][0])
            self.wasted += float(reply["seconds"][0]) * _is_overdue(reply)
        return reply

    def _keep(self, run: Run, reply: dict[str, Any]) -> list[Value]:
        self.calls.add(run, reply["calls"])
        shown = self.values.add_shown(run, reply)
        changed = dict(reply["changed"])
        made = self.history.record(run, changed, reply["removed"])
        self.values.add_variables(run, made, changed)
        self.values.mark_shown(shown)
        for value in run.needs.values:
            value.read = True
        return made


def _is_overdue(reply: dict[str, Any]) -> bool:
    return bool(reply["failure"] and reply["failure"].get("overdue", [False])[0])
