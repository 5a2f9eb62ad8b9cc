"""Making a long simulation short, by writing smaller numbers for its counts."""

import re
from collections.abc import Iterable

from harness._programs.r.definitions import counts_in
from harness._programs.r.script import Statement

_SMALL_COUNT = 2_000  # the largest count becomes this, or a tenth of itself if that is less
_LEAST_COUNT = 500  # a smaller one is left alone
_SURELY_A_COUNT = 5_000  # from here on, even as the argument of an unknown function
# A round number that stands alone: assigned, passed, compared with, or ending a sequence.
_ROUND = re.compile(
    r"(?:(?P<name>[\w.]++)\s*+(?:<-|=)|[(,:]|<=?)\s*+"
    r"(?P<number>(?:[1-9]\s*\*\s*)?10\s*(?:\^|\*\*)\s*\d|[1-9](?:\.\d)?[eE]\+?0?\d|[1-9]\d?0{2,8})"
    r"L?(?=[^\S\n]*+(?:[,;)}#\n]|\Z))"
)
_COUNT_NAME = re.compile(
    r"[nmbr]\d?|(n|num)[._]?(sim|rep|iter|sampl|obs|draw|row|col).*|size|length(\.out)?|times",
    re.IGNORECASE,
)
# The points from one end to another, as for a plot or a bound. Fewer would change the law.
_ENDS_A_GRID = re.compile(r"\bseq\([^(),\n]+,[^(),\n]+,\s*\Z")


def with_smaller_counts(statements: Iterable[Statement]) -> dict[int, str]:
    """The new texts, by index. All large counts shrink alike, so a burn-in keeps its share."""
    texts = {each.index: each.text for each in statements}
    names = counts_in("\n".join(texts.values()))

    def count(match: re.Match[str]) -> float:
        name = match["name"]
        if name and name not in names and not _COUNT_NAME.fullmatch(name):
            return 0
        written = re.sub(
            r"(?:(\d)\*)?10(?:\^|\*\*)", lambda m: f"{m[1] or 1}e", "".join(match["number"].split())
        )
        is_a_grid = _ENDS_A_GRID.search(match.string, 0, match.start())
        is_named = (name or match["number"] in names) and not is_a_grid
        least = _LEAST_COUNT if is_named else _SURELY_A_COUNT
        return float(written) if float(written) >= least else 0

    largest = max((count(m) for text in texts.values() for m in _ROUND.finditer(text)), default=0)

    def smaller(match: re.Match[str]) -> str:
        if not (value := count(match)):
            return match[0]
        before = match[0][: match.start("number") - match.start()]
        return f"{before}{max(2, round(value * min(0.1, _SMALL_COUNT / largest)))}"

    edited = {index: _ROUND.sub(smaller, text) for index, text in texts.items()}
    return {index: text for index, text in edited.items() if text != texts[index]}
