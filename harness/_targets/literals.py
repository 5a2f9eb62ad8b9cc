"""Read a target or a value from the command line. The text is parsed, and never evaluated."""

import ast
import math
import operator
import warnings
from collections.abc import Callable
from typing import Any

from harness._errors import HarnessError, unknown

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_CONSTANTS = {"inf": math.inf, "pi": math.pi, "e": math.e}
_ARRAYS = ("eye", "ones", "zeros", "diag")
_LARGEST_ARRAY = 1000
_PREFIXES = ("scipy.stats.", "stats.")
_LONGEST = 100_000
_MOST_BITS = 1100  # any larger whole number overflows a float
_EXAMPLE = "a scipy.stats name with numbers for arguments, as 'expon(scale=0.5)'"


def _parsed(text: str) -> ast.expr:
    try:
        if len(text) > _LONGEST:
            raise ValueError("too long")
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError) as error:
        raise ValueError("not an expression") from error


def _number(node: ast.expr) -> Any:
    value = _value(node)
    if not isinstance(value, int | float) or (
        isinstance(value, int) and value.bit_length() > _MOST_BITS
    ):
        raise ValueError(f"{ast.unparse(node)} is not a number that arithmetic can be done on")
    return value


def _key(node: ast.expr) -> Any:
    return tuple(map(_key, node.elts)) if isinstance(node, ast.Tuple | ast.List) else _value(node)


def _array(name: str, argument: Any) -> Any:
    import numpy as np

    size = np.size(argument) if name == "diag" else np.prod(argument, dtype=float)
    if not 0 < size <= _LARGEST_ARRAY:
        raise ValueError(f"{name} takes a size from 1 to {_LARGEST_ARRAY:,}")
    return getattr(np, name)(argument).tolist()


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=value):
            return value
        case ast.Name(id=name) | ast.Attribute(ast.Name(id="np" | "numpy" | "math"), name) if (
            name in _CONSTANTS
        ):
            return _CONSTANTS[name]
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_value(item) for item in items]
        case ast.Dict(keys=keys, values=values) if None not in keys:
            pairs = zip(keys, values, strict=True)
            return {_key(key): _number(value) for key, value in pairs if key}
        case ast.Call(
            ast.Name(id=name) | ast.Attribute(ast.Name(id="np" | "numpy"), name), [argument], []
        ) if name in _ARRAYS:
            return _array(name, _value(argument))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _ARITHMETIC:
            return _ARITHMETIC[type(op)](_number(operand))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
            first, second = _number(left), _number(right)
            if isinstance(op, ast.Pow) and abs(second) > _MOST_BITS:
                first = float(first)
            return _ARITHMETIC[type(op)](first, second)
    raise ValueError(f"{ast.unparse(node)} is not a literal")


def literal(text: str) -> Any:
    """A number, a list, or arithmetic on numbers. Raises ValueError for anything else."""
    try:
        return _value(_parsed(text))
    except (ArithmeticError, RecursionError, TypeError) as error:
        raise ValueError(f"{text} cannot be worked out: {error}") from None


def named_law(text: str) -> Any:
    """The scipy.stats law that `text` names, or the table of probabilities that it spells out."""
    from scipy import stats

    from harness._targets.covariances import lkj
    from harness._targets.permutations import permutation
    from harness._targets.scipy_laws import MULTIVARIATE_NAMES, is_classic, is_newer

    try:
        node = _parsed(text)
        if isinstance(node, ast.Dict):
            return _value(node)
        call = node if isinstance(node, ast.Call) else ast.Call(node, [], [])
        name = ast.unparse(call.func)
        args = [_value(arg) for arg in call.args]
        keywords = {keyword.arg or "**": _value(keyword.value) for keyword in call.keywords}
    except (ValueError, ArithmeticError, RecursionError, TypeError) as error:
        raise HarnessError(f"cannot read the target {text!r}: {error}; give {_EXAMPLE}") from None
    for prefix in _PREFIXES:
        name = name.removeprefix(prefix)
    laws: dict[str, Any] = {
        known: member
        for known, member in vars(stats).items()
        if is_classic(member)
        or known in MULTIVARIATE_NAMES
        or (isinstance(member, type) and is_newer(member))
    } | {"permutation": permutation, "lkj": lkj}
    if name not in laws:
        usual = {"normal": "norm", "gaussian": "norm", "exponential": "expon", "exp": "expon"}
        raise HarnessError(unknown("distribution", name, [usual[name]] if name in usual else laws))
    if name == "multivariate_normal":
        keywords.setdefault("allow_singular", True)
    try:
        return laws[name](*args, **keywords)
    except Exception as error:  # scipy raises many kinds for arguments that it cannot use
        takes = ""
        if is_classic(laws[name]):
            scale = "scale" if isinstance(laws[name], stats.rv_continuous) else ""
            takes = f"; it takes {', '.join(filter(None, [laws[name].shapes, 'loc', scale]))}"
        cause = str(error).replace("_parse_args()", name)
        raise HarnessError(f"cannot make the target {text!r}: {cause}{takes}") from None
