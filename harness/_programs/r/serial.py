"""R's own serialisation (version 2), as far as vectors, lists and names go.

R reads and writes it natively. Requests use its text form, which survives the text-mode standard
input of Windows. Replies use its binary form, and hold data only: nothing in one is evaluated.
"""

import math
import struct
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

_SYMBOL, _PAIR, _STRING, _LOGICAL, _INTEGER, _DOUBLE, _STRINGS, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_NULL, _REFERENCE = 254, 255
_HAS_ATTRIBUTES, _HAS_TAG, _UTF8 = 1 << 9, 1 << 10, 1 << 15
_TEXT_HEADER = "A\n2\n197888\n131840\n"  # the format, and the versions of R that wrote and can read
_BINARY_HEADER_BYTES = 14
_NA_INTEGER = -(2**31)
_MAX_DEPTH = 8  # replies nest three deep
_SPELT = [
    chr(byte) if 32 < byte < 127 and chr(byte) != "\\" else f"\\{byte:03o}" for byte in range(256)
]


class Malformed(ValueError):
    pass


def dumps(value: Any) -> bytes:
    """None, strings and lists of them, numbers, arrays, and other lists and mappings as lists."""
    return (_TEXT_HEADER + "\n".join(_words(value)) + "\n").encode("ascii")


def strings(texts: Any) -> np.ndarray:
    """A character vector, even if it is empty."""
    return np.array(list(texts), dtype=object)


def _words(value: Any) -> Iterator[str]:
    attributes: dict[str, Any] = {}
    if value is None:
        yield str(_NULL)
        return
    if isinstance(value, Mapping | list | tuple):
        if isinstance(value, Mapping):
            attributes, value = {"names": strings(value)}, list(value.values())
        kind, length = _LIST, len(value)
        body = [word for item in value for word in _words(item)]
    else:
        array = strings([value]) if isinstance(value, str) else np.asarray(value)
        if array.ndim > 1:
            attributes = {"dim": np.array(array.shape, np.int32)}
        kind, body = _vector(array.ravel(order="F"))
        length = array.size
    yield from (str(kind | _HAS_ATTRIBUTES * bool(attributes)), str(length), *body)
    for name, attribute in attributes.items():
        yield from (str(_PAIR | _HAS_TAG), str(_SYMBOL), _string(name), *_words(attribute))
        yield str(_NULL)


def _vector(array: np.ndarray) -> tuple[int, list[str]]:
    items = array.tolist()
    if array.dtype.kind in "OU":
        return _STRINGS, [_string(text) for text in items]
    if array.dtype == np.bool_:
        return _LOGICAL, [str(int(item)) for item in items]
    if array.dtype == np.int32:
        return _INTEGER, ["NA" if item == _NA_INTEGER else str(item) for item in items]
    return _DOUBLE, [_double(float(item)) for item in items]


def _double(number: float) -> str:
    if math.isfinite(number):
        return repr(number)
    return "NaN" if math.isnan(number) else "Inf" if number > 0 else "-Inf"


def _string(text: str) -> str:
    data = text.replace("\0", " ").encode("utf-8", "replace")
    return f"{_STRING | _UTF8}\n{len(data)}\n" + "".join([_SPELT[byte] for byte in data])


def loads(data: bytes) -> Any:
    """Numbers as arrays, strings as lists, and lists as lists or, with names, dicts."""
    try:
        return _Reader(data).item(0)
    except (struct.error, ValueError, IndexError, TypeError) as error:
        raise Malformed(str(error)) from None


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = _BINARY_HEADER_BYTES
        self._symbols: list[str] = []

    def _integer(self) -> int:
        self._at += 4
        return int(struct.unpack_from(">i", self._data, self._at - 4)[0])

    def _length(self) -> int:
        if not 0 <= (length := self._integer()) <= len(self._data) - self._at:
            raise ValueError(f"a length of {length} runs past the end")
        return length

    def _array(self, dtype: str) -> np.ndarray:
        length = self._length()
        array = np.frombuffer(self._data, f">{dtype}", length, self._at)
        self._at += array.nbytes
        return array.astype(dtype)

    def _string(self) -> str:
        self._integer()
        if self._data[self._at : self._at + 4] == b"\xff" * 4:
            self._at += 4
            return "NA"
        length = self._length()
        self._at += length
        return self._data[self._at - length : self._at].decode("utf-8", "replace")

    def item(self, depth: int) -> Any:
        flags = self._integer()
        kind = flags & 0xFF
        value: Any
        if depth > _MAX_DEPTH:
            raise ValueError("it is nested too deeply")
        if kind == _NULL:
            return None
        if kind in (_LOGICAL, _INTEGER, _DOUBLE):
            value = self._array("f8" if kind == _DOUBLE else "i4")
        elif kind == _STRINGS:
            value = [self._string() for _ in range(self._length())]
        elif kind == _LIST:
            value = [self.item(depth + 1) for _ in range(self._length())]
        else:
            raise ValueError(f"it holds an object of type {kind}")
        names = self._attributes(depth).get("names") if flags & _HAS_ATTRIBUTES else None
        return dict(zip(names, value, strict=True)) if kind == _LIST and names else value

    def _attributes(self, depth: int) -> dict[str, Any]:
        attributes = {}
        while self._integer() & 0xFF == _PAIR:
            if (flags := self._integer()) & 0xFF == _REFERENCE:
                name = self._symbols[(flags >> 8) - 1]
            else:
                self._symbols.append(name := self._string())
            attributes[name] = self.item(depth + 1)
        return attributes
