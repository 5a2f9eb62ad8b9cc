"""Which names an R expression reads and writes."""

import re
from dataclasses import dataclass, field

from harness._programs.r.syntax import Node

# Calls whose first argument is a bare word, not a variable.
_QUOTING = frozenset({"library", "require", "data", "help"})
# Calls that reach a function or a variable through a string.
_BY_STRING = frozenset(
    {"get", "get0", "mget", "exists", "do.call", "match.fun", "Vectorize", "outer", "Map"}
    | {"Reduce", "apply", "lapply", "sapply", "vapply", "mapply", "UseMethod"}
)
# Calls that only show something. They are never made, so what they are given is not needed.
SHOWS = re.compile(
    r"plot|hist|lines|points|curve|abline|legend|par|layout|title|m?text|axis|grid|box|rug|"
    r"polygon|segments|arrows|rect|symbols|(bar|box|mat|qq|ts\.|q|gg)plot|mat(lines|points)|pairs|"
    r"pie|persp|image|contour|stripchart|truehist|smoothScatter|qq(norm|line)|plot\.new|View|"
    r"png|jpeg|svg|bmp|tiff|postscript|cairo_pdf|[xX]11|windows|quartz|dev\.\w+|graphics\.off|kable|"
    r"guides|autoplot|ggarrange|plot_grid|pander|layout\.show|qqPlot|"
    r"aes|labs|[xy]lab|[xy]lim|ggtitle|ggsave|annotate|theme|grid\.arrange|scatterplot3d|plot3d|"
    r"(geom|theme|coord|facet)_\w+|stat_(function|qq\w*|ecdf|density\w*|ellipse)|"
    r"scale_(x|y|fill|colou?r)_\w+"
)

# A name, and whether it is called: R looks past a variable `c` to find the function `c`.
Use = tuple[str, bool]


@dataclass
class Names:
    reads: set[Use] = field(default_factory=set)  # while the expression runs
    deferred: set[Use] = field(default_factory=set)  # when a function that it makes is called
    displayed: set[Use] = field(default_factory=set)  # read only for a plot, now or when called
    writes: set[str] = field(default_factory=set)  # in its own scope, wholly or in part
    outer_writes: set[str] = field(default_factory=set)  # by <<-, at any depth
    libraries: set[str] = field(default_factory=set)  # named in library()
    qualified: set[str] = field(default_factory=set)  # written as package::name


def shows(name: str) -> bool:
    return bool(SHOWS.fullmatch(name.rpartition("::")[2]))


def root(target: Node) -> str:
    """The variable that an assignment changes: x for `x`, `x[i]`, `x$a` and `names(x)`."""
    while target.kind not in ("name", "string"):
        if target.kind == "call" and target.arguments:
            target = target.arguments[0]
        elif target.kind in ("index", "field"):
            target = target.parts[0]
        else:
            return ""
    return target.text


def names_in(expression: Node) -> Names:
    """Follow the order of evaluation: a name read after any assignment to it is a local one."""
    names = Names()
    pending: list[Node | str] = [expression]  # a string stands for the assignment to it
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            names.writes.add(node)
        elif node.kind == "function":
            _add_function(node, names)
        else:
            pending.extend(reversed(_visit(node, names)))
    return names


def _add_function(function: Node, names: Names) -> None:
    *parameters, body = function.parts
    formals = {parameter.text for parameter in parameters}
    inner = names_in(body)
    for default in (names_in(parameter) for parameter in parameters if parameter.parts):
        inner.deferred |= default.reads | default.deferred
        inner.qualified |= default.qualified
    later = {use for use in inner.deferred if use[1] or use[0] not in inner.writes}
    # A called name may be global in spite of a parameter or a variable of that name.
    names.deferred |= {use for use in inner.reads | later if use[1] or use[0] not in formals}
    own = formals | inner.writes
    names.displayed |= {use for use in inner.displayed if use[1] or use[0] not in own}
    names.outer_writes |= inner.outer_writes
    names.libraries |= inner.libraries
    names.qualified |= inner.qualified


def _visit(node: Node, names: Names) -> list[Node | str]:
    """Note what `node` itself does, and return what is left to visit, in order."""
    if node.kind == "name":
        if node.text.startswith("%"):
            names.reads.add((node.text, True))
        elif node.text not in names.writes:
            names.reads.add((node.text, False))
    elif node.kind == "qualified":
        names.qualified.add(node.text)
    elif node.kind == "for":
        return [node.parts[0], node.text, node.parts[1]]
    elif node.kind == "assign":
        return _visit_assignment(node, names)
    elif node.callee:
        return _visit_call(node, names)
    return [*node.parts]


def _visit_assignment(node: Node, names: Names) -> list[Node | str]:
    target, value = node.parts
    rest: list[Node | str] = [value] if target.kind in ("name", "string") else [value, target]
    if target.callee:
        names.reads.add((f"{target.callee}<-", True))
    if not (name := root(target)):
        return rest
    if node.text == "<<-":
        names.outer_writes.add(name)
        return rest
    return [*rest, name]


def _visit_call(node: Node, names: Names) -> list[Node | str]:
    rest: list[Node | str] = [*node.arguments]
    if node.parts[0].kind == "qualified":
        rest.append(node.parts[0])
    else:
        names.reads.add((node.callee, True))
    drawn = shows(node.callee) and not any(part.text == "plot" for part in node.parts[1:])
    if drawn and not any(part.kind == "assign" for part in node.walk()):
        for inner in map(names_in, node.arguments):
            names.displayed |= inner.reads | inner.deferred | inner.displayed
            names.qualified.update(filter(shows, inner.qualified))
        return rest[len(node.arguments) :]
    first = node.arguments[0] if node.arguments else node
    if node.callee == "p_load":
        names.libraries |= {part.text for part in node.arguments if part.kind in ("name", "string")}
        return []
    by_variable = any(part.text == "character.only" for part in node.parts[1:])
    if node.callee in _QUOTING and (
        first.kind == "string" or first.kind == "name" and not by_variable
    ):
        if node.callee in ("library", "require"):
            names.libraries.add(first.text)
        return rest[1:]
    if node.callee == "assign" and first.kind == "string":
        names.outer_writes.add(first.text)
    elif node.callee in _BY_STRING:
        called = node.callee not in ("get", "get0", "mget", "exists")
        names.reads |= {(part.text, called) for part in node.arguments if part.kind == "string"}
    return rest
