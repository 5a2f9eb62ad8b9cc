"""Code that has random numbers and gave us nothing to look at, and so may hide an answer."""

import re
from collections import defaultdict
from collections.abc import Mapping

from harness._programs.binding.aliases import UNIFORMS, is_named
from harness._programs.sites import WORDS, Setback, Site, Survey

UNIFORM_CALL = r"\b(runif|uniform|rand|random|random_sample|uniform\.rvs)\("
_GIVEN_UNIFORMS = r"([\w.]+)\s*(<-|=)[^=]*?(read|load|(^|[\s(\[])0?\.\d+\s*,)"
MODULUS = r"\b(2147483\d{3}|429496729[56]|2\s*(\*\*|\^)\s*(3[12]|48|64))\b"
_NOT_INSTALLED = r"(?:No module named|no package called) ['‘]([\w.]+)"
_UNKNOWN_NAME = "NameError|could not find function"


def setbacks(survey: Survey, lines_of: Mapping[str, list[str]]) -> list[Setback]:
    found = [s for s in survey.setbacks if s.draws and "NotImplementedError" not in s.reason]
    spans: dict[str, set[tuple[int, int]]] = defaultdict(set)
    sites = [site for site in survey.sites if not _holds_words(site)]
    for site in sites:
        spans[site.file].update((*site.lines, (site.line, site.last_line)))
    # A site knows the lines of its own file only, and may draw through a module beside it.
    texts = "\n".join(site.code.text for site in sites)
    for file, lines in lines_of.items():
        for number, line in enumerate(lines, 1):
            code = line.partition("#")[0].strip()
            why = _why_unseen(code)
            if why and code not in texts and not any(a <= number <= b for a, b in spans[file]):
                found.append(Setback(file, number, why, True))
    return found


def what_is_not_installed(survey: Survey, reason: str) -> str:
    """A sentence to follow the reason for a hold, if a library that is missing may be its cause."""
    matches = (re.search(_NOT_INSTALLED, each.reason) for each in survey.setbacks)
    names = ", ".join(dict.fromkeys(f"`{each[1]}`" for each in matches if each))
    drawing = (each.reason for each in survey.setbacks if each.draws)
    may_matter = re.search(f"{_UNKNOWN_NAME}|{_NOT_INSTALLED}", "\n".join([reason, *drawing]))
    is_told = re.search(_NOT_INSTALLED, reason)
    return f" Not installed: {names}." if names and may_matter and not is_told else ""


def _holds_words(site: Site) -> bool:
    """We may well be unable to read them."""
    return bool(site.outputs) and all(each.key.endswith(WORDS) for each in site.outputs)


def _why_unseen(code: str) -> str:
    """If this line has uniforms, or a modulus to make them with, and no site holds it."""
    if re.search(UNIFORM_CALL, code):
        return "its draws are not kept as numbers"
    if re.search(MODULUS, code):
        return "it may be a generator of a kind that we cannot follow"
    given = re.match(_GIVEN_UNIFORMS, code)
    return "its uniforms are given, and not drawn" if given and is_named(given[1], UNIFORMS) else ""
