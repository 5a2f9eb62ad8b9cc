"""R's tokens. Any text can be scanned: what R would refuse comes out as a "bad" token."""

import re
from typing import NamedTuple


class Token(NamedTuple):
    kind: str  # name, string, constant, special, newline, end, bad, or the keyword or operator
    text: str  # a name or a string without its quotes
    start: int
    end: int


_KEYWORDS = frozenset({"if", "else", "for", "in", "while", "repeat", "function"})
_CONSTANTS = frozenset(
    {"TRUE", "FALSE", "NULL", "Inf", "NaN", "break", "next"}
    | {"NA", "NA_real_", "NA_integer_", "NA_character_", "NA_complex_"}
)
_TOKEN = re.compile(
    r"""
    (?: [^\S\n] | \#[^\n]* )*+
    (?: (?P<newline> \n )
      | (?P<raw> [rR] ["'] -*+ [(\[{] )
      | (?P<number> 0[xX] [0-9a-fA-F.]++ (?:[pP][+-]?[0-9]+)? [Li]?
                  | (?: [0-9]++ \.? [0-9]*+ | \.[0-9]++ ) (?:[eE][+-]?[0-9]+)? [Li]? )
      | (?P<name> [\w.]++ )
      | (?P<quoted> ` (?:[^`\\]|\\.)*+ ` )
      | (?P<string> " (?:[^"\\]|\\.)*+ " | ' (?:[^'\\]|\\.)*+ ' )
      | (?P<special> %[^%\n]*+% )
      | (?P<operator> <<- | ->> | ::: | <- | -> | <= | >= | == | != | && | \|\| | \|> | :: | :=
                    | \*\* | [-+*/^<>=!&|~?:$@(){}\[\],;\\] )
      | (?P<end> \Z )
      | (?P<bad> ["'`] .*+ | . ) )
    """,
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def token_at(text: str, position: int) -> Token:
    """The first token at or after `position`, past spaces and comments."""
    match = _TOKEN.match(text, position)
    assert match and match.lastgroup  # the last two branches match anything
    kind = match.lastgroup
    word, (start, end) = match[kind], match.span(kind)
    if kind == "name":
        kind = word if word in _KEYWORDS else "constant" if word in _CONSTANTS else kind
    elif kind == "operator":
        kind = "function" if word == "\\" else word
    elif kind in ("quoted", "string"):
        kind, word = "name" if kind == "quoted" else kind, word[1:-1]
    elif kind == "number":
        kind = "constant"
    elif kind == "raw":
        closing = _CLOSING[word[-1]] + word[2:-1] + word[1]
        if (stop := text.find(closing, end)) < 0:
            return Token("bad", word, start, len(text))
        return Token("string", text[end:stop], start, stop + len(closing))
    return Token(kind, word, start, end)
