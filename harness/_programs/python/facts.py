"""Which global names a piece of code reads, binds and changes."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Import = ast.Import | ast.ImportFrom

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_CHANGING_METHODS = frozenset(
    {"append", "appendleft", "extend", "insert", "update", "setdefault", "add", "sort", "reverse"}
    | {"pop", "popleft", "remove", "discard", "clear", "fill", "resize", "put"}
)
# These change their first argument.
_CHANGING_FUNCTIONS = frozenset(
    {"fill_diagonal", "shuffle", "copyto", "place", "putmask", "put", "at", "setattr"}
    | {"heapify", "heappush", "insort"}
)
_WHOLE_NUMBER_OPERATORS = (ast.Mod, ast.BitAnd, ast.BitXor, ast.RShift)


@dataclass(slots=True)
class Facts:
    binds: set[str] = field(default_factory=set)
    reads: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    calls: set[str] = field(default_factory=set)
    passes: set[tuple[str, str]] = field(default_factory=set)  # a function, and a name given to it
    commands: set[tuple[str, str]] = field(default_factory=set)  # x.method(), its result unused
    # What the functions that it defines will do when they are called.
    reads_later: set[str] = field(default_factory=set)
    writes_later: set[str] = field(default_factory=set)
    changes_arguments: bool = False
    calls_arguments: bool = False
    # In any scope.
    attributes: set[str] = field(default_factory=set)
    imports: list[Import] = field(default_factory=list)
    has_modulus: bool = False  # as a congruential generator does
    declared_global: set[str] = field(default_factory=set)

    @property
    def mentions(self) -> set[str]:
        return self.reads | self.reads_later


def facts_of(nodes: Iterable[ast.AST]) -> Facts:
    facts = Facts()
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Name):
            (facts.reads if isinstance(node.ctx, ast.Load) else facts.binds).add(node.id)
        elif isinstance(node, Function):
            pending += _enter_function(node, facts)
        elif isinstance(node, ast.ClassDef):
            facts.binds.add(node.name)
            _absorb(facts_of(node.body), facts, local=set())
            pending += [*node.bases, *node.keywords, *node.decorator_list]
        elif isinstance(node, _COMPREHENSIONS):
            targets = facts_of(each.target for each in node.generators).binds
            inner = facts_of(ast.iter_child_nodes(node))
            _absorb(inner, facts, local=targets)
            facts.binds |= inner.binds - targets
            pending.append(node.generators[0].iter)
        elif isinstance(node, ast.AnnAssign):
            pending += [node.target, node.value] if node.value else []
        elif not isinstance(node, ast.Constant):
            _note(node, facts)
            pending += ast.iter_child_nodes(node)
    return facts


def reachable(names: Iterable[str], neighbours: Callable[[str], Iterable[str]]) -> set[str]:
    seen: set[str] = set()
    pending = list(names)
    while pending:
        name = pending.pop()
        if name not in seen:
            seen.add(name)
            pending += neighbours(name)
    return seen


def bound_by(node: Import) -> set[str]:
    return {alias.asname or alias.name.partition(".")[0] for alias in node.names}


def parameters_of(function: Function) -> list[ast.arg]:
    given = function.args
    every = [*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg]
    return [each for each in every if each]


def root_of(node: ast.AST) -> str:
    """The name that `a.b[c].d` starts from, or "" if it starts from no name."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def last_name(node: ast.AST) -> str:
    return getattr(node, "attr", None) or getattr(node, "id", "")


def _enter_function(node: Function, facts: Facts) -> list[ast.expr]:
    """Note what its body will do, and return the parts that run when it is defined."""
    inner = facts_of(node.body if isinstance(node.body, list) else [node.body])
    parameters = {each.arg for each in parameters_of(node)}
    local = (parameters | inner.binds) - inner.declared_global
    changed = inner.changes | inner.writes_later | {owner for owner, _ in inner.commands}
    facts.reads_later |= inner.mentions - local
    facts.writes_later |= (inner.binds & inner.declared_global) | (changed - local)
    facts.changes_arguments |= bool(inner.changes & parameters)
    facts.calls_arguments |= bool(inner.calls & parameters)
    _absorb_any_scope(inner, facts)
    defaults = [each for each in (*node.args.defaults, *node.args.kw_defaults) if each]
    if isinstance(node, ast.Lambda):
        return defaults
    facts.binds.add(node.name)
    facts.calls |= {each.id for each in node.decorator_list if isinstance(each, ast.Name)}
    return defaults + node.decorator_list


def _absorb(inner: Facts, facts: Facts, local: set[str]) -> None:
    facts.reads |= inner.reads - local
    facts.changes |= inner.changes - local
    facts.calls |= inner.calls - local
    facts.passes |= inner.passes
    facts.reads_later |= inner.reads_later - local
    facts.writes_later |= inner.writes_later - local
    _absorb_any_scope(inner, facts)


def _absorb_any_scope(inner: Facts, facts: Facts) -> None:
    facts.attributes |= inner.attributes
    facts.imports += inner.imports
    facts.has_modulus |= inner.has_modulus


def _note(node: ast.AST, facts: Facts) -> None:
    if isinstance(node, ast.Attribute | ast.Subscript):
        if isinstance(node, ast.Attribute):
            facts.attributes.add(node.attr)
        if not isinstance(node.ctx, ast.Load):
            facts.changes.add(root_of(node))
    elif isinstance(node, ast.Call):
        _note_call(node, facts)
    elif isinstance(node, ast.AugAssign):
        facts.reads.add(root_of(node.target))
        facts.changes.add(root_of(node.target))
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        if isinstance(called := node.value.func, ast.Attribute):
            facts.commands.add((root_of(called), called.attr))
    elif isinstance(node, Import):
        facts.binds |= bound_by(node)
        facts.imports.append(node)
    elif isinstance(node, ast.Global):
        facts.declared_global.update(node.names)
    elif isinstance(node, ast.ExceptHandler | ast.MatchAs | ast.MatchStar) and node.name:
        facts.binds.add(node.name)
    elif isinstance(node, _WHOLE_NUMBER_OPERATORS):
        facts.has_modulus = True


def _note_call(node: ast.Call, facts: Facts) -> None:
    name = last_name(node.func)
    if isinstance(node.func, ast.Name):
        facts.calls.add(name)
        given = [*node.args, *(keyword.value for keyword in node.keywords)]
        facts.passes |= {(name, root_of(each)) for each in given}
    elif name in _CHANGING_METHODS:
        facts.changes.add(root_of(node.func))
    if name in _CHANGING_FUNCTIONS and node.args:
        facts.changes.add(root_of(node.args[0]))
    facts.changes |= {root_of(each.value) for each in node.keywords if each.arg == "out"}
