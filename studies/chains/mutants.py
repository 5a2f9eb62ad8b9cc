"""Grade small mechanical edits of the reference chains and estimators.

    python -m studies.chains.mutants [TASK ...]

Beside each verdict on a chain stands a KS test at 0.05 of every fifth state, in the first case.
"""

import sys
from collections import Counter

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from harness._judging.cases import cases_of
from harness._parts import IN_PARTS, parts_of
from harness._sampling import Request, SamplerFailure
from harness._targets.starts import exact_draws
from harness._tasks.chains import START, ChainSpec
from studies.chains import TASKS, Unconfined, judged
from studies.mutation import source
from studies.mutation.edits import mutants_of

_RIGHT_RUNS = 20


def _result(task: str, sampler: Unconfined, n: int, case: int, seed: int) -> np.ndarray:
    spec = TASKS[task]
    arguments = dict(spec.cases[case])
    if isinstance(spec, ChainSpec):
        arguments[START] = exact_draws(cases_of(spec)[case].target, 1, seed).squeeze().tolist()
    request = Request(arguments=arguments, sizes=(n,), seed=seed, columns=IN_PARTS)
    part = parts_of(sampler.draw(request))[0]
    return part.values.reshape(part.rows[0], part.columns[0])


def _is_identical(task: str, sampler: Unconfined, right: Unconfined) -> bool:
    for case, n in (0, 48), (1, 48), (0, 2400):
        own, due = (_result(task, each, n, case, 0) for each in (sampler, right))
        if own.shape != due.shape or not np.allclose(own, due, rtol=1e-9, atol=1e-12):
            return False
    return True


def _ks_rejects(task: str, sampler: Unconfined, seed: int) -> bool:
    states = _result(task, sampler, TASKS[task].draws, 0, seed)[::5]
    target = cases_of(TASKS[task])[0].target
    if states.shape[1] != target.columns or not len(states):
        return True
    tests = [stats.kstest(x, v.law.below) for x, v in zip(states.T, target.views, strict=False)]
    return not min(one.pvalue for one in tests) >= 0.05 / len(tests)


def study(task: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    right, is_chain = Unconfined(task, source.text_of(task)), isinstance(TASKS[task], ChainSpec)
    for seed, mutant in enumerate(mutants_of(task)):
        sampler = Unconfined(task, mutant.text)
        try:
            if _is_identical(task, sampler, right):
                counts["identical"] += 1
                continue
            result = judged(task, sampler, seed)
            by_ks = is_chain and _ks_rejects(task, sampler, seed)
        except SamplerFailure:
            counts["crashed"] += 1
            continue
        crashed = result.verdict == "error" and result.score is not None
        fate = "crashed" if crashed else {"fail": "caught", "pass": "passed"}.get(result.verdict)
        counts[fate or "held"] += 1
        counts["caught, and by KS too"] += by_ks and fate == "caught"
        if fate not in ("caught", "crashed"):
            print(f"  {fate or 'held'}{', and KS rejects' * by_ks}: {mutant}", flush=True)
    if is_chain:
        alarms = sum(_ks_rejects(task, right, seed) for seed in range(_RIGHT_RUNS))
        counts.update({"runs of the reference": _RIGHT_RUNS, "that KS rejects": alarms})
    return counts


def main() -> None:
    total: Counter[str] = Counter()
    with threadpool_limits(1):
        for task in sys.argv[1:] or TASKS:
            total += (counts := study(task))
            print(task, dict(counts), flush=True)
    print("all", dict(total))


if __name__ == "__main__":
    main()
