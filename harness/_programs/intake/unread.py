"""Which files that gave no code could still hold an answer, for a person to read."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from harness._programs.intake.sources import stem
from harness._sampling import SourceFile

# What is not listed may be an answer: there are too many languages and formats to list those.
_DATA_AND_SETTINGS = frozenset(
    {"csv", "tsv", "dat", "npy", "npz", "pkl", "pickle", "rds", "rda", "rdata", "parquet", "json"}
    | {"rproj", "toml", "yml", "yaml", "ini", "cfg", "lock", "pyc", "rhistory", "iml"}
    | {"bib", "csl", "css", "scss", "sty", "cls", "aux", "log", "toc", "out", "gz", "ttf", "woff"}
)
_ABOUT_THE_WORK = frozenset({"readme", "license", "licence", "requirements", "makefile", "receipt"})
_RENDERED = frozenset({"pdf", "html", "htm", "docx", "md", "tex"})
_PICTURES = frozenset({"png", "jpg", "jpeg", "svg", "eps", "gif", "pdf"})


def may_hold_an_answer(path: str, code: Sequence[SourceFile]) -> bool:
    """Not data, settings, or something that the `code` which was read has produced."""
    file = PurePosixPath(path.lower())
    name, ending = file.name.partition(".")[0], file.suffix[1:]
    if ending in _DATA_AND_SETTINGS or (name in _ABOUT_THE_WORK and ending in ("", "txt", "md")):
        return False
    stems = {stem(PurePosixPath(source.path).name).lower() for source in code}
    if ending in _RENDERED and {file.stem, name} & stems:
        return False
    if any(f"{each}_{kind}" in file.parts for each in stems for kind in ("files", "cache")):
        return False
    is_saved = file.name == "rplots.pdf" or any(file.name in each.text.lower() for each in code)
    return not (code and ending in _PICTURES and is_saved)
