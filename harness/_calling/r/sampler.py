"""One R function of one submission, called in an Rscript of its own."""

from pathlib import Path

from harness._sampling import Contract, Found, Program, Reply, Request, SamplerFailure


class RSampler:
    def __init__(self, program: Program, contract: Contract, folder: Path) -> None:
        self._program, self._contract, self._folder = program, contract, folder

    def start(self) -> Found:
        raise SamplerFailure("unavailable", "R submissions cannot be run yet.")

    def draw(self, request: Request) -> Reply:
        raise SamplerFailure("unavailable", "R submissions cannot be run yet.")

    def close(self) -> None:
        pass
