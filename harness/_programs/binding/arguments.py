"""The first guess at what each parameter of a function is given: by name, then by position."""

import re
from collections.abc import Callable

from harness._contract import Binding, Contract, Conversion, squash
from harness._programs.binding import aliases
from harness._programs.binding.aliases import is_named, is_spelt
from harness._programs.binding.model import Definition, Parameter, Plan, Role, Slot
from harness._sampling import SamplerFailure

_NO_VALUE = ("None", "NULL", "NA")
_ROLES: dict[str, Role] = {"n": "count", "rng": "rng", "seed": "seed"}


def plan_call(definition: Definition, contract: Contract) -> Plan:
    """Raises SamplerFailure of kind "ambiguous" if something has no place, or no value."""
    return _Matching(definition, contract).plan()


class _Matching:
    def __init__(self, definition: Definition, contract: Contract) -> None:
        self.definition = definition
        self.contract = contract
        self.binding = contract.binding or Binding()
        self.free = list(definition.parameters)
        self.needed = list(contract.parameters)
        self.slots: dict[str, Slot] = {}
        self.attention: list[str] = []

    def plan(self) -> Plan:
        self._follow_binding()
        self._match_names(lambda name, ours: name == ours)
        self._match_names(is_spelt)
        self._match_randomness()
        self._match_aliases()
        self._match_fixed_values()
        self._match_uniforms()
        self._match_count()
        self._match_positions()
        self._refuse_leftovers()
        slots = [self.slots[p.name] for p in self.definition.parameters if p.name in self.slots]
        doubts = tuple(
            f"`{slot.theirs}` of `{self.definition.name}` was taken for `{slot.ours}`."
            for slot in slots
            if self._is_guess(slot)
        )
        return Plan(
            self.definition, tuple(slots), tuple(self.attention), doubts, self.contract.counted
        )

    def _is_guess(self, slot: Slot) -> bool:
        name = slot.theirs
        if name in self.binding.arguments.values():
            return False
        if slot.role == "parameter":
            known = self.contract.aliases(slot.ours)
            firm = is_named(name, known.firm) or is_named(name, known.converted)
            return not firm and not is_spelt(name, slot.ours)
        plain = {"count": aliases.PLAIN_COUNT, "uniforms": aliases.UNIFORMS}.get(slot.role)
        return plain is not None and not is_named(name, plain)

    def _is_alias(self, name: str, ours: str) -> bool:
        known = self.contract.aliases(ours)
        return is_named(name, known.firm) or is_named(name, known.silent)

    def _may_stand_for(self, count: str, ours: str) -> bool:
        """As n does for the trials in Binomial(n, p)."""
        return is_named(count, self.contract.aliases(ours).counts)

    def _give(self, theirs: Parameter, role: Role, ours: str, how: Conversion = "") -> None:
        self.slots[theirs.name] = Slot(theirs.name, role, ours, how)
        self.free.remove(theirs)
        if role == "parameter":
            self.needed.remove(ours)

    def _has(self, role: Role) -> bool:
        return any(slot.role == role for slot in self.slots.values())

    def _required(self) -> list[Parameter]:
        return [p for p in self.free if p.default is None]

    def _open(self) -> list[Parameter]:
        """The parameters that position may fill."""
        return [p for p in self.free if p.default is None or not is_named(p.name, aliases.OPTIONS)]

    def _follow_binding(self) -> None:
        for ours, name in self.binding.arguments.items():
            theirs = next((p for p in self.free if p.name == name), None)
            if theirs is None:
                raise self._unclear(f"The binding gives {ours} to `{name}`, but there is no such")
            if ours in self.needed:
                self._give(theirs, "parameter", ours, self.binding.conversions.get(ours, ""))
            elif ours in _ROLES:
                self._give(theirs, _ROLES[ours], ours)
            elif re.fullmatch(r"u\d*", ours):
                self._give(theirs, "uniforms", "u")
            else:
                raise self._unclear(f"The binding speaks of `{ours}`, but the task has no such")
        for name, value in (self.binding.parameters or {}).items():
            theirs = next((p for p in self.free if p.name == name), None)
            if theirs and name not in self.contract.parameters:
                self._fix(theirs, value)

    def _fix(self, theirs: Parameter, value: object) -> None:
        self.slots[theirs.name] = Slot(theirs.name, "constant", theirs.name, constant=value)
        self.free.remove(theirs)

    def _match_fixed_values(self) -> None:
        for p in self._required():
            value = standard_value(p.name, self.contract)
            if value is not None and p.use != "count":
                self._fix(p, value)

    def _match_names(self, agree: Callable[[str, str], bool]) -> None:
        for ours in list(self.needed):
            found = [p for p in self.free if agree(p.name, ours)]
            if len(found) > 1:
                found = [p for p in found if p.default is None]
            if len(found) == 1:
                self._give(found[0], "parameter", ours)

    def _match_randomness(self) -> None:
        for p in list(self.free):
            if self._has("rng") or is_named(p.name, aliases.SEED):
                continue
            if p.use in ("rng", "foreign") or is_named(p.name, aliases.RNG):
                if any(self._is_alias(p.name, o) for o in self.needed):
                    continue
                if takes_numpys_generator(p):
                    self._give(p, "rng", "rng")
                else:
                    self.free.remove(p)  # as rng=random, whose methods are not numpy's
        for p in list(self.free):
            if is_named(p.name, aliases.SEED) and "seed" not in self.contract.parameters:
                if self._has("rng") and p.default in _NO_VALUE:
                    self.free.remove(p)
                else:
                    self._give(p, "seed", "seed")

    def _match_aliases(self) -> None:
        counts = [p for p in self.free if _could_count(p)]
        # In f(k, a, b), k is the count although it is also a name for the shape.
        spare = len(self._open()) > len(self.needed)
        counted = [p for p in self.free if p.use == "count"]
        kept = counts[0].name if spare and len(counts) == 1 and counts == counted else ""
        self._match_names(lambda name, ours: name != kept and self._is_alias(name, ours))
        for ours in list(self.needed):
            known = self.contract.aliases(ours)
            for p in self.free:
                if is_named(p.name, known.converted):
                    self._give(p, "parameter", ours, known.conversion)
                    self.attention.append(
                        f"`{self.definition.name}` takes `{p.name}` where the task has `{ours}`, "
                        f"so it was given {self.slots[p.name].label}."
                    )
                    break

    def _match_uniforms(self) -> None:
        if self._has("uniforms"):
            return
        for p in self._required():
            if is_named(p.name, aliases.UNIFORMS) and p.use != "count":
                self._give(p, "uniforms", "u")
        if not self._has("uniforms") and any(map(_could_count, self.free)):
            return
        for p in self._required():
            likely = is_named(p.name, aliases.MAYBE_UNIFORMS) and p.use != "count"
            likely |= is_named(p.name, aliases.MAYBE_VALUES) and not self.definition.draws
            if likely and len(self._open()) > len(self.needed):
                self._give(p, "uniforms", "u")

    def _match_count(self) -> None:
        if self._has("count"):
            return
        # A path has no n, so poisson_process(rate, T, n_max=1000) keeps its default.
        free = self.free if self.contract.counted else self._required()
        named = [p for p in free if _could_count(p)]
        plain = [p for p in named if not any(self._may_stand_for(p.name, o) for o in self.needed)]
        spare = len(self._open()) > len(self.needed)
        if plain:
            count = min(plain, key=lambda p: (p.default is not None, *_rank_as_count(p)))
        elif named and spare:
            count = self._count_among(named)
        elif spare and not self._has("uniforms"):
            counted = [p for p in self._open() if p.use == "count"]
            if len(counted) != 1 and len(self._required()) <= len(self.needed):
                return
            count = counted[0] if len(counted) == 1 else self._required()[0]
        else:
            return
        self._give(count, "count", "n")

    def _count_among(self, named: list[Parameter]) -> Parameter:
        """Tell rbinom(n, size, p) from binomial(n, p, size): a count comes first or last."""
        given = [
            p
            for p in self.definition.parameters
            if p in self._open()
            or (p.name in self.slots and self.slots[p.name].role == "parameter")
        ]
        ends = [p for p in named if p in (given[0], given[-1])] or named
        return next((p for p in ends if p.name != "n"), ends[0])

    def _match_positions(self) -> None:
        places = self._required()
        optional = [p for p in self._open() if p.default is not None]
        places += optional[: max(0, len(self.needed) - len(places))]
        places.sort(key=self.definition.parameters.index)
        built_in = self.binding.parameters or {}
        if len(places) < len(self.needed):
            self.needed = [ours for ours in self.needed if ours not in built_in]
        for theirs, ours in zip(places, list(self.needed), strict=False):
            self._give(theirs, "parameter", ours)
        left = self._required()
        last = self.definition.parameters[-1:]
        if tuple(left) == last and left and left[0].use == "other" and not self._has("rng"):
            self._give(left[0], "rng", "rng")

    def _refuse_leftovers(self) -> None:
        name = self.definition.name
        if self.needed:
            lacking = " or ".join(f"`{ours}`" for ours in self.needed)
            reason = f"`{name}` has no parameter for {lacking}, so the values it uses are unknown."
            raise SamplerFailure("ambiguous", reason)
        if left := [p.name for p in self._required()]:
            extra = " and ".join(f"`{theirs}`" for theirs in left)
            asked = self._asked()
            reason = f"`{name}` needs {extra}, but the task gives only {asked}."
            raise SamplerFailure("ambiguous", reason)

    def _asked(self) -> str:
        return ", ".join(["n"] * self.contract.counted + [*self.contract.parameters])

    def _unclear(self, start: str) -> SamplerFailure:
        theirs = ", ".join(p.name for p in self.definition.parameters)
        ours = self._asked()
        reason = f"{start} parameter: `{self.definition.name}` takes ({theirs}), the task ({ours})."
        return SamplerFailure("ambiguous", reason)


def standard_value(name: str, contract: Contract) -> float | None:
    values = contract.names.standard.items()
    return next((value for pattern, value in values if is_named(name, pattern)), None)


def takes_numpys_generator(p: Parameter) -> bool:
    if p.default is None:
        return True
    if p.default in _NO_VALUE or p.default.isdigit():
        return p.use != "foreign"
    return bool(re.search(r"default_rng|\b(RandomState|Generator)\b", p.default))


def _could_count(p: Parameter) -> bool:
    if not is_named(p.name, aliases.COUNT):
        return False
    if p.default is None or p.default in _NO_VALUE or len(p.name) > 1 or p.name in "nN":
        return True
    # M=1.32 and k=2 are constants of the method, and M=1000 is a count.
    return p.use == "count" or bool(
        re.fullmatch(r"\d\d?[0_]{2,}L?|1e\+?\d+|10 ?\*\* ?\d", p.default)
    )


def _rank_as_count(p: Parameter) -> tuple[bool, bool]:
    return squash(p.name) in ("m", "k"), p.name != "n"
