"""Decide whether a random sampler is right.

The names in `__all__` are the whole public interface. Every module with a leading underscore is
private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "Chain",
    "Density",
    "Estimator",
    "HarnessError",
    "Task",
    "Weighted",
    "assert_samples",
    "check",
    "grade",
]

if TYPE_CHECKING:
    from harness._course.api import grade
    from harness._errors import HarnessError
    from harness._targets.density import Density
    from harness._tasks.model import Task
    from harness._validating.api import assert_samples, check
    from harness._validating.chains import Chain
    from harness._validating.estimators import Estimator
    from harness._validating.weighted import Weighted

# Imported on first use, so that `harness --help` and pytest's start-up never load scipy.
_HOMES = {
    "Chain": "harness._validating.chains",
    "Density": "harness._targets.density",
    "Estimator": "harness._validating.estimators",
    "HarnessError": "harness._errors",
    "Task": "harness._tasks.model",
    "Weighted": "harness._validating.weighted",
    "assert_samples": "harness._validating.api",
    "check": "harness._validating.api",
    "grade": "harness._course.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
