"""One file that holds a term's work is surveyed once, and its sites are replayed in one R."""

import re
from collections import Counter
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from harness._contract import Contract
from harness._programs.binding import Slot
from harness._programs.r import survey as surveying
from harness._programs.r.counts import with_smaller_counts
from harness._programs.r.exploring import all_scripts
from harness._programs.r.replay import RReplayer
from harness._programs.sites import RETURNED, VALUE, Probe, Reading
from harness._sampling import Request, SamplerFailure
from tests.programs.r.programs import program

TERM = """
    library(tidyverse); set.seed(1)
    n <- 40
    low <- 2
    u <- runif(n)
    shift <- function(u, by) u + by
    x <- shift(u, low) # first
    hist(x, main = undefined)
    x <- rexp(n) # theirs
    for (i in 1:n) x[i] <- 10 + runif(1) # refilled
    low <- 100
    for (k in c(20, 30)) { z <- k + runif(n); hist(z) } # passes
    plot(u + 40, u + 50) # unnamed
    one <- function() k + runif(1)
    repeat try(one()) # endless
    only_plots <- function(n, at) {
      kept <- at + runif(n)
      print(ggplot(tibble(y = kept + 1), aes(y)) + geom_histogram() + nothing())
      broken(kept)
    }
    only_plots(30, 60) # fails
    both <- function(n, f) list(draws = f(runif(n)), tries = n)
    lift <- function(t) t + low
    result <- both(n, lift)
    never <- function(n) low + 100 + runif(n)
    low <- 0
    wide <- rbind(70 + runif(n), 80 + runif(n))
    halves <- numeric(4)
    halves[1:2] <- 90 + runif(2)
    halves[3:4] <- 90 + runif(2)
    s <- 1
    for (i in 1:n) { s <- (16807 * s) %% 2147483647; print(paste(110 + s / 2147483647)) } # own
    tidy <- tibble(v = runif(n)) %>% mutate(w = v + 120) %>% filter(v < 2) %>% pull(w)
    generic <- function(n) UseMethod("generic")
    generic.default <- function(n) { on.exit(cat("done")); 130 + runif(n) }
    generic(n)
    for (base in c(140, 150)) { # cases
      again <- function(n) base + runif(n)
      for (size in c(5, 10)) { left <- again(size); right <- left + 1 }
    }
    total <- 0; for (j in 1:4) total <- total + 40 + runif(n) / 4
    shown <- lapply(c(170, 180), function(at) { each <- at + runif(n); hist(each) })
    many <- 1e7
    long <- NULL
    for (i in 1:many) long <- c(long, 190 + runif(1))
    sum <- 0; bins <- numeric(300)
    for (i in 1:n) { lone <- 210 + runif(1); sum <- sum + lone; bins[lone] <- bins[lone] + 1 }
    grid <- qexp(1:9 / 10)
    unclosed <- (runif(
"""
PROGRAM = program(TERM)


def line_of(mark):
    return next(i for i, line in enumerate(PROGRAM.files[0].text.split("\n"), 1) if mark in line)


def surveyed(files, folder, skip=(), starting=lambda name: None):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(surveying, "STATEMENT_SECONDS", 0.3)
        return surveying.survey(files, folder, skip=skip, starting=starting)


@pytest.fixture(scope="module")
def term(tmp_path_factory):
    return surveyed(PROGRAM, tmp_path_factory.mktemp("survey"))


@pytest.fixture(scope="module")
def replayer(tmp_path_factory):
    contract = Contract(task="own", function="f", parameters=())
    with closing(RReplayer(PROGRAM, contract, tmp_path_factory.mktemp("replay"))) as replayer:
        yield replayer


def find(term, name, mark="", which=0):
    line = line_of(mark) if mark else None
    return [s for s in term.sites if s.name == name and line in (None, s.line)][which]


def drawn(replayer, site, *sizes, seed=1, columns=1, **reading):
    reading.setdefault("own_size", not reading.get("slots"))
    request = Request(arguments={}, sizes=sizes, seed=seed, columns=columns)
    return replayer.draw(Reading(site=site, **reading), request)


@pytest.mark.parametrize(
    ("name", "mark", "which", "label", "floor"),
    [
        ("x", "# first", 0, "`x`", 2),
        ("shift", "", 0, "the result", 2),
        ("x", "# refilled", 0, "`x`", 10),
        ("z", "# passes", 0, "`z`", 20),
        ("z", "# passes", 1, "`z`", 30),
        ("u + 40", "", 0, "`u + 40`", 40),
        ("cbind(u + 40, u + 50)", "", 0, "column 2", 50),
        ("only_plots", "", 0, "`kept`, inside", 60),
        ("only_plots", "", 0, "`tibble(y = kept + 1)`, as plotted on line 17", 61),
        ("both", "", 0, "entry `draws`", 100),
        ("result", "", 0, "entry `draws`", 100),
        ("wide", "", 0, "row 2", 80),
        ("halves", "", 0, "`halves`", 90),
        ("tidy", "", 0, "`tidy`", 120),
        ("left", "", 0, "`left`", 140),
        ("left", "", 3, "`left`", 150),
        ("again", "", 0, "the result", 140),
        ("total", "", 0, "`total`", 160),
        ("each", "", 0, "`each`", 170),
        ("each", "", 1, "`each`", 180),
        ("long", "", 0, "`long`, with smaller counts", 190),
        ("lone", "", 0, "`lone`", 210),
        ("generic", "", 0, "the result", 130),
        ("generic.default", "", 0, "the result", 130),
    ],
)
def test_a_site_gives_fresh_values_with_names_as_they_stood(
    term, replayer, name, mark, which, label, floor
):
    site = find(term, name, mark, which)
    output = next(each for each in site.outputs if each.label.startswith(label))
    reply = drawn(replayer, site, 1, 1, outputs=(output.key,))
    assert set(np.floor(output.values)) == set(np.floor(reply.values)) == {floor}
    assert reply.counts.tolist() == [output.shape[0]] * 2
    assert len({*reply.values, *output.values}) == 3 * output.shape[0]
    assert reply.consumed.tolist() == [site.consumed] * 2
    probed = replayer.probe(
        Probe(reading=Reading(site=site), arguments={}, rows=100, seed=2, seconds=5)
    )
    assert [each.key for each in probed.outputs] == [each.key for each in site.outputs]
    assert max(len(each.values) for each in probed.outputs) >= 100


def test_a_site_says_what_went_into_it(term):
    first, theirs, refilled = (find(term, "x", which=which) for which in range(3))
    assert [start for start, _ in first.lines] == [2, 3, 4, 5, 6]
    assert (first.constants, first.library, first.shown) == ({"n": 40, "low": 2}, {}, True)
    assert set(first.upstream) == {find(term, "u").key, find(term, "shift").key}
    assert (theirs.library, theirs.shown) == ({"exponential": "rexp(n)"}, False)
    assert (refilled.library, refilled.upstream) == ({}, ())
    assert find(term, "z").constants == {"n": 40, "k": 20}
    handed, by = find(term, "shift").arguments
    assert (handed.kind, by.kind, by.value) == ("random", "number", 2)
    assert "grid" not in {site.name for site in term.sites}


def test_what_did_not_finish_is_reported_and_keeps_its_calls(term, replayer):
    lines = [line_of(mark) for mark in ("# endless", "# fails", "unclosed")]
    ran = [each for each in term.setbacks if "tidyverse" not in each.reason]  # it may be absent
    assert [(each.line, each.draws) for each in ran] == [(line, True) for line in lines]
    assert term.setbacks[0].reason.startswith("it took over")
    reply = drawn(replayer, find(term, "one"), 50, own_size=False)
    assert set(np.floor(reply.values)) == {30}
    assert reply.consumed.tolist() == [50]


def test_slots_take_the_place_of_the_authors_arguments(term, replayer):
    count = Slot("n", "count", "n")
    reply = drawn(replayer, find(term, "never"), 3, 7, slots=(count,))
    assert (reply.counts.tolist(), set(np.floor(reply.values))) == ([3, 7], {200})
    slots = Slot("u", "uniforms", "u"), Slot("by", "constant", "", constant=5)
    reply = drawn(replayer, find(term, "shift"), 9, slots=slots)
    assert (reply.consumed.tolist(), set(np.floor(reply.values))) == ([9], {5})
    with pytest.raises(SamplerFailure, match="broken"):
        drawn(replayer, find(term, "only_plots"), 5, slots=(count,), outputs=(RETURNED,))


def test_columns_come_from_a_matrix_or_from_variables_of_one_run(term, replayer):
    wide = find(term, "wide")
    assert wide.outputs[0].shape == (40, 2)
    assert np.floor(drawn(replayer, wide, 1, columns=2).values).tolist() == [[70, 80]] * 40
    assert np.floor(drawn(replayer, wide, 1).values).tolist() == [70, 80] * 40
    u, x = find(term, "u"), find(term, "x")
    beside = x, find(term, "u + 40")
    table = drawn(replayer, u, 1, columns=3, outputs=(VALUE,), beside=beside).values
    assert table - table[:, :1] == pytest.approx(np.tile([0, 2, 40], (40, 1)))


def test_each_pass_of_a_short_loop_is_replayed_alone(term, replayer):
    left, right = find(term, "left", which=2), find(term, "right", which=2)
    assert left.turn == right.turn != find(term, "left", which=1).turn
    assert (left.constants, left.consumed) == ({"base": 150, "size": 5}, 5)
    assert left.lines == ((line_of("# cases"), line_of("# cases") + 3),)
    pairs = drawn(replayer, left, 1, columns=2, outputs=(VALUE,), beside=(right,)).values
    assert pairs[:, 1] == pytest.approx(pairs[:, 0] + 1)
    assert [site.turn for site in term.sites if site.name == "total"] == [0]
    assert len({site.key for site in term.sites}) == len(term.sites)


def test_an_own_generator_is_seen_though_it_draws_nothing(term):
    (site,) = (site for site in term.sites if site.line == line_of("# own"))
    assert (site.consumed, site.outputs[0].shape) == (0, (40,))


def test_files_share_functions_but_not_variables_and_r_may_die(tmp_path):
    files = {
        "a.R": "tools::pskill(Sys.getpid(), 9)\nrepeat {}\nx <- helper(5) * pi",
        "b.R": "pi <- 0; helper <- function(n) runif(n)",
    }
    started = []
    found = surveyed(program(files), tmp_path, skip={"r:1"}, starting=started.append)
    assert [setback.line for setback in found.setbacks] == [1, 2]
    assert started.count("r:0") == 1
    assert "r:1" not in started
    assert find(found, "x").outputs[0].values.all()


@pytest.mark.parametrize(
    ("text", "smaller"),
    [
        ("k <- 5 * 10^4; runif(k)", "k <- 2000; runif(k)"),
        ("f(n = 100000L, 1e4)", "f(n = 2000, 200)"),
        ("while (i < 1e+05) round(u * 10000) / 1e4", "while (i < 2000) round(u * 10000) / 1e4"),
        ("matrix(nrow = 1e5); f(1:1e5)", "matrix(nrow = 2000); f(1:2000)"),
        ("lambda <- 10000; m <- 244944", "lambda <- 10000; m <- 244944"),
        ("seq(-4, 4, length = 1000); f(n = 1e5)", "seq(-4, 4, length = 1000); f(n = 2000)"),
        ("n <- 1000; rbinom(n, 1000, p)", "n <- 100; rbinom(n, 1000, p)"),
    ],
)
def test_only_large_round_counts_are_made_smaller(text, smaller):
    statements = all_scripts(program(text))[0].statements
    edits = with_smaller_counts(statements)
    assert "; ".join(edits.get(each.index, each.text) for each in statements) == smaller


def test_the_driver_defines_no_name_twice():
    texts = [path.read_text() for path in (Path(surveying.__file__).parent / "driver").iterdir()]
    names = re.findall(r"^([\w.]+) <- ", "\n".join(texts), re.MULTILINE)
    assert [name for name, count in Counter(names).items() if count > 1] == []
