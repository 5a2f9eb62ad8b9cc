"""Only what the sampler needs is run. `stop()` and endless loops stand for all the rest."""

from contextlib import closing

import pytest

from harness._contract import Binding
from harness._programs.r.needs import Tracer
from harness._programs.r.script import Scripts
from harness._validating.local.sources import open_source
from tests.programs.r.programs import draw, failure_of, program


@pytest.mark.parametrize(
    "text",
    [
        # Lines that end in "# run" are needed, and no others.
        """
        k <- 1
        k <- 2 # run
        table <- numeric(3) # run
        for (i in 1:3) table[i] <- k * i # run
        f <- function(n) helper(n) # run
        helper <- function(n) table[n] # run
        unused <- function(n) n
        """,
        """
        f <- function(n) { x <- runif(n); curve(dexp(y)); sapply(x, function(u) c(u, x)) } # run
        x <- y <- u <- n <- long_simulation()
        c <- system.time(long_simulation())
        """,
        """
        x <- c() # run
        f <- function(n) { x[n] <- 1; x } # run
        x <- f(1e9)
        f <- f(10)
        """,
        """
        state <- NULL # run
        restart <- function(seed) state <<- seed # run
        restart(42) # run
        step <- function() state <<- (5 * state) %% 7 # run
        f <- function(n) replicate(n, step()) # run
        other <- replicate(1e9, step())
        step()
        """,
        """
        make <- function(k) function(n) k * scale # run
        f <- make(2) # run
        scale <- 3 # run
        """,
        """
        one <- function(x) UseMethod("one") # run
        one.default <- function(x) 1 # run
        `%+%` <- function(a, b) a + b # run
        named <- function() 2 # run
        f <- function(n) one(n) %+% do.call("named", list()) # run
        """,
        """
        M <- 1.1
        f <- function(n) M # run
        M <- 1.32 # run
        print(M)
        """,
        """
        g <- function(t) exp(-t) # run
        f <- function(n) g(runif(n)) # run
        hist(f(10))
        g <- function(t) t - 1
        uniroot(g, c(0, 2))
        """,
        """
        out <- numeric(0) # run
        f <- function(n) { out[1:n] <- M * runif(n); out } # run
        M <- 2 # run
        out <- replicate(1e9, runif(1))
        M <- 3
        later <- M + 1
        """,
        """
        M <- 1.26 # run
        f <- function(n) M * pi # run
        hist(f(10))
        M <- 1.32
        pi <- c(0.2, 0.8)
        next_exercise <- function(n) M
        """,
    ],
    ids=lambda text: text.split()[0],
)
def test_which_statements_are_needed(text):
    scripts = Scripts(program(text))
    (file,) = scripts.files
    needs = Tracer(scripts.of(file), "f").trace([("f", True)])
    marked = {i for i, line in enumerate(file.text.split("\n"), 1) if line.endswith("# run")}
    assert {statement.line for statement in needs.statements} == marked


def test_a_messy_script_costs_nothing(r_sampler, tmp_path):
    sampler = r_sampler("""
        rm(list = ls())
        setwd("C:/Users/student/Homework")
        install.packages("notapackage")
        library(notapackage)
        data <- read.csv("missing.csv")
        > pasted <- "from the console"
        [1] 0.5
        other <- function(n) {
          cat("never closed)
        }
        λ <- 3
        f <- function(n, rate) {
          library(notapackage)
          plot(x <- rep(rate, n) %>% sum(λ))
          smooth <- density(x); write.csv(x, "C:/Users/student/x.csv")
          bars <- hist(c(1, 2, 2), main = undefined)
          print(ggplot(data, aes(x)) + geom_histogram() + ggplot2::theme_bw())
          for (i in 1:2) if (n > 0) cat("mean", undefined)
          figure <- ggplot(data) + guides(fill = "none")
          pdf("x.pdf"); plot(density(x)); par(mfrow = c(1, 2)); dev.off()
          rep(x + sum(bars$counts), n) * nrow(as.data.frame(table(rate))["rate"])
        }
        repeat {}
        quit()
    """)
    assert sampler.start().doubts == ()
    assert draw(sampler, 2).values.tolist() == [10, 10]
    assert list(tmp_path.iterdir()) == []


def test_the_instructor_hears_of_a_name_that_was_set_again(r_sampler):
    sampler = r_sampler("""
        M <- 2; pi <- 3
        f <- function(n, rate) M * pi
        f(1, 1)
        M <- 5
        g <- function(n) M
    """)
    reused, shadowed = sampler.start().doubts
    assert reused.startswith("`M` is set again for a later exercise (hw.R, line 4)")
    assert "`pi`" in shadowed and "line 1" in shadowed
    assert draw(sampler, 1).values.tolist() == [6]


def test_the_usual_packages_and_installed_ones_are_there_when_needed(r_sampler):
    sampler = r_sampler("""
        library(tools)
        attach(list(hidden = 10))
        setClass("Box", representation(k = "numeric"))
        mean.box <- function(x, ...) 1
        f <- function(n, rate)
          c(new("Box", k = mean(structure(0, class = "box")))@k, nrow(head(cars)),
            nchar(file_ext("a.txt")), hidden, get(paste0("la", "te")), made(25))
        late <- 4
        made <- list(sqrt)[[1]]
    """)
    assert draw(sampler, 5).values.tolist() == [1, 6, 3, 10, 4, 5]


def test_helper_files_are_found_whatever_path_their_author_had(r_sampler):
    sampler = r_sampler(
        {
            "main.R": """
                source("C:\\\\Users\\\\student\\\\Helpers.R")
                f <- function(n, rate) { source("~/inner.R"); c(sourced(), inner, unsourced(), pi) }
            """,
            "lib/helpers.R": 'source("../main.R"); k <- 1; sourced <- function() k; repeat {}',
            "inner.R": "inner <- 2",
            "earlier.R": "unsourced <- function() 3; pi <- 3.2; k <- 99",
        }
    )
    assert draw(sampler, 4).values == pytest.approx([1, 2, 3, 3.141592653589793])


def test_files_beside_the_script_can_be_read(r_sampler, tmp_path):
    (tmp_path / "rates.csv").write_text("rate\n7\n")
    (tmp_path / "helper.R").write_text("twice <- function(x) 2 * x\n")
    sampler = r_sampler("""
        source("helper.R")
        rates <- read.csv("rates.csv")
        f <- function(n, rate) twice(rates$rate)
    """)
    assert draw(sampler, 1).values.tolist() == [14]


def test_harness_check_takes_a_function_or_a_variable(tmp_path):
    script = tmp_path / "own.R"
    script.write_text("scaled <- function(n, by) by * seq_len(n)\nx <- scaled(3, 2)\n")
    for name, arguments, values in [("scaled", {"by": 5}, [5, 10]), ("x", {}, [2, 4, 6])]:
        with closing(open_source(f"{script}:{name}", arguments)) as sampler:
            assert sampler.start().own_size == (name == "x")
            assert draw(sampler, 2).values.tolist() == values


def test_nothing_that_homework_does_disturbs_the_conversation(r_sampler, capsys):
    sampler = r_sampler("""
        c <- t <- sum <- unlist <- serialize <- function(...) stop("redefined")
        f <- function(n, rate) {
          if (FALSE) c(t(sum(unlist(serialize()))))
          cat("no newline"); message("é")
          heard <- list(readline(), readLines("stdin"), readLines(stdin()), scan(quiet = TRUE))
          closeAllConnections()
          sink(tempfile())
          setwd(tempdir()); setwd("/no/such/folder")
          rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
          rep(max(lengths(heard)) * rate, n)
        }
    """)
    assert draw(sampler, 2).values.tolist() == [2, 2]
    assert capsys.readouterr().out.startswith("no newlineé\n")
    assert draw(sampler, 1, arguments={"rate": 3}).values.tolist() == [3]


SCRIPT = """
    set.seed(1)
    n <- 40
    compared <- rexp(n)
    x <- numeric(n)
    for (i in 1:n) { set.seed(2); x[i] <- -log(runif(1)) / 2 }
    repeat hist(x)
"""


@pytest.mark.parametrize("binding", [Binding(variable="x"), Binding(function="x")])
def test_a_variable_comes_from_a_fresh_run_each_time(r_sampler, binding):
    sampler = r_sampler(SCRIPT, binding=binding, parameters=())
    assert sampler.start().own_size
    reply = draw(sampler, 1, 500)
    assert reply.counts.tolist() == reply.consumed.tolist() == [40, 40]
    assert len(set(reply.values)) == 80
    assert (reply.library, reply.seeded) == ({}, "")


def test_a_variable_must_be_named_by_a_binding(r_sampler):
    unbound = failure_of(r_sampler(SCRIPT, function="x"))
    assert unbound.kind == "ambiguous"
    assert "a variable, not a function" in unbound.message
    misspelt = failure_of(r_sampler(SCRIPT, binding=Binding(variable="compare")))
    assert misspelt.kind == "missing"
    assert "did you mean 'compared'" in misspelt.message
