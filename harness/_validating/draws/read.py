"""Draws from a file or standard input, whichever program wrote them."""

import io
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness._errors import HarnessError
from harness._programs.intake.text import decode
from harness._sampling import SamplerFailure
from harness._targets.forms import Form
from harness._targets.target import Target
from harness._validating.draws.columns import ALL, arranged, named_columns, wrong_width
from harness._validating.draws.layout import layout_of
from harness._validating.draws.lines import without_comments
from harness._validating.draws.printed import Run, bracketed, r_console
from harness._validating.draws.records import as_table
from harness._validating.draws.rounding import rounding_of
from harness._validating.draws.table import Table, table_or_run
from harness._validating.draws.words import numbered
from harness._validating.rows import Translator

_NUMBERS = Form()
_NPY = b"\x93NUMPY"
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook, a zip or an .npz archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed, or an R data file",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 file",
    b"%PDF": "a PDF",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_FEWEST_AFTER_A_COUNT = 20  # with fewer, a draw could equal their number by chance


@dataclass(frozen=True)
class Draws:
    values: NDArray[Any]  # (n,) for one column, else (n, columns), in the file's order
    decimals: int | None = None  # set when the text was rounded to this many decimal places
    digits: int | None = None  # set when it was rounded to this many significant digits
    notes: tuple[str, ...] = ()  # what was skipped or chosen
    is_text: bool = False

    @property
    def text(self) -> tuple[int | None, int | None] | None:
        return (self.decimals, self.digits) if self.is_text else None


def read_draws(
    source: str | Path, *, columns: int = 1, column: str | None = None, form: Form = _NUMBERS
) -> Draws:
    """Read an .npy file or text; "-" is standard input.

    `columns` is the target's dimension. Where more columns than that could hold the draws,
    `column` chooses: names or numbers from 1, joined by commas, or "all" for every value.
    """
    name = "standard input" if source == "-" else str(source)
    return _read(name, lambda: _content(source), columns, column, form)


def read_output(data: bytes, target: Target, column: str | None) -> Draws:
    return _read("the command's output", lambda: _parsed(data), target.columns, column, target.form)


def _read(
    name: str, load: Callable[[], Any], columns: int, column: str | None, form: Form
) -> Draws:
    try:
        content = load()
        if form.keys and column:
            raise HarnessError("--column is for draws that are numbers; write one key a line")
        if not isinstance(content, str):
            translator = Translator(form)
            draws = _from_array(translator(content), columns, column)
            draws = replace(draws, notes=(*draws.notes, *translator.notes()))
        elif form.keys:
            values, notes = numbered(content, form.keys)
            draws = Draws(values, notes=tuple(notes))
        else:
            draws = replace(_from_text(content, columns, column), is_text=True)
        if not draws.values.size:
            raise HarnessError("there are no draws in it")
    except OSError as error:
        raise HarnessError(f"cannot read {name}: {error.strerror or error}") from None
    except (HarnessError, SamplerFailure) as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise HarnessError(f"{name}{joint}{error}") from None
    return draws


def _content(source: str | Path) -> str | NDArray[Any]:
    if source == "-":
        return _parsed(sys.stdin.buffer.read())
    with open(source, "rb") as file:
        if file.seekable() and file.peek(len(_NPY)).startswith(_NPY):
            return _load(source, mmap_mode="r")
        return _parsed(file.read())


def _parsed(data: bytes) -> str | NDArray[Any]:
    if data.startswith(_NPY):
        return _load(io.BytesIO(data))
    kind = next((kind for mark, kind in _NOT_TEXT.items() if data.startswith(mark)), None)
    text = "" if kind else decode(data)
    if kind or _CONTROL.search(text, 0, 1000):
        raise HarnessError(f"it is {kind or 'binary'}; save the draws as text or with numpy.save")
    return text


def _load(source: Any, **options: Any) -> NDArray[Any]:
    try:
        return np.load(source, allow_pickle=False, **options)
    except Exception as error:  # a damaged header can fail in many ways inside numpy's parser
        if "object" in str(error).lower():
            message = "it holds Python objects, which are never unpickled; save a numeric array"
            raise HarnessError(message) from None
        raise HarnessError(f"it is a damaged or incomplete .npy file ({error})") from None


def _from_array(array: NDArray[Any], columns: int, column: str | None) -> Draws:
    if fields := array.dtype.names:
        if column in (None, ALL) and len(fields) != columns:
            raise HarnessError(wrong_width(range(len(fields)), fields, columns))
        chosen = named_columns(column or ",".join(fields), fields, len(fields), columns)
        array, column = np.stack([array[fields[i]] for i in chosen], axis=-1), None
    if array.dtype.kind not in "biuf":
        raise HarnessError(f"it holds {array.dtype.name} values, where real numbers are due")
    if array.dtype.kind == "b":
        array = array.view(np.uint8)
    elif array.dtype.itemsize > 8:
        array = array.astype(np.float64)
    elif not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    notes: list[str] = []
    return Draws(arranged(array, columns, column, notes), notes=tuple(notes))


def _from_text(text: str, columns: int, column: str | None) -> Draws:
    found = _find(text, columns, column)
    numbers = found.numbers()
    notes = list(found.notes)
    values = numbers.array().reshape(-1, found.width)
    if len(missing := np.flatnonzero(np.isnan(values))):
        line = found.line_of(int(missing[0]))
        notes.append(f"The first value that is missing or not a number is on line {line}.")
    # A table has chosen its columns already.
    choice = column if isinstance(found, Run) or column == ALL else None
    values = arranged(values, columns, choice, notes)
    if _starts_with_its_count(values):
        notes.append(f"Skipped the first value, {values[0]:.0f}, which is the number of draws.")
        values = values[1:]
    if values.dtype.kind == "i" and values[:1].tolist() == [0] and values[1:].all():
        notes.append("Only the first value is 0. If it is the header that pandas wrote, remove it.")
    if numbers.lost_bits:
        notes.append(
            "Whole numbers above 2**53 were rounded to floats, as not every value in the file is "
            "a whole number of at most 64 bits."
        )
    return Draws(values, *rounding_of(numbers.sample), notes=tuple(notes))


def _find(text: str, columns: int, column: str | None) -> Table | Run:
    if run := r_console(text):
        return run
    plain = without_comments(text)
    if table := as_table(plain):
        text = plain = table
    elif run := bracketed(plain):
        return run
    layout = layout_of(plain, two_columns=columns == 2 or column is not None)
    first = layout.lines[0].number
    above = re.match(rf"(?:.*\n){{{max(first - 2, 0)}}}[#%/ ]*(.*)", text)
    comment = above[1] if above and first > 1 else ""
    return table_or_run(plain, layout, comment, columns, column)


def _starts_with_its_count(values: NDArray[Any]) -> bool:
    if values.ndim > 1 or len(values) <= _FEWEST_AFTER_A_COUNT or values[0] != len(values) - 1:
        return False
    after = values[1 : _FEWEST_AFTER_A_COUNT + 1]
    return bool(np.all(after != np.round(after)))
