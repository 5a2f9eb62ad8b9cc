"""Code whose draws we did not see, and which may be a right answer for all we know.

The less that speaks for an attempt, the wider the ground around it that has to be clear of these.
"""

from collections.abc import Iterable, Mapping

from harness._finding.signs import home, is_function, related
from harness._finding.suspects import Suspects, keeps_only_a_tally
from harness._programs.binding.spelling import Match
from harness._programs.sites import Setback, Site

_LINES_NEAR = 30
_DRAWS_A_BIN = 5
# In the label of values for which the survey answered input(), or made a long simulation short.
_ALTERED = ("as the input", "as the count", "with smaller counts")


class BlindSpots:
    def __init__(self, suspects: Suspects, errors: Mapping[str, str]) -> None:
        """`errors` says why a site gave nothing, by its key."""
        self._suspects, self._signs, self._errors = suspects, suspects.signs, errors

    def lead_up_to(self, site: Site) -> bool:
        """A function named for the law gave us nothing, or code just before this did not run."""
        named = filter(self._suspects.is_named, self._functions())
        unrun = (each for each in named if self._signs.name(each) <= Match.AFFIXED)
        if any(not _calls(site, each) for each in unrun):
            return True
        unsure = (
            each
            for each in self._candidates()
            if (each.key in self._errors and not is_function(each))
            or any(is_altered(output.label) for output in each.outputs)
        )
        return any(0 < gap <= _LINES_NEAR for gap in self._lines_from(unsure, site))

    def follow_from(self, site: Site) -> bool:
        """Code that calls it, or stands just below it, did not run to its end."""
        last = max(site.last_line, *(end for _, end in site.lines), 0)
        reach = last - site.line + _LINES_NEAR
        return any(0 <= -gap <= reach for gap in self._lines_from((), site))

    def surround(self, site: Site) -> bool:
        """A function of its file gave us nothing, or code close by keeps none of its draws."""
        if any(each.file == site.file and not _calls(site, each) for each in self._functions()):
            return True
        others = (s for s in self._candidates() if not related(s, site) and not _calls(site, s))
        hiding = filter(_hides_its_draws, others)
        return any(abs(gap) <= _LINES_NEAR for gap in self._lines_from(hiding, site))

    def share_a_file_with(self, site: Site) -> bool:
        """A statement of its file did not run, or anything that could be the attempt raised."""
        raised = any(each.key in self._errors for each in self._candidates())
        return raised or bool(self._lines_from((), site))

    def speak_of_the_law(self) -> bool:
        raised = (each for each in self._functions() if each.key in self._errors)
        return any(map(self._signs.spoken_of, raised))

    def are_anywhere(self) -> bool:
        return bool(self._signs.setbacks) or any(map(keeps_only_a_tally, self._signs.sites))

    def _candidates(self) -> list[Site]:
        return list(filter(self._suspects.could_be, self._signs.sites))

    def _functions(self) -> list[Site]:
        """They draw, and gave us nothing."""
        ran = {home(way.site) for way in self._suspects.ways}
        unrun = (s for s in self._candidates() if is_function(s) and home(s) not in ran)
        return [site for site in unrun if not self._signs.is_a_formula(site)]

    def _lines_from(self, others: Iterable[Site], site: Site) -> list[int]:
        """How far it stands below each of them in its file, and each failed statement."""
        spots: list[Site | Setback] = [*others, *self._signs.setbacks]
        return [site.line - each.line for each in spots if each.file == site.file]


def is_altered(label: str) -> bool:
    return any(words in label for words in _ALTERED)


def _calls(site: Site, other: Site) -> bool:
    return is_function(other) and f"{other.name}(" in site.code.text


def _hides_its_draws(site: Site) -> bool:
    """It keeps only a few numbers of them, or how many fell in each bin."""
    samples = [each.values for each in site.outputs]
    are_counts = bool(samples) and not any((values % 1).any() for values in samples)
    is_binned = are_counts and site.consumed > _DRAWS_A_BIN * max(map(len, samples))
    return keeps_only_a_tally(site) or is_binned
