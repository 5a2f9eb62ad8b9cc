"""One R function, or one script's variable, of one submission, run in an Rscript of its own."""

import math
import time
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from harness._contract import Contract
from harness._programs.binding import Definition, Parameter, Plan, plan_call
from harness._programs.r import observed
from harness._programs.r.arguments import call_of, gives_seed
from harness._programs.r.choosing import Answer, as_variable, find_answer
from harness._programs.r.failures import read_error
from harness._programs.r.process import HOW_TO_INSTALL, find_rscript
from harness._programs.r.script import Scripts
from harness._programs.r.serial import strings
from harness._programs.r.session import WORTH_COMPILING, Session, as_source
from harness._results import Code
from harness._sampling import Found, Program, Reply, Request, SamplerFailure


class RSampler:
    """R's working directory is `folder`. Time limits and capture are the caller's business."""

    def __init__(self, program: Program, contract: Contract, folder: Path) -> None:
        self._scripts = Scripts(program)
        self._contract = contract
        self._folder = folder
        self._answer: Answer | None = None
        self._plan: Plan | None = None  # None for a variable
        self._session: Session | None = None
        self._work = 0

    def start(self) -> Found:
        if find_rscript() is None:
            raise SamplerFailure("unavailable", HOW_TO_INSTALL)
        self._answer = find_answer(self._scripts, self._contract)
        session = self._load()
        if self._plan is None:
            own = [each for each in session.statements if each.file == self._answer.file]
            return Found(
                called_as=f"the variable {self._answer.name}, from a new run of the script",
                code=Code(own[0].file.path, own[0].line, "\n".join(each.text for each in own)),
                own_size=True,
                language="r",
                doubts=session.doubts(),
            )
        definition = self._plan.definition
        return Found(
            called_as=self._plan.called_as,
            code=Code(definition.file, definition.line, definition.text),
            attention=self._plan.attention,
            language="r",
            doubts=(*self._plan.doubts, *session.doubts()),
        )

    def draw(self, request: Request) -> Reply:
        if self._answer is None:
            self.start()
        assert self._answer
        session = self._session if self._session and self._session.process.alive else self._load()
        while True:
            started = time.perf_counter()
            reply = session.process.ask("draw", **self._order(request, session))
            if not (failure := reply.get("failure")):
                self._work += sum(request.sizes) + int(reply["steps"][0])
                return observed.reply_of(
                    reply, request, self._contract, time.perf_counter() - started
                )
            error = read_error(failure, self._scripts.statements)
            if not (error.unknown and session.require_overlooked(error.unknown[0])):
                raise session.explain(error, f"`{self._answer.name}`")
            if self._plan:
                session.run()

    def seconds_left(self) -> float:
        return math.inf

    def take_output(self) -> str:
        return ""

    def close(self) -> None:
        if self._session:
            self._session.process.close()

    def _load(self) -> Session:
        assert self._answer
        self.close()
        answer = self._answer
        function = answer.name if answer.definition else ""
        session = self._session = Session(self._scripts, answer.file, function, self._folder)
        try:
            session.require((answer.name, bool(function)))
            if self._contract.forbid:
                session.ask("forbid", names=strings(self._contract.forbid))
            if answer.definition:
                session.run()
                self._plan = self._plan_call(session, answer.definition)
        except BaseException:
            self.close()
            raise
        return session

    def _plan_call(self, session: Session, written: Definition) -> Plan | None:
        """Go by the function that R ended up with, which the text may not show."""
        taken = session.ask("take_function", name=written.name)
        failed = [error for each, error in session.failed.items() if written.name in each.functions]
        last = max(
            (each for each in session.statements if written.name in each.functions),
            key=lambda each: each.index,
            default=None,
        )
        if last in session.failed or (failed and not taken):
            raise session.explain(failed[-1], f"The definition of `{written.name}`")
        if not taken:
            self._answer = as_variable(written.name, session.file, self._contract)
            return None
        actual = [
            Parameter(name, default or None)
            for name, default in zip(taken["parameters"], taken["defaults"], strict=True)
            if name != "..."
        ]
        if [p.name for p in actual] != [p.name for p in written.parameters]:
            written = replace(written, parameters=tuple(actual))
        return plan_call(written, self._contract)

    def _order(self, request: Request, session: Session) -> dict[str, Any]:
        assert self._answer
        plan = self._plan
        script = {"name": self._answer.name, **as_source(session.statements)} if not plan else None
        loops = any(each.loops for each in session.statements)
        if plan:
            loops |= not plan.having("count")
            loops &= self._work + sum(request.sizes) >= WORTH_COMPILING
        return {
            "target": call_of(plan, request) if plan else script,
            **observed.order(
                request,
                self._contract,
                ignore_seeds=request.ignore_seeds or not plan,
                gives_seed=bool(plan and gives_seed(plan)),
            ),
            "loops": loops,
        }
