"""A request's arguments, as the driver takes them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from harness._parts import PerCall, Tallied
from harness._programs.binding import Plan, Slot
from harness._programs.r.serial import strings
from harness._sampling import Formula, Request

# R's seeds are 32-bit integers, and there must be room for seed + i or 2 * seed.
_SEEDS = 10**9


def call_of(plan: Plan, request: Request) -> dict[str, Any]:
    roles = {slot.theirs: role for slot in plan.slots if (role := _role(slot, plan))}
    arguments = {
        slot.theirs: as_r(slot.value(request.arguments))
        for slot in plan.slots
        if slot.role in ("parameter", "constant")
    }
    seeds = None
    if "seed" in roles.values():
        calls = len(request.sizes) + (0 if plan.having("count") else sum(request.sizes))
        # Distinct, since a seed that came twice would repeat its draws.
        seeds = np.random.default_rng(request.seed).choice(_SEEDS, calls, replace=False) + 1
    call = {"name": plan.definition.name, "slots": roles, "arguments": arguments, "seeds": seeds}
    return call | {"listed": next((slot.constant for slot in plan.having("uniforms")), None)}


def gives_seed(plan: Plan) -> bool:
    return any(_role(slot, plan) == "seed" for slot in plan.slots)


def _role(slot: Slot, plan: Plan) -> str:
    """R has no generator objects. An `rng` is runif if it is called, and otherwise a seed."""
    if slot.role != "rng":
        return slot.role
    definition = plan.definition
    if f"set.seed({slot.theirs})" in definition.text.replace(" ", ""):
        return "seed"
    has_default = any(p.name == slot.theirs and p.default for p in definition.parameters)
    return "" if has_default else "generator" if slot.theirs in definition.calls else "nothing"


def as_r(value: Any) -> Any:
    """Numbers become doubles, lists vectors, nested lists matrices, and the rest stay lists."""
    if isinstance(value, Formula):
        return {"source": value.r, "random": value.random, "tallied": isinstance(value, Tallied)}
    if isinstance(value, PerCall):
        return {"per_call": np.asarray(value.values, float)}
    if isinstance(value, Mapping):
        return {"items": {str(key): as_r(item) for key, item in value.items()}}
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, list | tuple) and value and all(isinstance(v, str) for v in value):
        return strings(value)
    try:
        array = np.asarray(value)
        if array.dtype == np.bool_:
            return array
        if array.dtype.kind in "iuf" or isinstance(value, int):
            return array.astype(float)
    except ValueError:  # rows of unequal length
        pass
    return {"items": [as_r(item) for item in value]}
