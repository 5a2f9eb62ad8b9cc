"""Where a file spells out the task's own density or CDF, which tells what its author was after.

Each line's arithmetic is read as a task's formula is, and is never run as code.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from harness._arrays import Floats
from harness._errors import HarnessError
from harness._sampling import NUMBER
from harness._targets.formulas.expression import VARIABLE, Expression
from harness._targets.formulas.functions import CONSTANTS
from harness._targets.formulas.syntax import parse
from harness._targets.law import Law

_SHARES = np.linspace(0.1, 0.9, 9)
_STEP = 1e-5  # of the law's width
_CLOSE = 2e-3  # as 0.3989 is to the constant of the normal
_FEWEST_OPERATIONS = 3  # a shorter formula, as 1 - u, is a multiple of some density by chance
_LONGEST_LINE, _MOST_NAMES = 300, 6
_NAME = r"(?<![\w.])[^\W\d][\w.]*(?![\w.]|\s*\()"
_BETWEEN = r"[(\[{]|[)\]}]|<?<-|[<>=!]=?|[,:;]|\b(?:return|if|else|for|in)\b"
_PREFIX = r"\b(?:np|numpy|math|m|sp|scipy)\.|\bfunction\s*\([^()]*\)"
_SETTING = re.compile(
    rf"([^\W\d][\w.]*)\s*(?:<-|=)\s*(-?{NUMBER})(?:\s*/\s*({NUMBER}))?\s*(?:[;,)#]|$)", re.M
)


def settings_in(text: str) -> dict[str, float]:
    """The last plain number that each name is given."""
    found = _SETTING.findall(text)
    return {name: float(above) / (float(below or 1) or np.nan) for name, above, below in found}


class Curve:
    def __init__(self, law: Law) -> None:
        self._points = x = np.unique(law.quantile(_SHARES))
        step = 0.5 if law.discrete else _STEP * law.scale
        self._cdf = law.below(x)
        self._density = (law.below(x + step) - law.below(x - step)) / (2 * step)
        # A flat density, and any at a few points, is too easily met.
        self._is_telling = len(x) > 3 and np.ptp(self._density) > _CLOSE * self._density.max()

    def is_in(self, line: str, known: Mapping[str, float]) -> bool:
        """`known` has the values of the names that are not the formula's variable."""
        code = re.sub(_PREFIX, "", line.partition("#")[0])
        if not self._is_telling or len(code) > _LONGEST_LINE:
            return False
        return any(self._is(formula, known) for formula in _pieces(code))

    def _is(self, formula: str, known: Mapping[str, float]) -> bool:
        names = {*re.findall(_NAME, formula)} - (CONSTANTS.keys() - known.keys())
        unknown = names - known.keys()
        if len(unknown) > 1 or len(names) > _MOST_NAMES or formula in names:
            return False
        for variable in unknown or names:
            with suppress(HarnessError, ArithmeticError, TypeError, ValueError):
                text, values = _in_terms_of(variable, formula, names, known)
                source = parse(text)
                heights = Expression(source, [VARIABLE, *values]).function(values)(self._points)
                steps = sum(isinstance(n, ast.BinOp | ast.Call) for n in ast.walk(source.tree))
                if self._matches(heights, steps):
                    return True
        return False

    def _matches(self, heights: Floats, operations: int) -> bool:
        factor = heights.max() / self._density.max() if operations >= _FEWEST_OPERATIONS else 1.0
        due = (self._cdf, self._density * factor) if 0 < factor < np.inf else (self._cdf,)
        return any(np.allclose(heights, each, rtol=_CLOSE, atol=_STEP * each.max()) for each in due)


def _pieces(code: str) -> Iterator[str]:
    """What stands between its brackets, commas, tests and assignments, at every depth."""
    starts = [0]
    for mark in re.finditer(_BETWEEN, f"{code};"):
        if mark[0] in "([{":
            starts.append(mark.end())
            continue
        if piece := code[starts[-1] : mark.start()].strip():
            yield piece
        if mark[0] in ")]}" and len(starts) > 1:
            starts.pop()
        else:
            starts[-1] = mark.end()


def _in_terms_of(
    variable: str, formula: str, names: set[str], known: Mapping[str, float]
) -> tuple[str, dict[str, float]]:
    """With names that a formula may have, which `lambda` and `x.max` are not."""
    ours = {name: f"v{index}" for index, name in enumerate(sorted(names - {variable}))}
    renamed = ours | {variable: VARIABLE}
    text = re.sub(_NAME, lambda name: renamed.get(name[0], name[0]), formula)
    return text, {ours[name]: known[name] for name in ours}
