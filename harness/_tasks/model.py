"""What a task is: a law, a method, and the parameter values to try."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from harness._contract import Aliases, Binding, Contract, Names
from harness._tasks.names import aliases_of

# How far a sampler's CDF may be from the target's. Right inverse transforms err by about 1e-8.
DEFAULT_TOLERANCE = 1e-6

# "transformation" is any way but a quantile function. An assignment can set the other three.
MethodRule = Literal["inversion", "rejection", "transformation", "any"]


@dataclass(frozen=True, kw_only=True)
class Task:
    """A task of an instructor's own, answered by `name(n, <parameters>, rng)`.

    `cases` holds one dict of parameter values for each case. `target` takes those parameters and
    returns the law, in any form that `harness.check` accepts but a second sampler. `fair` names
    the library draws allowed beside uniforms. For a rejection sampler, `acceptance` takes the
    parameters and returns 1/M. `other_names` lists words by which a function's name may speak of
    the task, and `aliases` what else each parameter may be called.
    """

    name: str
    target: Callable[..., Any]
    cases: Sequence[Mapping[str, Any]] = ({},)
    law: str = ""
    method: str = ""
    fair: Sequence[str] = ()
    acceptance: Callable[..., float] | None = None
    tolerance: float = DEFAULT_TOLERANCE
    other_names: Sequence[str] = ()
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class TaskSpec(Task):
    """A task with everything that the catalogue and an assignment can add to it."""

    group: str = "Own tasks"
    returns: str = "n draws"  # for a starter file
    hidden_cases: Sequence[Mapping[str, Any]] = ()
    forbid: Sequence[str] = ()
    draws: int = 100_000  # for each case, at the first stage
    kind: str = "draws"  # the module of harness._judging.kinds that judges it
    n_counts_proposals: bool = False  # accept a rejection sampler that makes n tries
    required_method: MethodRule = "any"
    any_bound: bool = False  # the task prescribes no M, so `acceptance` is only the best rate
    proposal: Callable[..., Any] | None = None  # the law of a rejection sampler's proposals
    # In place of the usual aliases, where this law's letters mean something else.
    conventions: Mapping[str, Aliases] = field(default_factory=dict)
    standard: Mapping[str, float] = field(default_factory=dict)  # as in Names
    indexed: str = ""  # the parameter that lists the values, whose indices will do for draws
    written_as_a_table: bool = False  # so its indices will do too
    telltale: str = ""  # a pattern in the code that tells this task from another of its law
    signature: Sequence[str] = ()  # the arguments before rng, if not n and then the parameters
    rules: str = ""  # which library draws are fair, in words, where `fair` does not tell
    any_draw_is_fair: bool = False
    # With no assignment, it joins a run only if a function bears exactly its name.
    exact_name_only: bool = False
    # In place of `tolerance` for an answer that solves for its quantiles, as some laws demand.
    tolerance_if_solved: float | None = None

    def __post_init__(self) -> None:
        if self.kind == "draws" and self.acceptance is not None:
            object.__setattr__(self, "kind", "rejection")

    @property
    def is_a_table(self) -> bool:
        return bool(self.indexed) or self.written_as_a_table

    @property
    def flat_pairs(self) -> bool:
        return self.kind == "pairs"

    @property
    def own_generator(self) -> bool:
        """`seed` is its parameter, and no library randomness is fair."""
        return self.kind == "generator"

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple([*self.cases, *self.hidden_cases][0])

    @property
    def arguments(self) -> tuple[str, ...]:
        """Of the function that is asked for, but for rng."""
        return tuple(self.signature or ("n", *self.parameters))

    def contract(self, function: str | None = None, binding: Binding | None = None) -> Contract:
        passed = tuple(name for name in self.arguments if name != "n" or name in self.parameters)
        given: dict[str, Aliases | Sequence[str]] = {**self.aliases, **self.conventions}
        names = Names(
            phrases=tuple(each.replace("_", " ").casefold() for each in self.other_names),
            parameters={name: aliases_of(name, given.get(name, ())) for name in passed},
            standard=dict(self.standard),
        )
        return Contract(
            task=self.name,
            function=function or self.name,
            parameters=passed,
            names=names,
            rejection=self.acceptance is not None or self.required_method == "rejection",
            flat_pairs=self.flat_pairs,
            counted="n" in self.arguments,
            exact_name_only=self.exact_name_only,
            forbid=tuple(self.forbid),
            binding=binding,
        )
