"""Imports for a file of one's own: the real ones, as `python file.py` would make them."""

import builtins
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

from harness._programs.python import stand_ins
from harness._programs.python.importing import Importer
from harness._programs.python.layout import Layout
from harness._programs.python.loading import Module
from harness._programs.python.outline import Leaf, Outline


class OwnImporter(Importer):
    def __init__(self, path: Path, layout: Layout, private: Mapping[str, ModuleType]) -> None:
        super().__init__(layout, private)
        self._path = path.resolve()

    def main(self, outline: Outline, sampler: Leaf | None) -> Module:
        loaded = super().main(outline, sampler)
        loaded.module.__file__ = str(self._path)
        return loaded

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        if level:
            package = ".".join(self._path.parent.relative_to(import_roots(self._path)[-1]).parts)
            if package:
                return builtins.__import__(name, {"__package__": package}, None, fromlist, level)
        if name.partition(".")[0] in stand_ins.DISPLAY_LIBRARIES | {"pylab"}:
            return stand_ins.module_for(name)
        return self._import_installed(name, fromlist or ())


def import_roots(path: Path) -> tuple[Path, Path]:
    """The file's own folder, and the one that holds its outermost package."""
    folder = path.resolve().parent
    outside = (each for each in (folder, *folder.parents) if not (each / "__init__.py").exists())
    return folder, next(outside, folder)


@contextmanager
def importing_from(*folders: Path) -> Iterator[None]:
    """Printing is sent to stderr meanwhile, since stdout may be carrying JSON."""
    path = sys.path[:]
    sys.path[:0] = map(str, folders[::-1])
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.path[:] = path
