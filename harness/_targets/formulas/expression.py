"""A formula as a function of its names, built from a fixed list of operations on floats."""

import ast
import inspect
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._errors import HarnessError, unknown
from harness._targets.formulas.functions import CONSTANTS, FUNCTIONS, PIECES
from harness._targets.formulas.syntax import Source, parse

Values = Mapping[str, Any]
Term = Callable[[Values], Any]

VARIABLE = "x"
_MODULES = ("np", "numpy", "math", "special", "scipy.special")
_LARGEST = float(np.finfo(float).max)


def _times(first: Any, second: Any) -> Any:
    """Zero wins, so that (x > 0) * log(x) is defined everywhere, as on the blackboard."""
    product = first * second
    if np.isnan(product).any():
        return np.where((first == 0) | (second == 0), 0.0, product)
    return product


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: _times,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Mod: np.mod,
    ast.FloorDiv: np.floor_divide,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}


def _applied(function: Callable[..., Any], *terms: Term, **named: Term) -> Term:
    def term(values: Values) -> Any:
        keywords = {name: one(values) for name, one in named.items()}
        return np.asarray(function(*(one(values) for one in terms), **keywords), dtype=float)

    return term


def _all(*tests: Any) -> Any:
    return reduce(np.logical_and, tests)


class Expression:
    """Raises HarnessError, naming the place, for anything but arithmetic on `names`."""

    def __init__(
        self, text: str | Source, names: Collection[str] = (), node: ast.expr | None = None
    ) -> None:
        """`node` picks a part of a source that has been parsed."""
        self._source = source = parse(text) if isinstance(text, str) else text
        self._names = names
        self.text = " ".join(
            source.of(node or source.tree).split() if node else source.text.split()
        )
        self.used: set[str] = set()
        # Each changes its value just where the formula jumps, or has a corner.
        self.pieces: list[Term] = []
        # The numbers that it is made of, near which a narrow peak is likely to lie.
        self._constants: list[Term] = []
        self._term = self._built(node or source.tree)

    @np.errstate(all="ignore")
    def number(self, parameters: Values) -> float:
        value = float(self._term(self.values(parameters)))
        if np.isnan(value):
            raise HarnessError(f"{self.text!r} is not a number")
        return value

    def function(self, parameters: Values, term: Term | None = None) -> Callable[[Any], Floats]:
        """As a function of x; or else one of its `pieces`."""
        values, evaluate = self.values(parameters), term or self._term

        @np.errstate(all="ignore")
        def of_x(x: Any) -> Floats:
            x = np.asarray(x, dtype=float)
            return np.array(np.broadcast_to(evaluate({**values, VARIABLE: x}), x.shape), float)

        return of_x

    @np.errstate(all="ignore")
    def landmarks(self, parameters: Values) -> Floats:
        values = self.values(parameters)
        found = np.array([term(values) for term in self._constants], dtype=float)
        return np.unique(found[np.isfinite(found)])

    def values(self, parameters: Values) -> dict[str, Any]:
        names = sorted(self.used - {VARIABLE} | self.used & parameters.keys())
        for name in names:
            if np.ndim(parameters[name]):
                raise HarnessError(f"{name} is a list, and a formula needs one number")
        return {name: np.float64(parameters[name]) for name in names}

    def _built(self, node: ast.expr) -> Term:
        term = self._term_of(node)
        if not any(getattr(part, "id", "") == VARIABLE for part in ast.walk(node)):
            self._constants.append(term)
        return term

    def _term_of(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(value=int() | float() as value):
                if not abs(value) <= _LARGEST:
                    raise self._source.fault(node, "this number is too large; the limit is 1e308")
                return lambda values: np.float64(value)
            case ast.Name(id=name) if name in self._names:
                self.used.add(name)
                return lambda values: values[name]
            case ast.Name() | ast.Attribute():
                constant = np.float64(self._known(node, CONSTANTS, "name"))
                return lambda values: constant
            case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
                return _applied(_OPERATORS[type(op)], self._built(node.operand))
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                sides = self._built(node.left), self._built(node.right)
                if isinstance(op, ast.Mod | ast.FloorDiv):
                    self.pieces.append(_applied(np.floor_divide, *sides))
                return _applied(_OPERATORS[type(op)], *sides)
            case ast.BoolOp(op=op):
                join = _OPERATORS[type(op)]
                return _applied(lambda *tests: reduce(join, tests), *map(self._built, node.values))
            case ast.Compare(ops=ops) if all(type(op) in _OPERATORS for op in ops):
                return self._comparison(node)
            case ast.IfExp(test=test, body=yes, orelse=no):
                return _applied(FUNCTIONS["ifelse"], *map(self._built, (test, yes, no)))
            case ast.Call():
                return self._call(node)
            case ast.Tuple():
                raise self._source.fault(node, "a comma stands here; write decimals with a point")
        raise self._source.fault(node, f"{self._source.of(node)[:40]!r} is not arithmetic")

    def _comparison(self, node: ast.Compare) -> Term:
        sides = [*map(self._built, [node.left, *node.comparators])]
        tests = [_OPERATORS[type(op)] for op in node.ops]
        for left, right in zip(sides, sides[1:], strict=False):
            self.pieces.append(_applied(np.less, left, right))

        def holds(*values: Any) -> Any:
            return _all(*map(lambda test, a, b: test(a, b), tests, values, values[1:]))

        return _applied(holds, *sides)

    def _call(self, node: ast.Call) -> Term:
        name = _plain_name(node.func)
        if not name or (name not in FUNCTIONS and name in {*self._names, *CONSTANTS}):
            raise self._source.fault(node, "write a product with *, as a*(1 - x)")
        function = self._known(node.func, FUNCTIONS, "function")
        terms = [*map(self._built, node.args)]
        named = {keyword.arg or "**": self._built(keyword.value) for keyword in node.keywords}
        if takes := _misfit(function, len(terms), named):
            raise self._source.fault(node, f"{name} takes {takes}")
        if name in PIECES:
            self.pieces.append(_applied(PIECES[name], *terms, **named))
        return _applied(function, *terms, **named)

    def _known(self, node: ast.expr, table: Mapping[str, Any], kind: str) -> Any:
        name = _plain_name(node)
        if name in table:
            return table[name]
        if table is CONSTANTS and name in FUNCTIONS:
            message = f"{name} is a function, and no case gives it a value"
        elif table is CONSTANTS and name == VARIABLE:
            message = "x has no meaning here"
        else:
            known = [*table, *(self._names if table is CONSTANTS else ())]
            message = unknown(kind, name or self._source.of(node)[:40], set(known) - {"Inf"})
        raise self._source.fault(node, message)


def _plain_name(node: ast.expr) -> str:
    """`np.exp` is `exp`. Empty for what is no name."""
    if isinstance(node, ast.Attribute):
        return node.attr if ast.unparse(node.value) in _MODULES else ast.unparse(node)
    return node.id if isinstance(node, ast.Name) else ""


def _misfit(function: Callable[..., Any], count: int, named: Collection[str]) -> str:
    """What it takes, if not these arguments."""
    if isinstance(function, np.ufunc):
        fits = count == function.nin and not named
        return "" if fits else "one argument" if function.nin == 1 else "two arguments"
    signature = inspect.signature(function)
    try:
        signature.bind(*[0] * count, **dict.fromkeys(named))
    except TypeError:
        return f"({', '.join(signature.parameters)})"
    return ""
