"""Words for the ways in which a worker is lost, with the student's line where it is known."""

import re
import signal
from bisect import bisect_right

from harness._programs.sandbox import scratch, wire
from harness._sampling import Limits, Program, SamplerFailure, SourceFile

# A line of faulthandler's output, innermost first.
_FRAME = re.compile(r'^  File "(.*)", line (\d{1,9}) in (.*)$', re.MULTILINE)
_MOST_FRAMES = 8


def timed_out(limits: Limits, program: Program, stack: str) -> SamplerFailure:
    where, traceback = _locate(program, stack)
    unit = "second" if limits.seconds == 1 else "seconds"
    message = (
        f"Your code was still running{where} when its {limits.seconds:g} {unit} for this task ran "
        "out. Look for a loop that never ends, or for something that it waits for."
    )
    return SamplerFailure("timeout", message, traceback)


def out_of_memory(limits: Limits, traceback: str = "") -> SamplerFailure:
    message = (
        f"Your code ran out of memory: it may use {limits.memory_mb:,} MB. Look for an array far "
        "larger than the result, or a list that never stops growing."
    )
    return SamplerFailure("memory", message, traceback)


def scratch_full() -> SamplerFailure:
    message = (
        f"Your code wrote too much to disk: its folder may hold {scratch.MOST_MEGABYTES} MB, in "
        f"{scratch.MOST_ENTRIES:,} files that can all be read. A sampler needs no files."
    )
    return SamplerFailure("error", message)


def malformed(reason: str) -> SamplerFailure:
    message = f"Your code interfered with the reply that carries its draws to the grader: {reason}."
    return SamplerFailure("error", message)


def died(ended: wire.Ended, limits: Limits, program: Program, stack: str) -> SamplerFailure:
    if ended.breach == "memory" or ended.status == wire.STARVED:
        return out_of_memory(limits)
    if ended.breach == "scratch":
        return scratch_full()
    if ended.breach == "processes":
        message = f"Your code started more than {wire.MOST_PROCESSES} processes or threads at once."
        return SamplerFailure("error", message)
    if ended.status >= 0:
        message = (
            f"Your code ended the whole interpreter (exit code {ended.status}) before it returned "
            "any draws. Look for a call such as os._exit()."
        )
        return SamplerFailure("error", message)
    where, traceback = _locate(program, stack)
    message = f"The interpreter crashed{where} while running your code ({_name(-ended.status)})."
    return SamplerFailure("error", message, traceback)


def _name(number: int) -> str:
    try:
        return f"{signal.Signals(number).name}: {signal.strsignal(number)}"
    except ValueError:
        return f"signal {number}"


def _locate(program: Program, stack: str) -> tuple[str, str]:
    """A phrase for the innermost line that is the student's, and a traceback of their lines."""
    # faulthandler writes names in ASCII. The longest match tells "a/b.py" from "b.py".
    files = sorted(program.files, key=lambda file: -len(file.path))
    by_name = {file.path.encode("ascii", "backslashreplace").decode(): file for file in files}
    frames: list[tuple[str, str]] = []
    for path, line, function in _FRAME.findall(stack):
        file = next((file for name, file in by_name.items() if _is_named(path, name)), None)
        if file and len(frames) < _MOST_FRAMES:
            place = _place(file, int(line))
            source = "".join(file.text.split("\n")[int(line) - 1 : int(line)]).strip()
            entry = f'  File "{file.path}", {place}, in {function}\n    {source}'
            frames.append((f" at {place} of {file.path}", wire.clip(entry, wire.LABEL_CHARACTERS)))
    if not frames:
        return "", ""
    entries = [entry for _, entry in reversed(frames)]
    return frames[0][0], "\n".join(["Traceback (most recent call last):", *entries])


def _is_named(path: str, name: str) -> bool:
    return path == name or path.endswith(f"/scratch/{name}")


def _place(file: SourceFile, line: int) -> str:
    if cell := bisect_right(file.cells, line):
        return f"cell {cell}, line {line - file.cells[cell - 1] + 1}"
    return f"line {line}"
