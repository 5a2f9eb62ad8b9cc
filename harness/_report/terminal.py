"""Results for a terminal: `show` prints what the other functions build.

Whatever came from a submission goes through `plain`, so it is never markup or an escape code.
"""

import io

from rich import box
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from harness._report import overview, words
from harness._results import CheckResult, RunResult, SubmissionResult, TaskResult

_COLOURS = {
    "pass": "green",
    "part": "yellow",
    "missing": "dim",
    "ungraded": "cyan",
    "manual": "cyan",
    "skip": "dim",
}
MOST_ROWS = 30  # a larger class is listed on its page, not here
MOST_CONCERNS = 8
TRACEBACK_LINES = 12  # the last ones, which name the error and its line


def show(what: RenderableType, console: Console | None = None) -> None:
    """Print with no trailing spaces, and with "?" for what the terminal's encoding lacks."""
    console = console or Console()
    with console.capture() as captured:
        console.print(what, crop=False)
    text = "".join(line.rstrip() + "\n" for line in captured.get().splitlines())
    console.file.write(text.encode(console.encoding, "replace").decode(console.encoding))


def as_text(what: RenderableType, width: int = 100) -> str:
    """The same without colour, for an assertion's message or a repr."""
    buffer = io.StringIO()
    show(what, Console(file=buffer, width=width, color_system=None, force_jupyter=False))
    return buffer.getvalue().rstrip()


def class_summary(run: RunResult) -> RenderableType:
    marks = overview.marks(run)
    line = words.count(len(run.submissions), "submission")
    if marks.graded:
        line += (
            f": median {words.points(marks.median)} of {words.points(marks.max_score)},"
            f" {marks.full:,} with full marks"
        )
    if ungraded := len(run.submissions) - marks.graded:
        line += f", {ungraded:,} not graded"
    parts: list[RenderableType] = [plain(run.title, "bold")] if run.title else []
    parts.append(plain(line + "."))
    if len(run.submissions) <= MOST_ROWS:
        parts += ["", _marks(run)]

    table = _table("Task", "Passed", "Most common mistake")
    for task in overview.tasks(run):
        common = [f"{mistake.headline} ({mistake.count:,})" for mistake in task.mistakes[:1]]
        cells = task.name, f"{task.states['pass']:,} / {task.graded:,}", "".join(common)
        table.add_row(*map(plain, cells))
    parts += ["", table]

    if concerns := overview.concerns(run):
        parts += ["", plain("Needs your eye", "bold yellow")]
        for concern in concerns[:MOST_CONCERNS]:
            who = words.some(list(concern.submissions), 3)
            what = f" ({words.some(list(concern.tasks), 3)})" if concern.tasks else ""
            parts.append(_indented(f"{who}{what}: {concern.reason}"))
        if rest := concerns[MOST_CONCERNS:]:
            parts.append(_indented(f"… and {len(rest):,} more on the class page."))
    return Group(*parts, "", run_notes(run))


def run_notes(run: RunResult) -> RenderableType:
    """The run's warnings, and the guards if any was missing."""
    parts = [plain(note, "yellow") for note in run.notes]
    if off := [name for name, held in run.guards.items() if not held]:
        if on := [name for name, held in run.guards.items() if held]:
            parts.append(plain(f"Guards in force: {', '.join(on)}.", "dim"))
        parts.append(plain(f"Guards NOT in force: {', '.join(off)}.", "yellow"))
    return Group(*parts)


def feedback(submission: SubmissionResult) -> RenderableType:
    """What a student reads after grading their own file."""
    parts: list[RenderableType] = []
    for task in submission.tasks:
        state = words.state(task)
        sign, word = words.STATES[state]
        status = plain(f"{sign} {task.task}", f"bold {_colour(state)}")
        parts.append(status + plain(f"  {word}, {words.mark(task)}"))
        if state != "pass" or task.diagnosis:
            parts += _explanation(task)
        if task.called_as:
            parts.append(_indented(f"Graded {words.graded(task)}", "dim"))
        remarks = [words.HELD] * (state == "ungraded") + task.notes
        if words.overridden(task):
            remarks.append(words.override(task))
        if task.comment:
            remarks.append(f"Instructor's comment: {task.comment}")
        parts += map(_indented, remarks)
        if state != "pass":
            parts += [*_repeat(task), ""]
    if submission.tasks and words.state(submission.tasks[-1]) == "pass":
        parts.append("")
    total = "not graded yet" if submission.score is None else words.mark(submission)
    parts.append(plain(f"{submission.name or submission.id}: {total}", "bold"))
    parts += map(plain, words.adjustments(submission))
    if submission.comment:
        parts.append(plain(f"Instructor's comment: {submission.comment}"))
    return Group(*parts)


def check_summary(title: str, task: TaskResult) -> RenderableType:
    """One sampler's verdict, its checks, and what they mean."""
    state = words.state(task)
    heading = plain(" ".join(words.STATES[state]), f"bold {_colour(state)}")
    draws = f" ({words.count(task.draws, 'draw')})" if task.draws else ""
    parts: list[RenderableType] = [heading + plain(f"  {title}{draws}")]
    failed, passed, skipped = (
        [check for check in task.checks if check.status == status]
        for status in ("fail", "pass", "skip")
    )
    if failed or passed:
        parts += ["", Padding.indent(_checks(failed or passed), 2)]
    # Beside failures, the passes are only named, which keeps the table short.
    for word, rest in ("Passed", passed if failed else []), ("Skipped", skipped):
        if rest:
            parts.append(_indented(f"{word}: {', '.join(check.name for check in rest)}.", "dim"))
    parts += ["", *_explanation(task)]
    if task.called_as and task.verdict != "pass":
        parts.append(_indented(f"Called as {task.called_as}", "dim"))
    return Group(*parts, *map(_indented, task.notes), *_repeat(task))


def _marks(run: RunResult) -> Table:
    table = _table("Submission", "Mark", "To mend")
    for submission in run.submissions:
        lost = [task.task for task in submission.tasks if words.headline(task)]
        mark = "not graded" if submission.score is None else words.mark(submission)
        everything = len(lost) == len(submission.tasks) > 1
        cells = submission.id, mark, "every task" if everything else words.some(lost, 3)
        table.add_row(*map(plain, cells))
    return table


def _checks(checks: list[CheckResult]) -> Table:
    failed = any(check.status == "fail" for check in checks)
    table = _table("Check", "p-value", *["Seen"] * failed)
    for check in checks:
        name = plain(f"{words.STATES[check.status][0]} {check.name}", _colour(check.status))
        cells = [words.p_value(check.p_value)] + [words.seen(check)] * failed
        table.add_row(name, *map(plain, cells))
    return table


def _explanation(task: TaskResult) -> list[RenderableType]:
    parts = [_indented(message) for message in words.explanation(task)]
    if task.traceback:
        lines = task.traceback.rstrip().splitlines()[-TRACEBACK_LINES:]
        parts.append(Padding.indent(plain("\n".join(lines), "dim"), 4))
    return parts


def _repeat(task: TaskResult) -> list[RenderableType]:
    """As a bare segment, which is never wrapped, so that the command can be copied whole."""
    line = Segment(words.printable(f"  To repeat: {task.repeat}\n"))
    return [Segments([line])] if task.repeat else []


def _table(*headers: str) -> Table:
    """The second column holds the numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(headers):
        table.add_column(header, justify="right" if index == 1 else "left", overflow="fold")
    return table


def _colour(state: str) -> str:
    return _COLOURS.get(state, "red")


def _indented(text: str, style: str = "") -> RenderableType:
    return Padding.indent(plain(text, style), 2)


def plain(text: str, style: str = "") -> Text:
    return Text.assemble((words.printable(text), style))
