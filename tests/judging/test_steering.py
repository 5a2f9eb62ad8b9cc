"""What steering adds: the method, the bound, faint faults, and proofs that spare a loop."""

from contextlib import closing
from dataclasses import replace

import pytest

from harness._judging.judge import judge_task
from harness._judging.steering.observing import observe_method
from harness._programs.r.sampler import RSampler
from harness._tasks.catalogue import CATALOGUE
from tests.judging.judged import codes, judged, row
from tests.programs.calling.running import returning
from tests.programs.r.programs import program

TOP = """\
from numpy import exp, log, pi, sqrt
from scipy.special import ndtri
def tried(k, rng, M=1.0, c=2.0, recycle=lambda u: u):
    x = -log(rng.random(k))
    return x, M * recycle(rng.random(k)) < exp(-((x - 1) ** 2) / c)
def batches(n, rng, k=None, **how):
    kept, tries = [], 0
    while len(kept) < n:
        x, keep = tried(k or 2 * n + 8, rng, **how)
        kept, tries = kept + list(x[keep]), tries + len(x)
    return kept, tries
def refilled(n, rng):
    x, keep = tried(n, rng)
    while not keep.all():
        gaps = ~keep
        x[gaps], keep[gaps] = tried(gaps.sum(), rng)
    return x
def pooled(n, rng):
    x, keep = (part.reshape(n, 20) for part in tried(20 * n, rng))
    return x[np.arange(n), keep.argmax(axis=1)]
def halved(u): return u[np.arange(len(u)) % (len(u) // 2)]
def ratios(n, rng):
    u, v = halved(rng.random(2 * n + 40)), rng.uniform(-1, 1, 2 * n + 40)
    return (v / u)[u * u + v * v < 1][:n]
def chi_square(n, df, rng): return (rng.normal(size=(n, df)) ** 2).sum(axis=1)
U = np.random.random
"""
BOX_MULLER = "sqrt(-2 * log(U(n))) * np.cos(2 * pi * U(n))"


def graded(task, expression, **changes):
    return judged(task, f"return {expression}", top=TOP, **{"draws": 6000, **changes})


@pytest.fixture
def graded_in_r(tmp_path):
    def grade(task, body, **changes):
        spec = replace(CATALOGUE[task], draws=6000, cases=CATALOGUE[task].cases[:1], **changes)
        text = f"{task} <- function({', '.join(['n', *spec.parameters])}) {{ {body} }}"
        with closing(RSampler(program(text), spec.contract(), tmp_path)) as sampler:
            return judge_task(spec, sampler, seed=1, with_plots=False)

    return grade


@pytest.mark.parametrize(
    ("expression", "method"),
    [
        ("np.tan(pi * U(n))", "inversion"),
        ("[-log(U(2)[1]) for _ in range(n)]", "inversion"),
        ("np.array([5, 1, 3])[np.searchsorted([0.2, 0.7], U(n))]", "inversion"),
        (BOX_MULLER, "transformation"),
        ("rng.exponential(size=n)", "transformation"),
        ("[0 if U() < 0.8 else -log(U()) for _ in range(n)]", "transformation"),
        ("[next(k for k in range(9999) if U() < 0.3) for _ in range(n)]", "transformation"),
        ("batches(n, rng, 9 * n)[0][:n]", "rejection"),
        ("refilled(n, rng)", "rejection"),
        ("np.arange(n)", "unknown"),
        ("U((n, 40)).mean(axis=1)", "transformation"),
        (f"(lambda n: {BOX_MULLER})(60_000)", "transformation"),
        ("1 / 0", "unknown"),
    ],
)
def test_the_method_is_observed_with_no_law(expression, method):
    assert observe_method(returning(expression, top=TOP), {"rate": 1.0}, 1) == method


@pytest.mark.parametrize(
    "expression",
    [
        "batches(n, rng, 9 * n)[0][:n]",
        "pooled(n, rng)",
        "np.where((t := tried(n, rng))[1], t[0], 0) + spread(batches(n, rng, 4 * n)[0], ~t[1])",
    ],
)
def test_a_long_run_that_discards_its_surplus_is_not_taken_for_a_transformation(expression):
    top = TOP + "def spread(x, gaps): return np.where(gaps, np.take(x, gaps.cumsum()), 0)\n"
    sampler = returning(f"(lambda n: {expression})(20_000)", top=top)
    assert observe_method(sampler, {"rate": 1.0}, 1) in ("rejection", "unknown")


@pytest.mark.parametrize(
    ("task", "expression", "changes"),
    [
        ("half_normal_rejection", f"abs({BOX_MULLER}), 2 * n", {}),
        ("half_normal_rejection", "2 * ndtri(0.5 + U(n) / 2)", {}),
        ("normal_inversion", f"mean + sd * {BOX_MULLER}", {}),
        ("normal_inversion", "mean + sd * refilled(n, rng) * rng.choice([-1, 1], n)", {}),
        ("normal_rejection", "ndtri(U(9 * n + 40))[U(9 * n + 40) < 0.76][:n]", {}),
        ("box_muller", "ndtri(U((n, 2)))", {}),
        ("box_muller", "refilled(2 * n, rng) * rng.choice([-1, 1], 2 * n)", {}),
        ("binomial", "(U((n, trials)) < p).sum(axis=1)", {"required_method": "inversion"}),
        (
            "student_t",
            "rng.standard_t(df, n)",
            {"required_method": "rejection", "fair": ["standard_t"]},
        ),
    ],
)
def test_another_method_than_was_set_is_named_and_is_no_slip_that_earns(task, expression, changes):
    assert codes(graded(task, expression, **changes))[0] == "wrong_method"


@pytest.mark.parametrize(
    ("task", "expression"),
    [
        ("half_normal_rejection", "refilled(n, rng)"),
        ("half_normal_rejection", "pooled(n, rng)"),
        ("half_normal_rejection", "batches(n, rng)[0][-n:]"),
        ("half_normal_rejection", "(b := batches(n, rng))[0][:n], b[1]"),
        ("half_normal_rejection", "(b := batches(n, rng))[0][:n], round(len(b[0]) / b[1], 1)"),
        ("half_normal_rejection", "(b := batches(n, rng))[0][:n], 100 - 100 * len(b[0]) / b[1]"),
        ("half_normal_rejection", "batches(n, rng, M=1.315 / 1.31549)[0][:n], 1.315"),
        ("half_normal_rejection", "pooled(n, rng), 3 + U()"),
        ("normal_inversion", "mean + sd * ndtri(U(n) / 2) * (2 * rng.binomial(1, 0.5, n) - 1)"),
        ("normal_inversion", "mean + sd * ndtri((U(n) + U(n)) % 1)"),
        ("beta_ratio", "(x := chi_square(n, 2 * a, rng)) / (x + chi_square(n, 2 * b, rng))"),
    ],
)
def test_unusual_right_answers_pass(task, expression):
    assert graded(task, expression).verdict == "pass"


def test_another_method_passes_with_a_note_where_none_is_set():
    result = graded("exponential", "-log(U(n) * U(n)) * U(n) / rate")
    assert (result.verdict, row(result, "method").detail[:22]) == ("pass", "seen: a transformation")
    assert "teaches inversion" in result.notes[0]


def test_a_fair_coin_is_unfair_where_it_is_the_task():
    result = graded("bernoulli", "rng.integers(2, size=n)", cases=[{"p": 0.5}])
    assert codes(result) == ["library_sampler"]


def test_any_bound_passes_where_none_is_set_with_a_note():
    body = "x = U(200 * n + 2000)\nreturn x[U(len(x)) < x ** (a - 1) * (1 - x) ** (b - 1)][:n]"
    result = judged("beta_rejection", body, top=TOP, draws=4000, cases=[{"a": 2.0, "b": 5.0}])
    assert result.verdict == "pass"
    assert "3.3% of proposals" in result.notes[0]


@pytest.mark.parametrize(
    ("task", "expression", "code"),
    [
        ("half_normal_rejection", "batches(n, rng, 1000, M=1.03)[0][:n]", "bound_too_large"),
        ("half_normal_rejection", "batches(n, rng, M=0.99)[0][:n]", "bound_too_small"),
        ("half_normal_rejection", "batches(n, rng, c=2.02)[0][:n]", "wrong_ratio"),
        (
            "half_normal_rejection",
            "batches(n, rng, n + 8, recycle=halved)[0][:n]",
            "dependent_draws",
        ),
        ("cauchy_ratio", "ratios(n, rng)", "dependent_draws"),
    ],
)
def test_a_fault_too_faint_to_sample_is_proven(task, expression, code):
    assert graded(task, expression).slip == code


@pytest.mark.parametrize(
    ("inverse", "proven"),
    [
        ("-math.log(1 - u)", True),
        ("-math.log(max(1 - u, 2e-5))", False),
        ("-math.log(1 - u) if i != 3000 else 0.5", False),
        ("-1 if 0.3 < u < 0.30001 else -math.log(1 - u)", False),
        ("-1 if abs(-math.log(u) / rate - 0.7) < 1e-5 else -math.log(u)", False),
    ],
)
def test_a_loop_is_spared_its_draws_only_if_each_is_exact(inverse, proven):
    body = f"return [({inverse}) / rate for i in range(n) for u in [random.random()]]"
    result = judged("exponential", body, draws=25_000, cases=[{"rate": 2.0}])
    assert (result.draws < 25_000, "right construction" in result.summary) == (proven, proven)


@pytest.mark.parametrize(("sign", "proven"), [("U()", True), ("u", False)])
def test_a_rejection_loop_is_proven_only_if_its_sign_is_its_own(sign, proven):
    body = f"""\
kept = []
while len(kept) < n:
    x, u = -log(U()), U()
    if u < exp(-((x - 1) ** 2) / 2):
        kept.append(x if {sign} < 0.5 else -x)
return kept"""
    result = judged("normal_rejection", body, top=TOP, draws=8000)
    assert (result.verdict == "pass", "right construction" in result.summary) == (proven, proven)


@pytest.mark.parametrize(("kept", "proven"), [("x", True), ("x - (1.2 < x < 1.20002)", False)])
def test_a_rejection_loop_is_steered_to_the_numbers_in_its_code(kept, proven):
    body = f"""\
kept = []
while len(kept) < n:
    x = -log(U())
    if U() < exp(-((x - 1) ** 2) / 2):
        kept.append({kept})
return kept"""
    result = judged("half_normal_rejection", body, top=TOP, draws=8000)
    assert ("right construction" in result.summary) == proven


@pytest.mark.parametrize(("chance", "proven"), [("p", True), ("p + 1e-5", False)])
def test_a_proof_reaches_the_uniforms_beside_a_jump(chance, proven):
    body = f"return [sum(random.random() < {chance} for _ in range(trials)) for _ in range(n)]"
    result = judged("binomial", body, draws=8000, cases=[{"trials": 3, "p": 0.6}])
    assert ("right construction" in result.summary) == proven


@pytest.mark.parametrize(
    ("angle", "expected"),
    [
        ("cos(2 * 3.14 * v)", ["rounded_pi"]),
        ("cos(360 * v)", ["scaled"]),
        ("sin(2 * 3.1416 * v)", []),
        ("cos(pi * v)", []),
    ],
)
def test_an_angle_that_is_off_shows_in_single_normals(angle, expected):
    body = f"u, v = rng.random((2, n))\nreturn mean + sd * sqrt(-2 * log(u)) * np.{angle}"
    assert codes(judged("normal", body, top=TOP, cases=[{"mean": 1, "sd": 2}])) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rng.uniform(low, high, n)", ["library_sampler"]),
        ("[random.uniform(high, low) for _ in range(n)]", ["library_sampler"]),
        ("__import__('scipy').stats.uniform.rvs(low, high - low, n)", ["library_sampler"]),
        ("(low + high) / 2 + (high - low) * rng.uniform(-0.5, 0.5, n)", []),
        ("(rng.uniform(low, high), low + (high - low) * rng.random(n))[1]", []),
    ],
)
def test_a_librarys_uniforms_are_unfair_on_the_interval_that_is_the_task(expression, expected):
    assert codes(graded("uniform", expression)) == expected


def test_so_are_those_of_r(graded_in_r):
    assert codes(graded_in_r("uniform", "replicate(n, runif(1, low, high))")) == ["library_sampler"]
    assert graded_in_r("uniform", "low + runif(n, 0, high - low)").verdict == "pass"


def test_the_method_and_the_bound_are_seen_in_r(graded_in_r):
    batch = "x <- rexp(99 + 9 * n); x[runif(length(x)) * {} < exp(-(x - 1)^2 / 2)][1:n]"
    assert codes(graded_in_r("gamma_rejection", "qgamma(runif(n), 1.5)")) == ["wrong_method"]
    assert graded_in_r("half_normal_rejection", batch.format(1.1)).slip == "bound_too_large"
    signed = f"list(x = {{ {batch.format(1)} }} * (2 * rbinom(n, 1, 0.5) - 1), M = 1.32)"
    assert graded_in_r("normal_rejection", signed).verdict == "pass"


def test_a_loop_is_proven_in_r(graded_in_r):
    body = "replicate(n, { k <- 1; while (runif(1) > p) k <- k + 1; k })"
    assert "right construction" in graded_in_r("geometric", body).summary
