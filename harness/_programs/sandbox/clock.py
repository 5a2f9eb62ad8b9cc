"""The time charged to a worker, which a busy machine must not inflate."""

from harness._programs.sandbox import procfs

TICK_SECONDS = 0.05

# A longer gap between two looks means that the grader itself was suspended or starved.
_LONGEST_STEP_SECONDS = 4 * TICK_SECONDS

# However busy the machine, the wait ends at this multiple of the limit.
_PATIENCE = 10


class Clock:
    """Charges for computing and for sleeping, but not for queueing for a core.

    At each tick it looks at the worker's processes. If any wants to run, the tick costs only the
    processor time that they got. Where the system does not say, every tick costs its length.
    """

    def __init__(self, seconds: float) -> None:
        self._limit = seconds
        self._charged = 0.0
        self._waited = 0.0
        self._unsettled = 0.0
        self._group = 0
        self._cpu = 0.0

    def follow(self, group: int) -> None:
        self._group = group
        self._cpu = sum(map(procfs.cpu_seconds, procfs.members(group))) if self._waited else 0.0

    def renew(self, seconds: float) -> None:
        self._limit, self._charged, self._waited, self._unsettled = seconds, 0.0, 0.0, 0.0

    def until_tick(self) -> float:
        return max(TICK_SECONDS - self._unsettled, 0.0)

    def add(self, seconds: float) -> None:
        seconds = min(seconds, _LONGEST_STEP_SECONDS)
        self._waited += seconds
        self._unsettled += seconds

    def tick(self) -> None:
        """Call it only while an answer is awaited: a worker that has answered looks asleep."""
        members = procfs.members(self._group)
        cpu = sum(map(procfs.cpu_seconds, members))
        if any(map(procfs.busy_threads, members)):
            self._charged += min(max(cpu - self._cpu, 0.0), self._unsettled)
        else:
            self._charged += self._unsettled
        self._cpu = cpu
        self._unsettled = 0.0

    def seconds_left(self) -> float:
        spent = max(self._charged + self._unsettled, self._waited / _PATIENCE)
        return max(self._limit - spent, 0.0)
