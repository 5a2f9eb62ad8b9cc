"""`harness.Chain`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
from msgspec import structs

from harness._arrays import Floats
from harness._errors import HarnessError
from harness._evidence.diagnosis.of_chains import ChainCase
from harness._judging.kinds.chain import judge_chain
from harness._judging.kinds.chain.calls import ChainCaller, Uneven
from harness._judging.many_calls import is_given
from harness._judging.session import Session
from harness._results import TaskResult
from harness._sampling import Found, Request, SamplerFailure
from harness._targets.starts import can_draw, exact_draws
from harness._targets.target import Target
from harness._tasks.chains import START, START_NAMES
from harness._validating import stored_chains
from harness._validating.local import LocalSampler
from harness._validating.local.libraries import as_function
from harness._validating.run import Options
from harness._validating.wrapped import Direct, Known, Text, Wrapped, as_floats, known, plan_of

_STATES = 120_000
_UNSTARTED_RUNS = 4


class _Kernel(Direct):
    """A function of one step is looped here, so that the judge sees a whole chain."""

    order: ClassVar = {1: (START,), 2: (START, "rng"), 3: ("n", START), 4: ("n", START, "rng")}
    patterns: ClassVar = {**Direct.patterns, START: f"{START}|{START_NAMES.firm}|position|x"}
    usage = "f(n, start, rng), or for one step f(x, rng)"

    @property
    def _one_step(self) -> bool:
        return START in self.roles.values() and "n" not in self.roles.values()

    def start(self) -> Found:
        found = super().start()
        looped = f"{found.called_as}, for steps=n" if self._one_step else found.called_as
        return structs.replace(found, called_as=looped)

    def result(self, n: int, rng: np.random.Generator, **values: Any) -> Any:
        if not self._one_step:
            return super().result(n, rng, **values)
        state, states = values[START], np.empty((n, np.size(values[START])))
        for step in range(n):
            state = self.call(rng, start=state)
            if isinstance(state, tuple) and (len(state) != states.shape[1] or np.ndim(state[0])):
                state = state[0]  # the rest tells how the step went
            numbers = state if isinstance(state, float) else self._translate(state)
            if numbers is None or np.size(numbers) != states.shape[1]:
                got = "None" if numbers is None else f"{np.size(numbers):,} numbers"
                message = f"One step should return a state like its argument, but it gave {got}."
                raise SamplerFailure("shape", message)
            states[step] = numbers
        return states


class Chain(Wrapped):
    """Mark a function, or an array, as a Markov chain for `check` and `assert_samples`.

    The function is `f(n, start, rng)`, which returns n states, or `f(x, rng)` for one step.
    Many chains are started at exact draws of the target, so the verdict is exact however slowly
    they mix. An array holds one stored chain, or several, and its verdict is approximate.
    """

    what = "chain"
    supplied: ClassVar = {START: START_NAMES}

    @classmethod
    def opened(cls, function: Callable[..., Any], *more: Any, **named: Any) -> Direct:
        return _Kernel(function, *more, **named)

    def _of_sampler(self, session: Session, target: Any, options: Options) -> TaskResult:
        found = known(target, replace(session.plan, draws=options.n or _STATES))
        session.plan = found.plan
        try:
            if is_given(session, START):
                case = ChainCase(target=found.target, starts=_starts(target, found))
                return judge_chain("sampler", session, [case], options.with_plots)
            paths = _unstarted(session, found.target)
        finally:
            getattr(found.plan.trusted, "close", lambda: None)()
        return stored_chains.judged(paths, found, None, options.with_plots)

    def _of_values(self, values: Any, target: Any, options: Options, text: Text) -> TaskResult:
        found = known(target, plan_of(options))
        getattr(found.plan.trusted, "close", lambda: None)()
        paths = stored_chains.as_paths(as_floats(values, "the states"), found.target.columns)
        return stored_chains.judged(paths[:, : options.n], found, text, options.with_plots)


def _starts(given: Any, found: Known) -> Callable[[int, int], Floats]:
    target, second = found.target, found.plan.trusted
    if second:
        return lambda count, seed: second(count, seed).reshape(count, -1).astype(float)
    if can_draw(target):
        return partial(exact_draws, target)
    if isinstance(given, str) or (function := as_function(given)) is None:
        raise HarnessError(
            "chains must start at exact draws of this target, so give it as a distribution object "
            "or as a trusted sampler"
        )
    sampler = LocalSampler(function)
    sampler.expect(target.form, target.columns)

    def draw(count: int, seed: int) -> Floats:
        request = Request(arguments={}, sizes=(max(count, 2),), seed=seed, columns=target.columns)
        return sampler.draw(request).values[:count].astype(float)

    return draw


def _unstarted(session: Session, target: Target) -> Floats:
    case = ChainCase(target=target, starts=lambda count, seed: np.zeros((count, target.columns)))
    caller = ChainCaller(session, case, 0, session.seconds_left())
    try:
        caller.pilot()
        steps = session.plan.draws // _UNSTARTED_RUNS
        paths = caller.paths("runs", case.starts(_UNSTARTED_RUNS, 0), steps)
    except Uneven:
        raise SamplerFailure("shape", "The same call gave chains of different lengths.") from None
    return paths[:1] if np.array_equal(paths[0], paths[1]) else paths
