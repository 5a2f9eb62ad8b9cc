"""A law as an instructor writes it: `density`, `cdf`, `pmf` or `law`, with its `support`."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from harness._errors import HarnessError
from harness._targets.adapt import as_target
from harness._targets.formulas import laws
from harness._targets.formulas.expression import VARIABLE, Expression, Values
from harness._targets.formulas.named import NamedLaw
from harness._targets.law import Law
from harness._targets.table import jumps_of

FORMS = ("density", "cdf", "pmf", "law")
# A density that puts this much on a single float is infinite there.
_POLE = 1e-4


class KeyFault(HarnessError):
    """What is wrong with the formula under one key."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key, self.problem = key, problem


@contextmanager
def under(key: str) -> Iterator[None]:
    try:
        yield
    except KeyFault:
        raise
    except ValueError as error:
        problem = str(error).removeprefix("the target cannot be evaluated: ")
        raise KeyFault(key, problem) from None


class Number:
    """A number, or a formula in the parameters."""

    def __init__(self, key: str, given: float | str, names: Collection[str]) -> None:
        self._key = key
        text = given if isinstance(given, str) else repr(given).removesuffix(".0")
        with under(key):
            self._formula = Expression(text, names)
        self.text, self.used = self._formula.text, self._formula.used

    def __call__(self, /, **parameters: Any) -> float:
        with under(self._key):
            return self._formula.number(parameters)

    def check(self, parameters: Values) -> None:
        if not np.isfinite(value := self(**parameters)):
            raise KeyFault(self._key, f"expected a finite number, not {value:g}")


class Support:
    def __init__(self, ends: Sequence[float | str], names: Collection[str]) -> None:
        if len(ends) != 2:
            raise KeyFault("support", f"expected two ends, as [0, inf], not {len(ends)}")
        self.low, self.high = (Number("support", end, names) for end in ends)
        self.used = self.low.used | self.high.used

    def __call__(self, /, **parameters: Any) -> tuple[float, float]:
        low, high = self.low(**parameters), self.high(**parameters)
        if not low < high:
            raise KeyFault("support", f"its lower end, {low:g}, is not below its upper, {high:g}")
        return low, high

    def words(self, whole: bool = False) -> str:
        low, high = self.low.text, self.high.text
        above, below = low.lower() != "-inf", high.lower() != "inf"
        if above and below:
            where = f"{low} ≤ x ≤ {high}"
        else:
            where = f"x ≥ {low}" if above else f"x ≤ {high}" if below else "x"
        return f"for {'whole ' * whole or 'all ' * (where == 'x')}{where}"


class WrittenLaw:
    """Called with the parameters, it gives a target. Every error is a KeyFault."""

    def __init__(
        self,
        form: str,
        text: str,
        support: Sequence[float | str] | None = None,
        names: Collection[str] = (),
        key: str = "",
    ) -> None:
        """`key` is what errors call it, if not its form."""
        self.form, self.key = form, key or form
        if form == "law" and support is not None:
            raise KeyFault("support", "a `law` has its own; to cut one short, give its `density`")
        default = (0 if form == "pmf" else -np.inf, np.inf)
        with under(self.key):
            self.formula = (
                NamedLaw(text, names) if form == "law" else Expression(text, {VARIABLE, *names})
            )
        self.support = Support(default if support is None else support, names)
        self.used = self.formula.used | self.support.used

    def __call__(self, /, **parameters: Any) -> Any:
        if isinstance(self.formula, NamedLaw):
            with under(self.key):
                return self.formula.law(parameters)
        return self.with_area(parameters)[0]

    def with_area(self, parameters: Values) -> tuple[Law, float]:
        """The law, and what its `density` comes to in all."""
        with under(self.key):
            if isinstance(self.formula, NamedLaw):
                target = as_target(self.formula.law(parameters), tabulate=False)
                if target.columns > 1:
                    raise HarnessError("this needs a law on the line")
                return target.law, 1.0
            arguments = self.formula, parameters, *self.support(**parameters)
            if self.form == "cdf":
                return laws.of_cdf(*arguments), 1.0
            return (laws.of_pmf if self.form == "pmf" else laws.of_density)(*arguments)

    def check(self, parameters: Values) -> None:
        """Tabulate it, which shows the faults that lie between the points tried so far."""
        with under(self.key):
            for view in as_target(self(**parameters)).views:
                atoms, masses = jumps_of(view.law.table)
                inner = ~np.isclose(atoms, view.law.low) & ~np.isclose(atoms, view.law.high)
                if self.form == "density" and (poles := atoms[inner & (masses > _POLE)]).size:
                    raise HarnessError(f"it cannot be integrated near x = {poles[0]:g}")

    def words(self) -> str:
        text, where = self.formula.text, self.support.words(self.form == "pmf")
        return {
            "density": f"density ∝ {text} {where}",
            "cdf": f"F(x) = {text} {where}",
            "pmf": f"P(X = x) ∝ {text} {where}",
            "law": f"the values and probabilities {text}"
            if "{" in text
            else f"scipy.stats' {text}",
        }[self.form]
