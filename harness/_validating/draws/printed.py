"""Values that run on from line to line, as R's console and the printout of a list have them."""

import re
from dataclasses import dataclass
from itertools import islice

from harness._errors import HarnessError
from harness._validating.draws.cells import BadCell, Numbers, is_number
from harness._validating.draws.lines import blocks, line_at, not_a_number, shown

_HEAD_CHARACTERS = 4_000  # a printout starts within the first few lines
_R_LINE = re.compile(r"^(?:#[#>])?[ \t]*\[(\d+)\][ \t]+(\S.*)", re.M)
_R_CUT_SHORT = re.compile(r"^(?:#[#>])?[ \t]*\[ reached .*", re.M)
_LIST_START = re.compile(
    r"""^[ \t]* (?:[\w. ]+ (?:=|:|<-) \s*)?  # a name for it
    (?:(?:np\.)?array|tensor|c|list|float\d+|int\d+)?
    [\[({] (?!\d*,\d*\]\s+[^\s\[])  # not a row name of an R matrix
    (?=[\s\[({"']* (?:[-+.\d]|np\.|array|na|inf|true|false|null))""",
    re.M | re.I | re.X,
)
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_LIST_WORDS = re.compile(r",\s*dtype=[\w.']+|\barray(?=\()")
_INNERMOST = re.compile(r"\[([^\[\]]*)\]")
_SQUARE = str.maketrans("(){}", "[][]")
_SPACE = re.compile(r"\s")
_CELL = re.compile(r"\S+")


@dataclass(frozen=True)
class Run:
    """Values between white space, on the lines that they had in the file."""

    text: str
    width: int = 1  # how many values make a row
    decimal_comma: bool = False
    notes: tuple[str, ...] = ()

    def numbers(self) -> Numbers:
        numbers = Numbers(self.decimal_comma)
        for offset, block in blocks(self.text, end=_SPACE):
            try:
                numbers.extend(block.split())
            except BadCell as bad:
                raise not_a_number(self.line_of(bad.index, offset), bad.cell) from None
        return numbers

    def line_of(self, index: int, offset: int = 0) -> int:
        """The line of a value, counting values from `offset`."""
        cell = next(islice(_CELL.finditer(self.text, offset), index, None))
        return line_at(self.text, cell.start())


def skipped(lines: list[str]) -> tuple[str, ...]:
    lines = [line for line in lines if line.strip()]
    more = f" and {len(lines) - 1} more line(s)" if len(lines) > 1 else ""
    return (f"Skipped {shown(lines[0])}{more} above the draws.",) if lines else ()


def r_console(text: str) -> Run | None:
    """Lines such as `[1] 0.3 0.5`, where the number in brackets counts the values."""
    starts = _R_LINE.finditer(text, 0, _HEAD_CHARACTERS)
    first = next((line for line in starts if is_number(line[2].split()[0])), None)
    if first is None:
        return None
    above = text[: first.start()].split("\n")
    notes = skipped([line for line in above if not line.startswith(">")])
    kept, lengths = [""] * (len(above) - 1), [0]
    for number, line in enumerate(text[first.start() :].split("\n"), len(above)):
        row = _R_LINE.match(line)
        if row is None:
            if _R_CUT_SHORT.match(line):
                notes += ("R cut the printout short, so only the draws that it shows were read.",)
            elif line.strip() and not line.lstrip().startswith((">", "#")):
                raise not_a_number(number, line)
            kept.append("")
            continue
        if int(row[1]) == 1 and lengths[-1]:
            lengths.append(0)
        # Vectors of one length come from a loop. One of another length is something else.
        if int(row[1]) != lengths[-1] + 1:
            raise HarnessError(
                f"line {number}: [{row[1]}] follows {lengths[-1]} values; paste the whole printout"
            )
        lengths[-1] += len(row[2].split())
        kept.append(row[2])
    if len(set(lengths)) > 1:
        raise HarnessError(
            f"line {len(above)}: R printed vectors of different lengths ({lengths[0]} and "
            f"{next(n for n in lengths if n != lengths[0])}); keep only the one with the draws"
        )
    values = "\n".join(kept)
    return Run(values, lengths[0] if len(lengths) > 1 else 1, "," in values, notes)


def bracketed(text: str) -> Run | None:
    """A list, or a list of rows, as JSON, Python, numpy, R's c() or Julia write it."""
    start = _LIST_START.search(text, 0, _HEAD_CHARACTERS)
    if start is None:
        return None
    above = text[: start.start()].split("\n")
    # With numbers above it or words after it, the bracket is part of a title.
    line = text[start.end() : start.end() + _HEAD_CHARACTERS].partition("\n")[0]
    if any(map(is_number, above)) or re.search(r"[\])}][^\[({]*[^\s\[\](){},;]\s*$", line):
        return None
    body = "\n" * (len(above) - 1) + "[" + text[start.end() :]
    if "np." in body or "array" in body or "dtype" in body:
        body = _LIST_WORDS.sub("", _NUMPY_SCALAR.sub(r"\1", body))
    body = body.translate(_SQUARE)
    if ";" in body and "," not in body:  # between the rows of a matrix, in Julia and Matlab
        body = re.sub(r";(?=\s*[^\s\]])", "][", body)
    body = body.replace(",", " ").replace(";", " ")
    width, end = None, 0
    for row in _INNERMOST.finditer(body):
        _refuse_loose_values(body, end, row.start())
        end = row.end()
        if width is None and body.find("[", end) < 0:
            width = 1  # a flat list
            continue
        count = len(row[1].split())
        if count != (width := width or count) and "..." not in row[1]:
            raise HarnessError(
                f"line {line_at(body, row.start())}: {shown(row[0])} has {count} values where the "
                f"first row has {width}; give every draw the same number of coordinates"
            )
    if width is None:
        raise HarnessError(f"line {len(above)}: a bracket is never closed; the file is cut short")
    _refuse_loose_values(body, end, len(body))
    return Run(body.replace("[", " ").replace("]", " "), width or 1, notes=skipped(above))


def _refuse_loose_values(body: str, start: int, end: int) -> None:
    if loose := body[start:end].replace("[", " ").replace("]", " ").split(maxsplit=1):
        line = line_at(body, body.index(loose[0], start))
        if not is_number(loose[0]):
            raise not_a_number(line, loose[0])
        raise HarnessError(f"line {line}: {shown(loose[0])} stands outside the list of draws")
