"""The command that repeats one student's result."""

import os
import shlex
import subprocess
import zipfile
from contextlib import suppress
from pathlib import Path

from harness._course.options import Options
from harness._programs.intake.submission import Submission


class Repeater:
    def __init__(self, options: Options) -> None:
        self._options = options
        several = len(options.paths) > 1
        self._contents = {path: _stems_in(path) if several else None for path in options.paths}

    def command(self, submission: Submission, seed: int) -> str:
        """It has no --out or --jobs, since results do not depend on them."""
        options, student = self._options, submission.id
        words = ["harness", "grade", *map(_word, self._paths_to(submission))]
        if options.assignment:
            words += ["--assignment", _word(options.assignment)]
        if options.tasks:
            words += ["--tasks", ",".join(options.tasks)]
        words += [f"--only={student}"] if student.startswith("-") else ["--only", student]
        words += ["--seed", str(seed)]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def _paths_to(self, submission: Submission) -> list[Path]:
        """A shell's `class/*` names every student, and a page must name no other.

        Namesakes stay, since ids depend on them.
        """
        stem = Path(submission.origin).stem.casefold()
        paths = [path for path, stems in self._contents.items() if not stems or stem in stems]
        if submission.platform and len(self._contents) > 1:
            # A platform's names are read as such only among their like.
            paths = [path.parent if path.name == submission.origin else path for path in paths]
        return paths or list(self._contents)


def _stems_in(path: Path) -> set[str]:
    names = [path.name]
    with suppress(OSError, ValueError, zipfile.BadZipFile):  # then it holds nothing that we read
        if path.is_dir():
            names += os.listdir(path)
        else:
            with zipfile.ZipFile(path) as archive:
                names += [part for name in archive.namelist() for part in name.split("/")]
    return {Path(name).stem.casefold() for name in names}


def _word(path: Path) -> str:
    text = os.fsencode(path).decode(errors="replace")
    return os.path.join(os.curdir, text) if text.startswith("-") else text
