"""What a request gives to each call of a submitted function."""

from harness._programs.binding import Plan
from harness._programs.calling.caller import Supply
from harness._programs.python.formulas import to_python
from harness._programs.watching import numpy_random
from harness._programs.watching.state import WATCH
from harness._sampling import Request


def supply_for(plan: Plan, request: Request) -> Supply:
    takes_seed = bool(plan.having("seed"))

    def before_call() -> None:
        WATCH.calls += 1
        WATCH.has_entropy = takes_seed

    given = plan.having("parameter") + plan.having("constant")
    return Supply(
        arguments={slot.theirs: to_python(slot.value(request.arguments)) for slot in given},
        rng=numpy_random.WatchedGenerator(),
        seeds=lambda: WATCH.shared.source("modern", "seeds"),
        columns=request.columns,
        before_call=before_call,
    )
