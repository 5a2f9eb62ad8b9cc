"""A verdict passes over the seeds that a script sets. Some of them are its mistake."""

import re

from harness._finding.signs import Signs, is_function
from harness._finding.unseen import UNIFORM_CALL
from harness._programs.sites import Site

SEEDING = r"[\w.]*(?:seed|default_rng|RandomState|Random)\([^()]+\)|random_state\s*="


def repeated_seed(site: Site, signs: Signs) -> str:
    """A seed from which two of its statements each take their uniforms, and so the same ones."""
    own = {number for first, last in site.lines for number in range(first, last + 1)}
    functions = [each for each in signs.sites if is_function(each) and each.file == site.file]
    inside = {n: each.line for each in functions for n in range(each.line, each.last_line + 1)}
    latest, used = "", set[str]()
    for number, line in enumerate(signs.lines_of(site.file)[: site.last_line], 1):
        code = line.partition("#")[0]
        if inside.get(number) != inside.get(number - 1):
            latest = ""  # a function draws when it is called, and not where it stands
        for found in re.finditer(f"({SEEDING})|{UNIFORM_CALL}", code):
            if found[1]:
                latest = found[1] if re.search(r"\(\s*\w+\s*\)$", found[1]) else ""
                continue
            if latest and number in own:
                if latest in used:
                    return latest
                used.add(latest)
            latest = ""
    return ""
