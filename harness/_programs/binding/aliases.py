"""What people call counts, generators and each task's parameters.

Patterns are matched against the whole name, in lower case and without underscores or dots. A name
that textbooks use in two ways, such as the Weibull's alpha and beta, is left to its position.
"""

import re

from harness._programs.binding.model import Conversion
from harness._programs.binding.spelling import squash

_THINGS = (
    "samples?|samps?|draws?|sims?|simulations?|points?|pts|obs|observations|reps?|replicates|"
    "replications|repeats|iter|iters|iterations|values|vals|variates|vars|numbers|pairs|runs|"
    "trials|rvs?|accepted|experiments"
)
COUNT = (
    f"(n|nb|no|num|number)(of)?({_THINGS})|(sample|samp)?(size|count)|"
    "samples|draws|sims|reps|iters?|iterations|runs|trials|num|number|length|len|howmany|amount|"
    "total|sz|nn|ns|n|m|k"
)
RNG = "rng.*|.*rng|gen|generator|rg|rs|randomstate|randomgenerator|randgen|randomgen"
SEED = "(random|rng|rand|my)?seed(val|value)?"
UNIFORMS = (
    "(u|us|uu|unif|unifs|uniforms?|rands?|randoms?)(vals|values|samples?|numbers|nums)?[0-9]?"
)
# These are uniforms only when the task has no other use for them.
MAYBE_UNIFORMS = "[pqrv][0-9]?|prob|probs|probability"
MAYBE_VALUES = "[xyz][0-9]?"
# Settings of the author's own, which never receive a task's parameter by position.
OPTIONS = (
    ".*tol|tolerance|eps|epsilon|verbose|debug|plot|show.*|max(it|tr|step|prop).*|batch.*|chunk.*|"
    "block.*|dtype|method|return.*|bins|ax|check.*"
)

_LAMBDA = "l|lam|lamb|lambd|lambda|lamda|lmbda|lmda|lmb|lmbd|lbd|lbda|λ"
_MU = "mu|μ|mean|loc|location|cent(er|re)"
_SIGMA = "sigma|sig|σ|sd|std|stdev|stddev"
_ALPHA, _BETA = "alpha|α", "beta|β"
_PROBS = "p|ps|pi|pis|probs?|probabilit(y|ies)|pmf|w|ws|weights?"
_VARIANCE = "vars?|variances?|(sigma|sig|s|σ)s?(2|sq|squared)"

_BY_PARAMETER = {
    "low": "a|lo|lower|min|minimum|lb|left|start|lowerbound|xmin",
    "high": "b|hi|upper|max|maximum|ub|right|end|stop|upperbound|xmax",
    "rate": f"({_LAMBDA}|rate)(param|parameter|val|value)?",
    "loc": f"{_MU}|x0|median",
    "scale": f"{_SIGMA}|s|gamma|γ",
    "shape": f"k|a|{_ALPHA}",
    "minimum": "xm|xmin|x0|min|scale|lower|low|minval|minvalue",
    "mean": f"({_MU})s?(vec|vector)?",
    "sd": f"{_SIGMA}|s|scale",
    "quantile": "q|ppf|quantile.*|.*inv.*|icdf",
    "cdf": "f|.*cdf.*",
    "p": "prob|probability|psuccess|successprob|theta|pzero|p0|pi",
    "values": "x|xs|v|vals|support|outcomes|states|items",
    "probs": _PROBS,
    "trials": "(n|num|number)(of)?trials?",
    "a": f"{_ALPHA}|shape1",
    "b": f"{_BETA}|shape2",
    "df": "nu|ν|dof|degrees(of)?(freedom)?|v",
    "cov": "(sigma|sig|σ|cov|covariance|covar)(mat|matrix)?|s|c",
    "observed": "(x|y)?(obs|observed|given|cond).*|x2|xb",
    "density": "f|p|pdf|fpdf|kernel|target(pdf|density|f|func|fn)?",
    "propose": ".*(sampler|rvs)|(g|q|prop|proposal)(sample|draw|gen|rand).*|r[gq]|rprop.*|"
    "(sample|draw|gen|generate)(from)?(g|q|prop|proposal)",
    "proposal_density": "d?[gq]|(g|q|prop|proposal|envelope)(pdf|density|dens)|dprop.*",
    "bound": "c|const|constant",
    "dim": "d|dims|dimensions?|ndims?",
    "kernel": "f|h|pdf|density|target",
    "weights": _PROBS,
    "means": f"({_MU})s?",
    "sds": f"({_SIGMA}|scale)s?",
    "components": "samplers|comps|funcs|functions|fs",
    "draw_latent": ".*(latent|prior|mixing).*",
    "draw_given": ".*(given|cond).*",
    "seed": f"{SEED}|x0|s|state|start",
}
_BY_TASK = {
    ("poisson", "rate"): f"{_BY_PARAMETER['rate']}|mu|μ|mean",
    ("weibull", "shape"): "k|c",
    ("weibull", "scale"): f"{_LAMBDA}|eta|{_SIGMA}",
    ("pareto", "shape"): f"a|{_ALPHA}",
}

# Names that say another parametrisation, and what such a parameter is given.
_OTHER_FORMS: dict[tuple[str, str], tuple[str, Conversion]] = {
    ("exponential", "rate"): ("scale|mean", "reciprocal"),
    ("zero_inflated_exponential", "rate"): ("scale|mean", "reciprocal"),
    ("gamma_sum", "rate"): ("scale|theta|θ", "reciprocal"),
    ("logistic", "scale"): (f"rate|{_LAMBDA}", "reciprocal"),
    ("weibull", "scale"): ("rate", "reciprocal"),
    ("normal_inversion", "sd"): (_VARIANCE, "square"),
    ("normal_mixture", "sds"): (_VARIANCE, "square"),
    ("student_t_scaled", "scale"): (_VARIANCE, "square"),
}

# A task's fixed values, for a function that is more general than it need be.
_STANDARD = {_MU: 0.0, f"{_SIGMA}|scale|{_VARIANCE}": 1.0}
_UNIT = {"r|radius": 1.0}
_FIXED_VALUES = {
    "box_muller": _STANDARD,
    "normal_rejection": _STANDARD,
    "half_normal_rejection": _STANDARD,
    "cauchy_ratio": _STANDARD,
    "disk_polar": _UNIT,
    "disk_rejection": _UNIT,
    "ball_rejection": _UNIT,
}

# Names of counts that are also the usual letters for a parameter, as in Binomial(n, p).
_SHARED_WITH_COUNT = {
    "trials": "n|m|k|size",
    "shape": "n|m|k",
    "df": "n|m|k",
    "a": "n|m|k",
    "b": "n|m|k",
    "dim": "n|m|k",
    "bound": "m|k",
    "minimum": "m|k",
    "mean": "m",
    "loc": "m",
}


def is_named(name: str, pattern: str) -> bool:
    return bool(pattern) and re.fullmatch(pattern, squash(name)) is not None


def is_alias(name: str, task: str, parameter: str) -> bool:
    return is_named(name, _BY_TASK.get((task, parameter)) or _BY_PARAMETER.get(parameter, ""))


def conversion(name: str, task: str, parameter: str) -> Conversion:
    pattern, how = _OTHER_FORMS.get((task, parameter), ("", ""))
    return how if is_named(name, pattern) else ""


def fixed_value(name: str, task: str) -> float | None:
    values = _FIXED_VALUES.get(task, {})
    return next((value for pattern, value in values.items() if is_named(name, pattern)), None)


def may_stand_for(count_name: str, parameter: str) -> bool:
    return is_named(count_name, _SHARED_WITH_COUNT.get(parameter, ""))


def is_parameter_of_a_law(name: str) -> bool:
    return name in _BY_PARAMETER or any(is_named(name, each) for each in _BY_PARAMETER.values())
