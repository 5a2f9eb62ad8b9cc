"""Walk through a large text a block at a time, without losing track of its line numbers."""

import csv
import re
from collections.abc import Iterable, Iterator

from harness._errors import HarnessError

_BLOCK_CHARACTERS = 1 << 18  # small enough that a block's cells stay in the processor's cache
_LINE_END = re.compile("\n")
# A spreadsheet's errors start with # too, and are no comments. ">" is R's prompt.
_COMMENT = re.compile(
    r"^[ \t]*(?:#(?!N/A|NUM!|DIV/0!|VALUE!|NAME\?|REF!)|%|//|>|```).*|[ \t]#(?: .*)?$", re.M
)
_BLANK = " \t,;|\xa0\f"  # spreadsheets write an empty row as its separators
_LONGEST_SHOWN = 40


def blocks(
    text: str, start: int = 0, end: re.Pattern[str] = _LINE_END
) -> Iterator[tuple[int, str]]:
    """Each block with its offset. A block stops just after a match of `end`."""
    while start < len(text):
        found = end.search(text, start + _BLOCK_CHARACTERS)
        stop = found.end() if found else len(text)
        yield start, text[start:stop]
        start = stop


def without_comments(text: str) -> str:
    def has_any(part: str) -> bool:
        return any(mark in part for mark in "#%/>`")

    if not has_any(text):
        return text
    return "".join(
        _COMMENT.sub("", block) if has_any(block) else block for _, block in blocks(text)
    )


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def is_blank(line: str) -> bool:
    return not line.strip(_BLANK)


def filled_lines(block: str) -> list[str]:
    return [line for line in block.split("\n") if line.strip(_BLANK)]


def split(lines: Iterable[str], delimiter: str, *, quoted: bool = True) -> list[list[str]]:
    """The cells of each line. A delimiter of " " stands for any run of white space."""
    if not quoted:
        return [line.split(None if delimiter == " " else delimiter) for line in lines]
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    lines = list(lines)
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        rows = []
    # A quote that is left open would swallow the lines below it.
    return rows if len(rows) == len(lines) else split(lines, delimiter, quoted=False)


def shown(cell: str) -> str:
    cell = cell.strip()
    return repr(cell if len(cell) <= _LONGEST_SHOWN else f"{cell[:_LONGEST_SHOWN]}…")


def not_a_number(line: int, cell: str) -> HarnessError:
    if not cell.strip():
        return HarnessError(
            f"line {line}: a value is missing; write NaN if that is what the sampler gave, "
            "or else remove the line"
        )
    if cell.strip() in ("...", "..", "…", "⋮"):
        fix = "the printout is abridged, so write every draw to a file"
    elif re.fullmatch(r"[-+\d.,eE]+", cell.strip()) and re.search("[.,]", cell):
        fix = "correct it, and use one decimal mark throughout with no thousands separators"
    else:
        fix = "correct or remove it, or start its line with #"
    return HarnessError(f"line {line}: {shown(cell)} is not a number; {fix}")
