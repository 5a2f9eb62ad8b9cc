"""Grade every small mechanical edit of `reference`, beside a KS test and a DKW band."""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path

from harness._tasks.catalogue import CATALOGUE, FIRST_COURSE

from . import report
from .grading import grade_task


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies.mutation", description=__doc__)
    parser.add_argument(
        "--tasks", nargs="+", choices=CATALOGUE, default=[*FIRST_COURSE], metavar="T"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes (default: one a core)")
    parser.add_argument("--json", type=Path, help="write each mutant and its fate to this file")
    parser.add_argument("--no-baselines", action="store_true", help="try the judge alone")
    args = parser.parse_args()
    graded = []
    with ProcessPoolExecutor(args.jobs) as pool:
        one_task = partial(grade_task, seed=args.seed, with_baselines=not args.no_baselines)
        results = pool.map(one_task, args.tasks)
        for task, found in zip(args.tasks, results, strict=True):
            print(f"{task}: {len(found)} mutants", file=sys.stderr)
            graded += found
    if args.json:
        args.json.write_text(json.dumps([asdict(one) for one in graded]), encoding="utf-8")
    print("\n".join(report.lines(graded)))


if __name__ == "__main__":
    main()
