"""Getting n draws out of a Python function, whichever way it takes its arguments."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness._parts import IN_PARTS, PerCall
from harness._programs.binding import Plan
from harness._programs.calling.numeric import count_of, is_single, joined
from harness._programs.calling.parts import next_of
from harness._programs.calling.results import Reader, Result
from harness._sampling import SamplerFailure

_SEEDS = 2**31 - 2  # from 1 up to this suits every generator, a congruential one included
# How code that was written for lists may refuse an array.
REFUSALS = (AttributeError, TypeError, ValueError, AssertionError, UnboundLocalError)
_FLOATS = {float, np.float64}
# What numpy says when an array reaches code that was written for one number.
_WANTS_SCALARS = ("truth value of an array", "converted to Python scalars", "broadcast")


@dataclass(frozen=True)
class Supply:
    """What one request gives to each of its calls."""

    arguments: Mapping[str, Any]  # by the function's own names
    rng: np.random.Generator
    seeds: Callable[[], np.random.Generator]  # made late: few functions take a seed
    columns: int
    before_call: Callable[[], Any] | None = None  # it returns None


class Caller:
    def __init__(
        self,
        function: Callable[..., Any],
        plan: Plan,
        reader: Reader,
        *,
        by_position: int,
        wants_lists: bool = False,
        own_size: bool = False,
    ) -> None:
        """The first `by_position` slots of the plan are passed by position, the rest by name.

        With `own_size` each size is one call, whatever that gives.
        """
        self._function = function
        self._plan = plan
        self._reader = reader
        self._by_position = by_position
        self._by_name = [slot.theirs for slot in plan.slots[by_position:]]
        self._uniform_places = [i for i, slot in enumerate(plan.slots) if slot.role == "uniforms"]
        self._takes_count = bool(plan.having("count"))
        self._own_size = own_size
        self._has_returned = False
        self._wants_lists = wants_lists
        self._wants_scalars = False
        self._endless = False
        self._turn = 0  # which of a request's sizes is being drawn

    def draws(self, sizes: Sequence[int], supply: Supply) -> Iterator[Result]:
        for turn, n in enumerate(sizes):
            self._turn = turn
            values, tally = self._call(n, supply)
            # The function may fill the same array again.
            yield (values.copy() if len(sizes) > 1 else values), tally

    def _call(self, n: int, supply: Supply) -> Result:
        try:
            result = self._dispatch(n, supply)
        except REFUSALS as error:
            has_arrays = (self._own_size and self._uniform_places) or any(
                isinstance(each, np.ndarray | PerCall) for each in supply.arguments.values()
            )
            if self._has_returned or self._wants_lists or not has_arrays:
                raise
            self._wants_lists = True  # as for probs.index(p) or `if not probs`
            try:
                result = self._dispatch(n, supply)
            except Exception:
                self._wants_lists = False
                raise error from None
        self._has_returned = True
        return result

    def _dispatch(self, n: int, supply: Supply) -> Result:
        uniforms = [supply.rng.random(slot.constant or n) for slot in self._plan.having("uniforms")]
        if not (self._takes_count or self._own_size or supply.columns == IN_PARTS):
            return self._transform(uniforms, supply) if uniforms else self._loop(n, supply)
        given = [u.tolist() if self._wants_lists else u for u in uniforms]
        return self._read(self._prepared(n, supply, 1)(*given), n, supply.columns)

    def _prepared(self, n: int, supply: Supply, times: int) -> Callable[..., Any]:
        """The function with all but its uniforms filled in, good for so many calls."""
        function, split, names = self._function, self._by_position, self._by_name
        values: list[Any] = []
        renewed: list[tuple[int, Callable[[], Any]]] = []
        for index, slot in enumerate(self._plan.slots):
            value = supply.arguments.get(slot.theirs)
            if slot.role == "count":
                value = n
            elif slot.role == "rng":
                value = supply.rng
            elif slot.role == "seed":
                seeds = supply.seeds().choice(_SEEDS, times, replace=False) + 1
                renewed.append((index, iter(seeds.tolist()).__next__))
            elif isinstance(value, PerCall):
                renewed.append((index, partial(next_of, value, self._wants_lists, self._turn)))
            elif isinstance(value, np.ndarray):
                renewed.append((index, value.tolist if self._wants_lists else value.copy))
            elif isinstance(value, (list, dict)):
                renewed.append((index, _copier(value)))
            values.append(value)
        places, before_call = self._uniform_places, supply.before_call

        if before_call and not (renewed or places or names):  # as for most loops of single draws
            return lambda: before_call() or function(*values)

        def call(*uniforms: Any) -> Any:
            if before_call:
                before_call()
            for index, renew in renewed:
                values[index] = renew()
            if len(uniforms) == 1:
                values[places[0]] = uniforms[0]
            elif uniforms:
                for index, u in zip(places, uniforms, strict=True):
                    values[index] = u
            if names:
                return function(*values[:split], **dict(zip(names, values[split:], strict=True)))
            return function(*values)

        return call

    def _read(self, result: Any, n: int, columns: int) -> Result:
        if isinstance(result, Iterator):
            # Read past n, to see a wrong count or 2n flat values, unless it has proved endless.
            limit = n if self._endless else 2 * n + 3
            result = list(islice(result, limit))
            if len(result) == limit:
                self._endless, result = True, result[:n]
        return self._reader.read(result, n, columns)

    def _loop(self, n: int, supply: Supply) -> Result:
        call, columns = self._prepared(n, supply, n), supply.columns
        if n == 0:
            return self._reader.read_each([], columns)
        first = call()
        if isinstance(first, float) and columns == 1:
            each = [first, *[call() for _ in range(n - 1)]]
            if n == 1 or set(map(type, each)) <= _FLOATS:
                return np.fromiter(each, float, n), math.nan
            return self._reader.read_each(each, columns)
        if isinstance(first, Iterator):
            return self._reader.read_each(list(islice(first, n)), columns)
        if self._is_batch(first, columns):
            return self._gather(first, call, n, columns)
        if isinstance(first, np.ndarray | list):  # it may be one buffer, filled again and again
            copy = _shallow_copy
            return self._reader.read_each(
                [copy(first), *(copy(call()) for _ in range(n - 1))], columns
            )
        return self._reader.read_each([first, *[call() for _ in range(n - 1)]], columns)

    def _is_batch(self, result: Any, columns: int) -> bool:
        """Whether a function that takes no count has one of its own built in."""
        if is_single(result) or isinstance(result, Mapping):
            return False
        if isinstance(result, tuple) and any(count_of(part) > columns for part in result):
            return True
        return count_of(result) > columns and not self._reader.has_tallies([result], columns)

    def _gather(self, first: Any, call: Callable[[], Any], n: int, columns: int) -> Result:
        batches = [self._reader.read(first, n, columns)]
        rows = len(batches[0][0])
        while rows < n and len(batches) < n:
            batches.append(self._reader.read(call(), n, columns))
            rows += len(batches[-1][0])
        # The surplus is dropped, so a count of proposals no longer belongs to the draws.
        return joined([values for values, _ in batches])[:n], math.nan

    def _transform(self, uniforms: list[NDArray[np.float64]], supply: Supply) -> Result:
        """Hand over whole arrays of uniforms, or single ones to code that takes nothing else."""
        n, columns = len(uniforms[0]), supply.columns
        call = self._prepared(n, supply, n + 1)
        outcome: Result | Exception | None = None
        if not self._wants_scalars:
            try:
                outcome = self._read(call(*(u.copy() for u in uniforms)), n, columns)
            except (TypeError, ValueError, IndexError, SamplerFailure) as error:
                outcome = error
            else:
                if len(outcome[0]) > 1 or n == 1:
                    return outcome
        try:
            each = list(map(call, *(u.tolist() for u in uniforms)))
            result = self._reader.read_each(each, columns)
        except (TypeError, AttributeError, IndexError):
            if isinstance(outcome, tuple):
                return outcome
            if outcome is None or any(sign in str(outcome) for sign in _WANTS_SCALARS):
                raise
            raise outcome from None
        self._wants_scalars = self._wants_scalars or isinstance(outcome, Exception) or n > 2
        return result


def _copier(value: Any) -> Callable[[], Any]:
    flat = isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)
    return value.copy if flat else lambda: deepcopy(value)


def _shallow_copy(result: Any) -> Any:
    return result.copy() if isinstance(result, np.ndarray | list) else result
