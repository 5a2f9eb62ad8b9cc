"""From one file's name and bytes to the code in it."""

import os
import re
from pathlib import PurePosixPath

from harness._programs.intake.archives import archive_stem
from harness._programs.intake.chunks import read_chunks
from harness._programs.intake.entries import entry_text
from harness._programs.intake.exported import read_script
from harness._programs.intake.languages import guess_language
from harness._programs.intake.limits import Unreadable, check_code_size
from harness._programs.intake.notebooks import is_notebook, read_notebook
from harness._programs.intake.reading import Reading
from harness._programs.intake.text import decode
from harness._sampling import SourceFile

# Mail filters, browsers and Notepad add an ending of their own, as in "hw.py.txt".
_CODE_NAME = re.compile(
    r"(.*?)\.(py|r|ipynb|rmd|rmarkdown|qmd|rnw)(?:\.(?:txt|json|py|r|ipynb))*", re.I | re.S
)
_R_CHUNK = re.compile(r"^```\{r\b", re.M)  # R Markdown gets saved as .R
_PLAIN_ENDINGS = ("", ".txt", ".text", ".md", ".json")
TEXT_ENTRIES = ("text.html", "onlinetext.html")  # as Canvas and Moodle call them
_INVISIBLE = {"\xa0": " ", "\u200b": "", "\ufeff": "", "\0": ""}
_SIGNATURES = {
    b"%PDF": "a PDF",
    b"PK\x03\x04": "a zip or an Office document",
    b"{\\rtf": "rich text",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
}


def code_ending(name: str) -> str:
    """The ending that marks a file as code, in lower case and without its dot, else ""."""
    match = _CODE_NAME.fullmatch(name)
    return match[2].lower() if match else ""


def stem(name: str) -> str:
    if match := _CODE_NAME.fullmatch(name):
        return match[1]
    return archive_stem(name) if archive_stem(name) != name else os.path.splitext(name)[0]


def may_hold_code(name: str) -> bool:
    """Whether a file that is not named as code is worth a look."""
    name = name.lower()
    is_plain = PurePosixPath(name).suffix in _PLAIN_ENDINGS and not name.startswith("readme")
    return is_plain or name in TEXT_ENTRIES


def read_code(path: str, data: bytes) -> Reading:
    """The code in a file that is named as code, and what is amiss with it."""
    head = data[:100].lstrip().lower()
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature.lower()):
            raise Unreadable(f"is {kind}, whatever its name says")
    text, ending = _source_text(data), code_ending(path)
    if is_notebook(text):
        return read_notebook(path, text)
    if ending != "ipynb":
        check_code_size(len(text))
    guessed = guess_language(text)
    if guessed is None and ending == "ipynb" and text.strip():
        return read_notebook(path, text)
    if ending == "py":
        return read_script(path, text)
    if ending == "r" and not _R_CHUNK.search(text):
        return Reading([SourceFile(path, "r", text)])
    reading = read_chunks(path, text)
    if guessed and not reading.files and not reading.is_partial:
        reading.files.append(SourceFile(path, guessed, text))
    return reading


def find_code(path: str, data: bytes) -> list[SourceFile]:
    """The code, if any, in a file that is not named as code."""
    try:
        text = _source_text(data)
    except Unreadable:
        return []
    if is_notebook(text):
        return read_notebook(path, text).files
    if PurePosixPath(path).name.lower() in TEXT_ENTRIES:
        text = entry_text(text)
    language = guess_language(text)
    if language is None:
        return []
    return read_chunks(path, text).files or [SourceFile(path, language, text)]


def _source_text(data: bytes) -> str:
    """Without the invisible characters that pasting brings along, and that no parser takes."""
    text = decode(data)
    if "\0" in text and guess_language(text) is None:
        raise Unreadable("is not text")
    for invisible, meant in _INVISIBLE.items():
        text = text.replace(invisible, meant)
    return text
