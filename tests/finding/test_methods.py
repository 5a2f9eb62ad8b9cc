"""Another exercise's draws may have the very law. However many, they are not by the set method."""

import pytest

from tests.finding.finding import graded, outcome, python, r

BY_REJECTION = {"q1": {"law": "norm(0, 1)", "method": "rejection"}}


@pytest.mark.parametrize(
    "file",
    [
        python("z = np.random.normal(size=(30000, 5))\nplt.hist(z[:, 0])"),
        python("z = np.random.normal(size=(900, 25)).mean(axis=1) * 5\nplt.hist(z)"),
        python("u, v = np.random.rand(2, 60000)\nz = (-2 * np.log(u))**0.5 * np.cos(math.tau * v)"),
        r("z <- rnorm(120000)[1:900]"),
    ],
    ids=["a column", "means", "a transformation", "a part in R"],
)
def test_a_long_run_of_normals_does_not_pass_for_rejection(file):
    assert outcome(graded(file, BY_REJECTION)["q1"]) != "pass"


def test_a_long_run_of_rejection_passes_though_it_drops_its_surplus():
    text = """
        y = np.random.standard_cauchy(60000)
        x = y[2 * np.random.rand(60000) < (1 + y * y) * np.exp((1 - y * y) / 2)][:20000]
        plt.hist(x)
    """
    assert outcome(graded(python(text), BY_REJECTION)["q1"]) == "pass"


def test_a_long_run_of_rejection_does_not_pass_for_inversion():
    text = "y = np.random.rand(120000)\nx = y[np.random.rand(120000) < y]\nplt.hist(x)"
    tasks = {"q1": {"law": "beta(2, 1)", "method": "inversion"}}
    assert outcome(graded(python(text), tasks)["q1"]) != "pass"


def test_normals_by_rejection_do_not_stand_in_for_a_wrong_box_muller():
    text = """
        u, v = np.random.rand(900), np.random.rand(900)
        radius = np.sqrt(-2 * np.log10(u))
        plt.hist(radius * np.cos(2 * np.pi * v))
        y = np.tan(np.pi * (np.random.rand(3000) - 0.5))
        plt.hist(y[2 * np.random.rand(3000) < (1 + y * y) * np.exp((1 - y * y) / 2)])
    """
    assert outcome(graded(python(text), {"box_muller": None})["box_muller"]) == "wrong_logarithm"


@pytest.mark.parametrize(
    ("draws", "expected"),
    [
        ("np.random.rand(900, 3).max(axis=1)", "wrong_method"),
        ("np.random.rand(90_000, 3).max(axis=1)", "wrong_method"),
        ("np.random.rand(900) ** (1 / 3)", "pass"),
    ],
)
def test_the_largest_of_three_uniforms_is_no_inversion(draws, expected):
    task = {"density": "3 * x^2", "support": [0, 1], "method": "inversion"}
    found = graded(python(f"def q1():\n    return {draws}\nplt.hist(q1())"), {"q1": task})["q1"]
    assert outcome(found) == expected
