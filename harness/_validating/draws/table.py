"""Draws in rows and columns."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain, islice

from harness._errors import HarnessError
from harness._validating.draws.cells import BadCell, Numbers, is_number
from harness._validating.draws.columns import ALL, named_columns, wrong_width
from harness._validating.draws.layout import (
    SAMPLED_LINES,
    SURELY_AN_INDEX,
    Layout,
    counts_up,
    has_decimal_commas,
)
from harness._validating.draws.lines import (
    blocks,
    filled_lines,
    is_blank,
    line_at,
    not_a_number,
    shown,
    split,
)
from harness._validating.draws.printed import Run, skipped

_INDEX_NAME = re.compile(r"|unnamed: 0|\.\.\.1|index|idx|row(?:[._ ]?names?)?", re.I)
_LINE = re.compile("^.*", re.M)
_LETTER = re.compile("[A-Za-z]")
_WRONG_LENGTH = "\n"  # stands for a bad cell when the whole line is at fault
_WIDEST_TABLE = 50  # a few rows that are longer than this each hold many draws
_NARROWEST_WRAPPED = 3  # a pair of columns with a value missing is a damaged table


@dataclass(frozen=True)
class Table:
    text: str
    layout: Layout
    chosen: list[int]
    notes: tuple[str, ...]

    @property
    def width(self) -> int:
        return len(self.chosen)

    def numbers(self) -> Numbers:
        layout = self.layout
        numbers = Numbers(_decimal_commas(layout, self.chosen))
        for offset, block in blocks(self.text, layout.lines[0].offset):
            lines = filled_lines(block)
            try:
                numbers.extend(self._cells(lines))
            except BadCell as bad:
                line = self.line_of(bad.index, offset)
                raise self._error(line, lines[bad.index // self.width], bad) from None
        return numbers

    def line_of(self, index: int, offset: int | None = None) -> int:
        """The line of a value, counting values from `offset` or else from the first."""
        offset = self.layout.lines[0].offset if offset is None else offset
        lines = (line[0] for line in _LINE.finditer(self.text, offset))
        filled = (number for number, line in enumerate(lines) if not is_blank(line))
        return line_at(self.text, offset) + next(islice(filled, index // self.width, None))

    def _cells(self, lines: list[str]) -> list[str]:
        """The chosen cells, row after row."""
        width = self.layout.width
        every = self._every_cell(lines)
        # A row such as "Mean,0.43" gives itself away only in the index column.
        is_indexed = self.layout.numeric[:1] == [0] and 0 not in self.chosen
        if is_indexed and _LETTER.search("".join(every[::width])):
            for row, cell in enumerate(every[::width]):
                if _LETTER.match(cell) and not is_number(cell):
                    raise BadCell(row * self.width, cell)
        cells = [""] * (len(lines) * self.width)
        for place, position in enumerate(self.chosen):
            cells[place :: self.width] = every[position::width]
        return cells

    def _every_cell(self, lines: list[str]) -> list[str]:
        width, delimiter = self.layout.width, self.layout.delimiter
        joined = delimiter.join(lines)
        if width == 1 and '"' not in joined:
            return lines
        # Several times quicker than a list for each row, and enough for most files.
        is_regular = delimiter != " " and {line.count(delimiter) for line in lines} == {width - 1}
        if is_regular and delimiter not in "".join(joined.split('"')[1::2]):
            return joined.replace('"', "").split(delimiter)
        rows = split(lines, delimiter, quoted='"' in joined)
        for index, row in enumerate(rows):
            if len(row) != width:
                # Editors and spreadsheets add and drop empty cells at the end of a row.
                if any(map(str.strip, row[width:])) or not self._may_stop_at(len(row)):
                    raise BadCell(index * self.width, _WRONG_LENGTH)
                rows[index] = (row + [""] * width)[:width]
        return list(chain.from_iterable(rows))

    def _may_stop_at(self, length: int) -> bool:
        if self.layout.delimiter == " ":  # which value is missing cannot be told
            return length >= self.layout.width
        return length > max(*self.chosen, *self.layout.numeric)

    def _error(self, number: int, line: str, bad: BadCell) -> HarnessError:
        cells = split([line], self.layout.delimiter)[0]
        if bad.cell != _WRONG_LENGTH:
            if len(cells) == self.layout.width or not all(map(is_number, cells)):
                return not_a_number(number, bad.cell)
        elif not any(map(is_number, cells)):
            return not_a_number(number, line)
        return HarnessError(
            f"line {number}: {shown(line)} has {len(cells)} value(s) where the other lines have "
            f"{self.layout.width}; correct or remove it"
        )


def table_or_run(
    text: str, layout: Layout, comment: str, wanted: int, choice: str | None
) -> Table | Run:
    """`comment` is the one just above the data, where numpy's savetxt puts a header."""
    header = _names(layout.above[-1].text, layout) if layout.above else []
    titles = [line.text for line in (layout.above[:-1] if header else layout.above)]
    names = header or _names(comment, layout)
    notes = skipped(titles)
    if choice not in (None, ALL):
        return Table(text, layout, named_columns(str(choice), names, layout.width, wanted), notes)
    if run := _as_run(text, layout, header, wanted, choice):
        return run
    chosen = _without_index(layout, header, wanted)
    if not chosen:
        line = layout.lines[0].number
        if word := next((c for c in layout.rows[0] if c.strip() and not is_number(c)), None):
            raise not_a_number(line, word)
        raise HarnessError(f"line {line}: there is an index column, and no draws beside it")
    if len(chosen) != wanted and choice is None:
        first = layout.lines[0]
        problem = wrong_width(chosen, names, wanted)
        raise HarnessError(f"line {first.number} reads {shown(first.text)}, so {problem}")
    if header or len(chosen) < layout.width:
        labels = [repr(header[i]) if header and header[i] else str(i + 1) for i in chosen]
        notes += (f"Read column {', '.join(labels[:_WIDEST_TABLE])}.",)
    return Table(text, layout, chosen, notes)


def _names(line: str, layout: Layout) -> list[str]:
    """A name for each column, or none if the line is no header."""
    for delimiter in (layout.delimiter, ",", " "):
        names = [name.strip() for name in split([line], delimiter)[0]]
        if len(names) == layout.width:
            return names
        # R's write.table has no name above the row names.
        labels = layout.column(0)
        if names and len(names) == layout.width - 1 and _are_row_names(labels, layout):
            return ["", *names]
    return [line.strip().strip('"')] if layout.width == 1 and line.strip() else []


def _are_row_names(cells: list[str], layout: Layout) -> bool:
    is_quoted = all(line.text.lstrip().startswith('"') for line in layout.lines)
    return is_quoted or 0 not in layout.numeric or counts_up(cells)


def _without_index(layout: Layout, header: list[str], wanted: int) -> list[int]:
    chosen = list(layout.numeric)
    for position in layout.numeric if layout.width > 1 else ():
        cells = layout.column(position)
        is_spare = len(chosen) > wanted
        has_index_name = bool(header) and position == 0 and _INDEX_NAME.fullmatch(header[0])
        is_whole = all(cell.strip().isdigit() for cell in cells)
        is_counter = counts_up([c for c in cells if not c.strip().isalpha()]) and (
            is_spare or len(cells) >= SURELY_AN_INDEX
        )
        if (has_index_name and is_whole) or is_counter:
            chosen.remove(position)
    return chosen


def _as_run(
    text: str, layout: Layout, header: list[str], wanted: int, choice: str | None
) -> Run | None:
    """The draws if they run along the rows, as in one long row or in what R's write() saves."""
    rows = layout.rows
    is_long = layout.width > _WIDEST_TABLE or (not header and layout.width > wanted == 1)
    if len(rows) == wanted and is_long and len(set(map(len, rows))) == 1:
        has_label = not is_number(rows[0][0]) or bool(header and not header[0])
    elif not header and (choice == ALL or (wanted == 1 and _is_wrapped(text, layout))):
        has_label = not any(map(is_number, layout.column(0)))
    else:
        return None
    first, separator = layout.lines[0], re.escape(layout.delimiter.strip() or "\t")
    body = "\n" * (first.number - 1) + text[first.offset :]
    if has_label:
        body = re.sub(rf"(?m)^ *[^\s{separator}]*(?: +[^\W\d]\w*:| +=)?", "", body)
    if gap := re.search(rf"{separator} *{separator} *[^\s{separator}]", body):
        raise not_a_number(line_at(body, gap.start()), "")
    notes = skipped([line.text for line in layout.above])
    if len(rows) > wanted:
        notes += ("Every value was read as a draw, row after row.",)
    commas = _decimal_commas(layout, layout.numeric[:SAMPLED_LINES])
    body = body.replace(layout.delimiter, " ")
    if wanted > 1 and choice is None:
        lengths = {len(line.split()) for line in body.split("\n")} - {0}
        if len(lengths) != 1:
            raise HarnessError(f"line {first.number}: the rows differ in length")
        return Run(body, lengths.pop(), commas, notes)
    return Run(body, 1, commas, notes)


def _is_wrapped(text: str, layout: Layout) -> bool:
    """Lines of many lengths, or a short last line. One odd line in the middle is damage."""
    if layout.width < _NARROWEST_WRAPPED or len(layout.numeric) < layout.width - 1:
        return False
    if counts_up(layout.column(0)) or not all(map(is_number, layout.rows[0][:-1])):
        return False
    lengths = Counter(map(len, layout.rows[:-1]))
    if len(lengths) > 1:
        return lengths.total() - lengths[layout.width] > max(lengths.total() / 10, 1)
    last = text[-100 * layout.width :].rstrip().rpartition("\n")[2]
    cells = [cell for cell in split([last], layout.delimiter)[0] if cell.strip()]
    return len(cells) < len(layout.numeric) and all(map(is_number, cells))


def _decimal_commas(layout: Layout, columns: list[int]) -> bool:
    cells = [
        (line.number, row[position])
        for line, row in zip(layout.lines, layout.rows, strict=True)
        for position in columns[: max(SAMPLED_LINES * 10 // len(layout.rows), 1)]
        if position < len(row)
    ]
    return has_decimal_commas(cells, layout.delimiter)
