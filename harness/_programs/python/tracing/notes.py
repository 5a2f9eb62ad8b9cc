"""What is noted of one call, and of one value that is shown."""

import inspect
import pickle
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from harness._programs.python.tracing.arguments import array_of, described, is_method
from harness._programs.python.tracing.history import Act
from harness._programs.python.tracing.outputs import NUMBERS, Collected
from harness._programs.python.tracing.script import Defined, Place
from harness._programs.python.tracing.tracer import Function, Shown, Sightings, label_of
from harness._programs.python.tracing.values import is_data
from harness._programs.sites import MOST_SEEN_VALUES, RETURNED, VALUE, Argument

LOCAL = "local:"  # the start of the key of a function's own variable
_MOST_PICKLED_BYTES = 32 * MOST_SEEN_VALUES


class Notes:
    """The outputs of a call: its result first, then what it showed, then its other variables."""

    def __init__(self, collected: Collected | None = None) -> None:
        self.collected = collected or Collected()
        self.was_shown = False
        self._sightings = Sightings()
        self._shown: list[tuple[str, str, Any]] = []

    def show(self, shown: Shown, value: Any) -> None:
        if not isinstance(value, (*NUMBERS, str)) and (key := self._sightings.key(shown)):
            self._shown.append((key, label_of(shown, key), value))

    def end(self, result: Any, variables: Mapping[str, Any], passed: Mapping[str, Any]) -> None:
        self.collected.add(RETURNED, "the result", "whole", result)
        returned = [result, *(result if isinstance(result, tuple) else ())]
        known = {id(each) for each in [*returned, *passed.values()]}
        self.was_shown = any(id(value) not in map(id, passed.values()) for *_, value in self._shown)
        for key, label, value in self._shown:
            if id(value) not in known:
                known.add(id(value))
                self.collected.add(key, label, "shown", value)
        for name, value in variables.items():
            if id(value) not in known and not isinstance(value, NUMBERS) and is_data(value):
                self.collected.add(LOCAL + name, f"`{name}`, inside the function", "local", value)
        self._shown = []


@dataclass(eq=False)
class Called:
    defined: Defined
    function: Function
    passed: dict[str, Any]
    random: set[str]
    at: tuple[int, int]  # the leaf, and which of its calls of the function this was
    notes: Notes
    key: str = ""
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

    def describe(self, namespace: Mapping[str, Any], acts: list[Act]) -> None:
        """Before the call, which may change its arguments."""
        self.arguments = described(
            self.defined,
            self.passed,
            defaults_of(self.function),
            self.random,
            is_method(self.defined),
        )
        unsettled = set().union(*(act.leaf.facts.binds | act.leaf.facts.changes for act in acts))
        if self.defined.owner and self.defined.step != acts[0].leaf.step:
            self._find_again(namespace, unsettled)

    def _find_again(self, namespace: Mapping[str, Any], unsettled: Collection[str]) -> None:
        found = namespace.get(self.defined.owner)
        if "." in self.defined.name:
            found = getattr(found, self.defined.name.partition(".")[2], None)
        if (
            getattr(found, "__wrapped__", None) is not self.function
            or self.defined.owner in unsettled
        ):
            return
        values, names = {}, {}
        for parameter, value in self.passed.items():
            name = next((n for n, v in namespace.items() if v is value and n not in unsettled), "")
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


def defaults_of(function: Function) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


class Seen:
    """A value that was shown at the top level."""

    def __init__(
        self, shown: Shown, key: str, leaf: int, value: Any, constants: dict[str, float]
    ) -> None:
        self.text, self.key, self.leaf, self.constants = shown[1], key, leaf, constants
        self.value = value
        self.collected = Collected()
        if not isinstance(value, NUMBERS):
            self.collected.add(VALUE, label_of(shown, key), "whole", value)
