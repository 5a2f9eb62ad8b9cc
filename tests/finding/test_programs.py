"""Homework that is a program: it takes its values from a command line, a keyboard or a page."""

import pytest

from harness._programs.intake.shiny import as_scripts
from harness._sampling import SourceFile
from tests.finding.finding import graded, outcome, python, r, result

COMMANDS = """
    import sys
    def weibull(words):
        k, c = float(words[3]), int(words[4])
        return [c * (-math.log(random.random())) ** ({power}) for _ in range(int(words[1]))]
    if sys.argv[2] == "weibull":
        print(weibull(sys.argv))
    elif sys.argv[2] == "geom":
        for _ in range(int(sys.argv[1])):
            print(math.ceil(math.log(random.random()) / math.log(1 - float(sys.argv[3]))))
"""
WEIBULLS = [{"shape": 1.5, "scale": 2}, {"shape": 3, "scale": 7}]
SERVER = """
    shinyServer(function(input, output) {
      u <- reactive(runif(input$n))
      waits <- reactive({
        if (input$n > 0) k <- 1
        else k <- 0
        return(-k * log(u()) %s input$lambda)
      })
      output$plot <- renderPlot({ hist(waits()) }, height = 300)
    })
"""
UI = SourceFile(
    "ui.R",
    "r",
    'fluidPage(sliderInput("n", "How many", 1, 900, 500), numericInput("lambda", "λ", value = 2))',
)


def test_a_program_is_run_with_the_tasks_values_on_its_command_line():
    tasks = {"weibull": WEIBULLS, "geometric": [{"p": 0.3}]}
    results = graded(python(COMMANDS.format(power="1 / k")), tasks)
    assert [outcome(each) for each in results.values()] == ["pass", "pass"]
    assert results["geometric"].code.file == "hw.py 1000 geom 0.3"


@pytest.mark.parametrize(("power", "expected"), [("1.2 / k", "fail"), ("k", "error")])
def test_a_program_loses_marks_only_if_it_plainly_read_our_values_as_we_meant(power, expected):
    found = result(python(COMMANDS.format(power=power)), "weibull", WEIBULLS[0])
    assert (found.verdict, found.score is None) == (expected, expected == "error")


def test_a_program_may_stand_in_one_try_with_a_bare_except():
    text = """
        import sys
        try:
            def exponential():
                for _ in range(int(sys.argv[1])):
                    print(-math.log(random.random()) / float(sys.argv[3]))
            if sys.argv[2] == "exponential":
                exponential()
        except:
            sys.exit("usage")
    """
    assert outcome(result(python(text), "exponential", {"rate": 4})) == "pass"


@pytest.mark.parametrize(
    "asking",
    [
        "lam = float(input('rate: '))\nn = int(input ('how many: '))",
        "n, lam = map(int, input().split(','))",
    ],
)
def test_a_script_is_told_the_tasks_values_at_the_keyboard(asking):
    text = f"{asking}\nplt.hist(-np.log(np.random.rand(n)) / lam)"
    assert outcome(result(python(text), "exponential", {"rate": 7})) == "pass"


@pytest.mark.parametrize(("sign", "expected"), [("/", "pass"), ("*", "reciprocal_parameter")])
def test_a_shiny_app_is_run_with_its_inputs_at_their_defaults(sign, expected):
    files = as_scripts([r(SERVER % sign), UI])
    assert outcome(result(files, "exponential", {"rate": 2})) == expected


def test_the_lines_of_a_shiny_app_stay_where_they_were():
    server = r(SERVER % "/")
    script, page = as_scripts([server, UI])
    assert script.text.count("\n") == server.text.count("\n")
    assert script.text.split("\n")[5].strip() == "waits.value <- (-k * log(u.value) / input.lambda)"
    assert page == UI


def test_a_shiny_module_has_its_defaults_too():
    page = 'tagList(numericInput(ns("the.rate"), "λ", "2.0"), sliderInput(ns("k"), "", 1, 4, 3))'
    server = r("""
        part <- function(input, output, session) {
          output$plot <- renderPlot(hist(-log(runif(10^input$k)) / input$the.rate))
        }
    """)
    files = as_scripts([server, SourceFile("ui.R", "r", page)])
    assert outcome(result(files, "exponential", {"rate": 2})) == "pass"


@pytest.mark.parametrize(
    "file",
    [
        python("from absent import ln\nx = -ln(np.random.rand(900)) / 2"),
        r("library(absent)\nx <- -ln(runif(900)) / 2"),
    ],
)
def test_a_hold_names_the_library_that_is_missing(file):
    [reason] = result(file, "exponential", {"rate": 2}).diagnosis
    assert reason.message.endswith("Not installed: `absent`.")


def test_a_reactive_that_only_names_an_input_may_be_used_before_it_is_defined():
    server = r("""
        shinyServer(function(input, output) {
          waits <- reactive(-log(runif(500)) / rate())
          rate <- reactive({input$lambda})
        })
    """)
    assert outcome(result(as_scripts([server, UI]), "exponential", {"rate": 2})) == "pass"


@pytest.mark.parametrize("name", ["discrete", "ej3"])
def test_a_function_that_insists_on_lists_gets_them(name):
    text = f"""
        def {name}(values, probs):
            assert isinstance(probs, list)
            return values[np.searchsorted(np.cumsum(probs), random.random())]
    """
    assert outcome(result(python(text), "discrete")) == "pass"


def test_a_function_may_have_been_tried_at_values_that_were_drawn():
    text = """
        draw <- function(count, low, power) low * runif(count)^(-1 / power)
        x <- draw(900, runif(1, 2, 9), runif(1, 2, 9))
    """
    assert outcome(result(r(text), "pareto", {"shape": 5, "minimum": 2})) == "pass"


def test_a_slow_picture_in_a_loop_does_not_hide_its_later_passes():
    text = """
        for lam in [1, 2, 3]:
            x = -np.log(np.random.rand(900)) / lam
            z = np.zeros(9)
            for i in range(10**10):
                z[i % 9] = x.max()
            plt.plot(z)
    """
    assert outcome(result(python(text), "exponential", {"rate": 3})) == "pass"


def test_a_reactive_may_end_in_an_assignment():
    server = r("function(input, output) x <- reactive({u <- runif(500); u = -log(u) / 2})")
    assert outcome(result(as_scripts([server]), "exponential", {"rate": 2})) == "pass"


def test_a_script_that_asks_for_the_mean_is_not_marked_for_being_told_the_rate():
    text = "k = int(input())\nt = float(input())\nx = -t * np.log(np.random.rand(k))\nplt.hist(x)"
    assert outcome(result(python(text), "exponential", {"rate": 1.09})) == "pass"
