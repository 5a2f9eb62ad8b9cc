"""The pytest plugin, as another project finds it: by its entry point."""

import subprocess
import sys

TESTS = """\
from pathlib import Path
import pytest

@pytest.mark.parametrize("case", ["a", "b"])
def test_seeded(case, sampler_rng):
    Path(f"{case}.txt").write_text(str(sampler_rng.random()))

def test_options():
    import harness
    harness.assert_samples(lambda n, rng: rng.random(n) ** 2, {0.5: 1})

def test_light():
    import sys
    assert not {"numpy", "scipy", "pandas", "rich", "msgspec"} & set(sys.modules)
"""


def run(folder, *options):
    (folder / "test_mine.py").write_text(TESTS)
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


def test_each_test_has_its_own_seed_in_any_worker(tmp_path):
    def numbers(*options):
        assert "2 passed" in run(tmp_path, "-k", "seeded", *options)
        return [(tmp_path / f"{case}.txt").read_text() for case in "ab"]

    alone = numbers()
    assert numbers("-n", "2") == alone
    assert len({*alone, *numbers("--sampler-seed=1")}) == 4


def test_options_reach_checks_in_a_worker(tmp_path):
    shown = run(tmp_path, "-k", "options", "-n", "1", "--sampler-seed=9", "--sampler-draws=1e3")
    assert "1 failed" in shown and "seed=9, n=1000" in shown


def test_a_project_that_does_not_use_it_loads_nothing_heavy(tmp_path):
    assert "1 passed" in run(tmp_path, "-k", "light")
