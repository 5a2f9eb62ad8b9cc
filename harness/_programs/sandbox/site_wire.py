"""What passes between the grader and a worker that surveys a program, or replays its sites."""

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from harness._contract import Contract
from harness._programs.sandbox import wire
from harness._programs.sandbox.replies import Malformed, Source
from harness._programs.sandbox.texts import capped
from harness._programs.sites import MOST_OUTPUTS, MOST_SITES, Output, Probed, Reading, Site, Survey
from harness._programs.sites import Probe as Probe
from harness._results import Code
from harness._sampling import Language, Program, Request

_MOST_BYTES = 1 << 28  # above the most sites, each with the most outputs


class Surveying(Struct, frozen=True):
    """Answered by a `Began` for each statement, and then `Surveyed`."""

    language: Language
    program: Program
    skip: frozenset[str]


class Replaying(Struct, frozen=True):
    """Answered by `Began`. Probes and drawings may then follow."""

    language: Language
    program: Program
    contract: Contract


class Drawing(Struct, frozen=True):
    reading: Reading
    request: Request


class Began(Struct, tag=True):
    statement: str = ""


class Surveyed(Struct, tag=True):
    survey: Survey


class Tried(Struct, tag=True):
    probed: Probed


Question = Surveying | Replaying | Probe | Drawing
Answer = Began | Surveyed | Tried

_ANSWERS = msgspec.json.Decoder(Answer | wire.Failed)


def read_answer(source: Source) -> Answer | wire.Answer:
    (length,) = wire.LENGTH.unpack(source.receive(wire.LENGTH.size))
    if length > _MOST_BYTES:
        raise Malformed("its survey is too long")
    try:
        answer = _ANSWERS.decode(source.receive(length))
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise Malformed("its survey cannot be read") from None
    match answer:
        case Surveyed(Survey(sites, setbacks)):
            said = [replace(s, file=_label(s.file), reason=_label(s.reason)) for s in setbacks]
            return Surveyed(Survey(tuple(map(_site, sites[:MOST_SITES])), tuple(said)))
        case Tried(probed):
            outputs = _outputs(probed.outputs)
            return Tried(replace(probed, outputs=outputs, error=_label(probed.error)))
        case wire.Failed():
            return capped(answer)
    return Began(_label(answer.statement))


def _site(site: Site) -> Site:
    """Its texts reach pages and terminals."""
    code = site.code
    return replace(
        site,
        name=_label(site.name),
        file=_label(site.file),
        code=Code(_label(code.file), code.line, wire.clip(code.text, wire.TEXT_CHARACTERS)),
        outputs=_outputs(site.outputs),
    )


def _outputs(outputs: tuple[Output, ...]) -> tuple[Output, ...]:
    sound = (each for each in outputs if len(each.shape) <= 2 and min(each.shape, default=0) >= 0)
    return tuple(replace(each, label=_label(each.label)) for each in sound)[: 2 * MOST_OUTPUTS]


def _label(text: str) -> str:
    return wire.clip(text, wire.LABEL_CHARACTERS)
