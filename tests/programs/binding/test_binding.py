import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._contract import Binding
from harness._programs.binding import Definition, Parameter, attempted_tasks, bind
from harness._programs.binding.spelling import Match, match
from harness._sampling import SamplerFailure
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec
from tests.programs.calling.running import contract_of

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def defined(signature, **fields):
    name, _, inside = signature.rstrip(")").partition("(")
    parameters = [Parameter(*part.strip().split("=")) for part in inside.split(",") if part]
    return Definition(name, tuple(parameters), **fields)


def refusal(signatures, task, **contract):
    with pytest.raises(SamplerFailure) as caught:
        bind([defined(each) for each in signatures], contract_of(task, **contract))
    return caught.value


@pytest.mark.parametrize(
    ("task", "parameters", "given"),
    [
        ("exponential", "n, rate, rng", "n=n, rate=rate, rng=rng"),
        ("exponential", "lam, size=1", "lam=rate, size=n"),
        ("exponential", "M, lambda_, seed=42", "M=n, lambda_=rate, seed=seed"),
        ("exponential", "howmany, whatever", "howmany=n, whatever=rate"),
        ("exponential", "first, second", "first=n, second=rate"),
        ("exponential", "U, lamb", "U=u, lamb=rate"),
        ("exponential", "n, lam, rng=None, seed=None, plot=False", "n=n, lam=rate, rng=rng"),
        ("exponential", "n, lam, rng=random", "n=n, lam=rate"),
        ("exponential", "n, scale", "n=n, scale=1/rate"),
        ("exponential", "n, mu", "n=n, mu=rate"),
        ("poisson", "mean, nsim", "mean=rate, nsim=n"),
        ("logistic", "n, mu, rate", "n=n, mu=loc, rate=1/scale"),
        ("normal_inversion", "n, mu, sigma2", "n=n, mu=mean, sigma2=sd**2"),
        ("uniform", "n, b, a", "n=n, b=high, a=low"),
        ("weibull", "lam, k, n", "lam=scale, k=shape, n=n"),
        ("weibull", "n, alpha, beta", "n=n, alpha=shape, beta=scale"),
        ("pareto", "n, x_m, alpha", "n=n, x_m=minimum, alpha=shape"),
        ("binomial", "n, p", "n=trials, p=p"),
        ("binomial", "n, p, size=None", "n=trials, p=p, size=n"),
        ("binomial", "n, size, prob", "n=n, size=trials, prob=p"),
        ("binomial", "N, n, p", "N=n, n=trials, p=p"),
        ("binomial", "n, p, N", "n=trials, p=p, N=n"),
        ("binomial", "n, m, p", "n=n, m=trials, p=p"),
        ("binomial", "n, p, num_samples", "n=trials, p=p, num_samples=n"),
        ("binomial", "n_trials, p, n", "n_trials=trials, p=p, n=n"),
        ("gamma_sum", "n, lam", "n=shape, lam=rate"),
        ("gamma_sum", "n, lam, M", "n=shape, lam=rate, M=n"),
        ("gamma_sum", "n, alpha, beta", "n=n, alpha=shape, beta=rate"),
        ("gamma_sum", "n, k, theta", "n=n, k=shape, theta=1/rate"),
        ("beta_ratio", "m, n, size", "m=a, n=b, size=n"),
        ("student_t", "nu, iter", "nu=df, iter=n"),
        ("box_muller", "u1, u2", "u1=u, u2=u"),
        ("box_muller", "mu, sigma, N", "mu=0.0, sigma=1.0, N=n"),
        ("disk_polar", "u, v", "u=u, v=u"),
        ("gamma_rejection", "n, M=1.257, max_iter=1000", "n=n"),
        ("gamma_rejection", "M", "M=n"),
        ("gamma_rejection", "M=1.257", ""),
        ("mvn_cholesky", "mu, Sigma, N", "mu=mean, Sigma=cov, N=n"),
        ("discrete", "p, x, n", "p=probs, x=values, n=n"),
        ("generalized_inverse", "F, n, lo=-9, tol=1e-9", "F=cdf, n=n"),
        ("uniform_generator", "x0, n, a=16807, m=2147483647", "x0=seed, n=n"),
        ("uniform_generator", "seed, a=16807, m=2147483647", "seed=seed"),
        (
            "accept_reject",
            "f, g, sample_g, M, N",
            "f=density, g=proposal_density, sample_g=propose, M=bound, N=n",
        ),
        (
            "accept_reject",
            "n, f, g, g_pdf, c",
            "n=n, f=density, g=propose, g_pdf=proposal_density, c=bound",
        ),
        (
            "ratio_of_uniforms",
            "n, h, umax, vmin, vmax",
            "n=n, h=kernel, umax=u_max, vmin=v_min, vmax=v_max",
        ),
    ],
)
def test_parameters_are_matched_by_name_and_then_by_position(task, parameters, given):
    plan = bind([defined(f"{task}({parameters})")], contract_of(task))
    assert plan.called_as.removesuffix(", once for each draw") == f"{task}({given})"


def test_another_parametrisation_is_converted_and_reported():
    plan = bind([defined("exponential(n, mean)")], contract_of("exponential"))
    assert plan.slots[1].value({"rate": 4.0}) == 0.25
    assert "given 1/rate" in plan.attention[0]


def test_a_binding_overrules_what_a_name_says():
    binding = Binding(arguments={"rate": "mean"})
    plan = bind([defined("exponential(n, mean)")], contract_of("exponential", binding=binding))
    assert (plan.called_as, plan.attention) == ("exponential(n=n, mean=rate)", ())


def test_a_guess_by_position_is_a_doubt():
    plan = bind([defined("exponential(n, theta)")], contract_of("exponential"))
    assert "`theta`" in plan.doubts[0]


@pytest.mark.parametrize(
    ("task", "names"),
    [
        ("exponential", "Exponential rexp my_exp sampleExponential exp_sampler sim_expo myrexp"),
        (
            "exponential",
            "generate_exponential_samples inverse_transform_exponential",
        ),
        ("box_muller", "BoxMuller boxmuller box_mueller_transform rnorm_box_muller"),
        ("geometric", "rgeom sample_geometric geom_inverse_cdf"),
        ("geometric_failures", "geometricFailures rgeom_failures"),
        ("mvn_cholesky", "rmvn.Choleski multivariate_normal_cholesky"),
        ("accept_reject", "rejection_sampling acceptance_rejection"),
        ("half_normal_rejection", "halfnormal_ar sample_half_normal"),
        ("chi_square", "rchisq chi_squared chi2_sample"),
        ("student_t", "rt sample_t studentT"),
    ],
)
def test_a_name_with_usual_affixes_fits_its_task_and_no_other(task, names):
    for name in names.split():
        fitting = [each for each in CATALOGUE if match(name, contract_of(each)) <= Match.AFFIXED]
        assert fitting == [task], name


@pytest.mark.parametrize(
    "name",
    [
        "exponential_pdf",
        "exp_cdf",
        "plot_exponential",
        "test_exponential",
        "qexp",
        "dexp",
        "exponential_quantile",
        "zero_inflated_exponential",
        "exponential_mean",
    ],
)
def test_a_helper_is_not_taken_for_the_sampler(name):
    assert refusal([f"{name}(n, rate)"], "exponential").kind == "missing"


def test_no_task_takes_the_function_of_another():
    contracts = [contract_of(task) for task in CATALOGUE]
    for task in CATALOGUE:
        assert attempted_tasks([defined(f"{task}(n, a, b)")], contracts) == {task}


def test_the_courses_own_name_comes_before_the_tasks():
    both = [defined("exponential(n, rate)"), defined("myExp(n, rate)")]
    assert bind(both, contract_of("exponential", function="my_exp")).definition.name == "myExp"


def test_a_task_of_ones_own_has_other_names_and_aliases():
    own = TaskSpec(
        name="tent",
        target=print,
        cases=[{"centre": 0, "half_width": 1}],
        other_names=["triangle"],
        aliases={"half_width": ["w"]},
    )
    for name in "sample_tent", "rTriangle":
        plan = bind([defined(f"{name}(w, centre, N)")], own.contract())
        assert (plan.called_as, plan.doubts) == (f"{name}(w=half_width, centre=centre, N=n)", ())
    assert match("tent_pdf", own.contract()) > Match.AFFIXED


def test_a_binding_can_ask_for_a_conversion():
    binding = Binding(arguments={"rate": "b"}, conversions={"rate": "reciprocal"})
    plan = bind([defined("exponential(n, b)")], contract_of("exponential", binding=binding))
    assert plan.called_as == "exponential(n=n, b=1/rate)"


def test_two_files_are_ambiguous_unless_they_agree():
    first = defined("exponential(n, rate)", file="a.py", text="one")
    copy, other = (msgspec.structs.replace(first, file="b.py", text=t) for t in ("one", "two"))
    assert bind([first, copy], contract_of("exponential")).definition.text == "one"
    with pytest.raises(SamplerFailure) as caught:
        bind([first, other], contract_of("exponential"))
    assert caught.value.kind == "ambiguous"


def test_a_misspelt_binding_names_the_nearest():
    failure = refusal(["draw(n, l)"], "exponential", binding=Binding(function="drew"))
    assert "did you mean 'draw'" in failure.message
    binding = Binding(function="draw", arguments={"rate": "lam"})
    assert "takes (n, l)" in refusal(["draw(n, l)"], "exponential", binding=binding).message


@SEEDED
@given(st.data(), st.sampled_from(sorted(CATALOGUE)))
def test_the_tasks_own_names_bind_in_any_order(data, task):
    names = data.draw(st.permutations(["n", *contract_of(task).parameters, "rng"]))
    plan = bind([defined(f"{task}({', '.join(names)})")], contract_of(task))
    assert [(slot.theirs, slot.ours) for slot in plan.slots] == [(name, name) for name in names]


NAMES = [
    "n",
    "N",
    "M",
    "m",
    "k",
    "size",
    "p",
    "u",
    "u2",
    "v",
    "x",
    "lam",
    "scale",
    "a",
    "b",
    "rng",
    "seed",
    "tol",
    "mu",
    "sigma",
    "foo",
    "bar",
]


@SEEDED
@given(
    st.sampled_from(sorted(CATALOGUE)),
    st.dictionaries(st.sampled_from(NAMES), st.sampled_from([None, None, "None", "1"]), max_size=6),
)
def test_any_signature_is_bound_whole_or_refused(task, defaults):
    definition = Definition(task, tuple(Parameter(*each) for each in defaults.items()))
    try:
        plan = bind([definition], contract_of(task))
    except SamplerFailure as failure:
        assert failure.kind == "ambiguous"
        return
    required = {name for name, default in defaults.items() if default is None}
    assert required <= {slot.theirs for slot in plan.slots}
    assert sorted(s.ours for s in plan.having("parameter")) == sorted(contract_of(task).parameters)
