"""An attempt as people read it, and as a binding that names it."""

from harness._contract import Binding
from harness._finding.model import Attempt, Way
from harness._finding.signs import is_function
from harness._programs.places import authors_line, file_at
from harness._programs.sites import RETURNED, VALUE, Argument, Site
from harness._results import Code
from harness._sampling import Program

_MOST_LINES = 200
_LONGEST_VALUE = 40


def called_as(attempt: Attempt) -> str:
    return "; ".join(dict.fromkeys(map(_read, attempt.ways.values())))


def _read(way: Way) -> str:
    site, take = way.site, way.take
    if is_function(site):
        slots = {slot.theirs: slot.label for slot in way.call.slots}
        given = [
            f"{each.name}={slots.get(each.name) or _as_passed(each)}"
            for each in site.arguments
            if each.name in slots or each.source == "passed"
        ]
        parts = [f"{site.name}({', '.join(given)})"]
        if take.rows == 1 and not way.call.having("uniforms"):
            parts.append("once for each draw")
    else:
        names = " and ".join(each.name for each in (site, *way.call.beside))
        parts = [f"{names}, as those lines leave it, run afresh for each sample"]
    plain = way.call.beside or take.keys in ((RETURNED,), (VALUE,))
    if not plain or "with " in take.label:
        parts.append(f"taking {take.label}")
    if take.words:
        parts.append("its words read as the values, in the order in which the code has them")
    elif take.is_tally:
        parts.append("read as how often each value came up")
    elif take.first_index is not None:
        parts.append(f"read as indices from {take.first_index}")
    if (take.centre, take.spread) != (0, 1):
        parts.append(f"less {take.centre:g} and over {take.spread:g}")
    return ", ".join(parts)


def _as_passed(argument: Argument) -> str:
    if argument.kind in ("number", "numbers"):
        value = argument.value
        text = f"{value:.6g}" if isinstance(value, float) else str(value)
        if len(text) <= _LONGEST_VALUE and value is not None:
            return text
    return "…"


def subject(site: Site) -> str:
    return f"`{site.name}`" if len(site.name) <= _LONGEST_VALUE else "an expression"


def code_of(attempt: Attempt, program: Program) -> Code:
    """The lines that were run, with their own numbers."""
    first = attempt.first.site
    sites = [site for way in attempt.ways.values() for site in (way.site, *way.call.beside)]
    return code_at([site for site in sites if site.file == first.file], program)


def code_at(sites: list[Site], program: Program) -> Code:
    first = sites[0]
    file = file_at(program, first.file)
    lines = file.text.split("\n") if file else []
    spans = {span for site in sites for span in (*site.lines, (site.line, site.last_line))}
    wanted = {n for a, b in spans for n in range(max(a, 1), min(b, len(lines)) + 1)}
    numbers = sorted(wanted)[-_MOST_LINES:]
    if not numbers:
        return first.code
    text = "\n".join(lines[number - 1] for number in numbers)
    return Code(first.file, numbers[0], text, tuple(numbers))


def binding_of(attempt: Attempt, program: Program) -> Binding:
    way = attempt.first
    site = way.site
    file = file_at(program, site.file)
    slots = [s for s in way.call.slots if s.role in ("count", "parameter")]
    slots = [slot for slot in slots if slot.conversion not in ("length", "first")]
    return Binding(
        function=site.name if is_function(site) else None,
        variable=None if is_function(site) else site.name,
        file=site.file,
        line=max(authors_line(file, site.line) if file else 0, 1),
        output=way.take.label,
        arguments={slot.ours: slot.theirs for slot in slots},
        conversions={s.ours: s.conversion for s in slots if s.conversion},  # type: ignore[misc]
        parameters=dict(attempt.values) or None,
    )
