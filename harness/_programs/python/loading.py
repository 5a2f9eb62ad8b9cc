"""Running the needed part of each of a submission's files, from memory."""

import __future__

import ast
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType, ModuleType
from typing import Any

from harness._programs.python.display import displays_of
from harness._programs.python.outline import Leaf, Outline, pruned
from harness._programs.python.running import TakingTooLong, cpu_limit
from harness._programs.python.slicing import Part, Slicer
from harness._programs.python.tidying import without_display, without_missing
from harness._programs.watching.state import WATCH

# CPU time for a top-level call that may set something up, or may only be a long simulation.
_SPECULATIVE_SECONDS = 3.0


@dataclass(frozen=True)
class Setback:
    """A needed statement that raised. It matters only if the sampler then fails."""

    names: frozenset[str]
    error: BaseException
    file: str
    line: int
    half_done: bool  # it fills something in, and may have stopped part of the way


@dataclass
class Module:
    """One file, of which more is run as more of its names are asked for."""

    outline: Outline
    slicer: Slicer
    module: ModuleType
    setbacks: list[Setback]
    attributes: set[str] = field(default_factory=set)  # all that its running parts look up
    unbound: set[str] = field(default_factory=set)  # what they expect from a star import
    _asked: set[str] = field(default_factory=set)
    _done: set[Leaf] = field(default_factory=set)

    def require(self, names: Iterable[str]) -> None:
        wanted = set(names) - self._asked
        if not wanted:
            return
        namespace = vars(self.module)
        settled = {name: namespace[name] for name in self._asked if name in namespace}
        self._asked |= wanted
        # A helper may first be imported during a call, and its top-level seed is still harmless.
        ignoring, WATCH.ignore_seeds = WATCH.ignore_seeds, True
        try:
            while not self._run_all(wanted):
                pass
        finally:
            WATCH.ignore_seeds = ignoring
        namespace.update(settled)

    def _run_all(self, wanted: set[str]) -> bool:
        """False if a statement failed and an earlier one must take its place."""
        parts = self.slicer.parts(wanted)
        facts = [leaf.facts for part in parts for leaf in part.leaves]
        self.attributes.update(*(each.attributes for each in facts))
        self.unbound.update(wanted, *(each.mentions for each in facts))
        before = set(self._done)
        for part in parts:
            if self._done.issuperset(part.leaves):
                continue
            self._done.update(part.leaves)
            first = part.leaves[0]
            if not self._run(part) and first.replaces and self._was_bound_before(first):
                self.slicer.failed.add(first)
                self._done = before
                return False
        return True

    def _was_bound_before(self, leaf: Leaf) -> bool:
        return any(self.outline.binders[name][0].step < leaf.step for name in leaf.facts.binds)

    def _run(self, part: Part) -> bool:
        path = self.outline.source.path
        try:
            with cpu_limit(_SPECULATIVE_SECONDS) if part.speculative else nullcontext():
                self._execute(part, path)
        except (Exception, SystemExit, TakingTooLong) as error:
            if isinstance(error, MemoryError) and not part.speculative:
                raise
            names = {name for leaf in part.leaves for name in leaf.facts.binds | leaf.facts.changes}
            cause = TimeoutError("it was stopped") if isinstance(error, TakingTooLong) else error
            fills = any(leaf.facts.changes for leaf in part.leaves)
            self.setbacks.append(Setback(frozenset(names), cause, path, part.leaves[0].line, fills))
            return False
        return True

    def _execute(self, part: Part, path: str) -> None:
        namespace = vars(self.module)
        own = {}
        if "*" in part.leaves[0].facts.binds:  # it must not replace the file's own functions
            own = {k: v for k, v in namespace.items() if getattr(v, "__globals__", 0) is namespace}
        try:
            exec(_compiled(part, self.outline), namespace)
        except (Exception, SystemExit):
            simpler = without_missing(part.statement, namespace)
            if simpler is None:
                raise
            exec(_compile(without_display(simpler, displays_of(self.outline)), path), namespace)
        namespace.update(own)


@lru_cache(maxsize=1024)  # a script is run again for each call
def _compiled(part: Part, outline: Outline) -> CodeType:
    statement = pruned(part.statement, {leaf.node for leaf in part.leaves})
    return _compile(without_display(statement, displays_of(outline)), outline.source.path)


def _compile(statement: Any, path: str) -> CodeType:
    flags = __future__.annotations.compiler_flag  # so that what annotations name is not needed
    return compile(ast.Module([statement], []), path, "exec", flags, dont_inherit=True)
