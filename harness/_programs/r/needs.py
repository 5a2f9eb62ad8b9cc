"""Which top-level statements a sampler needs: those that set a name that it reads, and so on."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from harness._programs.r.definitions import may_draw
from harness._programs.r.names import Use
from harness._programs.r.script import Statement

CONSTANTS = ("pi", "T", "F")
_QUOTED_WORD = re.compile(r"""["'](\w+)["']""")


@dataclass
class Needs:
    statements: set[Statement] = field(default_factory=set)
    outside: set[Use] = field(default_factory=set)  # what R or another file has to supply
    reused: dict[str, Statement] = field(default_factory=dict)  # see `Tracer._is_reused`

    def add(self, other: "Needs") -> None:
        self.statements |= other.statements
        self.outside |= other.outside
        self.reused |= other.reused


class Tracer:
    """Follows names back through one script. `sampler` is the function that will be called."""

    def __init__(self, script: list[Statement], sampler: str = "") -> None:
        self._script = script
        self._end = script[-1].index + 1 if script else 0
        self._sampler = sampler
        self._strings = {word for each in script for word in _QUOTED_WORD.findall(each.text)}
        self._trials = self._find_trials()
        # Its globals keep the meaning that they had when it was last tried, or else defined.
        defined = [each for each in script if sampler in each.functions]
        self._moment = max((each.index for each in (*self._trials, *defined)), default=None)
        self._writers: dict[str, list[Statement]] = defaultdict(list)
        self._methods: dict[str, set[str]] = defaultdict(set)
        for statement in script:
            for name in statement.changes if statement not in self._trials else ():
                self._writers[name].append(statement)
            for name in statement.functions:
                self._methods[name.rpartition(".")[0]].add(name)

    def sets(self, name: str) -> bool:
        return bool(self._writers.get(name))

    def trace(self, uses: Iterable[Use]) -> Needs:
        needs = Needs()
        # A name, where its value is taken, and where it is called if it is a function.
        pending = [(use, self._end, self._end) for use in uses]
        seen = set()
        while pending:
            if (step := pending.pop()) in seen:
                continue
            seen.add(step)
            use, taken, called = step
            pending += [((method, True), called, called) for method in self._methods_of(use)]
            for statement in self._reaching(use, taken, needs):
                needs.statements.add(statement)
                names, here = statement.names, statement.index
                pending += [(read, here, here) for read in names.reads]
                # The body of a function reads its globals when it is called, not when defined.
                pending += [(read, called, called) for read in names.deferred]
                if statement.functions:
                    pending += [(read, here, called) for read in names.reads]
                else:
                    pending += [(read, here, here) for read in names.deferred]
                    pending += [(read, here, called) for read in names.reads if not read[1]]
        return needs

    def trace_suppliers(self) -> Needs:
        """The statements, such as attach() and load(), that may define any name at all."""
        suppliers = {each for each in self._script if each.supplies}
        needs = self.trace(
            use for each in suppliers for use in each.names.reads | each.names.deferred
        )
        needs.statements |= suppliers
        return needs

    def _methods_of(self, use: Use) -> set[str]:
        name, called = use
        methods = self._methods.get(name, set()) if called else set()
        if not methods or any("UseMethod" in each.text for each in self._writers.get(name, ())):
            return methods
        # A dot is also how R joins words, so sample.mean is a method only if "mean" is a class.
        return {method for method in methods if method.rpartition(".")[2] in self._strings}

    def _reaching(self, use: Use, before: int, needs: Needs) -> list[Statement]:
        """The statements that give a name the value which it has at index `before`."""
        name, called = use
        writers = self._writers.get(name, [])
        if called:
            writers = [each for each in writers if name in each.functions]
        stop = bisect_left(writers, before, key=lambda each: each.index)
        if before == self._end and self._moment is not None and name != self._sampler:
            then = bisect_left(writers, self._moment, key=lambda each: each.index)
            # A name that was not yet set, and is not R's own, takes its first meaning.
            first = then if then or (name in CONSTANTS and not called) else 1
            again = (i for i in range(first, stop) if self._is_reused(name, writers[i]))
            if (reused := next(again, None)) is not None:
                stop = reused
                if reused:
                    needs.reused[name] = writers[reused]
        for start in reversed(range(stop)):
            if name in writers[start].replaces:
                return writers[start:stop]
        needs.outside.add(use)
        return writers[:stop]

    def _find_trials(self) -> set[Statement]:
        """The statements that try the sampler out. It cannot need what it is used to make."""
        defined = [each.index for each in self._script if self._sampler in each.functions]
        callers = {self._sampler}
        trials = set()
        for statement in self._script if defined else ():
            names = statement.names
            if any(name in callers for name, _ in names.reads | names.deferred | names.displayed):
                if statement.functions:
                    callers |= statement.functions
                elif statement.index > defined[-1]:
                    trials.add(statement)
        return trials

    def _is_reused(self, name: str, writer: Statement) -> bool:
        """Whether a later value belongs to the next exercise, which has its own `M` and `f`.

        If the sampler was never tried, it may instead be a correction, on which nothing is built.
        """
        if self._trials and writer.index > max(each.index for each in self._trials):
            tried = any(each.index < (self._moment or 0) for each in self._writers[name])
            if tried or name in CONSTANTS:
                return True
        if name not in writer.replaces:
            return False
        return (not writer.functions and may_draw(writer.names)) or any(
            statement.index > writer.index
            and name not in statement.changes
            and any(name == read for read, _ in statement.names.reads | statement.names.deferred)
            and self._sampler not in statement.functions
            and (statement.changes or writer.functions)
            for statement in self._script
        )
