import pytest

from harness._programs.r.definitions import definitions
from tests.programs.r.programs import source


def only(text):
    (definition,) = definitions(source(text))
    return definition


@pytest.mark.parametrize(
    "text",
    [
        "f <- function(n, rate = 1 / 2, ...) n",
        "f = function(n, rate = 1 / 2) n",
        "f <<- \\(n, rate = 1 / 2) n",
        "(function(n, rate = 1 / 2) n) -> f",
        "`f` <-\n  function(n, # the count\n rate = 1 / 2)\n{ n }",
        "f <- Vectorize(function(n, rate = 1 / 2) n)",
        "f <- local({ k <- 2; function(n, rate = 1 / 2) n })",
        'assign("f", function(n, rate = 1 / 2) n)',
        "if (TRUE) { f <- function(n, rate = 1 / 2) n }",
        "f <- function(n, rate = 1 / 2) { n +* 2 }",
    ],
)
def test_each_way_to_define_a_function(text):
    found = only(text)
    assert (found.name, found.line, found.stub) == ("f", 1, False)
    assert [(p.name, p.default) for p in found.parameters] == [("n", None), ("rate", "1 / 2")]


def test_the_last_definition_counts_and_inner_ones_do_not():
    found = only("""
        f <- function(old) 1
        # g <- function(commented) 1
        f <- function(new) {
          inner <- function(x) "h <- function(quoted) 1"
        }
    """)
    assert (found.line, found.parameters[0].name) == (3, "new")
    assert found.text.startswith("f <- function(new) {") and found.text.endswith("}")


@pytest.mark.parametrize(
    "body", ["{}", "NULL", "{\n# your code\n}", '{ stop("to do") }', "return(NULL)", "{ ... }"]
)
def test_stubs(body):
    assert only(f"f <- function(n) {body}").stub


@pytest.mark.parametrize("body", ["0", '{ if (n < 0) stop("n"); runif(n) }', "return(n)"])
def test_short_functions_are_no_stubs(body):
    assert not only(f"f <- function(n) {body}").stub


def test_which_functions_draw_and_which_parameter_counts():
    found = definitions(
        source("""
        inverse <- function(u, rate) return(-log(u) / rate)
        one <- function() stats::runif(1)
        many <- function(B, k) { x <- numeric(B); for (i in 1:B) x[i] <- k * one(); x }
        """)
    )
    assert [each.draws for each in found] == [False, True, True]
    assert [p.use for p in found[2].parameters] == ["count", "value"]
