"""Code that only shows things: plots, prints, and the statements that prepare for them."""

import ast
import builtins
from functools import lru_cache
from typing import Literal

from harness._programs.python.facts import Import, facts_of, last_name, parameters_of, root_of
from harness._programs.python.outline import Leaf, Outline, leaves_of
from harness._programs.python.parsing import is_python_2_print

# What a function's result does not depend on can be skipped. If it may have other effects it is
# run, and forgiven if it raises.
Role = Literal["skip", "forgive"]

SUMMARIES = frozenset(
    {"mean", "average", "median", "var", "variance", "std", "stdev", "cov", "corrcoef", "describe"}
    | {"histogram", "histogram2d", "bincount", "unique", "Counter", "value_counts", "gaussian_kde"}
    | {"kstest", "ks_2samp", "shapiro", "normaltest", "quantile", "percentile", "ECDF", "ecdf"}
)
_WRITES = frozenset({"write", "savetxt"})
_PLOT_MODULES = frozenset({"plt", "sns", "pyplot", "pylab", "seaborn", "px"})
_PLOT_METHODS = frozenset(
    {"plot", "hist", "scatter", "boxplot", "probplot", "qqplot", "savefig", "hist2d", "hexbin"}
    | {"bar", "stem", "histplot", "distplot", "displot", "kdeplot", "countplot", "jointplot"}
    | {"set_title", "set_xlabel", "set_ylabel", "set_xlim", "set_ylim", "legend", "axvline"}
)
_PLOTTED_KEYWORDS = frozenset({"x", "y", "data", "a"})
_HARMLESS_METHODS = SUMMARIES | {"min", "max", "sum", "keys", "values", "items", "format", "append"}
_MAKERS = frozenset({"zeros", "empty", "ones", "list", "dict", "linspace", "arange", "sorted"})
_FRESH = (ast.List, ast.ListComp, ast.Dict, ast.DictComp, ast.Constant, ast.BinOp)
_PREPARING = (ast.Assign, ast.AugAssign, ast.Expr, ast.For, ast.If, ast.With, Import)
_MODULES = frozenset({"np", "numpy"})  # np.append(...) does not change np
_OPAQUE = frozenset({"eval", "exec", "locals", "vars"})


def is_plot(node: ast.AST | None) -> bool:
    if not isinstance(node, ast.Call):
        return False
    method, *owners = _chain(node)
    if not owners:
        return False
    # A list may be called `hist`, so only the method counts, or pandas' x.plot.kde().
    return method in _PLOT_METHODS or owners[-1] in _PLOT_MODULES or "plot" in owners[:-1]


def is_display(node: ast.Expr) -> bool:
    return is_python_2_print(node) or is_plot(node.value) or _prints(node.value)


def _prints(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("print", "display")


def shown_in(node: ast.expr) -> list[ast.expr]:
    """The expressions whose values a display statement shows."""
    inner: list[ast.expr]
    match node:
        case ast.Constant() | ast.Name("print"):
            return []
        case ast.Call(func, args, keywords) if is_plot(node) or _prints(node):
            inner = [*args, *(each.value for each in keywords if each.arg in _PLOTTED_KEYWORDS)]
            if isinstance(func, ast.Attribute) and _chain(func)[-1] not in _PLOT_MODULES:
                owner = func.value
                through_plot = isinstance(owner, ast.Attribute) and owner.attr == "plot"
                inner.append(getattr(owner, "value", owner) if through_plot else owner)
        case ast.Call(ast.Attribute(ast.Constant(), "format"), args, keywords):
            inner = [*args, *(each.value for each in keywords)]
        case ast.JoinedStr(values) | ast.Tuple(values) | ast.Call(ast.Name("str"), values):
            inner = values
        case ast.BinOp(left, ast.Add(), right) if _is_text(node):
            inner = [left, right]
        case ast.FormattedValue(value) | ast.Starred(value):
            inner = [value]
        case ast.BinOp(ast.Constant(str()), ast.Mod(), value):
            inner = [value]
        case _:
            return [node]
    return [each for part in inner for each in shown_in(part)]


def written_in(call: ast.Call) -> list[ast.expr]:
    """The expressions whose values it writes to a file."""
    if last_name(call.func) not in _WRITES:
        return []
    return [each for given in call.args[-1:] for each in shown_in(given)]


def _is_text(node: ast.expr) -> bool:
    match node:
        case ast.BinOp(left, ast.Add(), right):
            return _is_text(left) or _is_text(right)
        case ast.Constant(str()) | ast.JoinedStr() | ast.Call(ast.Name("str")):
            return True
    return False


def _chain(node: ast.AST) -> list[str]:
    """The names in `a.b(...)[...].c(...)`, from the last to the first."""
    names = []
    while isinstance(node, ast.Call | ast.Attribute | ast.Subscript):
        if isinstance(node, ast.Attribute):
            names.append(node.attr)
        node = node.func if isinstance(node, ast.Call) else node.value
    return [*names, last_name(node)]


class Displays:
    """Tells the display code in one file's functions."""

    def __init__(self, outline: Outline) -> None:
        self._harmless = (vars(builtins).keys() - {"next"} - outline.binders.keys()) | {
            name
            for name, leaves in outline.binders.items()
            if all(isinstance(leaf.node, Import) for leaf in leaves)
        }
        self._binders = outline.binders
        self._procedures: dict[str, bool] = {}

    def roles(self, function: ast.FunctionDef, *, keep_prints: bool) -> dict[ast.AST, Role]:
        """The statements of a function that its result does not depend on."""
        leaves = [leaf for statement in function.body for leaf in leaves_of(statement)]
        shows = [leaf for leaf in leaves if self._shows(leaf.node)]
        facts = facts_of(function.body)
        if not shows or facts.calls & _OPAQUE:
            return {}
        outer = facts.declared_global.union(
            *(leaf.node.names for leaf in leaves if isinstance(leaf.node, ast.Nonlocal))
        )
        shared = outer.union(
            (each.arg for each in parameters_of(function)),
            *(leaf.facts.binds for leaf in leaves if not _makes_afresh(leaf.node)),
        )
        prepares = _with_inputs(shows, leaves)
        essential = _with_inputs(
            [
                leaf
                for leaf in leaves
                if leaf not in prepares
                or not isinstance(leaf.node, _PREPARING)
                or leaf.facts.binds & outer
                or self._changed(leaf) - (facts.binds - shared)
                or any(isinstance(each, ast.Yield | ast.YieldFrom) for each in ast.walk(leaf.node))
            ],
            leaves,
        )
        with_effects = [
            leaf
            for leaf in leaves
            if not is_plot(getattr(leaf.node, "value", None))
            and ((keep_prints and leaf in shows) or self._may_have_effects(leaf))
        ]
        run = _with_inputs(with_effects, leaves)
        return {
            leaf.node: "forgive" if leaf in run else "skip"
            for leaf in leaves
            if leaf not in essential
        }

    def _changed(self, leaf: Leaf) -> set[str]:
        return leaf.facts.changes - self._harmless

    def _shows(self, node: ast.AST) -> bool:
        match node:
            case ast.Expr() if is_display(node):
                return True
            case ast.Expr(ast.Call(ast.Name(name))):
                return self._only_shows(name)
            case ast.Assign(value=value):
                return is_plot(value)
        return False

    def _only_shows(self, name: str) -> bool:
        """Whether it is one of the file's functions, and does nothing but plot and print."""
        if name not in self._procedures:
            self._procedures[name] = False
            nodes = [leaf.node for leaf in self._binders.get(name, ())]
            self._procedures[name] = bool(nodes) and all(map(self._is_procedure, nodes))
        return self._procedures[name]

    def _is_procedure(self, node: ast.AST) -> bool:
        if not isinstance(node, ast.FunctionDef):
            return False
        roles = self.roles(node, keep_prints=False)
        return bool(roles) and all(each in roles or _is_idle(each) for each in node.body)

    def _may_have_effects(self, leaf: Leaf) -> bool:
        if not all(map(self._only_shows, leaf.facts.calls - self._harmless)):
            return True
        return not hasattr(leaf.node, "body") and any(
            isinstance(each, ast.Call)
            and isinstance(each.func, ast.Attribute)
            and each.func.attr not in _HARMLESS_METHODS
            and root_of(each.func) not in self._harmless | {""}
            for each in ast.walk(leaf.node)
        )


@lru_cache(maxsize=64)
def displays_of(outline: Outline) -> Displays:
    return Displays(outline)


def returns_value(function: ast.FunctionDef) -> bool:
    return any(map(_returns_value, function.body))


def _returns_value(node: ast.AST) -> bool:
    if isinstance(node, ast.Return):
        return node.value is not None
    is_its_own = not isinstance(node, ast.FunctionDef | ast.expr)
    return is_its_own and any(map(_returns_value, ast.iter_child_nodes(node)))


def _is_idle(node: ast.stmt) -> bool:
    match node:
        case ast.Pass() | ast.Expr(ast.Constant()) | ast.Return(None | ast.Constant(None)):
            return True
    return isinstance(node, Import)


def _makes_afresh(node: ast.AST) -> bool:
    """Whether changing what it binds can change nothing else."""
    value = getattr(node, "value", None)
    made = isinstance(value, ast.Call) and last_name(value.func) in _MAKERS
    return isinstance(node, ast.AugAssign) or made or isinstance(value, _FRESH)


def _with_inputs(start: list[Leaf], leaves: list[Leaf]) -> set[Leaf]:
    """These leaves, those around them, and all that write what any of them reads."""
    kept: set[Leaf] = set()
    names: set[str] = set()
    while start:
        for first in start:
            leaf: Leaf | None = first
            while leaf and leaf not in kept:
                kept.add(leaf)
                names |= leaf.facts.mentions
                leaf = leaf.parent
        start = [
            leaf
            for leaf in leaves
            if leaf not in kept
            and not names.isdisjoint(leaf.facts.binds | (leaf.facts.changes - _MODULES))
        ]
    return kept
