"""From a formula's text to a tree. R's and the blackboard's signs are read as Python's."""

import ast
import re
import warnings
from dataclasses import dataclass

from harness._errors import HarnessError

LONGEST = 2_000  # characters
DEEPEST = 100  # operations within one another; a sum of k terms is k deep
_SHOWN = 24

_SIGNS = {
    "^": "**",
    "%%": "%",
    "%/%": "//",
    "&&": " and ",
    "&": " and ",
    "||": " or ",
    "|": " or ",
    "!=": "!=",
    "!": " not ",
    "−": "-",
    "–": "-",
    "·": "*",
    "×": "*",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "²": "**2",
    "³": "**3",
    "π": "pi",
    "∞": "inf",
}
_SIGN = re.compile("|".join([*map(re.escape, sorted(_SIGNS, key=len, reverse=True)), r"\s"]))
# Each is what an author is likely to have meant, by what stands near the fault.
_HINTS = {
    r"\blambda\b": "`lambda` is a Python keyword, so call the parameter `lam`",
    r"\|[^|<>=]+\|": "write |x| as abs(x)",
    r"[\w)]!(?!=)": "write x! as factorial(x)",
    r"[{}\\]": "use round brackets, and no LaTeX",
    r"(?<![\w.])\d+\.?\d*\s*(?![eE][-+]?\d|if\b|else\b|and\b|or\b)[^\W\d_]|\)\s*(?!if\b|else\b|and\b|or\b)\w": (  # noqa: E501
        "write a product with *, as 2*x"
    ),
    r"\bif\b(?!.*\belse\b)": "write `a if test else b`, or ifelse(test, a, b)",
    r"(?<![<>=!])=(?!=)": "give only what stands after the = sign, and compare with ==",
}


@dataclass(frozen=True)
class Source:
    text: str
    tree: ast.expr
    origins: tuple[int, ...]  # for each byte that Python's parser read, its place in `text`

    def of(self, node: ast.expr) -> str:
        assert node.end_col_offset is not None
        return self.text[self.origins[node.col_offset] : self.origins[node.end_col_offset]].strip()

    def fault(self, node: ast.expr | ast.keyword, message: str) -> HarnessError:
        return _fault(self.text, self.origins[node.col_offset], message)


def _fault(text: str, place: int, message: str) -> HarnessError:
    start = max(place - _SHOWN, 0)
    near = " ".join(text[start : place + _SHOWN].split())
    near = "…" * (start > 0) + near + "…" * (place + _SHOWN < len(text))
    return HarnessError(f"at character {place + 1} of {near!r}: {message}")


def parse(text: str) -> Source:
    if len(text) > LONGEST:
        raise HarnessError(f"a formula may have {LONGEST:,} characters, and this has {len(text):,}")
    if not text.strip():
        raise HarnessError("the formula is empty")
    _check_characters(text)
    python, places = _as_python(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(python, mode="eval").body
    except SyntaxError as error:
        place = places[min((error.offset or len(places)) - 1, len(python))]
        hints = [hint for sign, hint in _HINTS.items() if re.search(sign, text)]
        problem = "it stops short" if place >= len(text.rstrip()) else "this cannot be read"
        raise _fault(text, place, "; ".join([problem, *hints[:1]])) from None
    except (RecursionError, MemoryError):
        raise HarnessError(f"a formula may be {DEEPEST} operations deep, at most") from None
    widths = [len(character.encode()) for character in python] + [1]
    origins = tuple(p for p, width in zip(places, widths, strict=True) for _ in range(width))
    source = Source(text, tree, origins)
    _check_depth(source)
    return source


def _check_characters(text: str) -> None:
    opened: list[int] = []
    for place, character in enumerate(text):
        if character in "#'\"" or not (character.isprintable() or character.isspace()):
            raise _fault(text, place, f"{character!r} has no meaning in a formula")
        if character in "([{":
            opened.append(place)
            if len(opened) > DEEPEST:
                raise _fault(text, place, f"brackets may be {DEEPEST} deep, at most")
        elif character in ")]}":
            if not opened:
                raise _fault(text, place, f"this {character!r} closes nothing")
            opened.pop()
    if opened:
        raise _fault(text, opened[-1], f"this {text[opened[-1]]!r} is never closed")


def _as_python(text: str) -> tuple[str, list[int]]:
    """With the place in `text` of each character, and then of the end."""
    pieces, places, done = [], [], 0
    for sign in _SIGN.finditer(text):
        python = _SIGNS.get(sign[0], " ")
        pieces += [text[done : sign.start()], python]
        places += [*range(done, sign.start()), *[sign.start()] * len(python)]
        done = sign.end()
    python = "".join(pieces) + text[done:]
    places += range(done, len(text) + 1)
    indent = len(python) - len(python.lstrip())
    return python[indent:], places[indent:]


def _check_depth(source: Source) -> None:
    level: list[ast.AST] = [source.tree]
    for _ in range(DEEPEST + 2):  # a name has a context below it
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise HarnessError(f"a formula may be {DEEPEST} operations deep, at most")
