"""The manual is true: its walk-through runs as printed, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from tests.course.classes import harness, write

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# A block is a file if the sentence before it ends with that file's name and a colon.
BLOCK = re.compile(
    r"(?:`(?P<name>[^`\n]+)`:\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```$", re.M | re.S
)
LEFT_OUT = "…"


def lines_of(text):
    return [line.rstrip() for line in text.splitlines()]


def as_shown(printed, shown):
    """`printed`, with each run of lines that the page leaves out replaced by the page's sign."""
    pattern = "".join("(?s:.*)" if x == LEFT_OUT else re.escape(x) + "\n" for x in shown)
    return shown if re.fullmatch(pattern, "".join(x + "\n" for x in printed)) else printed


def test_the_instructors_page_runs_as_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    verbs = set()
    for block in BLOCK.finditer((ROOT / "docs/instructors.md").read_text(encoding="utf-8")):
        if block["kind"] != "console":
            write(tmp_path, {block["name"]: block["text"]})
            continue
        for step in re.split(r"^\$ ", block["text"], flags=re.M)[1:]:
            command, *shown = lines_of(step)
            program, *arguments = shlex.split(command)
            if program == "cat":
                printed = Path(*arguments).read_text(encoding="utf-8-sig")
            else:
                assert (program, harness(*arguments)) == ("harness", 0)
                printed = capsys.readouterr().out
                verbs.add(arguments[0])
            assert as_shown(lines_of(printed), shown) == shown, command
    assert verbs == {"init", "tasks", "starter", "grade", "settle", "export"}


def prose_of(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), flags=re.M)
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"`[^`\n]*`|^    .*", "", prose_of(page), flags=re.M)
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    readme = prose_of(ROOT / "README.md")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
