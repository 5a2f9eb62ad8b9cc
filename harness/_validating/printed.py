"""Allow for the rounding of draws that were written as text."""

from dataclasses import replace

import numpy as np

from harness._arrays import Array
from harness._errors import HarnessError
from harness._targets.adapt import with_law
from harness._targets.grid import Precision
from harness._targets.target import Target

# Rounding is the printer's, not the sampler's, while a step is under this share of the law's
# middle half, or while the values show this many digits or decimals.
_COARSEST_STEP = 0.1
_FEWEST_DIGITS = 3
_DIGITS_OF_FLOAT32 = 9
_VALUES_LOOKED_AT = 4000


def as_printed(precision: Precision, target: Target, values: Array) -> tuple[Precision, list[str]]:
    """`precision` has the decimals and digits that the text showed. Also gives notes."""
    plain = replace(precision, decimals=None, digits=None)
    law = target.law
    if not precision.rounded and not law.discrete:
        precision = _of_whole_numbers(precision, values)
    if not precision.rounded or law.whole:
        return plain, []
    if precision.digits is not None and precision.digits <= _DIGITS_OF_FLOAT32:
        precision = replace(precision, dtype="float32")
    if law.discrete:
        return precision, []
    coordinates = [view.law for view in target.views[: target.columns]]
    quartiles = np.array([one.quantile(np.array([0.25, 0.75])) for one in coordinates])
    steps = precision.step(quartiles).max(axis=1)
    fine = steps <= _COARSEST_STEP * np.array([one.scale for one in coordinates])
    shown = np.abs(quartiles).max(axis=1) >= steps * 10 ** (_FEWEST_DIGITS - 1)
    if not (fine | shown).all() and (precision.decimals or 0) < _FEWEST_DIGITS:
        return plain, [f"The file rounds the draws to steps of {steps.max():g}, too few digits."]
    for one, step in zip(coordinates, steps, strict=True):
        if np.ptp(one.quantile(np.array([0.05, 0.95]))) < step:
            raise HarnessError(
                f"the file rounds the draws to steps of {step:g}, which hides the whole law; "
                "write more digits"
            )
    note = (
        f"The file rounds the draws to steps of about {steps.max():g}; finer faults cannot be seen."
    )
    if target.columns == 1:
        return precision, [note]
    # A view that mixes columns has no printed steps, so the rounding goes into the tolerance.
    share = steps.max() / min(view.law.scale for view in target.views)
    if target.gaussian:
        share = max(share, steps.max() * np.abs(target.gaussian.whiten).max())
    mixed = plain.of_mixed_columns(share * target.columns / 2)
    smooth = [not one.discrete for one in coordinates]
    printed = float((steps[smooth] / np.abs(quartiles[smooth]).max(axis=1)).max())
    return replace(mixed, collision=1.0, printed=printed), [note]


def printed_target(target: Target, values: Array, digits: int | None) -> Target:
    """Whole numbers with more digits than the text shows are no better known than any others."""
    law = target.law
    if target.columns > 1 or not law.whole or digits is None:
        return target
    if not (np.abs(values[:_VALUES_LOOKED_AT]) >= 10.0**digits).any():
        return target
    # A value halfway between two printed ones may be rounded to either.
    return with_law(
        target, replace(law, cdf=law.below, whole=False, blur=1.0, ready_table=law.table)
    )


def _of_whole_numbers(precision: Precision, values: Array) -> Precision:
    """Large draws of a continuous law, rounded to a few digits, show no decimal point at all."""
    some = values[:_VALUES_LOOKED_AT].ravel()
    if not (np.isfinite(some) & (some == np.rint(some))).all() or np.abs(some).max() > 2.0**53:
        return precision
    digits = max(len(str(abs(int(value))).rstrip("0")) for value in some.tolist())
    return replace(precision, decimals=0, digits=digits) if digits >= _FEWEST_DIGITS else precision
