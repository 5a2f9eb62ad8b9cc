"""Grade right answers over and over, each time on other seeds. None may lose a mark.

    python studies/right_answers.py [--minutes M] [--only SET,SET] [--tasks A,B] [--jobs N]

A grading is one task of one submission, through `harness.grade` and confined workers. Every set
is graded once on all the tasks that it answers. The quick sets are then graded again until
`--minutes` of processor time are spent.
"""

import argparse
import os
import re
import shutil
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import harness
from harness._judging.cases import cases_of
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

ROOT = Path(__file__).parents[1]
# The reference on a generator of single precision, which now and then gives exactly 0.
UNIFORMS_OF_24_BITS = """

def open_unit(n, rng):
    return as_generator(rng).random(n, dtype=np.float32).astype(float)
"""
# Tasks with more draws, several columns or many calls cost some five times as much.
COPIES_OF_CHEAP, COPIES_OF_COSTLY = 4, 1

Grading = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class AnswerSet:
    source: str
    quick: bool = False
    other_uniforms: str = ""

    def tasks(self, among: list[str]) -> list[str]:
        path = ROOT / self.source
        if path.is_dir():
            return among
        defined = re.findall(r"^(?:def )?(\w+)(?:\(| <- )", path.read_text("utf-8"), re.M)
        return [name for name in among if name in defined]

    def copy(self, folder: str, name: str) -> None:
        path = ROOT / self.source
        if not path.is_dir():
            shutil.copy(path, Path(folder, name + path.suffix))
            return
        shutil.copytree(path, Path(folder, name), ignore=shutil.ignore_patterns("__pycache__"))
        with Path(folder, name, "_randomness.py").open("a", encoding="utf-8") as file:
            file.write(self.other_uniforms)


SETS = {
    "reference": AnswerSet("reference", quick=True),
    "24_bits": AnswerSet("reference", quick=True, other_uniforms=UNIFORMS_OF_24_BITS),
    "other_ways": AnswerSet("tests/judging/answers/other_ways.py", quick=True),
    "further": AnswerSet("tests/judging/further/other_ways.py", quick=True),
    "further_r": AnswerSet("tests/judging/further/in_r.R"),
    "loops": AnswerSet("tests/judging/answers/loops.py"),
    "r": AnswerSet("tests/programs/r/right_answers.R"),
    "unusual_forms": AnswerSet("studies/unusual/forms.py"),
    "unusual_methods": AnswerSet("studies/unusual/methods.py"),
    "unusual_r": AnswerSet("studies/unusual/in_r.R"),
}


def is_costly(task: TaskSpec) -> bool:
    return (
        task.kind != "draws" or task.draws > TaskSpec.draws or cases_of(task)[0].target.columns > 1
    )


def processor_minutes() -> float:
    return sum(os.times()[:4]) / 60


def graded(name: str, tasks: list[str], turn: int, copies: int, **options: Any) -> list[Grading]:
    """Seeds derive from a submission's id, so each copy gets draws of its own."""
    with tempfile.TemporaryDirectory() as folder:
        for number in range(copies):
            SETS[name].copy(folder, f"{name}-{turn}-{number}")
        results = harness.grade(folder, tasks=tasks, **options).results
    found = [(one["id"], task) for one in results["submissions"] for task in one["tasks"]]
    for who, task in found:
        if task["score"] != task["max_score"] or task["attention"]:
            said = [*(one["message"] for one in task["diagnosis"]), *task["attention"]]
            print(f"{who}, {task['task']}: {task['score']}.", task["summary"], *said, flush=True)
    print(f"{name}: {len(found)} graded, at {processor_minutes():.1f} CPU-minutes", flush=True)
    return found


def run(names: list[str], among: list[str], minutes: float, **options: Any) -> list[Grading]:
    names = [name for name in names if SETS[name].tasks(among)]
    found = [
        one for name in names for one in graded(name, SETS[name].tasks(among), 0, 1, **options)
    ]
    quick = [name for name in names if SETS[name].quick]
    for turn in count(1) if quick else ():
        for name in quick:
            for costly, copies in ((False, COPIES_OF_CHEAP), (True, COPIES_OF_COSTLY)):
                if processor_minutes() >= minutes:
                    return found
                tasks = [
                    one for one in SETS[name].tasks(among) if is_costly(CATALOGUE[one]) == costly
                ]
                found += graded(name, tasks, turn, copies, **options) if tasks else []
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=30, help="of processor time (default: 30)")
    parser.add_argument("--only", help=f"some of the sets: {','.join(SETS)}")
    parser.add_argument("--tasks", help="default: the whole catalogue")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    names = args.only.split(",") if args.only else list(SETS)
    among = args.tasks.split(",") if args.tasks else list(CATALOGUE)
    if unknown := set(names) - set(SETS) | set(among) - set(CATALOGUE):
        parser.error(f"no such set or task: {', '.join(sorted(unknown))}")
    found = run(names, among, args.minutes, seed=args.seed, jobs=args.jobs)
    tasks = [task for _, task in found]
    held = sum(task["score"] is None for task in tasks)
    lost = sum(task["score"] not in (None, task["max_score"]) for task in tasks)
    sets = Counter(who.partition("-")[0] for who, _ in found)
    times = Counter(task["task"] for task in tasks).values()
    print(f"{len(found):,} gradings: " + ", ".join(f"{n:,} of {who}" for who, n in sets.items()))
    print(f"{len(times)} tasks, {min(times)} to {max(times)} times each")
    print(f"{sum(task['draws'] for task in tasks):,} draws, {processor_minutes():.1f} CPU-minutes")
    print(f"{sum(bool(task['attention']) for task in tasks)} flagged for the instructor")
    print(f"{held} held, {lost} lost a mark")
    return 1 if lost or held else 0


if __name__ == "__main__":
    sys.exit(main())
