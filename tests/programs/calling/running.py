"""Running a few lines of source as the answer to a task."""

from pathlib import Path
from textwrap import dedent

import pytest
from msgspec.structs import replace

from harness._programs.python.sampler import PythonSampler
from harness._sampling import Program, Request, SamplerFailure, SourceFile
from harness._tasks.catalogue import CATALOGUE

IMPORTS = "import math, random\nimport numpy as np\nfrom scipy import stats\n"


def program_of(source, package=""):
    """From one file's text, a list of notebook cells, or a dict of files."""
    if isinstance(source, list):
        cells = [dedent(cell).strip("\n") + "\n" for cell in source]
        starts = [1 + sum(cell.count("\n") for cell in cells[:i]) for i in range(len(cells))]
        return Program((SourceFile("hw.ipynb", "python", "".join(cells), tuple(starts)),))
    files = source if isinstance(source, dict) else {"hw.py": source}
    sources = (SourceFile(path, "python", dedent(text)) for path, text in files.items())
    return Program(tuple(sources), package)


def contract_of(task, **changes):
    return replace(CATALOGUE[task].contract(), **changes)


class Answer(PythonSampler):
    def __init__(self, source, task="exponential", package="", **contract):
        super().__init__(program_of(source, package), contract_of(task, **contract), Path())
        self.case = dict(CATALOGUE[task].cases[0])

    def ask(self, *sizes, seed=1, arguments=None, **options):
        arguments = self.case if arguments is None else arguments
        return self.draw(Request(arguments=arguments, sizes=sizes, seed=seed, **options))

    def failure(self, *sizes, **options):
        with pytest.raises(SamplerFailure) as caught:
            self.ask(*sizes or (5,), **options)
        return caught.value

    def seconds_left(self):
        return 30.0

    def take_output(self):
        return ""

    def close(self):
        pass


def returning(expression, task="exponential", top="", **contract):
    """An answer whose function has the usual signature and returns one expression."""
    names = ", ".join(["n", *CATALOGUE[task].parameters, "rng"])
    source = f"{IMPORTS}{dedent(top)}\ndef {task}({names}):\n    return {expression}\n"
    return Answer(source, task, **contract)
