"""How a report was made, so that `harness settle` can make it again."""

import os
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from harness._course.options import Options
from harness._course.output.folder import STATE
from harness._errors import HarnessError

_FILE = f"{STATE}/last-run.json"
FORMAT = 1


class LastRun(Struct, kw_only=True):
    """Paths are bytes, since a file's name need not be text."""

    format: int = FORMAT
    folder: bytes  # where the command was given, seen from the report
    paths: list[bytes]
    assignment: bytes | None
    overrides: bytes | None
    tasks: tuple[str, ...] | None
    seed: int | None
    require_guards: bool

    def options(self, out: Path) -> Options:
        """As seen from `folder`."""
        return Options(
            paths=tuple(Path(os.fsdecode(path)) for path in self.paths),
            assignment=Path(os.fsdecode(self.assignment)) if self.assignment else None,
            overrides=Path(os.fsdecode(self.overrides)) if self.overrides else None,
            tasks=self.tasks,
            seed=self.seed,
            require_guards=self.require_guards,
            out=out,
        )


def remember(options: Options) -> None:
    """One student's second run does not replace that of the class."""
    if options.out is None or (options.only and (options.out / _FILE).exists()):
        return
    folder = os.getcwd()
    with suppress(ValueError):  # on another drive
        folder = os.path.relpath(folder, options.out.resolve())
    last = LastRun(
        folder=os.fsencode(folder),
        paths=[os.fsencode(path) for path in options.paths],
        assignment=os.fsencode(options.assignment) if options.assignment else None,
        overrides=os.fsencode(options.overrides) if options.overrides else None,
        tasks=options.tasks,
        seed=options.seed,
        require_guards=options.require_guards,
    )
    with suppress(OSError):  # the report itself is in place, and `recall` will say what to do
        (options.out / _FILE).write_bytes(msgspec.json.encode(last))


def recall(out: Path) -> LastRun:
    with suppress(OSError, msgspec.DecodeError):
        last = msgspec.json.decode((out / _FILE).read_bytes(), type=LastRun)
        if last.format == FORMAT:
            return last
    raise HarnessError(f"{out} does not say how it was made; run `harness grade` again first")
