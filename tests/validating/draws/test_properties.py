import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from harness import HarnessError

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
floats = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=3, max_size=30)
signed = st.lists(st.integers(-(2**63), 2**63 - 1), min_size=3, max_size=19)
unsigned = st.lists(st.integers(0, 2**64 - 1), min_size=3, max_size=19)
WRITERS = {
    "lines": lambda values: "x\n" + "\n".join(map(repr, values)),
    "row": lambda values: ", ".join(map(repr, values)),
    "json": json.dumps,
    "write.csv": lambda values: '"","x"\n' + "".join(f'"{i}",{x}\n' for i, x in enumerate(values)),
    "semicolons": lambda values: (
        ";x\n" + "".join(f"{i};{x}\n" for i, x in enumerate(values)).replace(".", ",")
    ),
    "console": lambda values: "".join(f"[{i}] {x}\n" for i, x in enumerate(values, 1)),
}


@pytest.mark.parametrize("writer", WRITERS)
@seeded
@given(values=floats | signed | unsigned, encoding=st.sampled_from(["utf-8", "utf-16"]))
def test_values_come_back_exactly_and_in_order(read, writer, values, encoding):
    assert read(WRITERS[writer](values).encode(encoding)).values.tolist() == values


PIECES = [*'0123\n\n\n,;\t .-e"#[](){}:=x', "0.5", "1,5", "NA", "[1] ", "[1,]", "...", '{"a":']


@settings(seeded, max_examples=400)
@given(
    text=st.lists(st.sampled_from(PIECES), max_size=25).map("".join),
    columns=st.integers(1, 3),
    column=st.sampled_from([None, None, "1", "2,1", "x", "all"]),
)
def test_any_text_gives_draws_of_the_right_shape_or_a_clear_error(read, text, columns, column):
    try:
        values = read(text, columns=columns, column=column).values
    except HarnessError as error:
        assert "\n" not in str(error)
    else:
        assert values.shape[1:] == (() if columns == 1 else (columns,))
        assert len(values) > 0
