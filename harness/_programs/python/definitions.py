"""The functions that a submission's Python files define, found without running them."""

import ast
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

from msgspec.structs import replace

from harness._programs.binding import Definition, Parameter
from harness._programs.binding.aliases import UNIFORMS, is_named
from harness._programs.binding.model import Use
from harness._programs.python.facts import Function, last_name, reachable
from harness._programs.python.layout import Layout, outline_of
from harness._programs.python.outline import Leaf, Outline, is_stub
from harness._programs.python.parsing import is_broken
from harness._sampling import SourceFile

DRAW = re.compile("rand.*|rvs|uniform|sample|choice|normal|exponential|integers|standard_.*")
_PLAIN_MODULES = frozenset({"math", "numpy", "scipy", "scipy.special", "scipy.stats", "typing"})
_TAKES_A_SIZE = frozenset({"range", "rand", "random", "random_sample", "zeros", "empty", "ones"})
_WRAPPERS = frozenset({"partial", "vectorize", "njit", "jit", "staticmethod"})
_SAMPLING_METHODS = ("sample", "rvs", "draw", "generate", "simulate", "__call__")
_ANY_ARGUMENTS = ast.parse("lambda *args: ...", mode="eval").body


@dataclass(frozen=True)
class Entry:
    """A definition, and where to get the function."""

    definition: Definition
    source: SourceFile
    leaf: Leaf
    variable: str
    method: str = ""  # if the variable is a class


def entries(layout: Layout) -> list[Entry]:
    by_file = {source.path: dict(_file_entries(source)) for source in layout.sources}
    found: list[Entry] = []
    shadowed: set[tuple[str, str]] = set()
    for source in layout.sources:
        own = by_file[source.path]
        for leaf, node, other in _local_imports(layout, source):
            theirs = by_file[other.path]
            shadowed |= {(other.path, n) for n in theirs if n in own and not own[n].definition.stub}
            alias = node.names[0]
            if isinstance(node, ast.ImportFrom) and alias.asname and alias.name in theirs:
                original = theirs[alias.name].definition
                renamed = replace(original, name=alias.asname, file=source.path)
                own.setdefault(alias.asname, Entry(renamed, source, leaf, alias.asname))
        found += own.values()
    visible = [each for each in found if (each.source.path, each.definition.name) not in shadowed]
    return visible or found


def _local_imports(
    layout: Layout, source: SourceFile
) -> Iterator[tuple[Leaf, ast.Import | ast.ImportFrom, SourceFile]]:
    for leaf in outline_of(source).leaves:
        node = leaf.node
        if isinstance(node, ast.ImportFrom):
            address = layout.resolve(node.module or "", node.level, source)
        elif isinstance(node, ast.Import):
            address = layout.resolve(node.names[0].name, 0, source)
        else:
            continue
        if address in layout.files and layout.files[address] is not source:
            yield leaf, node, layout.files[address]


@lru_cache(maxsize=64)
def _file_entries(source: SourceFile) -> dict[str, Entry]:
    outline = outline_of(source)
    found: dict[str, Entry] = {}
    nodes: dict[str, ast.AST] = {}
    drawing = drawing_names(outline)

    def add(name: str, node: ast.AST, parameters: list[Parameter], method: str = "") -> None:
        variable = name.partition(".")[0]
        line, text = outline.text_of(node if isinstance(node, ast.FunctionDef) else leaf.node)
        definition = Definition(
            name=name,
            parameters=tuple(parameters),
            file=outline.source.path,
            line=line,
            text=text,
            stub=is_stub(node),
            draws=variable in drawing or "*" in drawing,
            calls=frozenset(leaf.facts.mentions),
        )
        found[name] = Entry(definition, outline.source, leaf, variable, method)
        nodes[name] = node

    for leaf in outline.leaves:
        node = leaf.node
        if leaf.in_main and any(n in found and not found[n].leaf.in_main for n in leaf.facts.binds):
            continue
        if isinstance(node, ast.ImportFrom):
            nodes |= dict.fromkeys(leaf.facts.binds, _ANY_ARGUMENTS)
        elif isinstance(node, ast.FunctionDef):
            add(node.name, node, parameters_in(node))
        elif isinstance(node, ast.ClassDef):
            methods = {each.name: each for each in node.body if isinstance(each, ast.FunctionDef)}
            set_up = parameters_in(methods["__init__"])[1:] if "__init__" in methods else []
            main = next((name for name in _SAMPLING_METHODS if name in methods), None)
            for name, method in methods.items():
                static = any(last_name(each) == "staticmethod" for each in method.decorator_list)
                parameters = parameters_in(method)[0 if static else 1 :]
                if name == main:
                    add(node.name, node, parameters + set_up, name)
                elif not name.startswith("__"):
                    add(f"{node.name}.{name}", method, parameters, name)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            function = _function_behind(node.value, nodes)
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            for target in targets:
                if function and isinstance(target, ast.Name):
                    known = parameters_in(function) if isinstance(function, Function) else []
                    add(target.id, function, known)
    return found


def _function_behind(value: ast.expr, defined: dict[str, ast.AST]) -> ast.AST | None:
    """If an assigned value is surely a function, the nearest thing to its source."""
    if isinstance(value, ast.Lambda):
        return value
    if isinstance(value, ast.Name):
        return defined.get(value.id)
    if isinstance(value, ast.Attribute):
        of_own_class = isinstance(value.value, ast.Call) and last_name(value.value.func) in defined
        plausible = of_own_class or not isinstance(value.value, ast.Call | ast.Subscript)
        return _ANY_ARGUMENTS if plausible and value.attr not in ("T", "values", "pi") else None
    if not isinstance(value, ast.Call):
        return None
    wrapped = defined.get(last_name(value.args[0])) if value.args else None
    if last_name(value.func) in _WRAPPERS or isinstance(value.func, ast.Call):
        return wrapped or _ANY_ARGUMENTS
    maker = defined.get(last_name(value.func))
    if isinstance(maker, ast.ClassDef):
        callable_ = any(getattr(each, "name", "") == "__call__" for each in maker.body)
        return _ANY_ARGUMENTS if callable_ else None
    return _made_by(maker) if isinstance(maker, ast.FunctionDef) else None


def _made_by(maker: ast.FunctionDef) -> ast.AST | None:
    inner = {each.name: each for each in maker.body if isinstance(each, ast.FunctionDef)}
    match maker.body[-1]:
        case ast.Return(ast.Lambda() as made):
            return made
        case ast.Return(ast.Name(name)):
            return inner.get(name)
    return None


@lru_cache(maxsize=1024)  # many names may stand for one function
def parameters_in(function: Function) -> list[Parameter]:
    given = function.args
    positional = given.posonlyargs + given.args
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults + given.kw_defaults
    uses = _uses(function)
    return [
        Parameter(each.arg, _shown(default), uses.get(each.arg, "other"))
        for each, default in zip(positional + given.kwonlyargs, defaults, strict=True)
    ]


def _shown(default: ast.expr | None) -> str | None:
    if default is None:
        return None
    if isinstance(default, ast.Constant) and not isinstance(default.value, int):
        return repr(default.value)
    try:
        return ast.unparse(default)
    except (RecursionError, ValueError):
        return "..."


def _uses(function: Function) -> dict[str, Use]:
    seen: dict[Use, list[ast.AST]] = {"value": [], "count": [], "rng": [], "foreign": []}
    for node in ast.walk(function):
        if isinstance(node, ast.Assign) and _falls_back_on_random(node.value):
            seen["foreign"] += node.targets
        elif isinstance(node, ast.BinOp):
            seen["value"] += [node.left, node.right]
        elif isinstance(node, ast.Compare):
            seen["value"] += [node.left, *node.comparators]
        elif isinstance(node, ast.Call):
            name = last_name(node.func)
            seen["count"] += [each.value for each in node.keywords if each.arg == "size"]
            seen["count"] += node.args[2:3] if name == "uniform" else []
            seen["count"] += node.args[:1] if name in _TAKES_A_SIZE else []
            if isinstance(node.func, ast.Name) and is_named(name, UNIFORMS):
                seen["rng"].append(node.func)
            if isinstance(node.func, ast.Attribute) and DRAW.fullmatch(name) and name != "rvs":
                seen["rng"].append(node.func.value)
    # Of two uses, the later in `seen` says more.
    return {node.id: use for use in seen for node in seen[use] if isinstance(node, ast.Name)}


def _falls_back_on_random(value: ast.expr) -> bool:
    """As `rng or random.Random()` does: its randint includes the upper end, unlike numpy's."""
    match value:
        case ast.BoolOp(values=options):
            return any(map(_falls_back_on_random, options))
        case ast.IfExp(body=first, orelse=second):
            return _falls_back_on_random(first) or _falls_back_on_random(second)
        case ast.Call(func=called):
            return last_name(called) == "Random"
    return isinstance(value, ast.Name) and value.id == "random"


def joins_lists(node: ast.AST, names: Collection[str]) -> bool:
    """As in `[0] + probs`, which an array would turn into a sum without a word."""
    for each in ast.walk(node):
        match each:
            case ast.BinOp(ast.List([_]), ast.Add(), ast.Name(name)) if name in names:
                return True
            case ast.BinOp(ast.Name(name), ast.Add(), ast.List([_])) if name in names:
                return True
    return False


@lru_cache(maxsize=64)
def drawing_names(outline: Outline) -> set[str]:
    """The names from which a random number might come."""
    users: dict[str, set[str]] = defaultdict(set)
    sources = ["next"]
    for leaf in outline.leaves:
        facts = leaf.facts
        for name in facts.mentions:
            users[name] |= facts.binds | facts.changes
        modules = [getattr(each, "module", None) or each.names[0].name for each in facts.imports]
        names = facts.attributes | (facts.binds if facts.imports else set())
        if (
            facts.has_modulus
            or not _PLAIN_MODULES.issuperset(modules)
            or any(DRAW.fullmatch(name) for name in names)
            or (isinstance(leaf.node, ast.stmt) and is_broken(leaf.node))
            or facts.calls_arguments
        ):
            sources += facts.binds | facts.changes
    return reachable(sources, users.__getitem__)
