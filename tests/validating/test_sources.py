"""On the command line: commands, trusted samplers, and files of words or matrices."""

import json
import sys

import numpy as np
import pytest

from harness._cli import main

# Four decimals, as many programs print.
AWK = "awk 'BEGIN {{ srand({}); for (i = 0; i < {}; i++) printf \"%.4f\\n\", rand() ^ {} }}'"


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main(["check", *words, "--json"])
        out, err = capfd.readouterr()
        return status, json.loads(out) if out else err

    return run


@pytest.mark.skipif(sys.platform == "win32", reason="needs awk")
@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        (AWK.format("{seed}", "{n}", 1), 0, "--command"),
        (AWK.format('ENVIRON["HARNESS_SEED"]', 1500, 1), 0, "rounds the draws"),
        (AWK.format(7, 3000, 1), 0, "3,000 draws"),
        (AWK.format("{seed}", "{n}", 1.3), 1, "they should average 0.5"),
        (AWK.format("{seed}", "{n} - 1", 1), 1, "printed 3,999 draws"),
        ('awk \'BEGIN { print "broken" > "/dev/stderr"; exit 3 }\'', 1, "broken"),
        ("./absent {n}", 2, "cannot run ./absent"),
    ],
)
def test_a_command_is_a_source(run, command, status, words):
    found, said = run("--command", command, "--target", "uniform", "--n", "6000")
    assert found == status
    assert words in str(said)


def test_a_trusted_sampler_is_named_with_its_arguments(run, tmp_path):
    (tmp_path / "own.py").write_text("def draw(n, rng, df):\n    return rng.chisquare(df, n)\n")
    words = ["own.py:draw", "--arg", "df=3", "--n", "5000", "--target", "own.py:draw"]
    assert run(*words, "--target-arg", "df=3")[0] == 0
    assert run(*words, "--target-arg", "df=4")[0] == 1
    assert "--target-arg df=" in run(*words)[1]


def test_files_of_words_and_of_matrices(run, tmp_path, sampler_rng):
    sides = sampler_rng.choice(["heads", "tails"], 2000)
    (tmp_path / "sides.csv").write_text("\n".join(['"x"', *(f'"{side}"' for side in sides)]))
    assert run("sides.csv", "--target", "{'heads': 0.5, 'tails': 0.5}")[0] == 0
    assert run("sides.csv", "--target", "{'heads': 0.7, 'tails': 0.3}")[0] == 1
    (tmp_path / "named.csv").write_text("\n".join(f"{i},{side}" for i, side in enumerate(sides)))
    assert "one draw a line" in run("named.csv", "--target", "{'heads': 0.5, 'tails': 0.5}")[1]
    normals = sampler_rng.normal(size=(2000, 2, 4))
    np.save(tmp_path / "matrices.npy", normals @ normals.mT)
    np.savetxt(tmp_path / "matrices.txt", (normals @ normals.mT).reshape(-1, 4), fmt="%.4g")
    for name in ("matrices.npy", "matrices.txt"):
        assert run(name, "--target", "wishart(4, eye(2))")[0] == 0
        assert run(name, "--target", "wishart(6, eye(2))")[0] == 1


def test_a_file_of_ones_own_gets_the_real_text_libraries(run, tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "termcolor", raising=False)
    (tmp_path / "termcolor.py").write_text("POWER = 1\n")
    code = "from termcolor import POWER\ndef draw(n, rng):\n    return rng.random(n) ** POWER\n"
    (tmp_path / "own.py").write_text(code)
    assert run("own.py:draw", "--n", "2000", "--target", "uniform")[0] == 0
