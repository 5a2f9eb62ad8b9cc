"""The HTML pages. Each is one file that fetches nothing, and runs no script but its own."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from harness._report import holds, overview, plots, words
from harness._results import RunResult, SubmissionResult, TaskResult

_MOST_HELD = 60  # each has several plots, and a page must still open at once
_BACKTICKED = re.compile(r"`([^`\n]+)`")


def student_page(run: RunResult, submission: SubmissionResult) -> str:
    """One student's feedback. Of `run` it reads the header alone, never other submissions."""
    return _render(
        "student.html",
        styles=("page.css", "feedback.css"),
        title=run.title,
        seed=run.seed,
        false_fail_rate=run.false_fail_rate,
        submission=submission,
    )


def check_page(title: str, task_result: TaskResult) -> str:
    return _render("check.html", styles=("page.css", "feedback.css"), title=title, task=task_result)


def class_page(run: RunResult, out: Path = holds.USUAL_OUT) -> str:
    marks, concerns = overview.marks(run), overview.concerns(run)
    tally = "; ".join(f"{share}%: {count}" for share, count in marks.spread.items() if count)
    return _render(
        "class.html",
        styles=("page.css", "class.css"),
        script="gradebook.js",
        run=run,
        marks=marks,
        spread=plots.spread_of_marks(marks.spread, f"Submissions by share of the points. {tally}"),
        tasks=overview.tasks(run),
        grid=overview.grid(run),
        concerns=concerns,
        held=sorted(holds.held(run), key=lambda hold: not hold[1].candidates),
        most_held=_MOST_HELD,
        out=out,
        hidden_failures=overview.hidden_failures(run),
        judgements=overview.judgements(run),
        flagged={id for concern in concerns for id in concern.submissions},
    )


def prepare(*templates: str) -> None:
    """Compile these now, while there is time to spare. Compiling is most of a first page's cost."""
    for name in (*templates, "base.html", "figure.html", "task.html"):
        _environment().get_template(name)


def _render(template: str, *, styles: tuple[str, ...], script: str = "", **context: Any) -> str:
    style, style_hash = _inline(*styles)
    code, code_hash = _inline(script) if script else (Markup(), "'none'")
    policy = (
        f"default-src 'none'; style-src {style_hash}; script-src {code_hash}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    page = _environment().get_template(template)
    return page.render(context, style=style, script=code, policy=Markup(policy))


@cache
def _inline(*names: str) -> tuple[Markup, str]:
    """Our own files' text, and the hash by which the page's security policy admits it."""
    folder = files("harness._report") / "templates"
    text = "".join((folder / name).read_text(encoding="utf-8") for name in names)
    digest = base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
    return Markup(text), f"'sha256-{digest}'"


def _printable(value: Any) -> Any:
    """Applied to all that a template prints. Markup is a macro's output, and already clean."""
    return words.printable(value) if type(value) is str else value


def _prose(text: str) -> Markup:
    """A message, with what it puts in `backticks` set as code."""
    return Markup(_BACKTICKED.sub(r"<code>\1</code>", str(escape(words.printable(text)))))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("harness._report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(words=words, holds=holds, plots=plots)
    environment.filters["prose"] = _prose
    return environment
