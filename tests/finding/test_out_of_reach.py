"""Draws behind a menu, a window or a prompt are run directly, and count only if they pass."""

from textwrap import dedent

import pytest

from harness._programs.intake.shiny import as_scripts
from harness._programs.python.excerpts import excerpts_of
from harness._sampling import SourceFile
from tests.finding.finding import graded, outcome, python, r, result

RATES = [{"rate": 2}, {"rate": 0.25}]
MENU = """
    def ask(question):
        return float(input(question).replace(",", "."))
    def second():
        size = int(ask("How many?"))
        lam = ask("Rate?")
        bins = ask("Bins?")
        values = []
        for _ in range(size):
            values.append(-math.log(1 - random.random()) / lam)
        counts = [0] * bins
        for x in values:
            counts[int(x)] += 1
        if input("Show them?") == "y":
            print(values)
    if input("a or b?") == "b":
        second()
"""
WINDOW = """
    from absent_toolkit import Window
    class App(Window):
        def clicked(self):
            try:
                self.n, rate = int(self.first.get()), float(self.second.get())
            except ValueError:
                return self.complain()
            if self.kind.get() == "uniform":
                self.data = [random.random() for _ in range(self.n)]
            else:
                u = np.random.rand(self.n)
                self.data = -np.log(u) / rate
            self.table.fill(self.data)
"""
PACKED = """
    def make(kind, n, values):
        out = []
        if kind == 1:
            low, high = values
            out = [low + (high - low) * random.random() for _ in range(n)]
        elif kind == 2:
            lam = values[0]
            for i in range(n):
                out.append(-math.log(1 - random.random()) / lam)
        return np.array(out)
"""
SETTINGS = """
    def run(settings):
        return [-math.log(random.random()) / settings["lambda"] for _ in range(settings["n"])]
"""
DRAW = "x = -np.log(np.random.rand(n)) / lam"


@pytest.mark.parametrize("text", [MENU, WINDOW, PACKED, SETTINGS], ids=range(4))
def test_a_right_answer_is_reached(text):
    found = result(python(text), "exponential", *RATES)
    assert outcome(found) == "pass"
    assert "log(" in found.code.text
    assert any("wait for a person" in note for note in found.notes)


@pytest.mark.parametrize(
    "body",
    [
        "x = -np.log(np.random.rand(n)) * lam",
        "x = -np.log(np.random.rand(n)) / lamda",
        "x = np.random.exponential(1 / lam, n) + 0 * np.random.rand(n)",
        "u = random.random(); x = [-math.log(u) / lam for _ in range(n)]",
        f"{DRAW}; x = [min(each, 1) for each in x]",
        f"{DRAW}; x = x / max(x)",
        f"{DRAW}; x = window.adjust(x)",
        f"{DRAW}; return window.adjust(x)",
        f"{DRAW}; for i in range(len(x)): x[i] += 1",
        f"if lam > 1: lam = lam - 1; {DRAW}",
        f"lam = 1 / float(window.ask()); {DRAW}",
        f"x = np.random.rand(n); if n % 2: {DRAW}",
    ],
)
def test_a_wrong_one_is_not_rescued(body):
    assert not result(in_a_window(body), "exponential", *RATES).passed


def test_the_window_that_they_stand_in_is_no_obstacle():
    assert result(in_a_window(DRAW), "exponential", *RATES).passed


def in_a_window(body):
    lines = ["def clicked(window):", "n, lam = window.read()", *body.split("; "), "window.show(x)"]
    return python("\n ".join(lines))


def test_an_excerpt_keeps_its_lines_and_takes_what_was_asked_for():
    file = python(MENU)
    [(excerpt, start)] = excerpts_of(file)
    ours, theirs = excerpt.text.split("\n"), file.text.split("\n")
    assert ours[start - 1] == "def second(size, lam):  # added by the grader"
    assert ours[start : start + 3] == theirs[start : start + 3]


def test_a_menu_at_the_top_level_has_an_excerpt_for_each_choice():
    text = """
        while (choice := input()) != "q":
            size, first = int(input()), float(input())
            if choice == "1":
                x = first * np.random.rand(size)
            elif choice == "2":
                x = -np.log(np.random.rand(size)) / first
            print(x)
    """
    ends = [excerpt.text.split("\n")[start - 1 :] for excerpt, start in excerpts_of(python(text))]
    assert [(lines[0], lines[2:]) for lines in ends] == [
        ("def script(size, first):  # added by the grader", ["    return x  # added by the grader"])
    ] * 2


def test_a_branch_of_the_method_is_no_excerpt():
    text = """
        def waits():
            n, lam = int(input()), float(input())
            if lam < 1:
                x = -np.log(np.random.rand(n)) / lam
            else:
                x = np.random.rand(n)
            return x
    """
    [(excerpt, _)] = excerpts_of(python(text))
    assert dedent(text).split("\n")[3] in excerpt.text


def test_each_law_of_a_shiny_app_gets_its_own_choice():
    server = r("""
        shinyServer(function(input, output) {
          x <- reactive(switch(input$law,
            Uniform = runif(input$n), Exp = -log(runif(input$n)) / 2,
            Cauchy = { u <- runif(input$n); y = tan(pi * (u - 0.5)) }))
          output$plot <- renderPlot(hist(x()))
        })
    """)
    page = SourceFile("ui.R", "r", 'selectInput("law", "", c("Uniform", "Exp", "Cauchy"))')
    tasks = {"exponential": RATES[:1], "cauchy": [{"loc": 0, "scale": 1}]}
    assert [*map(outcome, graded(as_scripts([server, page]), tasks).values())] == ["pass"] * 2
