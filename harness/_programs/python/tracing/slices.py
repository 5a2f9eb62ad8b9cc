"""Working back through a run for the leaves that a value depends on."""

import ast
from collections.abc import Iterable

from harness._programs.python.outline import Leaf
from harness._programs.python.tracing.history import Act, Ran, Slice
from harness._programs.python.tracing.recipe import Passes

_EXITS = (ast.Break, ast.Continue, ast.Raise)


def slice_of(
    history: list[Ran],
    wanted: Iterable[str],
    last: Act | None = None,
    at: dict[int, int] | None = None,
) -> Slice:
    """What gives the wanted names their values after `history`, or lets its `last` act be done.

    `at` has the passes in which the loops around `last` stood, if only that moment matters.
    """
    live = set(wanted)
    found = Slice([], {}, {})
    for ran in reversed(history):
        kept = _kept(ran, live, last)
        if not kept:
            continue
        exposed: set[str] = set()
        defined = _walk([ran.acts[0].leaf.node], {a.leaf.node: a for a in kept}, set(), exposed)
        if last in kept:
            found.passes[ran] = _passes_around(ran, kept, last, at) if at else ()
        else:
            found.passes[ran] = _last_passes(ran, kept, live)
            set_in_pass = [ran.acts[leaf] for leaf, *_ in found.passes[ran]]
            set_in_pass += [
                a for a in kept if set_in_pass and not _is_loop(a.leaf) and not a.changes
            ]
            for name in live.union(*(act.binds for act in set_in_pass)) & ran.numbers.keys():
                found.constants.setdefault(name, ran.numbers[name])
            live -= defined
        live |= exposed
        found.parts.insert(0, (ran, kept))
    return found


def _passes_around(ran: Ran, kept: list[Act], last: Act, at: dict[int, int]) -> Passes:
    loops = [act for act in kept if is_within(last.leaf, act.leaf) and _is_loop(act.leaf)]
    if not all(_passes_stand_alone(ran, loop, kept, set()) for loop in loops):
        return ()
    return tuple((leaf, at[leaf], at[leaf] + 1) for leaf in map(ran.acts.index, loops))


def _last_passes(ran: Ran, kept: list[Act], live: set[str]) -> Passes:
    """A loop over parameter values leaves only what its last pass made."""
    passes = []
    picked: list[Leaf] = []
    for loop in kept:
        around = [a.leaf for a in kept if a is not loop and is_within(loop.leaf, a.leaf)]
        if _is_loop(loop.leaf) and all(each in picked for each in around if _is_loop(each)):
            others = [act for act in kept if not is_within(act.leaf, loop.leaf)]
            leaf = ran.acts.index(loop)
            wanted = live.union(*(act.needs for act in others))
            if leaf in ran.passes and _passes_stand_alone(ran, loop, kept, wanted):
                passes.append((leaf, ran.passes[leaf], ran.passes[leaf] + 1))
                picked.append(loop.leaf)
    return tuple(passes)


def _passes_stand_alone(ran: Ran, loop: Act, kept: list[Act], wanted: set[str]) -> bool:
    """Whether no pass reads what an earlier one wrote, and each makes what is wanted anew."""
    node = loop.leaf.node
    inside = [act for act in kept if act is not loop and is_within(act.leaf, loop.leaf)]
    if not isinstance(node, ast.For) or loop.random:
        return False
    if any(isinstance(a.leaf.node, _EXITS) and _loop_of(a.leaf) is loop.leaf for a in inside):
        return False
    exposed: set[str] = set()
    defined = _walk(node.body, {act.leaf.node: act for act in inside}, set(loop.binds), exposed)
    written = set().union(*(act.writes for act in inside)) - ran.generator_state
    return written.isdisjoint(exposed) and written & wanted <= defined


def _is_loop(leaf: Leaf) -> bool:
    return isinstance(leaf.node, ast.For | ast.While)


def is_within(leaf: Leaf | None, outer: Leaf) -> bool:
    while leaf and leaf is not outer:
        leaf = leaf.parent
    return leaf is outer


def _kept(ran: Ran, live: set[str], last: Act | None) -> list[Act]:
    by_leaf = {act.leaf: act for act in ran.acts}
    kept: set[Act] = set()
    names = set(live)
    while True:
        found = [
            act
            for act in ran.acts
            if act not in kept
            and (
                act is last
                or act.is_setting
                or _is_handled(act.leaf, kept)
                or _seeds_each_pass(act.leaf, kept)
                or not names.isdisjoint(act.writes)
                or (isinstance(act.leaf.node, _EXITS) and by_leaf[_loop_of(act.leaf)] in kept)
            )
        ]
        if not found:
            return [act for act in ran.acts if act in kept]
        for act in found:
            leaf: Leaf | None = act.leaf
            while leaf and by_leaf[leaf] not in kept:
                kept.add(by_leaf[leaf])
                names |= by_leaf[leaf].needs
                leaf = leaf.parent


def _is_handled(leaf: Leaf, kept: set[Act]) -> bool:
    """A handler runs only if what it guards is there to raise."""
    guard = leaf.parent
    if guard is None or not isinstance(guard.node, ast.Try) or leaf.node not in guard.node.body:
        return False
    return any(act.leaf.node in guard.node.handlers for act in kept)


def _seeds_each_pass(leaf: Leaf, kept: set[Act]) -> bool:
    """No name ties it to the draws, but it may make them all the same."""
    seeds = isinstance(leaf.node, ast.Expr) and "seed" in leaf.facts.attributes | leaf.facts.calls
    return seeds and any(act.leaf is leaf.parent and _is_loop(act.leaf) for act in kept)


def _loop_of(leaf: Leaf) -> Leaf:
    """The innermost loop around it, or else the whole statement."""
    while leaf.parent and not _is_loop(leaf):
        leaf = leaf.parent
    return leaf


def _walk(
    block: Iterable[ast.AST], kept: dict[ast.AST, Act], defined: set[str], exposed: set[str]
) -> set[str]:
    """The names surely bound after a block. Those that it may read before then are `exposed`.

    This is why a loop's `u` and `i` do not tie it to the last loop that used them.
    """
    for node in block:
        act = kept.get(node)
        if act is None:
            continue
        exposed |= (act.needs | act.changes) - defined
        defined = defined | act.binds
        body, orelse = getattr(node, "body", []), getattr(node, "orelse", [])
        if isinstance(node, ast.For | ast.While | ast.With | ast.ExceptHandler | ast.match_case):
            defined = _walk(body, kept, defined, exposed)
            _walk(orelse, kept, defined, exposed)
        elif act.branch is not None:
            defined = _walk(act.branch, kept, defined, exposed)
        elif isinstance(node, ast.If):
            ends = [(_walk(each, kept, defined, exposed), each) for each in (body, orelse)]
            go_on = [names for names, each in ends if not (each and isinstance(each[-1], _EXITS))]
            defined = set.intersection(*go_on) if go_on else defined
        elif isinstance(node, ast.Try | ast.TryStar | ast.Match):
            clauses = [*getattr(node, "handlers", ()), *getattr(node, "cases", ())]
            others = [_walk([each], kept, defined, exposed) for each in clauses]
            defined = _walk(body + orelse, kept, defined, exposed).intersection(*others)
            defined = _walk(getattr(node, "finalbody", []), kept, defined, exposed)
    return defined
