"""Which tasks a submission answers, and in which language. Nothing is run."""

from collections.abc import Sequence

from harness._contract import Contract
from harness._programs.binding import Definition, attempted_tasks
from harness._programs.binding.functions import best_fit, name_fit
from harness._programs.binding.spelling import Match
from harness._programs.python.definitions import entries
from harness._programs.python.layout import Layout, outline_of
from harness._programs.r.definitions import definitions as r_definitions
from harness._sampling import Language, Program


def attempted(program: Program, contracts: Sequence[Contract]) -> set[str]:
    """The tasks for which there is plainly an answer. A stub is none."""
    return attempted_tasks(_definitions(program, "python") + _definitions(program, "r"), contracts)


def best_name(program: Program, contract: Contract) -> tuple[str, Match]:
    """The written function whose name fits the task best, and how well."""
    definitions = _definitions(program, "python") + _definitions(program, "r")
    fits = [(name_fit(each.name, contract), each.name) for each in definitions if not each.stub]
    fit, name = min([*fits, (Match.NONE, "")])
    return name, fit


def language_of(program: Program, contract: Contract) -> Language:
    """The language of the answer that fits best; Python where two fit equally."""
    binding = contract.binding
    files = [each for each in program.files if binding and binding.file == each.path]
    languages = {source.language for source in files or program.files}
    if len(languages) < 2:
        return languages.pop() if languages else "python"
    if binding and binding.variable:
        outlines = map(outline_of, Layout(program).sources)
        return "python" if any(binding.variable in each.binders for each in outlines) else "r"
    python = best_fit(_definitions(program, "python"), contract)
    return "r" if best_fit(_definitions(program, "r"), contract) < python else "python"


def _definitions(program: Program, language: Language) -> list[Definition]:
    if language == "python":
        try:
            return [entry.definition for entry in entries(Layout(program))]
        except RecursionError:  # no homework is nested so deeply
            return []
    return [
        each for source in program.files if source.language == "r" for each in r_definitions(source)
    ]
