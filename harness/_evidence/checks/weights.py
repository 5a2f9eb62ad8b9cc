"""Weighted samples. Each call's weighted share of a region is one estimate of the region's mass."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.estimates import off_centre
from harness._evidence.checks.evidence import Check, Evidence, approximate, skipped
from harness._evidence.checks.regions import Regions, percent, regions_of
from harness._targets.grid import Precision, grid_for
from harness._targets.target import Target, View

WEIGHT = "weight in each region"
# With fewer effective draws in a region, its share is too lumpy, and too biased by normalising.
_LEAST_EXPECTED = 10


@dataclass(eq=False, kw_only=True)
class Weights(Draws):
    """Calls of equal size."""

    weights: Floats  # (calls, draws)

    @cached_property
    def shares(self) -> Floats:
        scaled = self.weights / self.weights.max(axis=1, keepdims=True)
        return np.asarray(scaled / scaled.sum(axis=1, keepdims=True))

    @cached_property
    def effective(self) -> float:
        """Kish's effective size, of a typical call."""
        return float(np.median(1 / (self.shares**2).sum(axis=1)))

    @cached_property
    def tail_index(self) -> float:
        """Hill's estimate. From a half on, the weights have no finite variance."""
        top = np.sort(self.shares, axis=None)[-int(3 * np.sqrt(self.shares.size)) :]
        return float(np.log(top[1:] / top[0]).mean()) if top[0] > 0 else np.inf


def checks(target: Target, precision: Precision) -> list[Check]:
    return [
        Check(
            WEIGHT, "law", lambda batch: batch, partial(_judge, view=view, regions=found), view.name
        )
        for view in target.views
        if (found := regions_of(grid_for(view.law, precision)))
    ]


def _judge(batch: Any, view: View, regions: Regions) -> Evidence:
    masses = regions.masses
    usable = np.flatnonzero(batch.effective * np.minimum(masses, 1 - masses) >= _LEAST_EXPECTED)
    if not len(usable):
        return skipped("a few draws carry nearly all the weight")
    shares = regions.shares(view.project(batch.values).reshape(batch.shares.shape), batch.shares)
    errors = np.sign(shares - masses) * (np.abs(shares - masses) - regions.slack).clip(0)
    p, _, at = min((off_centre(errors[:, k]), -abs(errors[:, k].mean()), k) for k in usable)
    seen, due = percent(shares[:, at].mean()), percent(masses[at])
    return approximate(
        len(usable) * p, lambda: f"{seen} of the weight lies {regions.names[at]}; {due} should"
    )
