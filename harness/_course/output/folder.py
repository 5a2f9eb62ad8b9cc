"""The output folder. A report is written aside and moved in, so it appears whole or not at all."""

import errno
import hashlib
import os
import shutil
import signal
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

import msgspec

from harness._course.output.stored import RESULTS, load_results, write_results
from harness._errors import HarnessError
from harness._results import RunResult

INDEX, GRADEBOOK, CHECKS, PAGES = "index.html", "gradebook.csv", "checks.csv", "students"
STATE = ".harness"  # the cache, the list of our pages, and a report in the making
FILES = (GRADEBOOK, CHECKS, INDEX, RESULTS)  # a sheet that Excel holds open fails first
_MANIFEST = f"{STATE}/pages.json"


class _Manifest(msgspec.Struct):
    # For each id: the key of what the page was made from, and the hash of the page.
    pages: dict[str, tuple[str, str]]
    format: int = 1


class Output:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.cache_folder = folder / STATE / "cache"
        self._staging = folder / STATE / "staging"
        self._ours: dict[str, tuple[str, str]] | None = None
        self._new_pages: dict[str, tuple[str, str]] = {}

    def __enter__(self) -> Self:
        with ExitStack() as stack, self._writing():
            if self.folder.is_file():
                raise HarnessError(f"cannot write to {self.folder}: it is a file, not a folder")
            absent = [f for f in (self.folder, *self.folder.parents) if not f.exists()]
            for folder in [*reversed(absent), self.folder / STATE]:
                folder.mkdir(exist_ok=True)
                stack.callback(_remove_if_empty, folder)
            stack.enter_context(_locked(self.folder / STATE))
            self._ours = self._read_manifest()
            for name in FILES:
                self._refuse_to_overwrite(name)
            if not os.access(self.folder, os.W_OK):  # say so now, not after the grading
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            shutil.rmtree(self._staging, ignore_errors=True)  # left by a run that was killed
            stack.callback(shutil.rmtree, self._staging, ignore_errors=True)
            for name in PAGES, STATE, "replaced":
                (self._staging / name).mkdir(parents=True)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._cleanup.close()

    def has_page(self, student: str, key: str) -> bool:
        """Whether the page in place was made from `key`, and is unchanged since."""
        made_from, digest = (self._ours or {}).get(student, ("", ""))
        with suppress(OSError):
            return (
                made_from == key
                and _hash((self.folder / page_name(student)).read_bytes()) == digest
            )
        return False

    def stage_page(self, student: str, key: str, page: bytes) -> None:
        self._refuse_to_overwrite(page_name(student))
        with self._writing():
            (self._staging / page_name(student)).write_bytes(page)
        self._new_pages[student] = key, _hash(page)

    def publish(self, run: RunResult) -> None:
        from harness._report import pages, tables

        ids = {submission.id for submission in run.submissions}
        old = self._ours or {}
        manifest = {name: page for name, page in old.items() if name in ids} | self._new_pages
        with self._writing():
            tables.write_gradebook(run, self._staging / GRADEBOOK)
            tables.write_checks(run, self._staging / CHECKS)
            (self._staging / INDEX).write_bytes(pages.class_page(run, self.folder).encode())
            with (self._staging / RESULTS).open("wb") as file:
                write_results(run, file)
            (self._staging / _MANIFEST).write_bytes(msgspec.json.encode(_Manifest(manifest)))
            (self.folder / PAGES).mkdir(exist_ok=True)
            on_disk = (path.stem for path in (self.folder / PAGES).glob("*.html"))
            stale = [page_name(name) for name in on_disk if name in old and name not in ids]
            with _uninterrupted():
                self._move_in([_MANIFEST, *FILES, *map(page_name, self._new_pages)], stale)

    def _move_in(self, new: list[str], stale: Collection[str]) -> None:
        """Only renames, each of which is undone if a later one fails."""
        done: list[tuple[Path, Path]] = []

        def move(source: Path, destination: Path) -> None:
            os.replace(source, destination)
            done.append((source, destination))

        try:
            for index, name in enumerate([*stale, *new]):
                if (self.folder / name).is_file():
                    move(self.folder / name, self._staging / "replaced" / str(index))
                if index >= len(stale):
                    move(self._staging / name, self.folder / name)
        except OSError as error:
            for source, destination in reversed(done):
                os.replace(destination, source)
            raise OSError(error.errno, f"{name}: {error.strerror}") from None

    def _read_manifest(self) -> dict[str, tuple[str, str]] | None:
        """Our pages in the folder, or None if no report of ours was ever written there."""
        path = self.folder / _MANIFEST
        with suppress(OSError, msgspec.DecodeError, UnicodeDecodeError):
            return msgspec.json.decode(path.read_bytes(), type=_Manifest).pages
        with suppress(HarnessError):
            return {each.id: ("", "") for each in load_results(self.folder).submissions}
        return {} if path.exists() else None

    def _refuse_to_overwrite(self, name: str) -> None:
        if self._ours is None and (self.folder / name).exists():
            raise HarnessError(
                f"{self.folder / name} is not part of a report and would be overwritten; "
                "move it, or choose another --out"
            )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kept = "; the last report there is unchanged" if self._ours else ""
            raise HarnessError(f"cannot write to {self.folder}: {error.strerror}{kept}") from None


def page_name(student: str) -> str:
    return f"{PAGES}/{student}.html"


def _hash(page: bytes) -> str:
    return hashlib.sha256(page).hexdigest()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Two runs must not share a staging folder. The lock goes with the process that holds it."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise HarnessError(f"another run is writing to {folder.parent}") from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(descriptor)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a request to terminate until the report is in place."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda received, frame: held.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
        for received in held:
            signal.raise_signal(received)
