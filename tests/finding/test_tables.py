"""A finite law may be drawn as indices, words or a tally, however the task was set."""

import pytest

from tests.finding.finding import graded, outcome, python, r, result

TABLE = {"law": "{1: 0.11, 2: 0.29, 3: 0.4, 4: 0.2}"}
PICK = "p = [0.11, 0.29, 0.4, 0.2]\ndef pick():\n    return {}\n"
INDEX = "int(np.searchsorted(np.cumsum(p), random.random()))"
TALLY = "c = [0] * {size}\nfor _ in range(1000):\n    c[{index}] += 1\nplt.bar(range({size}), c)"
FORMS = {
    "indices": python(PICK.format(INDEX)),
    "a tally": python(TALLY.format(size=4, index=INDEX.replace("(p)", "([.11, .29, .4, .2])"))),
    "words": r("""
        u <- runif(1000)
        x <- ifelse(u < 0.11, "A", ifelse(u < 0.4, "B", ifelse(u < 0.8, "C", "D")))
        table(x)
    """),
}


def judged(file, task=TABLE):
    return outcome(graded(file, {"q1": task})["q1"])


@pytest.mark.parametrize("name", FORMS)
def test_a_table_by_formula_is_read_as_the_catalogues_is(name):
    assert judged(FORMS[name], {"law": "{1: 0.11, 2: 0.29, 5: 0.4, 10: 0.2}"}) == "pass"


def test_indices_that_may_be_values_off_by_one_are_held():
    assert judged(FORMS["indices"]) == "held"


def test_a_formula_that_is_no_table_must_have_its_own_values():
    text = "def pick():\n    return int(np.searchsorted([0.1, 0.3, 0.6], random.random()))"
    assert judged(python(text), {"pmf": "x", "support": [1, 4]}) == "held"


@pytest.mark.parametrize(("test", "expected"), [("<", "pass"), (">", "held")])
def test_a_short_law_may_be_kept_as_a_tally(test, expected):
    text = TALLY.format(size=2, index=f"int(random.random() {test} 0.2)")
    assert outcome(result(python(text), "bernoulli", {"p": 0.2})) == expected


@pytest.mark.parametrize(("chances", "expected"), [("0.11", "fail"), ("0.13", "held")])
def test_draws_far_from_a_table_are_marked_if_its_chances_stand_in_their_code(chances, expected):
    pick = PICK.format("1 + sum(u > q for u in [random.random()] for q in p[:3])")
    text = pick + "plt.hist([pick() for _ in range(1000)])\nplt.hist(np.random.rand(500) ** 2)"
    assert judged(python(text.replace("0.11", chances))) == expected


def test_even_proposals_are_not_marked_for_a_test_that_never_ran():
    text = """
        def propose():
            return 1 + int(4 * random.random())
        first = propose()
        import a_package_that_we_lack as lack
        kept = [k for k in (propose() for _ in range(900)) if random.random() < lack.chance(k)]
    """
    assert judged(python(text), {"law": "{1: 0.24, 2: 0.28, 3: 0.22, 4: 0.26}"}) == "held"
