"""Make a task of a table that has a formula in it."""

from collections.abc import Iterator
from contextlib import contextmanager

from harness._course.assignment.formula_keys import check_keys, parameters_of
from harness._course.assignment.settings import LAW_KEYS, Case, TaskSettings
from harness._course.assignment.toml_file import dotted
from harness._errors import HarnessError
from harness._judging.cases import label
from harness._targets.formulas.envelope import Envelope
from harness._targets.formulas.integrand import Integrand
from harness._targets.formulas.written import KeyFault, Number, WrittenLaw
from harness._tasks import by_formula
from harness._tasks.model import TaskSpec

_Part = WrittenLaw | Envelope | Integrand | Number
_NO_ATOM = 1e-6


@contextmanager
def _naming(task: str, case: Case | None = None) -> Iterator[None]:
    try:
        yield
    except KeyFault as fault:
        values = f"with {label(case)}, " if case else ""
        raise HarnessError(f"{dotted('tasks', task, fault.key)}: {values}{fault.problem}") from None


def _parsed(name: str, settings: TaskSettings) -> _Part:
    check_keys(name, settings)
    names = parameters_of(settings)
    with _naming(name):
        if settings.value is not None:
            return Number("value", settings.value, names)
        if settings.integrand is not None:
            bounded = settings.variance_ratio is not None
            return Integrand(settings.integrand, settings.support or (), names, bounded)
        [form] = settings.given(*LAW_KEYS)
        law = WrittenLaw(form, getattr(settings, form), settings.support, names)
        if settings.proposal is None:
            return law
        return Envelope(law, settings.proposal, settings.bound, names)


def formula_task(name: str, settings: TaskSettings) -> TaskSpec:
    """The formulas are parsed here, and worked out by `check_formulas`."""
    part = _parsed(name, settings)
    cases = [*(settings.cases or ()), *settings.hidden_cases][:1] or [{}]
    if isinstance(part, Integrand | Number):
        return by_formula.estimator(name, cases, part, settings.variance_ratio)
    if isinstance(part, Envelope):
        return by_formula.rejection(name, cases, part)
    if settings.kind == "chain":
        return by_formula.chain(name, cases, part)
    return by_formula.draws(name, cases, part, settings.method or "any")


def check_formulas(name: str, settings: TaskSettings) -> None:
    part = _parsed(name, settings)
    for case in [*(settings.cases or ()), *settings.hidden_cases] or [{}]:
        with _naming(name, case):
            part.check(case)


def formula_doubts(name: str, settings: TaskSettings) -> Iterator[str]:
    """What is allowed, and yet is more often a slip than meant."""
    part = _parsed(name, settings)
    for parameter in parameters_of(settings):
        if parameter not in part.used:
            yield f"{dotted('tasks', name, 'cases')}: no formula uses the parameter {parameter}."
    if isinstance(part, WrittenLaw) and part.form == "cdf":
        case = [*(settings.cases or ()), *settings.hidden_cases, {}][0]
        law, (low, _) = part(**case), part.support(**case)
        if not law.discrete and law.below(low) > _NO_ATOM:
            key = dotted("tasks", name, "cdf")
            yield f"{key}: it is above 0 where `support` starts, so the law has an atom there."
