"""Gather the files of one submission into a program, within the limits."""

import posixpath
from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from harness._programs.intake import limits
from harness._programs.intake.archives import is_archive, unpack
from harness._programs.intake.imports import restore_helper_names
from harness._programs.intake.limits import Refused, Unreadable, megabytes
from harness._programs.intake.shiny import as_scripts
from harness._programs.intake.sources import (
    TEXT_ENTRIES,
    code_ending,
    find_code,
    may_hold_code,
    read_code,
)
from harness._programs.intake.submission import Submission
from harness._programs.intake.tree import File, Folder, Node, Unopened
from harness._programs.intake.unread import may_hold_an_answer
from harness._sampling import Program, SourceFile

_NAMES_IN_A_MESSAGE = 5
_CLOSED_ARCHIVES = (".rar", ".7z")


def collect(blank: Submission, nodes: Sequence[Node]) -> Submission:
    """Fill in `blank`, which says whose work it is, from the files and folders that were sent."""
    found = _Found()
    try:
        for node in nodes:
            found.add(node, "", 0)
    except Refused as reason:
        every = tuple(node.name for node in nodes)
        return replace(blank, files=every, unread=every, refusal=f"Not read: {reason}.")
    code, attention = found.code or found.unnamed_code, [*blank.attention, *found.attention]
    blank = replace(blank, unread=found.unread(code))
    if found.unnamed_code:
        names = _listed([file.path for file in found.unnamed_code])
        use = "was not graded, as there are code files too" if found.code else "was graded"
        attention.append(f"The code in {names} {use}.")
    if not any(file.text.strip() for file in code):
        if found.problems:
            refusal = f"Not read: {_listed(found.problems, '; ')}."
            return replace(blank, files=tuple(found.names), refusal=refusal)
        sent = f"in {_listed(found.names)}" if found.names else "or any other file"
        attention.append(f"There is no Python or R code {sent}.")
    elif found.problems:
        attention.append(f"Left out: {_listed(found.problems, '; ')}.")
    program = _program(code, blank.id)
    return replace(blank, program=program, files=tuple(found.names), attention=tuple(attention))


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    items = list(dict.fromkeys(items))
    more = len(items) - _NAMES_IN_A_MESSAGE
    return separator.join(items[:_NAMES_IN_A_MESSAGE]) + (f" and {more} more" if more > 0 else "")


def _program(code: list[SourceFile], submission: str) -> Program:
    """Paths start at the deepest folder that holds all the code, or at the outermost package."""
    paths = {file.path for file in code}
    shared = posixpath.commonpath([posixpath.dirname(path) for path in paths]) if paths else ""
    top, package = "", submission
    for folder in shared.split("/") if shared else ():
        if f"{top}__init__.py" in paths:
            break
        top, package = f"{top}{folder}/", folder
    files = restore_helper_names([replace(f, path=f.path.removeprefix(top)) for f in code])
    return Program(tuple(as_scripts(files)), package if f"{top}__init__.py" in paths else "")


@dataclass
class _Found:
    names: list[str] = field(default_factory=list)
    code: list[SourceFile] = field(default_factory=list)
    unnamed_code: list[SourceFile] = field(default_factory=list)  # from .txt and the like
    problems: list[str] = field(default_factory=list)
    attention: list[str] = field(default_factory=list)
    _in_doubt: set[str] = field(default_factory=set)  # not read, or only in part
    _without_code: set[str] = field(default_factory=set)
    _remarks: set[str] = field(default_factory=set)  # text boxes with no code in them
    _taken: set[str] = field(default_factory=set)
    _entries: int = 0
    _bytes: int = 0
    _characters: int = 0

    def add(self, node: Node, folder: str, archives: int) -> None:
        path = folder + node.name
        self._count(node, path)
        try:
            if isinstance(node, Unopened):
                raise Unreadable(node.reason)
            if isinstance(node, Folder):
                for child in node.children():
                    self.add(child, f"{path}/", archives)
            elif is_archive(node):
                if archives == limits.MAX_ARCHIVE_DEPTH:
                    raise Refused(f"archives are nested deeper than the limit of {archives}")
                self.add(unpack(node), folder, archives + 1)
            else:
                self._add_file(node, path)
        except Unreadable as problem:
            self.names.append(path)
            self.problems.append(f"{path} {problem}")
            self._in_doubt.add(path)

    def unread(self, graded: list[SourceFile]) -> tuple[str, ...]:
        others = self._without_code - {file.path for file in graded}
        others -= self._remarks if graded else set()
        return tuple(
            path
            for path in dict.fromkeys(self.names)
            if path in self._in_doubt or (path in others and may_hold_an_answer(path, graded))
        )

    def _count(self, node: Node, path: str) -> None:
        self._entries += 1
        if self._entries > limits.MAX_ENTRIES:
            raise Refused(f"it holds more than the limit of {limits.MAX_ENTRIES:,} files")
        if path.count("/") > limits.MAX_FOLDER_DEPTH:
            raise Refused(f"folders are nested deeper than the limit of {limits.MAX_FOLDER_DEPTH}")
        if isinstance(node, File):
            if node.refusal:
                raise Refused(node.refusal)
            self._bytes += node.size
            if self._bytes > limits.MAX_UNPACKED_BYTES:
                limit = megabytes(limits.MAX_UNPACKED_BYTES)
                raise Refused(f"its files unpack to more than the limit of {limit}")

    def _add_file(self, file: File, path: str) -> None:
        if code_ending(file.name):
            if file.size > limits.MAX_FILE_BYTES:
                limit = megabytes(limits.MAX_FILE_BYTES)
                raise Refused(f"{path} is larger than the limit of {limit}")
            reading = read_code(path, file.read())
            self.attention += reading.attention
            self._keep(reading.files, self.code)
            if reading.is_partial:
                self._in_doubt.add(path)
        elif may_hold_code(file.name) and file.size <= limits.MAX_CODE_CHARACTERS:
            self._keep(sources := find_code(path, file.read()), self.unnamed_code)
            if file.name in TEXT_ENTRIES and not sources:
                self._remarks.add(path)
        elif file.name.lower().endswith(_CLOSED_ARCHIVES):
            raise Unreadable("is an archive of a kind that cannot be opened; ask for a zip")
        if file.size and not code_ending(file.name):
            self._without_code.add(path)
        self.names.append(path)

    def _keep(self, sources: list[SourceFile], kept: list[SourceFile]) -> None:
        for source in sources:
            self._characters += len(source.text)
            limits.check_code_size(self._characters)
            key = f"{source.language}:{source.path}"
            if key not in self._taken:
                self._taken.add(key)
                kept.append(source)
            elif source not in kept:
                self.attention.append(f"Two files are called {source.path}; the later was graded.")
                kept[:] = [f for f in kept if f"{f.language}:{f.path}" != key] + [source]
