"""What IPython does with each cell, by the magic on its first line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from harness._programs.intake.languages import could_be_another_answer, standby_that_counts
from harness._programs.intake.magics import plain_python
from harness._sampling import SourceFile

CELL_MAGIC = re.compile(r"(?:[ \t]*(?:#.*)?\n)*[ \t]*%%(\w+)(.*)\n?")
_RUNS_ITS_BODY = frozenset({"time", "capture", "prun", "px"})
_FORGETS_ITS_NAMES = frozenset({"timeit", "python", "python3"})
_OTHER_LANGUAGES = frozenset({"cython", "julia", "octave", "matlab", "fortran"})
_MOST_MAGICS = 5  # on one cell


@dataclass
class Run:
    """Each cell's Python has as many lines as the cell."""

    python: list[str] = field(default_factory=list)
    r: list[str] = field(default_factory=list)
    written: list[SourceFile] = field(default_factory=list)
    is_partial: bool = False


def run_cells(path: str, cells: Sequence[str]) -> Run:
    run = Run()
    written: dict[str, str] = {}
    forgotten: dict[int, str] = {}
    for index, cell in enumerate(cells):
        name, arguments, head, body = _magic_of(cell)
        python = _commented(head) + plain_python(body)
        run.python.append(_commented(cell) if name else python)
        run.r.append("\n" * head.count("\n") + body if name == "R" else "")
        run.is_partial |= name in _OTHER_LANGUAGES
        if name in _FORGETS_ITS_NAMES:
            forgotten[index] = python
        elif name in ("writefile", "file") and (module := re.search(r"[\w-]+\.py\b", arguments)):
            file = str(PurePosixPath(path).with_name(module[0]))
            earlier = written.get(file, "") if {"-a", "--append"} & {*arguments.split()} else ""
            written[file] = f"{earlier}{body}\n"
    run.written = [SourceFile(file, "python", text) for file, text in written.items()]
    if forgotten:
        counts = standby_that_counts(list(forgotten.values()), "\n".join(run.python), "python")
        for index, ok in zip(list(forgotten), counts, strict=True):
            if ok:
                run.python[index] = forgotten.pop(index)
        kept = "\n".join(run.python)
        run.is_partial |= could_be_another_answer(list(forgotten.values()), kept, "python")
    return run


def _magic_of(cell: str) -> tuple[str, str, str, str]:
    """The first magic that does more than run the body, its arguments, the head and the body."""
    end = 0
    for _ in range(_MOST_MAGICS):
        if not (magic := CELL_MAGIC.match(cell, end)):
            break
        end = magic.end()
        if magic[1] not in _RUNS_ITS_BODY:
            return magic[1], magic[2], cell[:end], cell[end:]
    return "", "", cell[:end], cell[end:]


def _commented(text: str) -> str:
    return re.sub(r"(?m)^(?=.)", "# ", text)
