"""What each statement of a survey did to the globals, and so which statements a value needs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from harness._programs.r.names import Use, names_in
from harness._programs.r.script import Statement
from harness._programs.r.syntax import parse

# A remainder by anything but a small number, or a bitwise step: a generator of the author's own.
_OWN_GENERATOR = re.compile(
    r"%%(?!\s*(1[0-5]?|[2-9])\b(?![\^*e]))|bitwXor"
    r"|-\s*([\w.]+)\s*\*\s*(floor|trunc)\([^\n]*/\s*\2\)"  # x - m * floor(x / m)
)


@dataclass(eq=False)
class Run:
    """A statement that has been run."""

    statement: Statement
    position: float
    needs: "Needs"
    consumed: int = 0
    library: dict[str, str] = field(default_factory=dict)
    seconds: float = 0.0
    failed: bool = False
    sets: set[str] = field(default_factory=set)
    turn: int = 0  # which pass it is, of a loop that is taken pass by pass
    text: str = ""  # our own, where a plain value stands in for what the statement left
    edits: dict[int, str] = field(default_factory=dict)  # smaller counts, without which it was slow
    calls: list[str] = field(default_factory=list)  # the sites of the calls that it made

    @cached_property
    def random(self) -> bool:
        return self.consumed > 0 or self.needs.random

    def source(self, edits: dict[int, str]) -> str:
        return self.text or edits.get(self.statement.index, self.statement.text)


@dataclass(eq=False)
class Value:
    """What a global held, from one statement on."""

    name: str
    runs: tuple[Run, ...]  # the one that made it, and later ones that might have changed it
    callable: bool = False
    atomic: bool = False  # it cannot hold a function
    number: float | None = None
    parameters: list[dict[str, Any]] | None = None  # for a function of the author's
    sites: list[str] = field(default_factory=list)  # its own, or those of its calls
    read: bool = False
    # For a function: each name as it stood at its definition, or else as it was first set.
    scope: "dict[str, Value]" = field(default_factory=dict)
    before: "Value | None" = None  # what it was before a call moved it on, as a tally or a state

    @property
    def random(self) -> bool:
        return not self.callable and any(run.random for run in self.runs)


@dataclass
class Needs:
    """The values that some code reads, itself or through the functions that it calls."""

    values: list[Value] = field(default_factory=list)
    generates: bool = False  # with a generator of the author's own

    @property
    def random(self) -> bool:
        return self.generates or any(value.random for value in self.values)

    def all_values(self) -> list[Value]:
        """With those that went into them."""
        found = dict.fromkeys(self.values)
        pending = list(found)
        while pending:
            for run in pending.pop().runs:
                fresh = [value for value in run.needs.values if value not in found]
                found |= dict.fromkeys(fresh)
                pending += fresh
        return list(found)

    def definitions(self) -> list[Statement]:
        return [run.statement for value in self.values if value.callable for run in value.runs]

    def runs(self) -> list[Run]:
        runs = {run for value in self.all_values() for run in value.runs}
        return sorted(runs, key=lambda run: run.position)


def uses_of(text: str) -> set[Use]:
    return {use for names in map(names_in, parse(text)) for use in names.reads | names.deferred}


def generates(text: str) -> bool:
    return bool(_OWN_GENERATOR.search(text))


class History:
    def __init__(self) -> None:
        self.current: dict[str, Value] = {}
        self.functions: list[Value] = []  # all that the author defined
        self._in_file: list[Value] = []
        self._registered: list[Value] = []  # attach() and setMethod() define under no name

    def needs(self, uses: Iterable[Use], scope: dict[str, Value] | None = None) -> Needs:
        """A function's globals are looked up now, when it is called."""
        scope = self.current if scope is None else scope
        found: dict[Value, None] = {}
        pending = [(use, False) for use in sorted(uses)]
        own_generator = False
        while pending:
            (name, called), by_function = pending.pop()
            value = scope.get(name)
            if value and by_function:
                value = value.before or value
            if value is None:
                found |= dict.fromkeys(self._registered)
            if value is None or value in found or (called and not value.callable):
                continue
            found[value] = None
            for statement in (run.statement for run in value.runs if not value.atomic):
                names = statement.names
                later = names.deferred | {use for use in names.reads if _is_function(use, scope)}
                if not value.callable and not names.deferred:
                    continue
                # A plot may draw the values itself, but one of another sample is no input.
                later |= {use for use in names.displayed if not _is_random(use, scope)}
                if "UseMethod" in statement.text:
                    later |= {(other, True) for other in scope if other.startswith(f"{name}.")}
                pending += [(use, True) for use in sorted(later)]
                own_generator |= generates(statement.text)
        return Needs(list(found), own_generator)

    def random_among(self, uses: Iterable[Use]) -> list[str]:
        """The globals that hold random values, and the functions that make some without drawing."""
        return [
            value.name
            for value in self.needs(uses).values
            if value.random or (value.callable and self.needs([(value.name, True)]).random)
        ]

    def record(self, run: Run, changed: dict[str, Any], removed: Iterable[str]) -> list[Value]:
        """The values that `run` made. `changed` is what R saw, which misses a repeated value."""
        statement = run.statement
        for name in removed:
            self.current.pop(name, None)
        for name, seen in changed.items():
            if seen.get("refilled") is not None and name in statement.refills:
                self._forget(name, seen["refilled"], run)
        made = [self._value(name, seen, run) for name, seen in changed.items()]
        for name in sorted(statement.changes - changed.keys()) if not run.failed else ():
            old, replaced = self.current.get(name), name in statement.replaces
            # A loop's own counter may end as it did in an earlier loop, and needs nothing of that.
            if old and (replaced or not old.atomic or (name, False) in statement.names.reads):
                runs = (run,) if replaced else (*old.runs, run)
                made.append(Value(name, runs, old.callable, old.atomic, old.number, old.parameters))
        if statement.supplies and not (made or run.failed or run.random or _sources(statement)):
            self._registered.append(Value("", (run,), atomic=True))
        run.sets = {value.name for value in made}
        self.current |= {value.name: value for value in made}
        for value in made:
            for function in self._in_file:
                function.scope.setdefault(value.name, value)
            if value.parameters is not None:
                value.scope = dict(self.current)
                self._in_file.append(value)
                self.functions.append(value)
        return made

    def _value(self, name: str, seen: dict[str, Any], run: Run) -> Value:
        value = Value(name, (run,), callable=bool(seen["callable"][0]))
        value.atomic = bool(seen.get("atomic", [False])[0])
        value.parameters = list(seen["parameters"]) if "own" in seen else None
        value.number = float(seen["number"][0][0]) if seen.get("number") else None
        if value.number is None or not run.random:
            return value
        if (
            name in run.statement.counters and not run.text
        ):  # as p in `for (p in weights)`, whatever the loop draws
            value.runs = (_standing_in(run, name, repr(value.number), 0.5),)
        elif (old := self.current.get(name)) and name not in run.statement.changes:
            value.before = old.before or old
        return value

    def _forget(self, name: str, shape: Iterable[int], run: Run) -> None:
        """A loop that fills an earlier exercise's vector anew needs only its length."""
        old = self.current.get(name)
        if old and old.random and old in run.needs.values:
            sizes = [str(size) for size in shape]
            blank = f"{'matrix(0, ' if len(sizes) > 1 else 'numeric('}{', '.join(sizes)})"
            fresh = Value(name, (_standing_in(run, name, blank, -0.5),), atomic=True)
            run.needs.values[run.needs.values.index(old)] = fresh
            vars(run).pop("random", None)

    def start_file(self, kept: Iterable[str]) -> None:
        self.current = {name: self.current[name] for name in kept if name in self.current}
        self._in_file = []


def _standing_in(run: Run, name: str, value: str, later: float) -> Run:
    text = f"`{name}` <- {value}"
    return Run(run.statement, run.position + later, Needs(), sets={name}, text=text)


def _is_function(use: Use, scope: dict[str, Value]) -> bool:
    return use[0] in scope and scope[use[0]].callable


def _is_random(use: Use, scope: dict[str, Value]) -> bool:
    return use[0] in scope and scope[use[0]].random


def _sources(statement: Statement) -> bool:
    return ("source", True) in statement.names.reads
