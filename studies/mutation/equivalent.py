"""Edits that change the draws and provably keep their law, each kind with its reason.

A rule names a function and a piece of a line, so it outlives edits elsewhere. It never looks at a
verdict: the study reports any mutant that a rule sets aside and the judge fails.
"""

from dataclasses import dataclass

from .accepted import why_accepted
from .edits import Mutant


@dataclass(frozen=True)
class Rule:
    function: str
    becomes: str = ""  # a piece of the line after the edit
    line: str = ""  # or how the line starts, for every edit to it

    def covers(self, mutant: Mutant) -> bool:
        if mutant.function != self.function:
            return False
        if self.becomes:
            return self.becomes in f"{mutant.after}\n" and self.becomes not in f"{mutant.before}\n"
        return mutant.before.startswith(self.line)


def _each(function: str, *pieces: str) -> list[Rule]:
    return [Rule(function, piece) for piece in pieces]


REASONS: dict[str, list[Rule]] = {
    "a batch size, which decides only how many uniforms are taken at once": [
        Rule("_until_accepted", line="size = "),
        Rule("BLOCK"),
        Rule("log_unit_block", line="rows = "),
        *_each("poisson", "block(int(rate), run"),
        *_each(
            "poisson_process", "horizon) * 8)", "* horizon))\n", "horizon) + 9)", "horizon) + 7)"
        ),
        *_each(
            "poisson_process", "rate / horizon", "rate + horizon", "ceil(rate)", "ceil(horizon)"
        ),
        *_each("poisson", *(f"int(rate) {end}," for end in ("- 1", "* 1", "+ 2", "+ 0"))),
    ],
    "U for 1 − U, which has the same law": [
        *_each("pareto", "minimum * open_unit(n, rng) **"),
        *_each("laplace", "0.5 - open_unit(n, rng)"),
        *_each("logistic", "log((1 - u) / u)"),
        *_each("cauchy", "(0.5 - open_unit(n, rng))"),
        *_each("normal_inversion", "0.5 - u)"),
        *_each("normal_rejection", "0.5 - open_unit(n, rng)"),
    ],
    "the sign of a draw that is symmetric about 0": [
        *(Rule(name, "loc - scale") for name in ("cauchy", "logistic", "student_t_scaled")),
        *_each("normal_inversion", "mean - sd"),
        *_each("normal", "mean - sd"),
        *_each("laplace", "loc + scale * np.sign"),
        *_each("normal_mixture", "means[picked] - sds"),
        *_each("_affine_normals", "mean - z"),
    ],
    "an angle that still covers a whole number of periods": [
        *_each("cauchy", "tan(2 * np.pi *", "np.pi * open_unit(n, rng))", "rng) + 0.5)"),
        *_each("cauchy", "rng) - 1.0)", "rng) - -0.5)", "rng) - 0.505)"),
        *_each("_at_uniform_angles", "2 * (2 * np.pi) *"),
    ],
    "a sine or a cosine over whole half turns, which has the same law": [
        *_each("normal", "np.sin(2 * np.pi", "cos(np.pi * open", "cos(3 * np.pi", "cos(1 * np.pi"),
        *_each("normal", "cos(2 * (2 * np.pi) *"),
    ],
    "another order of independent draws": [
        *_each("gamma", "<= 1], shares)"),
    ],
    "the reciprocal of a standard Cauchy draw, which is standard Cauchy": [
        *_each("cauchy", "scale / np.tan"),
        *_each("cauchy_ratio", "(u / v,"),
    ],
    "an envelope that grows by less than the 2% that the tasks allow": [
        *_each("GAMMA_BOUND", "(28 /", "(27.27 /", "3.14"),
        *_each("MIXTURE_BOUND", "= 3.156"),
        *_each("gamma_rejection", "x: 2.02 / 3 *"),
        *_each("beta_rejection", "xlogy(b - 1.01,"),
        *_each("cauchy_ratio", "-1.01, 1,", "-1, 1.01,"),
    ],
    # By numerical integration: 3.8e-7 for the coefficient, and at most 6.1e-7 for the mode.
    "a CDF that stays within the task's tolerance of 1e-6": [
        *_each("P", "-4.5817863224948e-05"),
        *_each("beta_rejection", "mode = (a - 1.01) /"),
    ],
    "another increment, start or offset for the same congruential multiplier": [
        Rule("INCREMENT"),
        *_each("uniform_generator", "[:7]", "start - INCREMENT", "start + np.cumsum"),
        *_each("uniform_generator", "powers[1:] + start", "= start + INCREMENT"),
        *_each("uniform_generator", "(INCREMENT + np.cumsum", "INCREMENT * powers[:-1]"),
        *_each("uniform_generator", "* start\n", "+ INCREMENT\n", "cumsum(powers[:1])"),
    ],
}


# These keep the law too, but are wrong in their count or rate, so the strict figure counts them.
_ONLY_THE_RATE = [
    Rule("_until_accepted", "size if found > n else"),
    Rule("_until_accepted", "int(chosen[-1]) + 1.01"),
    *_each("ball_rejection", "dim, -1.01, 1,", "dim, -1, 1.01,"),
]


def changes_only_the_rate(mutant: Mutant) -> bool:
    return any(rule.covers(mutant) for rule in _ONLY_THE_RATE)


def reason_for(mutant: Mutant) -> str | None:
    found = (why for why, rules in REASONS.items() if any(rule.covers(mutant) for rule in rules))
    return next(found, None) or why_accepted(mutant)
