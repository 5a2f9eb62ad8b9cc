"""Where to take up reading again after a syntax error."""

import re

from harness._programs.r.tokens import token_at

_FUNCTION_LINE = re.compile(
    r"([^\S\n]*+)(?:[\w.]++|`[^`\n]++`)\s*+(?:<<?-|=)\s*+(?:function|\\)\s*+\("
)
_CODE_LINE = re.compile(r"^([^\S\n]*+)[^\s#)\]}]", re.MULTILINE)


def resume(text: str, start: int) -> tuple[int, int]:
    """Where the broken statement at `start` probably ends, and how far the search for it read.

    That is where its brackets balance. If the next function comes first, one was left open, and
    the statement ends where the indentation does.
    """
    line = text.rfind("\n", 0, start) + 1
    indent = min(start - line, len(text[line:start]) - len(text[line:start].lstrip()))
    outdented, limit, depth = 0, len(text), 0
    token = token_at(text, start)
    for match in _CODE_LINE.finditer(text, start + 1):
        while token.start < match.start():
            depth += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
            # A quote left open swallows lines, and brackets can no longer be counted.
            if token.kind in ("string", "bad") and "\n" in token.text:
                depth = len(text)
            token = token_at(text, token.end)
        if len(match[1]) > indent or match[0].endswith("{"):
            continue
        if depth <= 0:
            return match.start(), token.end
        outdented = outdented or match.start()
        if _FUNCTION_LINE.match(text, match.start()):
            limit = match.start()
            break
    return outdented or limit, max(limit, token.end)
