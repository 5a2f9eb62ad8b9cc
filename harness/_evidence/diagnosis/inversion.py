"""What the uniforms of an inverse transform say about a small error in its draws."""

import numpy as np

from harness._arrays import Floats
from harness._evidence.diagnosis.mistake import Mistake
from harness._evidence.seen import Seen

# An inverse transform that errs by more than this is another formula, not an inexact one.
_SLIGHT_ERROR = 0.02
_PAIRS = 4000
# Tabulated quantiles are good to less than this share of the law's width, away from the tails.
_OFF_THE_LINE = 1e-4


def _slightly_off(seen: Seen) -> tuple[Floats, Floats, float] | None:
    """Uniforms, turned to rise with the draws; the draws; and the largest error in the CDF."""
    uniforms, law = seen.draws.uniforms, seen.case.target.law
    if uniforms is None or seen.values.shape != uniforms.shape or not len(uniforms):
        return None
    x = seen.values[:_PAIRS].astype(float)
    reach = seen.precision.wobble(law, x) + (1e-7 * np.abs(x) if law.atoms is not None else 0)
    low, high = law.below(x - reach), law.below(x + reach)
    for u in (uniforms[:_PAIRS], 1 - uniforms[:_PAIRS]):
        error = float(np.maximum(low - u, u - high).max())
        if error <= _SLIGHT_ERROR:
            return u, x, error
    return None


def is_nearly_exact(cases: list[Seen]) -> bool:
    return all(map(_slightly_off, cases))


def refutes(mistake: Mistake, seen: Seen) -> bool:
    """A small shift, stretch or cut can fit the counts, and yet not be what the formula does."""
    law = seen.case.target.law
    adjustable = mistake.numbers_fitted or mistake.second
    if not adjustable or law.discrete or law.blur or not (found := _slightly_off(seen)):
        return False
    u, x, error = found
    if mistake.code == "truncated_tail":
        cut = 1 - float(np.ptp(law.below(seen.cells.ordered[[0, -1]])))
        return error > 2 * cut
    bulk = np.abs(u - 0.5) < 0.45
    if mistake.code not in ("shifted", "scaled") or bulk.sum() < 3:
        return False
    design = np.column_stack([np.ones(bulk.sum()), law.quantile(u[bulk])])
    residuals = x[bulk] - design @ np.linalg.lstsq(design, x[bulk])[0]
    return bool(np.median(np.abs(residuals)) > _OFF_THE_LINE * law.scale)
