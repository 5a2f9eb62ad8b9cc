import ast

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._programs.discovery import attempted, language_of
from harness._programs.python.parsing import is_broken, parse
from harness._sampling import Program, SourceFile
from harness._tasks.catalogue import CATALOGUE
from tests.programs.calling.running import contract_of, program_of

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
CONTRACTS = [contract_of(task) for task in CATALOGUE]

SOUND = [
    "def f(x):\n    return x + 1",
    "@cache\ndef g(x):\n\n    # note\n    return x",
    'text = """\ndef not_code(:\nx = 1\n"""',
    "table = [\n1,\n2,\n]",
    "if a:\n    b = 1\nelse:\n    b = 2",
    "try:\n    import c\nexcept ImportError:\n    c = None",
]
UNSOUND = [
    "def broken(x:\n    return (x",
    "def broken(x)\n    return x",
    "broken = (1 +",
    "broken = 'no end",
    "Question 2: the answer is below",
    "%matplotlib inline",
    "for i in range(3)\n    pass",
]


@SEEDED
@given(st.lists(st.sampled_from(SOUND + UNSOUND), max_size=8))
def test_sound_statements_survive_unsound_neighbours_on_their_own_lines(pieces):
    expected, line = [], 1
    for piece in pieces:
        if piece in SOUND:
            expected += ast.increment_lineno(ast.parse(piece), line - 1).body
        line += piece.count("\n") + 1
    found = parse(SourceFile("hw.py", "python", "\n".join(pieces)))
    kept = [ast.dump(each, include_attributes=True) for each in found if not is_broken(each)]
    assert kept == [ast.dump(each, include_attributes=True) for each in expected]


TOKENS = [
    *("def ", "class ", "exponential", "(n, rate)", "(", ")", ":", "\n", "\n    ", "\t", " = "),
    *("'''", "lambda", "print ", "return ", "1", "@", "\0", "\r", "\\", "import ", ".", "é", "#"),
]


@SEEDED
@given(st.lists(st.sampled_from(TOKENS), max_size=25), st.lists(st.integers(-1, 9), max_size=3))
def test_no_text_breaks_discovery(tokens, cells):
    text = "".join(tokens)
    found = attempted(Program((SourceFile("hw.py", "python", text, tuple(cells)),)), CONTRACTS)
    assert found <= ({"exponential"} if "exponential" in text else set())


@pytest.mark.parametrize(
    "hostile",
    [
        "x = " + "(" * 5000,
        "x = " + "1 + " * 20000 + "1",
        "x = " + "lambda: " * 400 + "1",
        "if a: pass\n" + "elif a: pass\n" * 1500,
        "x = (\n" * 500,
        "def " + "r" * 50000 + "(n): return n",
        "def f(n=0x" + "f" * 9000 + "): return n",
    ],
    ids=range(7),
)
def test_hostile_text_hides_no_answer(hostile):
    source = f"{hostile}\ndef exponential(n, rate):\n    return draw(n)\n"
    assert attempted(program_of(source), CONTRACTS) == {"exponential"}


def test_stubs_and_helpers_are_not_attempts(tmp_path):
    source = f"""
        import numpy as np
        from numpy.random import uniform
        open({str(tmp_path / "ran")!r}, "w")
        def exponential(n, rate):
            raise NotImplementedError
        def lcg(n, seed): return seed % 7
        def _bernoulli(n, p): return uniform(size=n) < p
        def exp(x): return np.e ** x
        def invert(q, n): return q(uniform(size=n))
        def rgeom(n, p): return invert(np.ceil, n)
        def cauchy(n, loc, scale):
            return (1 +
        poisson = np.random.poisson(3, 100)
    """
    assert attempted(program_of(source), CONTRACTS) == {"geometric", "cauchy"}
    assert not list(tmp_path.iterdir())


def test_each_task_goes_to_the_language_that_answers_it():
    python = "def exponential(n, rate): pass\ndef bernoulli(n, p): return draw(n)"
    r = "exponential <- function(n, rate) -log(runif(n)) / rate"
    program = Program((SourceFile("a.py", "python", python), SourceFile("b.R", "r", r)))
    assert attempted(program, CONTRACTS) == {"exponential", "bernoulli"}
    tasks = ("exponential", "bernoulli", "cauchy")
    assert [language_of(program, contract_of(each)) for each in tasks] == ["r", "python", "python"]
