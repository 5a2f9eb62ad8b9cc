"""A command that prints draws, as a Sampler. It is run again whenever more are needed."""

import os
import random
import shlex
import subprocess
import tempfile
import time

import numpy as np

from harness._errors import HarnessError
from harness._programs.calling.numeric import as_numbers, joined
from harness._sampling import Found, Reply, Request, SamplerFailure
from harness._targets.target import Target
from harness._validating.draws.read import Draws, read_output
from harness._validating.local.sampler import Unlimited

COUNT, SEED, SEED_VARIABLE = "{n}", "{seed}", "HARNESS_SEED"
# Starting a program is dear, so each run is asked for many draws. A trial makes at most 400 runs.
_DRAWS_A_RUN, _MOST_RUNS = 250_000, 400
# A command that is told no count may print for ever.
_MOST_BYTES = 1 << 24
_LINES_OF_AN_ERROR = 12


class CommandSampler(Unlimited):
    def __init__(self, command: str, target: Target, draws: int, column: str | None) -> None:
        try:
            self._words = shlex.split(command)
        except ValueError as error:
            raise HarnessError(f"cannot read the command {command!r}: {error}") from None
        if not self._words:
            raise HarnessError("the command is empty")
        self._command, self._target, self._column = command, target, column
        size = max(min(draws, _DRAWS_A_RUN), -(-draws // _MOST_RUNS))
        self._size = size if COUNT in command else None
        self.first: Draws | None = None  # it shows how the text is rounded

    def start(self) -> Found:
        self.first = self._run(1, self._size and min(self._size, 4000))
        return Found(called_as=self._command, own_size=True)

    def obeys_seed(self) -> bool:
        assert self.first is not None
        again = self._run(1, self._size and len(self.first.values))
        return again.values.tobytes() == self.first.values.tobytes()

    def draw(self, request: Request) -> Reply:
        began = time.perf_counter()
        # From 1 to below 2**31 suits every language's seed.
        seeds = random.Random(request.seed).sample(range(1, 2**31 - 1), len(request.sizes))
        runs = [as_numbers(np.asarray(self._run(seed, self._size).values)) for seed in seeds]
        counts = np.array([len(run) for run in runs])
        return Reply(
            values=joined(runs),
            counts=counts,
            extras=np.full(len(runs), np.nan),
            consumed=np.zeros_like(counts),
            proposed=np.zeros_like(counts),
            seconds=time.perf_counter() - began,
        )

    def _run(self, seed: int, size: int | None) -> Draws:
        words = [word.replace(COUNT, str(size)).replace(SEED, str(seed)) for word in self._words]
        draws = read_output(self._output(words, seed), self._target, self._column)
        if size and len(draws.values) != size:
            message = f"Asked for n = {size:,}, the command printed {len(draws.values):,} draws."
            raise SamplerFailure("shape", message)
        return draws

    def _output(self, words: list[str], seed: int) -> bytes:
        with tempfile.TemporaryFile() as errors:
            try:
                child = subprocess.Popen(
                    words,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    env=os.environ | {SEED_VARIABLE: str(seed)},
                )
            except OSError as error:
                raise HarnessError(f"cannot run {words[0]}: {error.strerror or error}") from None
            with child:
                assert child.stdout is not None
                output: bytes = child.stdout.read(-1 if self._size else _MOST_BYTES)
                if not self._size and len(output) == _MOST_BYTES:
                    child.kill()
                    return output[: output.rfind(b"\n") + 1 or output.rfind(b" ") + 1]
            if child.returncode:
                errors.seek(0)
                said = errors.read().decode(errors="replace").splitlines()[-_LINES_OF_AN_ERROR:]
                message = f"The command ended with status {child.returncode}."
                raise SamplerFailure("error", message, "\n".join(said))
        return output
