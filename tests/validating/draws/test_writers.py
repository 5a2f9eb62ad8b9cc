"""Files as R and pandas really write them."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from harness._validating.draws.read import read_draws

RNG = np.random.default_rng(2)
DRAWS = {
    "floats": RNG.exponential(size=103),
    "counts": RNG.poisson(3, 103),
    "flags": RNG.random(103) < 0.3,
}
PANDAS = {
    "csv": lambda s: s.to_csv(),
    "csv without header": lambda s: s.to_csv(header=False),
    "decimal commas": lambda s: s.to_csv(sep=";", decimal=","),
    "tabs": lambda s: s.to_csv(sep="\t"),
    "one row": lambda s: s.to_frame().T.to_csv(index=False),
    "json": lambda s: s.to_json(),
    "json of a frame": lambda s: s.to_frame("x").to_json(),
    "printed": lambda s: s.to_string(),
    "list": lambda s: str(list(s.to_numpy())),
    "repr": lambda s: repr(s.to_numpy()),
}
R_WRITERS = [
    "write.csv(x, f)",
    "write.csv2(x, f, row.names = FALSE)",
    "write.csv(t(x), f)",
    "write.table(x, f)",
    "write.table(x, f, sep = ',')",
    "write.table(x, f, dec = ',', quote = FALSE)",
    "write(x, f)",
    "cat(x, file = f)",
    "dput(x, f)",
    "capture.output(x, file = f)",
    "capture.output(data.frame(x), file = f)",
    "capture.output(matrix(x), file = f)",
]


@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize("writer", PANDAS)
def test_pandas(read, writer, kind):
    values = read(PANDAS[writer](pd.Series(DRAWS[kind]))).values
    np.testing.assert_allclose(values, DRAWS[kind], atol=1e-6)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("kind", DRAWS)
def test_r(tmp_path, kind):
    listed = ", ".join(str(x).upper() for x in DRAWS[kind].tolist())
    calls = [f"f <- '{index}.txt'; {call}" for index, call in enumerate(R_WRITERS)]
    (tmp_path / "write.R").write_text("\n".join([f"x <- c({listed})", *calls]))
    subprocess.run(["Rscript", "write.R"], cwd=tmp_path, check=True)
    for index, call in enumerate(R_WRITERS):
        values = read_draws(tmp_path / f"{index}.txt").values
        np.testing.assert_allclose(values, DRAWS[kind], atol=1e-6, err_msg=call)


def test_wrapped_lines_of_other_lengths_are_not_titles(read):
    lines = ["TRUE " * length for length in (4, 5, 3, 3, 3, 3, 2)]
    assert len(read("\n".join(lines)).values) == 23


def test_a_header_that_cannot_be_told_from_a_count_is_pointed_out(read):
    draws = read(pd.Series([3, 1, 2]).to_csv(index=False))
    assert draws.values.tolist() == [0, 3, 1, 2]
    assert "pandas" in draws.notes[0]
