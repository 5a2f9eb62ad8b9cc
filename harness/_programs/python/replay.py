"""Drawing from the sites of a Python survey, on fresh seeds. Only a worker may do that."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from harness._contract import Contract
from harness._parts import PerCall
from harness._programs.binding import Definition, Plan
from harness._programs.binding.model import Slot
from harness._programs.calling.caller import REFUSALS, Caller
from harness._programs.calling.parts import next_of
from harness._programs.calling.results import Reader, Result
from harness._programs.python import tracebacks
from harness._programs.python.definitions import joins_lists
from harness._programs.python.layout import Layout
from harness._programs.python.running import TakingTooLong, cpu_limit, watched
from harness._programs.python.supplying import supply_for
from harness._programs.python.tracing.invoking import Invoker
from harness._programs.python.tracing.outputs import Collected, numbers_in, take
from harness._programs.python.tracing.recipe import Recipe, merged
from harness._programs.python.tracing.rerun import Rerun
from harness._programs.python.tracing.script import script_of
from harness._programs.sites import RETURNED, SAMPLE_VALUES, VALUE, Probe, Probed, Reading
from harness._programs.watching.observed import Observer
from harness._programs.watching.state import WATCH
from harness._sampling import Program, Reply, Request, SamplerFailure

_LOADING_SEED = 0
_LARGE = 1_000_000  # random numbers in one run
_MOST_LOADED = 16  # readings whose namespaces are kept


class _Flattening(Reader):
    """Where one column is asked for, every number of a matrix is a draw."""

    def read(self, result: Any, n: int, columns: int) -> Result:
        try:
            return super().read(result, n, columns)
        except SamplerFailure:
            array = numbers_in(result) if columns == 1 else None
            if array is None:
                raise
            return array.ravel(), np.nan


@dataclass
class _Loaded:
    """A reading, ready to be drawn from."""

    rerun: Rerun
    recipes: list[Recipe]
    observer: Observer
    is_large: bool  # its arrays would take memory that another reading needs
    invoker: Invoker | None = None
    caller: Caller | None = None


class PythonReplayer:
    def __init__(self, program: Program, contract: Contract, folder: Path) -> None:
        """Files are run from memory, so `folder` serves only as the working directory."""
        self._layout = Layout(program)
        self._contract = contract
        self._loaded: dict[str, _Loaded] = {}

    def close(self) -> None:
        self._loaded.clear()

    def draw(self, reading: Reading, request: Request) -> Reply:
        identity = repr(
            (
                reading.site.key,
                [each.key for each in reading.beside],
                reading.slots,
                reading.outputs,
                reading.own_size,
            )
        )
        with self._running():
            loaded = self._loaded.pop(identity, None)
            if any(each.is_large for each in self._loaded.values()):
                self._loaded.clear()
                gc.collect()
            loaded = loaded or self._load(reading)
            self._loaded[identity] = loaded
            loaded.rerun.set_command_line()
            if len(self._loaded) > _MOST_LOADED:
                del self._loaded[next(iter(self._loaded))]
            ignore = request.ignore_seeds or reading.ignore_seeds
            loaded.observer.begin(request, ignore_seeds=ignore)
            return loaded.observer.reply(self._results(loaded, reading, request), request)

    def probe(self, probe: Probe) -> Probed:
        collected = Collected(max(SAMPLE_VALUES, 4 * probe.rows))
        deadline = time.process_time() + probe.seconds
        runs, error = 0, ""
        try:
            with self._running(), cpu_limit(probe.seconds):
                run = self._prober(probe, collected)
                while not runs or (
                    0 < max(collected.rows.values(), default=0) < probe.rows
                    and time.process_time() < deadline
                ):
                    WATCH.calls += 1
                    run()
                    runs += 1
        except SamplerFailure as failure:
            if not (runs and failure.kind == "timeout"):
                return Probed(runs=runs, consumed=WATCH.consumed, error=failure.message)
        if not collected.rows:
            error = "It gives no numbers."
        return Probed(
            outputs=collected.outputs(),
            runs=runs,
            consumed=WATCH.consumed,
            library=dict(WATCH.library),
            error=error,
        )

    @contextmanager
    def _running(self) -> Iterator[None]:
        try:
            with watched(self._contract.forbid):
                yield
        except SamplerFailure:
            raise
        except TakingTooLong:
            raise SamplerFailure("timeout", "It took too long.") from None
        except BaseException as error:
            raise tracebacks.failure(error, self._layout.sources) from None

    def _load(self, reading: Reading) -> _Loaded:
        source = next(each for each in self._layout.sources if each.path == reading.site.file)
        sites = (reading.site, *reading.beside)
        recipes = [msgspec.msgpack.decode(site.recipe, type=Recipe) for site in sites]
        recipe = merged(recipes)
        rerun = Rerun(script_of(source, recipe.shortened), self._layout, recipe)
        observer = Observer(self._contract)
        observer.reader = _Flattening(self._contract.rejection, self._contract.flat_pairs)
        loaded = _Loaded(rerun, recipes, observer, reading.site.consumed > _LARGE)
        if call := rerun.recipe.call:
            WATCH.begin(_LOADING_SEED, {})
            names = [slot.theirs for slot in reading.slots]
            loaded.invoker = Invoker(rerun, names)
            loaded.invoker.load()
            observer.note_loading()
            observer.library_at_top = {}  # random values that it does read are drawn again
            loaded.caller = Caller(
                loaded.invoker.giving(reading.outputs),
                _plan(reading),
                observer.reader,
                by_position=len(names),
                wants_lists=joins_lists(rerun.script.functions[call.place].node, names),
                own_size=reading.own_size,
            )
        return loaded

    def _results(self, loaded: _Loaded, reading: Reading, request: Request) -> Iterator[Result]:
        if loaded.caller:
            yield from loaded.caller.draws(request.sizes, supply_for(_plan(reading), request))
            return
        keys = [VALUE if key == RETURNED else key for key in reading.outputs]
        for n in request.sizes:
            WATCH.calls += 1
            value, *others = loaded.rerun.values(loaded.recipes)
            parts = (*(take(value, key) for key in keys), *others)
            draws = parts[0] if len(parts) == 1 else tuple(map(_as_a_column, parts))
            values, tally = loaded.observer.reader.read(draws, n, request.columns)
            yield values.copy(), tally

    def _prober(self, probe: Probe, collected: Collected) -> Callable[[], None]:
        reading = probe.reading
        loaded = self._load(msgspec.structs.replace(reading, outputs=(RETURNED,)))
        request = Request(arguments=probe.arguments, sizes=(probe.rows,), seed=probe.seed)
        loaded.observer.begin(request, ignore_seeds=True)
        if invoker := loaded.invoker:
            return _calling(invoker, probe, request, collected)

        def run() -> None:
            value, *others = loaded.rerun.values(loaded.recipes)
            collected.add(VALUE, f"`{reading.site.name}`", "whole", value)
            for site, other in zip(reading.beside, others, strict=True):
                collected.add(site.key, f"`{site.name}`", "whole", other)

        return run


def _calling(
    invoker: Invoker, probe: Probe, request: Request, collected: Collected
) -> Callable[[], None]:
    """One call of a probe. Lists and single uniforms are tried where arrays will not do."""
    plan = _plan(probe.reading)
    supply = supply_for(plan, request)
    ways = [(False, False), (True, False), (False, True), (True, True)]
    ways = ways if plan.having("uniforms") else ways[:2]

    def value(slot: Slot, as_lists: bool, singly: bool) -> Any:
        match slot.role:
            case "count":
                return probe.rows
            case "rng":
                return supply.rng
            case "seed":
                return int(supply.seeds().integers(1, 2**31 - 1))
            case "uniforms":
                u = supply.rng.random(1 if singly else probe.rows)
                return float(u[0]) if singly else u.tolist() if as_lists else u
        given = supply.arguments[slot.theirs]
        if isinstance(given, PerCall):
            return next_of(given, as_lists, 0)
        if isinstance(given, np.ndarray):
            return given.tolist() if as_lists else given.copy()
        return given

    def run() -> None:
        first: Exception | None = None
        while True:
            try:
                values = tuple(value(slot, *ways[0]) for slot in plan.slots)
                return invoker.note(values, collected, probe.rows)
            except (*REFUSALS, IndexError) as error:
                first = first or error
                if collected.rows or len(ways) == 1:
                    raise first from None
                del ways[0]

    return run


def _as_a_column(part: Any) -> Any:
    """Its draws may each be an array of one."""
    array = numbers_in(part)
    return array if array is not None and array.ndim == 1 else part


def _plan(reading: Reading) -> Plan:
    return Plan(Definition(reading.site.name), reading.slots)
