"""Which of the files beside it a piece of code loads."""

import posixpath
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from msgspec.structs import replace

from harness._programs.intake.limits import MAX_FOLDER_DEPTH
from harness._programs.intake.magics import module_name, script_run_by
from harness._programs.intake.sources import code_ending, stem
from harness._sampling import SourceFile

# A neighbour with one of these names is someone's answer, or the model answers: never a helper.
_NOT_HELPERS = sys.stdlib_module_names | {
    *("numpy", "scipy", "pandas", "matplotlib", "seaborn", "sympy", "statsmodels", "sklearn"),
    *("harness", "reference"),
}
_IMPORT = re.compile(
    r"(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import[ \t]+(\([^()]*\)|[^\n;#]+)", re.M
)
_SOURCE = re.compile(r"""^[^#\n]*?\bsource\([\w.:= (]{0,80}["']([^"'\n]+)["']""", re.M)
_RUN = re.compile(r"^from \w+ import \*  # (%run .*)", re.M)  # as `magics` leaves it
# What Canvas and browsers add to a name that they have seen before.
_REPEAT_MARK = re.compile(r"(?:-\d+| ?\(\d+\))+$")


def wanted_paths(file: SourceFile) -> set[str]:
    """The paths, from the submission's top, at which the files that `file` loads could lie."""
    here = posixpath.dirname(file.path)
    if file.language == "r":
        named = [name.replace("\\", "/") for name in _SOURCE.findall(file.text)]
        # A path from the student's own computer can only mean the file of that name here.
        paths = [*named, *map(posixpath.basename, named)]
    else:
        scripts = [script_run_by(line) for line in _RUN.findall(file.text)]
        paths = [*_module_paths(file.text), *scripts, *map(posixpath.basename, scripts)]
    found = {posixpath.normpath(posixpath.join(base, p)) for p in paths for base in (here, "")}
    return {path for path in found if not re.match(r"/|\.\./|\w:|reference/", path)} - {file.path}


def _module_paths(text: str) -> Iterator[str]:
    for origin, listed in _IMPORT.findall(text):
        for name in re.findall(r"(?:^\(?|,)\s*([\w.*]+)", listed):
            parts = [part for part in f"{origin}.{name}".split(".") if part not in ("", "*")]
            if not 0 < len(parts) <= MAX_FOLDER_DEPTH or parts[0] in _NOT_HELPERS:
                continue
            up = "../" * max(len(origin) - len(origin.lstrip(".")) - 1, 0)
            for end in range(1, len(parts) + 1):
                module = up + "/".join(parts[:end])
                yield from (f"{module}.py", f"{module}/__init__.py")


def restore_helper_names(files: Sequence[SourceFile]) -> list[SourceFile]:
    """Call "helpers-1.py", "helpers.py.txt" or "my-helpers.py" by the name that loads it."""
    if len(files) < 2:
        return list(files)
    missing = {path for file in files for path in wanted_paths(file)} - {f.path for f in files}
    by_lower_case = {path.lower(): path for path in sorted(missing)}
    lines = (line for file in files for line in _RUN.findall(file.text))
    scripts = {posixpath.basename(script_run_by(line)) for line in lines}
    restored = []
    for file in reversed(files):  # of two repeats, the later is the newer
        path = PurePosixPath(file.path)
        plain = f"{_REPEAT_MARK.sub('', stem(path.name))}.{code_ending(path.name)}"
        wanted = by_lower_case.pop(str(path.parent / plain).lower(), None)
        name = next((each for each in (path.name, plain) if each in scripts), None)
        if name and file.language == "python":
            wanted = str(path.with_name(module_name(name) + PurePosixPath(name).suffix))
        restored.append(replace(file, path=wanted) if wanted else file)
    return restored[::-1]
