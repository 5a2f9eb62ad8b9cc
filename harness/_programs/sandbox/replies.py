"""Reading a worker's answers, believing nothing that has not been checked."""

import math
from typing import Any, Protocol

import msgspec
import numpy as np
from numpy.typing import NDArray

from harness._contract import Contract
from harness._programs.sandbox import wire
from harness._programs.sandbox.texts import capped
from harness._sampling import Reply, Request

_ANSWERS = msgspec.json.Decoder(wire.Answer)

# No sampler draws this many numbers in a call, and sums of such counts cannot overflow.
_MOST_TALLY = 2**40


class Source(Protocol):
    def receive(self, count: int) -> bytearray: ...

    def receive_into(self, view: memoryview) -> None: ...


class Malformed(Exception):
    """Only code that interferes with its worker can cause this."""


class TooLong(Exception):
    """The message is for the sampler's author."""


def read_answer(source: Source) -> wire.Answer:
    (length,) = wire.LENGTH.unpack(source.receive(wire.LENGTH.size))
    _require(length <= wire.HEADER_BYTES, "its header is too long")
    try:
        return capped(_ANSWERS.decode(source.receive(length)))
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise Malformed("its header cannot be read") from None


def read_reply(
    source: Source, header: wire.Drawn, request: Request, *, own_size: bool, contract: Contract
) -> Reply:
    flat = len(header.shape) == 1 and (request.columns <= 1 or contract.flat_pairs)
    wide = request.columns > 1 and header.shape[1:] == (request.columns,)
    if math.prod(header.shape) > wire.most_values(request, own_size):
        raise TooLong(_too_long(math.prod(header.shape), request, own_size))
    _require(flat or wide, "its draws have the wrong number of columns")
    _require(header.calls == len(request.sizes), "it answers the wrong number of calls")
    most_uniforms = wire.most_uniforms(request, own_size) if request.record_uniforms else -1
    _require(header.uniforms is None or header.uniforms <= most_uniforms, "it has unasked uniforms")

    values = _read_array(source, math.prod(header.shape), header.dtype).reshape(header.shape)
    counts, extras, consumed, proposed = (
        _read_array(source, header.calls, dtype) for dtype in ("i8", "f8", "i8", "i8")
    )
    for tally in (counts, consumed, proposed):
        _require(_within(tally, 0, _MOST_TALLY), "it has an impossible count")
    _require(counts.sum() == len(values), "its counts do not add up to its draws")
    uniforms = blocks = None
    if header.uniforms is not None:
        uniforms = _read_array(source, header.uniforms, "f8")
        _require(_within(uniforms, 0, 1), "its uniforms are not between 0 and 1")
    if header.blocks is not None:
        _require(header.blocks <= (header.uniforms or 0), "it has more blocks than uniforms")
        blocks = _read_array(source, header.blocks, "i8")
        possible = _within(blocks, 1, _MOST_TALLY) and blocks.sum() <= (header.uniforms or 0)
        _require(possible, "its blocks hold more than its uniforms")
    return Reply(
        values=values,
        counts=counts,
        extras=extras,
        consumed=consumed,
        proposed=proposed,
        uniforms=uniforms,
        blocks=blocks,
        library=header.library,
        forbidden=header.forbidden,
        seeded=header.seeded,
        steps=header.steps,
        seconds=header.seconds,
    )


def _read_array(source: Source, count: int, dtype: str) -> NDArray[Any]:
    array = np.empty(count, dtype)
    source.receive_into(array.view(np.uint8).data)
    return array


def _within(array: NDArray[Any], low: float, high: float) -> bool:
    return not array.size or bool(low <= array.min() and array.max() <= high)


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Malformed(otherwise)


def _too_long(values: int, request: Request, own_size: bool) -> str:
    sizes = request.sizes
    if own_size or not request.columns:
        most = wire.most_values(request, own_size)
        return f"Your code gave {values:,} values, and at most {most:,} can be read."
    if len(sizes) == 1:
        asked = f"for n = {sizes[0]:,}"
    else:
        asked = f"in {len(sizes):,} calls whose n add up to {sum(sizes):,}"
    expected = sum(sizes) * request.columns
    return f"Your function returned {values:,} values {asked}; it should return {expected:,}."
