"""An R process with the needed parts of a submission loaded into it."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from harness._programs.r.failures import Place, RError, read_error
from harness._programs.r.names import SHOWS, Use
from harness._programs.r.needs import CONSTANTS, Needs, Tracer
from harness._programs.r.process import RProcess
from harness._programs.r.script import Scripts, Statement, file_name
from harness._programs.r.serial import strings
from harness._sampling import SamplerFailure, SourceFile

# These find a class or compiled code that a statement has registered, under no variable's name.
_BY_REGISTRY = ("new", ".C", ".Call", ".Fortran", ".External")
_STATE_WORDS = 624  # of R's Mersenne Twister
# Until this many draws and steps have been made, compiling a loop takes longer than it saves.
WORTH_COMPILING = 5000


def generator_state(seed: int, stream: int) -> np.ndarray:
    """A whole state for R's generator. Its set.seed would keep only 32 bits of the seed."""
    return np.random.SeedSequence([seed, stream]).generate_state(_STATE_WORDS).view(np.int32)


def as_source(statements: Iterable[Statement]) -> dict[str, Any]:
    statements = list(statements)
    return {
        "ids": np.array([each.index for each in statements], np.int32),
        "texts": strings(each.text.replace("\r", "") for each in statements),
    }


class Session:
    def __init__(self, scripts: Scripts, file: SourceFile, sampler: str, folder: Path) -> None:
        """`sampler` is the name of the function to be called, or empty for a variable."""
        self._tracer = Tracer(scripts.of(file), sampler)
        self.process = RProcess(folder)
        self.scripts = scripts
        self.file = file
        self.needs = Needs()
        self.failed: dict[Statement, RError] = {}
        self.lacking: list[str] = []  # packages that the sampler may need, and R does not have

    @property
    def statements(self) -> list[Statement]:
        """Those needed, in the order to run them: other files come before the sampler's own."""
        own = set(self.scripts.of(self.file))
        return sorted(self.needs.statements, key=lambda each: (each in own, each.index))

    def require(self, use: Use) -> None:
        self._gather(self._tracer.trace([use]))

    def _gather(self, needs: Needs) -> None:
        """Take on `needs`, and look further afield for each name that R does not know."""
        self.needs.add(needs)
        if any(name in _BY_REGISTRY for name, called in self.needs.outside if called):
            self.needs.add(self._tracer.trace_suppliers())
        searched: set[str] = set()
        while unknown := self._prepare() - searched:
            searched |= unknown
            uses = {use for use in self.needs.outside if use[0] in unknown}
            # Its author had run the other file first, or sourced it by a path worked out at length.
            for tracer in self._other_files():
                found = {use for use in uses if tracer.sets(use[0])}
                self.needs.add(tracer.trace(found))
                uses -= found
            if uses:
                self.needs.add(self._tracer.trace_suppliers())

    def _other_files(self) -> list[Tracer]:
        return [Tracer(self.scripts.of(file)) for file in self.scripts.files if file != self.file]

    def _prepare(self) -> set[str]:
        read = self.scripts.statements
        libraries = dict.fromkeys(name for each in read for name in sorted(each.names.libraries))
        qualified = {name for each in self.needs.statements for name in each.names.qualified}
        called = {name for name, is_call in self.needs.outside if is_call} | qualified
        shows = {name for name in called if SHOWS.fullmatch(name.rpartition("::")[2])}
        # Dots, empty names and the like are no variables, and R refuses to look some of them up.
        names = {name for name, _ in self.needs.outside if name.strip("._0123456789")}
        reply = self.ask(
            "prepare",
            names=strings(sorted(name for name in names if not name.endswith("<-"))),
            libraries=strings(libraries),
            packages=strings(
                sorted({*libraries, *(name.partition("::")[0] for name in qualified)})
            ),
            shows=strings(shows),
            own=strings(sorted({name for each in read for name in each.functions})),
            sourced=strings(file_name(file.path) for file in self.scripts.files),
        )
        unknown = set(reply["unknown"])
        # Which package would have supplied an unknown function, only that package could say.
        wanted = {name.partition("::")[0] for name in qualified - shows}
        wanted.update(libraries if unknown & called else ())
        self.lacking = [package for package in reply["absent"] if package in wanted]
        return unknown

    def run(self) -> None:
        statements, self.failed = self.statements, {}
        reply = self.ask("run_statements", **as_source(statements), words=generator_state(0, 0))
        for statement, failure in zip(statements, reply["failures"], strict=True):
            if failure:
                self.failed[statement] = read_error(failure, self.scripts.statements, statement)

    def ask(self, action: str, **arguments: Any) -> dict[str, Any]:
        reply = self.process.ask(action, **arguments)
        if failure := reply.get("failure"):
            raise read_error(failure, self.scripts.statements).failure("Loading your code")
        return reply

    def require_overlooked(self, name: str) -> bool:
        """Add a name that the text did not show to be needed, as in get(name). Was there more?"""
        before = len(self.needs.statements)
        for tracer in [self._tracer, *self._other_files()]:
            if (needs := tracer.trace([(name, False)])).statements:
                self._gather(needs)
                break
        return len(self.needs.statements) > before

    def explain(self, error: RError, subject: str) -> SamplerFailure:
        """Trace an error back to the first statement that failed to set what it needed."""
        # R may find a function in place of the missing variable, as with `data` and `df`.
        if error.unknown:
            missed = {error.unknown[0]}
        else:
            missed = set(re.findall(r"[\w.]+", error.places[-1].text)) if error.places else set()
        name, cause = "", error
        for statement, failure in reversed(self.failed.items()):
            if failure is not error and (lost := missed & statement.changes):
                name, cause = name or min(lost), failure
                missed = {read for read, _ in statement.names.reads}
        if name:
            return cause.failure(f"{subject} needs `{name}`, but the code that sets it")
        note = ""
        if error.unknown and error.unknown[1] and self.lacking:
            note = (
                f"It may be from a package that is not installed here: {', '.join(self.lacking)}."
            )
        return error.failure(subject, note)

    def doubts(self) -> tuple[str, ...]:
        """What may be why the task fails, if it does, and is no slip in the mathematics."""
        return (
            *(f"The R package {name} is used, but not installed here." for name in self.lacking),
            *(
                f"`{name}` is set again for a later exercise ({Place(statement)}). The sampler was "
                "given the earlier one, which its author had run it with."
                for name, statement in sorted(self.needs.reused.items())
            ),
            *(
                f"The sampler uses `{name}`, which the script gives a value of its own "
                f"({Place(statement)})."
                for statement in self.statements
                for name in sorted(statement.changes.intersection(CONSTANTS) - statement.functions)
            ),
            *(
                f"Code that the sampler may need ({Place(statement)}) failed: {error.message}"
                for statement, error in self.failed.items()
            ),
        )
