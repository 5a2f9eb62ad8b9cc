"""Each document leaves a value in `x`: the same under knitr as when our reading of it is run."""

import shutil
import subprocess

import pytest

from harness._programs.intake.chunks import read_chunks
from harness._programs.intake.limits import Refused
from harness._programs.places import authors_line, lines_at, lines_of_part


def chunk(code, header="r", fence="```"):
    return f"{fence}{{{header}}}\n{code}\n{fence}\n\nText.\n\n"


FIRST = "---\ntitle: a\n---\n\n" + chunk("f <- function() 1; x <- 1")
NEXT = "x <- 10 * x + 2"
OFF = "knitr::opts_chunk$set(echo = TRUE, # (\n  fig.dim = c(3, 4), eval = FALSE)"
DOCUMENTS = {
    "backtick": chunk(NEXT, 'r a, fig.cap="See `f()`"') + chunk(NEXT),
    "caption": chunk(NEXT, 'r, fig.cap="a, eval=FALSE"'),
    "off": chunk(NEXT, "r,echo=T,eval = F") + chunk(NEXT, "r b, eval=FALSE"),
    "listings": chunk(NEXT, ".r") + chunk(NEXT, "{r}") + chunk("x = 3", ".python"),
    "tildes": chunk(NEXT, fence="~~~") + f"```r\n{NEXT}\n```\n",
    "comment": chunk(f"# not eval=FALSE\n{NEXT}\n#| eval: false"),
    "piped": chunk(f"#| echo: true\n#| eval: false\n{NEXT}") + chunk(f"#| eval=FALSE\n{NEXT}"),
    "piped_wins": chunk(f"#| eval: true\n{NEXT}", "r, eval=FALSE"),
    "default": chunk(f"{OFF}\n{NEXT}") + chunk("x <- 0") + chunk(NEXT, "r eval=TRUE"),
    "default_back": chunk(OFF) + chunk(OFF.replace("FALSE", "T"), "r eval=T") + chunk(NEXT),
    "default_unset": chunk(OFF, "r eval=FALSE") + chunk(f"# {OFF[:22]}eval=F)") + chunk(NEXT),
    "flag": chunk("slow <- FALSE") + chunk(NEXT, "r, eval=slow"),
    "reference": chunk("g <- function(x) {\n  <<later>>\n  x\n}\nx <- g(g(x))\n<<none>>")
    + chunk("x <- x +\n  1 # one\n<<my-step>>", "r later, eval=FALSE")
    + chunk(f"#| label: my-step\n#| eval: false\n{NEXT}"),
    "ref_label": chunk(NEXT, "r a, eval=FALSE")
    + chunk("x <- -x", "r, label='b', eval=FALSE")
    + chunk("", "r, ref.label=c('b', 'a')")
    + "```{r a}\n```\n",
    "inline": f"So `r {NEXT}; x` and `r y = 5`, `r\nx <- 0` and `r x <- x +\ny`, not `x <- 0`.\n",
    "inline_off": chunk(OFF) + f"So `r {NEXT}`.\n",
    "margins": f"1. One\n\n    ```{{r}}\n    {NEXT}\n    ```\n\n> ```{{R}}\n>\n> {NEXT}\n> ```\n",
    "hidden": f"<!--\n{chunk(NEXT)}-->\n````md\n{chunk(NEXT)}````\n",
    "stray_fence": f"```\n\n{chunk(NEXT)}",
    "unclosed": f"```{{r}}\n{NEXT}\n{chunk(NEXT)}```{{r}}\n{NEXT}\n  ````\nText.\n",
    "fence_in_string": chunk('x <- nchar("\n```\n")', fence="````"),
    "verbatim": chunk(chunk(NEXT), "verbatim", "````") + chunk(NEXT, "r, engine='asis'"),
    "file": chunk("", "r, file='more.R'"),
}
SWEAVE = f"<<a>>=\nx <- 1\n@ % end\n\\Sexpr{{{NEXT}}}\n<<b, eval=F>>=\n{NEXT}\n<<>>=\n<<b>>\n@\n"
COMPARE = """
for (file in commandArgs(TRUE)) {
  theirs <- new.env(); ours <- new.env()
  suppressWarnings(knitr::knit(file, "out", quiet = TRUE, envir = theirs))
  source <- function(path) sys.source(path, ours)
  eval(parse(paste0(file, ".R")), ours)
  knitr::opts_chunk$restore()
  cat(file, theirs$x, ours$x, "\\n")
}
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_same_code_runs_as_under_knitr(tmp_path):
    documents = {f"{name}.Rmd": FIRST + text for name, text in DOCUMENTS.items()}
    documents["sweave.Rnw"] = SWEAVE
    for name, text in documents.items():
        (tmp_path / name).write_text(text)
        (tmp_path / f"{name}.R").write_text(read_chunks(name, text).files[0].text)
    (tmp_path / "more.R").write_text(NEXT + "\n")
    (tmp_path / "compare.R").write_text(COMPARE)
    command = ["Rscript", "compare.R", *documents]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    if "no package called" in run.stderr:
        pytest.skip("needs knitr")
    rows = [line.split() for line in run.stdout.splitlines()]
    assert len(rows) == len(documents), run.stderr
    assert [row for row in rows if row[1:2] != row[2:]] == []


def test_spliced_code_keeps_its_authors_lines():
    text = chunk("a <- 1\nb <- 2", "r step, eval=FALSE") + chunk("<<step>>\nc <- 3") + chunk("d")
    [file] = read_chunks("a.Rmd", text).files
    code = dict(enumerate(file.text.split("\n"), 1))
    assert [(authors_line(file, i), code[i]) for i in lines_of_part(file, 2)] == [
        (2, "a <- 1"),
        (3, "b <- 2"),
        (10, "c <- 3"),
    ]
    assert [code[line] for line in lines_at(file, 10)] == ["c <- 3"]
    assert code[16] == "d"


def test_front_matter():
    head = "---\nparams:\n  n: 1e3 # many\n  rate:\n    label: Rate\n    value: 2\n"
    text = f"{head}execute:\n  eval: false\n---\n" + chunk("f <- function() 1", "r, eval=TRUE")
    [file] = read_chunks("a.qmd", text + chunk("x <- 1")).files
    kept = list(filter(None, file.text.split("\n")))
    assert kept == ["params <- list(`n` = 1e3, `rate` = 2)", "f <- function() 1"]


@pytest.mark.parametrize(
    ("text", "is_graded", "is_partial"),
    [
        (chunk("library(MASS)") + chunk("x <- runif(9)", "r, eval=FALSE"), True, False),
        (chunk("y <- rnorm(9)") + chunk("x <- runif(9)", "r, eval=FALSE"), False, True),
        (chunk("y <- rnorm(9)") + chunk("x <- runif(9)", "r, eval=FALSE") * 3, True, False),
        (chunk("y <- rnorm(9)") + chunk("y<-rnorm(9)", ".r"), False, False),
        (chunk("y <- rnorm(9)") + chunk("x = rand(9)", "julia"), False, True),
    ],
    ids=range(5),
)
def test_an_answer_that_is_switched_off_is_graded_or_reported(text, is_graded, is_partial):
    reading = read_chunks("a.Rmd", text)
    assert ("runif" in reading.files[0].text, reading.is_partial) == (is_graded, is_partial)


def test_references_cannot_go_round_or_multiply():
    assert read_chunks("a.Rmd", chunk("x\n<<a>>", "r a")).files[0].text.strip() == "x"
    with pytest.raises(Refused):
        read_chunks("a.Rmd", "".join(chunk(f"<<{i + 1}>>\n" * 9, f"r {i}") for i in range(15)))
