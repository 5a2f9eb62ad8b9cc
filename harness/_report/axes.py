"""An axis: where values fall along it, and which round ones to label."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

LARGEST = 1e300  # values are clipped to this, so that no span overflows
NARROWEST = 1e-13  # a span under this share of its values is lost in rounding
LONGEST_LABEL = 6  # characters; longer ones would collide
FEWEST_STEPS = 3  # along an axis; with fewer, it could have only two ticks
HEAVY_TAILS = 25  # a range of this many interquartile ranges hides the middle on a linear axis


@dataclass(frozen=True)
class Axis:
    """Maps `low`..`high` to the positions `start`..`end`.

    With a `knee` the scale is asinh(x/knee): linear near zero, and logarithmic beyond.
    """

    low: float
    high: float
    start: float
    end: float
    knee: float = 0.0

    @classmethod
    def over(
        cls, values: Sequence[float], start: float, end: float, *, pad: float = 0, knee: float = 0
    ) -> "Axis":
        low, high = _clip(min(values, default=0.0)), _clip(max(values, default=1.0))
        size = max(abs(low), abs(high))
        if high - low <= max(NARROWEST * size, 1 / LARGEST):
            margin = size / 2 if size > 1 / LARGEST else 1.0
            return cls(low - margin, high + margin, start, end)
        if knee:
            low, high = (math.asinh(_clip(value / knee)) for value in (low, high))
        low, high = low - pad * (high - low), high + pad * (high - low)
        if knee:
            low, high = (_clip(knee * math.sinh(max(-700, min(700, x)))) for x in (low, high))
        return cls(low, high, start, end, knee)

    def place(self, values: Sequence[float]) -> list[int]:
        low, high = self.low, self.high
        inside = [low if value < low else high if value > high else value for value in values]
        if self.knee:
            low, high, *inside = (math.asinh(_clip(x / self.knee)) for x in (low, high, *inside))
        start, length, span = self.start, self.end - self.start, (high - low) or 1.0
        return [round(start + (value - low) / span * length) for value in inside]

    def ticks(self, most: int, *, whole: bool = False) -> tuple[list[tuple[int, str]], str]:
        """Positions with their labels, and what the axis's title must add about them."""
        if self.knee:
            return self._powers_of_ten(most), ""
        step = round_step((self.high - self.low) / most)
        if self.high - self.low < FEWEST_STEPS * step:
            step = round_step(step / 3)
        step = max(step, 1.0) if whole else step
        steps = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        values = [k * step for k in steps]
        labels, note = [label(value) for value in values], ""
        if len(set(labels)) < len(labels) or any(len(text) > LONGEST_LABEL for text in labels):
            labels, note = _shortened(steps, step)
        return list(zip(self.place(values), labels, strict=True)), note

    def _powers_of_ten(self, most: int) -> list[tuple[int, str]]:
        first = math.ceil(math.log10(self.knee))
        last = math.floor(math.log10(max(-self.low, self.high)))
        powers = [10.0**exponent for exponent in range(first, last + 1)]
        values = [0.0, *powers, *(-power for power in powers)]
        values = [value for value in values if self.low <= value <= self.high]
        room = abs(self.end - self.start) / (most + 1)
        ticks: list[tuple[int, str]] = []
        for position, value in zip(self.place(values), values, strict=True):
            if all(abs(position - other) >= room for other, _ in ticks):
                ticks.append((position, label(value)))
        return ticks


def knee_for(values: Sequence[float]) -> float:
    """Where to bend an axis so that heavy tails leave the middle visible; 0 for no bend."""
    if len(values) < 4:
        return 0.0
    ordered = sorted(map(_clip, values))
    lower, upper = ordered[len(ordered) // 4], ordered[3 * len(ordered) // 4]
    middle = max(abs(lower), abs(upper))
    heavy = ordered[-1] - ordered[0] > HEAVY_TAILS * max(upper - lower, middle)
    return middle / 2 if heavy and middle > 1 / LARGEST else 0.0


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * m for m in (1, 2, 5, 10) if power * m >= least * (1 - 1e-9))


def label(value: float, digits: int = 12) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        text = f"{float(f'{value:.{digits}g}') + 0.0:.15g}"
    else:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa.rstrip('0').rstrip('.') if digits > 1 else mantissa}e{int(exponent)}"
    return text.replace("-", "−")


def _shortened(steps: range, step: float) -> tuple[list[str], str]:
    """Labels in a power of ten, and counted from the roundest tick if all are far from zero."""
    roundest = min(steps, key=lambda k: len(label(k * step, 15)))
    origin = roundest if abs(roundest) > 10 * len(steps) else 0
    note = f" {'−' if origin > 0 else '+'} {label(abs(origin) * step, 15)}" if origin else ""
    unit = 1.0 if 1e-2 <= step <= 1e3 else 10.0 ** math.floor(math.log10(step) + 1e-9)
    note += "" if unit == 1 else f", in units of {label(unit, 3)}"
    return [label((k - origin) * (step / unit), 6) for k in steps], note


def _clip(value: float) -> float:
    return max(-LARGEST, min(LARGEST, value))
