"""Zip and tar archives as folders. No entry is ever written to disk under its own name."""

import io
import lzma
import re
import stat
import struct
import tarfile
import unicodedata
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import IO

from harness._programs.intake.limits import (
    MAX_ENTRIES,
    MAX_FILE_BYTES,
    MAX_UNPACKED_BYTES,
    Refused,
    Unreadable,
    megabytes,
)
from harness._programs.intake.text import encoding_of
from harness._programs.intake.tree import File, Folder, Node, Unopened, is_litter_name

_ENDING = re.compile(r"\.(zip|tar|tgz|tar\.(gz|bz2|xz))$", re.IGNORECASE)
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, struct.error),
    *(OSError, EOFError, ValueError, OverflowError, NotImplementedError),
)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800  # bits of a zip entry's flags
_UNICODE_PATH_FIELD = 0x7075
# Windows writes entry names in its DOS code page.
_NAME_ENCODINGS = ("cp850", "cp1252")
# zipfile inflates other methods without a bound, whatever size the entry claims.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# A tar has no index, so listing it costs as much as unpacking it. Litter counts here.
_MAX_TAR_ENTRIES = 20 * MAX_ENTRIES
_LINK = "is a link, not a file"

# An entry's path within the archive, and the entry, or None for a folder.
_Entry = tuple[str, File | Unopened | None]


def is_archive(node: Node) -> bool:
    return isinstance(node, File) and not node.refusal and bool(_ENDING.search(node.name))


def archive_stem(name: str) -> str:
    return _ENDING.sub("", name)


def unpack(file: File) -> Folder:
    """An archive that was found inside a class or a submission."""
    if file.size > MAX_FILE_BYTES:
        raise Refused(f"{file.name} is larger than the limit of {megabytes(MAX_FILE_BYTES)}")
    return open_archive(file.name, io.BytesIO(file.read()))


def open_archive(name: str, stream: IO[bytes]) -> Folder:
    """The folder can be read for as long as `stream` is open."""
    try:
        is_zip = stream.read(2) == b"PK" or name.lower().endswith(".zip")
        stream.seek(0)
        entries = list(_zip_entries(stream) if is_zip else _tar_entries(name, stream))
    except _DAMAGE as error:
        raise Unreadable("is damaged, or is not an archive") from error
    return _folder(archive_stem(name), [_placed(path, node) for path, node in entries], 0)


def _placed(path: str, node: File | Unopened | None) -> tuple[list[str], File | Unopened | None]:
    path = unicodedata.normalize("NFC", path).replace("\\", "/")
    parts = [part for part in path.split("/") if part not in ("", ".")]
    if ".." in parts or (parts and re.match(r"/|[A-Za-z]:/", path)):
        # It goes to the submission that it starts in, so that the others are not blamed.
        inside = takewhile(lambda part: not is_litter_name(part), parts if ".." in parts else [])
        refusal = f"the archive's entry {path!r} has a path that leaves the archive"
        return [*inside, parts[-1]], File(parts[-1], 0, bytes, refusal)
    return parts, node


def _folder(
    name: str, entries: list[tuple[list[str], File | Unopened | None]], depth: int
) -> Folder:
    def children() -> list[Node]:
        nodes: list[Node] = []
        below = defaultdict(list)
        for parts, node in entries:
            if node is not None and len(parts) == depth + 1:
                nodes.append(replace(node, name=parts[depth]))
            elif len(parts) > depth:
                below[parts[depth]].append((parts, node))
        return nodes + [_folder(child, inner, depth + 1) for child, inner in below.items()]

    return Folder(name, children)


def _zip_entries(stream: IO[bytes]) -> Iterator[_Entry]:
    archive = zipfile.ZipFile(stream)
    for info, path in zip(archive.infolist(), _zip_names(archive.infolist()), strict=True):
        if path.endswith(("/", "\\")):
            yield path, None
        elif stat.S_ISLNK(info.external_attr >> 16):
            yield path, Unopened(path, _LINK)
        elif info.flag_bits & _ENCRYPTED:
            yield path, Unopened(path, "is locked with a password")
        elif info.compress_type not in _BOUNDED_METHODS:
            yield path, Unopened(path, "is compressed by an unusual method; zip it again")
        else:
            opener = partial(archive.open, info)
            yield path, File(path, info.file_size, partial(_read, opener, info.file_size))


def _zip_names(infos: list[zipfile.ZipInfo]) -> list[str]:
    """Unflagged names are UTF-8 from macOS and Linux, and in a legacy code page from Windows."""
    names: list[str | bytes] = []
    for info in infos:
        if info.flag_bits & _UTF8_NAME:
            names.append(info.orig_filename)
            continue
        raw = _unicode_path(info.extra) or info.orig_filename.encode("cp437")
        try:
            names.append(raw.decode("utf-8"))
        except UnicodeDecodeError:
            names.append(raw)
    legacy = encoding_of(b"\n".join(n for n in names if isinstance(n, bytes)), _NAME_ENCODINGS)
    return [n.decode(legacy, errors="replace") if isinstance(n, bytes) else n for n in names]


def _unicode_path(extra: bytes) -> bytes:
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        if kind == _UNICODE_PATH_FIELD:
            return extra[9 : 4 + size]  # after a version and a checksum
        extra = extra[4 + size :]
    return b""


def _tar_entries(name: str, stream: IO[bytes]) -> Iterator[_Entry]:
    archive = tarfile.open(fileobj=stream, encoding="utf-8", errors="replace")  # noqa: SIM115
    for count, member in enumerate(archive):
        if member.offset_data + member.size > MAX_UNPACKED_BYTES:
            limit = megabytes(MAX_UNPACKED_BYTES)
            raise Refused(f"{name} unpacks to more than the limit of {limit}")
        if count > _MAX_TAR_ENTRIES:
            raise Refused(f"{name} holds more than {_MAX_TAR_ENTRIES:,} files and folders")
        if member.isdir():
            yield member.name, None
        elif member.isfile():
            read = partial(_read, partial(archive.extractfile, member), member.size)
            yield member.name, File(member.name, member.size, read)
        else:
            yield member.name, Unopened(member.name, _LINK)


def _read(opener: Callable[[], IO[bytes] | None], size: int) -> bytes:
    try:
        stream = opener()
        # Asking for a byte more than it claims makes zipfile verify the checksum.
        return stream.read(size + 1) if stream else b""
    except _DAMAGE as error:
        raise Unreadable("is damaged within its archive") from error
