"""Surveying a few lines of source, and drawing from the sites that they have."""

from pathlib import Path
from textwrap import dedent

from harness._programs.binding.model import Slot
from harness._programs.python.replay import PythonReplayer
from harness._programs.python.survey import survey
from harness._programs.sites import Probe, Reading
from harness._sampling import Request
from tests.programs.calling.running import contract_of, program_of

TOP = "import math, random; import numpy as np; import matplotlib.pyplot as plt\n"
COUNT = Slot("n", "count", "n")


def given(name, value):
    return Slot(name, "constant", name, constant=value)


class Surveyed:
    def __init__(self, source, skip=(), **contract):
        program = program_of(
            TOP + dedent(source).lstrip("\n") if isinstance(source, str) else source
        )
        self.started = []
        found = survey(program, Path(), skip=skip, starting=self.started.append)
        self.sites, self.setbacks = found.sites, found.setbacks
        self.replayer = PythonReplayer(program, contract_of("exponential", **contract), Path())

    def named(self, name):
        return [site for site in self.sites if site.name == name]

    def __getitem__(self, name):
        (site,) = self.named(name)
        return site

    def upstream(self, name):
        return {site.name for site in self.sites if site.key in self[name].upstream}

    def draw(self, site, *slots, sizes=(500,), seed=1, columns=1, **reading):
        site = self[site] if isinstance(site, str) else site
        request = Request(arguments={}, sizes=sizes, seed=seed, columns=columns)
        return self.replayer.draw(Reading(site=site, slots=slots, **reading), request)

    def probe(self, name, *slots, rows=200, seconds=5.0):
        reading = Reading(site=self[name], slots=slots)
        return self.replayer.probe(
            Probe(reading=reading, arguments={}, rows=rows, seed=1, seconds=seconds)
        )
