"""A site's function, called with some arguments of ours and the rest as its author gave them."""

import inspect
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from harness._programs.python.answers import method_of
from harness._programs.python.tracing.arguments import array_of
from harness._programs.python.tracing.notes import LOCAL, Notes
from harness._programs.python.tracing.outputs import NUMBERS, Collected, take
from harness._programs.python.tracing.rerun import Rerun
from harness._programs.python.tracing.tracer import Function, Locals
from harness._programs.python.tracing.values import is_data
from harness._programs.sites import RETURNED, WORDS
from harness._sampling import SamplerFailure


class Invoker:
    def __init__(self, rerun: Rerun, ours: list[str]) -> None:
        """`ours` names the parameters that each call is given, in that order."""
        call = rerun.recipe.call
        assert call
        self._rerun, self._call, self._ours = rerun, call, ours
        self._redraws = call.feeds_on_globals or not set(call.random) <= set(ours)
        self._function: Function | None = None
        self._gives_one = False  # one draw a call, with nothing else to look out for

    def load(self) -> None:
        function, passed = self._rerun.call()
        method = self._rerun.script.functions[self._call.place].name.partition(".")[2]
        if method and not self._call.seen:
            function = method_of(function, method)  # type: ignore[arg-type]
        elif method and passed:
            function, passed = self._with_constructor(function, passed)
        if function is not self._function:
            self._function, self._signature = function, inspect.signature(function)
            kinds = {each.kind for each in self._signature.parameters.values()}
            self._by_name = kinds <= {
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                inspect.Parameter.KEYWORD_ONLY,
            }
        self._kept = {name: value for name, value in passed.items() if name not in self._ours}
        self._forms = {name: form for name in self._ours if (form := _form_of(passed.get(name)))}
        self._mutable = [
            name
            for name, value in self._kept.items()
            if isinstance(value, list | dict | np.ndarray) and is_data(value) and not self._redraws
        ]

    def _with_constructor(
        self, method: Function, passed: dict[str, Any]
    ) -> tuple[Function, dict[str, Any]]:
        """If some of our arguments belong to the class, the method of a new instance."""
        if set(self._ours) <= inspect.signature(method).parameters.keys():
            return method, passed
        (_, instance), *others = passed.items()
        function = method_of(type(instance), method.__name__)
        return function, (self._rerun.made_with(instance) or {}) | dict(others)

    def _settled(self, call: Callable[..., Any]) -> Callable[..., Any]:
        """A function that returns a list which it keeps adding to starts afresh for each call."""
        last: tuple[Any, int] = None, 0

        def settled(*values: Any) -> Any:
            nonlocal last
            result = call(*values)
            if type(result) is list and not self._redraws:
                if result is last[0] and len(result) > last[1]:
                    self._redraws = True
                    return call(*values)
                last = result, len(result)
            return result

        return settled

    def _bound(self, values: tuple[Any, ...]) -> Callable[[], Any]:
        if self._redraws:
            self.load()
        function = self._function
        assert function
        given = self._kept | dict(zip(self._ours, values, strict=True))
        for name, form in self._forms.items():
            given[name] = form(given[name])
        for name in self._mutable:
            given[name] = deepcopy(given[name])
        if self._by_name:
            return lambda: function(**given)
        bound = self._signature.bind_partial()
        bound.arguments.update(given)
        bound.apply_defaults()
        return lambda: function(*bound.args, **bound.kwargs)

    def giving(self, keys: tuple[str, ...]) -> Function:
        """A function of our arguments that returns the output, or a tuple if there are several."""
        assert self._function
        if keys == (RETURNED,):
            leading = list(self._signature.parameters.values())[: len(self._ours)]
            plain = [each.name for each in leading if each.kind == each.POSITIONAL_OR_KEYWORD]
            if plain == self._ours and not (
                self._kept or self._forms or self._redraws or self._call.has_state
            ):
                return self._function
            return self._settled(lambda *values: self._bound(values)())
        roots = {key.partition("/")[0] for key in keys}

        def outputs(*values: Any) -> Any:
            found = self._roots(roots, self._bound(values))
            parts = tuple(take(found[key.partition("/")[0]], key) for key in keys)
            return parts if len(parts) > 1 else parts[0]

        return outputs

    def _roots(self, roots: set[str], call: Callable[[], Any]) -> dict[str, Any]:
        shown = {root for root in roots if root.startswith("shown:")}
        found = self._rerun.until_shown(shown, call) if shown == roots else {}
        if found:
            return found
        if shown:
            raise SamplerFailure("shape", "What is shown cannot be paired with what is not.")
        if roots == {RETURNED}:
            return {RETURNED: call()}
        result, variables, error = self._with_locals(call)
        found = {LOCAL + name: value for name, value in variables.items()}
        if error is None:
            found[RETURNED] = result
        # An error is forgiven only where its author's own call raised one too.
        if error and not (self._call.failed and roots <= found.keys()):
            raise error
        if not roots <= found.keys():
            raise SamplerFailure("shape", "The variable that was graded is not set in every call.")
        return found

    def _with_locals(self, call: Callable[[], Any]) -> tuple[Any, dict[str, Any], Exception | None]:
        assert self._function
        frame = Locals(inspect.unwrap(self._function))
        self._rerun.prepares = True
        try:
            with frame:
                result = call()
        except Exception as error:
            return None, dict(frame.values()), error
        finally:
            self._rerun.prepares = False
        return result, dict(frame.values()), None

    def note(self, values: tuple[Any, ...], collected: Collected, rows: int) -> None:
        """Call it once, and collect all its outputs."""
        if self._gives_one:
            collected.add(RETURNED, "the result", "whole", self._bound(values)())
            return
        if self._call.has_state and collected.rows:
            self.load()
        call = self._bound(values)
        notes = self._rerun.notes = Notes(collected)
        try:
            result, variables, error = self._with_locals(call)
        finally:
            self._rerun.notes = None
        if error and not self._call.failed:
            if not self._call.only_plots:
                raise error
            variables = {}  # these may be half made
        if hasattr(result, "__next__"):
            result = [each for each, _ in zip(result, range(rows), strict=False)]
        notes.end(result, variables, self._kept | dict(zip(self._ours, values, strict=True)))
        if error and not collected.rows:
            raise error
        small = isinstance(result, (*NUMBERS, str)) or (
            isinstance(result, tuple) and all(isinstance(each, NUMBERS) for each in result)
        )
        self._gives_one = small and all(
            key.startswith(RETURNED) or key.endswith(WORDS) for key in collected.rows
        )


def _form_of(theirs: Any) -> Callable[[Any], Any] | None:
    """What puts a vector or matrix of ours into the form that the author's own had."""
    if isinstance(theirs, np.matrix):
        return lambda ours: np.asmatrix(_shaped(ours, theirs))
    if isinstance(theirs, np.ndarray):
        return partial(_shaped, theirs=theirs) if theirs.ndim == 2 else None
    if isinstance(theirs, list):
        return lambda ours: _shaped(ours, theirs).tolist() if isinstance(ours, np.ndarray) else ours
    return None


def _shaped(ours: Any, theirs: Any) -> Any:
    like = array_of(theirs[:2])
    if like is None or like.ndim != 2 or np.ndim(ours) != 1:
        return ours
    return np.reshape(ours, (-1, 1) if like.shape[1] == 1 else (1, -1) if len(like) == 1 else -1)
