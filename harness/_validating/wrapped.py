"""What `Chain`, `Weighted` and `Estimator` share: how their functions are called and judged."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, ClassVar

import numpy as np

from harness._arrays import Array, Floats
from harness._contract import Aliases
from harness._errors import HarnessError
from harness._judging.judge import failure_to_run
from harness._judging.plan import Plan
from harness._judging.session import Session
from harness._programs.binding import Definition
from harness._programs.binding import aliases as usual
from harness._programs.binding.aliases import is_named
from harness._programs.calling.parts import next_of, packed
from harness._results import TaskResult
from harness._sampling import Found, Reply, Request, Sampler, SamplerFailure
from harness._targets.adapt import as_target
from harness._targets.forms import Form
from harness._targets.grid import Precision
from harness._targets.target import Target
from harness._validating import trusted
from harness._validating.account import LEAST_TOLERANCE
from harness._validating.local.planning import KEYS
from harness._validating.local.sampler import Unlimited, _failure, _name_of
from harness._validating.local.seeding import seeded
from harness._validating.rows import Translator
from harness._validating.run import Options

# Unless n is given, a slow function gets fewer calls, to take about a quarter of this.
_SECONDS = 180.0
_TRUSTED_DRAWS, _TRUSTED_VALUES = 100_000, 4_000_000
_TRUSTED_SHARE = 0.1  # of the false-fail rate, for the error in a trusted sampler's own CDF
_COUNTS = f"{usual.COUNT}|(n|num)?(steps|particles)"

Text = tuple[int | None, int | None] | None  # the decimals and digits of numbers read from text


class Wrapped(ABC):
    """A function, or its stored output, marked as something other than independent draws."""

    what: ClassVar[str]
    supplied: ClassVar[Mapping[str, Aliases]] = {}  # the arguments that the check chooses, but n

    def __init__(self, given: Any) -> None:
        self.given = given
        self.cause: BaseException | None = None

    @classmethod
    def opened(cls, function: Callable[..., Any], *more: Any, **named: Any) -> "Direct":
        return Direct(function, *more, **named)

    @abstractmethod
    def _of_sampler(self, session: Session, target: Any, options: Options) -> TaskResult: ...

    @abstractmethod
    def _of_values(self, values: Any, target: Any, options: Options, text: Text) -> TaskResult: ...

    def _judged(self, target: Any, options: Options, text: Text = None) -> TaskResult:
        given = self.given
        if not callable(given) and not hasattr(given, "seconds_left"):
            if isinstance(given, str | bytes) or hasattr(given, "__fspath__"):
                raise HarnessError("give a function or an array; `harness check` reads files")
            return self._of_values(given, target, options, text)
        sampler: Sampler = self.opened(given) if callable(given) else given
        session = Session(sampler, plan_of(options))
        try:
            found = sampler.start()
            session.own_size = found.own_size
            result = self._of_sampler(session, target, options)
        except SamplerFailure as failure:
            self.cause = failure.__cause__
            return failure_to_run("sampler", failure, session)
        finally:
            sampler.close()
        result.called_as = found.called_as
        return result


def plan_of(options: Options) -> Plan:
    return Plan(
        seed=options.seed,
        draws=0,
        budget=options.false_fail_rate,
        precision=Precision(tolerance=max(options.tolerance, LEAST_TOLERANCE)),
        seconds=np.inf if options.n else _SECONDS,
    )


@dataclass(frozen=True)
class Known:
    target: Target
    plan: Plan


def known(given: Any, plan: Plan) -> Known:
    """A trusted sampler stands for the law of its own draws, to within their error."""
    if not trusted.is_sampler(given):
        target = as_target(given)
        if target.form.keys or target.form.complex:
            raise HarnessError("a chain or a weighted sample needs a target of real numbers")
        return Known(target, plan)
    second = trusted.Trusted(given, plan.seed, _TRUSTED_DRAWS)
    draws = min(_TRUSTED_DRAWS, _TRUSTED_VALUES // second.target.columns)
    level = _TRUSTED_SHARE * plan.budget / len(second.target.views)
    error = float(np.sqrt(np.log(2 / level) / (2 * draws)))
    precision = replace(plan.precision, tolerance=plan.precision.tolerance + error)
    budget = (1 - _TRUSTED_SHARE) * plan.budget
    return Known(second.target, replace(plan, trusted=second, precision=precision, budget=budget))


def if_a_chain(result: TaskResult, how: str) -> list[str]:
    if not any(each.code == "dependent_draws" for each in result.diagnosis):
        return []
    return [f"If these are the states of a Markov chain, dependence is no fault: use {how}."]


def as_floats(given: Any, what: str) -> Floats:
    try:
        values = np.asarray(Translator(Form())(given))
        if values.dtype.kind not in "biufO":
            raise TypeError(f"they are {values.dtype.name}")
        return values.astype(float)
    except (TypeError, ValueError) as error:
        raise HarnessError(f"{what} are not an array of real numbers: {error}") from None


class Direct(Unlimited):
    """A callable whose whole results are wanted. Names tell its arguments apart, or else order."""

    order: ClassVar[Mapping[int, Sequence[str]]] = {1: ("n",), 2: ("n", "rng")}
    patterns: ClassVar[Mapping[str, str]] = {"n": _COUNTS}
    usage: ClassVar[str] = "f(n, rng)"

    def __init__(
        self,
        function: Callable[..., Any],
        arguments: Mapping[str, Any] | None = None,
        *,
        written: Definition | None = None,
        generators: Sequence[Any] = (),
        surroundings: Callable[[], AbstractContextManager[Any]] = nullcontext,
        explain: Callable[[BaseException], SamplerFailure] | None = None,
    ) -> None:
        self._function, self._arguments = function, dict(arguments or {})
        self._name = written.name if written else _name_of(function)
        self._generators, self._surroundings = generators, surroundings
        self._explain = explain or _failure
        self._translate = Translator(Form())
        try:
            self._parameters = inspect.signature(function).parameters
        except (TypeError, ValueError):
            raise HarnessError(f"{self._name} has no signature; wrap it as {self.usage}") from None
        self.roles = self._roles()
        leading = [p.name for p in self._parameters.values() if p.kind is p.POSITIONAL_ONLY]
        self._by_position = [name for name in leading if name in self.roles]

    def _roles(self) -> dict[str, str]:
        named = [p for p in self._parameters.values() if "VAR" not in p.kind.name]
        for name in self._arguments.keys() - {p.name for p in named}:
            if len(named) == len(self._parameters):
                raise HarnessError(f"{self._name} has no parameter {name}")
        free = [p for p in named if p.name not in self._arguments]
        patterns = {"key": "|".join(KEYS).replace("_", ""), "rng": usual.RNG, "seed": usual.SEED}
        roles: dict[str, str] = {}
        for p in sorted(free, key=lambda p: p.default is not p.empty):
            role = next(
                (r for r, v in (patterns | {**self.patterns}).items() if is_named(p.name, v)), ""
            )
            random = role in patterns and not patterns.keys().isdisjoint(roles.values())
            if role and role not in roles.values() and not random:
                roles[p.name] = role
        left = [p.name for p in free if p.default is p.empty and p.name not in roles]
        placed = {"rng" if role in patterns else role for role in roles.values()}
        for order in self.order.values() if left else ():
            lacking = [role for role in order if role not in placed]
            if placed - {"rng"} <= {*order} and len(lacking) == len(left):
                return roles | dict(zip(left, lacking, strict=True))
        if left:
            raise HarnessError(
                f"{self._name} is called as {self.usage}, and needs a value for {left[-1]}; "
                f"give it as --arg {left[-1]}=..., or in Python with functools.partial"
            )
        return roles

    def start(self) -> Found:
        given = ", ".join(f"{name}={role}" for name, role in self.roles.items())
        return Found(called_as=f"{self._name}({given})")

    def call(self, rng: np.random.Generator, **values: Any) -> Any:
        given = dict(self._arguments)
        for name, role in self.roles.items():
            if role == "key":  # JAX takes two words for a key, and makes one of its own slowly
                given[name] = rng.integers(2**32, size=2, dtype=np.uint32)
            else:
                given[name] = int(rng.integers(2**31)) if role == "seed" else values.get(role, rng)
        return self._function(*[given.pop(name) for name in self._by_position], **given)

    def result(self, n: int, rng: np.random.Generator, **values: Any) -> Any:
        result = self.call(rng, n=n, **values)
        if isinstance(result, Iterator):
            result = [each for each, _ in zip(result, range(n), strict=False)]
        return self._translate(result)

    def draw(self, request: Request) -> Reply:
        varied = {name: request.arguments[name] for name in {*request.arguments} & {*self.patterns}}
        results: list[Array] = []
        try:
            with self._surroundings(), seeded(request.seed, self._generators) as (rng, _):
                for turn, n in zip(count(), request.sizes):
                    values = {name: next_of(each, False, turn) for name, each in varied.items()}
                    results.append(packed(self.result(n, rng, **values)))
        except (SamplerFailure, HarnessError):
            raise
        except (Exception, SystemExit) as error:
            raise self._explain(error) from error
        counts = np.array([*map(len, results)])
        return Reply(
            values=np.concatenate(results),
            counts=counts,
            extras=np.full(len(counts), np.nan),
            consumed=0 * counts,
            proposed=0 * counts,
        )
