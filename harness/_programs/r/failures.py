"""R's errors, told in terms of the student's own files and lines."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from harness._programs.r.script import Statement
from harness._sampling import SamplerFailure

_PLACE = re.compile(r"statement-(\d+):(\d+)")
_SYNTAX = re.compile(r"statement-(\d+):(\d+):\d+: (.*)")
_NOT_FOUND = re.compile(
    r"object '(.+?)' (of mode 'function' was )?not found|could not find function \"(.+?)\""
)
_OUT_OF_MEMORY = re.compile(r"cannot allocate|memory (exhausted|limit)|could not allocate")
# Calls of the driver's own, which would mean nothing to the student.
_OUR_CALLS = re.compile(
    r"(eval|get|parse|recorded_runif|real_file|f|FUN|call|doTryCatch)\(|\(function|.*= \."
)
_FRAMES_SHOWN = 12


@dataclass(frozen=True)
class Place:
    statement: Statement
    offset: int = 0  # in lines, from the statement's first

    @property
    def text(self) -> str:
        return self.statement.text.split("\n")[self.offset].strip()

    def __str__(self) -> str:
        file, line = self.statement.file, self.statement.line + self.offset
        if cell := bisect_right(file.cells, line):
            return f"{file.path}, cell {cell}, line {line - file.cells[cell - 1] + 1}"
        return f"{file.path}, line {line}"


@dataclass(frozen=True)
class RError:
    message: str
    call: str = ""
    places: tuple[Place, ...] = ()
    is_shape: bool = False
    package: str = ""  # the one that is not installed

    @property
    def unknown(self) -> tuple[str, bool] | None:
        """The name that R could not find, and whether it was wanted as a function."""
        match = _NOT_FOUND.search(self.message)
        return (match[1] or match[3], bool(match[2] or match[3])) if match else None

    @property
    def summary(self) -> str:
        where = f" ({self.places[-1]})" if self.places else ""
        return f"{' '.join(self.message.split())}{where}"

    @property
    def traceback(self) -> str:
        lines = ["Traceback (most recent call last):"]
        for place in self.places[-_FRAMES_SHOWN:]:
            inside = "".join(f", in {name}" for name in sorted(place.statement.functions)[:1])
            lines += [f"  {place}{inside}", f"    {place.text}"]
        lines.append(f"Error{f' in {self.call}' * bool(self.call)}: {self.message}")
        return "\n".join(lines)

    def failure(self, subject: str, note: str = "") -> SamplerFailure:
        if self.is_shape:
            return SamplerFailure("shape", f"{subject} gave {self.message}.{_hint(self.message)}")
        if _OUT_OF_MEMORY.search(self.message):
            message = f"{subject} ran out of memory: {self.summary}."
            return SamplerFailure("memory", message, self.traceback)
        if self.package:
            message = (
                f"{subject} needs the R package {self.package}, which is not installed here. "
                f'Install it with install.packages("{self.package}"), and run this again.'
            )
            return SamplerFailure("unavailable", message, self.traceback)
        message = f"{subject} stopped with an error: {self.summary}. {note}"
        return SamplerFailure("error", message.strip(), self.traceback)


def read_error(
    reported: dict[str, Any], statements: list[Statement], running: Statement | None = None
) -> RError:
    """`running` is the top-level statement that failed, if it was one."""
    message, call, kind, package = (
        "".join(reported.get(key) or ()) for key in ("message", "call", "kind", "package")
    )
    found = [_PLACE.fullmatch(place) for place in reported.get("places") or ()]
    if syntax := _SYNTAX.match(message):
        found, message, call = [syntax], f"syntax error: {syntax[3]}", ""
        if re.search("end of input|INCOMPLETE_STRING", syntax[3]):
            message += "; a bracket or a quote is never closed"
    places = [
        Place(statement, min(int(match[2]) - 1, statement.text.count("\n")))
        for match in found
        if match
        for statement in statements[int(match[1]) : int(match[1]) + 1]
    ]
    if running and not places:
        places = [Place(running)]
    return RError(
        message,
        "" if _OUR_CALLS.match(call) else call,
        tuple(place for place, _ in groupby(places)),
        is_shape=kind == "shape",
        package=package,
    )


def _hint(message: str) -> str:
    if not message.startswith("nothing"):
        return ""
    return (
        " An R function returns its last expression, and a loop, a plot or cat() has no value: "
        "end it with the draws."
    )
