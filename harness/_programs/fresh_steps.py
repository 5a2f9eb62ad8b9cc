"""A program in which each step of a congruential generator gives a fresh random number.

Every line stays where it was. A generator with a tiny modulus is left as it is.
"""

import ast
import re
from contextlib import suppress

from msgspec.structs import replace

from harness._programs.python.parsing import lines_of, parse
from harness._programs.python.tracing.generators import is_congruential
from harness._sampling import Program, SourceFile

_IN_PYTHON = "(lambda x, m: m * __import__('random').random() if m > 1000 else x)({}, {})"
_IN_R = "%random%"  # a stand-in of the driver's, which does the same
_R_REMAINDER = re.compile(r"""#.*|"[^"\n]*"|'[^'\n]*'|%[^%\n]*%""")  # and what may hide one


def with_fresh_steps(program: Program) -> Program:
    return replace(program, files=tuple(map(_rewritten, program.files)))


def _rewritten(file: SourceFile) -> SourceFile:
    if file.language == "r":
        text = _R_REMAINDER.sub(lambda found: _IN_R if found[0] == "%%" else found[0], file.text)
        return replace(file, text=text)
    lines = [line.encode() for line in lines_of(file.text)]
    steps = {
        node.lineno: node
        for statement in parse(file)
        for node in reversed(list(ast.walk(statement)))  # so that the outermost is kept
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mod) and is_congruential(node)
    }
    for number, step in steps.items():
        line, start, end = lines[number - 1], step.col_offset, step.end_col_offset
        with suppress(SyntaxError, ValueError):  # it spans lines, or its line had to be mended
            if ast.dump(ast.parse(line[start:end], mode="eval").body) == ast.dump(step):
                fresh = _IN_PYTHON.format(ast.unparse(step), ast.unparse(step.right))
                lines[number - 1] = line[:start] + fresh.encode() + line[end:]
    return replace(file, text=b"\n".join(lines).decode())
