"""The worker's side of a survey, and of replaying what it found."""

from collections.abc import Callable
from pathlib import Path

from harness._programs.python.replay import PythonReplayer
from harness._programs.python.survey import survey as survey_python
from harness._programs.r.replay import RReplayer
from harness._programs.r.survey import survey as survey_r
from harness._programs.sandbox import site_wire, wire
from harness._programs.sandbox.packing import Arrays, packed
from harness._programs.sandbox.site_wire import Began, Drawing, Replaying, Surveying
from harness._programs.sites import Replayer


class Explorer:
    def __init__(self, folder: Path, tell: Callable[[Began, Arrays], None]) -> None:
        self._folder = folder
        self._tell = tell
        self._replayer: Replayer

    def answer(self, question: site_wire.Question) -> tuple[site_wire.Answer | wire.Drawn, Arrays]:
        match question:
            case Surveying(language, program, skip):
                survey = survey_r if language == "r" else survey_python
                found = survey(program, self._folder, skip=skip, starting=self._starting)
                return site_wire.Surveyed(found), []
            case Replaying(language, program, contract):
                kind = RReplayer if language == "r" else PythonReplayer
                self._replayer = kind(program, contract, self._folder)
                return Began(), []
            case Drawing(reading, request):
                return packed(self._replayer.draw(reading, request), request, reading.own_size)
            case _:
                return site_wire.Tried(self._replayer.probe(question)), []

    def _starting(self, statement: str) -> None:
        self._tell(Began(statement), [])
