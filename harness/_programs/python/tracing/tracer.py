"""What a rewritten file talks to as it runs. This one takes no notes, and shows nothing."""

import inspect
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import wraps
from itertools import islice
from types import FrameType
from typing import Any

from harness._programs.python.importing import Importer
from harness._programs.python.layout import Layout
from harness._programs.python.running import private_modules
from harness._programs.python.tidying import without_missing
from harness._programs.python.tracing.instrument import TRACER, compiled
from harness._programs.python.tracing.outputs import NUMBERS
from harness._programs.python.tracing.recipe import Turn
from harness._programs.python.tracing.script import Place, Script
from harness._programs.sites import MOST_CALLS

Shown = tuple[str, str, str, int, bool]  # a key, the text, a verb, the line, and if at top level
Function = Callable[..., Any]

EVERY = "all"  # in place of a pass: single numbers are gathered from every time that they are shown
_MOST_INSTANCES = 1000


class Tracer:
    def __init__(self, script: Script, layout: Layout) -> None:
        self.script = script
        self.importer = Importer(layout, private_modules())
        module = self.importer.main(script.outline, None)
        for leaf in script.outline.leaves:
            module.attributes |= leaf.facts.attributes
            module.unbound |= leaf.facts.mentions
        self.namespace = vars(module.module)
        self.namespace.update({TRACER: self, "__name__": "__main__"})
        self.leaf = 0
        self.prepares = False  # whether functions run the statements that only feed a display
        self._made: dict[int, tuple[Any, dict[str, Any]]] = {}

    def run(self, turn: Turn, *, ticks: bool = False) -> None:
        self.leaf = 0
        self.set_command_line()
        try:
            exec(compiled(self.script, turn, ticks), self.namespace)
        except (Exception, SystemExit):
            simpler = without_missing(self.script.steps[turn.step][0].node, self.namespace)
            if simpler is None:
                raise
            exec(compiled(self.script, turn, ticks, simpler), self.namespace)

    def set_command_line(self) -> None:
        """It lasts until `watched` puts back the real one."""
        sys.argv = ["answer.py", *self.script.source.arguments]

    def counted(self, leaf: int, items: Iterable[Any]) -> Iterable[Any]:
        """What a `for` loop at the top level runs over."""
        return items

    def only(self, start: int, stop: int, items: Iterable[Any]) -> Iterable[Any]:
        return islice(items, start, stop)

    def tick(self, leaf: int) -> None:
        self.leaf = leaf

    def define(self, place: Place) -> Callable[[Function], Function]:
        if not self.script.functions[place].name.endswith(".__init__"):
            return lambda function: function

        def decorate(function: Function) -> Function:
            signature = inspect.signature(function)

            @wraps(function)
            def initialise(*args: Any, **kwargs: Any) -> Any:
                if len(self._made) < _MOST_INSTANCES and id(args[0]) not in self._made:
                    _, *given = signature.bind(*args, **kwargs).arguments.items()
                    self._made[id(args[0])] = args[0], dict(given)
                return function(*args, **kwargs)

            return initialise

        return decorate

    def made_with(self, instance: Any) -> dict[str, Any] | None:
        """The arguments that an instance of one of the file's classes was given."""
        if is_dataclass(instance) and id(instance) not in self._made:
            return {
                each.name: getattr(instance, each.name) for each in fields(instance) if each.init
            }
        return self._made.get(id(instance), (None, None))[1]

    def shows(self, line: int) -> bool:
        return False

    def show(self, shown: Shown, value: Any) -> Any:
        return value

    def stumble(self) -> None:
        """A leaf has raised, and the rest of its block goes on."""

    def forgive(self) -> None:
        """Display code has raised, and the run goes on."""


class Sightings:
    """Numbers the times that each expression is shown, as in the passes of a loop."""

    def __init__(self) -> None:
        self.most = MOST_CALLS
        self._counts: Counter[str] = Counter()

    def key(self, shown: Shown, value: Any) -> str | None:
        if isinstance(value, NUMBERS):
            return f"shown:{shown[0]}#{EVERY}"
        self._counts[shown[0]] += 1
        count = self._counts[shown[0]]
        return f"shown:{shown[0]}#{count}" if count <= self.most else None


def line_of(key: str) -> int:
    """The line of the statement that shows the output with this key."""
    return int(key.removeprefix("shown:").partition(".")[0])


def label_of(shown: Shown, key: str) -> str:
    _, text, verb, line, _ = shown
    count = key.rpartition("#")[2]
    return f"`{text}`, as {verb} on line {line}" + (
        "" if count in ("1", EVERY) else f" (pass {count})"
    )


class Locals:
    """Gets hold of the frame of the next call of a function, which then outlives the call."""

    def __init__(self, function: Function) -> None:
        self._code = getattr(getattr(function, "__func__", function), "__code__", None)
        self._frame: FrameType | None = None

    def __enter__(self) -> "Locals":
        self._outer = sys.getprofile()
        sys.setprofile(self._catch)
        return self

    def __exit__(self, *_: object) -> None:
        sys.setprofile(self._outer)

    def _catch(self, frame: FrameType, event: str, _: Any) -> None:
        if event == "call" and frame.f_code is self._code:
            self._frame = frame
            sys.setprofile(self._outer)

    def values(self) -> Mapping[str, Any]:
        return dict(self._frame.f_locals) if self._frame else {}
