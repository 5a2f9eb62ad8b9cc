import numpy as np
import pytest

RNG = np.random.default_rng(1)
LAWS = {
    "uniform": RNG.random(3000),
    "exponential": RNG.exponential(size=3000),
    "narrow": RNG.normal(5, 1.5, 3000),
    "heavy": RNG.standard_cauchy(3000),
    "tiny": RNG.exponential(0.02, 3000),
    "with an atom": RNG.exponential(size=3000) * (RNG.random(3000) < 0.2),
}
PRINTERS = {
    "fixed": "{:.4f}".format,
    "rounded": lambda x: repr(round(x, 4)),
    "general": "{:.6g}".format,
    "scientific": "{:.3e}".format,
}


def half_step(draws):
    first_place = np.floor(np.log10(np.maximum(np.abs(draws.values), 1e-300)))
    by_digits = 10.0 ** (first_place + 1 - (draws.digits or np.inf))
    return np.maximum(by_digits, 10.0 ** -(draws.decimals or np.inf)) / 2


@pytest.mark.parametrize("printer", PRINTERS)
@pytest.mark.parametrize("law", LAWS)
def test_the_stated_rounding_covers_the_error_and_little_more(read, law, printer):
    draws = read("\n".join(map(PRINTERS[printer], LAWS[law].tolist())))
    error, allowed = np.abs(draws.values - LAWS[law]), half_step(draws)
    assert np.all(error <= allowed * (1 + 1e-6))
    moved = error > 0
    assert np.median(error[moved] / allowed[moved]) > 0.4  # 0.5 if the bound is tight


@pytest.mark.parametrize(
    ("printer", "expected"),
    [
        ("{:.4f}", (4, None)),
        ("{:.7g}", (None, 7)),
        ("{:.15g}", (None, 15)),
        ("{!r}", (None, None)),
        ("{:.18e}", (None, None)),
        ("{:.0f}", (None, None)),
    ],
)
def test_decimals_and_digits_are_told_apart(read, printer, expected):
    draws = read("\n".join(map(printer.format, LAWS["exponential"].tolist())))
    assert (draws.decimals, draws.digits) == expected
