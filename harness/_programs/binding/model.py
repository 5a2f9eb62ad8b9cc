"""What is known of a function, and how it is to be called."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from msgspec import Struct

from harness._contract import Conversion

# What a function's body does with a parameter; "" if nobody looked. "foreign" is a generator
# that, unless one is given, is not numpy's.
Use = Literal["", "count", "rng", "foreign", "value", "other"]
Role = Literal["count", "rng", "seed", "uniforms", "parameter", "constant"]
_FORMS = {
    "": "{}",
    "reciprocal": "1/{}",
    "square": "{}**2",
    "complement": "1-{}",
    "length": "len({})",
    "first": "{}[0]",
}


class Parameter(Struct, frozen=True):
    name: str
    default: str | None = None  # its source, or None if the parameter is required
    use: Use = ""


class Definition(Struct, frozen=True):
    name: str
    parameters: tuple[Parameter, ...] = ()  # without *args, **kwargs or R's dots
    file: str = ""
    line: int = 0
    text: str = ""  # copies in two files that have the same text count as one
    stub: bool = False
    draws: bool = True  # False only if it surely draws no random number
    calls: frozenset[str] = frozenset()  # the names that its body mentions


class Slot(Struct, frozen=True):
    """What one of the function's parameters is given."""

    theirs: str
    role: Role
    ours: str  # "n", "rng", "seed", "u" or the task's parameter
    conversion: Conversion = ""
    # From the instructor's binding, or a value that the task fixes. For uniforms: how many.
    constant: Any = None

    def value(self, arguments: Mapping[str, Any]) -> Any:
        """The value for a slot whose role is "parameter" or "constant"."""
        if self.role == "constant":
            return self.constant
        value = arguments[self.ours]
        if not self.conversion:
            return value
        if self.conversion == "first":
            return value[0]
        if self.conversion == "length":
            return len(value)
        numbers = np.asarray(value, dtype=float)
        if self.conversion == "complement":
            return (1 - numbers).tolist()
        return (1 / numbers if self.conversion == "reciprocal" else numbers**2).tolist()

    @property
    def label(self) -> str:
        if self.role == "constant":
            return repr(self.constant)
        return _FORMS[self.conversion].format(self.ours)


class Plan(Struct, frozen=True):
    definition: Definition
    slots: tuple[Slot, ...]  # in the function's order; other parameters keep their defaults
    attention: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # guesses, so that a failure may be ours
    counted: bool = True  # the task asks for n draws, and not for one path

    def having(self, role: Role) -> tuple[Slot, ...]:
        return tuple(slot for slot in self.slots if slot.role == role)

    @property
    def one_at_a_time(self) -> bool:
        return not self.having("count") and not self.having("uniforms")

    @property
    def called_as(self) -> str:
        given = ", ".join(f"{slot.theirs}={slot.label}" for slot in self.slots)
        call = f"{self.definition.name}({given})"
        return f"{call}, once for each draw" if self.one_at_a_time and self.counted else call
