"""What a task asks of a submission, and what an instructor has said of one."""

from typing import Any

from msgspec import Struct


class Binding(Struct, frozen=True, forbid_unknown_fields=True):
    """An instructor's word on how one submission answers one task."""

    function: str | None = None
    arguments: dict[str, str] = {}  # our name (n, rng, seed, u, a parameter) to theirs
    variable: str | None = None  # a script's variable that holds the draws
    parameters: dict[str, Any] | None = None  # the values that the script or function has built in
    file: str | None = None


class Contract(Struct, frozen=True, kw_only=True):
    """The function to look for, and the form of its answer."""

    task: str
    function: str  # the name that the course asks for
    parameters: tuple[str, ...]  # without n and rng
    rejection: bool = False  # it may return (draws, proposals) or (draws, rate)
    flat_pairs: bool = False  # a flat vector is accepted in place of two columns
    forbid: tuple[str, ...] = ()  # library functions whose use is to be reported
    binding: Binding | None = None
    submission: str = ""  # the id, for the [bindings] entry that an ambiguity prints
