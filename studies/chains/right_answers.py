"""Grade right chains and estimators over and over, on fresh seeds. None may lose a mark.

    python -m studies.chains.right_answers [GRADINGS [FIRST_SEED]]

One grading in ten is of the reference, and the rest are of other model-written answers. It prints
its count as it goes.
"""

import sys
import time
from collections import Counter
from itertools import cycle
from pathlib import Path

from threadpoolctl import threadpool_limits

from studies.chains import TASKS, Unconfined, judged
from studies.mutation import source

_OTHERS = Path(__file__).parents[2] / "tests/judging/answers/chain_loops.py"
# A chain costs several times what an estimator does.
_TURNS = [name for name, task in TASKS.items() for _ in range(1 if task.kind == "chain" else 3)]


def main() -> int:
    wanted, text = int(sys.argv[1]) if sys.argv[1:] else 2000, _OTHERS.read_text(encoding="utf-8")
    first = int(sys.argv[2]) if sys.argv[2:] else 0
    answers = {
        name: (Unconfined(name, source.text_of(name)), Unconfined(name, text)) for name in TASKS
    }
    verdicts: Counter[str] = Counter()
    with threadpool_limits(1):
        for seed, name in zip(range(1, wanted + 1), cycle(_TURNS)):
            result = judged(name, answers[name][seed % 10 > 0], first + seed)
            verdicts[result.verdict] += 1
            if result.verdict != "pass":
                print(name, first + seed, result.summary, result.diagnosis, flush=True)
            if seed % 100 == 0 or seed == wanted:
                print(seed, dict(verdicts), f"{time.process_time():.0f} s", flush=True)
    return int(verdicts["pass"] < wanted)


if __name__ == "__main__":
    sys.exit(main())
