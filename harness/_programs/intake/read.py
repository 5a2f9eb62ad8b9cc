"""From the paths on a command line to submissions."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

from msgspec.structs import replace

from harness._errors import HarnessError
from harness._programs.intake.archives import is_archive, open_archive
from harness._programs.intake.classes import is_instructors, read_class, read_one, without_wrappers
from harness._programs.intake.collect import collect
from harness._programs.intake.ids import safe_id, with_unique_ids
from harness._programs.intake.imports import restore_helper_names, wanted_paths
from harness._programs.intake.limits import MAX_ENTRIES, Refused, Unreadable
from harness._programs.intake.platforms import sort_by_student
from harness._programs.intake.submission import Submission
from harness._programs.intake.tree import File, Folder, Node, is_package, on_disk
from harness._sampling import Program


def read_submissions(paths: Sequence[Path], *, exclude: Collection[Path] = ()) -> list[Submission]:
    """Every submission under `paths`, in order of id.

    In a folder or archive each entry is one submission, unless a platform's names say whose it
    is. A package, or a file that is named directly, is one. Nothing in `exclude` is read.
    """
    excluded = {Path(path).resolve() for path in exclude}
    # In order of path, so that ids do not depend on the order of the arguments.
    named = dict(sorted({_existing(path).resolve(): Path(path) for path in paths}.items()))
    if len(named) > 1:  # a shell's "class/*" names everything
        named = {
            real: path
            for real, path in named.items()
            if real not in excluded and not is_instructors(path.name)
        }
    submissions: list[Submission] = []
    loose: dict[int, tuple[Node, Path]] = {}
    for path in named.values():
        node = on_disk(path, excluded, is_class=True)
        if _is_one_students(node, among_others=len(named) > 1):
            node = on_disk(path, excluded)
            loose[id(node)] = node, path
        else:
            submissions += _read_container(path, node, excluded)
    parcels, rest = sort_by_student([node for node, _ in loose.values()])
    submissions += [collect(replace(p.blank, id=safe_id(p.blank.id)), p.nodes) for p in parcels]
    others = excluded | set(named)
    submissions += [_with_helpers(read_one(n), loose[id(n)][1], others) for n in rest]
    if not submissions:
        raise HarnessError("there is nothing to grade: name a folder, a zip or a file of answers")
    return with_unique_ids(submissions)


def read_submission(path: str | Path) -> Submission:
    """One file with the helpers that it loads, or a whole folder or archive, as one submission."""
    path = _existing(path)
    return _with_helpers(read_one(on_disk(path)), path, ())


def read_program(path: str | Path) -> Program:
    """The code of one submission. Raises HarnessError if there is none."""
    submission = read_submission(path)
    if submission.refusal or not submission.program.files:
        raise HarnessError(f"{path}: {submission.refusal or ' '.join(submission.attention)}")
    return submission.program


def _existing(path: str | Path) -> Path:
    path = Path(path)
    if not os.path.exists(path):
        raise HarnessError(f"{path}: no such file or folder")
    if not (path.is_file() or path.is_dir()):
        raise HarnessError(f"{path} is neither a file nor a folder")
    return path


def _is_one_students(node: Node, *, among_others: bool) -> bool:
    if isinstance(node, File) and not is_archive(node):
        return True
    # A class could be called "stats_101_2026_hw.zip", which is also how Canvas names a file.
    platforms = {parcel.blank.platform for parcel in sort_by_student([node])[0]}
    return bool(platforms if among_others and isinstance(node, File) else platforms - {"canvas"})


def _read_container(path: Path, node: Node, excluded: Collection[Path]) -> list[Submission]:
    try:
        if isinstance(node, Folder):
            nodes = node.children()
            found = [read_one(on_disk(path, excluded))] if is_package(nodes) else read_class(nodes)
        else:
            with path.open("rb") as stream:
                folder = without_wrappers(open_archive(node.name, stream))
                nodes = folder.children()
                found = [read_one(folder)] if is_package(nodes) else read_class(nodes)
    except Unreadable as problem:
        raise HarnessError(f"{path} {problem}") from problem
    except Refused as refusal:
        raise HarnessError(f"{refusal}; unpack it and name the folder") from refusal
    except OSError as error:
        raise HarnessError(f"{path} cannot be read ({error.strerror})") from error
    if not found:
        raise HarnessError(f"{path} holds no submissions")
    return found


def _with_helpers(submission: Submission, path: Path, others: Collection[Path]) -> Submission:
    """Add the files beside `path` that it loads, and those that they load, but none of `others`."""
    node = on_disk(path)
    if not isinstance(node, File) or is_archive(node):
        return submission
    folder = path.resolve().parent
    files = list(submission.program.files)
    tried = {file.path for file in files}
    for file in files:  # the list grows as helpers are found
        for wanted in sorted(wanted_paths(file) - tried):
            tried.add(wanted)
            real = Path(os.path.realpath(folder / wanted))
            if not os.path.isfile(real) or folder not in real.parents or len(files) > MAX_ENTRIES:
                continue
            if not any(other in others for other in (real, *real.parents[: wanted.count("/")])):
                helper = read_one(on_disk(real)).program.files[:1]
                files += [replace(source, path=wanted) for source in helper]
    added = [file.path for file in files[len(submission.program.files) :]]
    program = Program(tuple(restore_helper_names(files)))
    return replace(submission, program=program, files=(*submission.files, *added))
