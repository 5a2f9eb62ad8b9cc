"""Stop asking for draws once a failure is sure, and there are enough for its diagnosis."""

import numpy as np

from harness._evidence.checks.draws import Draws
from harness._evidence.checks.fit import kolmogorov_smirnov
from harness._evidence.seen import Case
from harness._targets.grid import Precision, grid_for, precision_of

ENOUGH_TO_DIAGNOSE = 6_250
# So far beyond any budget that looking several times costs a right sampler nothing.
_SURE = 1e-30
_GROWTH = 4


class Lookout:
    def __init__(self, case: Case, precision: Precision) -> None:
        self._target, self._precision = case.target, precision
        self._next = ENOUGH_TO_DIAGNOSE

    def is_due(self, done: int, wanted: int) -> bool:
        return self._next <= done <= wanted / 2

    @np.errstate(all="ignore")  # wrong draws may be of any size
    def sees(self, draws: Draws) -> bool:
        self._next *= _GROWTH
        values, target = draws.values, self._target
        if not len(values) or np.isnan(values).mean() > 0.01:
            return True
        precision = precision_of(values, target, self._precision)
        for view in target.views:
            grid = grid_for(view.law, precision)
            if kolmogorov_smirnov(draws.sample(view, grid).below, grid).bound < _SURE:
                return True
        return False
