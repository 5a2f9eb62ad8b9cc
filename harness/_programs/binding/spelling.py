"""Which task a function's name speaks of."""

import re
from enum import IntEnum
from functools import lru_cache

from harness._contract import Contract


class Match(IntEnum):
    """How well a name fits a task, best first."""

    EXACT = 0
    RESPELT = 1  # another case or spelling style
    TASK_NAME = 2  # the task's own name, where the course asked for another
    AFFIXED = 3  # as sample_exponential or rexp
    LOOSE = 4  # fits no other task, but is as often a helper: lcg, _exponential, rgamma
    NEAR = 5  # might be meant: only the instructor can say
    NONE = 6


_SYNONYMS = {
    "uniform": "unif uniforms",
    "exponential": "exp expo expon exponentials",
    "cauchy": "",
    "logistic": "logis",
    "weibull": "weib",
    "pareto": "",
    "lomax": "",
    "normal": "norm gauss gaussian normals",
    "inversion": "inverse inv invert icdf its itm",
    "generalized": "generalised general",
    "bernoulli": "bern bernouli bernouilli",
    "discrete": "categorical",
    "binomial": "binom",
    "geometric": "geom geo",
    "failures": "failure fail fails",
    "poisson": "pois poiss",
    "gamma": "",
    "erlang": "",
    "sum": "sums convolution",
    "beta": "",
    "ratio": "",
    "rou": "",
    "chi": "chisq chi2",
    "square": "squared sq",
    "box": "",
    "muller": "mueller müller",
    "disk": "disc circle",
    "polar": "",
    "mvn": "mvnorm mvrnorm mvnormal multivariate multinormal mv",
    "cholesky": "chol choleski",
    "eigen": "eig eigh spectral svd",
    "conditional": "cond",
    "rejection": "reject rej accept acceptance ar",
    "half": "",
    "mixture": "mix",
    "ball": "",
    "finite": "",
    "continuous": "",
    "zero": "",
    "inflated": "",
    "t": "student students",
    "scaled": "",
    "lcg": "congruential lehmer",
    "cdf": "",
}
_FILLER = """sample samples sampler sampling samp draw draws gen generate generator generation sim
    simulate simulation simulator simul r rv rvs rand random rnd rng my get make create new own
    custom dist distr distribution variate variates variable variables deviate deviates number
    numbers values points point pair pairs method algorithm algo alg transform transformation from
    via by using with of the std standard unit func function fn fun one single many vec vector
    vectorized vectorised loop fast final decomposition decomp linear v version q question task ex
    exercise problem part hw"""
# A function with one of these in its name is about a law, and does not sample from it.
_NOT_SAMPLERS = """pdf pmf density dens ppf quantile quantiles sf likelihood loglik kernel plot
    plots show hist histogram test tests check compare verify validate mean var variance moments
    estimate fit demo main print theoretical true bound envelope proposal propose target numpy np
    scipy library builtin"""

_WORDS = dict.fromkeys(_FILLER.split(), "") | {word: word for word in _NOT_SAMPLERS.split()}
_WORDS |= {form: word for word, forms in _SYNONYMS.items() for form in [word, *forms.split()]}
_HELPER_WORDS = frozenset(_NOT_SAMPLERS.split())

# For each task, the sets of words that name it; "?" marks a word that may be there too.
_NAMES = {
    "normal_inversion": "normal inversion",
    "inverse_transform": "inversion",
    "generalized_inverse": "generalized inversion",
    "binomial": "binomial ?inversion ?sum ?bernoulli",
    "geometric_failures": "geometric failures ?inversion",
    "gamma_sum": "gamma sum ?exponential | gamma exponential | erlang ?sum",
    "beta_ratio": "beta ratio ?exponential ?gamma | beta exponential | beta gamma",
    "chi_square": "chi ?square ?sum ?normal",
    "box_muller": "box muller ?normal",
    "disk_polar": "disk polar ?uniform",
    "mvn_cholesky": "mvn cholesky ?normal | normal cholesky",
    "mvn_eigen": "mvn eigen ?normal | normal eigen",
    "mvn_conditional": "mvn conditional ?normal | normal conditional",
    "accept_reject": "rejection",
    "gamma_rejection": "gamma rejection",
    "half_normal_rejection": "half normal ?rejection",
    "normal_rejection": "normal rejection",
    "normal_mixture_rejection": "mixture rejection ?normal",
    "beta_rejection": "beta rejection",
    "disk_rejection": "disk rejection ?uniform",
    "ball_rejection": "ball ?rejection ?uniform",
    "ratio_of_uniforms": "ratio uniform | rou",
    "cauchy_ratio": "cauchy ratio ?uniform | cauchy rou",
    "normal_mixture": "normal mixture",
    "finite_mixture": "finite mixture",
    "continuous_mixture": "continuous mixture",
    "zero_inflated_exponential": "zero inflated ?exponential",
    "student_t": "t ?mixture",
    "student_t_scaled": "t scaled ?mixture",
    "uniform_generator": "uniform lcg",
} | {
    task: f"{task} ?inversion"
    for task in (
        *("uniform", "exponential", "cauchy", "logistic", "weibull", "pareto", "lomax"),
        *("bernoulli", "discrete", "geometric", "poisson"),
    )
}
_LOOSE_NAMES = {"gamma_sum": "gamma", "uniform_generator": "lcg"}
# A law without its method, where several tasks share the law.
_NEAR_NAMES = {
    "normal_inversion": "normal",
    "beta_ratio": "beta",
    "beta_rejection": "beta",
    "disk_polar": "disk ?uniform",
    "disk_rejection": "disk ?uniform",
    "mvn_cholesky": "mvn ?normal",
    "mvn_eigen": "mvn ?normal",
    "finite_mixture": "mixture",
}
_LONGEST_NAME = 100  # past this a name is not segmented, so hostile text costs nothing
_NAMES_KEPT = 2**15  # each name is matched against every task in turn


@lru_cache(maxsize=_NAMES_KEPT)
def squash(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


_TASKS_BY_SQUASH = {squash(task): task for task in _NAMES}


def match(name: str, contract: Contract) -> Match:
    if name == contract.function:
        return Match.EXACT
    private = name.startswith("_")
    if squash(name) == squash(contract.function):
        return Match.LOOSE if private else Match.RESPELT
    if squash(name) == squash(contract.task):
        return Match.LOOSE if private else Match.TASK_NAME
    said = words(name)
    if "inversion" in said:
        said -= {"cdf"}
    asked = words(contract.task)
    if said.isdisjoint(_SYNONYMS) and said.isdisjoint(asked | words(contract.function)):
        return Match.NONE
    if (said - asked) & (_HELPER_WORDS | {"cdf"}):
        return Match.NONE
    pattern = _NAMES.get(contract.task, " ".join(asked))
    owner = _TASKS_BY_SQUASH.get(squash(name)) or _owner(name, said)
    if owner not in (None, contract.task) and contract.task in _NAMES:
        return Match.NONE
    if owner == contract.task or _fits(said, pattern) or said == words(contract.function):
        return Match.LOOSE if private else Match.AFFIXED
    if _fits(said, _LOOSE_NAMES.get(contract.task, "")):
        return Match.LOOSE
    known = frozenset(word for word in said if word in _SYNONYMS or word in asked)
    if _fits(said, _NEAR_NAMES.get(contract.task, "")) or _fits(known, pattern):
        return Match.NEAR
    return Match.NONE


def names_something(name: str) -> bool:
    """Whether it speaks of a law or of a helper's job, and not only of a method."""
    said = words(name) - {"inversion", "rejection", "cdf"}
    return not said.isdisjoint(_HELPER_WORDS | _SYNONYMS.keys())


@lru_cache(maxsize=_NAMES_KEPT)
def _owner(name: str, said: frozenset[str]) -> str | None:
    # "generator" is filler everywhere else.
    if said == {"uniform"} and squash(name).endswith(("uniformgenerator", "uniformgen")):
        return "uniform_generator"
    return next((task for task, pattern in _NAMES.items() if _fits(said, pattern)), None)


def _fits(said: frozenset[str], pattern: str) -> bool:
    return any(needed and needed <= said <= allowed for needed, allowed in _word_sets(pattern))


@lru_cache(maxsize=256)
def _word_sets(pattern: str) -> list[tuple[frozenset[str], frozenset[str]]]:
    choices = [choice.split() for choice in pattern.split("|")]
    return [
        (frozenset(w for w in choice if w[0] != "?"), frozenset(w.lstrip("?") for w in choice))
        for choice in choices
    ]


@lru_cache(maxsize=_NAMES_KEPT)
def words(name: str) -> frozenset[str]:
    """The words of a name that carry meaning, each in its usual form."""
    if len(name) > _LONGEST_NAME:
        return frozenset([name])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name).casefold()
    tokens = re.findall(r"chi2|[^\W\d_]+", spaced.replace("chi2", " chi2 "))
    return frozenset(word for token in tokens for word in _segment(token) or [token]) - {""}


@lru_cache(maxsize=_NAMES_KEPT)
def _segment(token: str, first: bool = True) -> tuple[str, ...] | None:
    """Split "rexp" or "boxmuller" into known words, the longest first."""
    if token in _WORDS:
        return (_WORDS[token],)
    for end in range(len(token) - 1, 0, -1):
        # Of the single letters only R's prefix joins on: qexp and dexp are not samplers.
        joins = end > 1 or (first and token[0] == "r")
        if joins and token[:end] in _WORDS and (rest := _segment(token[end:], token[:end] == "my")):
            return (_WORDS[token[:end]], *rest)
    return None
