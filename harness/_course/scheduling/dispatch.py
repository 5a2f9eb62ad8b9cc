"""Hand jobs to grading processes, unless the cache has their answers."""

from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Protocol

from harness._course.scheduling.cache import Cache
from harness._course.scheduling.jobs import Answer, Job, Render, decode, encode
from harness._errors import HarnessError

# The steps of one submission: it yields some jobs, is sent their answers, and so on to its end.
Steps = Generator[Sequence[Job], list[Answer], None]


class Workers(Protocol):
    slots: int

    def warm_up(self, jobs: int) -> None: ...

    def submit(self, job: bytes) -> Future[bytes]: ...

    def finished(self, running: Collection[Future[bytes]]) -> dict[Future[bytes], bytes]:
        """Wait a short while, and give the answers that have come."""
        ...

    def close(self) -> None: ...


@dataclass(eq=False)
class _Lane:
    steps: Steps
    jobs: Sequence[Job] = ()
    answers: dict[int, Answer] = field(default_factory=dict)
    waiting: deque[tuple[int, bytes, str]] = field(default_factory=deque)  # index, job and key
    running: int = 0


class Dispatcher:
    def __init__(self, workers: Workers, cache: Cache) -> None:
        self._workers = workers
        self._cache = cache
        self.busy = False  # whether any job has gone to a grading process

    def ask(self, job: Job, *, expecting: int = 1) -> Answer:
        """One job. If it needs a process, start enough for the `expecting` jobs that follow."""
        data = encode(job)
        key = self._cache.key(data)
        if (body := self._cache.get(key)) is not None:
            return Answer(body)
        self._workers.warm_up(expecting)
        future = self._submit(data)
        while not (done := self._workers.finished([future])):
            pass
        return self._accept(job, key, done[future])

    def run(
        self,
        submissions: Iterable[Steps],
        *,
        afresh: bool = False,
        on_answer: Callable[[Job], object] = lambda job: None,
    ) -> None:
        lanes: list[_Lane] = []
        running: dict[Future[bytes], tuple[_Lane, int, str]] = {}

        def advance(lane: _Lane) -> None:
            """Take its next steps, as far as the cache allows."""
            while len(lane.answers) == len(lane.jobs):
                answers = [lane.answers[index] for index in range(len(lane.jobs))]
                try:
                    lane.jobs = lane.steps.send(answers) if answers else next(lane.steps)
                except StopIteration:
                    lanes.remove(lane)
                    return
                lane.answers = {}
                for index, job in enumerate(lane.jobs):
                    key = self._cache.key(data := encode(job))
                    if afresh or (body := self._cache.get(key)) is None:
                        lane.waiting.append((index, data, key))
                    else:
                        lane.answers[index] = Answer(body)
                        on_answer(job)

        def choose(unopened: Iterator[Steps]) -> _Lane | None:
            """A submission gets a second process only when no other has work for it, so one that
            hangs in every task holds up nobody, while a lone one still has every core."""
            while not (lane := next((x for x in lanes if x.waiting and not x.running), None)):
                if (steps := next(unopened, None)) is None:
                    spare = [x for x in lanes if x.waiting and len(running) < self._workers.slots]
                    return min(spare, key=lambda x: x.running, default=None)
                lanes.append(_Lane(steps))
                advance(lanes[-1])
            return lane

        unopened = iter(submissions)
        while True:
            # A job stands ready for each process, so that none waits for this loop.
            while len(running) < 2 * self._workers.slots and (lane := choose(unopened)):
                index, data, key = lane.waiting.popleft()
                running[self._submit(data)] = lane, index, key
                lane.running += 1
            if not running:
                return
            for future, reply in self._workers.finished(running).items():
                lane, index, key = running.pop(future)
                lane.running -= 1
                lane.answers[index] = self._accept(lane.jobs[index], key, reply)
                on_answer(lane.jobs[index])
                advance(lane)

    def _submit(self, job: bytes) -> Future[bytes]:
        self.busy = True
        return self._workers.submit(job)

    def _accept(self, job: Job, key: str, reply: bytes) -> Answer:
        answer: Answer = decode(reply, Answer)
        if answer.refusal:
            raise HarnessError(answer.refusal)
        if answer.keep and not isinstance(job, Render):  # the output folder keeps the pages
            self._cache.put(key, answer.body)
        return answer
