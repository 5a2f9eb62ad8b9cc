"""Which of a submission's R functions, or variables, holds the answer."""

from dataclasses import dataclass

from harness._contract import Binding, Contract, squash
from harness._errors import unknown
from harness._programs.binding import Definition, choose
from harness._programs.r.definitions import definitions
from harness._programs.r.script import Scripts, Statement
from harness._sampling import SamplerFailure, SourceFile


@dataclass(frozen=True)
class Answer:
    name: str
    file: SourceFile
    definition: Definition | None = None  # None for a variable


def find_answer(scripts: Scripts, contract: Contract) -> Answer:
    """Raises SamplerFailure of kind "missing", "stub" or "ambiguous"."""
    binding = contract.binding or Binding()
    files = [file for file in scripts.files if f"/{file.path}".endswith(_suffix(binding))]
    if binding.variable:
        return _find_variable(scripts, files, binding.variable)
    written = [each for file in scripts.files for each in definitions(file)]
    wanted = squash(binding.function or contract.function)
    others: list[tuple[str, Statement]] = []
    if not any(squash(each.name) == wanted for each in written):
        others = [
            (name, statement)
            for statement in _own_statements(scripts, files)
            for name in statement.changes
            if squash(name) == wanted
        ]
    # Only R can tell the parameters of a function that is made by a call, as make_sampler(2).
    made = [
        Definition(name, file=each.file.path, line=each.line, text=each.text)
        for name, each in others
        if name in each.functions
    ]
    try:
        chosen = choose([*written, *made], contract)
    except SamplerFailure as failure:
        if failure.kind != "missing" or not others:
            raise
        return as_variable(others[-1][0], others[-1][1].file, contract)
    file = next(file for file in scripts.files if file.path == chosen.file)
    return Answer(chosen.name, file, chosen)


def as_variable(name: str, file: SourceFile, contract: Contract) -> Answer:
    """The name asked for is a variable, which will do if it was named and takes no values."""
    binding = contract.binding or Binding()
    if binding.function and set(contract.parameters) <= set(binding.parameters or ()):
        return Answer(name, file)
    reason = f"`{name}` is a variable, not a function, so the values it was made with are unknown."
    raise SamplerFailure("ambiguous", reason)


def _suffix(binding: Binding) -> str:
    return f"/{binding.file}" if binding.file else ""


def _own_statements(scripts: Scripts, files: list[SourceFile]) -> list[Statement]:
    return [each for file in files for each in scripts.of(file) if each.file == file]


def _find_variable(scripts: Scripts, files: list[SourceFile], name: str) -> Answer:
    statements = _own_statements(scripts, files)
    homes = list(dict.fromkeys(each.file for each in statements if name in each.changes))
    if not homes:
        known = {known for each in statements for known in each.changes - each.functions}
        raise SamplerFailure("missing", f"The binding names an {unknown('variable', name, known)}")
    if len(homes) > 1:
        reason = f"`{name}` is set in {' and in '.join(file.path for file in homes)}."
        raise SamplerFailure("ambiguous", reason)
    return Answer(name, homes[0])
