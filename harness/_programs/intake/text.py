"""Bytes to text, for files that were saved anywhere and do not say how."""

import codecs
import re
from collections.abc import Sequence

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
WESTERN = ("cp1252", "mac_roman", "cp850", "cp1250")
_OTHER_SCRIPTS = ("gb18030", "big5", "cp932", "cp949", "cp1251", "cp866", "cp1253")
_USUAL_IN_WESTERN_TEXT = frozenset("àáâãäåæçèéêëíîïñóôõöøùúûüßœÀÁÄÅÇÉÍÑÓÖØÚÜąćčęěłńřśšźżžµ²°×’“”–")
_DECLARED = re.compile(rb"\A(?:[^\n]*\n)?[ \t]*#[^\n]*?coding[:=][ \t]*([-\w.]+)")
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_SAMPLE_BYTES = 4096  # enough to see a pattern of zero bytes or of accents


def decode(data: bytes) -> str:
    """The text of a file, without a byte-order mark and with "\\n" ending each line."""
    text = data.decode(encoding_of(data), errors="replace")
    # Control-Z ends a file written by old DOS tools.
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes, western: Sequence[str] = WESTERN) -> str:
    """A codec that leaves any byte-order mark in place. `western` has the likeliest first."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if wide := _unmarked_utf16(data[:_SAMPLE_BYTES]):
        return wide
    if _is_mostly_utf8(data):
        return "utf-8"
    declared = _DECLARED.match(data)
    if declared and _could_be(declared[1].decode(), data):
        return declared[1].decode()
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    sample = lines[:_SAMPLE_BYTES].rpartition(b"\n")[0] if len(lines) > _SAMPLE_BYTES else lines
    return _other_script(sample) or _likeliest_western(lines, western)


def _could_be(encoding: str, data: bytes) -> bool:
    """Not every codec is a character set, and the declaration itself was read as ASCII."""
    probe = b"+a\\n"
    try:
        return probe.decode(encoding) == probe.decode() and _decodes(data, encoding)
    except (ValueError, LookupError):
        return False


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (ValueError, LookupError):
        return False
    return True


def _unmarked_utf16(head: bytes) -> str | None:
    """Code and numbers are mostly ASCII, which in UTF-16 makes every second byte zero."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """One stray byte, pasted in or cut off, should not garble every other accent."""
    if data.isascii() or _decodes(data, "utf-8"):
        return True
    text = data.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - broken
    return sound > 2 * broken


def _other_script(sample: bytes) -> str | None:
    """Western accents stand alone among ASCII letters. Other scripts come in runs."""
    runs = [len(run) for run in _HIGH_RUN.findall(sample)]
    if not any(run > 2 for run in runs) or runs.count(1) > sum(runs) / 2:
        return None
    if _decodes(sample, "gb2312"):  # the detector needs more text than a name or a comment has
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_OTHER_SCRIPTS)).best()
    if best is not None:
        return best.encoding
    return "gb18030" if _decodes(sample, "gb18030") else None


def _likeliest_western(data: bytes, candidates: Sequence[str]) -> str:
    high = b"".join(_HIGH_RUN.findall(data))[:_SAMPLE_BYTES]

    def usual_letters(encoding: str) -> int:
        return sum(char in _USUAL_IN_WESTERN_TEXT for char in high.decode(encoding, "replace"))

    return max(candidates, key=usual_letters)
