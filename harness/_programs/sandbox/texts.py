"""Capping the text in an answer.

A worker does it so that an honest answer always fits. The grader does it again, on trust of none.
"""

from itertools import islice

from msgspec import structs

from harness._programs.sandbox.wire import (
    LABEL_CHARACTERS,
    LABELS,
    MESSAGE_CHARACTERS,
    TEXT_CHARACTERS,
    Answer,
    Drawn,
    Failed,
    Started,
    clip,
)
from harness._results import Code

_LAST_LINE = 10_000_000  # no file that intake accepts is longer


def capped(answer: Answer) -> Answer:
    match answer:
        case Failed(kind, message, traceback):
            return Failed(kind, clip(message, MESSAGE_CHARACTERS), clip(traceback, TEXT_CHARACTERS))
        case Started(found):
            return Started(
                structs.replace(
                    found,
                    called_as=_label(found.called_as),
                    code=found.code and _code(found.code),
                    attention=_labels(found.attention),
                    doubts=_labels(found.doubts),
                )
            )
        case Drawn(library=library):
            if library:
                library = {_label(k): _label(call) for k, call in islice(library.items(), LABELS)}
            return structs.replace(
                answer,
                library=library,
                forbidden=_labels(answer.forbidden),
                seeded=_label(answer.seeded),
            )
    return answer


def _code(code: Code) -> Code:
    line = min(max(code.line, 0), _LAST_LINE)
    return Code(_label(code.file), line, clip(code.text, TEXT_CHARACTERS))


def _label(text: str) -> str:
    return clip(text, LABEL_CHARACTERS)


def _labels(texts: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(_label, texts[:LABELS]))
