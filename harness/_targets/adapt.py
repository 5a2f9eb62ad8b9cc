"""Make a Target of whatever a user gives as one."""

from typing import Any

from harness._targets.law import Law
from harness._targets.target import Target, univariate


def as_target(given: Any) -> Target:
    if isinstance(given, Target):
        return given
    assert isinstance(given, Law)
    return univariate(given)
