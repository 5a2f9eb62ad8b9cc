"""Measure the peak memory of `harness check` on a very large n, and the pytest plugin's start-up.

    python studies/streaming.py [--n N]

For Linux. The file of draws takes 8 bytes a draw of temporary disk. Exits with 1 above 500 MB.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

MOST_MEGABYTES = 500
_WRITE = "import numpy as np, sys; np.save(sys.argv[1], np.random.default_rng(0).normal(size={}))"
_PLUGIN = (
    "import pytest, time; began = time.process_time(); import harness._pytest_plugin; "
    "print(f'{1000 * (time.process_time() - began):.1f}')"
)


def measured(*words: str) -> tuple[int, float, float]:
    """The exit status, the peak resident megabytes, and the seconds of CPU."""
    command = [sys.executable, "-m", "harness", "check", *words]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        _, status, used = os.wait4(child.pid, 0)
    return os.waitstatus_to_exitcode(status), used.ru_maxrss / 1024, used.ru_utime + used.ru_stime


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--n", type=int, default=100_000_000)
    n = parser.parse_args().n
    faults = 0
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "draws.npy"))
        subprocess.run([sys.executable, "-c", _WRITE.format(n), file], check=True)
        for label, source, target, expected in (
            ("a sampler that passes", "numpy.random:Generator.standard_normal", "norm", 0),
            ("an .npy file that passes", file, "norm", 0),
            ("an .npy file that fails", file, "norm(0, 1.1)", 1),
        ):
            status, megabytes, seconds = measured(source, "--target", target, "--n", str(n))
            faults += status != expected or megabytes > MOST_MEGABYTES
            print(f"{label}: exit {status}, {megabytes:.0f} MB, {seconds:.1f} s of CPU")
    took = subprocess.check_output([sys.executable, "-c", _PLUGIN], text=True).strip()
    print(f"importing the pytest plugin: {took} ms of CPU")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
