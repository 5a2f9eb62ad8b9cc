"""The sites that are values at the top level: variables, and what is shown without a name."""

from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace

from harness._programs.r.exploring import Recipe, library_of, read_outputs
from harness._programs.r.history import History, Needs, Run, Value, generates, uses_of
from harness._programs.r.sighting import site_of, steps_of
from harness._programs.r.syntax import parse
from harness._programs.sites import VALUE, Output, Site

_ONE_DRAW = 200  # a lone number that took more random numbers than this is a summary of draws
_LONGEST_NAME = 80


class ValueSites:
    def __init__(self, history: History, sites: dict[str, Site]) -> None:
        self._history = history
        self._sites = sites

    def add_variables(self, run: Run, made: list[Value], changed: dict[str, Any]) -> None:
        for value in made:
            if not value.random or value.name not in changed:
                continue
            self._drop_unfinished(value.name, run)
            needs, name = Needs([value]), value.name
            recipe = Recipe(steps=steps_of(needs), position=run.position)
            site = site_of("variable", name, name, run, needs, recipe)
            outputs = read_outputs(changed[name]["outputs"], {VALUE: f"`{name}`"}, {}, [])
            if _may_be_draws(outputs, site.consumed):
                value.sites.append(site.key)
                self._sites[site.key] = replace(site, outputs=outputs)

    def _drop_unfinished(self, name: str, run: Run) -> None:
        """Of x[odd] <- a; x[even] <- b, only the second leaves a sample."""
        old = next((value for value in run.needs.values if value.name == name), None)
        if old is None or old.read or name not in run.statement.refills:
            return
        filling = old.runs[-1].statement
        unseen = old.sites and not self._sites[old.sites[0]].shown
        if unseen and name in filling.refills and not filling.loops:
            del self._sites[old.sites.pop()]

    def close_loop(self, made: list[Value], turn: int, *, finished: bool) -> None:
        """What one pass hands on to the next, as a sum or a matrix that grows, is unfinished.

        What is left at the end belongs to `turn`, the pass in which the loop itself stands.
        """
        last = {value.name: value for value in made}
        for name, final in last.items():
            own = [value for value in made if value.name == name]
            feeding = set(Needs([final]).all_values()).intersection(own)
            if all(value.runs[-1].turn == final.runs[-1].turn for value in feeding):
                continue
            for value in (value for value in own if value.sites):
                site = self._sites[value.sites[0]]
                if value is final and finished:
                    self._sites[site.key] = replace(site, turn=turn)
                elif not site.shown:
                    del self._sites[value.sites.pop()]

    def add_shown(self, run: Run, reply: dict[str, Any]) -> set[str]:
        """Before the statement is recorded. Gives the names that were shown as they ended up."""
        statement, named = run.statement, set()
        by_key = {each["key"][0]: each for each in reply["shown"]}
        for each in reply["shown"]:
            text, portable = each["text"][0], bool(each["portable"][0])
            if portable:
                self.mark_shown(name for name, called in uses_of(text) if not called)
            if first := each["against"] and by_key.get(each["against"][0]):
                self._add_points(run, [first, each], each["pair"])
            if each["final"][0] and (portable or each["passes"] == 1):
                named.add(text)
            elif not (portable and (each["pass"] > 1 or self._is_own_call(text))):
                self._add_points(run, [each], each["outputs"])
        text, printed = statement.text, reply["printed"]
        if printed and text in self._history.current:
            named.add(text)
        elif printed and not (statement.changes or by_key or self._is_own_call(text)):
            recipe = Recipe(steps=steps_of(run.needs), last=statement.index)
            self._add(run, text, "printed", run.needs, recipe, [reply], printed)
        return named

    def mark_shown(self, names: Iterable[str]) -> None:
        for name in names:
            value = self._history.current.get(name)
            for key in value.sites if value and not value.callable else ():
                self._sites[key] = replace(self._sites[key], shown=True)

    def _is_own_call(self, text: str) -> bool:
        """Such a value is already the result of a call's site."""
        functions = [self._history.current.get(node.callee) for node in parse(text)]
        return any(function and function.callable and function.sites for function in functions)

    def _add_points(self, run: Run, columns: list[dict[str, Any]], outputs: Any) -> None:
        """One value that was shown, or two that were plotted against each other."""
        texts = [each["text"][0] for each in columns]
        text = f"cbind({', '.join(texts)})" if len(texts) > 1 else texts[0]
        keys = tuple(each["key"][0] for each in columns)
        recipe = Recipe(steps=(), last=run.statement.index)
        if len(texts) > 1 and not all(map(self._is_random, columns)):
            return
        if all(each["portable"][0] for each in columns):
            needs = self._history.needs(uses_of(text))
            needs.generates |= generates(text)
            recipe = replace(recipe, expression=text)
        else:
            written = {(name, False) for name in run.statement.changes}
            values = self._history.needs(uses_of(text) - written).values
            needs, columns = Needs([*values, *run.needs.values], run.needs.generates), columns[-1:]
            recipe = replace(recipe, shown=keys, fails=run.failed)
        tag = "shown" + "+".join(key.rpartition(".")[2] for key in keys)
        self._add(run, text, tag, needs, replace(recipe, steps=steps_of(needs)), columns, outputs)

    def _is_random(self, shown: dict[str, Any]) -> bool:
        return bool(shown["consumed"][0]) or self._history.needs(uses_of(shown["text"][0])).random

    def _add(
        self,
        run: Run,
        text: str,
        tag: str,
        needs: Needs,
        recipe: Recipe,
        drew: list[dict[str, Any]],
        reported: list[dict[str, Any]],
    ) -> None:
        consumed = sum(int(each["consumed"][0]) for each in drew)
        if not (consumed or needs.random):
            return
        name = " ".join(text.split())[:_LONGEST_NAME]
        site = site_of("shown", name, tag, run, needs, replace(recipe, position=run.position))
        outputs = read_outputs(reported, {VALUE: f"`{name}`"}, {}, [])
        numbers = dict(drew[-1].get("numbers") or {})
        # A lone number that is worked out from variables is a summary of them.
        if _may_be_draws(outputs, site.consumed + consumed if consumed else 0):
            self._sites[site.key] = replace(
                site,
                outputs=outputs,
                consumed=site.consumed + consumed,
                library=site.library | {k: v for each in drew for k, v in library_of(each).items()},
                constants=site.constants | {name: float(x[0]) for name, x in numbers.items()},
                shown=True,
                seconds=site.seconds + run.seconds,
            )


def _may_be_draws(outputs: tuple[Output, ...], consumed: int) -> bool:
    return any(output.shape or 0 < consumed <= _ONE_DRAW for output in outputs)
