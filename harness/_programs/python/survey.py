"""Running a submission's Python files once, as their author did, to list their sites."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from harness._programs.python.layout import Layout
from harness._programs.python.running import watched
from harness._programs.python.tracing.run import Run
from harness._programs.python.tracing.script import Script, script_of
from harness._programs.sites import (
    MOST_SITES,
    SURVEY_SECONDS,
    Setback,
    Site,
    Starting,
    Survey,
)
from harness._sampling import Program, SourceFile

_KEPT_FOR_A_SECOND_RUN = 0.25  # of a file's time
_SLOW_SECONDS = 0.1  # a step that took longer is run a second time only if it is needed


def survey(program: Program, folder: Path, *, skip: Collection[str], starting: Starting) -> Survey:
    """Files are run from memory, so `folder` serves only as the working directory."""
    layout = Layout(program)
    deadline = time.process_time() + SURVEY_SECONDS
    sites: list[Site] = []
    setbacks: list[Setback] = []
    sources = [source for source in layout.sources if source.is_copy] or layout.sources
    with watched():
        for index, source in enumerate(sources):
            now = time.process_time()
            share = 2 / (len(sources) - index + 1)  # some is left for the files to come
            file = _File(source, layout, now + share * (deadline - now), skip, starting).survey()
            sites += file.sites
            setbacks += file.setbacks
    return Survey(_most_promising(sites), tuple(setbacks))


@dataclass
class _File:
    source: SourceFile
    layout: Layout
    deadline: float
    skip: Collection[str]
    starting: Starting

    def survey(self) -> Survey:
        """A simulation that is too long for its slice gets a second run, with less to do."""
        spare = (self.deadline - time.process_time()) * _KEPT_FOR_A_SECOND_RUN
        first = self._run(script_of(self.source), set(), {}, self.deadline - spare)
        sites, setbacks = {site.key: site for site in first.listing.finished()}, first.setbacks
        if first.retry and time.process_time() < self.deadline:
            slow = {ran.step for ran in first.listing.history if ran.seconds > _SLOW_SECONDS}
            script = script_of(self.source, tuple(sorted(first.sizes.items())))
            second = self._run(script, slow - first.retry, first.asides, self.deadline)
            for site in second.listing.finished():
                if site.outputs and not (site.key in sites and sites[site.key].outputs):
                    sites[site.key] = site
            setbacks = {
                step: second.setbacks.get(step, each) if step in first.retry else each
                for step, each in setbacks.items()
                if step in second.setbacks or step in first.asides
            }
        return Survey(
            tuple(sites.values()), tuple(each for some in setbacks.values() for each in some)
        )

    def _run(
        self, script: Script, left_out: set[int], asides: dict[int, set[int]], deadline: float
    ) -> Run:
        run = Run(script, self.layout, deadline)
        for step in range(len(script.steps)):
            identity = f"{self.source.path}:{step}"
            if identity in self.skip or step in left_out:
                run.give_up(step, "it brought Python down, or could not be stopped")
            else:
                self.starting(identity)
                run.step(step, asides.get(step, ()))
        return run


def _most_promising(sites: list[Site]) -> tuple[Site, ...]:
    """If there are too many, lone numbers are the first to go."""

    def rank(site: Site) -> int:
        return site.kind in ("variable", "shown") and not any(each.shape for each in site.outputs)

    kept = {site.key for site in sorted(sites, key=rank)[:MOST_SITES]}
    return tuple(site for site in sites if site.key in kept)
