"""Timing whole commands, and the rows that compare them."""

import resource
import statistics
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu: float  # of the command and all its children
    printed: str = ""


@dataclass(frozen=True)
class Row:
    work: str
    figure: float
    seen: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.figure < self.at_least
        return too_low or (self.at_most is not None and self.figure > self.at_most)

    def __str__(self) -> str:
        bar = f"<= {self.at_most:g}" if self.at_most else ""
        bar = f">= {self.at_least:g}" if self.at_least else bar
        return f"{self.work:56}{self.figure:8.3g} {bar:8}{'MISSED' * self.missed:7}{self.seen}"


def timed(command: Sequence[object], folder: Path, env: Mapping[str, str] | None = None) -> Cost:
    def cpu() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    words = list(map(str, command))
    used, begun = cpu(), perf_counter()
    done = subprocess.run(words, cwd=folder, env=env, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{words} ended with {done.returncode}:\n{done.stderr[-2000:]}")
    return Cost(perf_counter() - begun, cpu() - used, done.stdout)


def median(costs: Iterable[Cost]) -> Cost:
    seconds, cpu = zip(*((each.seconds, each.cpu) for each in costs), strict=True)
    return Cost(statistics.median(seconds), statistics.median(cpu))


def each_further(many: Cost, few: Cost, count: int) -> Cost:
    return Cost((many.seconds - few.seconds) / count, (many.cpu - few.cpu) / count)


def against(
    work: str,
    cost: Cost,
    baseline: Cost,
    at_most: float | None = None,
    at_least: float | None = None,
) -> Row:
    """The figure and the bar are of wall time."""
    seen = (
        f"wall {cost.seconds:.3g} s / {baseline.seconds:.3g} s; "
        f"processor {cost.cpu:.3g} s / {baseline.cpu:.3g} s = {cost.cpu / baseline.cpu:.3g}"
    )
    return Row(work, cost.seconds / baseline.seconds, seen, at_most, at_least)
