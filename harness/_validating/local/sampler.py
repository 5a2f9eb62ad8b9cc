"""A callable as a Sampler."""

import math
import re
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from harness._errors import HarnessError
from harness._programs.binding import Definition
from harness._programs.calling.caller import Caller, Supply
from harness._programs.calling.results import Reader, gathered
from harness._sampling import Code, Found, Reply, Request, SamplerFailure
from harness._targets.forms import Form
from harness._validating.local.seeding import seeded
from harness._validating.local.ways import Way, ways
from harness._validating.rows import Translator

_OURS = str(Path(__file__).parents[2])
# What a function says when it is handed another library's generator.
_WRONG_SOURCE = re.compile(r"BothNames|Generator|PRNG|key<")


class Unlimited:
    """The part of a Sampler that only a worker has a use for."""

    def seconds_left(self) -> float:
        return math.inf

    def take_output(self) -> str:
        return ""

    def close(self) -> None:
        pass


class LocalSampler(Unlimited):
    """Nothing is observed, and the arguments of a request are not used."""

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
        """`generators` are the harness's to reseed, unlike any that the caller may still use."""
        self._written = written or Definition(_name_of(function))
        self._generators = list(generators)
        self._function = self._with_generator(function)
        self._arguments = dict(arguments or {})
        self._surroundings = surroundings
        self._explain = explain or _failure
        self._has_drawn = False
        self.expect(Form())

    def _with_generator(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Give an unbound method, such as RandomState.wald, a generator to draw from."""
        name = getattr(function, "__name__", "")
        for cls in (np.random.Generator, np.random.RandomState):
            if vars(cls).get(name) is function:
                self._generators.append(cls(np.random.PCG64(0)))
                return getattr(self._generators[-1], name)  # type: ignore[no-any-return]
        return function

    def expect(self, form: Form, columns: int = 1) -> None:
        """Say what one draw is, before the first call."""
        shape = form.shape or (columns,) * (columns > 1)
        self.translator = Translator(form)
        self._ways = list(ways(self._function, self._written, self._arguments, shape))
        self._take(self._ways[0])

    def _take(self, way: Way) -> None:
        translate, function, counted = self.translator, way.function, not way.plan.one_at_a_time

        def call(*args: Any, **keywords: Any) -> Any:
            return translate(function(*args, **keywords), counted)

        self._plan = way.plan
        self._caller = Caller(call, way.plan, Reader(), by_position=way.by_position)

    @property
    def one_at_a_time(self) -> bool:
        return self._plan.one_at_a_time

    def start(self) -> Found:
        written = self._written
        code = Code(written.file, written.line, written.text) if written.text else None
        return Found(called_as=self._plan.called_as, code=code)

    def draw(self, request: Request) -> Reply:
        try:
            return self._draw(request) if self._has_drawn else self._first_draw(request)
        except SamplerFailure as failure:
            if failure.kind == "shape" and "complex" in failure.message:
                message = "The draws are complex numbers, and the target is a law of real ones."
                raise SamplerFailure("shape", message) from None
            raise
        except HarnessError:
            raise
        except (Exception, SystemExit) as error:
            raise self._explain(error) from error

    def _first_draw(self, request: Request) -> Reply:
        errors: list[tuple[bool, Way, Exception]] = []
        for way in self._ways:
            self._take(way)
            try:
                return self._draw(request)
            except (HarnessError, MemoryError):
                raise
            except Exception as error:
                ran = isinstance(error, SamplerFailure)
                ours = way.ours or (not ran and bool(_WRONG_SOURCE.search(str(error))))
                errors.append((ours, way, error))
        _, way, first = min(errors, key=lambda tried: tried[0])
        self._take(way)
        raise first

    def _draw(self, request: Request) -> Reply:
        began = time.perf_counter()
        with self._surroundings(), seeded(request.seed, self._generators) as (rng, seeds):
            supply = Supply(self._arguments, rng, lambda: seeds, request.columns)
            results = list(self._caller.draws(request.sizes, supply))
        self._has_drawn = True
        values, counts, extras = gathered(results, request.columns)
        return Reply(
            values=values,
            counts=counts,
            extras=extras,
            consumed=np.zeros_like(counts),
            proposed=np.zeros_like(counts),
            seconds=time.perf_counter() - began,
        )


def _failure(error: BaseException) -> SamplerFailure:
    """An exception of the user's own code, without the harness's frames."""
    frames = [
        f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(_OURS)
    ]
    summary = "".join(traceback.format_exception_only(error)).strip()
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames), summary]
    message = f"The sampler raised {summary.rstrip('.')}."
    if isinstance(error, MemoryError):
        return SamplerFailure("memory", message, "".join(lines))
    return SamplerFailure("error", message, "".join(lines))


def _name_of(function: Any) -> str:
    if isinstance(function, partial):
        return _name_of(function.func)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")
