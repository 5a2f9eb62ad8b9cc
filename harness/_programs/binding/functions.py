"""Which of a submission's functions answers a task."""

from collections.abc import Sequence

from harness._contract import Binding, Contract
from harness._errors import unknown
from harness._programs.binding.arguments import plan_call
from harness._programs.binding.model import Definition, Plan, ambiguous, entry_for
from harness._programs.binding.spelling import Match, match, names_something, words
from harness._sampling import SamplerFailure

_NAMES_LISTED = 8  # enough to spot a misspelling, and still one line


def choose(definitions: Sequence[Definition], contract: Contract) -> Definition:
    """Of two definitions of one name in one file, the later in `definitions` counts."""
    fit, candidates = _candidates(definitions, contract)
    if not candidates:
        raise SamplerFailure("missing", _missing(definitions, contract))
    first = candidates[0]
    if first.stub:
        raise SamplerFailure("stub", f"`{first.name}` has not been written yet: it does nothing.")
    if len(candidates) == 1 and fit < Match.NEAR:
        return first
    several_files = len({each.file for each in candidates}) > 1
    names = [
        f"`{each.name}`" + (f" in {each.file}" if several_files else "")
        for each in candidates[:_NAMES_LISTED]
    ]
    reason = f"It is not clear whether {' or '.join(names)} is the answer to {contract.task}."
    raise ambiguous(reason, contract, function=first.name, file=first.file * several_files)


def attempted_tasks(definitions: Sequence[Definition], contracts: Sequence[Contract]) -> set[str]:
    """The tasks that plainly have an answer: a helper must not add one for the whole class."""
    named = {each.task for each in contracts if each.binding and each.binding.variable}
    likely: dict[str, set[str]] = {}
    helpers: set[str] = set()
    for contract in contracts:
        fit, candidates = _candidates(definitions, contract)
        if not candidates or candidates[0].stub or fit > Match.AFFIXED:
            continue
        helpers.update(*(each.calls - {each.name} for each in candidates))
        if fit < Match.AFFIXED:
            named.add(contract.task)
        else:
            likely[contract.task] = {each.name for each in candidates if _plan(each, contract)}
    return named | {task for task, names in likely.items() if names - helpers}


def best_fit(definitions: Sequence[Definition], contract: Contract) -> tuple[bool, Match]:
    """Lower is better: any written answer, then a stub, then nothing."""
    fit, candidates = _candidates(definitions, contract)
    return (candidates[0].stub, fit) if candidates else (True, Match.NONE)


def _candidates(
    definitions: Sequence[Definition], contract: Contract
) -> tuple[Match, list[Definition]]:
    binding = contract.binding or Binding()
    latest = {(each.file, each.name): each for each in definitions if _in_file(each, binding)}
    fits = [(_fit(each, contract), each) for each in latest.values()]
    stubs = [each for fit, each in fits if each.stub and fit <= Match.AFFIXED]
    # Beside an untouched stub, only a plain answer counts; a likely helper does not.
    worst = Match.AFFIXED if stubs else Match.NEAR
    written = [(fit, each) for fit, each in fits if fit <= worst and not each.stub]
    if not written:
        return Match.EXACT, stubs
    best = min(fit for fit, _ in written)
    found = [each for fit, each in written if fit == best]
    found = [each for each in found if "." not in each.name] or found
    distinct = {"".join(each.text.split()) or (each.file, each.name): each for each in found}
    found = list(distinct.values())
    if best >= Match.AFFIXED:
        found = [each for each in found if _plan(each, contract)] or found
        called = {name for each in found for name in each.calls - {each.name}}
        found = [each for each in found if each.name not in called] or found
    return best, found


def _in_file(definition: Definition, binding: Binding) -> bool:
    return not binding.file or f"/{definition.file}".endswith(f"/{binding.file}")


def _fit(definition: Definition, contract: Contract) -> Match:
    name = definition.name
    member = name.rpartition(".")[2]  # a method, or an R name such as hw.exponential
    if contract.binding and contract.binding.function:
        return Match.EXACT if contract.binding.function in (name, member) else Match.NONE
    fit = match(name, contract)
    if member != name and (alone := match(member, contract)) <= Match.TASK_NAME:
        fit = min(fit, max(alone, Match.RESPELT))
    if fit < Match.AFFIXED or fit == Match.NONE or definition.stub:
        return fit
    plan = _plan(definition, contract)
    if plan and plan.having("uniforms"):
        return Match.NONE if "cdf" in words(name) else fit
    likely_helper = fit >= Match.LOOSE or contract.task == "uniform"  # as my_uniform() is
    if not definition.draws or (likely_helper and not plan):
        return Match.NONE
    return fit


def _plan(definition: Definition, contract: Contract) -> Plan | None:
    try:
        return plan_call(definition, contract)
    except SamplerFailure:
        return None


def _missing(definitions: Sequence[Definition], contract: Contract) -> str:
    names = list(dict.fromkeys(each.name for each in definitions if not each.stub))
    binding = contract.binding or Binding()
    if binding.file and not any(_in_file(each, binding) for each in definitions):
        files = {each.file for each in definitions}
        return f"The binding names an {unknown('file', binding.file, files)}"
    if binding.function:
        return f"The binding names an {unknown('function', binding.function, names)}"
    message = f"No function named `{contract.function}` was found."
    if not names:
        return message
    listed = ", ".join(f"`{name}`" for name in names[:_NAMES_LISTED])
    more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
    message += f" The submission defines {listed}{more}."
    suited = {each.name for each in definitions if _would_suit(each, contract)}
    if len(suited) != 1 or (len(names) > 1 and not contract.parameters):
        return message
    (name,) = suited
    entry = entry_for(contract, function=name)
    return f"{message} If `{name}` is the answer, the instructor can say so:\n\n{entry}"


def _would_suit(definition: Definition, contract: Contract) -> bool:
    """A sampler whose name says nothing, but whose parameters are the task's."""
    if definition.stub or not definition.draws or names_something(definition.name):
        return False
    plan = _plan(definition, contract)
    return plan is not None and not plan.doubts
