"""An integral that is to be estimated."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._targets.formulas import laws
from harness._targets.formulas.expression import VARIABLE, Expression, Values
from harness._targets.formulas.written import KeyFault, Support, under


class Integrand:
    def __init__(
        self, text: str, support: Sequence[float | str], names: Collection[str], bounded: bool
    ) -> None:
        """`bounded`: it is to be compared with plain Monte Carlo, which needs finite ends."""
        with under("integrand"):
            self.formula = Expression(text, {VARIABLE, *names})
        self.support, self._bounded = Support(support, names), bounded
        self.used = self.formula.used | self.support.used

    def __call__(self, /, **parameters: Any) -> Callable[[Floats], Floats]:
        with under("integrand"):
            return self.formula.function(parameters)

    def value(self, /, **parameters: Any) -> float:
        with under("integrand"):
            return laws.integral(self.formula, parameters, *self.support(**parameters))

    def check(self, parameters: Values) -> None:
        self.value(**parameters)
        if self._bounded and not np.isfinite(self.support(**parameters)).all():
            raise KeyFault("variance_ratio", "it needs a `support` with two finite ends")

    def words(self) -> str:
        low, high = self.support.low.text, self.support.high.text
        return f"the integral of {self.formula.text} over x from {low} to {high}"
