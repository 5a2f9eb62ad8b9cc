"""Apply an assignment's settings to the catalogue's tasks and the instructor's own."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache

import numpy as np

from harness._contract import Binding
from harness._course.assignment.formula_keys import check_no_formula_keys
from harness._course.assignment.formula_tasks import check_formulas, formula_doubts, formula_task
from harness._course.assignment.own_tasks import own_tasks
from harness._course.assignment.settings import Case, Settings, TaskSettings, check_numbers
from harness._course.assignment.toml_file import dotted, errors_in
from harness._errors import HarnessError, unknown
from harness._judging.cases import validate
from harness._sampling import COMMON_KINDS, SourceFile
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec


@lru_cache(maxsize=4)
def known_tasks(source: SourceFile | None) -> Mapping[str, TaskSpec]:
    """The catalogue and the own tasks. An own task replaces a catalogue task of the same name."""
    return {**CATALOGUE, **(own_tasks(source) if source else {})}


def task_named(name: str, settings: TaskSettings, source: SourceFile | None) -> TaskSpec:
    """As the assignment sets it. A task by formula replaces a catalogue task of the same name."""
    return as_set(_before_settings(name, settings, source), settings)


def _before_settings(name: str, settings: TaskSettings, source: SourceFile | None) -> TaskSpec:
    known = known_tasks(source)
    if settings.by_formula:
        if known.get(name) is not CATALOGUE.get(name):
            raise HarnessError(f"{dotted('tasks', name)}: own_tasks defines this task too")
        return formula_task(name, settings)
    check_no_formula_keys(name, settings, known)
    return known[name]


def own_names(settings: Settings, source: SourceFile | None) -> list[str]:
    """The tasks that the instructor defined, in Python or by formula."""
    in_python = [n for n, task in known_tasks(source).items() if task is not CATALOGUE.get(n)]
    return in_python + [name for name, task in settings.tasks.items() if task.by_formula]


def as_set(task: TaskSpec, settings: TaskSettings) -> TaskSpec:
    fair = dict.fromkeys([*task.fair, *(settings.fair or ())])
    replaced = {
        name: value
        for name in ("cases", "tolerance", "draws", "n_counts_proposals")
        if (value := getattr(settings, name)) is not None
    }
    if settings.tolerance is not None:
        replaced["tolerance_if_solved"] = None
    if settings.by_formula and settings.hidden_cases and not settings.cases:
        replaced["cases"] = []  # its own case was a hidden one, lent to name the parameters
    return replace(
        task,
        **replaced,
        required_method=settings.method or task.required_method,
        hidden_cases=(*task.hidden_cases, *settings.hidden_cases),
        fair=tuple(kind for kind in fair if kind not in settings.forbid),
        forbid=(*task.forbid, *settings.forbid),
        other_names=(*task.other_names, *settings.other_names),
        aliases={
            name: (*task.aliases.get(name, ()), *settings.aliases.get(name, ()))
            for name in {**task.aliases, **settings.aliases}
        },
    )


def as_bound(task: TaskSpec, binding: Binding | None) -> TaskSpec:
    """Code with parameter values built in can be judged at those values only."""
    if not (fixed := _built_in(task, binding)):
        return task
    cases: list[Case] = []
    hidden: list[Case] = []
    for kept, originals in (cases, task.cases), (hidden, task.hidden_cases):
        for original in originals:
            if (case := {**original, **fixed}) not in cases + hidden:
                kept.append(case)
    return replace(task, cases=cases, hidden_cases=hidden)


def _built_in(task: TaskSpec, binding: Binding | None) -> Case:
    given = binding and binding.parameters or {}
    return {name: value for name, value in given.items() if name in task.parameters}


def checked_tasks(settings: Settings, source: SourceFile | None) -> dict[str, TaskSpec]:
    """The listed tasks as set. Raises HarnessError, naming the key, for anything amiss."""
    known = dict(known_tasks(source))
    for name, task in known.items():
        if source and task is not CATALOGUE.get(name):
            with errors_in(f"{source.path}: task {name!r}"):
                _check_kinds(task.fair)
                validate(task)
    for name, task_settings in settings.tasks.items():
        if task_settings.by_formula:
            check_formulas(name, task_settings)
        known[name] = _before_settings(name, task_settings, source)
        _check_settings(known[name], task_settings)
    for student, bindings in settings.bindings.items():
        for name, binding in bindings.items():
            if name not in known:
                raise HarnessError(f"{dotted('bindings', student)}: {unknown('task', name, known)}")
            task = as_set(known[name], settings.for_task(name))
            _check_binding(task, binding, "bindings", student, name)
    return {name: as_set(known[name], chosen) for name, chosen in settings.tasks.items()}


def doubts(settings: Settings) -> list[str]:
    """What may be a slip but cannot be refused: R's names are known only where R is."""
    by_formula = {name: task for name, task in settings.tasks.items() if task.by_formula}
    of_formulas = [doubt for entry in by_formula.items() for doubt in formula_doubts(*entry)]
    return of_formulas + [
        f"{dotted('tasks', task, 'forbid')}: {name!r} is no library function in Python, "
        "so it applies to R only."
        for task, chosen in settings.tasks.items()
        for name in chosen.forbid
        if name not in COMMON_KINDS and not _is_in_python(name)
    ]


def _is_in_python(name: str) -> bool:
    from harness._programs.watching.forbidden import patches

    return any(patches((name,)))


def _check_settings(task: TaskSpec, settings: TaskSettings) -> None:
    def key(name: str) -> str:
        return dotted("tasks", task.name, name)

    if settings.cases == [] and not settings.hidden_cases:
        raise HarnessError(f"{key('cases')}: a task needs at least one case")
    for name, cases in ("cases", settings.cases), ("hidden_cases", settings.hidden_cases):
        with errors_in(key(name)):
            for case in cases or ():
                _check_case(task, case)
    with errors_in(key("fair")):
        _check_kinds(settings.fair or ())
        if settings.fair == [] and task.fair:
            raise HarnessError(
                f"this adds to the task's own fair draws ({', '.join(task.fair)}); "
                "to take those away, list them under `forbid`"
            )
        for kind in set(settings.fair or ()) & set(settings.forbid):
            raise HarnessError(f"{kind!r} is under `forbid` too")
    for name in settings.aliases.keys() - task.parameters:
        raise HarnessError(f"{key('aliases')}: {unknown('parameter', name, task.parameters)}")
    if settings.n_counts_proposals and task.acceptance is None:
        if settings.by_formula:
            raise HarnessError(f"{key('n_counts_proposals')}: it needs `proposal` and `bound`")
        raise HarnessError(f"{key('n_counts_proposals')}: {task.name} is not a rejection task")


def _check_case(task: TaskSpec, case: Case) -> None:
    if case and not task.parameters:
        raise HarnessError(f"{task.name} has no parameters")
    for name in case.keys() - task.parameters:
        raise HarnessError(unknown("parameter", name, task.parameters))
    if absent := [name for name in task.parameters if name not in case]:
        raise HarnessError(f"no value for {', '.join(absent)}")
    validate(replace(task, cases=(case,), hidden_cases=()))


def _check_kinds(kinds: Collection[str]) -> None:
    """Kinds go by numpy's names, in which `standard_normal` is just `normal`."""
    methods = {name for name in dir(np.random.Generator) if not name.startswith("_")}
    known = {*COMMON_KINDS, *methods} - {f"standard_{kind}" for kind in COMMON_KINDS}
    for kind in set(kinds) - known:
        from scipy import stats

        if not hasattr(getattr(stats, kind, None), "rvs"):
            raise HarnessError(unknown("kind of draw", kind, known))


def _check_binding(task: TaskSpec, binding: Binding, *key: str) -> None:
    ours = (*task.arguments, "n", "rng", "seed", "u")
    for name in binding.arguments.keys() - ours:
        if not re.fullmatch(r"u\d+", name):
            raise HarnessError(f"{dotted(*key, 'arguments')}: {unknown('argument', name, ours)}")
    for name in binding.conversions.keys() - task.parameters:
        problem = unknown("parameter", name, task.parameters)
        raise HarnessError(f"{dotted(*key, 'conversions')}: {problem}")
    if binding.function and binding.variable:
        raise HarnessError(f"{dotted(*key)}: give `function` or `variable`, not both")
    fixed = _built_in(task, binding)
    absent = [name for name in task.parameters if name not in fixed]
    with errors_in(dotted(*key, "parameters")):
        for name in (binding.parameters or {}).keys() - fixed.keys():
            if binding.variable or get_close_matches(name, absent):  # else an option of their own
                raise HarnessError(unknown("parameter", name, task.parameters))
        if binding.variable and absent and not binding.needs_survey:
            raise HarnessError(f"give the value that the script used for {', '.join(absent)}")
        if fixed:
            check_numbers(fixed)
            validate(as_bound(task, binding))
