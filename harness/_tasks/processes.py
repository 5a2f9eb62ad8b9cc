"""Processes. One call gives one path, and a task's `target` gives a `Process`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from harness._contract import Aliases
from harness._sampling import Formula
from harness._targets.processes import arrivals, brownian, markov, shuffles
from harness._tasks.model import TaskSpec
from harness._tasks.names import LAMBDA, RATE, SIGMA, VARIANCE

_STEPS = 300_000  # for each case, over all its paths
_HORIZON = Aliases(
    "t|tt|(t|time)?(max|end|final|total|stop|limit|horizon)(t|time)?|time|duration|tf|length"
)
_TIMES = "the arrival times in (0, horizon], increasing"

_WAVE = Formula("3 + 2·sin(t)", "lambda t: 3 + 2 * np.sin(t)", "function(t) 3 + 2 * sin(t)")
_RAMP = Formula("t²/20", "lambda t: t * t / 20", "function(t) t * t / 20")
_DECAY = Formula("40·exp(−t/5)", "lambda t: 40 * np.exp(-t / 5)", "function(t) 40 * exp(-t / 5)")
# Each intensity, and its integral from 0.
_INTENSITIES: dict[Formula, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    _WAVE: (lambda t: 3 + 2 * np.sin(t), lambda t: 3 * t + 2 * (1 - np.cos(t))),
    _RAMP: (lambda t: t * t / 20, lambda t: t**3 / 60),
    _DECAY: (lambda t: 40 * np.exp(-t / 5), lambda t: -200 * np.expm1(-t / 5)),
}


def _thinned(intensity: Any, bound: float, horizon: float) -> arrivals.Arrivals:
    if not isinstance(intensity, Formula):
        raise ValueError("intensity must be a function, which only the catalogue's cases give")
    return arrivals.thinned(*_INTENSITIES[intensity], bound, horizon)


_TASKS = (
    TaskSpec(
        name="poisson_process",
        other_names=["poisson|pois process|proc|arrivals|times", "hpp|ppp|pp|arrivals"],
        signature=("rate", "horizon"),
        conventions={"rate": Aliases(f"{RATE.firm}|intensity"), "horizon": _HORIZON},
        law="a Poisson process with the given rate",
        method="add exponential gaps, or sort a Poisson number of uniforms",
        returns=_TIMES,
        target=arrivals.poisson_process,
        cases=[
            {"rate": 2.5, "horizon": 8.0},
            {"rate": 0.4, "horizon": 3.0},
            {"rate": 12.0, "horizon": 25.0},
        ],
        fair=("exponential", "poisson"),
    ),
    TaskSpec(
        name="thinned_poisson_process",
        other_names=[
            "poisson|pois thinned|thinning|thin|nonhomogeneous|inhomogeneous ?process",
            "nhpp|ipp|thinning|thinned",
        ],
        signature=("intensity", "bound", "horizon"),
        conventions={
            "intensity": Aliases(f"f|({LAMBDA}|rate|intensity)(t|f|fn|fun|func|function)?"),
            "bound": Aliases(
                f"m|c|({LAMBDA}|rate|intensity)(max|bar|star|upper|bound|u)|max({LAMBDA}|rate)"
            ),
            "horizon": _HORIZON,
        },
        law="a Poisson process with the rate intensity(t), which is at most bound",
        method="keep each arrival of a process of rate bound with probability intensity(t)/bound",
        returns=_TIMES,
        target=_thinned,
        cases=[
            {"intensity": _WAVE, "bound": 5.5, "horizon": 8.0},
            {"intensity": _RAMP, "bound": 0.8, "horizon": 4.0},
            {"intensity": _DECAY, "bound": 40.0, "horizon": 12.0},
        ],
        fair=("exponential", "poisson"),
    ),
    TaskSpec(
        name="markov_chain",
        other_names=["markov|dtmc|mc ?chain", "chain"],
        conventions={
            "matrix": Aliases("p|q|a|m|tm|tpm|mat|pmat|.*trans.*|p?matrix"),
            "start": Aliases("(x|s|i|state)0|x1|(init|initial|start|starting|first)(state)?|state"),
        },
        law="the Markov chain in which matrix[i, j] is the probability of a step from i to j",
        method="draw each state from the row of the state before",
        returns="the states after each of n steps, with or without start before them; "
        "states count from 0 in Python, and from 1 in R",
        target=markov.markov_chain,
        cases=[
            # Its columns sum to 1 too, so that code which takes a column runs, and can be told so.
            {"matrix": [[0.2, 0.7, 0.1], [0.3, 0.1, 0.6], [0.5, 0.2, 0.3]], "start": 1},
            {
                "matrix": [
                    [0.5, 0.375, 0.0, 0.125],
                    [0.25, 0.0, 0.625, 0.125],
                    [0.0625, 0.1875, 0.25, 0.5],
                    [0.75, 0.0, 0.125, 0.125],
                ],
                "start": 3,
            },
            {"matrix": [[0.875, 0.125], [0.375, 0.625]], "start": 0},
        ],
        fair=("choice",),
    ),
    TaskSpec(
        name="brownian_motion",
        other_names=["brownian|wiener|bm|brown ?motion|process|path"],
        conventions={
            "horizon": _HORIZON,
            "sigma": Aliases(
                f"{SIGMA}|s|scale|vol|volatility", converted=VARIANCE, conversion="square"
            ),
        },
        law="Brownian motion from 0, with variance sigma²·t at time t",
        method="add independent normal increments",
        returns="W after each of n equal steps up to horizon, with or without the leading 0",
        target=brownian.brownian_motion,
        cases=[{"horizon": 5.0, "sigma": 1.8}, {"horizon": 0.3, "sigma": 0.4}],
        fair=("normal",),
    ),
    TaskSpec(
        name="permutation",
        other_names=["permutation|perm|permute|shuffle", "fisher yates"],
        signature=("size",),
        conventions={"size": Aliases("n|k|m|length|len|(n|num)(items|elements|cards)")},
        law="each order of 0 … size − 1, or of 1 … size, is equally likely",
        method="swap each place with one of those up to it, or sort uniforms",
        returns="one order",
        rules="Build it from uniforms or single indices (integers, choice), with no shuffle.",
        target=shuffles.permutation,
        cases=[{"size": 5}, {"size": 12}, {"size": 52}],
        fair=("integers", "choice"),
    ),
)

PROCESSES = [
    replace(task, group="Processes", kind="process", draws=_STEPS, exact_name_only=True)
    for task in _TASKS
]
