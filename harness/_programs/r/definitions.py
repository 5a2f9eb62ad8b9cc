"""The functions that an R file defines, found without R and without running anything."""

import re
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

from msgspec.structs import replace

from harness._programs.binding.model import Definition, Parameter, Use
from harness._programs.r.names import Names, names_in
from harness._programs.r.syntax import Node, parse, parse_parameters
from harness._sampling import SourceFile

# Calls that give back their first argument's function, with the same parameters.
_WRAPPERS = frozenset({"Vectorize", "cmpfun", "memoise", "memoize", "match.fun"})
# Calls that run a block of code where they stand.
_TRANSPARENT = frozenset({"suppressWarnings", "suppressMessages", "invisible", "try", "tryCatch"})
_NO_VALUES = frozenset({"NULL", "NA", "NA_real_", "...", "pass", "TODO"})
_NO_WORK = frozenset({"stop", "return", "invisible", ".NotYetImplemented"})
_BROKEN_HEAD = re.compile(r"([\w.]++|`[^`\n]++`)\s*+(?:<<?-|=)\s*+(?=(?:function|\\)\s*+\()")
# R names its generators with an r. %% is the mark of a generator of one's own.
_MAY_DRAW = re.compile(
    r"(?!(return|rep|rep_len|rep\.int|round|range|rev|rbind|row.*|rank|replace|rm|require)$)"
    r"r.+|.*(sampl|rand|rnorm|unif).*|%%|source",
    re.IGNORECASE,
)
_GENERATORS = re.compile(
    r"r(unif|norm|exp|gamma|beta|chisq|n?binom|multinom|pois|cauchy|geom|hyper|lnorm|logis|t|f|"
    r"weibull|mvnorm|Wishart)|mvrnorm|sample(\.int)?"
)
# What stands before a count: runif(n), numeric(n), 1:n, while (length(x) < n).
_BEFORE_COUNT = re.compile(
    r"(?:\b(?:runif|rnorm|rexp|numeric|double|integer|logical|seq_len|replicate)\( ?(?:n ?= ?)?"
    r"|\b1L? ?: ?|\b(?:nrow|length|length\.out|times) ?= ?|\brep\((?:0|NA\w{0,9}), ?"
    r"|\bwhile ?\((?:(?:length|nrow)\([\w.]{1,40}\)|[\w.]{1,40}) ?(?:<=?|!=) ?)"
    r"([\w.]++)(?! ?[(\[])"
)


@dataclass(frozen=True)
class Outline:
    """A file, parsed."""

    source: SourceFile
    nodes: list[Node]
    line_starts: list[int]

    def line_of(self, node: Node) -> int:
        return bisect_right(self.line_starts, node.start)

    def text_of(self, node: Node) -> str:
        return self.source.text[node.start : node.end]


@lru_cache(maxsize=16)
def outline(source: SourceFile) -> Outline:
    starts = [0, *(match.end() for match in re.finditer("\n", source.text))]
    return Outline(source, parse(source.text), starts)


def definitions(source: SourceFile) -> list[Definition]:
    """Each top-level function, by its last definition, even one that does not parse."""
    file = outline(source)
    found: dict[str, Definition] = {}
    for statement in file.nodes:
        for name, assignment, value in bindings(statement, source.text):
            if value.kind in ("function", "broken"):
                definition = _define(name, assignment, value, file)
            elif value.kind == "name" and value.text in found:
                definition = replace(found[value.text], name=name)
            else:
                continue
            found.pop(name, None)
            found[name] = definition
    drawing = _drawing(found)
    return [replace(each, draws=name in drawing) for name, each in found.items()]


def bindings(statement: Node, text: str) -> Iterator[tuple[str, Node, Node]]:
    """Each name that a statement sets outside any function or loop, the assignment, the value."""
    pending = [statement]
    while pending:
        node = pending.pop()
        if node.kind == "broken":
            if head := _BROKEN_HEAD.match(text, node.start, node.end):
                yield head[1].strip("`"), node, node
        elif node.kind == "assign":
            if node.parts[0].kind in ("name", "string"):
                yield node.parts[0].text, node, _unwrapped(node)
            pending.append(node.parts[1])
        elif node.callee == "assign":
            if len(node.arguments) > 1 and node.arguments[0].kind == "string":
                yield node.arguments[0].text, node, _unwrapped(node.arguments[1])
        elif node.kind in ("block", "if"):
            pending.extend(reversed(node.parts))
        elif node.callee in _TRANSPARENT:
            pending.extend(node.arguments[:1])


def _unwrapped(value: Node) -> Node:
    """The value inside brackets, chained assignments and calls such as Vectorize()."""
    while True:
        if value.kind == "assign" or (value.kind == "block" and value.parts):
            value = value.parts[-1]
        elif value.callee in (*_WRAPPERS, "local") and value.arguments:
            value = value.arguments[0]
        else:
            return value


def _define(name: str, assignment: Node, value: Node, file: Outline) -> Definition:
    text = file.source.text
    if value.kind == "function":
        parameters = list(value.parts[:-1])
        names = names_in(value)
        calls = {used for used, _ in names.deferred}
        calls |= {node.text for node in value.walk() if node.kind == "qualified"}
    else:
        text = _BROKEN_HEAD.sub("", file.text_of(value), count=1)
        parameters = parse_parameters(text) or []
        calls = set(re.findall(r"[\w.]+", text))
    use = _use_in(value, file.text_of(value), calls)
    return Definition(
        name,
        tuple(
            Parameter(p.text, text[p.parts[0].start : p.end] if p.parts else None, use(p.text))
            for p in parameters
            if p.text != "..."
        ),
        file=file.source.path,
        line=file.line_of(assignment),
        text=file.text_of(assignment),
        stub=value.kind == "function" and _is_stub(value.parts[-1]),
        calls=frozenset(each.rpartition("::")[2] for each in calls),
    )


def counts_in(text: str) -> set[str]:
    return set(_BEFORE_COUNT.findall(" ".join(text.split())))


def _use_in(function: Node, text: str, calls: set[str]) -> Callable[[str], Use]:
    counts = counts_in(text)
    mentioned = {node.text for node in function.walk() if node.kind == "name"} | calls
    return lambda name: "count" if name in counts else "value" if name in mentioned else "other"


@lru_cache(maxsize=256)
def parameter_uses(text: str) -> dict[str, Use]:
    """What the first function in `text` does with each of its parameters."""
    nodes = (node for statement in parse(text) for node in statement.walk())
    if function := next((node for node in nodes if node.kind == "function"), None):
        use = _use_in(function, text, set())
        return {parameter.text: use(parameter.text) for parameter in function.parts[:-1]}
    return {}


def may_draw(names: Names, parameters: Collection[str] = ()) -> bool:
    """Whether code calls one of R's generators, or a function that it was handed."""
    called = {name for name, is_call in names.reads | names.deferred | names.displayed if is_call}
    called |= {name.rpartition("::")[2] for name in names.qualified}
    return any(_GENERATORS.fullmatch(name) or name in parameters for name in called)


def _is_stub(body: Node) -> bool:
    for step in body.parts if body.kind == "block" else (body,):
        while step.callee in ("return", "invisible") and step.arguments:
            step = step.arguments[0]
        idle = step.kind in ("constant", "name") and step.text in _NO_VALUES
        if not (idle or step.kind == "string" or step.callee in _NO_WORK):
            return False
    return True


def _drawing(found: dict[str, Definition]) -> set[str]:
    """The functions that may draw a random number, themselves or through others."""
    callers: dict[str, list[str]] = {}
    pending = []
    for name, each in found.items():
        for callee in each.calls:
            callers.setdefault(callee, []).append(name)
        handed_in = any(parameter.name in each.calls for parameter in each.parameters)
        if handed_in or any(map(_MAY_DRAW.fullmatch, each.calls - found.keys())):
            pending.append(name)
    drawing = set()
    while pending:
        if (name := pending.pop()) not in drawing:
            drawing.add(name)
            pending += callers.get(name, [])
    return drawing
