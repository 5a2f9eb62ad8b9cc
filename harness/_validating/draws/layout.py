"""Work out from its first lines how a text of rows and columns is laid out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from harness._errors import HarnessError
from harness._validating.draws.cells import is_number, number
from harness._validating.draws.lines import is_blank, not_a_number, shown, split

SAMPLED_LINES = 400
SURELY_AN_INDEX = 10  # no sampler counts 1, 2, 3, … for this long
_SAMPLED_CHARACTERS = 2_000  # of each line, which may hold every draw
_DECIMAL_COMMA = re.compile(r"[-+−]?[\d.]*,\d+(?:[eEdD][-+]?\d+)?")
# No pair of whole numbers is written with a leading zero, a minus zero or an exponent.
_ONLY_A_DECIMAL = re.compile(r",0\d|^-0,|[eEdD]")
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
# Rounding to three places leaves few values bare, and drops a last zero from some.
_FEWEST_GROUPED = 10
_ONE_CELL = re.compile(r'"[^"]*"|\[\d*,\d*\]')  # in quotes, or R's name for a row or column
_WORD = re.compile(r"[^\W\d_]{2}|[^\x00-\u2000\W]")


@dataclass(frozen=True, slots=True)
class Line:
    number: int
    offset: int
    text: str


@dataclass(frozen=True)
class Layout:
    above: list[Line]  # titles and the header
    lines: list[Line]  # the first lines of data
    rows: list[list[str]]  # their cells
    delimiter: str
    width: int  # the commonest number of cells
    numeric: list[int]  # the columns that mostly hold numbers

    def column(self, position: int) -> list[str]:
        return [row[position] for row in self.rows if len(row) == self.width]


def layout_of(text: str, two_columns: bool) -> Layout:
    """`two_columns` says that the caller expects a line such as "3,25" to hold two values."""
    found = (match for match in re.finditer(r".+", text) if not is_blank(match[0]))
    lines: list[Line] = []
    for match in islice(found, SAMPLED_LINES):
        last = lines[-1] if lines else Line(1, 0, "")
        line = last.number + text.count("\n", last.offset, match.start())
        lines.append(Line(line, match.start(), match[0]))
    if not lines:
        raise HarnessError("there are no draws in it")
    delimiter = _delimiter(lines, two_columns)
    rows = split([line.text for line in lines], delimiter)
    with_numbers = [row for row in rows if any(map(is_number, row[:_SAMPLED_CHARACTERS]))]
    if not with_numbers:
        line = min(1, len(lines) - 1)
        raise not_a_number(lines[line].number, rows[line][-1])
    widths = Counter(len(row) for row in with_numbers)
    width = max(widths, key=lambda each: (widths[each], each))
    numeric = _numeric_columns([row for row in with_numbers if len(row) == width])
    start = _first_data_row(rows, width, numeric, delimiter)
    return Layout(lines[:start], lines[start:], rows[start:], delimiter, width, numeric)


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    if len(rows[0]) > _SAMPLED_CHARACTERS:  # too wide to be a table: all but a label are draws
        return list(range(0 if is_number(rows[-1][0]) else 1, len(rows[0])))
    tail = rows[-max(_SAMPLED_CHARACTERS * 10 // len(rows[0]), 3) :]
    return [
        position
        for position, cells in enumerate(zip(*tail, strict=True))
        if 2 * sum(map(is_number, cells)) >= max(sum(bool(cell.strip()) for cell in cells), 1)
    ]


def _first_data_row(rows: list[list[str]], width: int, numeric: list[int], delimiter: str) -> int:
    """A line that may be a damaged draw is data, so that it is reported and not skipped."""
    for index, row in enumerate(rows):
        if index + 1 < len(rows) and _is_pandas_header(row, rows[index + 1 :]):
            return index + 1
        if len(row) == width and all(is_number(row[i]) for i in numeric[:_SAMPLED_CHARACTERS]):
            return index
        if all(map(is_number, row[:_SAMPLED_CHARACTERS])):
            return index
        starts_as_number = re.match(r"\s*[-+−]?[.,]?\d", row[0])
        is_titled = any(_WORD.search(cell) and not is_number(cell) for cell in row)
        if starts_as_number and not (is_titled or re.match(r"\d+[-/]\d+[-/]\d", row[0])):
            return index
        if row[0].startswith("#"):  # comments are gone, so this is a spreadsheet's error
            return index
        is_above_data = any(map(is_number, rows[min(index + 1, len(rows) - 1)]))
        if delimiter != " " and len(row) == width and is_above_data and any(map(is_number, row)):
            return index
    return len(rows) - 1


def _is_pandas_header(row: list[str], below: list[list[str]]) -> bool:
    """pandas calls unnamed columns 0, 1, 2, …, and such a header looks like a row of draws."""
    has_index = not row[0].strip() or len(row) == len(below[0]) - 1
    names = row if row[0].strip() else row[1:]
    if not names or any(name != str(position) for position, name in enumerate(names)):
        return False
    if len(names) >= SURELY_AN_INDEX:
        return True
    if has_index:
        return not row[0].strip() or counts_up([cells[0] for cells in below])
    return all(re.search(r"[.,eE]", cell) for cells in below for cell in cells[: len(row)])


def counts_up(cells: Sequence[str]) -> bool:
    values = [number(cell.rstrip(":")) for cell in cells]
    whole = [value for value in values if value is not None and value % 1 == 0]
    return len(whole) == len(values) > 1 and all(b - a == 1 for a, b in pairwise(whole))


def _delimiter(lines: list[Line], two_columns: bool) -> str:
    # Titles and headers are at the top, so the lower half speaks for the data.
    lower = [line.text[:_SAMPLED_CHARACTERS].strip(" ") for line in lines[len(lines) // 2 :]]
    bare = [_ONE_CELL.sub("x", text) for text in lower]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in text for text in bare) > len(bare):
            is_padding = delimiter == "\t" and all(
                re.search(r"\d +[-\d]|,\s|\t\t", text) for text in bare
            )
            if not is_padding:
                return delimiter
    with_commas = [word for text in bare for word in text.split() if "," in word]
    if 10 * len(with_commas) < len(bare) and not any("," in text for text in bare[-1:]):
        return " "
    decimals = sum(bool(_DECIMAL_COMMA.fullmatch(word)) and is_number(word) for word in with_commas)
    if 2 * decimals <= len(with_commas):
        return ","
    if 2 * sum(" " in text for text in bare) > len(bare):
        return " "
    return "," if _comma_parts_columns(lines, two_columns) else " "


def _comma_parts_columns(lines: list[Line], two_columns: bool) -> bool:
    """Whether a line such as "3,25" holds two whole numbers, and not one with a decimal comma."""
    data = [line for line in lines if is_number(line.text) and line.text != ",0"]  # pandas' header
    if not data:
        return True
    header = [line.text for line in lines if line.number < data[0].number][-1:]
    texts = [line.text.strip() for line in data]
    if any(_ONLY_A_DECIMAL.search(text) for text in texts if "," in text):
        return False
    if not all("," in text for text in texts):
        return False
    if header and len(split(header, ",")[0]) == 2:
        return True
    firsts = [text.partition(",")[0] for text in texts]
    if two_columns or (len(firsts) > 2 and counts_up(firsts)):
        return True
    if set(firsts) == {"0"} or (header and len(header[0].split()) == 1):
        return False
    raise HarnessError(
        f"line {data[0].number}: {shown(texts[0])} could be one number or two; write a decimal "
        "point and no thousands separator, or give --column if these are two columns"
    )


def has_decimal_commas(cells: Sequence[tuple[int, str]], delimiter: str) -> bool:
    """`cells` come with their line numbers."""
    commas = [(line, cell.strip()) for line, cell in cells if number(cell) is None]
    commas = [(line, cell) for line, cell in commas if number(cell, True) is not None]
    points = sum("." in cell and number(cell, True) is None for _, cell in cells)
    if len(commas) <= points:
        _refuse_thousands_points(cells)
        return False
    if delimiter != ";" and all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise _decimals_or_thousands(*commas[0])
    return True


def _refuse_thousands_points(cells: Sequence[tuple[int, str]]) -> None:
    """Counts such as 39, 1.100 and 2.039 come from a spreadsheet that groups digits."""
    dotted = [(line, cell.strip()) for line, cell in cells if "." in cell]
    has_bare = any(re.fullmatch(r"[1-9]\d{1,2}", cell.strip()) for _, cell in cells)
    is_grouped = all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in dotted)
    if has_bare and is_grouped and len(dotted) >= _FEWEST_GROUPED:
        raise _decimals_or_thousands(*dotted[0])


def _decimals_or_thousands(line: int, cell: str) -> HarnessError:
    return HarnessError(
        f"line {line}: the {'comma' if ',' in cell else 'point'} in {shown(cell)} could mark "
        "decimals or thousands; write a decimal point in every value, and no thousands separator"
    )
