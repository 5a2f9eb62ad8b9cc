"""A scipy.stats law whose arguments are formulas, as `laplace(loc=mu, scale=1/lam)`."""

import ast
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from harness._errors import HarnessError
from harness._targets.formulas.expression import Expression, Values
from harness._targets.formulas.syntax import parse
from harness._targets.literals import named_law

_EXAMPLE = "a scipy.stats law with its arguments, as 'expon(scale=1/rate)'"


class NamedLaw:
    def __init__(self, text: str, names: Collection[str] = ()) -> None:
        self.text = " ".join(text.split())
        self.used: set[str] = set()
        self._source, self._names = parse(text), names
        tree = self._source.tree
        if isinstance(tree, ast.Dict):
            self.name, self._spelt = "", self._argument(tree)
            return
        call = tree if isinstance(tree, ast.Call) else ast.Call(tree, [], [])
        if not isinstance(call.func, ast.Name | ast.Attribute):
            raise HarnessError(f"expected {_EXAMPLE}; a formula in x is a density, a cdf or a pmf")
        whole_name = ast.unparse(call.func)
        self.name = whole_name.rpartition(".")[2]
        arguments = [("", self._argument(node)) for node in call.args]
        arguments += [(f"{one.arg}=", self._argument(one.value)) for one in call.keywords]
        self._spelt = lambda values: (
            f"{whole_name}({', '.join(key + spelt(values) for key, spelt in arguments)})"
        )

    def law(self, parameters: Values) -> Any:
        """In a form that `adapt.as_target` takes."""
        return named_law(self._spelt(parameters))

    def _argument(self, node: ast.expr) -> Callable[[Values], str]:
        """How to spell it in numbers alone."""
        match node:
            case ast.List(elts=items) | ast.Tuple(elts=items):
                parts = [*map(self._argument, items)]
                return lambda values: f"[{', '.join(part(values) for part in parts)}]"
            case ast.Dict(keys=keys, values=shares) if None not in keys:
                pairs = [
                    (self._argument(key), self._argument(share))
                    for key, share in zip(keys, shares, strict=True)
                    if key
                ]
                return lambda values: (
                    f"{{{', '.join(f'{key(values)}: {share(values)}' for key, share in pairs)}}}"
                )
            case ast.Name(id=name) if name in self._names:
                self.used.add(name)
                return lambda values: _spelt(values[name])
            case ast.Constant(value=int() as whole) if abs(whole) < 2**64:
                return lambda values: repr(whole)
        formula = Expression(self._source, self._names, node)
        self.used |= formula.used
        return lambda values: _spelt(formula.number(values))


def _spelt(value: Any) -> str:
    if np.ndim(value):
        return f"[{', '.join(map(_spelt, value))}]"
    whole = isinstance(value, int) or (abs(value) < 2**53 and value == int(value))
    return repr(int(value) if whole else float(value))
