"""A target on one line, in an assignment's keys: `density = a - x, support = [0, a], a = 2`."""

import re
from collections.abc import Iterator
from typing import Any

from harness._errors import HarnessError, unknown
from harness._targets.formulas.expression import VARIABLE
from harness._targets.formulas.functions import FUNCTIONS
from harness._targets.formulas.named import NamedLaw
from harness._targets.formulas.written import FORMS, KeyFault, Number, WrittenLaw

_KEY = re.compile(r"\s*([^\W\d]\w*)\s*(?::|=(?!=))(.*)", re.DOTALL)
_EXAMPLE = "'density = x^2, support = [0, 1]'"


def formula_target(text: str) -> Any:
    """A target in a form that `adapt` takes, or None if the text holds no formula."""
    if _KEY.match(text) or re.search(rf"(?<![\w./]){VARIABLE}(?![\w=.])", text):
        law, values = read_inline(text)
        return law(**values)
    if (
        "^" in text
        or {*re.findall(r"(?<=[^\w.])(?:\w+\.)?(\w+)\(", text.strip())} & FUNCTIONS.keys()
    ):
        return NamedLaw(text).law({})
    return None


def read_inline(text: str) -> tuple[WrittenLaw, dict[str, Any]]:
    """The family of laws, and the values of its parameters."""
    keys: dict[str, str] = {}
    for item in filter(str.strip, _split(text)):
        if not (match := _KEY.match(item)):
            raise HarnessError(
                f"say what {item.strip()[:60]!r} is: a density, a cdf or a pmf, as {_EXAMPLE}"
            )
        name = "density" if match[1] == "pdf" else match[1]
        if name in keys:
            raise KeyFault(name, "it is given twice")
        keys[name] = _unquoted(match[2])
    forms = [name for name in FORMS if name in keys]
    if len(forms) != 1:
        problem = (
            f"it has both {' and '.join(forms)}" if forms else unknown("key", [*keys][0], FORMS)
        )
        raise HarnessError(f"{problem}; give one formula, as {_EXAMPLE}")
    formula, ends = keys.pop(forms[0]), keys.pop("support", None)
    if VARIABLE in keys:
        raise KeyFault(VARIABLE, "it is the formula's variable, and takes no value")
    values = {name: Number(name, given, ())() for name, given in keys.items()}
    law = WrittenLaw(forms[0], formula, None if ends is None else _ends(ends), values)
    for name in sorted(values.keys() - law.used):
        raise HarnessError(f"{name} is given a value, and no formula uses it")
    law.check(values)
    return law, values


def _ends(text: str) -> list[float | str]:
    inner = text[1:-1] if text[:1] in "[(" and text[-1:] in "])" else text
    return [*map(_unquoted, _split(inner))]


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _split(text: str) -> Iterator[str]:
    """At the commas, semicolons and line ends that no bracket holds."""
    depth = start = 0
    for place, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character in ",;\n" and depth <= 0:
            yield text[start:place]
            start = place + 1
    yield text[start:]
