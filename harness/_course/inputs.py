"""Find the assignment, the overrides and the submissions that a run is about."""

import os
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from harness._course.assignment import loading as assignments
from harness._course.assignment.loading import Assignment, read_assignment
from harness._course.assignment.settings import settings_from
from harness._course.assignment.toml_file import errors_in, parse
from harness._course.marks import overrides
from harness._course.marks.choices import Choices, path_for, read_choices
from harness._course.marks.overrides import Overrides, read_overrides
from harness._course.options import Options
from harness._course.output import folder as output
from harness._errors import HarnessError
from harness._programs.intake.read import read_submissions
from harness._programs.intake.submission import Submission

_MAX_ASSIGNMENT_BYTES = 10_000_000  # in a zip, whose entries can unpack to any size


@dataclass(frozen=True)
class Inputs:
    assignment: Assignment
    overrides: Overrides
    overrides_path: Path | None
    submissions: list[Submission]
    private: list[Path]  # what submitted code must not read
    notes: list[str]
    choices: Choices = field(default_factory=lambda: read_choices(None))


def read_inputs(options: Options) -> Inputs:
    for path in options.paths:
        if not os.path.exists(path):
            raise HarnessError(f"{path}: no such file or folder")
    folders = list(dict.fromkeys(path if path.is_dir() else path.parent for path in options.paths))
    assignment = _assignment(options, folders)
    overrides_path, notes = _find_overrides(options, assignment, folders)
    choices_path = path_for(assignment.path, options.out)
    ours = [
        *assignment.files,
        *filter(None, [overrides_path, choices_path]),
        *_reports(options, folders),
    ]
    return Inputs(
        assignment,
        read_overrides(overrides_path) if overrides_path else Overrides(),
        overrides_path,
        read_submissions(options.paths, exclude=ours),
        [path.resolve() for path in (*options.paths, *ours)],
        notes,
        read_choices(choices_path),
    )


def _assignment(options: Options, folders: list[Path]) -> Assignment:
    if options.assignment:
        return read_assignment(options.assignment)
    if len(options.paths) == 1 and (zipped := _assignment_in_zip(options.paths[0])):
        return zipped
    found = [path for folder in folders if (path := folder / assignments.FILE_NAME).is_file()]
    if len({path.read_bytes() for path in found}) > 1:
        raise HarnessError(f"{found[0]} and {found[1]} differ; choose one with --assignment")
    if not found:
        return Assignment()
    assignment = read_assignment(found[0])
    if assignment.own_tasks and _may_be_a_submission(found[0].parent):
        raise _untrusted(found[0], "what may be a submission")
    return assignment


def _may_be_a_submission(folder: Path) -> bool:
    """A package, a student's folder from Moodle, or a folder within another assignment's class."""
    folder = folder.resolve()
    return (
        (folder / "__init__.py").exists()
        or any("_assignsubmission_" in part for part in folder.parts)
        or any(os.path.isfile(above / assignments.FILE_NAME) for above in folder.parents)
    )


def _assignment_in_zip(path: Path) -> Assignment | None:
    """A class folder that was zipped whole. Whatever is wrong with a zip is for intake to say."""
    data = None
    with suppress(Exception), zipfile.ZipFile(path) as archive:
        names = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
        tops = {name.parts[0] for name in names}
        depth = 2 if len(tops) == 1 else 1
        name = next(n for n in names if n.name == assignments.FILE_NAME and len(n.parts) <= depth)
        with archive.open(str(name)) as file:
            data = file.read(_MAX_ASSIGNMENT_BYTES)
    if data is None:
        return None
    with errors_in(path / name):
        settings = settings_from(parse(data))
    if settings.own_tasks:
        raise _untrusted(path / name, "a zip")
    return Assignment(settings, path / name)


def _untrusted(path: Path, place: str) -> HarnessError:
    return HarnessError(
        f"{path} has own_tasks, which run unconfined, and it lies in {place}; "
        "if it is yours, name it on disk with --assignment"
    )


def _find_overrides(
    options: Options, assignment: Assignment, folders: list[Path]
) -> tuple[Path | None, list[str]]:
    if options.overrides:
        return options.overrides, []
    path = assignment.path
    if path is None or not path.is_file():
        homes = [folder for folder in folders if not (folder / "__init__.py").exists()]
        found = (folder / overrides.FILE_NAME for folder in homes)
        return next(filter(Path.is_file, found), None), []
    expected = overrides.path_beside(path)
    if expected.is_file():
        return expected, []
    strays = {folder / overrides.FILE_NAME for folder in (path.parent, *folders)}
    return None, [
        f"{stray} was not applied: move it to {expected}, or name it with --overrides."
        for stray in sorted(strays)
        if stray.is_file()
    ]


def _reports(options: Options, folders: list[Path]) -> list[Path]:
    """This run's output and any earlier report's, which may lie among the submissions."""
    found = [state.parent for folder in folders for state in folder.glob(f"*/{output.STATE}")]
    homes = [folder for folder in folders if (folder / output.STATE).is_dir()]
    if out := options.out:
        graded = {path.resolve() for path in options.paths}
        if (out / output.PAGES).resolve() in graded:
            raise HarnessError(f"pages would go into {out / output.PAGES}; choose another --out")
        shared = any(path.is_relative_to(out.resolve()) for path in graded)
        (homes if shared else found).append(out)
    names = (*output.FILES, output.PAGES, output.STATE)
    return [*found, *(home / name for home in homes for name in names)]
