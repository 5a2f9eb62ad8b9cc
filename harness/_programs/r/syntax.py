"""A parser for R that carries on after a syntax error, which R's own does not.

The tree is only as fine as finding functions and following names needs: operators other than
assignment have no precedence. R itself parses whatever is run.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from harness._programs.r.recovery import resume
from harness._programs.r.tokens import Token, token_at

# R refuses brackets nested deeper than 50, and each level here takes a few Python frames.
MAX_DEPTH = 60
# Recovery reads text again. Past this many characters of that, the rest is one broken statement.
MAX_REREAD = 500_000

_LEFT_ARROWS = ("=", "<-", "<<-")
_RIGHT_ARROWS = {"->": "<-", "->>": "<<-"}
_UNARY = frozenset("-+!~?")
_BINARY = frozenset(
    {*"-+*/^<>&|~?:", "**", "<=", ">=", "==", "!=", "&&", "||", "|>", ":=", "special"}
)


@dataclass(frozen=True, slots=True)
class Node:
    """An expression. By `kind`, its `text` and `parts` are:

    name, string, constant   the word
    qualified                "stats::rexp"
    assign                   "<-", "=" or "<<-"; the target and the value
    function                 its arguments, then the body
    call, index              the function or object, then arguments
    argument                 its name, if any; its value or default, if any
    field                    the name after $ or @; the object
    operation                operands, and a name for each %op%
    for                      the variable; the sequence and the body
    if, loop, block          conditions and bodies, in order
    broken                   nothing: it does not parse
    """

    kind: str
    start: int
    end: int
    text: str = ""
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.parts))

    @property
    def callee(self) -> str:
        """The name that a call uses, without its package."""
        if self.kind == "call" and self.parts[0].kind in ("name", "string", "qualified"):
            return self.parts[0].text.rpartition("::")[2]
        return ""

    @property
    def arguments(self) -> list["Node"]:
        """The values that a call is given."""
        return [argument.parts[0] for argument in self.parts[1:] if argument.parts]


class _Unparsable(Exception):
    pass


class _Parser:
    def __init__(self, text: str, position: int) -> None:
        self.text = text
        self.token = token_at(text, position)
        self.end = position  # of the last token taken
        self.depth = 0
        self.bracket = ""  # the innermost open one, which decides what a newline means

    def peek(self) -> str:
        if self.bracket in ("(", "["):
            self.skip("newline")
        return self.token.kind

    def skip(self, *kinds: str) -> None:
        while self.token.kind in kinds:
            self.token = token_at(self.text, self.token.end)

    def take(self, *kinds: str) -> Token:
        self.skip("newline")
        taken = self.token
        if kinds and taken.kind not in kinds:
            raise _Unparsable
        self.end = taken.end
        self.token = token_at(self.text, taken.end)
        return taken

    def statement(self) -> Node:
        node = self.expression()
        if self.token.kind not in ("newline", ";", "}" if self.bracket else "end"):
            raise _Unparsable
        return node

    def expression(self) -> Node:
        depth = self.depth
        self.descend()
        node = self.operation()
        while self.peek() in _RIGHT_ARROWS:
            self.descend()
            arrow = _RIGHT_ARROWS[self.take().kind]
            target = self.operation()
            node = Node("assign", node.start, self.end, arrow, (target, node))
        if self.peek() in _LEFT_ARROWS:
            arrow = self.take().kind
            value = self.expression()
            node = Node("assign", node.start, self.end, arrow, (node, value))
        self.depth = depth
        return node

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise _Unparsable

    def operation(self) -> Node:
        self.skip("newline")
        start = self.token.start
        parts = []
        while True:
            self.skip("newline")
            while self.token.kind in _UNARY:
                self.take()
                self.skip("newline")
            parts.append(self.operand())
            if self.peek() not in _BINARY:
                break
            if (operator := self.take()).kind == "special":
                parts.append(Node("name", operator.start, operator.end, operator.text))
        if len(parts) == 1 and parts[0].start == start:
            return parts[0]
        return Node("operation", start, self.end, parts=tuple(parts))

    def operand(self) -> Node:
        node = self.primary()
        while (kind := self.peek()) in ("(", "[", "$", "@", "::", ":::"):
            if kind in ("(", "["):
                parts = (node, *self.arguments(kind))
                node = Node("call" if kind == "(" else "index", node.start, self.end, parts=parts)
                continue
            self.take()
            name = self.take("name", "string").text
            if kind in ("$", "@"):
                node = Node("field", node.start, self.end, name, (node,))
            elif node.kind in ("name", "string"):
                node = Node("qualified", node.start, self.end, f"{node.text}::{name}")
            else:
                raise _Unparsable
        return node

    def primary(self) -> Node:
        token = self.token
        kind, text, parts = token.kind, "", []
        if kind in ("name", "string", "constant"):
            text = self.take().text
        elif kind == "(":
            kind, parts = "block", [self.parenthesised()]
        elif kind == "{":
            kind, parts = "block", self.braced()
        elif kind == "if":
            parts = self.branches()
        elif kind == "function":
            self.take()
            parts = [*self.arguments("(", formal=True), self.expression()]
        elif kind == "for":
            self.take()
            self.take("(")
            outer, self.bracket = self.bracket, "("
            text = self.take("name").text
            self.take("in")
            parts = [self.expression()]
            self.take(")")
            self.bracket = outer
            parts.append(self.expression())
        elif kind in ("while", "repeat"):
            self.take()
            parts = [self.parenthesised()] if kind == "while" else []
            kind, parts = "loop", [*parts, self.expression()]
        else:
            raise _Unparsable
        return Node(kind, token.start, self.end, text, tuple(parts))

    def parenthesised(self) -> Node:
        self.take("(")
        outer, self.bracket = self.bracket, "("
        node = self.expression()
        self.take(")")
        self.bracket = outer
        return node

    def braced(self) -> list[Node]:
        self.take()
        outer, self.bracket = self.bracket, "{"
        parts = []
        self.skip("newline", ";")
        while self.token.kind != "}":
            parts.append(self.statement())
            self.skip("newline", ";")
        self.take()
        self.bracket = outer
        return parts

    def branches(self) -> list[Node]:
        """A whole chain of `else if`, without recursion: it may be long."""
        parts = []
        while True:
            self.take()
            parts += [self.parenthesised(), self.expression()]
            before = self.token
            if self.bracket:  # at the top level a newline ends the `if`
                self.skip("newline")
            if self.token.kind != "else":
                self.token = before
                return parts
            self.take()
            self.skip("newline")
            if self.token.kind != "if":
                return [*parts, self.expression()]

    def arguments(self, opening: str, *, formal: bool = False) -> list[Node]:
        self.take(opening)
        outer, self.bracket = self.bracket, opening
        closing = ")" if opening == "(" else "]"
        parts = []
        if opening == "[" and self.token.kind == "[":
            parts = self.arguments("[")
        while self.peek() != closing:
            if self.peek() != "," or formal:
                parts.append(self.argument(closing, formal))
            if self.peek() != closing:
                self.take(",")
        self.take()
        self.bracket = outer
        return parts

    def argument(self, closing: str, formal: bool) -> Node:
        first, name = self.token, ""
        if first.kind in ("name", "string", "constant"):
            self.take()
            if self.peek() == "=":
                name = first.text
                self.take()
            elif formal and self.peek() in (",", closing):
                name = first.text
            else:
                self.token = first
        if formal and not (name and first.kind == "name"):
            raise _Unparsable
        value = () if self.peek() in (",", closing) else (self.expression(),)
        return Node("argument", first.start, self.end, name, value)


def parse(text: str) -> list[Node]:
    """The top-level expressions. A stretch that does not parse is one "broken" node."""
    nodes: list[Node] = []
    position, budget = 0, MAX_REREAD
    while True:
        parser = _Parser(text, position)
        parser.skip("newline", ";")
        if parser.token.kind == "end":
            return nodes
        start = parser.token.start
        try:
            node = parser.statement()
        except _Unparsable:
            position, read = resume(text, start) if budget > 0 else (len(text), 0)
            budget -= max(read, parser.token.end) - start
            node = Node("broken", start, start + len(text[start:position].rstrip()))
        else:
            position = node.end
        nodes.append(node)


def parse_parameters(text: str) -> list[Node] | None:
    """The arguments of the `function(...)` that `text` starts with, whatever its body is like."""
    parser = _Parser(text, 0)
    try:
        parser.take("function")
        return parser.arguments("(", formal=True)
    except _Unparsable:
        return None
