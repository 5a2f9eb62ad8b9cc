"""knitr's options, from a chunk's header, its #| lines, its code and the front matter."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|#.*|.""")
_NAMED = re.compile(r"\s*([\w.-]+)\s*=(?!=)(.*)", re.S)
_YAML = re.compile(r"([ \t]*)([\w.-]+):(?:[ \t]+(.*))?")
_SET = re.compile(r"^[^#\n]*?\bopts_chunk\$set\(", re.M)
_FLAG = re.compile(r"^([\w.]+)[ \t]*(?:<-|=)[ \t]*(TRUE|FALSE|T|F)[ \t]*(?:#.*)?$", re.M)
_LONGEST_CALL, _MOST_CALLS = 2_000, 20  # so that no chunk takes long to read


def chunk_options(header: str, lines: Sequence[str]) -> dict[str, str]:
    """Values are left as written, without their quotes. Those in the chunk beat the header's."""
    options = _arguments(header.lstrip(", "))
    piped = [line[2:].strip() for line in takewhile(lambda line: line.startswith("#|"), lines)]
    if piped and _YAML.fullmatch(piped[0]):
        pairs = filter(None, map(_YAML.fullmatch, piped))
        return options | {pair[2].replace("-", "."): _scalar(pair[3]) for pair in pairs}
    return options | _arguments(" ".join(piped))


def labels_in(value: str) -> list[str]:
    """Of "a", "a, b", c("a", "b") or [a, b]."""
    return [_unquoted(label) for label in re.sub(r"^c\(|^\[|[])]$", "", value).split(",")]


class Switch:
    """Whether chunks are evaluated, as that changes down the document."""

    def __init__(self, front_matter: Sequence[str]) -> None:
        pairs = filter(None, map(_YAML.fullmatch, _section(front_matter, "execute", "knitr")))
        self._flags = {f"params${name}": value for name, value in parameters(front_matter).items()}
        self._default = next((_scalar(pair[3]) for pair in pairs if pair[2] == "eval"), "TRUE")

    def is_on(self, options: dict[str, str]) -> bool:
        """What only R could work out is taken to be on."""
        value = options.get("eval", self._default).removeprefix("!expr").strip()
        return self._flags.get(value, value).lower() not in ("false", "f", "no", "off")

    def follow(self, code: str) -> None:
        """Take note of R code that has run."""
        self._flags |= dict(_FLAG.findall(code))
        for call in list(_SET.finditer(code))[-_MOST_CALLS:]:
            arguments = code[call.end() : call.end() + _LONGEST_CALL].removeprefix("list(")
            self._default = _arguments(arguments).get("eval", self._default)


def parameters(front_matter: Sequence[str]) -> dict[str, str]:
    """R Markdown's `params` that are numbers, words or flags, as R code."""
    found, name, margin = {}, "", None
    for pair in filter(None, map(_YAML.fullmatch, _section(front_matter, "params"))):
        margin = margin or pair[1]
        name = pair[2] if pair[1] == margin else name
        value = _scalar(pair[3])
        if (pair[1] == margin or pair[2] == "value") and re.fullmatch(r"[\w .+-]+", value):
            flag = {"true": "TRUE", "yes": "TRUE", "false": "FALSE", "no": "FALSE"}
            is_number = re.fullmatch(r"[-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?", value)
            found[name] = value if is_number else flag.get(value.lower(), f'"{value}"')
    return found


def _section(front_matter: Sequence[str], *names: str) -> Iterator[str]:
    is_inside = False
    for line in front_matter:
        if line[:1].strip():
            is_inside = line.partition(":")[0] in names
        elif is_inside:
            yield line.rstrip()


def _scalar(value: str | None) -> str:
    return _unquoted((value or "").partition(" #")[0])


def _unquoted(value: str) -> str:
    return value.strip().strip("\"'")


def _arguments(text: str) -> dict[str, str]:
    """Those of an R call, up to its closing bracket. One without a name is the label."""
    parts, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in "([{") - (token in ")]}")
        if depth < 0:
            break
        if token == "," and not depth:
            parts.append("")
        elif not token.startswith("#"):
            parts[-1] += token
    named = [(_NAMED.fullmatch(part), part) for part in parts if part.strip()]
    return {pair[1] if pair else "label": _unquoted(pair[2] if pair else p) for pair, p in named}
