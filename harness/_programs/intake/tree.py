"""One view of files and folders, on disk or in an archive. Nothing is read until it is needed."""

import os
import re
import stat
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harness._programs.intake.limits import Unreadable
from harness._programs.intake.text import encoding_of

_LITTER = frozenset(
    {"__macosx", "__pycache__", "thumbs.db", "desktop.ini", "icon\r", "node_modules"}
    | {"site-packages", "renv", "packrat"}
)
_MARKS_AN_ENVIRONMENT = frozenset({"pyvenv.cfg", "conda-meta"})


@dataclass(frozen=True, slots=True)
class File:
    name: str
    size: int
    read: Callable[[], bytes]  # raises Unreadable
    refusal: str = ""  # set when its mere presence refuses the submission


@dataclass(frozen=True, slots=True)
class Folder:
    name: str
    entries: Callable[[], list["Node"]]  # raises Unreadable

    def children(self) -> list["Node"]:
        """Its entries without litter, in an order that does not depend on the system."""
        kept = (node for node in self.entries() if not _is_litter(node))
        return sorted(kept, key=lambda node: node.name)


@dataclass(frozen=True, slots=True)
class Unopened:
    """A link or a device: listed, and never read."""

    name: str
    reason: str


Node = File | Folder | Unopened


def is_package(nodes: Collection[Node]) -> bool:
    return any(node.name == "__init__.py" for node in nodes)


def is_litter_name(name: str) -> bool:
    return name.lower() in _LITTER or name.startswith((".", "~$")) or name.endswith("~")


def _is_litter(node: Node) -> bool:
    name = node.name.lower()
    if isinstance(node, File) and node.refusal:
        return False
    if is_litter_name(name):  # but a hidden script may be an answer
        is_hidden_code = re.fullmatch(r"\.[^_#].*\.(?:py|r|ipynb|rmd|rmarkdown|qmd)", name)
        return isinstance(node, Folder) or not is_hidden_code
    if isinstance(node, Folder) and "env" in name:
        try:
            return any(child.name in _MARKS_AN_ENVIRONMENT for child in node.entries())
        except Unreadable:
            return False
    return False


def name_on_disk(path: Path) -> str:
    """`unzip` leaves legacy names as raw bytes, and macOS splits an accent from its letter."""
    raw = os.fsencode(path.name)
    return unicodedata.normalize("NFC", raw.decode(encoding_of(raw), errors="replace"))


def on_disk(path: Path, exclude: Collection[Path] = (), *, is_class: bool = False) -> Node:
    """A path that the caller named, and so may be a link. `exclude` holds resolved paths."""
    real = path.resolve()
    name = name_on_disk(Path(os.path.abspath(path)))
    if real.is_dir():
        return Folder(name, partial(_list, real, None if is_class else real, exclude))
    return File(name, real.stat().st_size, partial(_read, real))


def _list(folder: Path, submission: Path | None, exclude: Collection[Path]) -> list[Node]:
    """`submission` is the folder that links may not leave. In a class, each entry is its own."""
    try:
        paths = [path for path in folder.iterdir() if not _is_excluded(path, exclude)]
        return [_node(path, submission or path, exclude) for path in paths]
    except OSError as error:
        raise Unreadable(f"cannot be listed ({error.strerror})") from error


def _is_excluded(path: Path, exclude: Collection[Path]) -> bool:
    """Also a folder that exists only to hold something excluded, as `out` for `out/week2`."""
    if path in exclude:
        return True
    leads_there = any(path in excluded.parents for excluded in exclude)
    return leads_there and all(_is_excluded(child, exclude) for child in path.iterdir())


def _node(path: Path, submission: Path, exclude: Collection[Path]) -> Node:
    name = name_on_disk(path)
    status = path.lstat()
    if stat.S_ISLNK(status.st_mode):
        target = Path(os.path.realpath(path))
        if submission not in target.parents:
            return Unopened(name, "is a link to something outside the submission")
        if not target.is_file():
            return Unopened(name, "is a link to a folder, or to nothing")
        return File(name, target.stat().st_size, partial(_read, target))
    if stat.S_ISDIR(status.st_mode):
        return Folder(name, partial(_list, path, submission, exclude))
    if stat.S_ISREG(status.st_mode):
        return File(name, status.st_size, partial(_read, path))
    return Unopened(name, "is not an ordinary file")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"cannot be read ({error.strerror})") from error
