"""The numbers that say how much to simulate, and stand-ins for what a person would type."""

import ast
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from harness._programs.python.facts import last_name

Span = tuple[int, int, int]  # a line, and the first and last columns
Typed = float | str

_SHORTENED_SIZE = 2_000
_MOST_SIZES = 4
_LONG = 10_000
_TAKE_SIZES = frozenset({"range", "xrange", "trange", "rand", "randn", "random", "zeros", "empty"})
_ASKS = frozenset({"input", "raw_input", "argv"})
# For a count, another whole number, and a real one: values that suit most laws.
_TYPED_COUNT, _TYPED_WHOLE, _TYPED_REAL = 1000, 3, 0.5


def span_of(node: ast.expr) -> Span:
    return node.lineno, node.col_offset, node.end_col_offset or 0


def counts_in(statements: Iterable[ast.AST]) -> list[ast.expr]:
    """The expressions that end up as the length of a loop or of an array, going by names."""
    nodes = [node for statement in statements for node in ast.walk(statement)]
    functions = {each.name: each for each in nodes if isinstance(each, ast.FunctionDef)}
    given: dict[str, list[ast.expr]] = defaultdict(list)
    for node in nodes:
        for name, value in _given(node, functions):
            given[name].append(value)
    pending = [each for node in nodes for each in _used_as_counts(node)]
    found = []
    while pending:
        found.append(node := pending.pop())
        match node:
            case ast.Name(name) | ast.Attribute(attr=name):
                pending += given.pop(name, ())
            case ast.List(inner) | ast.Tuple(inner) | ast.Call(ast.Name("int" | "round"), inner):
                pending += inner
            case ast.BinOp(left, operator, right) if not isinstance(operator, ast.Pow | ast.Mod):
                pending += [left, right]
            case ast.Subscript(value):
                pending.append(value)
    return found


def _used_as_counts(node: ast.AST) -> list[ast.expr]:
    match node:
        case ast.Call(func, args, keywords):
            name = last_name(func)
            sizes = [each.value for each in keywords if each.arg == "size"]
            return sizes + (args if name in _TAKE_SIZES else args[2:3] if name == "uniform" else [])
        case ast.While(ast.Compare(left, _, others)):
            return [left, *others]
    return []


def _given(node: ast.AST, functions: dict[str, ast.FunctionDef]) -> Iterator[tuple[str, ast.expr]]:
    match node:
        case ast.Assign([ast.Tuple(names)], ast.Tuple(values)):
            yield from zip(map(last_name, names), values, strict=False)
        case ast.Assign(targets, value):
            yield from ((last_name(target), value) for target in targets)
        case ast.For(target, value) | ast.comprehension(target, value):
            if not isinstance(value, ast.Call):
                yield last_name(target), value
        case ast.arguments(args=parameters, defaults=defaults):
            yield from zip((each.arg for each in parameters[::-1]), defaults[::-1], strict=False)
        case ast.Call(func, args, keywords) if last_name(func) in functions:
            own = [each.arg for each in functions[last_name(func)].args.args if each.arg != "self"]
            yield from zip(own, args, strict=False)
            yield from ((each.arg or "", each.value) for each in keywords)


def long_sizes(counts: list[ast.expr], statements: Iterable[ast.AST]) -> dict[Span, int]:
    """Smaller numbers for the large round counts in these statements, in the same order of size.

    A count changes wherever it is written, since the arrays and sums must still agree with it.
    """
    nodes = [node for each in statements for node in ast.walk(each) if isinstance(node, ast.expr)]
    sizes = {_round_number(node) for node in set(nodes) & set(counts)}
    large = sorted((size for size in sizes if size >= _LONG), reverse=True)[:_MOST_SIZES]
    return {
        span_of(node): _SHORTENED_SIZE // 2 ** large.index(size)
        for node in nodes
        if (size := _round_number(node)) in large
    }


def _round_number(node: ast.expr) -> int:
    match node:
        case ast.Constant(int(number) | float(number)) if abs(number) < 1e18 and number % 1000 == 0:
            return int(number)
        case ast.BinOp(ast.Constant(10), ast.Pow(), ast.Constant(int(power))) if 0 < power < 18:
            return int(10**power)
    return 0


def given_answers(
    statements: Iterable[ast.AST], lines: tuple[str, ...], evaluates: bool
) -> dict[Span, Typed]:
    """These lines for the calls of input(), in order. That of Python 2 `evaluates` its line."""
    calls = (node for each in statements for node in ast.walk(each) if isinstance(node, ast.Call))
    asking = sorted((span_of(call), last_name(call.func)) for call in calls if _asks(call))
    answers: dict[Span, Typed] = {}
    for (span, function), line in zip(asking, lines, strict=False):
        answers[span] = line
        with suppress(ValueError, SyntaxError):
            answers[span] = ast.literal_eval(line) if evaluates and function == "input" else line
    return answers


def typed_answers(statements: Iterable[ast.AST], counts: list[ast.expr]) -> dict[Span, Typed]:
    """A number for each int(input()) or float(sys.argv[1]), so that what follows can run."""
    answers: dict[Span, Typed] = {}
    for node in (each for statement in statements for each in ast.walk(statement)):
        match node:
            case ast.Call(ast.Name("int" | "float" | "eval" as kind), [asked]) if _asks(asked):
                other = _TYPED_WHOLE if kind == "int" else _TYPED_REAL
                answers[span_of(node)] = _TYPED_COUNT if node in counts else other
    return answers


def _asks(node: ast.expr) -> bool:
    return last_name(getattr(node, "func", None) or getattr(node, "value", node)) in _ASKS
