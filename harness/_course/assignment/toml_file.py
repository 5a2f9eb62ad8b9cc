"""An instructor's TOML file, read into typed structs with errors that name the key."""

import json
import math
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import reduce
from operator import or_
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import msgspec

from harness._errors import HarnessError, unknown
from harness._programs.intake.text import decode

FORMAT = 1
_QUOTED = 60  # characters of a bad line or value that an error repeats
# A line added at the end of a file falls into the last table.
_TOP_LEVEL_KEYS = {"format", "title", "seed", "false_fail_rate", "late_penalty", "own_tasks"}

# msgspec names Python's types; an instructor knows TOML's.
_TYPE_WORDS = {
    "`float | str`": "a number, or a formula in quotes",
    "`float`": "a number",
    "`int`": "a whole number",
    "`str`": "text in quotes",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "a table",
}
_SYNTAX_HINTS = {
    "[“”‘’„]": "use straight quotes",
    "[\u00a0\u200b\u202f\u3000]": "it holds an invisible or non-breaking space",
    r"^\s*(density|cdf|pmf|law|proposal|integrand)\s*=\s*[^\"'\s]": "put the formula in quotes",
    r"^\s*(support|bound|value)\s*=": "put a formula in quotes, and write infinity as inf",
    r"=\s*\d+,\d+\s*(#|$)": "write decimals with a point",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"^\s*\[[^\"']*[^\x00-\x7f]|^\s*\[[^\"'\]]*\w \w": "put an id with spaces or accents in quotes",
}


@contextmanager
def errors_in(where: object) -> Iterator[None]:
    """Put a file's or a key's name before any HarnessError."""
    try:
        yield
    except HarnessError as error:
        raise HarnessError(f"{where}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise HarnessError(f"cannot read {path}: {error.strerror}") from None


def parse(data: bytes) -> dict[str, Any]:
    text = unicodedata.normalize("NFC", decode(data))  # as ids are
    if "\ufffd" in text:
        line = text.partition("\ufffd")[0].count("\n") + 1
        raise HarnessError(f"line {line} has a garbled character; retype it, and save as UTF-8")
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise HarnessError(f"not valid TOML: {error}{_hint(text, str(error))}") from None
    if (found := table.pop("format", FORMAT)) != FORMAT:
        raise HarnessError(f"format: this version reads format {FORMAT}, not {found!r}")
    return table


def _hint(text: str, message: str) -> str:
    number = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    hints = [hint for sign, hint in _SYNTAX_HINTS.items() if re.search(sign, line)]
    return "; ".join([f" in {line.strip()[:_QUOTED]!r}", *hints[:1]])


def dotted(*names: str) -> str:
    """A key as it is typed, as in `bindings."j.doe".exponential`."""
    return ".".join(
        name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else msgspec.json.encode(name).decode()
        for name in names
    )


def convert(value: Any, kind: Any, *key: str) -> Any:
    """`msgspec.convert`, table by table: its own errors do not say which table was at fault."""
    if get_origin(kind) in (Union, UnionType):
        kind = reduce(or_, (option for option in get_args(kind) if option is not NoneType))
    is_struct = isinstance(kind, type) and issubclass(kind, msgspec.Struct)
    if is_struct and isinstance(value, dict):
        fields = {field.name: field.type for field in msgspec.structs.fields(kind)}
        for name in value:
            if name not in fields:
                raise HarnessError(_unknown_key(name, fields, key))
        return kind(**{name: convert(v, fields[name], *key, name) for name, v in value.items()})
    if get_origin(kind) is dict and isinstance(value, dict):
        return {name: convert(v, get_args(kind)[1], *key, name) for name, v in value.items()}
    with errors_in(dotted(*key)):
        return _convert_value(value, kind)


def _unknown_key(name: str, known: Collection[str], table: tuple[str, ...]) -> str:
    if not table:
        return unknown("key", name, known)
    if name in _TOP_LEVEL_KEYS:
        return f"{dotted(*table)}: {name!r} belongs at the top of the file, above every [table]"
    return f"{dotted(*table)}: {unknown('key', name, known)}"


def _convert_value(value: Any, kind: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        raise HarnessError(f"expected a finite number, not {value}")
    plain = get_args(kind)[0] if get_origin(kind) is Annotated else kind
    if plain is int and isinstance(value, float) and value.is_integer():
        value = int(value)  # draws = 1e5
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        wanted = re.split(r", got | - at ", str(error))[0].replace("Expected", "expected")
        for name, words in _TYPE_WORDS.items():
            wanted = wanted.replace(name, words)
        if get_origin(kind) is Literal:
            wanted = f"expected {' or '.join(map(json.dumps, get_args(kind)))}"
        if "- at `$[" in str(error):
            wanted += " for each item"
        raise HarnessError(
            f"{wanted}, not {msgspec.json.encode(value).decode()[:_QUOTED]}"
        ) from None
