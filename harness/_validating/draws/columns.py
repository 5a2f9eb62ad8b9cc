"""Which columns hold the draws."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from harness._errors import HarnessError, unknown

ALL = "all"  # as a choice of column: every value is a draw, row after row
_COLUMNS_LISTED = 8


def named_columns(choice: str, names: Sequence[str], width: int, wanted: int) -> list[int]:
    """The positions, from 0, of the columns that `choice` gives by name or by number from 1."""
    parts = [choice] if choice in names else choice.split(",")
    if len(parts) != wanted:
        raise HarnessError(f"--column names {len(parts)} column(s), and the target needs {wanted}")
    return [_position(part.strip(), names, width) for part in parts]


def _position(choice: str, names: Sequence[str], width: int) -> int:
    for spelling in (str, str.casefold):
        found = [i for i, name in enumerate(names) if spelling(name) == spelling(choice)]
        if len(found) > 1:
            raise HarnessError(f"{len(found)} columns are called {choice!r}; choose by number")
        if found:
            return found[0]
    if choice.isdecimal():
        if not 1 <= int(choice) <= width:
            raise HarnessError(f"there is no column {choice}; they run from 1 to {width}")
        return int(choice) - 1
    if not any(names):
        raise HarnessError(f"the columns have no names; choose by number, from 1 to {width}")
    raise HarnessError(unknown("column", choice, filter(None, names)))


def wrong_width(candidates: Sequence[int], names: Sequence[str], wanted: int) -> str:
    """Why these columns cannot be taken as they are, and what to do."""
    if len(candidates) < wanted:
        return (
            f"there are {len(candidates)} column(s) of draws and the target has {wanted} "
            "coordinate(s); write one draw a row"
        )
    labels = [names[i] if names and names[i] else str(i + 1) for i in candidates[:_COLUMNS_LISTED]]
    listing = ", ".join(labels) + (", …" if len(candidates) > _COLUMNS_LISTED else "")
    return (
        f"{len(candidates)} columns could hold the draws ({listing}); choose {wanted}, as in "
        f"--column {','.join(labels[:wanted])}, or give --column {ALL} if every value is a draw"
    )


def arranged(
    values: NDArray[Any], wanted: int, choice: str | None, notes: list[str]
) -> NDArray[Any]:
    """An array whose columns have no names, as (n,) or (n, wanted)."""
    if choice == ALL:
        if values.size % wanted:
            raise HarnessError(f"{values.size:,} values do not make draws of {wanted} coordinates")
        table = values.reshape(-1, wanted)
    else:
        table = values.squeeze() if values.ndim > 2 else values
        if table.ndim > 2:
            raise HarnessError(
                f"the array has shape {values.shape}; save one draw a row, or give --column {ALL}"
            )
        table = _with_width(
            table.reshape(-1, 1) if table.ndim < 2 else table, wanted, choice, notes
        )
    return table[:, 0] if wanted == 1 else table


def _with_width(
    table: NDArray[Any], wanted: int, choice: str | None, notes: list[str]
) -> NDArray[Any]:
    rows, width = table.shape
    if choice is not None:
        chosen = named_columns(choice, (), width, wanted)
        return table[:, chosen[0] : chosen[0] + 1] if wanted == 1 else table[:, chosen]
    if width == wanted:
        return table
    if rows == wanted and width > wanted:
        if wanted > 1:
            notes.append(f"Each of the {rows} rows was read as one coordinate.")
        return table.T
    raise HarnessError(wrong_width(range(width), (), wanted))
