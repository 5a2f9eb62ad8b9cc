"""An exception as its author should see it: their own frames, and nothing of this machine."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby
from traceback import walk_tb

from harness._programs.python.layout import outline_of
from harness._programs.python.loading import Setback
from harness._sampling import SamplerFailure, SourceFile

_ABSOLUTE_PATH = re.compile(r"""(?<![\w.)\]/])(?:[A-Za-z]:\\+|/)(?:[^\s'"()/\\]+[/\\]+)+""")
_LONGEST_MESSAGE = 1000
_LONGEST_LINE = 200
_MOST_FRAMES = 20

Frame = tuple[SourceFile, int, str]  # the file, the line and the function


def place(source: SourceFile, line: int) -> str:
    if cell := bisect_right(source.cells, line):
        return f"code cell {cell}, line {line - source.cells[cell - 1] + 1}"
    return f"line {line}"


def failure(
    error: BaseException, sources: Sequence[SourceFile], setbacks: Sequence[Setback] = ()
) -> SamplerFailure:
    files = {source.path: source for source in sources}
    cause = _root_cause(error, setbacks)
    frames = _frames(cause, files)
    summary = summary_of(cause)
    if isinstance(cause, SystemExit):
        message = "The code called exit()"
    elif isinstance(cause, SyntaxError):
        message = f"Python cannot read the code ({summary})"
    else:
        message = f"The code raised {summary}"
    if frames:
        source, line, _ = frames[-1]
        message = f"{message.rstrip('.')}, at {place(source, line)} of {source.path}"
    if cause is not error:
        message += f". The sampler needs `{_lacking(error)}` from there"
    kind = "memory" if isinstance(cause, MemoryError) else "error"
    return SamplerFailure(kind, f"{message}.", _format(frames, summary))  # type: ignore[arg-type]


def _lacking(error: BaseException) -> str | None:
    if isinstance(error, ImportError):
        named = re.match(r"cannot import name '(\w+)'", str(error))
        return named[1] if named else None
    return error.name if isinstance(error, NameError | AttributeError) else None


def _root_cause(error: BaseException, setbacks: Sequence[Setback]) -> BaseException:
    """A name is often missing because the top-level statement that makes it failed."""
    for setback in reversed(setbacks):
        name = _lacking(error)
        if name in setback.names or (isinstance(error, NameError) and "*" in setback.names):
            error = setback.error
    return error


def summary_of(error: BaseException) -> str:
    try:
        text = str(error.msg if isinstance(error, SyntaxError) else error)
    except Exception:
        text = ""
    text = _ABSOLUTE_PATH.sub("", text[:_LONGEST_MESSAGE]).strip()
    name = "MemoryError" if isinstance(error, MemoryError) else type(error).__name__
    return f"{name}: {text}" if text else name


def _frames(error: BaseException, files: dict[str, SourceFile]) -> list[Frame]:
    frames = [
        (files[frame.f_code.co_filename], line, frame.f_code.co_name)
        for frame, line in walk_tb(error.__traceback__)
        if frame.f_code.co_filename in files and line
    ]
    if isinstance(error, SyntaxError) and error.filename in files and error.lineno:
        frames.append((files[error.filename], error.lineno, "<module>"))
    return frames


def _format(frames: list[Frame], summary: str) -> str:
    distinct = [frame for frame, _ in groupby(frames)]  # recursion repeats one
    rows = ["Traceback (most recent call last):"] if frames else []
    for source, line, function in distinct[-_MOST_FRAMES:]:
        rows.append(f'  File "{source.path}", {place(source, line)}, in {function}')
        rows += [
            f"    {text.strip()[:_LONGEST_LINE]}"
            for text in outline_of(source).lines[line - 1 : line]
        ]
    return "\n".join([*rows, summary])
