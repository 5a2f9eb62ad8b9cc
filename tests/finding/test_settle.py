import html
import json
import re
import shlex

import pytest

from tests.course.classes import by_id, harness, marks, results, write

SCRIPT = "import numpy as np\nx = -np.log(np.random.rand(900)) / 7\n"
FILES = {
    "class/assignment.toml": "[tasks.exponential]\ndraws = 5000\ncases = [{ rate = 2 }]\n",
    "class/other_rate.py": SCRIPT,
    "class/on_paper.pdf": b"%PDF-1.4\n",
}


def test_a_printed_command_settles_a_hold_and_the_choice_lasts(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(write(tmp_path, FILES))
    harness("grade", "class", "--out", "my report", "--jobs", 1)
    assert marks(results("my report")) == {"on_paper": None, "other_rate": None}
    assert "2 answers held" in capsys.readouterr().out
    assert "settle" not in (tmp_path / "my report/students/other_rate.html").read_text()

    page = (tmp_path / "my report/index.html").read_text()
    printed = map(html.unescape, re.findall(r'class="command">harness (settle .*?)<', page))
    [first] = [line for line in printed if line.endswith("other_rate exponential 1")]
    assert harness(*shlex.split(first)) == 0
    monkeypatch.chdir("class")
    assert harness("settle", "--out", "../my report", "on_paper", "exponential", "points=6") == 0
    monkeypatch.chdir(tmp_path)
    assert marks(results("my report")) == {"on_paper": 6, "other_rate": 10}

    for wrong, said in ("2", "choose from none, points=N"), ("points=11", "from 0 to 10"):
        assert harness("settle", "--out", "my report", "on_paper", "exponential", wrong) == 2
        assert said in capsys.readouterr().err
    harness("settle", "--out", "my report", "on_paper", "exponential", "none")
    harness("grade", "class", "--out", "elsewhere", "--seed", 5, "--jobs", 1)
    assert marks(results("elsewhere")) == {"on_paper": 0, "other_rate": 10}

    write(tmp_path, {"class/other_rate.py": SCRIPT.replace("7", "9")})
    harness("grade", "class", "--out", "elsewhere", "--jobs", 1)
    changed = by_id(results("elsewhere"))["other_rate"]
    assert changed["score"] is None and "has changed" in changed["attention"][0]


@pytest.mark.parametrize(
    ("text", "said"), [("{", "is damaged"), (json.dumps({"format": 2}), "has format 2")]
)
def test_choices_that_cannot_be_read_stop_the_run(tmp_path, capsys, text, said):
    write(tmp_path, {**FILES, "class/choices.json": text})
    assert harness("grade", tmp_path / "class", "--out", tmp_path / "out") == 2
    assert said in capsys.readouterr().err
