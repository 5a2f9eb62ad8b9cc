"""The mistakes that have been named, and whether one slip accounts for every failure."""

from dataclasses import dataclass, field

from harness._evidence.seen import Seen
from harness._results import Diagnosis

MOST_DIAGNOSES = 3
_HIDDEN = "This shows only in a hidden case."


@dataclass
class Account:
    diagnoses: list[Diagnosis] = field(default_factory=list)
    mistakes: list[str] = field(default_factory=list)  # one code for each separate mistake
    unexplained: bool = False
    links_draws: bool = False  # a mistake that is named accounts for dependence too
    beyond_a_slip: bool = False  # as when what was handed in is no attempt at the method

    def name(self, code: str, message: str, separate: bool = True) -> None:
        """Not `separate`: another sign or reading of a mistake that is counted already."""
        self.mistakes += [code] if separate else []
        if code not in [diagnosis.code for diagnosis in self.diagnoses]:
            self.diagnoses.append(Diagnosis(code, message))

    def tell(self, code: str, seen: Seen, facts: str, advice: str, separate: bool = True) -> None:
        """`facts` may give the case away, and `advice` must not."""
        self.name(code, f"{_HIDDEN if seen.case.hidden else facts} {advice}".strip(), separate)

    @property
    def slip(self) -> str | None:
        alone = len(self.mistakes) == 1 and not (self.unexplained or self.beyond_a_slip)
        return self.mistakes[0] if alone else None


def failing(cases: list[Seen], *kinds: str) -> Seen | None:
    """The first case, a visible one if there is any, in which a check of these kinds failed."""
    found = [seen for seen in cases if seen.failures(*kinds)]
    return min(found, key=lambda seen: seen.case.hidden, default=None)
