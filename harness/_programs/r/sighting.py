"""From what R saw a statement do to the sites that it holds."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal

import msgspec
import numpy as np
from msgspec.structs import replace

from harness._programs.r.definitions import may_draw, parameter_uses
from harness._programs.r.exploring import Kept, Recipe, Step, library_of, read_outputs
from harness._programs.r.history import History, Needs, Run, Value, generates, uses_of
from harness._programs.r.script import Statement
from harness._programs.sites import MOST_CALLS, MOST_SITES, VALUE, Argument, Output, Site
from harness._results import Code

_ONE_DRAW = 200  # a lone number that took more random numbers than this is a summary of draws
_FIRST_VALUES = 50  # of a random argument
_LONGEST_NAME = 80


class Sightings:
    def __init__(self, history: History, statements: list[Statement]) -> None:
        self._history = history
        self._statements = statements
        self._sites: dict[str, Site] = {}
        self._calls: dict[Any, str] = {}  # each distinct call, and its site
        self._counts: Counter[tuple[Value, bool]] = Counter()
        self._made_in: dict[Run, list[str]] = {}  # the sites of the calls that a statement made

    def all(self) -> tuple[Site, ...]:
        for value in self._history.values:
            if value.parameters is not None and not value.sites:
                self._add_function(value)
        sites = list(self._sites.values())
        # Where there are too many, the ones that nobody looked at go first.
        ranked = sorted(sites, key=lambda site: site.kind == "variable" and not site.shown)
        kept = {site.key for site in ranked[:MOST_SITES]}
        return tuple(site for site in sites if site.key in kept)

    def add_calls(self, run: Run, calls: list[dict[str, Any]]) -> None:
        """Before the statement is recorded, so that names stand as the calls found them."""
        inner: dict[str, list[str]] = {}
        for call in calls:  # those that ended first come first
            name = call["name"][0]
            function = self._history.current.get(name)
            if function is None or function.parameters is None:
                continue
            if key := self._add_call(run, function, call, inner.pop(name, [])):
                self._made_in.setdefault(run, []).append(key)
                for outer in call["within"]:
                    inner.setdefault(outer, []).append(key)

    def _add_call(self, run: Run, function: Value, call: dict[str, Any], inner: list[str]) -> str:
        history, given = self._history, dict(call["given"])
        uses = {(function.name, True)}.union(*(uses_of(x["text"][0]) for x in given.values()))
        set_here = self._read_by(uses, dict(call["set_here"]))
        uses = uses.union(*(uses_of(x["text"][0]) for x in set_here.values()))
        needs = history.needs(uses, {k: v for k, v in history.current.items() if k not in set_here})
        if function.name in set_here:
            return ""
        arguments = self._arguments(function, given)
        handed = [each for each in arguments if each.kind == "random"]
        consumed, library = int(call["consumed"][0]), library_of(call)
        if not (consumed or needs.random or _may_transform(handed, nested=bool(call["within"]))):
            return ""
        kept, whole = {}, Needs(list(needs.values))
        for name, each in given.items():
            expression = (each["expression"] or [""])[0]
            packed = each["packed"][0] if each["kind"] != ["random"] or each["size"] == 1 else ""
            if expression and (each["kind"] == ["random"] or not packed):
                source = history.needs(uses_of(expression))
                kept[name] = Kept(expression=expression, steps=_steps(source.runs()))
                whole.values += source.values
                consumed += int(each["consumed"][0])
                library |= library_of(each)
            else:
                kept[name] = Kept(packed=packed)
        recipe = Recipe(
            steps=_steps(needs.runs()),
            kept=kept,
            dots=(call["dots"] or [""])[0],
            set_here={name: each["packed"][0] for name, each in set_here.items()},
        )
        lone = {each.name for each in handed if not kept[each.name].expression}
        identity = msgspec.msgpack.encode(
            replace(recipe, kept={k: v for k, v in kept.items() if k not in lone})
        )
        if key := self._calls.get((function, identity)):
            if call["shown"][0]:
                self._sites[key] = replace(self._sites[key], shown=True)
            return key
        self._counts[function, bool(call["within"])] += 1
        if self._counts[function, bool(call["within"])] > MOST_CALLS:
            return ""
        defined = function.runs[-1].statement
        key = f"{_place(defined)}:{function.name}()#{len(function.sites) + 1}"
        site = self._site(key, "call", function.name, defined, whole, recipe)
        numbers = {
            k: float(v["numbers"][0]) for k, v in set_here.items() if v["kind"] == ["number"]
        }
        self._calls[function, identity] = key
        function.sites.append(key)
        self._sites[key] = replace(
            site,
            arguments=arguments,
            outputs=read_outputs(call["outputs"], {}, dict(call["points"]), self._statements),
            consumed=site.consumed + consumed,
            library=site.library | library,
            upstream=tuple(
                k for k in dict.fromkeys([*site.upstream, *inner]) if k not in function.sites
            ),
            constants=site.constants | numbers,
            shown=bool(call["shown"][0]),
            seconds=site.seconds + float(call["seconds"][0]),
        )
        return key

    def _read_by(self, uses: set[tuple[str, bool]], set_here: dict[str, Any]) -> dict[str, Any]:
        """Those of the globals that the calling statement has set which the function reads."""
        functions = [value for value in self._history.needs(uses).values if value.callable]
        read = uses.union(*(run.statement.names.deferred for f in functions for run in f.runs))
        return {
            name: each
            for name, each in set_here.items()
            if each["packed"][0]
            and ((name, False) in read or ((name, True) in read and each["kind"] == ["function"]))
        }

    def _arguments(self, function: Value, given: dict[str, Any]) -> tuple[Argument, ...]:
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

    def _add_function(self, function: Value) -> None:
        needs = self._history.needs([(function.name, True)], self._history.around(function))
        statement = function.runs[-1].statement
        arguments = self._arguments(function, {})
        reached = [run.statement for value in needs.values if value.callable for run in value.runs]
        names = [each.name for each in arguments]
        if (
            needs.random
            or any(may_draw(each.names, names) for each in reached)
            or _takes_u(function.name, names)
        ):
            key = f"{_place(statement)}:{function.name}()"
            recipe = Recipe(steps=_steps(needs.runs()))
            site = self._site(key, "function", function.name, statement, needs, recipe)
            self._sites[key] = replace(site, arguments=arguments)

    def add_shown(self, run: Run, reply: dict[str, Any]) -> set[str]:
        """Before the statement is recorded. Gives the names that were shown as they ended up."""
        statement, named = run.statement, set()
        for each in reply["shown"]:
            text = each["text"][0]
            portable, count = bool(each["portable"][0]), int(each["pass"][0])
            uses = uses_of(text)
            if portable:
                self._mark_shown(uses)
            if each["final"][0] and (portable or each["passes"] == 1):
                named.add(text)
                continue
            if portable and (count > 1 or self._is_own_call(text)):
                continue
            if portable:
                needs, recipe = self._history.needs(uses), {"expression": text}
                needs.generates |= generates(text)
            else:
                written = {(name, False) for name in statement.changes}
                needs = self._history.needs(uses - written)
                needs = Needs([*needs.values, *run.needs.values], run.needs.generates)
                recipe = {"shown": f"shown:{each['point'][0]}#{count}"}
            numbers = {name: float(x[0]) for name, x in dict(each["numbers"]).items()}
            key = f"{_place(statement)}:shown{each['point'][0].rpartition('.')[2]}#{count}"
            self._add_value(key, text, run, needs, each, each["outputs"], recipe, numbers)
        if reply["printed"]:
            if statement.text in self._history.current:
                named.add(statement.text)
            elif not (statement.changes or reply["shown"] or self._is_own_call(statement.text)):
                key = f"{_place(statement)}:printed"
                self._add_value(
                    key, statement.text, run, run.needs, reply, reply["printed"], {}, {}
                )
        return named

    def _is_own_call(self, text: str) -> bool:
        """Such a value is already the result of a call's site."""
        function = self._history.current.get(text.partition("(")[0])
        depths = np.cumsum([(c == "(") - (c == ")") for c in text[text.find("(") : -1]])
        return bool(function and function.sites and text.endswith(")") and depths.all())

    def _mark_shown(self, uses: Iterable[tuple[str, bool]]) -> None:
        self.mark_shown(name for name, called in uses if not called)

    def mark_shown(self, names: Iterable[str]) -> None:
        for name in names:
            value = self._history.current.get(name)
            for key in value.sites if value and not value.callable else ():
                self._sites[key] = replace(self._sites[key], shown=True)

    def _add_value(
        self,
        key: str,
        text: str,
        run: Run,
        needs: Needs,
        drew: dict[str, Any],
        reported: list[dict[str, Any]],
        how: dict[str, str],
        numbers: dict[str, float],
    ) -> None:
        consumed = int(drew["consumed"][0])
        if not (consumed or needs.random):
            return
        name = " ".join(text.split())[:_LONGEST_NAME]
        recipe = Recipe(steps=_steps(needs.runs()), last=run.statement.index, **how)
        site = self._site(key, "shown", name, run.statement, needs, recipe, last=run)
        outputs = read_outputs(reported, {VALUE: f"`{name}`"}, {}, self._statements)
        if _may_be_draws(outputs, site.consumed + consumed):
            self._sites[key] = replace(
                site,
                outputs=outputs,
                consumed=site.consumed + consumed,
                library=site.library | library_of(drew),
                constants=site.constants | numbers,
                shown=True,
                seconds=site.seconds + run.seconds,
            )

    def add_variables(self, run: Run, made: list[Value], changed: dict[str, Any]) -> None:
        for value in made:
            if not value.random or value.name not in changed:
                continue
            needs, name = Needs([value]), value.name
            key = f"{_place(run.statement)}:{name}"
            recipe = Recipe(steps=_steps(needs.runs()))
            site = self._site(key, "variable", name, run.statement, needs, recipe)
            outputs = read_outputs(changed[name]["outputs"], {VALUE: f"`{name}`"}, {}, [])
            if _may_be_draws(outputs, site.consumed):
                value.sites.append(key)
                self._sites[key] = replace(site, outputs=outputs)

    def _site(
        self,
        key: str,
        kind: Literal["call", "function", "variable", "shown"],
        name: str,
        statement: Statement,
        needs: Needs,
        recipe: Recipe,
        last: Run | None = None,
    ) -> Site:
        """With all that follows from the statements that it needs."""
        runs, values = needs.runs(), needs.all_values()
        replayed = [*runs, last] if last else runs
        own = [run.statement for run in replayed if run.statement.file == statement.file]
        upstream = [key for value in values if not value.callable for key in value.sites]
        upstream += [key for run in replayed for key in self._made_in.get(run, ())]
        if kind in ("call", "function"):
            upstream += [key for v in values if v.callable and v.name != name for key in v.sites]
        plain = sorted(
            (value for value in values if value.number is not None and not value.random),
            key=lambda value: value.runs[-1].position,
        )
        return Site(
            key=key,
            language="r",
            kind=kind,
            name=name,
            file=statement.file.path,
            line=statement.line,
            last_line=statement.last_line,
            code=Code(statement.file.path, own[0].line, "\n".join(each.text for each in own)),
            lines=tuple((each.line, each.last_line) for each in own),
            consumed=sum(run.consumed for run in runs),
            library={kind: call for run in runs for kind, call in run.library.items()},
            upstream=tuple(dict.fromkeys(upstream)),
            constants={value.name: value.number for value in plain if value.number is not None},
            seconds=sum(run.seconds for run in runs if run.random),
            recipe=msgspec.msgpack.encode(recipe),
        )


def _place(statement: Statement) -> str:
    return f"{statement.file.path}:{statement.line}.{statement.index}"


def _steps(runs: list[Run]) -> tuple[Step, ...]:
    return tuple(
        Step(run.statement.index, run.position, run.random, run.failed, tuple(sorted(run.sets)))
        for run in runs
    )


def _value_of(seen: dict[str, Any]) -> Any:
    numbers = seen["numbers"]
    if numbers is None or len(numbers) == 0:
        return None
    if seen["kind"] == ["random"]:
        return numbers[:_FIRST_VALUES].tolist()
    if seen["dim"] is not None:
        return numbers.reshape(seen["dim"], order="F").tolist()
    return numbers.tolist() if len(numbers) > 1 else float(numbers[0])


def _may_be_draws(outputs: tuple[Output, ...], consumed: int) -> bool:
    return any(output.shape or 0 < consumed <= _ONE_DRAW for output in outputs)


def _may_transform(handed: list[Argument], *, nested: bool) -> bool:
    """Inside a sampler, a function of anything but uniforms is its density or the like."""
    return any(not nested or all(0 <= x <= 1 for x in each.value or ()) for each in handed)


def _takes_u(function: str, parameters: list[str]) -> bool:
    lowered = [name.lower().rstrip("0123456789_.") for name in parameters]
    inverts = any(word in function.lower() for word in ("inv", "quant"))
    return any(inverts or name in ("u", "p", "y", "z") or "unif" in name for name in lowered)
