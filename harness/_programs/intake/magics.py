"""IPython's additions to Python, turned into plain Python line for line."""

import keyword
import re
from pathlib import PurePosixPath

_MAGIC = re.compile(r"%{1,2} ?([A-Za-z]\w*).*")
_CAPTURED = re.compile(r"([\w., ]+)=\s*(?:!|%[A-Za-z])")
_HELP = re.compile(r"\?.*|[\w.*]+\?{1,2}")
# IPython runs these without their % or !.
_BARE_COMMAND = re.compile(r"(?:pip3?|conda|cd|ls|matplotlib) +(\w+|[~\"']|\.\.|[-/]\w)")
_PROMPT = re.compile(r"^(?:>>>|\.\.\.|In \[\d*\]:| +\.\.\.:)(?: |$)")
_STRING_OR_COMMENT = re.compile(r"""\"\"\"|'''|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|#.*|[][(){}]""")
_LONGEST_LINE = 2_000  # longer ones are pasted data, and slow to search
# numpy comes last, so that `random` is its module and `power` is not a sampler.
_PYLAB = (
    "import numpy, numpy as np, matplotlib, matplotlib.pyplot as plt; pylab = pyplot = plt; "
    "from matplotlib.pyplot import *; from numpy.random import *; from numpy.linalg import *; "
    "from numpy import *"
)
_RUNS_A_STATEMENT = re.compile(r"%(?:time|prun)(?: +(?:-[lsTD] +\S+|--?[a-z][a-z-]*))* +(\S.*)")
_SCRIPT = re.compile(r"""%run(?: +(?:-[NblsTD] +\S+|-\w+))* +(?:"(.+?)"|'(.+?)'|((?:\\ |\S)+))""")


def plain_python(cell: str) -> str:
    """The cell's code as IPython would run it, with as many lines as it had."""
    lines = _without_margin(cell.split("\n"))
    quote, depth, continued = "", 0, False
    is_command = False  # the line before was one, and went on with a backslash
    for number, line in enumerate(lines):
        if is_command:
            lines[number], is_command = f"# {line}", line.endswith("\\")
            continue
        if len(line) > _LONGEST_LINE:
            continue
        # Within a statement, a leading % or != is an operator.
        if not (quote or depth or continued):
            code = line.lstrip()
            indent = line[: len(line) - len(code)]
            line = lines[number] = indent + _translate(code, in_block=bool(indent))
            is_command = code.endswith("\\") and line.endswith((f"# {code}", "= None"))
            is_command &= line != indent + code
        quote, depth, continued = _state_after(line, quote, depth)
    return "\n".join(lines)


def _without_margin(lines: list[str]) -> list[str]:
    """IPython drops pasted prompts, and the first line's indent from every line."""
    first = next((line for line in lines if line.strip()), "")
    if first.startswith((">>> ", "In [")) and _PROMPT.match(first):
        return [_PROMPT.sub("", line) for line in lines]
    margin = first[: len(first) - len(first.lstrip())]
    if first.lstrip().startswith("#"):  # a comment's indent says nothing of the code's
        return lines
    return [line.removeprefix(margin) for line in lines]


def _translate(code: str, *, in_block: bool) -> str:
    if timed := _RUNS_A_STATEMENT.fullmatch(code):
        return timed[1]
    if magic := _MAGIC.fullmatch(code):
        if magic[1] == "pylab" and not in_block:
            return _PYLAB
        if (script := script_run_by(code)) and not in_block:
            return f"from {module_name(script)} import *  # {code}"
    elif captured := _CAPTURED.match(code):
        timed = re.match(r"[^=]*=\s*%time +(.+)", code)
        return f"{captured[1].rstrip()} = {timed[1] if timed else None}"
    elif not (code.startswith("!") or _HELP.fullmatch(code.rstrip()) or _is_command(code)):
        return code
    return f"pass  # {code}" if in_block else f"# {code}"


def script_run_by(code: str) -> str:
    """The path in a `%run` line, with the ending that IPython would add. Else ""."""
    found = _SCRIPT.match(code)
    path = found[found.lastindex or 0].replace("\\ ", " ").replace("\\", "/") if found else ""
    return path if not path or path.endswith((".py", ".ipynb")) else f"{path}.py"


def module_name(path: str) -> str:
    """A name to import a script by, though its own has a dash, a space or a digit in front."""
    name = re.sub(r"\W", "_", PurePosixPath(path).stem)
    return name if name.isidentifier() and not keyword.iskeyword(name) else f"_{name}"


def _is_command(code: str) -> bool:
    command = _BARE_COMMAND.match(code)
    return command is not None and not keyword.iskeyword(command[1])


def _state_after(line: str, quote: str, depth: int) -> tuple[str, int, bool]:
    """The open triple quote, the open brackets, and whether a backslash continues the line."""
    position, commented = 0, False
    while True:
        if quote:
            end = line.find(quote, position)
            if end < 0:
                return quote, depth, False
            quote, position = "", end + 3
        token = _STRING_OR_COMMENT.search(line, position)
        if token is None:
            return "", depth, line.endswith("\\") and not commented
        position, commented = token.end(), token[0].startswith("#")
        if token[0] in ('"""', "'''"):
            quote = token[0]
        elif token[0] in ("(", "[", "{"):
            depth += 1
        elif token[0] in (")", "]", "}"):
            depth = max(depth - 1, 0)
