"""A number that is to be estimated, and what is known of the estimates of a given method."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

# A typed value with fewer digits than this, such as 0.25, is taken to be exact.
_LEAST_ROUNDED_DIGITS = 3


@dataclass(frozen=True)
class Mistaken:
    """The mean, or the variance at n = 1, that a known mistake gives."""

    code: str
    advice: str
    value: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimand:
    """Each variance is that of an estimate, times its n."""

    value: float
    slack: float = 0.0  # how far `value` may itself be off
    plain: float | None = None  # the variance of plain Monte Carlo
    own: float | None = None  # of the prescribed method
    band: tuple[float, float] = (1.0, 1.0)  # its right variants have these multiples of `own`
    bias: float = 0.0  # the method's own, in standard deviations of an estimate, times √n
    most: float | None = None  # where no method is prescribed, a limit on the variance
    pairs: bool = False  # n may count pairs of points
    level: float | None = None  # an interval at this level is asked for
    sizes: tuple[int, int] = (240, 4_800)  # the n of the small and of the large calls
    wrong_means: Sequence[Mistaken] = ()
    wrong_variances: Sequence[Mistaken] = ()
    if_biased: Mistaken | None = None  # where the variance is the method's, and the mean is not


def rounding_of(typed: float) -> float:
    """Whoever writes 1.718 for e − 1 means no more digits than that."""
    _, digits, exponent = Decimal(repr(float(typed))).normalize().as_tuple()
    assert isinstance(exponent, int)
    return 10.0**exponent / 2 if exponent < 0 and len(digits) >= _LEAST_ROUNDED_DIGITS else 0.0
