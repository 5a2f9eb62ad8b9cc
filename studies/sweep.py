"""Put libraries' own samplers through `harness.check`, at ordinary and extreme parameters.

    python studies/sweep.py [WORD ...] [--suite NAME ...] [--n N] [--seed N]

Words choose the cases whose names contain one. A suite whose library is not installed is left out.
A failure that is not in `KNOWN` exits with 1: it is the harness's fault until
`studies/sweep_faults.py` shows by other means that it is the library's.
"""

import argparse
import os
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy import stats

import harness
from harness._results import TaskResult
from harness._validating.local import open_source
from harness._validating.run import Options, Validation
from studies import sweep_standard, sweep_tensors
from studies.sweep_case import Case, as_given
from studies.sweep_cases import FLOAT32, NUMPY, SCIPY
from studies.sweep_faults import FAULTS, is_installed

KNOWN = {fault.case for fault in FAULTS}


def _called(name: str, parameters: tuple[Any, ...]) -> str:
    shown = [str(one) if np.ndim(one) else f"{one:.10g}" for one in parameters]
    return f"{name}({', '.join(shown)})"


def _of_numpy(method: str, parameters: tuple[Any, ...], **options: Any) -> Callable[..., Any]:
    return as_given(lambda n, rng: getattr(rng, method)(*parameters, size=n, **options))


def _of_scipy(law: Callable[[], Any]) -> Callable[..., Any]:
    frozen = law()
    return as_given(lambda n, rng: frozen.rvs(size=n, random_state=rng))


def cases() -> Iterator[Case]:
    for method, (make, tried) in NUMPY.items():
        for parameters in tried:
            name, law = f"Generator.{_called(method, parameters)}", partial(make, *parameters)
            yield Case(name, _of_numpy(method, parameters), law)
            if method in FLOAT32:
                yield Case(f"{name} float32", _of_numpy(method, parameters, dtype="f4"), law)
    for family, tried in SCIPY.items():
        for parameters in tried:
            law = partial(getattr(stats, family), *parameters)
            yield Case(f"stats.{_called(family, parameters)}", _of_scipy(law), law)


SUITES = {
    "numpy": cases,
    "multivariate": sweep_standard.of_scipy,
    "random": sweep_standard.of_random,
    "R": sweep_standard.of_r,
    "torch": sweep_tensors.of_torch,
    "jax": sweep_tensors.of_jax,
}


def _in_r(call: str, law: Any, n: int, seed: int) -> TaskResult:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "case.R")
        file.write_text(f"draw <- function(n) {call}\n")
        options = Options(n=n, seed=seed, false_fail_rate=1e-6, tolerance=1e-6)
        return Validation(law, options).of_sampler(open_source(f"{file}:draw"))


def outcome(case: Case, n: int, seed: int) -> tuple[str, str]:
    n = min(n, case.most_draws)
    source = case.source(n, seed)
    try:
        if isinstance(source, str):
            result: Any = _in_r(source, case.law(), n, seed)
        else:
            result = harness.check(source, case.law(), n=n, seed=seed)
    except harness.HarnessError as error:
        return "no target", str(error)
    return result.verdict, " ".join([*(one.message for one in result.diagnosis), result.summary])


def _cpu() -> float:
    return sum(os.times()[:4])


def run_suite(suite: str, words: list[str], n: int, seed: int) -> tuple[int, int]:
    """How many cases were run, and how many of them failed anew."""
    chosen = [case for case in SUITES[suite]() if any(word in case.name for word in words or [""])]
    counts: Counter[str] = Counter()
    new, began = 0, _cpu()
    for case in chosen:
        verdict, why = outcome(case, n, seed)
        counts[verdict] += 1
        if verdict != "pass":
            new += case.name not in KNOWN
            mark = "known" if case.name in KNOWN else "NEW"
            print(f"{mark} {verdict}: {case.name}\n    {why}", flush=True)
        elif case.name in KNOWN:
            print(f"known, but passes here: {case.name}")
    if chosen:
        took = f"{_cpu() - began:.0f} s of CPU"
        print(f"{suite}: {len(chosen)} cases, {took}: {dict(counts)}, {new} new", flush=True)
    return len(chosen), new


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--suite", action="append", choices=SUITES, help="default: all")
    parser.add_argument("--n", type=int, default=1_000_000, help="slow samplers get fewer")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    print(f"numpy {np.__version__}, scipy {scipy.__version__}, Python {sys.version.split()[0]}")
    totals = np.zeros(2, dtype=int)
    for suite in args.suite or SUITES:
        if is_installed(suite):
            totals += run_suite(suite, args.words, args.n, args.seed)
        else:
            print(f"{suite}: not installed")
    if not totals[0]:
        parser.error("no case has such a name")
    return int(totals[1] > 0)


if __name__ == "__main__":
    sys.exit(main())
