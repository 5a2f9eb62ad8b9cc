"""Rewrites that keep what does not feed the draws from costing anything."""

import ast
from copy import copy, deepcopy
from typing import Any

from harness._programs.python.facts import Facts, Import, bound_by, facts_of, last_name
from harness._programs.python.parsing import is_python_2_print

SUMMARIES = frozenset(
    {"mean", "average", "median", "var", "variance", "std", "stdev", "cov", "corrcoef", "describe"}
    | {"histogram", "histogram2d", "bincount", "unique", "Counter", "value_counts", "gaussian_kde"}
    | {"kstest", "ks_2samp", "shapiro", "normaltest", "quantile", "percentile", "ECDF", "ecdf"}
)
_PLOT_MODULES = frozenset({"plt", "sns", "pyplot", "pylab", "seaborn", "px"})
_PLOT_METHODS = frozenset(
    {"plot", "hist", "scatter", "boxplot", "probplot", "qqplot", "savefig", "hist2d", "hexbin"}
    | {"bar", "stem", "histplot", "distplot", "displot", "kdeplot", "countplot", "jointplot"}
    | {"set_title", "set_xlabel", "set_ylabel", "set_xlim", "set_ylim", "legend", "axvline"}
)
_PLOTTED_KEYWORDS = frozenset({"x", "y", "data", "a"})
_GENERATORS = frozenset({"default_rng", "RandomState", "Random"})


def without_display(statement: Any, facts: Facts) -> Any:
    """A def or class without plots and unused imports, whose prints cannot raise."""
    shows = facts.reads_later & {"print", *_PLOT_MODULES} or facts.attributes & _PLOT_METHODS
    if not isinstance(statement, ast.FunctionDef | ast.ClassDef) or not (shows or facts.imports):
        return statement
    return ast.fix_missing_locations(_Tidier(statement).visit(deepcopy(statement)))


class _Tidier(ast.NodeTransformer):
    def __init__(self, statement: ast.AST) -> None:
        self._used = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)} | {"*"}

    def visit_Expr(self, node: ast.Expr) -> ast.stmt:
        if is_python_2_print(node) or is_plot(node.value):
            return ast.copy_location(ast.Pass(), node)
        if is_display(node):  # print(x[:5].std()) might raise, when n is 1
            handler = ast.ExceptHandler(ast.Name("Exception", ast.Load()), None, [ast.Pass()])
            return ast.copy_location(ast.Try([node], [handler], [], []), node)
        return node

    def visit_Import(self, node: Import) -> ast.stmt:
        unused = self._used.isdisjoint(bound_by(node))
        return ast.copy_location(ast.Pass(), node) if unused else node

    visit_ImportFrom = visit_Import


def is_plot(node: ast.expr) -> bool:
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
        case ast.JoinedStr(values) | ast.Tuple(values):
            inner = values
        case ast.FormattedValue(value) | ast.Starred(value):
            inner = [value]
        case ast.BinOp(ast.Constant(str()), ast.Mod(), value):
            inner = [value]
        case _:
            return [node]
    return [each for part in inner for each in shown_in(part)]


def _chain(node: ast.AST) -> list[str]:
    """The names in `a.b(...)[...].c(...)`, from the last to the first."""
    names = []
    while isinstance(node, ast.Call | ast.Attribute | ast.Subscript):
        if isinstance(node, ast.Attribute):
            names.append(node.attr)
        node = node.func if isinstance(node, ast.Call) else node.value
    return [*names, last_name(node)]


def without_missing(statement: Any, namespace: dict[str, Any]) -> ast.stmt | None:
    """A statement that failed, without the values that it can do without.

    These are a default as in `def f(rate, n=N)`, and the seed of a top-level generator. Either may
    have come from input() or the command line.
    """

    def checked(default: ast.expr) -> ast.expr:
        known = facts_of([default]).reads <= namespace.keys() | namespace["__builtins__"].keys()
        return default if known else ast.copy_location(ast.Constant(None), default)

    statement = copy(statement)
    match statement:
        case ast.FunctionDef(args=given):
            statement.args = copy(given)
            statement.args.defaults = [checked(each) for each in given.defaults]
            statement.args.kw_defaults = [each and checked(each) for each in given.kw_defaults]
            return statement
        case ast.Assign(value=ast.Call(func) as call) if last_name(func) in _GENERATORS:
            statement.value = ast.copy_location(ast.Call(func, [], []), call)
            return statement
    return None
