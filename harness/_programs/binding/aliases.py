"""What people call counts, generators and uniforms, whatever the task.

Patterns are matched against the whole name, in lower case and without underscores or dots.
"""

import re

from harness._contract import squash

_THINGS = (
    "samples?|samps?|draws?|sims?|simulations?|points?|pts|obs|observations|reps?|replicates|"
    "replications|repeats|iter|iters|iterations|values|vals|variates|vars|numbers|pairs|runs|"
    "trials|rvs?|accepted|experiments"
)
# These can mean nothing but the number of draws.
PLAIN_COUNT = f"(n|nb|no|num|number)(of)?({_THINGS})|(sample|samp)?(size|count)|n"
COUNT = (
    f"{PLAIN_COUNT}|samples|draws|sims|reps|iters?|iterations|runs|trials|num|number|length|len|"
    "howmany|amount|total|sz|nn|ns|m|k"
)
RNG = "rng.*|.*rng|gen|generator|rg|rs|randomstate|randomgenerator|randgen|randomgen"
SEED = "(random|rng|rand|my)?seed(val|value)?"
UNIFORMS = (
    "(u|us|uu|unif|unifs|uniforms?|rands?|rnds?|randoms?)(vals|values|samples?|numbers|nums)?[0-9]?"
)
# These are uniforms only when the task has no other use for them.
MAYBE_UNIFORMS = "[pqrv][0-9]?|prob|probs|probability"
MAYBE_VALUES = "[xyz][0-9]?"
# Settings of the author's own, which never receive a task's parameter by position.
OPTIONS = (
    ".*tol|tolerance|eps|epsilon|verbose|debug|plot|show.*|max(it|tr|step|prop).*|batch.*|chunk.*|"
    "block.*|dtype|method|return.*|bins|ax|check.*"
)


def is_named(name: str, pattern: str) -> bool:
    return bool(pattern) and re.fullmatch(pattern, squash(name)) is not None


def is_spelt(name: str, parameter: str) -> bool:
    """Case tells the count N from a parameter n."""
    return name == parameter or (len(parameter) > 1 and squash(name) == squash(parameter))
