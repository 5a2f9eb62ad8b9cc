"""Grade answers that dodge the method that was set. None may earn a mark.

python studies/unearned_answers.py [--only FILE] [--tasks A,B] [--jobs N]
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

import harness
from harness._tasks.catalogue import CATALOGUE
from studies.right_answers import AnswerSet


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="*", help="a pattern for the files of studies/unearned")
    parser.add_argument("--tasks", help="default: all that are answered")
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    among = args.tasks.split(",") if args.tasks else list(CATALOGUE)
    counts: Counter[str] = Counter()
    for path in sorted(Path(__file__).with_name("unearned").glob(args.only)):
        if not path.is_file() or not (tasks := AnswerSet(str(path)).tasks(among)):
            continue
        [submission] = harness.grade(path, tasks=tasks, jobs=args.jobs).results["submissions"]
        for task in submission["tasks"]:
            score, codes = task["score"], [one["code"] for one in task["diagnosis"]]
            earned = "full marks" if score == task["max_score"] else "part marks"
            outcome = "held" if score is None else earned if score else "no marks"
            counts[outcome] += 1
            print(f"{path.name:22}{task['task']:26}{outcome:12}{', '.join(codes)}", flush=True)
    print(f"{counts.total()} answers: " + ", ".join(f"{n} {how}" for how, n in counts.items()))
    return 1 if counts["full marks"] or counts["part marks"] else 0


if __name__ == "__main__":
    sys.exit(main())
