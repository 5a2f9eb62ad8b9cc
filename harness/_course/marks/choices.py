"""What the instructor chose for each held answer. `harness settle` writes it, and runs read it."""

import hashlib
import os
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from harness._contract import Binding
from harness._errors import HarnessError
from harness._programs.intake.submission import Submission

FILE_NAME = "choices.json"
FORMAT = 1


class Choice(Struct, frozen=True, omit_defaults=True):
    """With neither a binding nor a score: nothing in the submission is the answer."""

    work: str  # the fingerprint of what was handed in
    binding: Binding | None = None
    score: Annotated[float, Meta(ge=0)] | None = None


class Choices(Struct):
    format: int
    students: dict[str, dict[str, Choice]] = {}


class _Version(Struct):
    format: int


def path_for(assignment: Path | None, out: Path | None) -> Path | None:
    """Beside the assignment, where it outlives any report. hw2.toml has hw2.choices.json."""
    if assignment and assignment.is_file():
        prefix = "" if assignment.stem == "assignment" else f"{assignment.stem}."
        return assignment.with_name(prefix + FILE_NAME)
    return out / FILE_NAME if out else None


def fingerprint(submission: Submission) -> str:
    """A choice is about one piece of work, and must not be applied to a later one."""
    work = [sorted(file.text for file in submission.program.files), len(submission.files)]
    return hashlib.sha256(msgspec.json.encode(work)).hexdigest()[:16]


def read_choices(path: Path | None) -> Choices:
    if path is None or not path.exists():
        return Choices(FORMAT)
    try:
        data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        if (found := msgspec.json.decode(data, type=_Version).format) != FORMAT:
            raise HarnessError(f"{path} has format {found}, and this version reads {FORMAT}")
        return msgspec.json.decode(data, type=Choices)
    except OSError as error:
        raise HarnessError(f"cannot read {path}: {error.strerror}") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise HarnessError(f"{path} is damaged ({error}); mend it, or move it away") from None


def write_choices(path: Path, choices: Choices) -> None:
    aside = path.with_name(f".{path.name}.new")
    try:
        aside.write_bytes(msgspec.json.format(msgspec.json.encode(choices)) + b"\n")
        os.replace(aside, path)
    except OSError as error:
        raise HarnessError(f"cannot write {path}: {error.strerror}") from None
