"""The examples of the library author's first page run as they stand."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "library-authors.md"


def test_the_examples_run_and_print_what_the_page_says(capsys):
    text, names = PAGE.read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    names["test_gamma"]()
    quoted = re.search(r"\n    (\d.* draws are among.*\n.*)", text)[1]
    assert " ".join(quoted.split()) in " ".join(capsys.readouterr().out.split())
