"""Our parser, against generated R, hostile text, and R's own parser."""

import random
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._programs.r.definitions import definitions
from harness._programs.r.needs import Tracer
from harness._programs.r.script import Scripts
from harness._programs.r.syntax import parse
from harness._sampling import Program, SourceFile

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=50)

ATOMS = [
    *["x", "my.name", ".hidden", "λ", "`odd name`", "1", "1e-3", ".5", "0xFFL", "2i", "NULL"],
    *['"a # b"', "'it\\'s }'", 'r"(a " b)"', 'R"--[ ]" ]--"', '"two\nlines"', "stats::runif"],
]
SHAPES = [
    *["{} + {}", "{} %in%\n {}", "-{}", "!{}", "({})", "(\n{}\n* {})", "f({}, key = {})"],
    *["f(\n{},\n)", "x[{}, ]", "x[[{}]]", "x[y[{}]]", "({})$name", "(v <- {})", "({} -> v)"],
    *["{{ {}; {} }}", "{{\n{} # note }}\n{}\n}}", "{{if ({}) {}\nelse {}}}", "(if ({}) {})"],
    *["(function(a, b = {}, ...)\n{})", "(\\(a) {})", "(for (i in {}) {})", "(while ({})\n{})"],
    *["(repeat {})", "switch({}, a = , 'b' = {})", "({}) |> f()", "(y ~ {})"],
]
PIECES = [
    *"(){}[],;\n\"'`#\\%=$ ",
    "<-",
    "->",
    "::",
    "function",
    "if",
    "else",
    "for",
    "x",
    "1",
    "r",
]


def expression(rng, depth=3):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(ATOMS)
    return rng.choice(SHAPES).format(*(expression(rng, depth - 1) for _ in range(3)))


def texts(text):
    return [text[node.start : node.end] for node in parse(text)]


@seeded
@given(st.integers(0, 2**32), st.sampled_from(["\n", ";", " # ) \n\n", "\r\n"]))
def test_statements_come_back_as_they_were_joined(seed, separator):
    rng = random.Random(seed)
    statements = [expression(rng) for _ in range(4)]
    text = separator.join(statements)
    assert texts(text) == statements
    assert all(node.kind != "broken" for node in parse(text))


def test_whatever_r_parses_is_split_as_r_splits_it(tmp_path):
    rng = random.Random(0)
    cases = []
    for _ in range(400):
        text = "\n".join(expression(rng) for _ in range(2))
        at = rng.randrange(len(text))
        cases.append(text[:at] + rng.choice(["", *PIECES]) + text[at + rng.randrange(2) :])
    (tmp_path / "cases").write_bytes("\0".join([*cases, ""]).encode())
    count = """for (text in readBin("cases", "", 400)) {
        Encoding(text) <- "UTF-8"
        cat(tryCatch(length(parse(text = text, encoding = "UTF-8")), error = function(e) -1), "")
    }"""
    (tmp_path / "count.R").write_text(count)
    command = ["Rscript", "--default-packages=NULL", "count.R"]
    counts = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout.split()
    valid = [(text, int(n)) for text, n in zip(cases, counts, strict=True) if int(n) >= 0]
    assert 50 < len(valid) < len(cases)
    for text, statements in valid:
        assert [node.kind != "broken" for node in parse(text)] == [True] * statements, text


@seeded
@given(st.one_of(st.text(max_size=80), st.lists(st.sampled_from(PIECES), max_size=60).map("".join)))
def test_any_text_is_cut_into_statements_in_order(text):
    ends = [0]
    for node in parse(text):
        assert ends[-1] <= node.start < node.end <= len(text)
        ends.append(node.end)
    file = SourceFile("any.R", "r", text)
    assert all(each.text in text for each in definitions(file))
    script = Scripts(Program((file,))).of(file)
    assert Tracer(script, "x").trace([("x", True)]).statements <= set(script)


@seeded
@given(st.lists(st.sampled_from([p for p in PIECES if p != "\n"]), max_size=12).map("".join))
def test_a_broken_function_spares_its_neighbours(damage):
    text = (
        "before <- function(n) {\n  n\n}\n"
        f"broken <- function(n) {{\n  x <- 1 2 {damage}\n  x\n}}\n"
        "limit <- 3\n"
        'after <- function(n) {\n  cat("n")\n}\n'
    )
    pieces = texts(text)
    assert pieces[0] == "before <- function(n) {\n  n\n}"
    assert pieces[-2:] == ["limit <- 3", 'after <- function(n) {\n  cat("n")\n}']


@pytest.mark.parametrize(
    "piece",
    [
        "(",
        "f <- function() {\n",
        "x <- ",
        "x + ",
        "x$a",
        "x()",
        "if (x) 1 else ",
        "-",
        'r"(\n',
        "%",
    ],
)
def test_hostile_repetition_neither_recurses_nor_hides_what_came_before(piece):
    file = SourceFile("long.R", "r", "first <- function(n) n\n" + piece * 1200)
    assert definitions(file)[0].name == "first"
    assert Scripts(Program((file,))).of(file)[0].functions == {"first"}
