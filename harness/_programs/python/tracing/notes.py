"""What is noted of one call, and of one value that is shown."""

import inspect
import pickle
from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harness._programs.python.stand_ins import Inert
from harness._programs.python.tracing.arguments import array_of, constructor_arguments, described
from harness._programs.python.tracing.history import Act
from harness._programs.python.tracing.outputs import NUMBERS, Collected
from harness._programs.python.tracing.script import Defined, Place
from harness._programs.python.tracing.tracer import EVERY, Function, Shown, Sightings, label_of
from harness._programs.python.tracing.values import fingerprint, is_data
from harness._programs.sites import MOST_SEEN_VALUES, RETURNED, Argument

LOCAL = "local:"  # the start of the key of a function's own variable
_FEWEST_PRINTED = 5
_MOST_PICKLED_BYTES = 32 * MOST_SEEN_VALUES


@dataclass
class Seen:
    """A value as it was when it was shown."""

    shown: Shown
    key: str
    value: Any
    original: Any  # kept, so that no other object takes its id
    glance: Any = None
    leaf: int = 0
    passes: dict[int, int] = field(default_factory=dict)
    constants: dict[str, float] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return label_of(self.shown, self.key)

    def is_still(self, value: Any) -> bool:
        return value is self.original and fingerprint(value) == self.glance


class Gallery:
    """What has been shown, each thing once."""

    def __init__(self) -> None:
        self.sightings = Sightings()
        self._seen: dict[str, Seen] = {}

    def add(self, shown: Shown, value: Any) -> Seen | None:
        """Its entry, if that is new."""
        key = self.sightings.key(shown, value)
        if key is None or isinstance(value, str | Inert):
            return None
        if key in self._seen:
            self._seen[key].value.append(value)
            return None
        if isinstance(value, NUMBERS):
            self._seen[key] = Seen(shown, key, [value], object())
        elif any(each.is_still(value) for each in self._seen.values()):
            return None
        else:
            kept = copy(value) if isinstance(value, list | np.ndarray) else value
            self._seen[key] = Seen(shown, key, kept, value, fingerprint(value))
        return self._seen[key]

    def entries(self) -> list[Seen]:
        """A number that was shown once or twice is a summary, and no sample."""
        return [
            each
            for each in self._seen.values()
            if not each.key.endswith(EVERY) or len(each.value) >= _FEWEST_PRINTED
        ]


class Notes:
    """The outputs of a call: its result first, then what it showed, then its other variables."""

    def __init__(self, collected: Collected | None = None) -> None:
        self.collected = collected or Collected()
        self.gallery = Gallery()
        self.was_shown = False

    def end(self, result: Any, variables: Mapping[str, Any], passed: Mapping[str, Any]) -> None:
        self.collected.add(RETURNED, "the result", "whole", result)
        returned = [result, *(result if isinstance(result, tuple) else ())]
        given = list(passed.values())
        shown = [each for each in self.gallery.entries() if not any(map(each.is_still, given))]
        self.was_shown = bool(shown)
        for each in shown:
            if not any(map(each.is_still, returned)):
                self.collected.add(each.key, each.label, "shown", each.value)
        known = {id(each) for each in [*returned, *given]}
        for name, value in variables.items():
            if id(value) in known or isinstance(value, (*NUMBERS, str)) or not is_data(value):
                continue
            if not any(each.is_still(value) for each in shown):
                self.collected.add(LOCAL + name, f"`{name}`, inside the function", "local", value)
        self.gallery = Gallery()


@dataclass(eq=False)
class Called:
    defined: Defined
    function: Function
    passed: dict[str, Any]
    random: set[str]
    at: tuple[int, int]  # the leaf, and which of its calls of the function this was
    notes: Notes
    key: str = ""
    passes: dict[int, int] = field(default_factory=dict)  # of the loops around it
    earlier: int = 0  # how many of those calls came in earlier passes
    arguments: tuple[Argument, ...] = ()
    values: bytes = b""
    names: dict[str, str] | None = None  # None if the arguments can be had only by running
    constants: dict[str, float] = field(default_factory=dict)
    ended: bool = False
    consumed: int = 0
    consumed_before: int = 0  # by the same leaf
    seconds: float = 0.0
    library: dict[str, str] = field(default_factory=dict)
    library_before: dict[str, str] = field(default_factory=dict)
    called: set[Place] = field(default_factory=set)
    inner: list[str] = field(default_factory=list)  # the sites of the calls that it made
    more: list[Any] = field(default_factory=list)  # the results of further calls like it

    def describe(
        self, namespace: Mapping[str, Any], acts: list[Act], made_with: dict[str, Any] | None
    ) -> None:
        """Before the call, which may change its arguments."""
        self.arguments = described(self.defined, self.function, self.passed, self.random)
        if made_with is not None:
            cls = type(next(iter(self.passed.values())))
            self.arguments += constructor_arguments(cls, made_with, self.arguments)
        unsettled = set().union(*(act.leaf.facts.binds | act.leaf.facts.changes for act in acts))
        if self.defined.owner and self.defined.step != acts[0].leaf.step:
            self._find_again(namespace, unsettled, sorted(acts[self.at[0]].needs - unsettled))

    def _find_again(
        self, namespace: Mapping[str, Any], unsettled: Collection[str], read: list[str]
    ) -> None:
        found = namespace.get(self.defined.owner)
        if "." in self.defined.name:
            found = getattr(found, self.defined.name.partition(".")[2], None)
        if (
            not inspect.isfunction(found)
            or getattr(found, "__wrapped__", None) is not self.function
            or self.defined.owner in unsettled
        ):
            return
        values, names = {}, {}
        for parameter, value in self.passed.items():
            name = next((n for n in read if namespace.get(n) is value), "")
            if parameter not in self.random and _is_small(value):
                values[parameter] = value
            elif name:
                names[parameter] = name
            else:
                return
        self.values, self.names = pickle.dumps(values), names


def _is_small(value: Any) -> bool:
    array = array_of(value)
    if not is_data(value) or (array is not None and array.size > MOST_SEEN_VALUES):
        return False
    try:
        return len(pickle.dumps(value)) <= _MOST_PICKLED_BYTES
    except Exception:
        return False
