"""Only what the sampler needs is run, and what it needs is run in full."""

import sys
from pathlib import Path

import numpy as np
import pytest

from harness._contract import Binding
from harness._programs.python import loading
from tests.programs.calling.running import IMPORTS, Answer

ANSWER = "def exponential(n, rate):\n    return [value()] * n\n"
SEVEN = "def value():\n    return 7\n"
READS_X = "def value():\n    return x\n"
FOREVER = "range(10**15)"


def value_from(source, **options):
    return Answer(source, **options).ask(1).values[0]


@pytest.mark.parametrize(
    "clutter",
    [
        "import absent_package, math\nfrom . import absent\nfrom absent_package import *",
        "import matplotlib.pyplot as plt\nplt.hist(exponential(10**15, 2))\nplt.show()",
        "n = int(input('How many?'))\nrate = float(input())",
        "data = open('absent.csv').read()\nraise SystemExit\nassert False",
        f"total = sum(value() for _ in {FOREVER})\nwhile True: pass",
        "print 'mean', 3\nprint >>f, 4\nexec 'x'",
        "def other(:\n    return (1 +",
        "class Other:\n    def method(self)\n        pass",
        "Question 2: it's below\n%matplotlib inline\n!pip install x",
        "if __name__ == '__main__':\n    main(\n",
        "def other():\n    from math import *\nreturn 3",
    ],
)
def test_clutter_costs_nothing(clutter):
    assert value_from(f"{clutter}\n{ANSWER}{SEVEN}{clutter}\n") == 7


@pytest.mark.parametrize(
    "top",
    [
        "a, b = 3, 4\nx = a + b\na = 0",
        f"x = sum({FOREVER})\nx = 3\nx += 4",
        "t = []\nfor i in range(7):\n    t.append(1)\n    input()\nx = len(t)",
        "t = np.zeros(2)\nt[1] = 3\nnp.add(t, 2, out=t)\nx = t.sum()",
        "x, k = 0, 0\nwhile True:\n    k += 1\n    if k > 7:\n        break\n    x = k",
        "try:\n    from absent import x\nexcept ImportError:\n    x = 7",
        "x = 7\nx = undefined\n",
        "x = None\ndef set_up():\n    global x\n    x = 7\nset_up()",
        "t = {}\ndef fill(d):\n    d['k'] = 7\nfill(t)\nx = t['k']",
        "t = []\ndef build():\n    t.append(7)\n    return 1\nsize = build()\nx = t[0]",
        "class C:\n    def put_in(self, v):\n        self.v = v\nc = C()\nc.put_in(7)\nx = c.v",
        "from dataclasses import dataclass\n@dataclass\nclass C:\n    v: Absent = 7\nx = C().v",
        "t = []\ndef listed(f):\n    t.append(f)\n@listed\ndef f():\n    return 7\nx = t[0]()",
        "if __name__ == '__main__':\n    x = 7\n    print(exponential(10**15, 1)",
        "x = 7\nif __name__ == '__main__':\n    x = 1000",
        f"for x in [7]:\n    draws = [exponential(1, 1) for _ in {FOREVER}]",
        "k = 7\nx = eval('k')",
        "own = np.random.default_rng(int(input()))\nx = own.integers(7, 8)",
        "def log():\n    return 7\nfrom math import *\nx = log()",
        "def f():\n    return 7\n  print(f())\nx = f()",
        "def main():\n    def f():\n        return 7\n    x = f()\n    input()",
        "def f():\n    hist = []\n    hist.append(7)\n    print(hist)\n    return hist[0]\nx = f()",
        "def f():\n    print >>err, 1\n    return len(range(15 / 2))\nx = f()\nprint x",
        "x = np.float(7)\ndel x",
        "def f(k=absent):\n    return 7\nx = f(1)",
        "def f():\n\tif True:\n        \treturn 7\nx = f()",
        "def f():\n    print 'debug', 1\n    return sum(xrange(1, 8, 5))\nx = f()",
        "print 'sum'\nx = reduce(max, map(abs, [-7, 2]) + zip(filter(None, [0, 1]))[1:])",
    ],
)
def test_what_the_sampler_needs_is_built(top):
    assert value_from(f"{IMPORTS}{ANSWER}{READS_X}{top}\n") == 7


@pytest.mark.parametrize(
    "line",
    [
        "fig, (a, b) = plt.subplots(1, 2); counts, bins, _ = a.hist([1], normed=True); plt.show()",
        "import seaborn as sns; sns.histplot([1]).set(title='t')",
        "import absent_and_unused",
        "print('drawing', [1][n])",
        "import pandas as pd; pd.Series([1]).plot.kde()",
        "import numpy as np; _, edges, _ = plt.hist([1]); top = max(np.exp(-edges[1:]))",
        "assert sum(tqdm(range(3), desc='d')) == 3 and fast(1) == 1",
    ],
)
def test_showing_things_inside_the_sampler_costs_nothing(line):
    source = f"""
        import matplotlib.pyplot as plt
        from tqdm.auto import tqdm
        from numba import njit
        @njit(cache=True)
        def fast(x): return x
        def exponential(n, rate):
            {line}
            return [7] * n
    """
    assert value_from(source) == 7


def test_a_long_call_that_might_set_something_up_is_stopped(monkeypatch):
    monkeypatch.setattr(loading, "_SPECULATIVE_SECONDS", 0.05)
    study = "x = 7\ndef study():\n    global x\n    while True:\n        x = 7\nstudy()"
    answer = Answer(ANSWER + READS_X + study)
    assert answer.ask(1).values[0] == 7
    assert "line 10 of hw.py" in answer.start().doubts[0]


def test_a_name_may_be_reused_for_the_results():
    source = f"import math\n{ANSWER}def value(): return math.sqrt(49)\n"
    assert value_from(f"{source}value = value()\nmath = 3\nexponential = exponential(5, 2)") == 7


@pytest.mark.parametrize(
    "cells",
    [
        [SEVEN.replace("7", "1"), ANSWER, "exponential(3, 1)", SEVEN],
        [ANSWER.replace("value()", "1"), SEVEN, ANSWER],
        ["text = '''never closed", SEVEN, "1 / 0", ANSWER, "more = '''"],
        [SEVEN, ANSWER, "def value(:\n    return 1"],
    ],
)
def test_in_a_notebook_the_last_definition_that_ran_counts(cells):
    assert value_from(cells) == 7


def test_each_section_keeps_its_own_constant_and_the_instructor_is_told():
    cells = [
        "x = 7",
        READS_X + ANSWER,
        "exponential(9, 2)",
        "x = 1",
        "def cauchy(n, loc, scale):\n    return [x] * n",
    ]
    answer = Answer(cells)
    assert answer.ask(1).values[0] == 7
    assert "`x` is defined again" in answer.start().doubts[0]
    assert value_from(cells, task="cauchy") == 1
    assert value_from([*cells, "exponential(9, 2)"]) == 1
    assert value_from(cells[:2] + cells[3:]) == 1


@pytest.mark.parametrize(
    ("line", "helpers"),
    [
        ("from helper import value", {"helper.py": SEVEN}),
        ("from helper import *", {"helper.py": SEVEN}),
        ("from .helper import value", {"helper.py": SEVEN}),
        ("from ..course.helper import value", {"helper.py": SEVEN, "course/helper.py": SEVEN}),
        ("import helper as h\ndef value(): return h.value()", {"lib/helper.py": SEVEN}),
        ("import lib.helper\ndef value(): return lib.helper.value()", {"lib/helper.py": SEVEN}),
        ("from lib import helper\nvalue = helper.value", {"lib/helper.py": SEVEN}),
        ("from lib import value", {"lib/__init__.py": "from .a import value", "lib/a.py": SEVEN}),
        ("from statistics import value", {"statistics.py": SEVEN}),
        ("import numpy\ndef value(): return numpy.sqrt(49)", {"numpy.py": "def sqrt(x): 1 / 0"}),
        ("from a import value\nk = 7", {"a.py": "import hw\ndef value(): return hw.k"}),
    ],
)
def test_helper_modules_import_and_their_own_clutter_is_not_run(line, helpers):
    files = {path: f"{text}\nwhile True: input()\n" for path, text in helpers.items()}
    assert value_from({"hw.py": f"{line}\n{ANSWER}", **files}) == 7


@pytest.mark.parametrize("name", ["numpy.py", "random.py", "my homework (1).py"])
def test_the_answers_own_file_name_does_not_matter(name):
    source = f"{IMPORTS}{ANSWER}def value(): return np.ceil(6 + random.random())"
    assert value_from({name: source}) == 7


def test_a_package_is_the_only_way_to_import_reference():
    answer = f"from reference.util import value\n{ANSWER}"
    files = {"__init__.py": "from .a import exponential", "a.py": answer, "util.py": SEVEN}
    assert value_from(files, package="reference") == 7
    cheat = "import reference\ndef exponential(n, rate): return reference.exponential(n, rate)"
    assert "holds the answers" in Answer(cheat).failure().message


@pytest.mark.parametrize(
    "body",
    [
        "pass",
        "...",
        '"""To do."""',
        "# your code here",
        "return None",
        "raise NotImplementedError()",
    ],
)
def test_a_stub(body):
    assert Answer(f"def exponential(n, rate):\n    {body}\nx = 1").failure().kind == "stub"


def test_a_traceback_has_the_students_frames_and_no_others():
    helper = "import numpy as np\ndef value():\n    return np.linalg.cholesky([[-1]])"
    failure = Answer(
        {"hw.py": f"from helper import value\n{ANSWER}", "helper.py": helper}
    ).failure()
    assert failure.traceback.splitlines() == [
        "Traceback (most recent call last):",
        '  File "hw.py", line 3, in exponential',
        "    return [value()] * n",
        '  File "helper.py", line 3, in value',
        "    return np.linalg.cholesky([[-1]])",
        "LinAlgError: Matrix is not positive definite",
    ]


@pytest.mark.parametrize(
    ("source", "kind", "words"),
    [
        (["1", ANSWER, "def value():\n    return 1 / 0"], "error", "code cell 3, line 2"),
        (
            f"{ANSWER}def value():\n    return 1 +\n",
            "error",
            "SyntaxError: invalid syntax), at line 4",
        ),
        (f"x = open('absent.csv')\n{ANSWER}{READS_X}", "error", "'absent.csv', at line 1"),
        (f"from numpy import x\n{ANSWER}{READS_X}", "error", "cannot import name 'x'"),
        (f"{ANSWER}def value(): return input()", "error", "input()"),
        (f"{ANSWER}def value(): raise SystemExit", "error", "exit()"),
        (f"{ANSWER}def value(): return value()", "error", "RecursionError"),
        (f"{ANSWER}def value(): return bytearray(2**60)", "memory", "MemoryError"),
    ],
)
def test_a_failure_names_its_cause_and_no_path_of_this_machine(source, kind, words):
    failure = Answer(source).failure()
    assert (failure.kind, words in failure.message) == (kind, True), failure.message
    for path in (sys.prefix, str(Path(np.__file__).parent), "harness"):
        assert path not in failure.message + failure.traceback
    assert len(failure.traceback.splitlines()) < 10


def test_a_script_is_run_afresh_whatever_seed_it_sets():
    source = f"""{IMPORTS}
def main():
    np.random.seed(1)
    x = np.empty(4)
    for i in range(4):
        x[i] = np.random.default_rng(2).random()
    input()
main()"""
    answer = Answer(source, binding=Binding(variable="x", parameters={"rate": 2}))
    reply = answer.ask(1, 100)
    assert answer.start().own_size
    assert (reply.counts.tolist(), len(set(reply.values)), reply.seeded) == ([4, 4], 8, "")


def test_a_script_that_fails_half_way_is_not_judged_on_what_it_left():
    source = "u = [0, 0]\nfor i in range(3):\n    u[i] = 1\nx = u"
    assert "IndexError" in Answer(source, binding=Binding(variable="x")).failure().message
    assert Answer(source, binding=Binding(variable="y")).failure().kind == "missing"


def test_a_plot_is_not_draws():
    source = "import matplotlib.pyplot as plt\ndef exponential(n, rate): return plt.hist([1])"
    assert "returned a Plot" in Answer(source).failure().message


def test_an_optional_rng_that_is_not_numpys_is_left_alone():
    source = """
        import random
        def exponential(n, rate, rng=None):
            rng = rng or random.Random()
            return [rng.randint(7, 7)]
    """
    assert value_from(source) == 7


def test_the_seed_of_a_helper_imported_during_a_call_is_harmless():
    helper = "import numpy as np\nown = np.random.default_rng(1)"
    answer = "def exponential(n, rate):\n    from helper import own\n    return own.random(n)"
    replies = [Answer({"hw.py": answer, "helper.py": helper}).ask(1, seed=s) for s in (1, 2)]
    assert replies[0].seeded == "" and replies[0].values != replies[1].values


@pytest.mark.parametrize(
    "display",
    [
        "heights, edges = np.histogram(x, normed=True)\n    plt.plot(edges[1:], heights)",
        "show(x)",
        "from absent_package import summary\n    text = summary(x)\n    print(text)",
        f"curve = []\n    for t in {FOREVER}:\n        curve.append(t)\n    plt.plot(curve)",
    ],
)
def test_display_code_in_the_function_loses_no_draws(display):
    show = "def show(v):\n    h = np.histogram(v, normed=True)\n    print(h)\n"
    function = f"def exponential(n, rate):\n    x = [7] * n\n    {display}\n    return x\n"
    assert value_from(IMPORTS + show + function) == 7


@pytest.mark.parametrize(
    "work",
    [
        "count = fill(x)\n    print(count)",
        "row = x\n    row[0] = 7\n    plt.plot(row)",
        "for row in [x]:\n        row[0] = 7\n        print(row)",
    ],
)
def test_what_is_shown_may_also_make_the_draws(work):
    fill = "def fill(v):\n    v[0] = 7\n    return 1\n"
    assert (
        value_from(f"{fill}def exponential(n, rate):\n    x = [0]\n    {work}\n    return x") == 7
    )


@pytest.mark.parametrize("later", ["x = 1\nprint(x)", SEVEN.replace("7", "1")])
def test_names_keep_the_meaning_that_they_had_when_the_answer_was_called(later):
    assert value_from(f"x = 7\n{READS_X}{ANSWER}exponential(9, 2)\n{later}") == 7
