"""The grader's side of a survey, and of replaying what it found. Both are confined as usual."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TypeVar

from msgspec.structs import replace

from harness._contract import Contract
from harness._programs.sandbox import replies, site_wire, wire
from harness._programs.sandbox.link import Link, order_for
from harness._programs.sandbox.sampler import require_working_r
from harness._programs.sandbox.site_wire import Began, Drawing, Replaying, Surveying
from harness._programs.sites import (
    STATEMENT_SECONDS,
    SURVEY_SECONDS,
    Probe,
    Probed,
    Reading,
    Setback,
    Survey,
)
from harness._sampling import Language, Limits, Program, Reply, Request, SamplerFailure

# A worker breaks off its own statements and probes. One that is stuck in compiled code cannot,
# and is killed this much later.
_GRACE_SECONDS = 3.0
_MOST_LOST_WORKERS = 6
_MOST_STATEMENTS = 200_000
_MOST_CLOCKS = 64  # that one search starts: for the screen, and for each reading that is judged

_Kind = TypeVar("_Kind")


def survey_of(program: Program, limits: Limits, private: Sequence[Path] = ()) -> Survey:
    """Raises SamplerFailure only of kind "unavailable"."""
    languages = sorted({file.language for file in program.files})
    parts = [_Surveyor(program, each, _order(limits, private)).run() for each in languages]
    return Survey(
        tuple(site for part in parts for site in part.sites),
        tuple(setback for part in parts for setback in part.setbacks),
    )


def _order(limits: Limits, private: Sequence[Path]) -> wire.Order:
    more = 2 * SURVEY_SECONDS + _MOST_CLOCKS * limits.seconds
    return replace(order_for(limits, private), more_seconds=more)


class _Surveyor:
    def __init__(self, program: Program, language: Language, order: wire.Order) -> None:
        self._program, self._language, self._order = program, language, order
        self._skip: set[str] = set()
        self._running = ""
        self._seconds_left = 2 * SURVEY_SECONDS

    def run(self) -> Survey:
        """A statement that costs us the worker is left out of the next try."""
        while True:
            try:
                with closing(Link(self._program, self._order)) as link:
                    return link.retrying(lambda: self._try(link))
            except SamplerFailure as failure:
                if failure.kind == "unavailable":
                    raise
                if self._language == "r":
                    require_working_r(self._order)
                hopeless = not self._running or self._running in self._skip
                if hopeless or len(self._skip) >= _MOST_LOST_WORKERS or self._seconds_left <= 0:
                    file = next(f for f in self._program.files if f.language == self._language)
                    return Survey(setbacks=(Setback(file.path, 1, failure.message, True),))
                self._skip.add(self._running)

    def _try(self, link: Link) -> Survey:
        connection = link.connect(self._language)
        self._running = ""
        with link.exchange(connection):
            connection.send(
                wire.pickled(Surveying(self._language, self._program, frozenset(self._skip)))
            )
            for _ in range(_MOST_STATEMENTS):
                # Before the first statement, all the files are parsed.
                wanted = STATEMENT_SECONDS + _GRACE_SECONDS if self._running else SURVEY_SECONDS
                link.allow(allowed := max(min(wanted, self._seconds_left), 0.0))
                try:
                    answer = site_wire.read_answer(connection)
                finally:
                    self._seconds_left -= allowed - link.clock.seconds_left()
                if not isinstance(answer, Began):
                    return link.expect(answer, site_wire.Surveyed).survey
                self._running = answer.statement
            raise replies.Malformed("its survey never ends")


class Replays:
    """Runs sites again, in one worker for each language."""

    def __init__(
        self, program: Program, contract: Contract, limits: Limits, private: Sequence[Path] = ()
    ) -> None:
        self._program, self._contract = program, contract
        self._order = _order(limits, private)
        self._links: dict[Language, Link] = {}
        self.probing_seconds = 0.0

    @property
    def exhausted(self) -> bool:
        """Probes have had their time. Drawing goes on, by a clock of its own."""
        return self.probing_seconds > self._order.limits.seconds

    def link(self, language: Language) -> Link:
        if language not in self._links:
            self._links[language] = Link(self._program, self._order)
        return self._links[language]

    def probe(self, probe: Probe) -> Probed:
        """Raises SamplerFailure only of kind "unavailable"."""
        if self.exhausted:
            return Probed(error="there was no time left to try it")
        language = probe.reading.site.language
        link = self.link(language)
        allowed = 2 * probe.seconds + STATEMENT_SECONDS + _GRACE_SECONDS
        link.allow(SURVEY_SECONDS)

        def ask() -> Probed:
            try:
                self._open(link, language)
            finally:
                link.allow(allowed)
            return self._ask(link, probe, site_wire.Tried).probed

        try:
            return link.retrying(ask)
        except SamplerFailure as failure:
            if failure.kind == "unavailable":
                raise
            return Probed(error=failure.message)
        finally:
            self.probing_seconds += allowed - link.clock.seconds_left()

    def draw(self, reading: Reading, request: Request) -> Reply:
        """Within what `link(language).allow` was last given."""
        link = self.link(language := reading.site.language)

        def ask() -> Reply:
            self._open(link, language)
            return link.reply(Drawing(reading, request), request, reading.own_size, self._contract)

        return link.retrying(ask)

    def close(self) -> None:
        for link in self._links.values():
            link.close()

    def _open(self, link: Link, language: Language) -> None:
        if link.connection is None:
            link.connect(language)
            try:
                self._ask(link, Replaying(language, self._program, self._contract), Began)
            except SamplerFailure:
                link.close()
                raise

    def _ask(self, link: Link, question: site_wire.Question, kind: type[_Kind]) -> _Kind:
        assert link.connection
        with link.exchange(link.connection):
            link.connection.send(wire.pickled(question))
            return link.expect(site_wire.read_answer(link.connection), kind)
