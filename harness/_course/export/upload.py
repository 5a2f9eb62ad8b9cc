"""Put the marks in the sheet that the instructor downloaded."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from harness._course.export.canvas import Canvas, late_warning
from harness._course.export.files import replacing, write_zip
from harness._course.export.matching import Matches, match
from harness._course.export.moodle import ORDER_OF_UPLOADS, Moodle
from harness._course.export.rosters import Roster, Student, canvas_roster, moodle_roster
from harness._course.export.sheet import Sheet, number
from harness._course.output import folder as output
from harness._course.output.stored import load_results
from harness._errors import HarnessError
from harness._report import holds
from harness._report.words import count, points
from harness._results import SubmissionResult

_ROSTERS = {"canvas": canvas_roster, "moodle": moodle_roster}
_EXEMPT = {"EX": "excused", "N/A": "not assigned, or not yet posted"}  # in Canvas
_SAME_MARK = 0.005  # platforms show two decimals


def export_marks(
    platform: str,
    download: Path,
    results: Path,
    out: Path | None,
    column: str | None,
    scale: bool | None,
) -> list[str]:
    """Write the filled copy, and return what to tell the instructor."""
    run = load_results(results)
    folder = results if results.is_dir() else results.parent
    out = out or folder / f"{platform}.csv"
    _check_destination(out, download, folder)
    try:
        sheet = Sheet.read(download)
        roster = _ROSTERS[platform](sheet, column, run.title)
    except HarnessError as error:
        raise HarnessError(f"{download}: {error}") from None
    site: Canvas | Moodle
    if platform == "moodle":
        site = Moodle(sheet.header, roster.students, run.submissions)
    else:
        site = Canvas(roster.students, run.submissions)
    matches = match(platform, roster.students, run.submissions, site.claim)
    if not matches.pairs:
        why = "; ".join(f"{h.lower()}: {', '.join(who[:3])}" for h, who in matches.lists.items())
        raise HarnessError(f"no submission in {folder} matches a row of {download} ({why})")
    scaled_to, scaling = _scaling(roster, matches, scale)
    filled = _fill(sheet, roster, matches, scaled_to)
    lines = [f"Wrote {out}: {count(len(filled), 'mark')} in {sheet.header[roster.column]!r}."]
    if isinstance(site, Moodle):
        feedback = out.with_name(f"{out.stem}-feedback.zip")
        folders = site.feedback_folders(filled, matches)
        write_zip(feedback, _pages(folders, folder))
        lines += [f"Wrote {feedback}: {count(len(folders), 'feedback page')}.", ORDER_OF_UPLOADS]
        _list_what_moodle_skips(filled, roster, matches)
    else:
        lines += late_warning(filled.values())
    with replacing(out) as file:
        file.write(sheet.to_bytes())
    if held := sum(each.score is None for each in run.submissions):
        lines.append(
            f"{count(held, 'submission')} held for you, and left out. "
            f"Run `{holds.command(folder)}`, then export again."
        )
    lines += scaling
    for heading, entries in matches.lists.items():
        lines += [f"{heading} ({len(entries)}):", *(f"  {entry}" for entry in entries)]
    return lines


def _check_destination(out: Path, download: Path, results: Path) -> None:
    for kept in download, *(results / name for name in output.FILES):
        if os.path.exists(out) and os.path.exists(kept) and os.path.samefile(out, kept):
            what = "the download" if kept is download else "part of the report"
            raise HarnessError(f"{out} is {what}, which is never changed; choose another --out")
    if out.suffix.lower() not in (".csv", download.suffix.lower()):
        raise HarnessError(f"{out}: the name of this export ends in .csv")


def _scaling(
    roster: Roster, matches: Matches, scale: bool | None
) -> tuple[float | None, list[str]]:
    """The maximum to scale to, if any, and what to say about it."""
    theirs = number(roster.maximum)
    if not theirs:
        if scale:
            raise HarnessError("--scale: the sheet gives no maximum to scale to")
        return None, ["The sheet gives no maximum, so the marks are not scaled."]
    ours = sorted({submission.max_score for submission in matches.pairs.values()})
    if all(abs(each - theirs) < _SAME_MARK for each in ours):
        return None, []
    difference = (
        f"marks are out of {' or '.join(map(points, ours))} and the platform's maximum is "
        f"{points(theirs)}"
    )
    if scale is None:
        raise HarnessError(f"the {difference}; give --scale to convert them, or --no-scale")
    if scale and not all(ours):
        raise HarnessError(f"--scale: the {difference}")
    return theirs if scale else None, [f"The {difference}: {'scaled' if scale else 'not scaled'}."]


def _fill(
    sheet: Sheet, roster: Roster, matches: Matches, scaled_to: float | None
) -> dict[Student, SubmissionResult]:
    decimal_mark = _decimal_mark(sheet, roster)
    filled = {}
    for student, submission in matches.pairs.items():
        before, score = student.row[roster.column], submission.score
        if score is None:
            tasks = ", ".join(task.task for task in submission.tasks if task.score is None)
            why = [tasks, before and f"the earlier mark of {before} stays"]
            said = ": ".join(filter(None, [str(student), "; ".join(filter(None, why))]))
            matches.lists["Not graded, left alone"].append(said)
            continue
        if reason := _EXEMPT.get(before.upper()):
            matches.lists["Exempt on the platform, left alone"].append(f"{student}: {reason}")
            continue
        if scaled_to is not None:
            score *= scaled_to / submission.max_score
        mark = f"{score:.2f}".replace(".", decimal_mark)
        if number(before) != number(mark):
            sheet.put(student.row, roster.column, mark)
            if before:
                matches.lists["Marks replaced"].append(f"{student}: {before} becomes {mark}")
        if submission.attention and not score and submission.computed_score is None:
            reason = submission.attention[0]
            matches.lists["Zeros that need your eye"].append(f"{student}: {reason}")
        filled[student] = submission
    return filled


def _list_what_moodle_skips(
    filled: dict[Student, SubmissionResult], roster: Roster, matches: Matches
) -> None:
    most = number(roster.maximum)
    for student in filled:
        if most and (number(student.row[roster.column]) or 0) > most:
            matches.lists["Marks above the maximum, which Moodle skips"].append(str(student))


def _decimal_mark(sheet: Sheet, roster: Roster) -> str:
    """The one that the sheet's own numbers have."""
    others = (cell for row in sheet.rows for cell in row.cells[roster.column :])
    for cell in roster.maximum, *others:
        if number(cell) is not None and (found := re.search(r"([.,])\d{1,2}$", cell)):
            return found[1]
    return "," if sheet.delimiter == ";" else "."


def _pages(folders: dict[str, SubmissionResult], results: Path) -> Iterator[tuple[str, bytes]]:
    for folder, submission in folders.items():
        page = results / output.page_name(submission.id)
        try:
            yield f"{folder}/feedback.html", page.read_bytes()
        except OSError as error:
            raise HarnessError(f"cannot read {page}: {error.strerror}; grade again") from None
