"""Write an export whole or not at all, and never over something that cannot be made again."""

import io
import os
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from harness._errors import HarnessError

_OURS = b"Written by sampler-harness"  # a zip's comment


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    aside = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with aside.open("wb") as file:
            yield file
        os.replace(aside, path)
    except OSError as error:
        raise HarnessError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            aside.unlink()


def write_zip(
    path: Path, entries: Iterable[tuple[str, bytes]], executable: Collection[str] = ()
) -> None:
    if path.suffix.lower() != ".zip":
        raise HarnessError(f"{path}: the name of this export ends in .zip")
    if os.path.exists(path) and not _is_ours(path):
        raise HarnessError(f"{path} exists and is not an earlier export; choose another --out")
    with replacing(path) as file:
        _zip(file, entries, executable)


def zipped(entries: Iterable[tuple[str, bytes]]) -> bytes:
    buffer = io.BytesIO()
    _zip(buffer, entries, ())
    return buffer.getvalue()


def _zip(file: BinaryIO, entries: Iterable[tuple[str, bytes]], executable: Collection[str]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        archive.comment = _OURS
        for name, data in entries:
            info = zipfile.ZipInfo(name)  # with a fixed date, so the same input gives the same zip
            info.create_system = 3  # Unix, whose permissions are then honoured wherever it is made
            info.external_attr = (0o100755 if name in executable else 0o100644) << 16
            archive.writestr(info, data, zipfile.ZIP_DEFLATED)


def _is_ours(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.comment == _OURS
    return os.path.isfile(path) and not os.path.getsize(path)
