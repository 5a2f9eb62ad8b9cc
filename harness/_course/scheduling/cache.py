"""Answers kept by content, so that a run that was killed resumes and a regrade is quick."""

import hashlib
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from harness._course.scheduling.versions import identity, installed_packages

# An entry that a run did not use may belong to yesterday's rubric, to which an instructor may
# go back. Past this age it goes.
KEEP_UNUSED_SECONDS = 7 * 24 * 3600


class Cache:
    """One file an entry, with a checksum: a torn or damaged entry is simply a miss.

    With no folder, nothing is kept.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._software = hashlib.sha256(ascii((identity(), installed_packages())).encode())
        self._used: set[str] = set()

    def key(self, job: bytes) -> str:
        digest = self._software.copy()
        digest.update(job)
        return digest.hexdigest()

    def get(self, key: str) -> bytes | None:
        if self._folder is None:
            return None
        self._used.add(key)
        try:
            entry = (self._folder / key).read_bytes()
        except OSError:
            return None
        size = self._software.digest_size
        return entry[size:] if entry[:size] == _checksum(key, entry[size:]) else None

    def put(self, key: str, body: bytes) -> None:
        if self._folder is None:
            return
        self._used.add(key)
        path, entry = self._folder / key, _checksum(key, body) + body
        with suppress(OSError):  # a full disk is reported when the pages are written
            try:
                path.write_bytes(entry)
            except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
                if self._folder.is_file():
                    self._folder.unlink()
                shutil.rmtree(path, ignore_errors=True)
                self._folder.mkdir(exist_ok=True)
                path.write_bytes(entry)

    def prune(self) -> None:
        if self._folder is None:
            return
        oldest = time.time() - KEEP_UNUSED_SECONDS
        with suppress(OSError), os.scandir(self._folder) as entries:
            for entry in entries:
                if entry.name not in self._used and entry.stat().st_mtime < oldest:
                    os.unlink(entry)


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()
