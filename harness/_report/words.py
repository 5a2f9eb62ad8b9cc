"""How results are worded, the same on a page as in the terminal."""

import re
from collections import Counter
from collections.abc import Sequence

from harness._evidence.diagnosis.codes import CODES
from harness._results import CheckResult, Code, Status, SubmissionResult, TaskResult

# Each state has a sign as well as a word, so that nothing rests on colour.
STATES = {
    "pass": ("✓", "Passed"),
    "part": ("◐", "Partly right"),
    "fail": ("✗", "Failed"),
    "error": ("!", "Error"),
    "timeout": ("…", "Out of time"),
    "missing": ("–", "No answer"),
    "ungraded": ("?", "Not graded"),
    "manual": ("✎", "Marked by the instructor"),
}

UNNAMED = {
    "fail": "The draws fail a check",
    "error": "The code gave no usable draws",
    "timeout": "The code ran out of time",
    "missing": "No answer was found",
}

HELD = "This is not a zero. The instructor will decide the mark."

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
# Controls, marks that reverse the text after them, and halves of characters, which UTF-8 refuses.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text that cannot steer a terminal, disguise itself, or fail to encode."""
    if not _UNPRINTABLE.search(text):
        return text
    lines = _COLOUR_CODES.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    return _UNPRINTABLE.sub("\ufffd", lines)


def state(task: TaskResult) -> str:
    """The key in STATES. It tells what the harness found, whatever an override made of the mark."""
    if task.score is None:
        return "ungraded"
    if task.overridden and task.computed_score is None:
        return "manual"
    if task.passed:
        return "pass"
    earned = task.score if task.computed_score is None else task.computed_score
    return "part" if task.verdict == "fail" and earned > 0 else task.verdict


def headline(task: TaskResult) -> str:
    """The task's one thing to mend, in a few words."""
    if state(task) in ("pass", "ungraded", "manual"):
        return ""
    if task.diagnosis:
        return mistake(task.diagnosis[0].code)
    if task.verdict == "error" and task.traceback:
        return "The code stopped with an error"
    return UNNAMED[task.verdict]


def mistake(code: str) -> str:
    return CODES.get(code) or code.replace("_", " ").capitalize()


def explanation(task: TaskResult) -> list[str]:
    """What to tell the author, most useful first."""
    messages = [diagnosis.message for diagnosis in task.diagnosis]
    if task.summary and task.summary not in messages:
        messages.append(task.summary)
    return messages


def where(code: Code) -> str:
    return f"{code.file}, {code.place or f'line {code.line}'}"


def graded(task: TaskResult) -> str:
    """Which lines were graded, and how they were read."""
    return ": ".join(filter(None, [where(task.code) if task.code else "", task.called_as]))


def numbered(code: Code) -> list[tuple[int, str]]:
    lines = code.text.rstrip().split("\n")
    return list(zip(code.numbers or range(code.line, code.line + len(lines)), lines, strict=False))


def standing(tasks: Sequence[TaskResult]) -> str:
    """As "3 of 6 tasks passed, 2 partly right"."""
    states = Counter(map(state, tasks))
    rest = [
        f"{states[key]} {STATES[key][1].lower()}" for key in ("part", "ungraded") if states[key]
    ]
    return ", ".join([f"{states['pass']} of {count(len(tasks), 'task')} passed", *rest])


def seen(check: CheckResult) -> str:
    return ": ".join(filter(None, [check.where, check.detail]))


def tally(checks: Sequence[CheckResult]) -> str:
    statuses = Counter(check.status for check in checks)
    order: dict[Status, str] = {"fail": "failed", "pass": "passed", "skip": "skipped"}
    return ", ".join(f"{statuses[key]} {word}" for key, word in order.items() if statuses[key])


def adjustments(submission: SubmissionResult) -> list[str]:
    """Why the total is not just the sum of the tasks."""
    lines = []
    if submission.late_penalty:
        lines.append(f"Late: {count(submission.late_penalty, 'point')} taken off.")
    elif submission.late:
        lines.append("Handed in late, with nothing taken off.")
    if overridden(submission):
        lines.append(override(submission, "total"))
    return lines


def override(result: TaskResult | SubmissionResult, what: str = "mark") -> str:
    if result.computed_score is None:
        return f"The instructor set this {what}."
    return f"The instructor set this {what}; the checks gave {points(result.computed_score)}."


def overridden(result: TaskResult | SubmissionResult) -> bool:
    return result.overridden or result.computed_score is not None


def has_override(submission: SubmissionResult) -> bool:
    return overridden(submission) or any(map(overridden, submission.tasks))


def points(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}".rstrip("0").rstrip(".")


def mark(result: TaskResult | SubmissionResult) -> str:
    return f"{points(result.score)} / {points(result.max_score)}"


def count(number: float, noun: str) -> str:
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """A share that is not none or all never reads as 0% or 100%."""
    if 0 < share < 0.01:
        return f"{100 * share:.2g}%" if share >= 1e-5 else "under 0.001%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def p_value(p: float | None) -> str:
    if p is None:
        return ""
    return "< 1e-12" if p < 1e-12 else f"{p:.2g}"  # further digits would claim too much


def promise(false_fail_rate: float) -> str:
    return f"A right answer loses a mark by chance at most once in {1 / false_fail_rate:,.0f}."


def some(names: Sequence[str], most: int) -> str:
    rest = len(names) - most
    return ", ".join(names) if rest <= 1 else f"{', '.join(names[:most])} and {rest:,} more"
