"""The sites that are the author's functions: the calls that R saw, and those never called."""

from collections import Counter, defaultdict
from typing import Any

import msgspec
from msgspec.structs import replace

from harness._programs.r.definitions import may_draw, parameter_uses
from harness._programs.r.exploring import Kept, Recipe, library_of, read_outputs
from harness._programs.r.history import History, Needs, Run, Value, uses_of
from harness._programs.r.loops import MOST_PASSES
from harness._programs.r.script import Statement
from harness._programs.r.sighting import site_of, steps_of
from harness._programs.sites import MOST_CALLS, Argument, Site

_FIRST_VALUES = 50  # of a random argument


class CallSites:
    def __init__(self, history: History, sites: dict[str, Site], statements: list[Statement]):
        self._history = history
        self._sites = sites
        self._statements = statements
        self._known: dict[tuple[Value, bytes], str] = {}  # each distinct call, and its site
        self._counts: Counter[tuple[Value, bool]] = Counter()

    def add(self, run: Run, calls: list[dict[str, Any]]) -> None:
        """Before the statement is recorded, so that names stand as the calls found them."""
        inner: dict[str, list[str]] = defaultdict(list)
        for call in calls:  # those that ended first come first
            name = call["name"][0]
            function = self._history.current.get(name)
            if function is None or function.parameters is None:
                continue
            if key := self._add(function, call, inner.pop(name, []), run):
                run.calls.append(key)
                for outer in call["within"]:
                    inner[outer].append(key)

    def add_uncalled(self) -> None:
        for function in self._history.functions:
            if not function.sites:
                self._add_uncalled(function)

    def _add(self, function: Value, call: dict[str, Any], inner: list[str], run: Run) -> str:
        given, nested = dict(call["given"]), bool(call["within"])
        needs, set_here = self._needs(function, given, dict(call["set_here"]))
        arguments = _arguments(function, given)
        consumed, library = int(call["consumed"][0]), library_of(call)
        if function.name in set_here or not (
            consumed or needs.random or _may_transform(arguments, nested=nested)
        ):
            return ""
        kept, whole = {}, Needs(list(needs.values))
        for name, each in given.items():
            expression, packed = (each["expression"] or [""])[0], each["packed"][0]
            if expression and (each["kind"] == ["random"] or not packed):
                source = self._history.needs(uses_of(expression))
                kept[name] = Kept(expression=expression, steps=steps_of(source))
                whole.values += source.values
                consumed += int(each["consumed"][0])
                library |= library_of(each)
            else:
                kept[name] = Kept(packed="" if each["size"] > 1 and _is_random(each) else packed)
        recipe = Recipe(
            steps=steps_of(needs),
            kept=kept,
            dots=(call["dots"] or [""])[0],
            set_here={name: each["packed"][0] for name, each in set_here.items()},
        )
        telling = {k: v for k, v in kept.items() if v.expression or not _is_random(given[k])}
        identity = function, msgspec.msgpack.encode(replace(recipe, kept=telling))
        if key := self._known.get(identity):
            if call["shown"][0]:
                self._sites[key] = replace(self._sites[key], shown=True)
            return key
        self._counts[function, nested] += 1
        if self._counts[function, nested] > (
            MOST_PASSES if run.turn and not nested else MOST_CALLS
        ):
            return ""
        tag = f"{function.name}()#{len(function.sites) + 1}"
        site = site_of("call", function.name, tag, function.runs[-1], whole, recipe, run.edits)
        helpers = [key for value in needs.values if value.callable for key in value.sites]
        upstream = dict.fromkeys([*site.upstream, *inner, *helpers])
        numbers = {k: _value_of(v) for k, v in set_here.items() if v["kind"] == ["number"]}
        self._known[identity] = site.key
        function.sites.append(site.key)
        self._sites[site.key] = replace(
            site,
            turn=run.turn,
            arguments=arguments,
            outputs=read_outputs(call["outputs"], {}, dict(call["points"]), self._statements),
            consumed=site.consumed + consumed,
            library=site.library | library,
            upstream=tuple(key for key in upstream if key not in function.sites),
            constants=site.constants | numbers,
            shown=bool(call["shown"][0]),
            seconds=site.seconds + float(call["seconds"][0]),
        )
        return site.key

    def _needs(
        self, function: Value, given: dict[str, Any], set_here: dict[str, Any]
    ) -> tuple[Needs, dict[str, Any]]:
        """And those of the globals set by the calling statement that the function reads."""
        history = self._history
        uses = {(function.name, True)}.union(*(uses_of(x["text"][0]) for x in given.values()))
        read = uses.union(*(each.names.deferred for each in history.needs(uses).definitions()))
        set_here = {
            name: each
            for name, each in set_here.items()
            if each["packed"][0]
            and ((name, False) in read or ((name, True) in read and each["kind"] == ["function"]))
        }
        uses = uses.union(*(uses_of(x["text"][0]) for x in set_here.values()))
        scope = {name: value for name, value in history.current.items() if name not in set_here}
        return history.needs(uses, scope), set_here

    def _add_uncalled(self, function: Value) -> None:
        needs = self._history.needs([(function.name, True)], function.scope)
        arguments = _arguments(function, {})
        names = [each.name for each in arguments]
        draws = needs.random or any(may_draw(each.names, names) for each in needs.definitions())
        if not (draws or _takes_uniforms(function.name, names)):
            return
        run, recipe = function.runs[-1], Recipe(steps=steps_of(needs))
        site = site_of("function", function.name, f"{function.name}()", run, needs, recipe)
        helpers = [key for value in needs.values if value.callable for key in value.sites]
        function.sites.append(site.key)
        self._sites[site.key] = replace(
            site, arguments=arguments, upstream=tuple(dict.fromkeys([*site.upstream, *helpers]))
        )


def _arguments(function: Value, given: dict[str, Any]) -> tuple[Argument, ...]:
    uses = parameter_uses(function.runs[-1].statement.text)
    arguments = []
    for parameter in function.parameters or ():
        name, default = parameter["name"][0], parameter["default"][0] or None
        seen = given.get(name, parameter)
        arguments.append(
            Argument(
                name=name,
                source="passed" if name in given else "default" if default else "none",
                kind=seen["kind"][0],
                value=_value_of(seen),
                default=default,
                use=uses.get(name, ""),
            )
        )
    return tuple(arguments)


def _is_random(seen: dict[str, Any]) -> bool:
    return bool(seen["kind"] == ["random"])


def _value_of(seen: dict[str, Any]) -> Any:
    numbers = seen["numbers"]
    if numbers is None or len(numbers) == 0:
        return None
    if _is_random(seen):
        return numbers[:_FIRST_VALUES].tolist()
    if seen["dim"] is not None:
        return numbers.reshape(seen["dim"], order="F").tolist()
    return numbers.tolist() if len(numbers) > 1 else float(numbers[0])


def _may_transform(arguments: tuple[Argument, ...], *, nested: bool) -> bool:
    """Inside a sampler, a function of anything but uniforms is its density or the like."""
    handed = [each.value or () for each in arguments if each.kind == "random"]
    return any(not nested or all(0 <= x <= 1 for x in values) for values in handed)


def _takes_uniforms(function: str, parameters: list[str]) -> bool:
    lowered = [name.lower().rstrip("0123456789_.") for name in parameters]
    inverts = any(word in function.lower() for word in ("inv", "quant"))
    return any(inverts or name in ("u", "p", "y", "z") or "unif" in name for name in lowered)
