"""Put numpy's and scipy's own samplers through `harness.check`, at ordinary and extreme parameters.

    python studies/sweep.py [WORD ...] [--n N] [--seed N]

Words choose the cases whose names contain one. A failure that is not in `KNOWN` exits with 1: it is
the harness's fault until `studies/sweep_faults.py` shows by other means that it is the library's.
"""

import argparse
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy
from scipy import stats
from sweep_cases import FLOAT32, NUMPY, SCIPY
from sweep_faults import FAULTS

import harness

KNOWN = {fault.case for fault in FAULTS}


@dataclass(frozen=True)
class Case:
    name: str
    sampler: Callable[[int, np.random.Generator], Any]
    law: Callable[[], Any]


def _called(name: str, parameters: tuple[Any, ...]) -> str:
    shown = [str(one) if np.ndim(one) else f"{one:.10g}" for one in parameters]
    return f"{name}({', '.join(shown)})"


def _of_numpy(method: str, parameters: tuple[Any, ...], **options: Any) -> Callable[..., Any]:
    return lambda n, rng: getattr(rng, method)(*parameters, size=n, **options)


def _of_scipy(law: Callable[[], Any]) -> Callable[..., Any]:
    frozen = law()
    return lambda n, rng: frozen.rvs(size=n, random_state=rng)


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


def outcome(case: Case, n: int, seed: int) -> tuple[str, str]:
    try:
        report = harness.check(case.sampler, case.law(), n=n, seed=seed)
    except harness.HarnessError as error:
        return "no target", str(error)
    return report.verdict, "" if report.passed else report.summary


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--n", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    chosen = [case for case in cases() if any(word in case.name for word in args.words or [""])]
    if not chosen:
        parser.error("no case has such a name")
    warnings.simplefilter("ignore")
    counts: Counter[str] = Counter()
    new = 0
    for case in chosen:
        verdict, why = outcome(case, args.n, args.seed)
        counts[verdict] += 1
        if verdict != "pass":
            new += case.name not in KNOWN
            print(f"{'known' if case.name in KNOWN else 'NEW'} {verdict}: {case.name}\n    {why}")
        elif case.name in KNOWN:
            print(f"known, but passes here: {case.name}")
    print(
        f"{len(chosen)} cases of {len({case.name.partition('(')[0] for case in chosen})} samplers, "
        f"n = {args.n:,}, numpy {np.__version__}, scipy {scipy.__version__}, "
        f"{time.process_time():.0f} s of CPU: {dict(counts)}, {new} new"
    )
    return int(new > 0)


if __name__ == "__main__":
    sys.exit(main())
