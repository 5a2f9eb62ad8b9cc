"""Results to render, made by hand so that every kind of field is filled in."""

import numpy as np
from msgspec.structs import replace

from harness._results import (
    CheckResult,
    Code,
    Covariance,
    Diagnosis,
    Histogram,
    Quantiles,
    RunResult,
    Scatter,
    SubmissionResult,
    TaskResult,
)

HOSTILE = (
    "\"'></pre></title><script>window.hacked=1</script><img src=x onerror=hacked=1>`<img>`{{7*7}}"
)
SOURCE = "def exponential(n, rate, rng):\n    u = rng.random(n)\n\n    return -rate * np.log(u)\n"


def exponential_plots(rate):
    edges = np.linspace(0, 2.4, 41)
    observed, expected = (-np.diff(np.exp(-r * edges)) for r in (rate, 2.5))
    misfit = np.flatnonzero(abs(observed - expected) > 0.002).tolist()
    quantiles = -np.log1p(-np.linspace(0.01, 0.99, 50))
    return [
        Histogram(
            "Draws with rate = 2.5",
            edges.tolist(),
            observed.tolist(),
            expected.tolist(),
            misfit=misfit,
            outside=float(np.exp(-2.4 * rate)),
            outside_expected=float(np.exp(-6)),
        ),
        Quantiles("Quantiles", (quantiles / 2.5).tolist(), (quantiles / rate).tolist()),
    ]


def pair_plots():
    x, y = np.random.default_rng(0).normal(size=(2, 500)).tolist()
    circle = [(2.45 * np.cos(t).item(), 2.45 * np.sin(t).item()) for t in np.linspace(0, 6.28, 60)]
    return [
        Covariance("Covariance", [[4, 1.2], [1.2, 1]], [[4.01, 0.48], [0.48, 1]], [(0, 1)]),
        Scatter("Pairs", x, y, "x1", "x2", circle, "should hold 95% of the points"),
    ]


def passed(task="exponential", **changes):
    result = TaskResult(
        task=task,
        verdict="pass",
        score=10,
        max_score=10,
        summary="Any error in the CDF above 0.02 would have been caught.",
        checks=[CheckResult("ks", "pass", 0.41, "rate = 2.5", "largest gap 0.002", 100_000, 1)],
        plots=exponential_plots(2.5),
        draws=100_000,
        called_as=f"{task}(n, rate, rng)",
        code=Code("answer.py", 7, SOURCE),
    )
    return replace(result, **changes)


def failed(task="exponential", code="reciprocal_parameter", **changes):
    result = passed(
        task,
        verdict="fail",
        score=5,
        diagnosis=[Diagnosis(code, "Your draws average 2.50; they should average 0.40.")],
        summary="The draws do not follow the target.",
        checks=[
            CheckResult("support", "pass"),
            CheckResult("ks", "fail", 0.0, "rate = 2.5", "largest gap 0.59", 100_000, 2),
            CheckResult("acceptance", "skip", detail="not a rejection sampler"),
        ],
        plots=exponential_plots(0.4),
        repeat="harness grade answer.py --tasks exponential --seed 2026",
    )
    return replace(result, **changes)


def without_draws(task, verdict, summary, **changes):
    result = TaskResult(task=task, verdict=verdict, summary=summary, max_score=10)
    return replace(result, **changes)


def submission(id, *tasks, **changes):
    scores = [task.score for task in tasks]
    result = SubmissionResult(
        id=id,
        tasks=list(tasks),
        score=None if None in scores else sum(scores),
        max_score=sum(task.max_score for task in tasks),
        files=["answer.py"],
    )
    return replace(result, **changes)


def run_of(*submissions):
    return RunResult(
        title="Homework 2",
        seed=2026,
        tasks=[task.task for task in submissions[0].tasks] if submissions else [],
        versions={"numpy": "2.4.6"},
        guards={"files": True, "network": False},
        submissions=list(submissions),
    )


def small_class():
    no_r = {"score": None, "attention": ["R is not installed."]}
    return run_of(
        submission("right", passed(), passed("mvn_cholesky", plots=pair_plots()), name="Zoë Right"),
        submission(
            "slip",
            failed(plots=[], for_instructor="fails with rate = 77.7"),
            failed("mvn_cholesky", "transposed_factor", plots=pair_plots(), attention=["Look."]),
        ),
        submission(
            "late #2",
            failed(score=8, computed_score=5, comment="Nearly there."),
            without_draws("mvn_cholesky", "error", "It raised.", traceback="NameError: chol"),
            late=True,
            late_penalty=1.5,
            score=6.5,
        ),
        submission(
            "in_r",
            without_draws("exponential", "error", "R is not installed.", **no_r),
            without_draws("mvn_cholesky", "error", "R is not installed.", **no_r),
        ),
        submission(
            "pdf_only",
            without_draws("exponential", "missing", "No function was found."),
            without_draws("mvn_cholesky", "missing", "No function was found."),
            attention=["It holds no code, only essay.pdf."],
        ),
    )


def large_class(students, tasks):
    names = [f"task_number_{i}" for i in range(tasks)]
    answers = [(passed(name), passed(name), passed(name), failed(name)) for name in names]
    picks = np.random.default_rng(0).integers(4, size=(students, tasks))
    return run_of(
        *(
            submission(f"student_{i}", *(answers[task][pick] for task, pick in enumerate(row)))
            for i, row in enumerate(picks)
        )
    )


def hostile_class(text=HOSTILE):
    """`text` in every field that a submission or an assignment can fill."""
    task = failed(
        text,
        diagnosis=[Diagnosis(text, text)],
        checks=[CheckResult(text, "fail", 0.0, text, text)],
        plots=[
            Histogram(text, [], [1.0], [0.5], labels=[text], misfit=[0]),
            Scatter(text, [0.0], [0.0], text, text, [(0.0, 1.0)], text),
        ],
        code=Code(text, 1, text),
        notes=[text],
        attention=[text],
        **dict.fromkeys(["summary", "called_as", "traceback", "output", "repeat"], text),
        **dict.fromkeys(["comment", "for_instructor"], text),
    )
    fields = dict.fromkeys(["name", "platform_id", "comment"], text)
    one = submission(text, task, passed(), files=[text], attention=[text], **fields)
    return replace(run_of(one), title=text, notes=[text], guards={text: False})
