"""Grade right answers over and over, each time on other seeds. None may lose a mark.

    python studies/right_answers.py [--gradings N] [--seed N] [--jobs N]

A grading is one task of one submission, through `harness.grade` and confined workers.
"""

import argparse
import math
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import harness
from harness._judging.cases import cases_of
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

ROOT = Path(__file__).parents[1]
# Each file answers all 41 tasks.
VECTORISED = (ROOT / "reference", ROOT / "tests/judging/answers/other_ways.py")
SLOW = (ROOT / "tests/judging/answers/loops.py", ROOT / "tests/programs/r/right_answers.R")
# Tasks with more draws or several columns cost some five times as much, and get this share.
SHARE_OF_COSTLY = 0.08


def is_costly(task: TaskSpec) -> bool:
    return task.draws > TaskSpec.draws or cases_of(task)[0].target.columns > 1


def graded(
    sources: tuple[Path, ...], tasks: list[str], gradings: float, **options: Any
) -> list[tuple[str, dict[str, Any]]]:
    """Seeds derive from a submission's id, so each copy gets draws of its own."""
    with tempfile.TemporaryDirectory() as folder:
        for source in sources:
            for number in range(math.ceil(gradings / len(sources) / len(tasks))):
                copy = Path(folder, f"{source.stem}_{number}{source.suffix}")
                if source.is_dir():
                    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
                else:
                    shutil.copy(source, copy)
        results = harness.grade(folder, tasks=tasks, **options).results
    return [(one["id"], task) for one in results["submissions"] for task in one["tasks"]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--gradings", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    options = {"seed": args.seed, "jobs": args.jobs}
    costly = [name for name, task in CATALOGUE.items() if is_costly(task)]
    cheap = [name for name in CATALOGUE if name not in costly]
    found = graded(SLOW, [*CATALOGUE], 1, **options)
    found += graded(VECTORISED, costly, SHARE_OF_COSTLY * args.gradings, **options)
    found += graded(VECTORISED, cheap, args.gradings - len(found), **options)
    lost = [(who, task) for who, task in found if task["score"] != task["max_score"]]
    kinds = Counter(who.rpartition("_")[0] for who, _ in found)
    times = Counter(task["task"] for _, task in found).values()
    print(f"{len(found):,} gradings: " + ", ".join(f"{n:,} of {who}" for who, n in kinds.items()))
    print(
        f"{len(costly)} tasks {min(times)} times each, {len(cheap)} tasks {max(times)} times each"
    )
    print(f"{sum(task['draws'] for _, task in found):,} draws")
    print(f"{sum(bool(task['attention']) for _, task in found)} flagged for the instructor")
    print(f"{len(lost)} lost a mark")
    for who, task in lost:
        print(f"  {who}, {task['task']}: {task['verdict']}. {task['summary']}")
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())
