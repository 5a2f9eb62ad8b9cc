"""Split a class folder or archive into its submissions."""

from collections import Counter
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from harness._programs.intake.archives import is_archive, unpack
from harness._programs.intake.collect import collect
from harness._programs.intake.ids import safe_id
from harness._programs.intake.imports import wanted_paths
from harness._programs.intake.languages import functions_defined
from harness._programs.intake.limits import MAX_ARCHIVE_DEPTH, MAX_FOLDER_DEPTH, Refused, Unreadable
from harness._programs.intake.platforms import sort_by_student
from harness._programs.intake.sources import code_ending, stem
from harness._programs.intake.submission import Submission
from harness._programs.intake.tree import File, Folder, Node, is_package
from harness._sampling import Program

_SUSPICIOUS_REPEATS = 3  # one student may send a draft as well


def is_instructors(name: str) -> bool:
    """Whether a file at the top of a class folder is about the class, and not part of it."""
    name = name.lower()
    is_readme = name.partition(".")[0] == "readme" and not code_ending(name)
    return is_readme or f".{name}".endswith((".toml", ".choices.json"))


def read_class(nodes: Sequence[Node], depth: int = 0) -> list[Submission]:
    parcels, rest = sort_by_student(_handed_in(nodes))
    submissions = [
        collect(replace(parcel.blank, id=safe_id(parcel.blank.id)), parcel.nodes)
        for parcel in parcels
    ]
    for node in rest:
        is_alone = len(rest) == 1 and not parcels
        download = _download_in(node, is_alone) if depth < MAX_ARCHIVE_DEPTH else None
        submissions += read_class(download, depth + 1) if download else [read_one(node)]
    names = {node.name for node in rest}
    return [
        replace(each, attention=tuple(dict.fromkeys([*each.attention, *_doubts(each, names)])))
        for each in submissions
    ]


def read_one(node: Node) -> Submission:
    """One file, archive or folder as one submission."""
    name = node.name if isinstance(node, Folder) else stem(node.name)
    blank = Submission(id=safe_id(name), program=Program(()), origin=node.name)
    submission = collect(blank, [node])
    files, unread = (
        tuple(path.removeprefix(f"{name}/") for path in paths)
        for paths in (submission.files, submission.unread)
    )
    return replace(submission, files=files, unread=unread)


def without_wrappers(archive: Folder) -> Folder:
    """Zipping a class folder puts that folder, and any on the way to it, inside the zip."""
    name, nodes = archive.name, archive.children()
    strays: list[Node] = []  # entries whose paths leave the archive must not hide a wrapper
    for depth in range(MAX_FOLDER_DEPTH):
        sound = [node for node in _handed_in(nodes) if not _is_stray(node)]
        if len(sound) != 1 or not isinstance(only := sound[0], Folder):
            break
        inside = only.children()
        is_students = sort_by_student([only])[0] or is_package(inside)
        if is_students or not _is_wrapper(only, inside, archive.name, depth):
            break
        strays += filter(_is_stray, nodes)
        name, nodes = only.name, inside
    return Folder(name, lambda: nodes + strays)


def _is_stray(node: Node) -> bool:
    return isinstance(node, File) and bool(node.refusal)


def _is_wrapper(folder: Folder, inside: list[Node], archive: str, depth: int) -> bool:
    if any(node.name == "assignment.toml" for node in inside) or sort_by_student(inside)[0]:
        return True
    inside = _handed_in(inside)
    if len(inside) == 1:
        return not isinstance(inside[0], File) or (depth == 0 and folder.name == archive)
    files = read_one(folder).program.files
    helpers = {path for file in files for path in wanted_paths(file)}
    answers = {file.path for file in files} - helpers
    # One answer with its helpers is one student's work. So, further in, is one with a report.
    return bool(inside) and not (len(answers) == 1 and (len(files) > 1 or depth > 0))


def _handed_in(nodes: Sequence[Node]) -> list[Node]:
    return [
        node
        for node in nodes
        if isinstance(node, Folder) or not is_instructors(node.name) or sort_by_student([node])[0]
    ]


def _download_in(node: Node, is_alone: bool) -> list[Node] | None:
    """The entries of a platform's download that was put, packed or not, in the class folder."""
    try:
        if isinstance(node, File) and is_archive(node):
            node = unpack(node)
        if not isinstance(node, Folder):
            return None
        inside = node.children()
        if len(inside) == 1 and isinstance(inside[0], Folder) and not sort_by_student(inside)[0]:
            inside = inside[0].children()
    except (Unreadable, Refused):
        return None  # reported when it is read as a submission
    parcels, rest = sort_by_student(_handed_in(inside))
    is_download = len(parcels) > len(rest) and (len(parcels) > 1 or is_alone)
    return inside if is_download else None


def _doubts(submission: Submission, neighbours: set[str]) -> Iterator[str]:
    """Signs that the class was split too finely, or not finely enough."""
    files = submission.program.files
    answers = {stem(file.path): file for file in files}.values()  # a starter comes in three forms
    if files and files[0].path == submission.origin:
        if borrowed := (wanted_paths(files[0]) & neighbours) - {file.path for file in files}:
            yield (
                f"It loads {', '.join(sorted(borrowed))}, which counts as another submission and "
                "is kept from it. If the files belong together, put them in a folder of their own."
            )
    elif not submission.platform and len(answers) >= _SUSPICIOUS_REPEATS:
        defined = Counter(
            name for file in answers for name in sorted(functions_defined(file.text, file.language))
        )
        del defined["main"], defined["__init__"]
        for name, times in defined.most_common(1):
            if times >= max(_SUSPICIOUS_REPEATS, len(answers) / 2):
                yield (
                    f"{times} of its files define {name}. If they are several students' work, "
                    f"name {submission.origin} itself as the class."
                )
