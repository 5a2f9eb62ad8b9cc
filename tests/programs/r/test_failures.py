import pytest

from harness._contract import Contract
from harness._programs.r import process
from harness._programs.r.sampler import RSampler
from harness._sampling import Program, SamplerFailure, SourceFile
from tests.programs.r.programs import draw, failure_of


@pytest.mark.parametrize("size", [5, 6000], ids=["interpreted", "compiled"])
def test_an_error_shows_the_students_own_lines(r_sampler, size):
    sampler = r_sampler(
        {
            "hw.R": """
                source("helper.R")
                f <- function(n, rate) {
                  for (i in 1:n)
                    if (i == n) x <- invert(i)
                }
            """,
            "helper.R": "# Helpers\ninvert <- function(u) {\n  u\n  log(v)\n}",
        }
    )
    failure = failure_of(sampler, size)
    assert failure.kind == "error"
    assert failure.message == "`f` stopped with an error: object 'v' not found (helper.R, line 4)."
    lines = failure.traceback.split("\n")
    assert lines[1].startswith("  hw.R, line ") and lines[1].endswith(", in f")
    assert lines[3:5] == ["  helper.R, line 4, in invert", "    log(v)"]


def test_a_syntax_error_in_the_last_definition_is_placed_in_its_cell(tmp_path):
    text = "f <- function(n) 1\nf <- function(n) {\n  x <- 2n\n}\n"
    program = Program((SourceFile("hw.ipynb", "r", text, cells=(1, 2)),))
    sampler = RSampler(program, Contract(task="own", function="f", parameters=()), tmp_path)
    failure = failure_of(sampler)
    sampler.close()
    assert "syntax error: unexpected symbol (hw.ipynb, cell 2, line 2)" in failure.message
    assert "    x <- 2n" in failure.traceback


def test_an_error_is_traced_to_the_top_level_statement_behind_it(r_sampler):
    sampler = r_sampler("""
        data <- read.csv("missing.csv")
        k <- data$k
        f <- function(n, rate) k
    """)
    failure = failure_of(sampler)
    assert failure.message.startswith("`f` needs `k`, but the code that sets it stopped")
    assert 'data <- read.csv("missing.csv")' in failure.traceback


def test_a_needed_package_that_is_absent_is_named(r_sampler):
    sampler = r_sampler("""
        library(notapackage)
        f <- function(n, rate) if (n == 1) its_function(n) else neither::this(n)
    """)
    assert len(sampler.start().doubts) == 2
    assert "not installed here: neither, notapackage" in failure_of(sampler, 1).message
    assert 'install.packages("neither")' in failure_of(sampler, 2).message


def test_the_sampler_can_be_asked_again_after_any_failure(r_sampler):
    sampler = r_sampler("""
        f <- function(n, rate) switch(n,
          rate, numeric(2^50), quit("no"), tools::pskill(Sys.getpid(), 9), f(n, rate))
    """)
    sampler.start()
    expected = [
        ("memory", "cannot allocate"),
        ("error", "quit() was called"),
        ("error", "R stopped (signal 9)"),
        ("error", "recursion"),
    ]
    for size, (kind, said) in enumerate(expected, 2):
        with pytest.raises(SamplerFailure) as caught:
            draw(sampler, size)
        assert caught.value.kind == kind
        assert said in caught.value.message
        assert draw(sampler, 1).values.tolist() == [2]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('f <- function(n, rate) stop("to do")', "stub"),
        ("g <- function(n, rate) runif(n)", "missing"),
        ("f <- function(n, rate, a, b) runif(n, a, b)", "ambiguous"),
    ],
)
def test_what_cannot_be_called(r_sampler, text, kind):
    assert failure_of(r_sampler(text)).kind == kind


def test_without_r_the_sampler_is_not_blamed(r_sampler, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    if process.find_rscript():
        pytest.skip("R is in its usual place here, and is found without the PATH")
    failure = failure_of(r_sampler("f <- function(n, rate) runif(n)"))
    assert failure.kind == "unavailable"
    assert "r-base-core" in failure.message


def test_closing_leaves_no_files(r_sampler, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    sampler = r_sampler("f <- function(n, rate) { cat(n, file = tempfile()); n }")
    draw(sampler, 1)
    assert list(tmp_path.iterdir())
    sampler.close()
    assert not list(tmp_path.iterdir())
