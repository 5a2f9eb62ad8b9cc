"""A downloaded CSV file in which cells can be replaced while every other byte stays as it is."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from harness._errors import HarnessError
from harness._programs.intake.text import encoding_of

_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?(?:[eE][-+]?\d{1,2})?")
_GROUPED = re.compile(r"\d{1,3}(?:[., \xa0\u202f']\d{3})+[.,]\d{1,2}")


@dataclass(eq=False)
class Row:
    raw: list[str]  # each cell as written, with its quotes
    end: str

    def __getitem__(self, column: int) -> str:
        cell = self.raw[column].strip() if column < len(self.raw) else ""
        if len(cell) > 1 and cell[0] == cell[-1] == '"':
            return cell[1:-1].replace('""', '"').strip()
        return cell

    @property
    def cells(self) -> list[str]:
        return [self[column] for column in range(len(self.raw))]


class Sheet:
    def __init__(self, data: bytes) -> None:
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise HarnessError("it is a workbook or a zip; name the CSV file that was downloaded")
        self._encoding, text = _reversibly_decoded(data)
        self._mark = "\ufeff" * text.startswith("\ufeff")
        tables = {delimiter: _rows(text[len(self._mark) :], delimiter) for delimiter in ",;\t|"}
        self.delimiter = max(tables, key=lambda delimiter: _regularity(tables[delimiter]))
        self._rows = tables[self.delimiter]
        filled = [row for row in self._rows if any(row.cells)]
        widest = max((sum(map(bool, row.cells)) for row in filled), default=0)
        if widest < 2:
            raise HarnessError("it holds no table; name the CSV file that was downloaded")
        # A title above the header fills few cells, and a header fills nearly all.
        start = next(
            i for i, row in enumerate(filled) if 3 * sum(map(bool, row.cells)) > 2 * widest
        )
        self.header, self.rows = filled[start].cells, filled[start + 1 :]

    @classmethod
    def read(cls, path: Path) -> "Sheet":
        try:
            return cls(path.read_bytes())
        except OSError as error:
            raise HarnessError(f"cannot be read ({error.strerror})") from None

    def columns_called(self, *names: str) -> list[int]:
        wanted = set(map(_plain, names))
        return [i for i, name in enumerate(self.header) if _plain(name) in wanted]

    def put(self, row: Row, column: int, value: str) -> None:
        row.raw += [""] * (column + 1 - len(row.raw))
        is_quoted = row.raw[column].lstrip().startswith('"') or self.delimiter in value
        row.raw[column] = f'"{value}"' if is_quoted else value

    def to_bytes(self) -> bytes:
        text = "".join(self.delimiter.join(row.raw) + row.end for row in self._rows)
        return (self._mark + text).encode(self._encoding, _errors(self._encoding))


def number(cell: str) -> float | None:
    if _GROUPED.fullmatch(cell):
        cell = re.sub(r"\D(?=\d{3})", "", cell)
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def _plain(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())


def _errors(encoding: str) -> str:
    return "surrogatepass" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"


def _reversibly_decoded(data: bytes) -> tuple[str, str]:
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding, _errors(encoding))
        if text.encode(encoding, _errors(encoding)) == data:
            return encoding, text
    except UnicodeError:
        pass
    return "latin-1", data.decode("latin-1")  # names may be garbled, but ids and marks are ASCII


def _rows(text: str, delimiter: str) -> list[Row]:
    mark = re.escape(delimiter)
    cell = re.compile(rf'((?: *"[^"]*(?:""[^"]*)*")?[^{mark}\r\n]*)({mark}|\r\n|\r|\n|\Z)')
    rows, raw = [], []
    for match in cell.finditer(text):
        raw.append(match[1])
        if match[2] != delimiter:
            rows.append(Row(raw, match[2]))
            raw = []
    return rows


def _regularity(rows: list[Row]) -> int:
    """How many delimiters lie in rows of one width. Commas in names and dates make ragged rows."""
    widths = Counter(len(row.raw) for row in rows if len(row.raw) > 1)
    return max(((width - 1) * count for width, count in widths.items()), default=0)
