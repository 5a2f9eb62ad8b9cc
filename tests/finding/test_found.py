"""Right answers that no name points to, and wrong ones that the search must not rescue."""

import pytest

from harness._contract import Binding
from harness._course.scheduling.jobs import Judge, Survey
from harness._sampling import SourceFile
from tests.finding.finding import graded, outcome, python, r, result

RATE_2 = {"rate": 2}
PARETO = {"shape": 3, "minimum": 1.5}
TABLE = {"values": [2, 5, 9], "probs": [0.2, 0.5, 0.3]}
HALF_NORMAL = (
    "y = -np.log(np.random.rand(4000))\n"
    "x = y[np.random.rand(4000) * %g * np.exp(-y) < np.sqrt(2 / np.pi) * np.exp(-y * y / 2)]"
)

BETA = "beta_rejection", {"a": 2, "b": 1}
ONE_SHORT = (
    "n = %d\nx = np.zeros(n)\ny = np.random.rand(3 * n)\n"
    "x[: n - 1] = y[np.random.rand(3 * n) < y][: n - 1]\nplt.hist(x)"
)
FROM_NORMALS = "z = np.hypot(np.random.normal(0, 2, 900), np.random.normal(0, 2, 900))"

RIGHT = {
    "an exercise that is never run, and would fail after its plot": (
        "def p3():\n y = -np.log(np.random.rand(900)) / 2\n plt.hist(y)\n"
        " def f(x):\n  return x\n fit = Regression(f, y)",
        "exponential",
        RATE_2,
    ),
    "a method with no self, which is never called": (
        "class Laws:\n def ej(lam, n):\n  return -np.log(np.random.rand(n)) / lam",
        "exponential",
        RATE_2,
    ),
    "the same seed before each of two definitions": (
        "random.seed(1)\ndef y():\n return -math.log(random.random())\n"
        "random.seed(1)\ndef ej():\n x = y()\n"
        " return x if random.random() < math.exp(-((x - 1) ** 2) / 2) else ej()",
        "half_normal_rejection",
    ),
    "two lists of arrays of one": (
        "xs, ys = [], []\nfor i in range(900):\n"
        " r, t = np.random.rand(1) ** 0.5, 2 * np.pi * np.random.rand(1)\n"
        " xs.append(r * np.cos(t))\n ys.append(r * np.sin(t))",
        "disk_polar",
    ),
    "a law that is made of a library's normals": (
        "# Rayleigh\n" + FROM_NORMALS,
        "rayleigh",
        {"sigma": 2},
    ),
    "a word that says what its parameter means": (
        "def gen_exp(cual, v, cuantos):\n if cual == 'Media':\n"
        "  return [-math.log(random.random()) * v for _ in range(cuantos)]",
        "exponential",
        RATE_2,
    ),
    "draws that are only compared with a named limit": (
        "k, top = 0, 0.9\nfor i in range(5000):\n x = -math.log(random.random()) / 2\n"
        " if x <= top:\n  k += 1",
        "exponential",
        RATE_2,
    ),
    "a plot that leaves out the far tail": (
        "x = -np.log(np.random.rand(50000)) / 2\nplt.hist(x[x < 4.5])",
        "exponential",
        RATE_2,
    ),
    "a round bound above the best": (HALF_NORMAL % 1.5, "half_normal_rejection"),
    "draws that are only written to a file": (
        "with open('out.txt', 'w') as f:\n for i in range(500):\n"
        "  f.write(str(-math.log(random.random()) / 2) + ' ')",
        "exponential",
        RATE_2,
    ),
    "a table with a dict for each row": (
        "rows = [{'i': i, 'x': -math.log(random.random()) / 2} for i in range(500)]",
        "exponential",
        RATE_2,
    ),
    "values that its author tried as words": (
        "def pick(x, k, prob):\n at = np.searchsorted(np.cumsum(prob), np.random.rand(k))\n"
        " return [x[i] for i in at]\npick(['a', 'b'], 9, [0.5, 0.5])",
        "discrete",
        TABLE,
    ),
    "a list of uniforms that is changed in place": (
        "def dist_exp(nums, lam):\n for i in range(len(nums)):\n"
        "  nums[i] = -math.log(nums[i] or random.random()) / lam\n return nums",
        "exponential",
        RATE_2,
    ),
    "two exercises that each start from the same seed": (
        "np.random.seed(1)\nu = np.random.rand(900)\nnp.random.seed(1)\nu = np.random.rand(900)\n"
        "x = -np.log(u) / 2",
        "exponential",
        RATE_2,
    ),
    "rejection from a library's draws of another law": (
        "def draw_rayleigh(n, sigma):\n y = np.random.gamma(2, 1, n)\n"
        " return y[np.random.rand(n) < np.exp(y - y**2 / (2 * sigma**2) - sigma**2 / 2)]",
        "rayleigh",
        {"sigma": 2},
    ),
    "ten million draws": ("x = -np.log(np.random.rand(10**7)) / 2", "exponential", RATE_2),
    "any name, with silent parameters in the other order": (
        "def aufgabe3(c, k, viele):\n return c / np.random.rand(viele) ** (1 / k)",
        "pareto",
    ),
    "the asked name, with a silent name in the other convention": (
        "def exponential(n, beta):\n return -beta * np.log(np.random.rand(n))",
        "exponential",
    ),
    "a variable that a later exercise reuses": (
        "x = 1.5 * np.random.rand(300) ** (-1 / 3)\nplt.hist(x)\n1 / 0\nx = np.random.rand(300)",
        "pareto",
        PARETO,
    ),
    "draws that are only plotted": (
        "def exponential(n, rate):\n plt.hist(-np.log(np.random.rand(n)) / rate)",
        "exponential",
    ),
    "indices in place of values": (
        "def pick(probs, n):\n return np.searchsorted(np.cumsum(probs), np.random.rand(n))",
        "discrete",
        TABLE,
    ),
    "a standard form": (
        "def wait(k, n):\n return -np.log(np.random.rand(n, k)).sum(axis=1)",
        "gamma_sum",
        {"shape": 3, "rate": 1},
        {"shape": 5, "rate": 1},
    ),
    "a script that repeats itself for each case": (
        "a = -np.log(np.random.rand(900)) / 2\nb = -np.log(np.random.rand(900)) / 7",
        "exponential",
        RATE_2,
        {"rate": 7},
    ),
    "a sample that is sorted for its plot": (
        "plt.plot(np.sort(-np.log(np.random.rand(5000)) / 2))",
        "exponential",
        RATE_2,
    ),
    "a density that bears the asked name": (
        "def exponential(x, rate):\n return rate * np.exp(-rate * x)\n"
        "waits = -np.log(np.random.rand(500)) / 2\nplt.hist(waits)",
        "exponential",
        RATE_2,
    ),
    "cases of two dimensions": (
        "def vec(k, m, S):\n return m + np.random.randn(k, len(m)) @ np.linalg.cholesky(S).T\n"
        "x = vec(500, np.zeros(2), np.eye(2))",
        "mvn_cholesky",
    ),
    "normals with the mean and sd that their script sets": (
        "mu, sigma = 5, 2\nu, v = np.random.rand(2, 900)\n"
        "x = mu + sigma * np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)",
        "box_muller",
    ),
    "the chance of a failure for that of a success": (
        "def geometric(n, q):\n return np.ceil(np.log(np.random.rand(n)) / np.log(q))",
        "geometric",
    ),
    "NaN in place of what was rejected": (
        "y, u = -np.log(np.random.rand(2000)), np.random.rand(2000)\n"
        "x = np.where(u < np.exp(-(y - 1) ** 2 / 2), y, np.nan)",
        "half_normal_rejection",
    ),
    "a mean and a variance with silent names, never called": (
        "def gen(m, s):\n u, v = random.random(), random.random()\n"
        " return m + math.sqrt(-2 * s * math.log(u)) * math.cos(2 * math.pi * v)",
        "box_muller",
    ),
    "one number for two weights": (
        "def mix(p):\n plt.hist(np.random.randn(900) + 3 * (np.random.rand(900) > p))\nmix(0.4)",
        "normal_mixture",
        {"weights": [0.75, 0.25], "means": [0, 3], "sds": [1, 1]},
    ),
    "a count of samples beside the size of each": (
        "def gen(m, n, lam):\n"
        " return [[-math.log(random.random()) / lam for _ in range(n)] for _ in range(m)]",
        "exponential",
    ),
    "a later exercise with the same variable and the same numbers": (
        "y = 3 / np.random.rand(900) / 2\n"
        "for group in range(3):\n  scores = np.random.randn(50, 4)\n"
        "y = scores.mean(axis=1).repeat(9) + np.arange(450) * 1.5",
        "pareto",
        {"shape": 1, "minimum": 1.5},
    ),
    "a generator whose seed is built in": (
        "state, u = 12345, []\nfor _ in range(3000):\n"
        " state = 48271 * state % 2147483647\n u.append(state / 2147483647)",
        "uniform_generator",
    ),
    "a function that waits for a key, as on Windows": (
        "import msvcrt\ndef ex1(n, lam):\n x = -np.log(np.random.rand(n)) / lam\n"
        " msvcrt.getch()\n return x",
        "exponential",
    ),
    "the asked name, printing its draws and returning their number": (
        "def exponential(n, rate):\n for _ in range(n):\n"
        "  print(-math.log(random.random()) / rate)\n return n",
        "exponential",
        RATE_2,
    ),
    "draws that are rounded to four decimals": (
        "def ej(n, lam):\n return [round(-math.log(random.random()) / lam, 4) for _ in range(n)]",
        "exponential",
        RATE_2,
    ),
    "a density of the asked name that is only plotted": (
        "def cauchy(x, mu=3):\n return mu / (np.pi * (mu**2 + x**2))\n"
        "plt.plot(cauchy(np.linspace(-5, 5, 99)))\n"
        "y = 3 * np.tan(np.pi * np.random.rand(900))\nheights = cauchy(y)",
        "cauchy",
        {"loc": 0, "scale": 3},
    ),
    "a mass function of the asked name, inside the sampler": (
        "def poisson(k, lam):\n return math.exp(-lam) * lam**k / math.factorial(k)\n"
        "def draw(lam):\n u, k = random.random() - poisson(0, lam), 0\n"
        " while u > 0:\n  k += 1\n  u -= poisson(k, lam)\n return k",
        "poisson",
        {"rate": 4},
    ),
    "one function for several laws, told which by a word": (
        "def sim(law, n, p1, p2=None):\n u = np.random.rand(n)\n"
        " if law == 'uniforme':\n  return p1 + (p2 - p1) * u\n"
        " if law == 'exponencial':\n  return -np.log(u) / p1",
        "exponential",
    ),
    "uniforms that only a window would hand over": (
        "import tkinter\ndef dar_exp(nums, lam):\n return [-math.log(x) / lam for x in nums]\n"
        "def clicked():\n dar_exp([random.random() for _ in range(box.get())], rate.get())",
        "exponential",
    ),
    "only how often each value came up": (
        "def sim(n):\n seen = [0, 0, 0]\n for _ in range(n):\n"
        "  seen[np.searchsorted([0.2, 0.7], random.random())] += 1\n return seen\nsim(900)",
        "discrete",
        TABLE,
    ),
    "a coin of the library's that decides on each proposal": (
        "y = np.random.rand(3000)\nx = y[np.random.binomial(1, 6 * y**2 * (1 - y)) == 1]",
        "beta_rejection",
        {"a": 3, "b": 2},
    ),
    "a generator that is a class, and never used": (
        "class LCG:\n def __init__(self, seed):\n  self.x = seed\n def next(self):\n"
        "  self.x = 48271 * self.x % 2147483647\n  return self.x / 2147483647",
        "uniform_generator",
    ),
    "a function under a widget": (
        "from ipywidgets import interact\n@interact(n=(9, 999))\ndef show(n=500, lam=1):\n"
        " plt.hist(-np.log(np.random.rand(n)) / lam)",
        "exponential",
    ),
    "the mean of n draws, which for n = 1 is a draw": (
        "def mean_geometric(p, n):\n s = 0\n for _ in range(n):\n"
        "  s += int(math.log(random.random()) / math.log(1 - p)) + 1\n return s / n\n"
        "mean_geometric(0.3, 900)",
        "geometric",
        {"p": 0.3},
    ),
    "a generator of shifts that is never called": (
        "def xs(x, n):\n for _ in range(n):\n  x ^= x << 13 & 2**64 - 1\n  x ^= x >> 7\n"
        "  x ^= x << 17 & 2**64 - 1\n  yield x / 2**64",
        "uniform_generator",
    ),
    "names for the values": (
        "u = np.random.rand(900)\n"
        "days = ['sól' if x < 0.2 else 'fog' if x < 0.7 else 'rain' for x in u]",
        "discrete",
        TABLE,
    ),
    "a name for each call": (
        "def sky():\n u = random.random()\n"
        " return 'sun' if u < 0.2 else 'fog' if u < 0.7 else 'rain'",
        "discrete",
        TABLE,
    ),
    "a method that steps its own generator, and is never called": (
        "class Dice:\n def __init__(self):\n  self.x = 77\n def roll(self):\n"
        "  self.x = 48271 * self.x % 2147483647\n"
        "  return [2, 5, 9][np.searchsorted([0.2, 0.7], self.x / 2147483647)]",
        "discrete",
        TABLE,
    ),
    "two variables as the columns": (
        "rho, phi = np.sqrt(np.random.rand(500)), 2 * np.pi * np.random.rand(500)\n"
        "x = rho * np.cos(phi)\ny = rho * np.sin(phi)",
        "disk_polar",
    ),
}

NOT_RIGHT = {
    "a shape that is off by one, and would be right if it were given a 1": (
        "held",
        "def ej(size, xm, k):\n return xm / np.random.rand(size) ** (1 / (k + 1))",
        "pareto",
        {"shape": 2, "minimum": 3},
    ),
    "an exercise that is never run, and would fail before its plot": (
        "held",
        "def p3():\n y = []\n for i in range(900):\n  y.append(-math.log(random.random()) / 2)\n"
        "  if i == 800: y[900]\n plt.hist(y)",
        "exponential",
        RATE_2,
    ),
    "a rejection loop that stops one short of 200": ("unfilled_slots", ONE_SHORT % 200, *BETA),
    "a rejection loop that stops one short of 20,000": ("held", ONE_SHORT % 20_000, *BETA),
    "a bound that is far too large": ("held", HALF_NORMAL % 10, "half_normal_rejection"),
    "pairs of equal draws, with a silent count": (
        "dependent_draws",
        "def ej(muestra, lam):\n x = []\n while not len(x) >= muestra:\n"
        "  x += [-math.log(random.random()) / lam] * 2\n return x[:muestra]",
        "exponential",
        RATE_2,
    ),
    "one uniform for all the draws of a function that is never called": (
        "held",
        "def ej(n, lam):\n u = random.random()\n return [-math.log(u) / lam for i in range(n)]",
        "exponential",
        RATE_2,
    ),
    "a seed that is set again for each draw": (
        "held",
        "x = []\nfor i in range(900):\n random.seed(1)\n x.append(-math.log(random.random()) / 2)",
        "exponential",
        RATE_2,
    ),
    "one half of a law, and then the other": (
        "held",
        "u = np.random.rand(2000)\nx = np.append(np.log(u[:1000]), -np.log(u[1000:]))",
        "laplace",
        {"loc": 0, "scale": 1},
    ),
    "a library's draws of the very law, beside some uniforms": (
        "library_sampler",
        "def noise(n):\n plt.plot(np.random.rand(n))\n return 0\n"
        "def draw_exp(n, lam):\n return noise(n) + np.random.exponential(1 / lam, n)",
        "exponential",
        RATE_2,
    ),
    "a generator that is made anew for each draw": (
        "held",
        "x = [-math.log(np.random.default_rng(1).random()) / 2 for _ in range(300)]",
        "exponential",
        RATE_2,
    ),
    "proposals and tests from the same seed": (
        "held",
        "np.random.seed(1)\ny = np.random.rand(3000)\nnp.random.seed(1)\nu = np.random.rand(3000)\n"
        "x = y[u < 12 * y**2 * (1 - y) / 1.78]",
        "beta_rejection",
        {"a": 3, "b": 2},
    ),
    "a return inside the loop": (
        "held",
        "def ej(n, lam):\n x = []\n for i in range(n):\n"
        "  x.append(-math.log(random.random()) / lam)\n  return x\nplt.hist(ej(900, 2))",
        "exponential",
        RATE_2,
    ),
    "one global uniform for every call": (
        "held",
        "u = random.random()\ndef one(lam):\n return -math.log(u) / lam\n"
        "x = [one(2) for _ in range(900)]",
        "exponential",
        RATE_2,
    ),
    "a known mistake, after other whole numbers that resemble the law": (
        "shifted",
        "y = np.searchsorted([0.2, 0.4, 0.5, 0.8], np.random.rand(900)) + 1 + 0 * 3\nplt.hist(y)\n"
        "k = (np.random.rand(900, 40).cumprod(1) > np.exp(-3)).sum(1) + 1\nplt.hist(k)",
        "poisson",
        {"rate": 3},
    ),
    "a library's proposals, of the very law": (
        "held",
        "y = np.random.gamma(2, 2, 3000)\nx = y[np.random.rand(3000) < y / 2 * np.exp(1 - y / 2)]",
        "gamma",
        {"shape": 3, "rate": 1},
    ),
    "a library's draws, thinned to no purpose": (
        "held",
        "y = np.random.exponential(0.5, 3000)\nx = y[np.random.rand(3000) < 0.7]",
        "exponential",
        RATE_2,
    ),
    "a lost minus, in a file that says nothing of the law": (
        "missing_sign",
        "u = np.random.rand(900)\nfor v in u**2, u / 3, np.sqrt(u), np.log(u):\n plt.hist(v)",
        "exponential",
        {"rate": 1},
    ),
    "the flipped law, beside right draws that are only counted": (
        "held",
        "plt.hist(np.log(np.random.rand(900)))\n"
        "k = sum(-math.log(random.random()) > 1 for _ in range(900))",
        "exponential",
        {"rate": 1},
    ),
    "a library's sample, and then another exercise": (
        "library_sampler",
        "x = np.random.exponential(1 / 2, 900)\nr = np.sqrt(-2 * np.log(np.random.rand(900)))\n"
        "plt.hist(r * np.cos(2 * np.pi * np.random.rand(900)))",
        "exponential",
        RATE_2,
    ),
    "a chance that its author gives in percent": (
        "held",
        "def bernoulli(p):\n return int(100 * random.random() < p)\n"
        "x = [bernoulli(30) for _ in range(900)]",
        "bernoulli",
        {"p": 0.3},
    ),
    "a function that returns only how many tries it took": (
        "held",
        "def beta_ar(n):\n tries = 0\n while n:\n  tries, x = tries + 1, random.random()\n"
        "  n -= random.random() < 6.75 * x * x * (1 - x)\n return tries\nprint(beta_ar(900))",
        "beta_rejection",
        {"a": 3, "b": 2},
    ),
    "one draw, repeated to make a sample": (
        "held",
        "def one(lam):\n return -math.log(random.random()) / lam\nplt.hist([one(2)] * 900)",
        "exponential",
        RATE_2,
    ),
    "an append after the loop": (
        "held",
        "xs = []\nfor i in range(900):\n x = -math.log(random.random()) / 2\nxs.append(x)",
        "exponential",
        RATE_2,
    ),
    "a floor division, which is no rounding for display": (
        "held",
        "x = np.sqrt(-2 * np.log(np.random.rand(900)) // (1 / 57**2))",
        "rayleigh",
        {"sigma": 57},
    ),
    "normals that are only there to check a wrong inversion": (
        "held",
        "# Rayleigh\nplt.hist(2 * np.sqrt(-np.log(np.random.rand(900))))\n" + FROM_NORMALS,
        "rayleigh",
        {"sigma": 2},
    ),
    "equal pairs, beside a sum that is normal at some scale": (
        "dependent_draws",
        "u, v = np.random.rand(2, 900)\nr = np.sqrt(-2 * np.log(u))\n"
        "x = np.repeat(r * np.cos(2 * np.pi * v), 2)"
        "\nplt.hist(x)\nm = 2 * np.sum(x[::2]) / 30",
        "box_muller",
    ),
    "a generator that fails only by its lattice": (
        "held",
        "x = 1\nu = [(x := 65539 * x % 2**31) / 2**31 for _ in range(20000)]\nplt.hist(u)",
        "uniform_generator",
    ),
    "a function that returns the state of its generator": (
        "held",
        "def bernoulli(p, x):\n x = 48271 * x % 2147483647\n tosses.append(x / 2147483647 < p)\n"
        " return x\ntosses, x = [], 99\nfor i in range(500):\n x = bernoulli(0.3, x)",
        "bernoulli",
        {"p": 0.3},
    ),
    "waiting times that are never rounded": (
        "not_rounded",
        "x = np.log(np.random.rand(900)) / np.log(1 - 0.3)\ny = np.random.rand(900) ** 2",
        "geometric",
        {"p": 0.3},
    ),
    "a recurrence that is fed its own fractions": (
        "dependent_draws",
        "u = [1]\nfor i in range(9999):\n u.append((3.9 * 2**32 * u[-1] + 10**9) % 2**32 / 2**32)\n"
        "plt.hist(u)\nplt.hist(np.random.rand(9999))",
        "uniform_generator",
    ),
    "the asked name, beside a right function": (
        "reciprocal_parameter",
        "def exponential(n, rate):\n return -np.log(np.random.rand(n)) * rate\n"
        "def later(n, rate):\n return -np.log(np.random.rand(n)) / rate",
        "exponential",
    ),
    "the task's own names, swapped": (
        "swapped_parameters",
        "def part_b(n, shape, scale):\n return shape * (-np.log(np.random.rand(n))) ** (1 / scale)",
        "weibull",
    ),
    "a silent name that its author gave the rate": (
        "reciprocal_parameter",
        "def sim(n, b):\n return -b * np.log(np.random.rand(n))\nplt.hist(sim(500, 2))",
        "exponential",
        RATE_2,
    ),
    "a library's sample and a grid beside the attempt": (
        "reciprocal_parameter",
        "mine = -2 * np.log(np.random.rand(500))\nref = np.random.exponential(1 / 2, 500)\n"
        "grid = -np.log(1 - (np.arange(500) + 0.5) / 500) / 2\nplt.plot(grid, ref, mine)",
        "exponential",
        RATE_2,
    ),
    "a small sample that is slightly off": (
        "scaled",
        "x = -1.15 * np.log(np.random.rand(40)) / 2\nplt.hist(x)",
        "exponential",
        RATE_2,
    ),
    "only a library's sample": (
        "library_sampler",
        "plt.hist(np.random.exponential(1 / 2, 500))",
        "exponential",
        RATE_2,
    ),
    "other values than were set": (
        "held",
        "x = -np.log(np.random.rand(900)) / 7",
        "exponential",
        RATE_2,
    ),
    "a right function beside a wrong one that is named for the task": (
        "held",
        "def my_exp(n, rate):\n return -np.log(np.random.rand(n)) * rate\n"
        "def later(n, rate):\n return -np.log(np.random.rand(n)) / rate",
        "exponential",
    ),
    "something random that could be the attempt": (
        "held",
        "x = np.random.rand(500) + np.random.rand(500)",
        "pareto",
        PARETO,
    ),
    "a slip that another run of the same code happens to undo": (
        "held",
        "lam = 2\nx = -lam * np.log(np.random.rand(900))\n"
        "lam = 0.5\nx = -lam * np.log(np.random.rand(900))",
        "exponential",
        RATE_2,
    ),
    "an error in the function that was asked for": (
        "error",
        "def mvn_cholesky(n, mean, cov):\n"
        " return mean + np.random.randn(n, len(mean)) * np.linalg.cholesky(cov)",
        "mvn_cholesky",
    ),
    "a convention that we do not try": (
        "held",
        "def weibull(n, a, b):\n return (-np.log(np.random.rand(n)) / a) ** (1 / b)",
        "weibull",
    ),
    "a radius that is only a number": (
        "held",
        "rho, phi = 3 * np.sqrt(np.random.rand(500)), 2 * np.pi * np.random.rand(500)\n"
        "disk = np.column_stack([rho * np.cos(phi), rho * np.sin(phi)])",
        "disk_polar",
    ),
    "names for the values, with the wrong chances": (
        "held",
        "def sky(u):\n return 'sun' if u < 0.3 else 'fog' if u < 0.7 else 'rain'\n"
        "days = [sky(random.random()) for _ in range(900)]",
        "discrete",
        TABLE,
    ),
    "draws that are not kept as numbers": (
        "held",
        "names = ['abc'[np.searchsorted([0.2, 0.7], random.random())] for _ in range(99)]",
        "discrete",
        TABLE,
    ),
    "only a mean and a variance": (
        "held",
        "def ej(n):\n s = 0\n for _ in range(n):\n  s -= math.log(random.random()) / 2\n"
        " return s / n, (s / n) ** 2\nej(99)",
        "exponential",
        RATE_2,
    ),
    "a fault at small n, which its author's own call does not show": (
        "small_calls_wrong",
        "def my_exp(n, rate):\n return -np.log(np.random.rand(n)) / (rate if n > 9 else 1)\n"
        "x = my_exp(900, 2)",
        "exponential",
        RATE_2,
    ),
    "a count that is never used": (
        "held",
        "def sim(lam, N=1000):\n return -np.log(np.random.rand(50)) / lam\nx = sim(2)",
        "exponential",
        RATE_2,
    ),
    "a right method beside the one that was set, which repeats its draws": (
        "held",
        "def func_exponential(n):\n plt.hist(np.repeat(-np.log(np.random.rand(n)) / 2, 2))\n"
        "def other(n):\n return -np.log(np.random.rand(n)) / 2\nfunc_exponential(900)",
        "exponential",
        RATE_2,
    ),
    "draws that are returned in order": (
        "held",
        "def my_exp(n, rate):\n return np.sort(-np.log(np.random.rand(n)) / rate)\n"
        "x = my_exp(900, 2)",
        "exponential",
        RATE_2,
    ),
    "a near miss after a statement that did not run": (
        "held",
        "x = -np.log(np.random.rand(unknown)) / 2\ny = np.random.rand(900) ** -0.01 * 50 - 50.01",
        "exponential",
        RATE_2,
    ),
    "normals that are handed in, where we guessed a count": (
        "held",
        "def mvn_cholesky(mu, Sigma, samples):\n return mu + samples @ np.linalg.cholesky(Sigma).T",
        "mvn_cholesky",
    ),
    "a seed inside the function": (
        "held",
        "def sim(n):\n np.random.seed(5)\n return -np.log(np.random.rand(n)) / 2",
        "exponential",
        RATE_2,
    ),
    "a statement that did not run": (
        "held",
        "x = low * np.random.rand(500) ** (-1 / 3)",
        "pareto",
        PARETO,
    ),
    "a generator with a short period and its seed built in": (
        "dependent_draws",
        "state, u = 1, []\nfor _ in range(3000):\n"
        " state = (21 * state + 3) % 512\n u.append(state / 512)",
        "uniform_generator",
    ),
    "a helper that we fed uniforms, beside a function that we cannot call": (
        "held",
        "def sums(p):\n return [sum(p[: i + 1]) * 2 / 4 for i in range(len(p))]\n"
        "def uniform(spec):\n return spec.a + (spec.b - spec.a) * random.random()",
        "uniform",
        {"low": 2, "high": 4},
    ),
    "the library's uniforms on the interval that was set": (
        "library_sampler",
        "plt.hist(np.random.uniform(2, 4, 900))",
        "uniform",
        {"low": 2, "high": 4},
    ),
    "draws that are printed in two branches": (
        "held",
        "def bernoulli(n, p):\n for _ in range(n):\n  if random.random() < p:\n"
        "   x = 1\n   print(x)\n  else:\n   x = 0\n   print(x)",
        "bernoulli",
        {"p": 0.3},
    ),
    "draws that are rounded to two decimals": (
        "coarse_values",
        "def ej(n, lam):\n return np.round(-np.log(np.random.rand(n)) / lam, 2)",
        "exponential",
        RATE_2,
    ),
    "a bound that is a hair too small": (
        "held",
        "y = np.random.rand(3000)\nx = y[np.random.rand(3000) < 12 * y**2 * (1 - y) / 1.77]",
        "beta_rejection",
        {"a": 3, "b": 2},
    ),
    "a tally of draws that repeat each other": (
        "held",
        "i = np.searchsorted([0.2, 0.7], np.repeat(np.random.rand(500), 2))\nseen = np.bincount(i)",
        "discrete",
        TABLE,
    ),
    "a tally that is kept under each value's name": (
        "held",
        "seen = {2: 0, 5: 0, 9: 0}\nfor _ in range(900):\n u = random.random()\n"
        " seen[2 if u < 0.2 else 5 if u < 0.7 else 9] += 1",
        "discrete",
        TABLE,
    ),
    "draws that are only added to a clock": (
        "held",
        "t = 0\nwhile t < 300:\n t -= math.log(random.random()) / 2",
        "exponential",
        RATE_2,
    ),
    "uniforms that are written in": (
        "held",
        "u = np.array([0.21, 0.53, 0.87])\nx = -np.log(u) / 2",
        "exponential",
        RATE_2,
    ),
    "a likely name on a function that makes samplers": (
        "held",
        "def make_exp(lam):\n return lambda: -math.log(random.random()) / lam",
        "exponential",
    ),
    "a fault between draws, which one draw at a time would hide": (
        "dependent_draws",
        "def ej(size):\n u = np.random.rand(size + 1)\n return -np.log(u[1:] * u[:-1])",
        "gamma_sum",
        {"shape": 2, "rate": 1},
    ),
    "a near miss with the course's values, under the law's name": (
        "bound_too_small",
        "# triangular\nx, u = 5 + 3 * np.random.rand(2, 3000)\n"
        "kept = x[(u - 5) / 3 < np.where(x < 6, 2 * (x - 5), 8 - x)]\nplt.hist(kept)",
        "triangular",
        {"low": 5, "mode": 6, "high": 8},
    ),
    "the least of two right draws that are not kept": (
        "held",
        "z = np.minimum(-np.log(np.random.rand(900)) / 2, -np.log(np.random.rand(900)) * 2)",
        "exponential",
        RATE_2,
    ),
    "uniforms that are kept a little above 0": (
        "held",
        "x = -np.log(np.random.uniform(0.0001, 1, 900)) / 2",
        "exponential",
        RATE_2,
    ),
    "the course's chances, with a new uniform for each": (
        "fail",
        "u = lambda: random.random()\nw = np.random.rand(800) ** 0.5\n"
        "x = [2 if u() < 0.2 else 5 if u() < 0.7 else 9 for _ in range(900)]",
        "discrete",
        TABLE,
    ),
    "nothing but dice": ("missing", "dice = np.random.randint(1, 7, 99)", "pareto", PARETO),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_answer_is_found(name):
    text, task, *cases = RIGHT[name]
    assert outcome(result(python(text), task, *cases)) == "pass"


@pytest.mark.parametrize("name", NOT_RIGHT)
def test_the_search_rescues_nothing_and_zeroes_no_doubt(name):
    expected, text, task, *cases = NOT_RIGHT[name]
    assert outcome(result(python(text), task, *cases)) == expected


def test_half_of_a_pair_does_not_pass_for_the_whole():
    text = """
        u, v = np.random.rand(500), np.random.rand(500)
        x = np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)
        y = np.sqrt(-np.log(u)) * np.sin(2 * np.pi * v)
    """
    assert result(python(text), "box_muller").verdict == "fail"


def test_a_right_map_that_is_given_one_uniform_twice_does_not_pass():
    text = """
        def pair(u1, u2):
            return np.sqrt(-2 * np.log(u1)) * np.cos(2 * np.pi * u2)
        z = [pair(u, u) for u in np.random.rand(900)]
    """
    assert outcome(result(python(text), "box_muller")) != "pass"
    right = text.replace("pair(u, u) for u in", "pair(u, v) for u, v in").replace("900", "900, 2")
    assert outcome(result(python(right), "box_muller")) == "pass"


def test_one_survey_serves_every_task_and_the_lines_graded_are_told():
    text = """
        shape <- 3
        x <- 1.5 * runif(200)^(-1 / shape)
        hist(x)
        x <- -log(runif(200)) / 2
        hist(x)
    """
    done = []
    tasks = {"pareto": [PARETO], "exponential": [RATE_2], "poisson": [{"rate": 4}]}
    results = graded(r(text), tasks, done=done)
    assert [outcome(each) for each in results.values()] == ["pass", "pass", "missing"]
    assert (results["pareto"].code.numbers, results["exponential"].code.numbers) == ((1, 2), (4,))
    assert sum(isinstance(job, Survey) for job in done) == 1


def test_the_last_word_of_a_dotted_name_is_not_the_name_that_was_asked_for():
    text = """
        generate.pareto <- function(n, a, b) b * runif(n)^(-1 / a)
        generate.shifted.pareto <- function(n, a, b) b * runif(n)^(-1 / a) - b
    """
    assert outcome(result(r(text), "pareto", PARETO)) == "pass"


def test_an_answer_that_bears_its_name_costs_no_survey():
    done = []
    for sign in "/", "*":
        text = f"def exponential(n, rate):\n return -np.log(np.random.rand(n)) {sign} rate"
        result(python(text), "exponential", done=done)
    assert [type(job) for job in done] == [Judge, Judge]


def test_the_answer_to_one_task_is_not_taken_for_another():
    text = """
        def mvn_cholesky(n, mean, cov):
            return mean + np.random.randn(n, len(mean)) @ np.linalg.cholesky(cov).T
        x = mvn_cholesky(500, np.array([1.0, 2.0]), np.array([[2.0, 1.0], [1.0, 3.0]]))
    """
    case = [{"mean": [1, 2], "cov": [[2, 1], [1, 3]]}]
    tasks = {"mvn_cholesky": case, "mvn_eigen": case, "normal_rejection": None}
    results = graded(python(text), tasks)
    assert [outcome(each) for each in results.values()] == ["pass", "missing", "missing"]


def test_two_tasks_with_one_law_each_get_their_own_answer():
    text = """
    def a(n): return -np.log(np.random.rand(n, 3)).sum(1) / 2
    def b(n): return -np.log(np.random.rand(n, 3).prod(1)) / 2
    """
    case = [{"shape": 3, "rate": 2}]
    both = graded(python(text), {"gamma": case, "gamma_sum": case}).values()
    assert sorted((outcome(each), each.called_as[0]) for each in both) == [
        ("pass", "a"),
        ("pass", "b"),
    ]


def test_code_that_is_right_at_other_values_holds_only_its_own_task():
    file = python("x = -np.log(np.random.rand(900)) / 7")
    results = graded(file, {"exponential": [RATE_2], "pareto": [PARETO]})
    assert [outcome(each) for each in results.values()] == ["held", "missing"]


def test_the_answer_to_one_task_is_not_offered_for_another_at_other_values():
    file = python(
        "def flip(p):\n return int(random.random() < p)\nx = [flip(0.3) for _ in range(900)]"
    )
    results = graded(file, {"bernoulli": [{"p": 0.3}], "binomial": [{"trials": 8, "p": 0.3}]})
    assert [outcome(each) for each in results.values()] == ["pass", "missing"]


def test_a_script_at_other_values_is_held_though_it_builds_on_another_answer():
    file = python(
        "def flip(p):\n return int(random.random() < p)\n"
        "sums = [sum(flip(0.7) for _ in range(8)) for _ in range(900)]"
    )
    results = graded(file, {"bernoulli": [{"p": 0.3}], "binomial": [{"trials": 8, "p": 0.3}]})
    assert [outcome(each) for each in results.values()] == ["pass", "held"]


def test_a_hold_offers_the_values_that_are_built_in_and_its_binding_works():
    file = python("x = 2.5 * np.random.rand(900) ** (-1 / 4)\nx = np.random.rand(5)")
    [candidate, *_] = result(file, "pareto", PARETO).candidates
    assert candidate.binding["parameters"] == {"shape": 4, "minimum": 2.5}
    assert outcome(result(file, "pareto", PARETO, binding=Binding(**candidate.binding))) == "pass"


def test_a_binding_names_a_line_and_is_then_the_answer_right_or_wrong():
    file = python("x = -np.log(np.random.rand(900)) * 2\nx = -np.log(np.random.rand(900)) / 2")
    outcomes = [
        outcome(result(file, "exponential", RATE_2, binding=Binding(line=line)))
        for line in (4, 5, 1)
    ]
    assert outcomes == ["reciprocal_parameter", "pass", "held"]


@pytest.mark.parametrize("text", ["x = 1", "plt.hist(np.random.exponential(1 / 2, 500))"])
def test_work_that_could_not_be_read_is_held(text):
    assert outcome(result(python(text), "exponential", RATE_2, unread=("answers.pdf",))) == "held"


def test_a_right_answer_to_one_task_is_not_marked_as_a_near_miss_at_another():
    file = python("# normal, and then Laplace\nx = ndtri(np.random.rand(900))\nplt.hist(x)")
    file = SourceFile(file.path, "python", "from scipy.special import ndtri\n" + file.text)
    tasks = {"normal_inversion": [{"mean": 0, "sd": 1}], "laplace": [{"loc": 0, "scale": 1}]}
    assert [outcome(each) for each in graded(file, tasks).values()] == ["pass", "held"]


def test_an_else_may_start_a_line_in_a_short_r_loop():
    text = """
        for (rate in c(2, 5)) {
          u <- runif(900)
          if (rate > 0) { x <- -log(u) / rate }
          else { x <- u }
        }
    """
    assert outcome(result(r(text), "exponential", RATE_2)) == "pass"


def test_a_generator_in_another_file_makes_a_script_random():
    helper = SourceFile("lcg.py", "python", "def step(x):\n return 48271 * x % 2147483647")
    script = python("""
        from lcg import step
        state, waits = 777, []
        for _ in range(2000):
            state = step(state)
            waits.append(-math.log(state / 2147483647) / 2)
    """)
    assert outcome(result([helper, script], "exponential", RATE_2)) == "pass"


def test_a_librarys_sample_is_marked_if_no_attempt_stands_near_it():
    library, other = "x = np.random.exponential(1 / 2, 500)", "y = np.random.rand(500) ** 2 + 9"
    outcomes = [
        outcome(result(python(library + "\n" * gap + other), "exponential", RATE_2))
        for gap in (1, 100)
    ]
    assert outcomes == ["held", "library_sampler"]


@pytest.mark.parametrize(
    "text", ["u <- runif(1e7)\nx <- -log(u) / 2", "write.csv(-log(runif(500)) / 2, 'out.csv')"]
)
def test_draws_in_r_may_be_very_many_or_only_written(text):
    assert outcome(result(r(text), "exponential", RATE_2)) == "pass"


def test_draws_in_r_may_be_only_counted():
    text = """
    top <- 0.9; shares <- c()
    for (i in 1:20) {
      k <- 0
      for (j in 1:200) { x <- -log(runif(1)) / 2; if (x <= top) { k <- k + 1 } }
      shares <- c(shares, k / 200)
    }"""
    assert outcome(result(r(text), "exponential", RATE_2)) == "pass"


def test_a_module_is_found_though_its_folders_were_lost():
    coin = SourceFile("coin.py", "python", "import random\ndef toss(p): return random.random() < p")
    text = (
        "from unit1.part2.coin import toss\ndef ej(k, p):\n return sum(toss(p) for _ in range(k))"
    )
    assert outcome(result([python(text), coin], "binomial", {"trials": 9, "p": 0.3})) == "pass"


@pytest.mark.parametrize(
    ("before", "within", "expected"), [("set.seed(1)", "", "pass"), ("", "set.seed(1)", "held")]
)
def test_an_r_script_may_set_a_seed_but_not_for_each_draw(before, within, expected):
    text = f"x <- c(); {before}\nfor (i in 1:500) {{ {within}\nx[i] <- -log(runif(1)) / 2 }}"
    assert outcome(result(r(text), "exponential", RATE_2)) == expected


def test_a_count_of_tries_may_follow_the_draws_in_one_vector():
    text = """
        ej <- function(n) {
          y <- runif(9 * n + 50)
          kept <- which(runif(length(y)) < y)[1:n]
          x <- y[kept]
          c(x, kept[n])
        }
        both <- ej(3000)
    """
    assert outcome(result(r(text), *BETA)) == "pass"


def test_python_2_may_write_its_draws_as_text_to_a_binary_file():
    text = """
        def ej(n):
            out = open("draws.txt", "wb")
            for i in xrange(n):
                out.write(str(-math.log(random.random()) / 2) + " ")
            print "done"
    """
    assert outcome(result(python(text), "exponential", RATE_2)) == "pass"
