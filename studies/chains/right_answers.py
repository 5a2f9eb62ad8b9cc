"""Grade right chains and estimators over and over, on fresh seeds. None may lose a mark.

    python -m studies.chains.right_answers [GRADINGS] [--seed N] [--small]

One grading in ten is of the reference, and the rest are of other model-written answers. It prints
its count as it goes.
"""

import argparse
import sys
import time
from collections import Counter
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from threadpoolctl import threadpool_limits

from harness._judging.judge import judge_task
from studies.chains import TASKS, Unconfined
from studies.mutation import source

_OTHERS = Path(__file__).parents[2] / "tests/judging/answers/chain_loops.py"
# A chain costs several times what an estimator does.
_TURNS = [name for name, task in TASKS.items() for _ in range(1 if task.kind == "chain" else 3)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gradings", type=int, nargs="?", default=2000)
    parser.add_argument("--seed", type=int, default=0, help="the first of as many seeds")
    parser.add_argument("--small", action="store_true", help="one case, and a sixth of the draws")
    args, text = parser.parse_args(), _OTHERS.read_text(encoding="utf-8")
    answers = {
        name: (Unconfined(name, source.text_of(name)), Unconfined(name, text)) for name in TASKS
    }
    verdicts: Counter[str] = Counter()
    with threadpool_limits(1):
        for turn, name in zip(range(1, args.gradings + 1), cycle(_TURNS)):
            task, seed = TASKS[name], args.seed + turn
            if args.small:
                task = replace(task, cases=[task.cases[turn % 2]], draws=task.draws // 6)
            result = judge_task(task, answers[name][turn % 10 > 0], seed=seed, with_plots=False)
            verdicts[result.verdict] += 1
            if result.verdict != "pass":
                print(name, seed, result.summary, result.diagnosis, flush=True)
            if turn % 100 == 0 or turn == args.gradings:
                print(turn, dict(verdicts), f"{time.process_time():.0f} s", flush=True)
    return int(verdicts["pass"] < args.gradings)


if __name__ == "__main__":
    sys.exit(main())
