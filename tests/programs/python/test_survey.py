"""A survey finds where random values appear, and each place can be run again by itself."""

import numpy as np
import pytest

from harness._programs.binding.model import Slot
from harness._programs.python.tracing import run
from tests.programs.python.surveying import COUNT, TOP, Surveyed, given

# Each leaves 300 fresh draws on (5, 6) in `x`.
SCRIPTS = [
    "u = np.random.rand(300)\nx = u + 5",
    "np.random.seed(1)\nrng = np.random.default_rng(2)\nx = rng.random(300) + 5",
    "x = []\nfor i in range(300):\n    u = random.random()\n    x.append(u + 5)",
    "x = np.zeros(300)\nk = 0\nwhile True:\n    u = random.random()\n    if u < 0.2:\n"
    "        continue\n    x[k] = u + 5\n    k += 1\n    if k == 300:\n        break",
    "x = []\ndef fill(out):\n    out.append(random.random() + 5)\n"
    "for i in range(300):\n    fill(x)",
    "x = []\ndef add():\n    x.append(random.random() + 5)\n[add() for _ in range(300)]",
    "def make():\n    global x\n    x = np.random.rand(300) + 5\nmake()",
    "x = np.random.rand(300)\nx += 5",
    "try:\n    import absent\nexcept ImportError:\n    x = np.random.rand(300) + 5",
    "import argparse\np = argparse.ArgumentParser()\np.add_argument('-n', default=300)\n"
    "x = np.random.rand(p.parse_args().n) + 5",
    "x = np.zeros(300)\nview = x\nview[:] = np.random.rand(300) + 5",
    "def main():\n    1 / 0\n    x = np.random.rand(300) + 5\n"
    "if __name__ == '__main__':\n    main()",
    "from numpy.random import *\nx = rand(300) + 5\nprint 'done'",
    "x = []\nfor i in range(300):\n    absent.log(i)\n    x.append(random.random() + 5)",
    "x = []\nfor i in range(300):\n    x.append(random.random() + 5)\n    x.sort()",
    "s, x = 7, []\nfor i in range(300):\n    s = s * 16807 % (2**31 - 1)\n"
    "    x.append(5 + s / 2**31)",
    "s = 7\ndef u():\n    global s\n    s = s * 16807 % (2**31 - 1)\n    return s / 2**31\n"
    "x = [5 + u() for _ in range(300)]",
    "class G:\n    s = 7\n    def u(self):\n        self.s = self.s * 16807 % (2**31 - 1)\n"
    "        return self.s / 2**31\ng = G()\nx = [5 + g.u() for _ in range(300)]",
]
BEFORE = "u = np.random.normal(size=9)\nfor i in range(9):\n    k = random.gauss(0, 1)\n"


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_variable_is_drawn_afresh_whatever_stands_around_it(script):
    found = Surveyed(f"{BEFORE}{script}\n")
    site = found["x"]
    assert site.library == {}
    assert all(first not in (2, 3, 4) for first, _ in site.lines)
    reply = found.draw(site, sizes=(1, 1))
    assert reply.counts.tolist() == [300, 300]
    assert len(set(reply.values)) == 600
    assert 5 <= reply.values.min() < reply.values.max() < 6
    assert (np.diff(reply.values[:300]) < 0).any()


def test_each_use_of_a_name_is_a_site_with_its_own_constants_and_origins():
    found = Surveyed("""
        rate = 2
        def f(u): return u / rate
        x = f(np.random.rand(50))
        total = x.cumsum()
        rate = 0.01
        def f(u): return 1 + u / rate
        x = f(np.random.exponential(size=50))
    """)
    first, second = found.named("x")
    assert (first.constants, second.constants) == ({"rate": 2}, {"rate": 0.01})
    assert (first.library, list(second.library)) == ({}, ["exponential"])
    assert found.upstream("total") == {"x", "f"}
    assert first.key not in second.upstream
    assert found.draw(second).values.min() > 1 > found.draw(first).values.max()


def test_what_one_loop_fills_is_told_apart():
    found = Surveyed("""
        own, theirs, grid = [], [], []
        for i in range(40):
            own.append(random.random())
            theirs.append(random.expovariate(1))
            grid.append(i / 40)
    """)
    assert {site.name: list(site.library) for site in found.sites} == {
        "own": [],
        "theirs": ["exponential"],
    }
    assert found.draw("own").consumed.tolist() == [40]


def test_passes_and_expressions_that_are_only_shown():
    found = Surveyed("""
        for top in [1, 10, 100]:
            x = top * np.random.rand(50)
            print(x.mean())
            plt.hist(x)
        plt.hist(-np.random.rand(60))
        for i in range(70):
            print(f"{2 + random.random():.3f}")
    """)
    passes = found.named("x")
    assert [(site.turn, site.constants["top"], site.shown) for site in passes] == [
        (1, 1, True),
        (2, 10, True),
        (3, 100, True),
    ]
    assert 1 < found.draw(passes[1]).values.max() < 10
    assert [found.draw(site).consumed[0] for site in found.named("x")] == [50, 50, 50]
    assert found.draw("-np.random.rand(60)").counts.tolist() == [60]
    assert found.draw("2 + random.random()").counts.tolist() == [70]


def test_each_case_of_a_loop_has_its_own_variables():
    found = Surveyed("""
        for gap in [1, 2]:
            for theirs in [True, False]:
                for n in [10, 40]:
                    if theirs:
                        x = np.random.normal(size=n)
                    else:
                        x = np.random.rand(n)
                    y = []
                    for each in x:
                        y.append(each + gap)
                plt.scatter(x + 1, x - gap)
    """)
    assert [(site.turn, bool(site.library)) for site in found.named("y")] == [
        (1, True),
        (2, False),
        (3, True),
        (4, False),
    ]
    for first, second, gap in [("x", "y", 1), ("x + 1", "x - gap", -2), ("x - gap", "y", 2)]:
        site, other = found.named(first)[1], found.named(second)[1]
        reply = found.draw(site, beside=(other,), columns=2)
        assert np.diff(reply.values) == pytest.approx(gap)
        assert (site.turn, other.turn, len(reply.values), reply.library) == (2, 2, 40, {})


def test_a_function_that_is_defined_in_a_loop_is_called_as_in_each_pass():
    found = Surveyed("""
        for low in [10, 20, 30]:
            def draw(): return low + random.random()
            x = [draw() for _ in range(50)]
    """)
    assert [int(found.draw(site).values[0]) for site in found.named("draw")] == [10, 20, 30]


@pytest.mark.parametrize(
    "tally",
    [
        "s += x",
        "s = s + x**2",
        "counts[x] += 1",
        "counts[x] = counts.get(x) + 1",
        "if x > 7: s += 1",
    ],
)
def test_draws_that_are_only_tallied(tally):
    lines = [
        "s, counts = 0, {7: 0, 8: 0}",
        "for i in range(50):",
        "    x = 7",
        "    if random.random() < 0.5: x += 1",
        f"    {tally}",
        "print(s, counts)",
    ]
    script = Surveyed("\n".join(lines))
    function = Surveyed("\n    ".join(["def f():", *lines]) + "\nf()")
    (key,) = [each.key for each in function["f"].outputs if each.shape == (50,)]
    for reply in script.draw("x"), function.draw("f", outputs=(key,), own_size=True):
        assert len(reply.values) == 50 and set(reply.values) == {7, 8}


def test_our_vectors_take_the_form_of_the_author_s():
    found = Surveyed("""
        def f(mean, more):
            return (mean + np.random.rand(2, 5))[1] + len(more + [0])
        f(np.array([[0], [0]]), [1])
    """)
    reply = found.draw("f", given("mean", [0, 10]), given("more", [1, 1]), own_size=True)
    assert reply.values.astype(int).tolist() == [13] * 5


def test_a_pass_that_builds_on_the_last_is_not_run_alone():
    found = Surveyed("""
        x = np.zeros(9)
        for step in range(3):
            x = x + 1 + np.random.rand(9) / 10
            plt.plot(x)
    """)
    assert sorted(int(found.draw(site).values[0]) for site in found.named("x")) == [1, 2, 3]


def test_parts_of_a_value_and_variables_side_by_side():
    found = Surveyed("""
        u = np.random.rand(30)
        table = {"low": u, "high": u + 1}
        wide = np.array([u, u + 2])
        v = u + 3
    """)
    assert [each.key for each in found["table"].outputs] == ["value/.low", "value/.high"]
    assert found["wide"].outputs[0].shape == (30, 2)
    assert found.draw("wide").counts.tolist() == [60]
    for site, reading, gap in [
        ("table", {"outputs": ("value/.low", "value/.high")}, 1),
        ("wide", {}, 2),
        ("u", {"beside": (found["v"],)}, 3),
    ]:
        assert np.diff(found.draw(site, columns=2, **reading).values) == pytest.approx(gap)


def test_a_call_keeps_the_arguments_that_it_is_not_given():
    found = Surveyed("""
        def run():
            top = math.sqrt(2 + random.random() * 0)
            def draw(g, scale, n, low=3):
                return low + g(np.random.rand(n)) * scale
            return draw(lambda u: -u, top, 10)
        run()
    """)
    assert [(each.name, each.source, each.kind) for each in found["draw"].arguments] == [
        ("g", "passed", "function"),
        ("scale", "passed", "number"),
        ("n", "passed", "number"),
        ("low", "default", "number"),
    ]
    assert found.upstream("run") == {"draw"}
    values = found.draw("draw", COUNT, given("low", 0)).values
    assert len(values) == 500 and -1.42 < values.min() < -1.3


@pytest.mark.parametrize("call", ["f(np.random.rand(40))", "u = np.random.rand(40)\nf(u)"])
def test_random_arguments_are_drawn_again_or_handed_in(call):
    found = Surveyed(f"def f(u):\n    return u + 1\n{call}")
    assert found["f"].arguments[0].kind == "random"
    assert len(set(found.draw("f", sizes=(1, 1), own_size=True).values)) == 80
    assert found.draw("f", Slot("u", "uniforms", "u")).consumed.tolist() == [500]


def test_what_a_function_plots_or_keeps_to_itself_survives_its_display_code():
    found = Surveyed("""
        def exercise(n):
            u = np.random.rand(n)
            plt.hist(u + 1)
            plot_with_absent_package()
        exercise(20)
    """)
    plotted, local = found["exercise"].outputs
    assert (plotted.origin, local.origin) == ("shown", "local")
    assert found.draw("exercise", COUNT, outputs=(plotted.key,)).values.min() > 1
    assert found.draw("exercise", COUNT, outputs=(local.key,)).values.max() < 1
    assert [each.shape for each in found.probe("exercise", COUNT).outputs] == [(200,), (200,)]


def test_display_code_is_not_run_again():
    found = Surveyed("""
        def draw(n):
            x = np.random.rand(n)
            theirs = np.random.normal(size=n)
            plt.hist(theirs)
            return x
        draw(20)
    """)
    assert found.draw("draw", COUNT).library == {}


@pytest.mark.parametrize("use", ["", "Law(2, 10).fill()", "law = Law(2, 10)\nlaw.fill()"])
def test_a_class_may_hold_the_parameters_and_the_draws(use):
    found = Surveyed(
        "class Law:\n    def __init__(self, top, n):\n"
        "        self.top, self.n, self.x = top, n, []\n"
        "    def fill(self):\n        self.x += list(self.top * np.random.rand(self.n))\n"
        f"        return self.x\n{use}"
    )
    assert [each.name for each in found["Law.fill"].arguments] == ["top", "n"]
    reply = found.draw("Law.fill", given("top", 50), COUNT, sizes=(100, 100, 100, 30))
    assert reply.counts.tolist() == [100, 100, 100, 30] and reply.values.max() > 40


@pytest.mark.parametrize(("kind", "own"), [("classmethod", "cls, "), ("staticmethod", "")])
def test_methods_that_need_no_instance(kind, own):
    method = f"@{kind}\n    def draw({own}n): return np.random.rand(n)"
    assert Surveyed(f"class A:\n    {method}\nA.draw(9)").draw("A.draw", COUNT).counts == [500]


def test_a_function_that_is_never_called_keeps_its_own_exercise_s_names():
    found = Surveyed("""
        def draw(): return top * random.random()
        top = 1
        def other(): return top
        top = 100
    """)
    assert found["draw"].kind == "function"
    probed = found.probe("draw")
    assert probed.runs == probed.consumed == 200 and probed.outputs[0].values.max() < 1


def test_a_statement_that_is_broken_off_leaves_its_calls_and_no_half_filled_variable(monkeypatch):
    monkeypatch.setattr(run, "STATEMENT_SECONDS", 0.05)
    found = Surveyed("""
        def one(): return random.random()
        x = []
        while True:
            try: x.append(one())
            finally: pass
        y = np.array(x[:9])
        z = np.random.rand(9)
    """)
    assert {site.name for site in found.sites} == {"one", "z"}
    assert [each.draws for each in found.setbacks] == [True]
    assert found.draw("one").counts.tolist() == [500]


def test_a_long_simulation_is_run_with_a_smaller_count(monkeypatch):
    monkeypatch.setattr(run, "STATEMENT_SECONDS", 0.1)
    found = Surveyed("""
        N, top = 10**7, 50000
        x = np.empty(10000000)
        for i in range(N):
            x[i] = 1 + top * random.random()
    """)
    assert not found.setbacks
    assert found["x"].constants["top"] == 50000
    assert "with 2,000 as the count" in found["x"].outputs[0].label
    values = found.draw("x").values
    assert len(values) == 2000 and values.min() >= 1


def test_input_is_answered_and_a_lost_statement_is_skipped():
    source = "n = int(input('How many?'))\nx = np.random.rand(n)\ny = np.random.rand(9)"
    found = Surveyed(source)
    assert found["x"].outputs[0].shape == (1000,)
    again = Surveyed(source, skip={found.started[-1]})
    assert again["x"].outputs == found["x"].outputs
    assert [(each.line, each.draws) for each in again.setbacks] == [(4, True)]


def test_files_that_import_each_other():
    helper = "def shift(u):\n    return u + 5"
    found = Surveyed(
        {"a.py": f"{TOP}from b import *\nx = shift(np.random.rand(9))", "b.py": helper}
    )
    assert found.draw("x").values.min() > 5
    assert found.probe("shift", Slot("u", "uniforms", "u")).outputs[0].values.min() > 5


def test_a_probe_reports_what_goes_wrong():
    found = Surveyed("def spin():\n    while True: pass\ndef fail():\n    return 1 / 0")
    assert found.probe("spin", seconds=0.05).error == "It took too long."
    assert "ZeroDivisionError" in found.probe("fail").error
