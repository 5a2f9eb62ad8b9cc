"""Targets and arguments are parsed, and never evaluated."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import HarnessError
from harness._targets.literals import literal, named_law

seeded = settings(derandomize=True, database=None, deadline=None)
numbers = st.integers(-(2**80), 2**80) | st.floats(allow_nan=False)
PIECES = ["norm", "(", ")", "[", "]", "{", "}", ":", ",", "=", "**", "*", "/", "-", "9", "0", ".5"]
PIECES += ["inf", "scale", "'a'", "None", "1j", "e", " "]


@seeded
@given(st.recursive(numbers, lambda inner: st.lists(inner, max_size=3), max_leaves=8))
def test_a_value_is_read_back_from_its_repr(value):
    assert repr(literal(repr(value))) == repr(value)


@settings(seeded, max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_gives_a_value_or_a_plain_error(text):
    for read, source, refusal in (
        (literal, text, ValueError),
        (named_law, f"norm({text})", HarnessError),
    ):
        try:
            read(source)
        except refusal as error:
            assert str(error)


@pytest.mark.parametrize(
    ("text", "value"),
    [("2**48 + 1", 2**48 + 1), ("-1/4", -0.25), ("2*np.pi", math.tau), ("(1, [2])", [1, [2]])],
)
def test_arithmetic(text, value):
    assert literal(text) == value


@pytest.mark.parametrize("text", ["9**9**9", "[0] * 10**12", "1/0", "(" * 500, "x", "(1).real"])
def test_what_is_not_a_small_literal_is_refused(text):
    with pytest.raises(ValueError):
        literal(text)


@pytest.mark.parametrize("form", ["{}", "norm({})", "norm(loc={})", "norm(**{})", "{}.close()"])
def test_code_in_a_target_never_runs(form, tmp_path):
    with pytest.raises(HarnessError):
        named_law(form.format(f"open({str(tmp_path / 'made')!r}, 'w')"))
    assert not list(tmp_path.iterdir())


def test_a_named_law_has_its_arguments():
    assert named_law(" scipy.stats.gamma(3, scale=1/2) ").mean() == 1.5
