"""Words and letters that many tasks share. A task's entry adds its own, or replaces these."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from harness._contract import Aliases, squash

UNIFORM = "uniform|uniforms|unif"
EXPONENTIAL = "exponential|exponentials|exp|expo|expon"
NORMAL = "normal|normals|norm|gauss|gaussian"
GEOMETRIC = "geometric|geom|geo"
DISK = "disk|disc|circle"
MIXTURE = "mixture|mix"
STUDENT = "t|student|students"
MULTIVARIATE = "mvn|mvnorm|mvrnorm|mvnormal|multivariate|multinormal|mv"
INVERSION = "inversion|inverse|inv|invert|icdf|its|itm"
REJECTION = "rejection|reject|rej|accept|acceptance|ar"

LAMBDA = "l|lam|lamb|lambd|lambda|lamda|lmbda|lmda|lmb|lmbd|lbd|lbda|λ"
MU = "mu|μ|mean|loc|location|cent(er|re)"
SIGMA = "sigma|sig|σ|sd|std|stdev|stddev"
VARIANCE = "vars?|variances?|(sigma|sig|s|σ)s?(2|sq|squared)"
_ALPHA, _BETA = "alpha|α", "beta|β"
_PROBS = "p|ps|pi|pis|probs?|probabilit(y|ies)|pmf|w|ws|weights?"
_LETTERS = "n|m|k"

RATE = Aliases(firm=f"({LAMBDA}|rate)(param|parameter|val|value)?")
RATE_OR_MEAN = replace(RATE, converted="scale|mean", conversion="reciprocal")
STANDARD_NORMAL = {MU: 0.0, f"{SIGMA}|scale|{VARIANCE}": 1.0}
UNIT_RADIUS = {"r|radius": 1.0}

USUAL: Mapping[str, Aliases] = {
    "low": Aliases("lo|lower|min|minimum|lb|left|start|lowerbound|xmin", silent="a"),
    "high": Aliases("hi|upper|max|maximum|ub|right|end|stop|upperbound|xmax", silent="b"),
    "rate": RATE,
    "loc": Aliases(f"{MU}|x0|median", counts="m"),
    "scale": Aliases(silent=f"{SIGMA}|s|gamma|γ", conversion="reciprocal"),
    "shape": Aliases(silent=f"k|a|{_ALPHA}", counts=_LETTERS),
    "minimum": Aliases("xm|xmin|x0|min|scale|lower|low|minval|minvalue", counts="m|k"),
    "mean": Aliases(f"({MU})s?(vec|vector)?", counts="m"),
    "sd": Aliases(f"{SIGMA}|scale", silent="s", converted=VARIANCE, conversion="square"),
    "quantile": Aliases("q|ppf|quantile.*|.*inv.*|icdf"),
    "cdf": Aliases("f|.*cdf.*"),
    "p": Aliases(
        "prob|probability|psuccess|successprob|theta|pzero|p0|pi", conversion="complement"
    ),
    "values": Aliases("x|xs|v|vals|support|outcomes|states|items"),
    "probs": Aliases(_PROBS),
    "trials": Aliases("(n|num|number)(of)?trials?", counts=f"{_LETTERS}|size"),
    "a": Aliases(f"{_ALPHA}|shape1", counts=_LETTERS),
    "b": Aliases(f"{_BETA}|shape2", counts=_LETTERS),
    "df": Aliases("nu|ν|dof|degrees(of)?(freedom)?|v", counts=_LETTERS),
    "cov": Aliases("(sigma|sig|σ|cov|covariance|covar)(mat|matrix)?|s|c"),
    "observed": Aliases("(x|y)?(obs|observed|given|cond).*|x2|xb"),
    "density": Aliases("f|p|pdf|fpdf|kernel|target(pdf|density|f|func|fn)?"),
    "propose": Aliases(
        ".*(sampler|rvs)|(g|q|prop|proposal)(sample|draw|gen|rand).*|r[gq]|rprop.*|"
        "(sample|draw|gen|generate)(from)?(g|q|prop|proposal)"
    ),
    "proposal_density": Aliases(
        "(g|q|prop|proposal|envelope)(pdf|density|dens)|d[gq]|dprop.*", silent="[gq]"
    ),
    "bound": Aliases("c|const|constant", counts="m|k"),
    "dim": Aliases("d|dims|dimensions?|ndims?", counts=_LETTERS),
    "kernel": Aliases("f|h|pdf|density|target"),
    "weights": Aliases(_PROBS),
    "means": Aliases(f"({MU})s?"),
    "sds": Aliases(f"({SIGMA}|scale)s?", converted=VARIANCE, conversion="square"),
    "components": Aliases("samplers|comps|funcs|functions|fs"),
    "draw_latent": Aliases(".*(latent|prior|mixing).*"),
    "draw_given": Aliases(".*(given|cond).*"),
    "seed": Aliases("(random|rng|rand|my)?seed(val|value)?|x0|s|state|start"),
}


def aliases_of(parameter: str, given: Aliases | Sequence[str] = ()) -> Aliases:
    """Plain names join the usual ones for the parameter, and can mean nothing else."""
    if isinstance(given, Aliases):
        return given
    usual = USUAL.get(parameter, Aliases())
    return replace(usual, firm="|".join(filter(None, [usual.firm, *map(squash, given)])))
