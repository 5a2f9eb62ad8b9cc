"""A submission's Python files, by the names under which they can be imported."""

import sys
from functools import lru_cache
from importlib.util import find_spec
from posixpath import splitext

from harness._programs.python.outline import Outline
from harness._sampling import Program, SourceFile

Address = tuple[str, ...]  # a module's folders and stem; a package's is that of its folder


@lru_cache(maxsize=64)
def outline_of(source: SourceFile) -> Outline:
    """Kept, as each task of a submission needs the same ones."""
    return Outline(source)


class Layout:
    def __init__(self, program: Program) -> None:
        self.package = program.package
        self.sources = [source for source in program.files if source.language == "python"]
        self.files: dict[Address, SourceFile] = {}
        # Where a script and a notebook share a stem, an import means the script.
        modules = [source for source in self.sources if not source.is_copy]
        for source in sorted(modules, key=lambda each: each.path.endswith(".py")):
            self.files[address_of(source)] = source
        self._known = {address[:end] for address in self.files for end in range(len(address) + 1)}

    def resolve(self, name: str, level: int, importer: SourceFile) -> Address | None:
        """Where `from <level dots><name> import ...` leads, if it stays in the submission."""
        parts = tuple(name.split(".")) if name else ()
        folder = tuple(importer.path.split("/")[:-1])
        if level:
            tries = [folder[: max(0, len(folder) - level + 1)] + parts]
        else:
            tries = [folder + parts, parts]
            if parts[0] == self.package:
                tries.insert(0, parts[1:])
        # Folders get lost or added on the way from a student's machine.
        nearby = sorted(each for each in self._known if parts and each[-len(parts) :] == parts)
        beside = [folder + parts[start:] for start in range(1, len(parts))]
        nearby += [each for each in beside if each in self.files and not _is_installed(parts[0])]
        own = () if level else (address_of(importer),)
        return next(
            (each for each in tries + nearby if each in self._known and each not in own), None
        )

    def has(self, address: Address) -> bool:
        return address in self._known


def _is_installed(library: str) -> bool:
    try:
        return library in sys.modules or find_spec(library) is not None
    except ImportError:  # a worker refuses some names outright
        return False


def address_of(source: SourceFile) -> Address:
    parts = tuple(splitext(source.path)[0].split("/"))
    return parts[:-1] if parts[-1] == "__init__" else parts
