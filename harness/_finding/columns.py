"""Variables of one run that may be the columns of one sample."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import prod

from msgspec import structs

from harness._finding.signs import Signs, is_function, related
from harness._finding.takes import are_a_pair
from harness._programs.sites import VALUE, Output, Site

_LINES_APART = 8
_NEIGHBOURS = 4


def groups(sites: Sequence[Site], columns: int) -> Iterator[tuple[Site, ...]]:
    vectors = [site for site in sites if _vector(site)]
    for index, first in enumerate(vectors):
        alike = [each for each in vectors[index + 1 :] if _beside(first, each)]
        for others in combinations(alike[:_NEIGHBOURS], columns - 1):
            yield first, *others


def has_partner(site: Site, signs: Signs) -> bool:
    """Half of a pair must not pass for the whole answer."""
    mine = _vector(site)
    return mine is not None and any(
        (theirs := _vector(other)) is not None
        and _beside(site, other)
        and not signs.borrows(other)
        and (site.line == other.line or not related(site, other))
        and (site.line == other.line or bool({*site.upstream} & {*other.upstream}))
        and are_a_pair(mine, theirs)
        for other in signs.sites
        if other is not site and other.name != site.name
    )


def _vector(site: Site) -> Output | None:
    whole = next((each for each in site.outputs if each.key == VALUE), None)
    flat = whole is not None and prod(whole.shape) in (*whole.shape, 1)
    return whole if flat and not is_function(site) else None


def _beside(first: Site, second: Site) -> bool:
    a, b = _vector(first), _vector(second)
    near = first.file == second.file and abs(first.last_line - second.last_line) <= _LINES_APART
    return (
        near
        and first.turn == second.turn
        and a is not None
        and b is not None
        and a.shape == b.shape
    )


def side_by_side(sites: Sequence[Site]) -> tuple[Output, ...]:
    return as_parts([out for site in sites if (out := _vector(site))], sites)


def as_parts(outputs: Sequence[Output], sites: Sequence[Site]) -> tuple[Output, ...]:
    return tuple(
        structs.replace(
            output,
            key=site.key if index else VALUE,
            label=f"`{site.name}`",
            origin="part",
            parent="",
            shape=(prod(output.shape),),
        )
        for index, (output, site) in enumerate(zip(outputs, sites, strict=True))
    )
