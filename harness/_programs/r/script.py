"""A submission's top level, as statements, with the files that it sources put in their place."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from harness._programs.r.definitions import Outline, bindings, outline
from harness._programs.r.names import Names, names_in, root, shows
from harness._programs.r.syntax import Node, parse
from harness._sampling import Program, SourceFile

# Calls whose value is a function.
_MAKERS = frozenset(
    {"approxfun", "splinefun", "splinefunH", "stepfun", "ecdf", "Negate", "as.function"}
    | {"get", "getExportedValue", "partial", "compose", "deriv", "setRefClass", "setClass"}
    | {"Vectorize", "cmpfun", "match.fun", "switch", "eval"}
)
# Calls that define names which the text does not show.
_SUPPLIERS = frozenset(
    {"attach", "load", "data", "list2env", "source", "sys.source", "cppFunction", "sourceCpp"}
    | {"setClass", "setGeneric", "setMethod", "setRefClass", "dyn.load"}
)
_REPEATERS = frozenset({"sapply", "vapply", "lapply", "mapply", "apply", "replicate", "Vectorize"})
_LEADING_ELSE = re.compile(r"\n\s*else\b")
_MOST_SOURCED = 100  # each may be one level of recursion


@dataclass(frozen=True, eq=False)
class Statement:
    index: int  # among all the statements of the submission
    file: SourceFile
    line: int
    text: str
    names: Names
    replaces: frozenset[str]  # the names whose earlier values no longer matter after it
    changes: frozenset[str]  # those too, and the names that it may set or alter
    functions: frozenset[str]  # those that it may make functions
    supplies: bool  # it may define any name
    loops: bool
    node: Node
    counters: frozenset[str]  # of its `for` loops
    refills: frozenset[str]  # the vectors that it mentions only as in x[i] <- ...
    outer: "Statement | None" = None  # the loop at the top level in which it stands

    @property
    def last_line(self) -> int:
        return self.line + self.text.count("\n")


class Scripts:
    """Each R file of a program as the statements that running it would run."""

    def __init__(self, program: Program) -> None:
        self.files = [file for file in program.files if file.language == "r"]
        self.statements: list[Statement] = []
        self._scripts: dict[SourceFile, list[Statement]] = {}

    def of(self, file: SourceFile) -> list[Statement]:
        if file not in self._scripts:
            steps = list(self._steps(file, {file}))
            makers, setters = _survey(steps)
            start = len(self.statements)
            for parsed, node in steps:
                self.statements.append(_read(len(self.statements), parsed, node, makers, setters))
            self._scripts[file] = self.statements[start:]
        return self._scripts[file]

    def inside(self, outer: Statement, node: Node) -> Statement:
        """A part of a statement, as one of its own."""
        inner = _read(len(self.statements), outline(outer.file), node, set(_MAKERS), {})
        self.statements.append(replace(inner, outer=outer.outer or outer))
        return self.statements[-1]

    def _steps(self, file: SourceFile, seen: set[SourceFile]) -> Iterator[tuple[Outline, Node]]:
        parsed = outline(file)
        pending = parsed.nodes[::-1]
        while pending:
            node = pending.pop()
            if node.kind == "block":
                pending.extend(reversed(node.parts))
                continue
            if "source" in parsed.text_of(node) and len(seen) < _MOST_SOURCED:
                for call in node.walk():
                    if (helper := self._sourced(call, file)) and helper not in seen:
                        seen.add(helper)
                        yield from self._steps(helper, seen)
            yield parsed, node

    def _sourced(self, call: Node, by: SourceFile) -> SourceFile | None:
        """The path was right on its author's machine, so its last part may be all that fits."""
        if call.callee not in ("source", "sys.source") or not call.arguments:
            return None
        written = [node.text for node in call.arguments[0].walk() if node.kind == "string"]
        path = "/".join(written).replace("\\", "/")
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(by.path), path))
        named = [file for file in self.files if file_name(file.path) == file_name(path)]
        return min(named, key=lambda file: file.path != beside, default=None)


def file_name(path: str) -> str:
    return posixpath.basename(path).lower()


def _survey(steps: list[tuple[Outline, Node]]) -> tuple[set[str], dict[str, set[str]]]:
    """The functions that return functions, and the globals that each function sets."""
    makers, setters = set(_MAKERS), {}
    for parsed, node in steps:
        for name, _, value in bindings(node, parsed.source.text):
            if value.kind == "function":
                if _returns_function(value):
                    makers.add(name)
                if "<<-" in (text := parsed.text_of(value)) or "assign" in text:
                    names = names_in(value)
                    # One that also reads the global is a generator, and calling it a simulation.
                    setters[name] = names.outer_writes - {read for read, _ in names.deferred}
    return makers, setters


def _returns_function(function: Node) -> bool:
    body = function.parts[-1]
    inner = {name for name, _, value in bindings(body, "") if value.kind == "function"}
    results = [body, *(node for node in body.walk() if node.callee == "return")]
    while results:
        node = results.pop()
        if node.kind == "function" or node.callee in _MAKERS:
            return True
        if node.kind == "name" and node.text in inner:
            return True
        if node.kind in ("block", "assign"):
            results += node.parts[-1:]
        elif node.kind == "if" or node.callee == "return":
            results += node.parts if node.kind == "if" else node.arguments
    return False


def _read(
    index: int, parsed: Outline, node: Node, makers: set[str], setters: dict[str, set[str]]
) -> Statement:
    names = names_in(node)
    bound = {name: value for name, _, value in bindings(node, parsed.source.text)}
    replaces = set(bound) if node.kind in ("assign", "broken") else set()
    changes = names.writes | bound.keys()
    if not any(value.kind == "function" for value in bound.values()):
        changes |= names.outer_writes
    if node.kind == "call":
        # A bare call, as set_state(42) or generator$seed(42), is there for what it changes.
        changes |= setters.get(node.callee, set())
        if node.parts[0].kind == "field":
            changes.add(root(node.parts[0]))
    functions = {
        name
        for name, value in bound.items()
        if value.kind in ("function", "broken", "name", "qualified", "field", "if")
        or value.callee in makers
    }
    called = {name for name, is_call in names.reads | names.deferred if is_call}
    supplies = any((name, True) in names.reads for name in _SUPPLIERS)
    loads_by_variable = not functions and "character.only" in parsed.text_of(node)
    return Statement(
        index,
        parsed.source,
        parsed.line_of(node),
        _standing_alone(node, parsed.text_of(node)),
        names,
        frozenset(replaces),
        frozenset(changes),
        frozenset(functions),
        supplies=node.callee in _SUPPLIERS or supplies or loads_by_variable,
        loops=bool(called & _REPEATERS) or any(n.kind in ("for", "loop") for n in node.walk()),
        node=node,
        counters=frozenset(each.text for each in node.walk() if each.kind == "for"),
        refills=_refills(node),
    )


def _standing_alone(node: Node, text: str) -> str:
    """An `else` may start a line only inside braces, which this statement was taken out of."""
    needs_braces = node.kind != "broken" and _LEADING_ELSE.search(text) and len(parse(text)) > 1
    return f"{{{text}}}" if needs_braces else text


def _refills(node: Node) -> frozenset[str]:
    mentions: Counter[str] = Counter()
    targets: Counter[str] = Counter()
    pending = [node]
    while pending:
        each = pending.pop()
        if each.kind == "name":
            mentions[each.text] += 1
        elif each.kind == "assign" and each.parts[0].kind == "index":
            targets[root(each.parts[0])] += 1
        if not shows(each.callee):
            pending += each.parts
    return frozenset(name for name, count in targets.items() if mentions[name] == count)
