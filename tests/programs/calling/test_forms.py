"""In every form, the right sampler passes and the wrong one fails for the same reason."""

import dataclasses

import pytest

from harness._contract import Binding
from harness._judging.judge import judge_task
from harness._tasks.catalogue import CATALOGUE
from tests.programs.calling.running import IMPORTS, Answer

DRAWS = 2000  # these mistakes are gross, and there are many forms
TOP = f"{IMPORTS}import pandas as pd\n"

# "@" is division in the right sampler, and multiplication in the wrong one.
USUAL = "def exponential(n, rate):\n    return -np.log(np.random.rand(n)) @ rate\n"
EXPONENTIAL = {
    "count first": "def exponential(n, rate, rng): return -np.log(rng.random(n)) @ rate",
    "count last": "def exponential(lam, size=1): return -np.log(np.random.rand(size)) @ lam",
    "no count": "def exponential(lambda_): return -math.log(random.random()) @ lambda_",
    "by position": "def exponential(a, b, c): return -np.log(c.rand(a)) @ b",
    "keywords only": "def exponential(*, N, l): return -np.log(stats.uniform.rvs(size=N)) @ l",
    "scale for rate": "def exponential(n, scale): return -np.log(np.random.rand(n)) @ (1 / scale)",
    "seed": "def exponential(n, rate, seed=1):\n"
    "    return -np.log(np.random.default_rng(seed).random(n)) @ rate",
    "seed for each draw": "def exponential(rate, seed):\n"
    "    return -math.log(random.Random(seed).random()) @ rate",
    "uniforms": "def exponential(u, rate): return -np.log(1 - u) @ rate",
    "one uniform": "def exponential(rate, u): return -math.log(u) @ rate",
    "another name": USUAL.replace("exponential", "sampleExp"),
    "a lambda": "exponential = lambda n, rate: -np.log(np.random.rand(n)) @ rate",
    "decorated": f"def logged(f): return lambda *a, **k: f(*a, **k)\n@logged\n{USUAL}",
    "forwarded": "def _draw(lam, size, rng): return -np.log(rng.random(size)) @ lam\n"
    "def exponential(*args,**options):\n    return _draw( *args,**options )",
    "starred parameters": "def make(q):\n"
    "    return lambda n, *given, rng=None: q(rng.random(n), *given)\n"
    "exponential = make(lambda u, r: -np.log(u) @ r)",
    "starred, with keywords": "def exponential(n, *given, **options):\n"
    "    return -np.log(np.random.rand(n)) @ given[0]",
    "a class": "class Exponential:\n    def __init__(self, rate): self.rate = rate\n"
    "    def sample(self, n): return -np.log(np.random.rand(n)) @ self.rate",
    "top-level generator": "own = np.random.default_rng(1)\n"
    "def exponential(n, rate): return -np.log(own.random(n)) @ rate",
    "congruential": "s = [1]\ndef exponential(rate):\n    s[0] = s[0] * 48271 % (2**31 - 1)\n"
    "    return -math.log(s[0] / (2**31 - 1)) @ rate",
    "endless generator": "def exponential(rate):\n"
    "    while True: yield -math.log(random.random()) @ rate",
    "count built in": "def exponential(rate): return -np.log(np.random.rand(100)) @ rate",
    "a DataFrame": "def exponential(n, r): return pd.DataFrame(-np.log(np.random.rand(n, 1)) @ r)",
    "messy script": f"import absent\nprint 'x'\ninput()\ndef other(:\n{USUAL}exponential(9**20, 1)",
    "notebook": ["import numpy as np", "def exponential(n, rate): return 0", "1 / 0", USUAL],
    "helper module": {
        "numpy.py": "from helper import log_u\ndef exponential(n, rate): return -log_u(n) @ rate",
        "helper.py": "import numpy as np\ndef log_u(n): return np.log(np.random.rand(n))",
    },
}

# "@" is the root that the radius needs, or 1.
POINTS = "def xy(u, v): return u ** @ * np.cos(2 * np.pi * v), u ** @ * np.sin(2 * np.pi * v)\n"
DISK = {
    "rows": "def disk_polar(n): return np.column_stack(xy(*np.random.rand(2, n)))",
    "d x n": "def disk_polar(n): return np.array(xy(*np.random.rand(2, n)))",
    "tuple of columns": "def disk_polar(n): return xy(*np.random.rand(2, n))",
    "one pair": "def diskPolar(): return xy(random.random(), random.random())",
    "two uniforms": "def disk_polar(u1, u2): return xy(u1, u2)",
}

# "@" is the right bound, or one that is too small.
ACCEPTING = """
def one():
    tries = 1
    while True:
        y = -math.log(random.random())
        if random.random() * @ <= math.sqrt(2 / math.pi) * math.exp(y - y * y / 2):
            return y, tries
        tries += 1
def many(n):
    draws, tries = zip(*(one() for _ in range(n)))
    return list(draws), sum(tries)
"""
REJECTION = {
    "proposals": "def half_normal_rejection(n): return many(n)",
    "rate": "def half_normal_rejection(n):\n    x, k = many(n)\n    return n / k, x",
    "dict": "def half_normal_rejection(n): return dict(zip(('x', 'proposals'), many(n)))",
    "tries of one draw": "def half_normal_rejection(): return one()",
}


def filled(source, text):
    if isinstance(source, dict):
        return {path: each.replace(" @ ", f" {text} ") for path, each in source.items()}
    if isinstance(source, list):
        return [each.replace(" @ ", f" {text} ") for each in source]
    return TOP + source.replace(" @ ", f" {text} ")


def judged(source, task, cases=None, **contract):
    spec = dataclasses.replace(CATALOGUE[task], draws=DRAWS, cases=cases or CATALOGUE[task].cases)
    result = judge_task(spec, Answer(source, task, **contract), seed=0)
    return result.verdict, [each.code for each in result.diagnosis][:1]


def assert_told_apart(source, task, right, wrong, code, **options):
    assert judged(filled(source, right), task, **options) == ("pass", [])
    assert judged(filled(source, wrong), task, **options) == ("fail", [code])


@pytest.mark.parametrize("form", EXPONENTIAL)
def test_an_exponential(form):
    assert_told_apart(EXPONENTIAL[form], "exponential", "/", "*", "reciprocal_parameter")


@pytest.mark.parametrize("form", DISK)
def test_points_on_a_disk(form):
    assert_told_apart(POINTS + DISK[form], "disk_polar", "0.5", "1", "radius_not_rooted")


@pytest.mark.parametrize("form", REJECTION)
def test_a_rejection_sampler(form):
    source = ACCEPTING + REJECTION[form]
    assert_told_apart(source, "half_normal_rejection", "1.3155", "0.8", "bound_too_small")


def test_a_scripts_variable():
    source = "np.random.seed(1)\nx = [-math.log(np.random.rand()) @ 4 for _ in range(500)]"
    options = {"binding": Binding(variable="x", parameters={"rate": 4}), "cases": [{"rate": 4}]}
    assert_told_apart(source, "exponential", "/", "*", "reciprocal_parameter", **options)


def test_swapped_parameters_are_not_forgiven():
    source = "def cauchy(n, s, mu): return {} + {} * np.tan(np.pi * np.random.rand(n))"
    assert judged(TOP + source.format("mu", "s"), "cauchy") == ("pass", [])
    assert judged(TOP + source.format("s", "mu"), "cauchy")[0] == "fail"


def test_booleans_and_lists_that_are_joined():
    assert judged(f"{TOP}def bernoulli(u, p): return u < p", "bernoulli") == ("pass", [])
    source = f"""{TOP}
def discrete(n, values, probs):
    return [float(values[i - 1]) for i in np.cumsum([0] + probs).searchsorted(np.random.rand(n))]"""
    assert judged(source, "discrete") == ("pass", [])


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("stats.expon(scale=1 / rate).rvs(n)", "library_sampler"),
        ("np.random.seed(1) or -np.log(np.random.rand(n)) / rate", "fixed_seed"),
    ],
)
def test_the_method_is_judged_from_what_was_observed(body, code):
    source = f"{TOP}def exponential(n, rate): return {body}"
    assert judged(source, "exponential") == ("fail", [code])
