"""The function whose name says that it answers a task, if there is one."""

from collections.abc import Sequence

from harness._contract import Binding, Contract
from harness._errors import unknown
from harness._programs.binding.arguments import plan_call
from harness._programs.binding.model import Definition
from harness._programs.binding.spelling import Match, match
from harness._sampling import SamplerFailure


def choose(definitions: Sequence[Definition], contract: Contract) -> Definition:
    """Of two definitions of one name in one file, the later in `definitions` counts."""
    _, candidates = _candidates(definitions, contract)
    if not candidates:
        raise SamplerFailure("missing", _missing(definitions, contract))
    first = candidates[0]
    if first.stub:
        raise SamplerFailure("stub", f"`{first.name}` has not been written yet: it does nothing.")
    if len(candidates) > 1:
        names = " and ".join(f"`{each.name}` in {each.file}" for each in candidates[:2])
        raise SamplerFailure("ambiguous", f"Both {names} could be the answer.")
    return first


def attempted_tasks(definitions: Sequence[Definition], contracts: Sequence[Contract]) -> set[str]:
    """The tasks that plainly have an answer: a helper must not add one for the whole class."""
    named = {each.task for each in contracts if each.binding and each.binding.variable}
    likely: dict[str, set[str]] = {}
    helpers: set[str] = set()
    for contract in contracts:
        fit, candidates = _candidates(definitions, contract)
        if not candidates or candidates[0].stub:
            continue
        if contract.exact_name_only and candidates[0].name != contract.function:
            continue
        helpers.update(*(each.calls - {each.name} for each in candidates))
        if fit.asked:
            named.add(contract.task)
            helpers.update(each.name for each in candidates)
        else:
            likely[contract.task] = {each.name for each in candidates}
    return named | {task for task, names in likely.items() if names - helpers}


def best_fit(definitions: Sequence[Definition], contract: Contract) -> tuple[bool, Match]:
    """Lower is better: any written answer, then a stub, then nothing."""
    fit, candidates = _candidates(definitions, contract)
    return (candidates[0].stub, fit) if candidates else (True, Match.NONE)


def name_fit(name: str, contract: Contract) -> Match:
    member = name.rpartition(".")[2]  # a method, or an R name such as hw.exponential
    if contract.binding and contract.binding.function:
        return Match.EXACT if contract.binding.function in (name, member) else Match.NONE
    fit = match(name, contract)
    # In R, plot.pareto and inv.pareto are not the name that was asked for.
    return min(fit, Match.AFFIXED) if match(member, contract).asked else fit


def in_file(file: str, binding: Binding) -> bool:
    return not binding.file or f"/{file}".endswith(f"/{binding.file}")


def _candidates(
    definitions: Sequence[Definition], contract: Contract
) -> tuple[Match, list[Definition]]:
    binding = contract.binding or Binding()
    latest = {(each.file, each.name): each for each in definitions if in_file(each.file, binding)}
    fits = [(name_fit(each.name, contract), each) for each in latest.values()]
    fits = [(fit, each) for fit, each in fits if fit <= Match.AFFIXED]
    written = [
        (fit, each)
        for fit, each in fits
        if not each.stub and (fit.asked or _could_sample(each, contract))
    ]
    if not written:
        return Match.EXACT, [each for _, each in fits if each.stub]
    best = min(fit for fit, _ in written)
    found = [each for fit, each in written if fit == best]
    found = [each for each in found if "." not in each.name] or found
    distinct = {"".join(each.text.split()) or (each.file, each.name): each for each in found}
    return best, list(distinct.values())


def _could_sample(definition: Definition, contract: Contract) -> bool:
    try:
        plan = plan_call(definition, contract)
    except SamplerFailure:
        return False
    return definition.draws or bool(plan.having("uniforms"))


def _missing(definitions: Sequence[Definition], contract: Contract) -> str:
    binding = contract.binding or Binding()
    if binding.file and not any(in_file(each.file, binding) for each in definitions):
        files = {each.file for each in definitions}
        return f"The binding names an {unknown('file', binding.file, files)}"
    if binding.function:
        names = [each.name for each in definitions if not each.stub]
        return f"The binding names an {unknown('function', binding.function, names)}"
    return f"No function named `{contract.function}` was found."
