"""A Shiny app as the script that it amounts to, with each input at its default.

Every line stays where it was. Only the wrappers around the author's code are taken away.
"""

import re
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from harness._programs.r.syntax import Node, parse
from harness._sampling import SourceFile

_Edit = tuple[int, int, str]  # the stretch that is replaced, and its replacement

_SERVER = re.compile(r"function\s*\(\s*input\s*,\s*output\b")
_RUNS = re.compile(r"render[A-Z]\w*|observe|observeEvent|isolate")
_ALIAS = re.compile(r"([\w.]+)\s*(?:<-|=)\s*reactive\([\s{]*input\$([\w.]+)[\s}]*\)")
_COMPARED = re.compile(r"""(input\.[\w.]+)\s*==\s*["']([^"'\n]+)["']""")
_HOLDS = ("reactive", "eventReactive")
# For each kind of input, where its default stands if it is not named.
_DEFAULTS = {"sliderInput": 4, "numericInput": 2, "textInput": 2, "checkboxInput": 2}
_CHOICES = ("selectInput", "selectizeInput", "radioButtons")
_COUNT_IF_UNSET = "1000"


def as_scripts(files: Sequence[SourceFile]) -> list[SourceFile]:
    in_r = [file for file in files if file.language == "r"]
    servers = [file for file in in_r if _SERVER.search(file.text)]
    defaults = {n: v for file in in_r if servers for n, v in _defaults(file.text)}
    return [
        replace(file, text=_Server(file.text, defaults).script()) if file in servers else file
        for file in files
    ]


def with_each_choice(script: SourceFile) -> Iterator[tuple[str, SourceFile]]:
    """For each word that an input chooses a branch by, the script with that input set to it."""
    if "input." not in script.text:
        return
    calls = (node for top in parse(script.text) for node in top.walk() if node.callee == "switch")
    chosen = [(c.arguments[0].text, arm.text) for c in calls if c.arguments for arm in c.parts[2:]]
    for name, word in dict.fromkeys([*chosen, *_COMPARED.findall(script.text)]):
        setting = re.search(rf"(?<![\w.]){re.escape(name)} <- ([^;\n]*); ", script.text)
        if name.startswith("input.") and setting and setting[1] != f'"{word}"':
            text = f'{script.text[: setting.start(1)]}"{word}"{script.text[setting.end(1) :]}'
            yield word, replace(script, path=f"{script.path} {word.replace('/', ' ')}", text=text)


def _defaults(text: str) -> Iterator[tuple[str, str]]:
    for call in (node for top in parse(text) for node in top.walk()):
        if call.callee not in (*_DEFAULTS, *_CHOICES):
            continue
        if call.callee in _CHOICES:
            offered = _argument(call, "choices", 2)
            first = offered.arguments[:1] if offered and offered.kind == "call" else [offered]
            value = _argument(call, "selected", 3) or next(iter(first), None)
        else:
            value = _argument(call, "value", _DEFAULTS[call.callee])
        name = _argument(call, "inputId", 0)
        if name and name.kind == "call" and name.arguments:  # ns("rate"), in a module
            name = name.arguments[-1]
        if name and name.kind == "string" and value:
            numeric = value.kind == "string" and call.callee == "numericInput"
            written = value.text if numeric else text[value.start : value.end]
            yield name.text, " ".join(written.split())


def _argument(call: Node, name: str, place: int) -> Node | None:
    """By its name, or else by its place, if every argument before it is in its own."""
    given = [each for each in call.parts[1:] if each.parts]
    named = [each for each in given if each.text == name]
    return next(
        (each.parts[0] for each in named or given[place : place + 1] if each.text in (name, "")),
        None,
    )


class _Server:
    def __init__(self, text: str, defaults: dict[str, str]) -> None:
        self._text, self._defaults = text, defaults

    def script(self) -> str:
        text = self._text
        edits = [edit for top in parse(text) for edit in self._of_statement(top)]
        for start, end, new in sorted(edits, reverse=True):
            text = text[:start] + new + "\n" * text.count("\n", start, end) + text[end:]
        return text

    def _of_statement(self, top: Node) -> Iterator[_Edit]:
        found = (n for n in top.walk() if n.kind == "function")
        server = next((n for n in found if _SERVER.match(self._text, n.start)), None)
        if server is None:
            return
        body = server.parts[-1]
        reactive = {_held_by(node) for node in body.walk()} - {""}
        # Shiny works a reactive out when it is needed, so it may be used above its definition.
        aliases = {name: f"input.{field}" for name, field in _ALIAS.findall(self._text)}
        inputs: dict[str, None] = {}
        for node in body.walk():
            if node.callee in reactive and len(node.parts) == 1:
                yield node.start, node.end, aliases.get(node.callee) or _value_of(node.callee)
            elif node.kind == "field" and node.parts[0].text == "input":
                inputs[node.text] = None
                yield node.start, node.end, f"input.{node.text}"
        yield top.start, body.start, "".join(map(self._setting, inputs))
        yield body.end, top.end, ""
        yield from self._unwrapped(body)

    def _setting(self, name: str) -> str:
        from harness._programs.binding.aliases import PLAIN_COUNT, is_named  # it loads numpy

        value = self._defaults.get(name, _COUNT_IF_UNSET * is_named(name, PLAIN_COUNT))
        return f"input.{name} <- {value}; " if value and re.fullmatch(r"[\w.]+", name) else ""

    def _unwrapped(self, node: Node) -> Iterator[_Edit]:
        call = node.parts[-1] if node.kind == "assign" else node
        name = _held_by(node)
        shown = node is call or self._text.startswith("output", node.start)
        if node.kind == "block":
            yield from (edit for part in node.parts for edit in self._unwrapped(part))
        elif call.arguments and (name or (shown and _RUNS.fullmatch(call.callee))):
            code = call.arguments[: 1 + ("Event" in call.callee or "event" in call.callee)][-1]
            yield node.start, code.start, f"{name} <- NA; " if name else ""
            yield code.end, node.end, ""
            yield from self._unwrapped(code)
            if name:
                yield from self._kept(code, name)

    def _kept(self, code: Node, name: str) -> Iterator[_Edit]:
        """Give the reactive's value a name, where its last expression stands."""
        while code.kind == "block" and code.parts and self._text[code.start] == "{":
            code = code.parts[-1]
        if code.callee == "return":
            yield code.start, code.parts[0].end, f"{_value_of(name)} <- "
        else:
            # `=` binds more loosely than the arrow, and would assign to both at once.
            is_loose = code.kind == "assign" and code.text == "="
            yield code.start, code.start, f"{_value_of(name)} {'=' if is_loose else '<-'} "


def _held_by(node: Node) -> str:
    """The name to which this statement gives a reactive value, if it does."""
    holds = node.kind == "assign" and node.parts[1].callee in _HOLDS
    return node.parts[0].text if holds and node.parts[0].kind == "name" else ""


def _value_of(reactive: str) -> str:
    return f"{reactive}.value"
