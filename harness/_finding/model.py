"""The nouns of a search."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from harness._arrays import Floats
from harness._contract import Binding, Contract
from harness._evidence.seen import Case
from harness._finding import screen
from harness._finding.verdicts import ONLY_A_SEED, ByName, codes_of, failed_checks
from harness._judging.method import METHOD
from harness._judging.steering.fairness import fair_kinds
from harness._programs.binding import Slot
from harness._programs.sites import Site, Survey
from harness._results import TaskResult
from harness._sampling import Program
from harness._tasks.model import TaskSpec

MADE_UP = "?"
_NEAR = 0.1
_MOST_TALLIED = 50
_STRAY_NUMBERS = 4  # that a run may use for something else, such as a parameter
ENOUGH_TO_BE_NEAR = 100  # among fewer draws, much seems to fit


@dataclass(frozen=True, kw_only=True)
class Question:
    """One task of one submission."""

    task: TaskSpec
    contract: Contract
    cases: list[Case]
    program: Program
    survey: Survey
    by_name: ByName
    seed: int
    others: frozenset[str] = frozenset()  # the names that other tasks ask for, squashed
    variables: frozenset[str] = frozenset()  # that bindings give to other tasks
    taken: frozenset[str] = frozenset()  # the keys of sites that another task has found
    # The course chose the cases, so finding their values in the code means something.
    course_values: bool = False
    is_answer: bool = False  # a name or a binding says which function it is

    @cached_property
    def fair(self) -> set[str]:
        return fair_kinds(self.task.fair, self.task, self.cases)

    @property
    def was_told(self) -> bool:
        """Its author wrote it to the task's signature, or the instructor vouches for it."""
        return self.is_answer and not self.by_name.namesake

    @property
    def binding(self) -> Binding:
        return self.contract.binding or Binding()

    def values_of(self, case: Case) -> list[float]:
        """In the task's order. Empty, unless the law has few enough to be counted one by one."""
        law = case.target.law
        if self.task.indexed:
            return list(case.parameters[self.task.indexed])
        if law.atoms is not None and len(law.atoms) <= _MOST_TALLIED:
            return list(law.atoms)
        is_short = law.whole and law.high - law.low < _MOST_TALLIED and case.target.columns == 1
        return list(range(int(law.low), int(law.high) + 1)) if is_short else []


@dataclass(frozen=True, eq=False)
class Call:
    """One way to run a site. With no slots, it is run as its author ran it."""

    site: Site
    slots: tuple[Slot, ...] = ()
    beside: tuple[Site, ...] = ()
    cost: float = 0.0  # how far-fetched it is; the cheapest are tried first
    sure: bool = False  # names or the author's own values placed each of the task's parameters
    caveat: str = ""  # why a pass would still be the instructor's to confirm

    def having(self, role: str) -> list[Slot]:
        return [slot for slot in self.slots if slot.role == role]

    @property
    def made_up(self) -> bool:
        """It is given a 0 or a 1 on the off chance, so a failure says nothing."""
        return any(slot.ours == MADE_UP for slot in self.slots)

    @property
    def parametrised(self) -> bool:
        return bool(self.having("parameter"))


@dataclass(frozen=True, eq=False, kw_only=True)
class Take:
    """Which of a run's values are taken for the draws."""

    keys: tuple[str, ...]
    label: str
    values: Floats  # (m,) or (m, columns)
    rows: int  # in one run
    returned: bool = True  # and not only plotted, or left in a local variable
    first_index: int | None = None  # the values are indices, which count from this
    words: tuple[float, ...] = ()  # the run gave words, and these are their codes, by index
    is_tally: bool = False  # the run gave only how often each index came up
    is_shuffled: bool = False  # by us, since it lists its draws part by part
    has_gaps: bool = False  # NaN stands for a rejected proposal
    # It has these built in, where the task has 0 and 1.
    centre: float = 0.0
    spread: float = 1.0
    caveat: str = ""

    @property
    def first_run(self) -> Floats:
        return self.values[: self.rows]

    @property
    def is_shown(self) -> bool:
        return self.keys[0].startswith("shown:")


@dataclass(frozen=True, eq=False, kw_only=True)
class Way:
    """A call and a take, and how they fared in the screen."""

    call: Call
    take: Take
    fits: frozenset[int]  # the cases whose law the draws may follow
    case: int  # the case that `take.values` comes nearest to
    distance: float  # from that case's law, as the largest gap between the CDFs
    is_moved: bool = False  # it has that law's shape, but is shifted or flipped
    count: int = 0  # what a slot for the count is given
    surplus: int | None = None  # how many more draws than that it gave
    numbers_a_draw: float = 1.0  # that a library gave it
    library: frozenset[str] = frozenset()  # the kinds of those, but for uniforms

    @property
    def own_numbers(self) -> bool:
        """Its randomness comes from a generator of its own."""
        return not self.numbers_a_draw

    @property
    def steps_a_generator(self) -> bool:
        """A library gives it nothing, or only a seed."""
        return self.numbers_a_draw < ONLY_A_SEED

    @property
    def rejects(self) -> bool:
        """Little else takes a fraction of a random number for each draw."""
        used, draws = self.numbers_a_draw, max(self.take.rows, len(self.take.values))
        return used > 2 and abs(used - round(used)) * draws > _STRAY_NUMBERS

    @property
    def site(self) -> Site:
        return self.call.site

    @property
    def is_likely(self) -> bool:
        return bool(self.fits) and screen.is_likely(self.distance, len(self.take.values))

    @property
    def is_near(self) -> bool:
        return self.distance < _NEAR and len(self.take.values) >= ENOUGH_TO_BE_NEAR


@dataclass(frozen=True, eq=False)
class Attempt:
    """A candidate for the answer: a way for each case that it is judged on."""

    ways: Mapping[int, Way]
    values: Mapping[str, Any] = field(default_factory=dict)  # judge it at these, not at the cases

    @property
    def first(self) -> Way:
        return next(iter(self.ways.values()))


@dataclass(eq=False)
class Tried:
    attempt: Attempt
    result: TaskResult
    caveat: str = ""
    slight: bool = False  # it fails, but would pass with a little leeway

    @property
    def way(self) -> Way:
        return self.attempt.first

    @property
    def passed(self) -> bool:
        return self.result.verdict == "pass"

    @property
    def codes(self) -> set[str]:
        return codes_of(self.result)

    @property
    def has_the_law(self) -> bool:
        """The screen lets through much that the verdict then refuses."""
        return bool(self.way.fits) and failed_checks(self.result) <= {METHOD}

    @property
    def borrowed(self) -> bool:
        """Its draws are not made as the task asks, however well they fit."""
        return bool(self.codes & {"library_sampler", "wrong_method"})
