"""Each notebook leaves a value in `x`: the same in IPython as when our reading of it is run."""

import json
import subprocess
import sys

import pytest

from harness._programs.places import authors_line
from tests.programs.intake.making import CODE, by_id, code_of, notebook, write

FIRST = "def f():\n    return 1\nx = 1"
NOTEBOOKS = [
    ["%run helpers", "x = k"],
    ["%run -i my-helpers.py an_argument", "x = k"],
    ["%run -t '2 more'", "x = k"],
    ["%%timeit -n1 -r1 -q\ndef f():\n    return 2\nx = 3", "x += f()"],
    ["%timeit -n1 -r1 -q x = 3"],
    ["!true a \\\n    b \\\n c\nx = 2"],
    ["if x:\n    !true \\\n  a\n    x = 2", "y = !true \\\n a\nx += 1"],
    ["%time x = 1 + \\\n    2", "%prun -q -l 5 x += 1", "y = %time x + 1\nx = y"],
    ["\n%%capture out\n%%time\n  x = 2\n  x += f()"],
    ["%%writefile made.py\nk = 7", "%run made", "x = k"],
    ["%%sh\nx=2"],
]
SCRIPTS = {"helpers.py": "k = 4\n", "my-helpers.py": "k = 5\n", "2 more.py": "k = 6\n"}
# nbconvert's script is each cell as IPython's transformer leaves it.
IN_IPYTHON = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell, results = InteractiveShell.instance(), []
for cells in json.load(sys.stdin):
    shell.user_ns.pop("k", None)
    for cell in cells:
        shell.run_cell(cell).raise_error()
    results.append([shell.user_ns["x"], "\\n\\n".join(map(shell.transform_cell, cells))])
with open("results.json", "w") as file:
    json.dump(results, file)
"""


def run(submission):
    """With the submission's other files as its only modules."""
    main, *others = sorted(submission.program.files, key=lambda file: file.path[:5] != "main.")
    modules = {file.path.removesuffix(".py"): file.text for file in others}

    def load(name, *_):
        exec(modules[name], vars(module := type(sys)(name)))
        return module

    exec(main.text, names := {"__builtins__": {"__import__": load, "get_ipython": Shell}})
    return names["x"]


class Shell:
    def __getattr__(self, name):
        return lambda *_: None


def test_the_same_code_runs_as_in_ipython(tmp_path):
    pytest.importorskip("IPython")
    notebooks = [[FIRST, *cells] for cells in NOTEBOOKS]
    subprocess.run(
        [sys.executable, "-c", IN_IPYTHON],
        input=json.dumps(notebooks).encode(),
        cwd=write(tmp_path, SCRIPTS),
        env={"IPYTHONDIR": str(tmp_path), "PATH": "/usr/bin:/bin"},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    (tmp_path / "made.py").unlink()
    results = json.loads((tmp_path / "results.json").read_text())
    for cells, (x, script) in zip(notebooks, results, strict=True):
        write(tmp_path, {"main.ipynb": notebook(*cells), "main.py": script})
        for name in "main.ipynb", "main.py":
            assert run(by_id(tmp_path / name)["main"]) == x, (name, cells)


def test_pylab_leaves_numpys_own_names_on_top(read_file):
    text = code_of(read_file("a.ipynb", notebook("%pylab inline")))["a.ipynb"]
    statements = [each for each in text.split("; ") if "plt" not in each and "pyplot" not in each]
    exec("\n".join(statements), names := {})
    assert (names["random"].__name__, names["power"](2, 3)) == ("numpy.random", 8)
    assert names["rand"] is names["random"].rand


def test_an_answer_that_is_only_timed_is_still_graded(read_file):
    assert CODE in code_of(read_file("a.ipynb", notebook(FIRST, f"%%timeit\n{CODE}")))["a.ipynb"]


def test_a_cell_that_colab_commented_out(read_file):
    cell = "".join(f"# {line}\n" for line in f"%%time\n{CODE}".splitlines())
    text = f"# Commented out IPython magic to ensure Python compatibility.\n{cell}\n# a = 1\n"
    [file] = read_file("a.py", text).program.files
    assert file.text.split("\n", 2)[2] == f"{CODE}\n# a = 1\n"


def test_a_cell_that_nbconvert_quoted_keeps_its_line(read_file):
    text = f"\nget_ipython().run_cell_magic('time', '', {CODE!r})\nlast = 1\n"
    [file] = read_file("a.py", text).program.files
    assert [authors_line(file, line) for line in (3, 4, 5)] == [2, 2, 3]
