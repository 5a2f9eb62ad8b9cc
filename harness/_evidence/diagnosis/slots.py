"""Rows of the result that were never filled: all zeros, or NaN."""

import numpy as np

from harness._arrays import Mask
from harness._evidence.seen import NO_FIT, Misfit, Seen, misfit_of


def empty(seen: Seen) -> Mask:
    rows = seen.values.reshape(len(seen.values), seen.case.target.columns)
    return (rows == 0).all(axis=1) | np.isnan(rows).any(axis=1)


def misfit_of_rest(seen: Seen) -> Misfit:
    target, unfilled = seen.case.target, empty(seen)
    has_zeros = target.columns == 1 and np.ptp(target.law.below(np.array([-1e-300, 0]))) > 1e-9
    if has_zeros or not unfilled.any():
        return NO_FIT
    return misfit_of(seen.values[~unfilled], target)
