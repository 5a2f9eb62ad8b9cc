"""The moves that the chain tasks prescribe, and the moves that known mistakes make instead."""

from dataclasses import replace

import numpy as np

from harness._arrays import Floats
from harness._targets import closed_forms as laws
from harness._targets import moves
from harness._targets.law import Law
from harness._targets.moves import Metropolis, NormalPair, Prescribed, WrongMove


def _metropolis_mistakes(right: Metropolis, f: moves.Density) -> list[WrongMove]:
    return [
        WrongMove(
            "rejections_dropped",
            "Only accepted proposals are recorded. When a proposal is refused, record the current "
            "state again: the repeats give the likelier places their weight.",
            replace(right, repeats=False),
        ),
        WrongMove(
            "ratio_upside_down",
            "The steps fit an acceptance ratio that is upside down. The proposal's density under "
            "the target goes on top, and a move is made when the uniform is below the ratio.",
            replace(right, ratio=lambda x, y: right.ratio(y, x)),
        ),
        WrongMove(
            "wrong_ratio",
            "The chain moves just when it should stay. Move when the uniform is below the ratio.",
            replace(right, ratio=lambda x, y: 1 - right.ratio(x, y)),
        ),
        WrongMove(
            "rejects_kept",
            "Every proposal is accepted. When the uniform is above the ratio, stay where you are.",
            replace(right, ratio=lambda x, y: np.ones_like(y)),
        ),
        WrongMove(
            "wrong_ratio",
            "The steps fit a test of the density at the proposal alone. Divide by the density at "
            "the current state.",
            replace(right, ratio=lambda x, y: f(y)),
        ),
        WrongMove(
            "wrong_ratio",
            "The steps fit the exponential of a difference of densities. `density` is not a "
            "logarithm, so take the ratio of its values.",
            replace(right, ratio=lambda x, y: np.exp(f(y) - f(x))),
        ),
    ]


def random_walk(law: Law, f: moves.Density, step: float) -> Prescribed:
    laws.require(step > 0, "step", "positive")
    right = Metropolis(law, moves.normal_steps(step), lambda x, y: f(y) / f(x))
    sizes = (
        ("variance_for_sd", step**2, "step², so a variance is being used as a standard deviation"),
        ("variance_for_sd", step**0.5, "√step, so `step` is being taken for a variance"),
        ("ignored_parameter", 1.0, "1, whatever `step` is"),
    )
    return Prescribed(
        [right],
        _metropolis_mistakes(right, f)
        + [
            WrongMove(
                code,
                f"The proposals have standard deviation {words}. It should be `step` itself.",
                replace(right, proposal=moves.normal_steps(sd)),
            )
            for code, sd, words in sizes
        ],
    )


def independence(law: Law, f: moves.Density, proposed: Law, g: moves.Density) -> Prescribed:
    def with_hastings(power: int) -> Metropolis:
        def ratio(x: Floats, y: Floats) -> Floats:
            return f(y) / f(x) * (g(x) / g(y)) ** power

        return Metropolis(law, proposal, ratio)

    proposal, right_ratio = moves.ignoring_the_state(proposed), "f(y)·g(x) / (f(x)·g(y))"
    rule = f"From x to y the ratio is {right_ratio}, where g is the proposal's density."
    missing = f"The steps fit the ratio f(y)/f(x), which suits only a symmetric proposal. {rule}"
    reversed_ = f"The proposal's density is taken at the wrong state, on both sides. {rule}"
    right = with_hastings(1)
    return Prescribed(
        [right],
        [
            WrongMove("hastings_missing", missing, with_hastings(0)),
            WrongMove("hastings_reversed", reversed_, with_hastings(-1)),
            *_metropolis_mistakes(right, f),
        ],
    )


def gibbs(rho: float) -> Prescribed:
    sd = float(np.sqrt(1 - rho**2))
    orders = [moves.sweep(rho, sd), moves.sweep(rho, sd, second_first=True)]
    given = (
        "Given the other, a coordinate has mean rho times it, and standard deviation √(1 − rho²)."
    )
    sweeps = (
        ("variance_for_sd", rho, sd**2, "The variance 1 − rho² is used as a standard deviation."),
        ("wrong_conditional", rho, 1.0, "Each coordinate is drawn with standard deviation 1."),
        ("wrong_conditional", rho, np.sqrt(1 - rho), "The variance used is 1 − rho."),
        ("missing_sign", -rho, sd, "The conditional mean has the wrong sign."),
        ("correlation_lost", 0.0, sd, "The mean of each draw leaves out the other coordinate."),
    )
    stale = WrongMove(
        "stale_update",
        "Both coordinates are drawn from the previous row, so each has the right law but they are "
        "uncorrelated. Draw the second from the value of the first that you have just drawn.",
        NormalPair([(np.array([[0, rho], [rho, 0]]), sd**2 * np.eye(2))]),
    )
    direct = WrongMove(
        "wrong_method",
        f"The rows are independent draws of the target, and no chain. {given}",
        NormalPair([(np.zeros((2, 2)), np.array([[1, rho], [rho, 1]]))]),
    )
    return Prescribed(
        [*(NormalPair([one]) for one in orders), NormalPair(orders), moves.OneCoordinate(rho)],
        [stale, direct]
        + [
            WrongMove(code, f"{words} {given}", NormalPair([moves.sweep(slope, spread, order)]))
            for code, slope, spread, words in sweeps
            for order in (False, True)
        ],
    )
