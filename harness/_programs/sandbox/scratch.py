"""Measuring and removing a folder whose contents a submission chose."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from itertools import count

# Far above what homework writes: a plot, a log, a million draws as text.
MOST_MEGABYTES = 128
MOST_ENTRIES = 5_000
# Less than the whole, so that one runaway file gives its author an error with a line number.
FILE_BYTES = (MOST_MEGABYTES << 20) // 2


def overflows(folder: str, open_files: Iterable[os.stat_result] = ()) -> bool:
    """Whether the folder is too full, counting files that are deleted but still held open."""
    deleted = {
        file.st_ino: file.st_size
        for file in open_files
        if stat.S_ISREG(file.st_mode) and not file.st_nlink
    }
    size, entries = sum(deleted.values()), 0
    pending = [folder]
    while pending and size <= MOST_MEGABYTES << 20:
        try:
            with os.scandir(pending.pop()) as listing:
                for entry in listing:
                    entries += 1
                    if entries > MOST_ENTRIES:
                        return True
                    if entry.is_dir(follow_symlinks=False):
                        pending.append(entry.path)
                    else:
                        with suppress(FileNotFoundError):
                            size += entry.stat(follow_symlinks=False).st_size
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError:  # unreadable, or too deep to name: it could hide any amount
            return True
    return size > MOST_MEGABYTES << 20


def empty(folder: str) -> bool:
    """Remove all that is in the folder, once nothing can write there. False if some remains.

    shutil.rmtree gives up on locked folders and on very deep ones. So each folder is unlocked,
    and those within it are moved up to the top, where they wait their turn.
    """
    spare_names = (os.path.join(folder, f"{os.getpid()}-{number}") for number in count())
    try:
        while entries := _entries(folder):
            for entry in entries:
                if not _unlink_or_unlock(entry):
                    for inner in _entries(entry.path):
                        if not _unlink_or_unlock(inner):
                            free = next(name for name in spare_names if not os.path.lexists(name))
                            os.rename(inner.path, free)
                    os.rmdir(entry.path)
    except OSError:
        return False
    return True


def remove(folder: str) -> None:
    if empty(folder):
        with suppress(OSError):
            os.rmdir(folder)


def _entries(folder: str) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as listing:
        return list(listing)


def _unlink_or_unlock(entry: os.DirEntry[str]) -> bool:
    """True if it is gone, and false if it is a folder."""
    if entry.is_dir(follow_symlinks=False):
        os.chmod(entry.path, stat.S_IRWXU)
        return False
    os.unlink(entry.path)
    return True
