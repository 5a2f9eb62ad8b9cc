"""A verdict passes over the seeds that a script sets. Some of them are its mistake."""

import re
from collections.abc import Sequence

from harness._finding.unseen import UNIFORM_CALL
from harness._programs.sites import Site

SEEDING = r"[\w.]*(?:seed|default_rng|RandomState|Random)\([^()]+\)|random_state\s*="


def repeated_seed(site: Site, lines: Sequence[str]) -> str:
    """A seed from which two of its statements each take their uniforms, and so the same ones."""
    own = {number for first, last in site.lines for number in range(first, last + 1)}
    latest, used = "", set[str]()
    for number, line in enumerate(lines[: site.last_line], 1):
        code = line.partition("#")[0]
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
