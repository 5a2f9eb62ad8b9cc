"""The keys of assignment.toml, and those checks of them that need no statistics loaded."""

import keyword
import math
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from harness._contract import Binding
from harness._course.assignment.toml_file import convert, dotted, errors_in
from harness._errors import HarnessError, unknown
from harness._evidence.diagnosis.codes import CODES
from harness._sampling import Limits

DEFAULT_SEED = 0  # fixed, so that resubmitting the same file cannot change its mark
DEFAULT_POINTS = 10.0
MAX_INTEGER = 2**63 - 1  # what results.json, the cache and a worker's request can all hold
MIN_DRAWS = 1_000  # below this the checks' approximations are not calibrated
MAX_DRAWS = 10_000_000  # a retest takes several times as many, and must fit in memory
MAX_SECONDS = 86_400  # timers overflow on absurd values
LAW_KEYS = ("density", "cdf", "pmf", "law")
ESTIMATOR_KEYS = ("integrand", "value")
_ENDS = ("low", "high")  # a range may be open at one end

Share = Annotated[float, Meta(ge=0, le=1)]
Seed = Annotated[int, Meta(ge=0, le=MAX_INTEGER)]
Case = dict[str, Any]


class TaskSettings(Struct, frozen=True, kw_only=True):
    """One [tasks.NAME] table. None leaves the task as the catalogue has it."""

    points: Annotated[float, Meta(ge=0)] = DEFAULT_POINTS
    credit: dict[str, Share] = {}
    function: str | None = None
    cases: list[Case] | None = None
    hidden_cases: list[Case] = []
    tolerance: Annotated[float, Meta(gt=0, lt=1)] | None = None
    fair: list[str] | None = None
    forbid: list[str] = []
    draws: Annotated[int, Meta(ge=MIN_DRAWS, le=MAX_DRAWS)] | None = None
    method: Literal["inversion", "rejection", "any"] | None = None
    n_counts_proposals: bool | None = None
    other_names: list[str] = []
    aliases: dict[str, list[str]] = {}
    # A task by formula.
    kind: Literal["draws", "chain", "estimator"] | None = None
    density: str | None = None
    cdf: str | None = None
    pmf: str | None = None
    law: str | None = None
    support: list[float | str] | None = None
    proposal: str | None = None
    bound: float | str | None = None
    integrand: str | None = None
    value: float | str | None = None
    variance_ratio: Annotated[float, Meta(gt=0)] | None = None

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @property
    def by_formula(self) -> bool:
        return bool(self.given(*LAW_KEYS, *ESTIMATOR_KEYS))


class Settings(Struct, frozen=True, kw_only=True):
    title: str = ""
    seed: Seed = DEFAULT_SEED
    false_fail_rate: Annotated[float, Meta(ge=1e-12, le=0.05)] = 1e-6
    late_penalty: Share = 0.0
    own_tasks: str | None = None
    limits: Limits = Limits()
    credit: dict[str, Share] = {}
    tasks: dict[str, TaskSettings] = {}
    bindings: dict[str, dict[str, Binding]] = {}

    def for_task(self, name: str) -> TaskSettings:
        return self.tasks.get(name, TaskSettings())


def settings_from(table: dict[str, Any]) -> Settings:
    _check_binding_depth(table.get("bindings"))
    settings: Settings = convert(table, Settings)
    if not 0 < settings.limits.seconds <= MAX_SECONDS:
        raise HarnessError(f"limits.seconds: expected a number above 0, up to {MAX_SECONDS}")
    if not 0 < settings.limits.memory_mb < 2**31:
        raise HarnessError("limits.memory_mb: expected a number of megabytes above 0")
    _check_credit(settings.credit, "credit")
    for name, task in settings.tasks.items():
        _check_credit(task.credit, "tasks", name, "credit")
        if task.function is not None and not is_function_name(task.function):
            key = dotted("tasks", name, "function")
            raise HarnessError(f"{key}: {task.function!r} is not a function's name")
        for field, cases in ("cases", task.cases), ("hidden_cases", task.hidden_cases):
            for case in cases or ():
                with errors_in(dotted("tasks", name, field)):
                    check_numbers(case)
    for student, bindings in settings.bindings.items():
        for name, binding in bindings.items():
            # Besides the task's parameters, these may set options of the student's own.
            given = (binding.parameters or {}).items()
            with errors_in(dotted("bindings", student, name, "parameters")):
                check_numbers({key: v for key, v in given if not isinstance(v, str | bool)})
    return settings


def _check_binding_depth(bindings: Any) -> None:
    """TOML splits the id in [bindings.j.doe.exponential], which would read as an unknown key."""
    for student, tasks in bindings.items() if isinstance(bindings, dict) else ():
        for task, keys in tasks.items() if isinstance(tasks, dict) else ():
            for key, value in keys.items() if isinstance(keys, dict) else ():
                if isinstance(value, dict) and key not in (
                    "arguments",
                    "parameters",
                    "conversions",
                ):
                    raise HarnessError(
                        f"{dotted('bindings', student, task)}: "
                        f"{unknown('key', key, Binding.__struct_fields__)} "
                        "(an id with a dot in it needs quotes)"
                    )


def _check_credit(credit: dict[str, float], *key: str) -> None:
    for code in credit.keys() - CODES.keys():
        raise HarnessError(f"{dotted(*key)}: {unknown('diagnosis code', code, CODES)}")


def is_function_name(name: str) -> bool:
    return name.replace(".", "_").isidentifier() and not keyword.iskeyword(name)  # R allows dots


def check_numbers(case: Case) -> None:
    for parameter, value in case.items():
        if parameter in _ENDS and value in (-math.inf, math.inf):
            continue
        with errors_in(parameter):
            _check_value(value)


def _check_value(value: Any) -> None:
    if isinstance(value, list):
        for item in value:
            _check_value(item)
    elif isinstance(value, bool) or not isinstance(value, int | float):
        raise HarnessError(f"expected a number or a list of numbers, not {value!r}")
    elif abs(value) > MAX_INTEGER if isinstance(value, int) else not math.isfinite(value):
        raise HarnessError(f"{value} is out of range")
