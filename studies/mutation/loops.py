"""Does proving a loop cost power? `python -m studies.mutation.loops`.

`reference` is vectorised, so its mutants are always sampled in full. These are mutants of the
benchmark's loops. Each that passes is judged again with no proof, as a vectorised answer would be.
"""

import argparse
import ast
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

from threadpoolctl import threadpool_limits

from harness._judging.judge import judge_task
from harness._judging.plan import derived_seed
from harness._judging.steering import proof
from harness._programs.sandbox.sampler import shutdown
from harness._sampling import Limits, Request, SamplerFailure
from harness._tasks.catalogue import CATALOGUE

from .edits import edited
from .grading import HANG, opened

ANSWERS = sorted((Path(__file__).parents[2] / "benchmarks" / "homework").glob("*.py"))
MECHANICAL = "a mechanical edit"
# One uniform in 5,000 is spoilt, which sampling in full nearly always meets.
_SPOILT = {
    "a narrow stretch, between two numbers in the code": "{start} < u < {end}",
    "scattered uniforms": "int(u * 1e9) % 5000 == {place}",
}
_STARTS = (0.137, 0.52, 0.861)
_UNIFORMS = ("np.random.rand()", "np.random.uniform()", "random.random()")


def mutants(path: Path) -> Iterator[tuple[str, str, str]]:
    """The task, the kind of edit and the whole text."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    imports = [ast.unparse(node) for node in tree.body if isinstance(node, ast.Import)]
    for node in tree.body:
        if not isinstance(node, ast.FunctionDef):
            continue
        right = ast.unparse(node)
        for text in {ast.unparse(each) for _, each in edited(node)} - {right}:
            yield node.name, MECHANICAL, "\n".join([*imports, text])
        call = next((each for each in _UNIFORMS if each in right), "")
        for (kind, test), start in product(_SPOILT.items(), _STARTS) if call else ():
            test = test.format(start=start, end=round(start + 2e-4, 4), place=int(start * 1000))
            helper = f"def spoilt(u):\n    return -1.0 if {test} else u"
            text = right.replace(call, f"spoilt({call})")
            yield node.name, kind, "\n".join([*imports, helper, text])


def _passes(task: str, text: str, seed: int) -> bool:
    with opened(task, text, Limits()) as sampler:
        return judge_task(CATALOGUE[task], sampler, seed=seed, with_plots=False).verdict == "pass"


def fate(mutant: tuple[str, str, str], seed: int) -> str:
    task, _, text = mutant
    try:
        with opened(task, text, HANG) as sampler:
            for case in CATALOGUE[task].cases:
                sampler.draw(Request(arguments=dict(case), sizes=(31,), seed=seed, columns=0))
    except SamplerFailure as failure:
        if failure.kind == "unavailable":
            raise
        return "does not run"
    with threadpool_limits(1):
        if not _passes(task, text, seed := derived_seed(seed, text)):
            return "caught"
        with patch.object(proof, "is_worthwhile", return_value=False):
            return "passes both ways" if _passes(task, text, seed) else "caught only by sampling"


def _fates(path: Path, seed: int) -> Counter[tuple[str, str]]:
    fates: Counter[tuple[str, str]] = Counter()
    try:
        for mutant in sorted(mutants(path)):
            fates[mutant[1], (found := fate(mutant, seed))] += 1
            if found == "caught only by sampling":
                print(mutant[2], end="\n\n", file=sys.stderr)
    finally:
        shutdown()
    return fates


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies.mutation.loops", description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes (default: one a core)")
    args = parser.parse_args()
    with ProcessPoolExecutor(args.jobs) as pool:
        fates = sum(pool.map(partial(_fates, seed=args.seed), ANSWERS), Counter())
    for (kind, found), count in sorted(fates.items()):
        print(f"{kind}: {found}: {count}")


if __name__ == "__main__":
    main()
