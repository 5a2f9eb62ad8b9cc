import json

import pytest

from harness._programs.intake.magics import plain_python
from tests.programs.intake.making import CODE, R_CODE, code_of, notebook


def test_a_notebook_is_its_code_cells_in_order(read_file):
    content = notebook("a = 1\nb = 2", ("markdown", "def no(): ..."), "", CODE, ("raw", "x"))
    [file] = read_file("hw.ipynb", content).program.files
    assert (file.language, file.text, file.cells) == (
        "python",
        f"a = 1\nb = 2\n\n{CODE}",
        (1, 3, 4),
    )


@pytest.mark.parametrize(
    ("cell", "x"),
    [
        ("%matplotlib inline\n!pip install it's\nx = 1", 1),
        ("pip install -q numpy==2.0\nx = 1\nx?\n??x", 1),
        ("%time x = 2", 2),
        ("x = %time 1 + 2", 3),
        ("x = !ls", None),
        ("x = 1\nif x:\n    !echo yes\n", 1),
        ("x = (7\n% 4\n!= 0)", True),
        ("y = 4\nx = 7 \\\n%y", 3),
        ('x = """\n%d\n!"""', "\n%d\n!"),
        ("x = '(' # [\n%cd ..", "("),
        ("  x = 1\n  x += 1", 2),
        (">>> def f():\n...     return 5\n>>> x = f()", 5),
        ("ls = 3\nx = ls - 1", 2),
        ("%run -i ./math.py\nx = floor(2.5)", 2),
    ],
)
def test_magics_become_python_on_the_same_lines(cell, x):
    code, variables = plain_python(cell), {}
    exec(code, variables)
    assert variables["x"] == x
    assert code.count("\n") == cell.count("\n")


def test_cell_magics(read_file):
    cells = f"%%time\n{CODE}", "%%bash\nrm it", "%%writefile helper.py\nk = 1", f"%%R\n{R_CODE}"
    python, r, helper = read_file("hw.ipynb", notebook(*cells)).program.files
    assert [line for line in python.text.splitlines() if line[0] != "#"] == CODE.splitlines()
    assert (r.language, r.text.strip()) == ("r", R_CODE.strip())
    assert (helper.path, helper.text) == ("helper.py", "k = 1\n")


@pytest.mark.parametrize("kernel", ["R", "python", None])
def test_an_r_notebook_whatever_its_metadata_says(read_file, kernel):
    [file] = read_file("hw.ipynb", notebook(R_CODE, "!TRUE", kernel=kernel)).program.files
    assert (file.language, file.text) == ("r", f"{R_CODE}!TRUE\n")


WHOLE = notebook(("markdown", "Notes"), CODE, "later = 1")
OLD = [{"cell_type": "code", "input": CODE.splitlines()}]


@pytest.mark.parametrize(
    ("name", "content", "is_damaged"),
    [
        ("hw.ipynb", json.dumps({"worksheets": [{"cells": OLD}], "nbformat": 2}), False),
        ("hw.ipynb", json.dumps({"metadata": 5, "cells": [None, {"source": CODE}]}), False),
        ("hw.ipynb", WHOLE.encode("utf-16"), False),
        ("hw.ipynb.json", WHOLE, False),
        ("hw.py", WHOLE, False),
        ("hw.txt", WHOLE, False),
        ("hw.ipynb", CODE, False),
        ("hw.ipynb", WHOLE[: WHOLE.index("later") + 2], True),
        ("hw.ipynb", WHOLE.replace('    "def', '<<<<<<< HEAD\n    "def'), True),
        ("hw.ipynb", WHOLE.replace('"nbformat": 4', '"nbformat": ,'), True),
        ("hw.ipynb", "Saved by mail\n" + WHOLE, True),
    ],
    ids=range(11),
)
def test_code_is_recovered(read_file, name, content, is_damaged):
    submission = read_file(name, content)
    assert code_of(submission)[name].startswith(CODE)
    assert any("damaged" in reason for reason in submission.attention) == is_damaged


def test_a_notebook_beyond_repair(read_file):
    assert "no code could be recovered" in read_file("hw.ipynb", '{"cel').refusal


DOCUMENT = """\
---
title: "Homework"
---
Prose, with `r 1 + 1`.

```{r setup, include=FALSE}
first <- function(n) 1
```
```{r, eval=FALSE}
first <- function(n) "a failed attempt"
```
```{r}
#| eval: false
install.packages("it")
```
1. An item
   ```{R slow, eval = F}
   second <- function(n) 2
   ```
```{bash}
ls
```
````{verbatim}
```{r}
shown_only()
```
````
```{python}
def third(n):
    return 3
"""


@pytest.mark.parametrize("name", ["hw.Rmd", "hw.QMD"])
def test_chunks_keep_their_lines(read_file, name):
    found = {
        file.language: {i: line for i, line in enumerate(file.text.split("\n"), 1) if line}
        for file in read_file(name, DOCUMENT).program.files
    }
    assert found == {
        "r": {7: "first <- function(n) 1", 18: "second <- function(n) 2"},
        "python": {29: "def third(n):", 30: "    return 3"},
    }


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("hw.Rnw", f"<<a, echo=TRUE>>=\n{R_CODE}@\nProse"),
        ("hw.md", f"```r\n{R_CODE}```\nProse"),
        ("hw.R", f"```{{r}}\n{R_CODE}```\nProse"),
    ],
)
def test_other_documents(read_file, name, content):
    assert code_of(read_file(name, content)) == {name: f"\n{R_CODE}"}


@pytest.mark.parametrize("name", ["hw.py", "hw.txt"])
def test_invisible_characters_from_pasting_are_mended(read_file, name):
    pasted = (
        CODE.replace("    ", "\xa0 \xa0 ").replace("return", "\u200breturn").replace(":", ":\0")
    )
    assert code_of(read_file(name, pasted)) == {name: CODE}
