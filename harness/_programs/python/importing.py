"""The `import` that submitted code gets: its own files come from memory, and shadow no library."""

import builtins
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import ModuleType
from typing import Any

from harness._programs.python import python_2, stand_ins
from harness._programs.python.layout import Address, Layout, address_of, outline_of
from harness._programs.python.loading import Module, Setback
from harness._programs.python.outline import Leaf, Outline
from harness._programs.python.slicing import Slicer
from harness._programs.watching.forbidden import SUBMITTED
from harness._programs.watching.patches import unpatched
from harness._sampling import SourceFile

_PREFIX = "submitted"
# Attribute names prove nothing about these: too many of them are also names of samplers.
_CORE_LIBRARIES = frozenset({"numpy", "scipy", "pandas", "matplotlib", "random", "math"})


class Importer:
    """One fresh run of a submission's files."""

    def __init__(self, layout: Layout, private: Mapping[str, ModuleType]) -> None:
        self.setbacks: list[Setback] = []
        self._layout = layout
        self._private = private
        self._modules: dict[Address, ModuleType] = {}
        self._builtins = stand_ins.submitted_builtins() | {"__import__": self._import}

    def main(self, outline: Outline, sampler: Leaf | None) -> Module:
        """The file that holds the answer. Nothing of it is run until a name is required."""
        return self._create(outline, Slicer(outline, as_main=True, sampler=sampler))

    def _create(self, outline: Outline, slicer: Slicer) -> Module:
        module = self._blank(address_of(outline.source))
        loaded = Module(outline, slicer, module, self.setbacks)
        vars(module).update({SUBMITTED: loaded, "__file__": outline.source.path})
        if outline.is_python_2:
            vars(module).update(python_2.BUILTINS)
        return loaded

    def _blank(self, address: Address) -> ModuleType:
        module = ModuleType(".".join((_PREFIX, *address)))
        vars(module).update(__builtins__=self._builtins, __getattr__=partial(self._member, address))
        # dataclasses and pickle look a class's module up there.
        self._modules[address] = sys.modules[module.__name__] = module
        return module

    def _module(self, address: Address) -> ModuleType:
        if address not in self._modules:
            if source := self._layout.files.get(address):
                outline = outline_of(source)
                self._create(outline, Slicer(outline, as_main=False))
            else:
                self._blank(address)
        return self._modules[address]

    def _member(self, address: Address, name: str) -> Any:
        """A name of a module that has not been needed so far, or a submodule."""
        namespace = vars(self._modules[address])
        if SUBMITTED in namespace and not name.startswith("__"):
            namespace[SUBMITTED].require([name])
        if name in namespace:
            return namespace[name]
        if self._layout.has((*address, name)):
            return self._module((*address, name))
        raise AttributeError(f"module {'.'.join(address)!r} has no attribute {name!r}", name=name)

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        importer: Module | None = (globals or {}).get(SUBMITTED)
        if importer:
            address = self._layout.resolve(name, level, importer.outline.source)
            if address is not None and (
                level or self._means_file(name, address, fromlist, importer)
            ):
                return self._import_file(name, address, fromlist or (), importer)
        if level:
            raise ModuleNotFoundError(
                f"No file of the submission is the module '{'.' * level}{name}'"
            )
        return self._import_library(name, fromlist or ())

    def _means_file(
        self, name: str, address: Address, fromlist: Sequence[str] | None, importer: Module
    ) -> bool:
        """A file named like a library is meant only for names that the library lacks."""
        root = name.partition(".")[0]
        if root not in _CORE_LIBRARIES and root not in sys.stdlib_module_names:
            return True
        asked = set(fromlist or (() if root in _CORE_LIBRARIES else importer.attributes))
        if "*" in asked:
            asked = set() if root in _CORE_LIBRARIES else importer.unbound
        source: SourceFile | None = self._layout.files.get(address)
        offered = asked & outline_of(source).binders.keys() if source else set()
        try:
            library = offered and self._import_library(name, ("__name__",))
        except ImportError:
            return True
        return any(not hasattr(library, each) for each in offered)

    def _import_file(
        self, name: str, address: Address, fromlist: Sequence[str], importer: Module
    ) -> ModuleType:
        module = self._module(address)
        self._require(module, importer.unbound if "*" in fromlist else set(fromlist), importer)
        for each in fromlist:
            if each not in vars(module) and self._layout.has((*address, each)):
                self._require(self._module((*address, each)), importer.attributes, importer)
        if fromlist:
            return module
        self._require(module, importer.attributes, importer)
        return self._module(address[: len(address) - name.count(".")])

    def _require(self, module: ModuleType, names: set[str], importer: Module) -> None:
        loaded: Module | None = vars(module).get(SUBMITTED)
        if loaded:
            own = importer.outline.binders.keys() if names is importer.unbound else set()
            loaded.require(names - own)

    def _import_library(self, name: str, fromlist: Sequence[str]) -> Any:
        if name.partition(".")[0] == "reference":
            raise ModuleNotFoundError("`reference` holds the answers, and cannot be imported here")
        stand_in = self._private.get(name if fromlist else name.partition(".")[0])
        stand_in = stand_in or stand_ins.module_for(name)
        if stand_in is not None:
            return stand_in
        library = self._import_installed(name, fromlist)
        if name == "pandas":
            stand_ins.restore_old_pandas(library)
        return library

    def _import_installed(self, name: str, fromlist: Sequence[str]) -> Any:
        module = sys.modules.get(name)
        load: Callable[[], Any] = partial(builtins.__import__, name, None, None, fromlist)
        if module is not None and all(each in vars(module) for each in fromlist):
            return load()
        with unpatched():
            return load()
