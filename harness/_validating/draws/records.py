"""JSON with names in it, rewritten as a table with a header."""

import json
import re
from typing import Any

from harness._errors import HarnessError
from harness._validating.draws.layout import SURELY_AN_INDEX

_STARTS_WITH_A_KEY = re.compile(r'\s*\[?\s*\{\s*"')


def as_table(text: str) -> str | None:
    """From an object of lists, a list of objects or an object on each line. Digits are kept."""
    if not _STARTS_WITH_A_KEY.match(text):
        return None
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_hook=_without_index
    )
    try:
        parsed = decoder.decode("[" + re.sub(r"\}([ \t]*\n\s*)\{", r"},\1{", text) + "]")
    except json.JSONDecodeError as error:
        raise HarnessError(f"line {error.lineno}: the JSON is damaged ({error.msg})") from None
    except RecursionError:
        raise HarnessError("the JSON is nested too deeply to hold draws") from None
    records = parsed[0] if isinstance(parsed[0], list) else parsed
    if not any(isinstance(record, dict) for record in records):
        records = [{"draws": records}]
    if not all(isinstance(record, dict) for record in records):
        raise HarnessError("the JSON mixes objects with other values; save a plain list of draws")
    lists = {key: value for key, value in records[0].items() if isinstance(value, list)}
    if len(records) > 1 or not lists:
        lists = {key: [record.get(key, "") for record in records] for key in records[0]}
    if len({len(column) for column in lists.values()}) != 1:
        raise HarnessError(
            f"the JSON has lists of different lengths ({', '.join(lists)}); keep only the draws"
        )
    rows = [[_cells(value) for value in row] for row in zip(*lists.values(), strict=True)]
    header = [
        [key] if len(cells) == 1 else [f"{key}{i + 1}" for i in range(len(cells))]
        for key, cells in zip(lists, rows[0] if rows else [], strict=False)
    ]
    return "\n".join("\t".join(cell for cells in row for cell in cells) for row in [header, *rows])


def _without_index(record: dict[str, Any]) -> Any:
    """pandas writes a column as an object whose keys are the row numbers."""
    is_column = len(record) >= SURELY_AN_INDEX and all(map(str.isdecimal, record))
    return list(record.values()) if is_column else record


def _cells(value: Any) -> list[str]:
    return [" ".join(str(item).split()) for item in (value if isinstance(value, list) else [value])]
