"""What a diagnosis of paths works from, and how it tests a prediction against them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harness._evidence.checks.contingency import independence, pair_table
from harness._evidence.checks.paths import PathDraws, transitions
from harness._evidence.seen import Case, Cells, Seen, enough
from harness._targets.closed_forms import STANDARD_UNIFORM
from harness._targets.processes.base import Paths, Process, level
from harness._targets.processes.markov import MarkovChain


@dataclass(frozen=True, eq=False, kw_only=True)
class ProcessCase(Case):
    process: Process


@dataclass(eq=False)
class SeenPaths(Seen):
    main: bool = True  # as opposed to the calls with a very small or a very large n

    @property
    def batch(self) -> PathDraws:
        assert isinstance(self.draws, PathDraws)
        return self.draws

    @property
    def paths(self) -> Paths:
        return self.batch.paths

    @property
    def process(self) -> Process:
        assert isinstance(self.case, ProcessCase)
        return self.case.process


@dataclass(frozen=True)
class Slip:
    code: str
    advice: str  # holds nothing of any case, so that it may be shown for a hidden one
    # The p-value of the paths, if this slip was made in drawing that process.
    fit: Callable[..., float]
    one_case_tells: bool = False  # in other cases, what it gives depends on the code's details


@np.errstate(all="ignore")
def fit(process: Process, paths: Paths) -> float:
    """A rough p-value, to choose between accounts by. No verdict rests on it."""
    if process.fault(paths):
        return 0.0
    reading = process.read(paths, np.random.default_rng(0))
    samples = [(view.project(reading.rows), view.law) for view in process.summary.views]
    samples.append((reading.steps.values, STANDARD_UNIFORM))
    found = [Cells(np.sort(values)).against(law).p for values, law in samples if enough(values)]
    codes = level(reading.steps.values)
    for table in pair_table(reading.past, codes), pair_table(codes[:-1], codes[1:]):
        found.append(1.0 if (p := independence(table, "", "").p) is None else p)
    if isinstance(process, MarkovChain):
        found.append(transitions(process.transitions(paths), process, 1e-5).p or 0.0)
    return min(min(found) * len(found), 1.0)
