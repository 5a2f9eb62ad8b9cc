"""The part of a file's top level that some of its names depend on."""

import ast
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass

from harness._programs.python.facts import Import, reachable
from harness._programs.python.outline import Leaf, Outline

# Methods that set an object up. One of the file's own classes may have others.
_SETS_UP = re.compile("_*(set|seed|init|reset|build|fit|config|load|add|register|prepare).*")
_LOOKS_UP_BY_TEXT = frozenset({"eval", "exec", "globals"})
_SETTINGS = frozenset({"setrecursionlimit", "getcontext"})


@dataclass(frozen=True)
class Part:
    """What is to be run of one top-level statement."""

    statement: ast.AST
    leaves: tuple[Leaf, ...]
    speculative: bool  # it only calls something that might matter, and may be a long simulation


class Slicer:
    """Works backwards through the file, keeping what binds or changes a name that is needed.

    `sampler` is the statement that defines the function to be called. Without it every use of a
    generator matters, as it does for a script's variable.
    """

    def __init__(self, outline: Outline, *, as_main: bool, sampler: Leaf | None = None) -> None:
        self._outline = outline
        self._sampler = sampler
        self._leaves = [leaf for leaf in outline.leaves if as_main or not leaf.in_main]
        self._binders: dict[str, list[Leaf]] = defaultdict(list)
        self._changers: dict[str, list[Leaf]] = defaultdict(list)
        self._mentioned_by: dict[str, list[str]] = defaultdict(list)
        for leaf in self._leaves:
            for name in leaf.facts.reads_later:
                self._mentioned_by[name] += leaf.facts.binds
            for name in leaf.facts.binds:
                self._binders[name].append(leaf)
            for name in leaf.facts.changes:
                self._changers[name].append(leaf)
        self._methods = {
            member.name
            for leaf in self._leaves
            if isinstance(leaf.node, ast.ClassDef)
            for member in leaf.node.body
            if isinstance(member, ast.FunctionDef)
        }
        self.failed: set[Leaf] = set()  # these raised, so earlier values are still in force
        self.notes: list[str] = []
        self._horizon: dict[str, int] = {}  # from this step on, a name is some other code's
        self._reach: set[str] = set()
        self._sampler_users = self._users_of(sampler.facts.binds if sampler else ())
        writing = (leaf for leaf in self._leaves if leaf.facts.writes_later)
        self._writers = self._users_of(name for leaf in writing for name in leaf.facts.binds)
        if sampler:
            self._settle_names(sampler)

    def parts(self, wanted: Iterable[str]) -> list[Part]:
        live = self._with_later(wanted, len(self._outline.steps))
        included = set(self._leaves) - self.failed
        parts = []
        for index, step in reversed(list(enumerate(self._outline.steps))):
            if step[0] not in included:
                continue
            kept, needs, sure = self._keep(step, live, index)
            if kept:
                parts.append(Part(step[0].node, kept, speculative=not sure))
                replaced = self._affected(step[0], step[0].facts.binds) if step[0].replaces else ()
                live = live.difference(replaced) | needs
        return parts[::-1]

    def _keep(
        self, step: list[Leaf], live: set[str], index: int
    ) -> tuple[tuple[Leaf, ...], set[str], bool]:
        """The leaves that matter, the names that they need, and whether they surely matter."""
        kept: set[Leaf] = set()
        needs: set[str] = set()
        sure = None
        while True:
            names = live | needs
            rest = [leaf for leaf in step if leaf not in kept]
            found = [leaf for leaf in rest if self._surely_matters(leaf, names)]
            sure = bool(found) or not self._sampler if sure is None else sure
            found += [leaf for leaf in rest if self._may_matter(leaf, names)]
            if kept:
                found += [each for each in rest if isinstance(each.node, ast.Break | ast.Continue)]
            if not found:
                return tuple(leaf for leaf in step if leaf in kept), needs, sure
            for start in found:
                leaf: Leaf | None = start
                while leaf and leaf not in kept:
                    kept.add(leaf)
                    needs |= self._with_later(leaf.facts.reads, index)
                    leaf = leaf.parent

    def _surely_matters(self, leaf: Leaf, live: set[str]) -> bool:
        facts = leaf.facts
        if "*" in facts.binds or not _SETTINGS.isdisjoint(facts.attributes | facts.calls):
            return not isinstance(leaf.node, ast.FunctionDef | ast.ClassDef)
        if "sys" in facts.changes:  # sys.path
            return True
        if isinstance(leaf.node, ast.Delete) and not facts.changes:
            return False
        if not live.isdisjoint(_LOOKS_UP_BY_TEXT) and _is_declaration(leaf):
            return True
        changes = {name for name in facts.changes & live if not self._is_library_call(leaf, name)}
        return bool(self._affected(leaf, (facts.binds & live) | changes))

    def _is_library_call(self, leaf: Leaf, name: str) -> bool:
        """np.append(...) and np.sort(...) do not change np."""
        imported = any(isinstance(each.node, ast.Import) for each in self._binders.get(name, ()))
        targets = getattr(leaf.node, "targets", ())
        return imported and not any(isinstance(each, ast.Attribute) for each in targets)

    def _may_matter(self, leaf: Leaf, live: set[str]) -> bool:
        facts = leaf.facts
        written = {
            owner
            for owner, method in facts.commands
            if method in self._methods or _SETS_UP.fullmatch(method)
        }
        for function, argument in facts.passes:
            if any(each.facts.changes_arguments for each in self._binders.get(function, ())):
                written.add(argument)
        # Calling the sampler's own generator for its value only uses numbers up.
        called = facts.calls if isinstance(leaf.node, ast.Expr) else facts.calls - self._reach
        written |= self._written_by(called)
        written = self._affected(leaf, written & live)
        if written and self._sampler and self._runs_sampler(leaf):
            return any(not self._values_of(name) for name in written)
        return bool(written)

    def _written_by(self, functions: set[str]) -> set[str]:
        written: set[str] = set()
        for name in self._closure(functions & self._writers, avoid=self._reach):
            for leaf in self._binders.get(name, ()):
                written |= leaf.facts.writes_later
        return {name for name in written if not self._is_imported(name)}

    def _is_imported(self, name: str) -> bool:
        return any(isinstance(each.node, Import) for each in self._binders.get(name, ()))

    def _runs_sampler(self, leaf: Leaf) -> bool:
        return not self._sampler_users.isdisjoint(leaf.facts.reads)

    def _users_of(self, names: Iterable[str]) -> set[str]:
        """These names, and the functions that lead to them."""
        return reachable(names, lambda name: self._mentioned_by.get(name, ()))

    def _closure(self, names: Iterable[str], avoid: Container[str] = ()) -> set[str]:
        """These names, and all that the functions among them mention."""

        def mentioned(name: str) -> Iterator[str]:
            for leaf in self._binders.get(name, ()):
                yield from (each for each in leaf.facts.reads_later if each not in avoid)

        return reachable(names, mentioned)

    def _values_of(self, name: str) -> list[Leaf]:
        """The statements outside the main block that give it more than a placeholder."""
        return [
            leaf
            for leaf in self._binders.get(name, ())
            if not leaf.in_main and not _assigns_none(leaf)
        ]

    def _affected(self, leaf: Leaf, names: set[str]) -> set[str]:
        """Those of the names for which this statement counts."""
        names = {name for name in names if leaf.step < self._horizon.get(name, leaf.step + 1)}
        if leaf.in_main and self._sampler and not self._sampler.in_main:
            return {name for name in names if not self._values_of(name)}
        return names

    def _with_later(self, names: Iterable[str], step: int) -> set[str]:
        """The names, and those that their values will read if they are called at this step."""
        live = set(names)

        def mentioned(name: str) -> Iterator[str]:
            for leaf in self._in_force(name, step):
                live.update(leaf.facts.reads_later)
                yield from leaf.facts.mentions

        reachable(live, mentioned)
        return live

    def _in_force(self, name: str, step: int) -> list[Leaf]:
        found = [leaf for leaf in self._changers.get(name, ()) if leaf.facts.reads_later]
        for leaf in reversed(self._binders.get(name, ())):
            if leaf.step <= step and leaf not in self.failed and self._affected(leaf, {name}):
                found.append(leaf)
                if leaf.replaces and leaf.step < step and name not in leaf.facts.reads:
                    break
        return found

    def _settle_names(self, sampler: Leaf) -> None:
        """Find the names that the file reuses for other things when done with the sampler."""
        for name in sampler.facts.binds:
            later = [leaf.step for leaf in self._binders[name] if leaf.step > sampler.step]
            if later:
                self._horizon[name] = later[0]
        self._reach = self._closure(sampler.facts.binds | sampler.facts.reads)
        runs = [leaf.step for leaf in self._leaves if self._runs_sampler(leaf)]
        last_run = max([sampler.step, *runs])
        for name in sorted(self._reach - sampler.facts.binds):
            binders = self._binders.get(name, [])
            for before, leaf in zip(binders, binders[1:], strict=False):
                # `pi = 3.14` after `from math import pi` is meant, if the sampler then runs.
                meant = isinstance(before.node, ast.ImportFrom) and leaf.step < last_run
                if leaf.step > sampler.step and not meant and _is_accident(name, before, leaf):
                    self._horizon[name] = leaf.step
                    break
                was_run = sampler.step < last_run < leaf.step
                if was_run and not self._is_correction(name, before, leaf):
                    self._horizon[name] = leaf.step
                    self.notes.append(
                        f"`{name}` is defined again further down; "
                        "the sampler was run with the definition that its author ran it with."
                    )
                    break

    def _is_correction(self, name: str, before: Leaf, leaf: Leaf) -> bool:
        """A notebook's cell that mends a helper may stand below the cell that was then rerun."""
        if self._same_text(before, leaf):
            return True
        return (
            bool(self._outline.source.cells)
            and isinstance(leaf.node, ast.FunctionDef)
            and not any(
                name in other.facts.mentions and self._reach.isdisjoint(other.facts.binds)
                for other in self._leaves
                if other.step > before.step and other is not leaf
            )
        )

    def _same_text(self, first: Leaf, second: Leaf) -> bool:
        return self._outline.text_of(first.node)[1] == self._outline.text_of(second.node)[1]


def _is_accident(name: str, before: Leaf, leaf: Leaf) -> bool:
    """As `random = draw(10)` after `import random`, or `f = f(x)` after `def f`."""
    if isinstance(before.node, Import):
        return isinstance(leaf.node, ast.Assign | ast.For) and before.parent is None
    return isinstance(before.node, ast.FunctionDef) and (
        isinstance(leaf.node, ast.Assign) and name in leaf.facts.calls
    )


def _assigns_none(leaf: Leaf) -> bool:
    value = getattr(leaf.node, "value", None)
    return isinstance(value, ast.Constant) and value.value is None


def _is_declaration(leaf: Leaf) -> bool:
    plain_value = isinstance(leaf.node, ast.Assign) and not leaf.facts.reads
    return plain_value or isinstance(leaf.node, ast.FunctionDef | ast.ClassDef | Import)
