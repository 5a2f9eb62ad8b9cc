"""The file's globals as a run goes on: what each may read when used, and which are random."""

import ast
from types import MethodType, ModuleType
from typing import Any

import numpy as np

from harness._programs.python.definitions import DRAW
from harness._programs.python.facts import Facts, Import, facts_of, reachable
from harness._programs.python.outline import Leaf
from harness._programs.python.tracing.generators import (
    imported_code,
    is_congruential,
    steps_a_generator,
)
from harness._programs.python.tracing.history import Act, Ran
from harness._programs.python.tracing.outputs import NUMBERS
from harness._programs.python.tracing.values import as_number, fingerprint, is_data, is_opaque
from harness._programs.watching.state import Watched

_SETTINGS = frozenset({"setrecursionlimit", "getcontext"})
_LOOKS_UP_BY_TEXT = frozenset({"eval", "exec", "globals"})


class Names:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.random: set[str] = set()
        self.drawing: set[str] = set()  # those whose text or value says that they draw
        self.generators: set[str] = set()  # functions and classes that look congruential
        self._latent: dict[str, set[str]] = {}
        self.state: set[str] = set()  # globals that functions write
        self._before: dict[str, Any] = dict(namespace)
        self._prints: dict[str, Any] = {}

    def reach(self, names: set[str]) -> set[str]:
        """These names, and all that may be read if their values are called now."""
        found = reachable(names, lambda name: self._latent.get(name, ()))
        if found & _LOOKS_UP_BY_TEXT:
            return found | (self._prints.keys() - self.random)
        return found

    def may_draw(self, facts: Facts) -> bool:
        reach = self.reach(facts.mentions)
        return _names_a_draw(facts) or not reach.isdisjoint(self.drawing | self.generators)

    def constants_among(self, numbers: dict[str, float], acts: list[Act]) -> dict[str, float]:
        read = set().union(*(act.needs for act in acts)) - self.random
        return {name: number for name, number in sorted(numbers.items()) if name in read}

    def generator_state(self, acts: list[Act]) -> tuple[str, ...]:
        """The names in which the author's own generator keeps its place."""
        names: set[str] = set()
        for act in acts:
            facts = act.leaf.facts
            if _only_defines(act.leaf.node):
                names |= facts.writes_later if act.binds & self.generators else set()
            elif act.needs & self.generators:
                names |= (act.changes & self.generators) | (
                    facts.binds & _handed_back(act.leaf.node)
                )
            elif steps_a_generator(act.leaf):
                names |= act.binds
        values = {name: self.namespace.get(name) for name in names}
        # A list of past states is also the sample, and must start empty.
        return tuple(
            sorted(n for n, v in values.items() if isinstance(v, NUMBERS) or n in self.generators)
        )

    @property
    def data(self) -> set[str]:
        return {name for name in self._prints if is_data(self.namespace.get(name, self))}

    def acts_for(self, step: list[Leaf]) -> list[Act]:
        for leaf in step:
            self.state |= leaf.facts.writes_later
            for name in leaf.facts.binds if len(step) > 1 and leaf.facts.reads_later else ():
                self._latent[name] = self._latent.get(name, set()) | leaf.facts.reads_later
        return [
            Act(
                leaf,
                leaf.facts.reads if _only_defines(leaf.node) else self.reach(leaf.facts.mentions),
            )
            for leaf in step
        ]

    def settle(self, ran: Ran) -> None:
        """Work out from the namespace what the step that has just run wrote."""
        rebound, changed = self._differences(ran)
        simple = len(ran.acts) == 1
        for act in ran.acts:
            facts, node = act.leaf.facts, act.leaf.node
            if simple and act.failed:
                break
            act.binds = facts.binds - {"*"} | (rebound if "*" in facts.binds else set())
            if isinstance(node, ast.Delete):
                act.binds = set()
            act.changes = {name for name in facts.changes if self._can_change(name, node)}
            act.changes |= {
                name for name, _ in facts.commands if is_opaque(self.namespace.get(name))
            }
            act.is_setting = not _only_defines(node) and bool(
                _SETTINGS & (facts.attributes | facts.calls)
            )
        for name in rebound | changed:
            self._attribute(name, ran, name in rebound)
        self._spread(ran)
        for act in ran.acts:
            self._remember(act, ran)

    def _differences(self, ran: Ran) -> tuple[set[str], set[str]]:
        now, before = dict(self.namespace), self._before
        self._before = now
        rebound = {
            name
            for name, value in now.items()
            if not name.startswith("__") and (name not in before or before[name] is not value)
        }
        used = set().union(*(act.needs | act.leaf.facts.changes for act in ran.acts)) & now.keys()
        held = {id(now[name]) for name in used if not isinstance(now[name], int | float | str)}
        held |= {id(now[name].base) for name in used if isinstance(now[name], np.ndarray)}
        changed = set()
        for name in rebound | {name for name in self._prints if id(now.get(name)) in held}:
            new = fingerprint(now.get(name))
            if name not in rebound and new != self._prints[name]:
                changed.add(name)
            self._prints[name] = new
        return rebound, changed

    def _can_change(self, name: str, node: ast.AST) -> bool:
        """np.append(...) and np.sort(...) do not change np."""
        if isinstance(self.namespace.get(name), ModuleType):
            return isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Attribute)
        return name in self.namespace

    def _attribute(self, name: str, ran: Ran, rebound: bool) -> None:
        """Find the leaves behind a change that the text of the step need not show."""
        plain = any(name in act.writes for act in ran.acts)
        value = self.namespace[name]
        aliases = {each for each, other in self.namespace.items() if other is value}
        for act in ran.acts:
            if name in act.writes:
                continue
            by_function = name in self.state and name in act.needs
            in_place = not rebound and not aliases.isdisjoint(act.needs)
            if plain:
                by_function = by_function and name not in act.leaf.facts.reads
                in_place = in_place and not is_data(value)
            if by_function or in_place or len(ran.acts) == 1:
                act.changes.add(name)

    def _spread(self, ran: Ran) -> None:
        """Randomness goes from what a leaf reads to what it writes."""
        by_leaf = {act.leaf: act for act in ran.acts}
        fresh = set().union(*(act.binds for act in ran.acts))
        kept = {
            name
            for name in fresh
            if name in next(a.needs for a in ran.acts if name in a.needs | a.binds)
        }
        self.random -= fresh - kept
        for act in ran.acts:
            node = act.leaf.node
            if _only_defines(node) and is_congruential(node):
                self.generators |= act.binds
            else:
                self.generators -= act.binds
            if isinstance(node, Import):
                code = {name: imported_code(self.namespace.get(name)) for name in act.binds}
                self.generators |= {name for name in code if any(map(is_congruential, code[name]))}
        for _ in range(2 if len(ran.acts) == 1 else len(ran.acts)):
            size = len(self.random) + sum(act.random for act in ran.acts)
            for act in ran.acts:
                self._taint(act, by_leaf)
            if size == len(self.random) + sum(a.random for a in ran.acts):
                break

    def _taint(self, act: Act, by_leaf: dict[Leaf, Act]) -> None:
        leaf, reads = act.leaf, act.needs | act.changes
        if not _only_defines(leaf.node):
            act.random = act.random or bool(
                act.consumed
                or reads & self.random
                or (reads & self.generators and (leaf.facts.calls or leaf.facts.attributes))
                or (leaf.parent and by_leaf[leaf.parent].random)
                or steps_a_generator(leaf)
            )
        if act.random:
            self.random |= act.writes
            # A loop that is left at random makes all that it does random.
            parent = leaf.parent if isinstance(leaf.node, ast.Break) else None
            while parent:
                by_leaf[parent].random = True
                parent = None if isinstance(parent.node, ast.For | ast.While) else parent.parent

    def _remember(self, act: Act, ran: Ran) -> None:
        facts = act.leaf.facts
        carried = facts.reads_later | facts.writes_later
        if not isinstance(act.leaf.node, Import):
            carried = carried.union(*(self._latent.get(name, ()) for name in facts.reads))
        for name in act.writes & self.namespace.keys():
            value = self.namespace[name]
            if is_data(value):
                ran.data.add(name)
                self._latent.pop(name, None)
                number = as_number(value)
                if number is not None and name not in self.random and "*" not in facts.binds:
                    ran.numbers[name] = number
            elif name in act.binds and len(ran.acts) == 1:
                self._latent[name] = carried
            else:
                self._latent[name] = carried | self._latent.get(name, set())
            if name not in ran.data and (
                _names_a_draw(facts)
                or (
                    isinstance(act.leaf.node, Import)
                    and _names_a_draw(facts_of(imported_code(value)))
                )
                or (isinstance(value, MethodType) and isinstance(value.__self__, Watched))
            ):
                self.drawing.add(name)
            else:
                self.drawing.discard(name)
            if facts.reads & self.generators and name not in ran.data:
                self.generators.add(name)


def _handed_back(node: ast.AST) -> set[str]:
    """The names given to the call in `seed = step(seed)` or `u, seed = step(seed)`."""
    match node:
        case ast.Assign(value=ast.Call(args=args)):
            return {each.id for each in args if isinstance(each, ast.Name)}
    return set()


def _names_a_draw(facts: Facts) -> bool:
    return any(map(DRAW.fullmatch, facts.attributes))


def _only_defines(node: ast.AST) -> bool:
    if isinstance(node, ast.Assign):
        return isinstance(node.value, ast.Lambda)
    return isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
