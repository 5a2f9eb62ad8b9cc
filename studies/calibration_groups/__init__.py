"""Right samplers for studies/calibration.py. Each module here is a group, and defines SUBJECTS."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from numpy.random import Generator

from harness._arrays import Array
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check
from harness._targets.target import Target

Looks = Iterable[tuple[list[Check], Draws]]


@dataclass(frozen=True)
class Subject:
    """Either a `target` and its right sampler `draw`, or `looks`, or both."""

    kind: str  # figures are also given for each kind of law
    target: Callable[[], Target] | None = None
    draw: Callable[[Generator, int], Array] | None = None
    weight: int = 4  # its share of the runs; many columns cost more, and bring more p-values
    # For checks that no target brings: given a size, each list of them with fresh draws for it.
    looks: Callable[[Generator, int], Looks] | None = None
    sizes: tuple[int, ...] = ()  # in place of the study's own sizes, small and large


GROUPS = tuple(module.name for module in iter_modules(__path__))


@cache
def subjects(group: str) -> dict[str, Subject]:
    return dict(import_module(f"{__name__}.{group}").SUBJECTS)
