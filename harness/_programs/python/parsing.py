"""Source to statements, keeping all that can be read of a file that does not compile.

What cannot be read becomes a call of `BROKEN`, which raises the syntax error if it is ever needed.
"""

import ast
import re
import warnings
from collections.abc import Iterator
from itertools import pairwise

from harness._sampling import SourceFile

BROKEN = "__syntax_error__"

_CONTINUES = re.compile(r"(else|elif|except|finally)\b|[\s#)\]}]|$")
_UNFINISHED = re.compile("never closed|unterminated triple|unexpected EOF")
_DEFINES = re.compile(r"^(?:(def) +(\w+)|class +(\w+)|(\w+) *=(?!=))", re.M)
_ENCLOSES = re.compile(r"(class \w.*|if +__name__ *== *['\"]__main__['\"] *):\s*(#.*)?$")
# Each keeps the line count. `print x` becomes the harmless tuple `print, x`.
_FROM_PYTHON_2 = [
    (re.compile(r"(^[ \t]*|[:;] *)print(?: +(?=[^\s=,.>#])(?!\()|(?=['\"]))", re.M), r"\1print, "),
    (re.compile(r"^([ \t]*except +[\w.]+) *, *(\w+) *:", re.M), r"\1 as \2:"),
    (re.compile(r"^([ \t]*raise +\w+) *, *(.+)$", re.M), r"\1(\2)"),
    (re.compile(r"\b(\d+)L\b"), r"\1"),
    (re.compile("<>"), "!="),
    (re.compile("[\N{NO-BREAK SPACE}\N{IDEOGRAPHIC SPACE}]"), " "),
    (re.compile("[\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\0]"), ""),
]
_TAB_WIDTHS = (8, 4)  # Python 2's, then most editors'
_EFFORT = 30  # how many times over a broken text may be parsed, so that none takes long
_DEEPEST_BLOCK = 3


def lines_of(text: str) -> list[str]:
    """As Python counts them, which str.splitlines does not."""
    return re.split(r"\r\n|\r|\n", text)


def parse(source: SourceFile) -> list[ast.stmt]:
    """The top-level statements, with the line numbers of `source.text`. Never raises."""
    lines = lines_of(source.text)
    starts = sorted({0, *(start - 1 for start in source.cells if 0 < start <= len(lines))})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return [
            _with_static_methods(statement)
            for start, end in pairwise([*starts, len(lines)])
            for statement in _parse_block(lines[start:end], start, 0)
        ]


def _with_static_methods(statement: ast.stmt) -> ast.stmt:
    """A method that computes with its first parameter has no `self`, and is called on its class."""
    for method in statement.body if isinstance(statement, ast.ClassDef) else ():
        if isinstance(method, ast.FunctionDef) and method.args.args and not method.decorator_list:
            first, nodes = method.args.args[0].arg, list(ast.walk(method))
            operands = (x for n in nodes if isinstance(n, ast.BinOp) for x in (n.left, n.right))
            is_a_number = any(getattr(each, "id", "") == first for each in operands)
            if is_a_number and first not in ("self", "cls") and not method.name.startswith("__"):
                mark = ast.copy_location(ast.Name("staticmethod", ast.Load()), method)
                method.decorator_list.append(mark)
    return statement


def is_broken(node: ast.stmt) -> bool:
    last = node.body[-1] if isinstance(node, ast.FunctionDef) else node
    call = getattr(last, "value", None)
    return isinstance(call, ast.Call) and getattr(call.func, "id", "") == BROKEN


def is_python_2_print(node: ast.AST) -> bool:
    match node:
        case ast.Expr(ast.Tuple([ast.Name("print") | ast.BinOp(ast.Name("print")), *_])):
            return True
    return False


def _attempt(text: str) -> list[ast.stmt] | SyntaxError:
    try:
        return ast.parse(text).body
    except SyntaxError as error:
        return error
    except (ValueError, RecursionError, MemoryError):
        return SyntaxError("Python cannot read this statement")


def _parse_text(text: str, offset: int) -> list[ast.stmt] | SyntaxError:
    outcome = _attempt(text)
    if isinstance(outcome, SyntaxError):
        mended = text
        for pattern, replacement in _FROM_PYTHON_2:
            mended = pattern.sub(replacement, mended)
        for variant in dict.fromkeys(mended.expandtabs(width) for width in _TAB_WIDTHS):
            if variant != text and isinstance(outcome, SyntaxError):
                outcome = _attempt(variant)
    if isinstance(outcome, list) and offset:
        for statement in outcome:
            ast.increment_lineno(statement, offset)
    return outcome


def _parse_block(lines: list[str], offset: int, depth: int) -> list[ast.stmt]:
    lines = _dedented(lines)
    whole = _parse_text("\n".join(lines), offset)
    if isinstance(whole, list):
        return whole
    bounds = [*_statement_starts(lines), len(lines)]
    effort = _EFFORT * sum(map(len, lines))
    statements: list[ast.stmt] = []
    first = 0
    while first < len(bounds) - 1:
        start, last = bounds[first], first + 1
        own = lines[start : bounds[last]]
        outcome = error = _parse_text("\n".join(own), offset + start)
        # A string or a bracket may run on through lines that only look like new statements.
        while _is_unfinished(outcome) and last < len(bounds) - 1 and effort > 0:
            last += 1
            text = "\n".join(lines[start : bounds[last]])
            effort -= len(text)
            outcome = _parse_text(text, offset + start)
        if isinstance(outcome, list):
            statements += outcome
            first = last
        elif isinstance(error, SyntaxError):
            statements += _salvage(own, offset + start, error, depth)
            first += 1
    return statements


def _is_unfinished(outcome: list[ast.stmt] | SyntaxError) -> bool:
    return isinstance(outcome, SyntaxError) and bool(_UNFINISHED.search(str(outcome.msg)))


def _dedented(lines: list[str]) -> list[str]:
    """By the first line's indent, as a notebook does for a cell."""
    first = next((line for line in lines if line.strip()[:1] not in ("", "#")), "")
    indent = first[: len(first) - len(first.lstrip())]
    return [line.removeprefix(indent) for line in lines] if indent else lines


def _statement_starts(lines: list[str]) -> Iterator[int]:
    decorated = False
    for index, line in enumerate(lines):
        if not _CONTINUES.match(line):
            if not decorated:
                yield index
            decorated = line.startswith("@")


def _salvage(lines: list[str], offset: int, error: SyntaxError, depth: int) -> list[ast.stmt]:
    """What can be kept of one statement that does not parse."""
    text = "\n".join(lines)
    if _ENCLOSES.match(lines[0]) and depth < _DEEPEST_BLOCK:
        header = _parse_text(f"{lines[0]}\n pass", offset)
        if isinstance(header, list) and isinstance(header[0], ast.ClassDef | ast.If):
            header[0].body = _parse_block(lines[1:], offset + 1, depth + 1) or header[0].body
            return header
    defined = _DEFINES.search(text) if text.startswith("@") else _DEFINES.match(text)
    if not defined:
        return []
    if defined[1] and isinstance(empty := _parse_text(f"{text}\n pass", offset), list):
        return empty  # a def with nothing but comments under it
    sound = lines[: (error.lineno or 1) - 1]
    whole = not defined[1] or (sound and _ends_a_function(sound, lines[len(sound) :]))
    if isinstance(error, IndentationError) and whole:
        # The fault is a stray indent on a line that follows it.
        alone = _parse_text("\n".join(sound), offset)
        if isinstance(alone, list) and alone:
            return alone
    return _placeholder(defined, offset, len(lines), error)


def _ends_a_function(sound: list[str], rest: list[str]) -> bool:
    last = next((line.split() for line in reversed(sound) if line.strip()), [""])
    return last[0] == "return" and not any("return" in line for line in rest)


def _placeholder(
    defined: re.Match[str], offset: int, length: int, error: SyntaxError
) -> list[ast.stmt]:
    call = f"{BROKEN}({type(error).__name__!r}, {str(error.msg)!r})"
    name = defined[2] or defined[3] or defined[4]
    code = f"def {name}(*args): {call}" if defined[1] else f"{name} = {call}"
    statements = _attempt(code)
    if isinstance(statements, SyntaxError):
        return []
    for node in ast.walk(statements[0]):
        if isinstance(node, ast.stmt | ast.expr | ast.arg):
            node.lineno = node.end_lineno = offset + min(error.lineno or 1, length)
    statements[0].lineno, statements[0].end_lineno = offset + 1, offset + length
    return statements
