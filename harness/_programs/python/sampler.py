"""One task of a Python submission, run in this process. Only a worker may do that."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from harness._contract import Binding, Contract
from harness._programs.binding import Plan, choose
from harness._programs.calling.caller import Caller
from harness._programs.calling.results import Result
from harness._programs.calling.signatures import plan_for
from harness._programs.python import answers, tracebacks
from harness._programs.python.definitions import Entry, entries, joins_lists
from harness._programs.python.importing import Importer
from harness._programs.python.layout import Layout, outline_of
from harness._programs.python.loading import Setback
from harness._programs.python.outline import Outline
from harness._programs.python.running import private_modules, watched
from harness._programs.python.supplying import supply_for
from harness._programs.watching.observed import Observer
from harness._programs.watching.state import WATCH
from harness._sampling import Code, Found, Program, Reply, Request, SamplerFailure, SourceFile

_WARM_UP = "import numpy as np\ndef exponential(n, lam):\n return np.random.rand(n) / lam"
_LOADING_SEED = 0
_LONGEST_SCRIPT_SHOWN = 200  # lines


def prepare() -> None:
    """Do once, before forking, the work that every worker would repeat. It leaves no patch."""
    program = Program((SourceFile("warm_up.py", "python", _WARM_UP),))
    contract = Contract(task="exponential", function="my_exp", parameters=("rate",))
    sampler = PythonSampler(program, contract, Path())
    sampler.draw(Request(arguments={"rate": 1.0}, sizes=(1, 2), seed=0, record_uniforms=True))


class PythonSampler:
    def __init__(
        self,
        program: Program,
        contract: Contract,
        folder: Path,
        *,
        importer: Callable[[Layout, Mapping[str, ModuleType]], Importer] = Importer,
    ) -> None:
        """Files are run from memory, so `folder` serves only as the working directory."""
        self._layout = Layout(program)
        self._contract = contract
        self._new_importer = importer
        self._binding = contract.binding or Binding()
        self._observer = Observer(contract)
        self._found: Found | None = None
        self._setbacks: list[Setback] = []
        self._script: Outline | None = None
        self._entry: Entry
        self._plan: Plan
        self._caller: Caller

    def start(self) -> Found:
        if self._found is None:
            variable = self._binding.variable
            self._found = self._find_script(variable) if variable else self._find_function()
        return self._found

    def draw(self, request: Request) -> Reply:
        self.start()
        with self._running():
            results = self._script_runs(request) if self._script else self._calls(request)
            return self._observer.reply(results, request)

    @contextmanager
    def _running(self) -> Iterator[None]:
        """Watch what submitted code does, and word whatever it raises."""
        try:
            with watched(self._contract.forbid):
                yield
        except SamplerFailure:
            raise
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and self._new_importer is not Importer:
                raise  # outside a worker it is the user's own Ctrl-C
            raise tracebacks.failure(error, self._layout.sources, self._setbacks) from None

    def _importer(self) -> Importer:
        importer = self._new_importer(self._layout, private_modules())
        self._setbacks = importer.setbacks
        return importer

    def _find_function(self) -> Found:
        candidates = entries(self._layout)
        definition = choose([each.definition for each in candidates], self._contract)
        self._entry = next(each for each in candidates if each.definition is definition)
        with self._running():
            self._plan, self._caller, notes = self._load()
        self._observer.note_loading()
        skipped = [
            f"The statement at line {each.line} of {each.file} raised "
            f"{type(each.error).__name__}, and the sampler was run without it."
            for each in self._setbacks
        ]
        return Found(
            called_as=self._plan.called_as,
            code=Code(definition.file, definition.line, definition.text),
            attention=self._plan.attention,
            doubts=(*self._plan.doubts, *notes, *dict.fromkeys(skipped)),
        )

    def _load(self, perturb: tuple[str, ...] = ()) -> tuple[Plan, Caller, list[str]]:
        WATCH.begin(_LOADING_SEED, {}, perturb=perturb)
        module = self._importer().main(outline_of(self._entry.source), self._entry.leaf)
        function = answers.function_of(self._entry, module)
        plan, by_position = plan_for(function, self._entry.definition, self._contract)
        lists = joins_lists(self._entry.leaf.node, [slot.theirs for slot in plan.slots])
        caller = Caller(
            function, plan, self._observer.reader, by_position=by_position, wants_lists=lists
        )
        return plan, caller, module.slicer.notes

    def _calls(self, request: Request) -> Iterator[Result]:
        caller = self._caller
        if not self._observer.library_at_top.keys().isdisjoint(request.perturb):
            _, caller, _ = self._load(request.perturb)
        self._observer.begin(request, ignore_seeds=request.ignore_seeds)
        return caller.draws(request.sizes, supply_for(self._plan, request))

    def _find_script(self, variable: str) -> Found:
        *others, self._script = answers.script_with(variable, self._layout, self._binding.file)
        source = self._script.source
        if files := {each.source.path for each in others} - {source.path}:
            reason = f"`{variable}` is filled in {source.path} and in {', '.join(sorted(files))}."
            raise SamplerFailure("ambiguous", reason)
        steps = self._importer().main(self._script, None).slicer.parts([variable])
        lines = [line for step in steps for line in self._script.text_of(step.statement)[1:]]
        text = "\n".join("\n".join(dict.fromkeys(lines)).split("\n")[:_LONGEST_SCRIPT_SHOWN])
        return Found(
            called_as=f"the variable {variable} of {source.path}, run afresh for each sample",
            code=Code(source.path, steps[0].leaves[0].line if steps else 1, text),
            own_size=True,
        )

    def _script_runs(self, request: Request) -> Iterator[Result]:
        variable = self._binding.variable
        assert self._script and variable
        self._observer.begin(request, ignore_seeds=True)
        for n in request.sizes:
            WATCH.calls += 1
            value = answers.value_of(variable, self._importer().main(self._script, None))
            # Draws that a failed statement left half made must not be judged as they stand.
            for setback in self._setbacks:
                if setback.half_done or variable in setback.names:
                    raise setback.error
            draws = list(value) if isinstance(value, Iterator) else value
            yield self._observer.reader.read(draws, n, request.columns)
