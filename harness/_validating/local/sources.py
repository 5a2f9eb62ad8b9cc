"""From `module:function` or `file:name` to a Sampler."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from harness._contract import Aliases, Binding, Contract, Names
from harness._errors import HarnessError, unknown
from harness._programs.binding import Definition
from harness._programs.intake.read import read_program
from harness._programs.python import answers, tracebacks
from harness._programs.python.definitions import entries
from harness._programs.python.formulas import to_python
from harness._programs.python.layout import Layout, outline_of
from harness._programs.python.sampler import PythonSampler
from harness._programs.r.sampler import RSampler
from harness._sampling import Found, Program, Reply, Request, Sampler, SamplerFailure
from harness._tasks.names import aliases_of
from harness._validating.local import libraries
from harness._validating.local.imports import OwnImporter, import_roots, importing_from
from harness._validating.local.sampler import LocalSampler, Unlimited
from harness._validating.local.seeding import is_generator, seeded

_CODE_SUFFIXES = (".py", ".ipynb", ".r", ".rmd", ".qmd")

Local = Callable[..., Sampler]


def open_source(
    spec: str,
    arguments: Mapping[str, Any] | None = None,
    local: Local = LocalSampler,
    supplied: Mapping[str, Aliases] | None = None,
) -> Sampler:
    """Raises HarnessError if there is no such sampler. What the sampler prints goes to stderr.

    `local` wraps a Python function. `supplied` names what requests will give an R function.
    """
    where, _, name = spec.rpartition(":")
    if not where or not name:
        raise HarnessError(f"{spec}: name the sampler as module:function or file.py:name")
    if where.lower().endswith(_CODE_SUFFIXES) or Path(where).is_file():
        return _from_file(Path(where), name, arguments or {}, local, supplied or {})
    return _from_module(where, name, arguments or {}, local)


def _from_module(
    module_name: str, name: str, arguments: Mapping[str, Any], local: Local
) -> Sampler:
    surroundings = partial(importing_from, Path.cwd())
    try:
        with surroundings():
            module = importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        raise HarnessError(
            f"cannot import {module_name}: {type(error).__name__}: {error}"
        ) from error
    function, left = _sampler_of(_member(module, name.split("."), module_name), arguments)
    if function:
        generators = [value for value in vars(module).values() if is_generator(value)]
        return local(function, left, generators=generators, surroundings=surroundings)
    if not str(getattr(module, "__file__", "")).endswith(".py"):
        raise HarnessError(f"{module_name}:{name} is not a function")
    return _from_file(Path(str(module.__file__)), name, arguments, local, {})


def _member(owner: Any, names: Sequence[str], where: str) -> Any:
    for name in names:
        if not hasattr(owner, name):
            public = [each for each in dir(owner) if not each.startswith("_")]
            raise HarnessError(f"{where}: {unknown('name', name, public)}")
        owner = getattr(owner, name)
    return owner


def _sampler_of(value: Any, arguments: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The function, or None, and the arguments that are left for it."""
    if libraries.is_family(value):
        return libraries.as_function(libraries.member_of(value, arguments)), {}
    return libraries.as_function(value), _as_arrays(arguments)


def _as_arrays(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {k: to_python(v) if isinstance(v, list) else v for k, v in arguments.items()}


def _from_file(
    path: Path,
    name: str,
    arguments: Mapping[str, Any],
    local: Local,
    supplied: Mapping[str, Aliases],
) -> Sampler:
    program = read_program(path)
    layout = Layout(program)
    first, *rest = name.split(".")
    outline = next((o for o in map(outline_of, layout.sources) if first in o.binders), None)
    if outline is None and any(source.language == "r" for source in program.files):
        contract = _contract(name, arguments, Binding(function=name), supplied)
        return _Delegate(RSampler(program, contract, path.resolve().parent), arguments, path)
    if outline is None:
        return _from_script(program, name, arguments, path)
    entry = next((each for each in entries(layout) if each.definition.name == name), None)
    importer = OwnImporter(path, layout, {})
    module = importer.main(outline, entry.leaf if entry else None)
    surroundings = partial(importing_from, *import_roots(path))
    explain = partial(tracebacks.failure, sources=layout.sources, setbacks=importer.setbacks)
    try:
        with surroundings(), seeded(0):
            value = answers.function_of(entry, module) if entry else answers.value_of(first, module)
    except (Exception, SystemExit) as error:
        raise HarnessError(f"{path}: cannot load {name}. {explain(error)}") from error
    function, left = _sampler_of(value if entry else _member(value, rest, str(path)), arguments)
    if function is None:
        return _from_script(program, name, arguments, path)
    return local(
        function,
        left,
        written=entry.definition if entry else Definition(name),
        generators=[each for each in vars(module.module).values() if is_generator(each)],
        surroundings=surroundings,
        explain=explain,
    )


def _contract(
    name: str, arguments: Mapping[str, Any], binding: Binding, supplied: Mapping[str, Aliases]
) -> Contract:
    known = {parameter: aliases_of(parameter) for parameter in arguments} | {**supplied}
    names = Names(parameters=known)
    return Contract(
        task="sampler", function=name, parameters=tuple(known), names=names, binding=binding
    )


def _from_script(program: Program, name: str, arguments: Mapping[str, Any], path: Path) -> Sampler:
    contract = _contract(name, {}, Binding(variable=name), {})
    sampler = PythonSampler(program, contract, Path.cwd(), importer=partial(OwnImporter, path))
    try:
        sampler.start()
    except SamplerFailure:
        known = {each for source in Layout(program).sources for each in outline_of(source).binders}
        raise HarnessError(f"{path}: {unknown('name', name, known)}") from None
    if arguments:
        raise HarnessError(f"{path}: {name} is a variable, so it takes no --arg")
    return _Delegate(sampler, {}, path)


class _Delegate(Unlimited):
    """One of grading's samplers, with the same arguments in every request."""

    def __init__(self, sampler: Any, arguments: Mapping[str, Any], path: Path) -> None:
        self._sampler, self._arguments, self._path = sampler, dict(arguments), path

    def start(self) -> Found:
        try:
            with importing_from(*import_roots(self._path)):
                return self._sampler.start()  # type: ignore[no-any-return]
        except SamplerFailure as failure:
            if failure.kind in ("missing", "ambiguous", "unavailable"):
                raise HarnessError(f"{self._path}: {_without_grading(failure.message)}") from None
            raise

    def draw(self, request: Request) -> Reply:
        with importing_from(*import_roots(self._path)):
            reply: Reply = self._sampler.draw(
                replace(request, arguments=request.arguments | self._arguments)
            )
        return reply

    def close(self) -> None:
        if isinstance(self._sampler, RSampler):
            self._sampler.close()


def _without_grading(message: str) -> str:
    """A binding's failure, for someone who has no assignment."""
    reason = message.strip().removeprefix("The binding names an ")
    needs, lacking, _ = reason.partition(", but the task gives only")
    return f"{needs}; give it with --arg" if lacking else reason
