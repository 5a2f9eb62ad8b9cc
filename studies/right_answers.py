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

import harness
from harness._tasks.catalogue import CATALOGUE

ROOT = Path(__file__).parents[1]
# Each answers all 41 tasks, and has this share of the class. Loops and R cost ten times as much.
ANSWERS = {
    ROOT / "reference": 0.49,
    ROOT / "tests/judging/answers/other_ways.py": 0.49,
    ROOT / "tests/judging/answers/loops.py": 0.01,
    ROOT / "tests/calling/r/right_answers.R": 0.01,
}


def write_class(folder: Path, gradings: int) -> None:
    """Seeds derive from a submission's id, so each copy gets draws of its own."""
    for source, share in ANSWERS.items():
        for number in range(math.ceil(share * gradings / len(CATALOGUE))):
            copy = folder / f"{source.stem}_{number}{source.suffix}"
            if source.is_dir():
                shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(source, copy)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--gradings", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_class(Path(folder), args.gradings)
        results = harness.grade(folder, seed=args.seed, jobs=args.jobs).results
    graded = [(one["id"], task) for one in results["submissions"] for task in one["tasks"]]
    lost = [(who, task) for who, task in graded if task["score"] != task["max_score"]]
    kinds = Counter(who.rpartition("_")[0] for who, _ in graded)
    print(
        f"{len(graded):,} gradings: " + ", ".join(f"{n:,} of {kind}" for kind, n in kinds.items())
    )
    print(f"{sum(task['draws'] for _, task in graded):,} draws")
    print(f"{sum(bool(task['attention']) for _, task in graded)} flagged for the instructor")
    print(f"{len(lost)} lost a mark")
    for who, task in lost:
        print(f"  {who}, {task['task']}: {task['verdict']}. {task['summary']}")
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())
