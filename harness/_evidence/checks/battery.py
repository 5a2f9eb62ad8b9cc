"""Which checks a target gets."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from harness._evidence.checks import (
    dependence,
    fit,
    moments,
    recovery,
    repeats,
    residues,
    scaled_words,
    small_calls,
    support,
    unpooled,
)
from harness._evidence.checks import too_good as too_good_fit
from harness._evidence.checks.draws import LEVELS, Draws, Sample
from harness._evidence.checks.evidence import Check, Evidence, Kind, skipped
from harness._targets.grid import Grid, Precision, grid_for
from harness._targets.labelled import NO_KEY
from harness._targets.target import Target, View

FINITE = "finite values"
SUPPORT = "support"
TAILS = "tails"
EACH_VALUE = "each value"
UNPOOLED = "unpooled counts"
WORDS = "scaled words"
LATTICE = "planes and lines"  # run only on a generator of one's own
REPEATS = "repeats and rounding"
TOO_GOOD = "too good a fit"
BETWEEN_CALLS = "independence between calls"
WITHIN_PAIRS = "independence within pairs"
SMALL_DEPENDENCE = "independence in small calls"
_SUSPICIOUS = 1e-5  # so it is retested, and is no proof
_OF_LABELS = (fit.kolmogorov_smirnov, fit.chi_square, fit.gaps_and_spikes)


def on_view(
    view: View,
    grid: Grid,
    name: str,
    kind: Kind,
    tally: Callable[[Sample], Any],
    judge: Callable[[Any], Evidence],
) -> Check:
    name = view.reported_as if kind == "law" and view.reported_as else name
    return Check(name, kind, lambda draws: tally(draws.sample(view, grid)), judge, view.name)


@lru_cache(maxsize=128)
def possible_values(target: Target, precision: Precision, retest_outlier: bool) -> list[Check]:
    judge = partial(support.judge, retest_outlier=retest_outlier)
    if precision.impossible != "tolerated":
        judge = partial(_judge_strictly, retest_lone=precision.impossible == "retested")
    view = target.views[0]
    grid = grid_for(view.law, precision)
    checks = [Check(FINITE, "support", partial(support.tally_finite, grid=grid), judge)]
    if distance := target.distance:
        target = replace(target, impossible=lambda rows: distance(rows) > precision.off_region)
    if target.form.keys:
        checks.append(on_view(view, grid, SUPPORT, "support", _tally_strangers, judge))
    elif target.columns == 1:
        checks.append(on_view(view, grid, SUPPORT, "support", support.tally_values, judge))
    elif target.impossible:
        tally = partial(support.tally_rows, target=target, tolerance=precision.tolerance)
        checks.append(Check(SUPPORT, "support", tally, judge))
    return checks


def _judge_strictly(found: support.Faults, retest_lone: bool) -> Evidence:
    evidence = support.judge(replace(found, allowed=0.0), retest_outlier=False)
    lone = found.faults == 1 < found.together and "NaN" not in found.example
    return Evidence(_SUSPICIOUS, evidence.describe) if lone and retest_lone else evidence


def _tally_strangers(sample: Sample) -> support.Faults:
    strangers = int(np.count_nonzero(sample.values == NO_KEY))
    allowed = sample.grid.precision.tolerance
    return support.Faults(len(sample.values), strangers, "not among the table's keys", allowed)


@lru_cache(maxsize=128)
def of_law(target: Target, precision: Precision) -> list[Check]:
    checks = [check for view in target.views for check in _law_of_view(view, precision)]
    if normal := target.gaussian:
        tally = partial(recovery.tally, normal=normal)
        for name, judge in (("mean", recovery.mean), ("covariance", recovery.covariance)):
            bound = partial(judge, normal=normal, tolerance=precision.tolerance)
            checks.append(Check(f"{name} recovery", "law", tally, bound))
    return checks


def _law_of_view(view: View, precision: Precision) -> Iterator[Check]:
    grid = grid_for(view.law, precision)

    def on_grid(judge: Callable[..., Evidence]) -> Callable[[Any], Evidence]:
        return partial(judge, grid=grid)

    pooled = unpooled.applies(grid)
    on_counts = {
        "Kolmogorov-Smirnov": fit.kolmogorov_smirnov,
        "chi-square": fit.chi_square,
        EACH_VALUE if view.law.discrete and not pooled else "gaps and spikes": fit.gaps_and_spikes,
        TAILS: fit.tails,
        "moments: mean": moments.mean,
        "moments: variance": moments.variance,
        "moments: skewness and kurtosis": moments.shape,
        "smooth fit": moments.smooth,
    }
    for name, judge in on_counts.items():
        # Labels are numbered in any order, so they have no tails and no moments.
        if not view.law.labels or judge in _OF_LABELS:
            yield on_view(view, grid, name, "law", lambda sample: sample.below, on_grid(judge))
    if residues.applies(grid):
        yield on_view(view, grid, "residues", "law", residues.tally, on_grid(residues.judge))
    if pooled:
        for name, of in {EACH_VALUE: unpooled.each_value, UNPOOLED: unpooled.all_values}.items():
            yield on_view(view, grid, name, "law", unpooled.tally, on_grid(of))
    if scaled_words.applies(grid):
        yield on_view(view, grid, WORDS, "law", scaled_words.tally, on_grid(scaled_words.judge))


@lru_cache(maxsize=128)
def of_independence(target: Target, precision: Precision, known_law: bool = True) -> list[Check]:
    checks = []
    for view in target.views:
        if not view.serial:
            continue
        grid = grid_for(view.law, precision)
        rows: list[tuple[str, Any, Any]] = [
            ("independence of neighbours", dependence.tally_runs, dependence.neighbours),
            ("independence of triples", dependence.tally_runs, dependence.triples),
            ("independence at far lags", dependence.tally_far_lags, dependence.far_lags),
            ("independence of the halves", dependence.tally_halves, dependence.halves),
            ("independence of position", dependence.tally_position, dependence.position),
            (BETWEEN_CALLS, dependence.tally_calls, dependence.between_calls),
            ("calls agree", dependence.tally_levels, dependence.calls_agree),
        ]
        if known_law:
            rows.append((TOO_GOOD, too_good_fit.tally, partial(too_good_fit.judge, grid=grid)))
        if known_law and repeats.applies(grid):
            rows.append((REPEATS, repeats.tally, repeats.judge))
        checks += [on_view(view, grid, name, "independence", *steps) for name, *steps in rows]
    return checks + [_within(first, second, precision) for first, second in target.independent]


def _within(first: View, second: View, precision: Precision) -> Check:
    fragile = max(precision.fragile(view.law) for view in (first, second))

    def tally(draws: Draws) -> Any:
        one, other = (draws.sample(view, grid_for(view.law, precision)) for view in (first, second))
        return dependence.tally_within(one, other)

    def judge(tables: Any) -> Evidence:
        if precision.grainy:
            return skipped("rounding this coarse would itself look like dependence")
        # Draws that rounding throws far off would do so in both views at once.
        if LEVELS * fragile * np.sqrt(tables[0].sum()) > 1:
            return skipped("rounding could look like dependence in so many draws")
        return dependence.within(tables, first.name, second.name)

    return Check(WITHIN_PAIRS, "independence", tally, judge, f"{first.name} and {second.name}")


@lru_cache(maxsize=128)
def of_small_calls(target: Target, precision: Precision, known_law: bool = True) -> list[Check]:
    serial = [view for view in target.views if view.serial]
    return [check for view in serial for check in _small_calls_of(view, precision, known_law)]


def _small_calls_of(view: View, precision: Precision, known_law: bool) -> Iterator[Check]:
    grid = grid_for(view.law, precision)

    def tally(draws: Draws) -> Any:
        assert draws.asked is not None
        return small_calls.tally_law(draws.sample(view, grid), draws.asked)

    steps = small_calls.tally_dependence, small_calls.judge_dependence
    yield on_view(view, grid, SMALL_DEPENDENCE, "independence", *steps)
    if known_law:
        judge = partial(small_calls.judge_law, grid=grid)
        yield Check("small calls", "small", tally, judge, view.name)
    if known_law and repeats.applies(grid):
        yield on_view(view, grid, REPEATS, "independence", repeats.tally, repeats.judge)


def of_large_calls(target: Target, precision: Precision, retest_outlier: bool) -> list[Check]:
    return [
        *possible_values(target, precision, retest_outlier),
        *of_law(target, precision),
        *of_independence(target, precision),
    ]
