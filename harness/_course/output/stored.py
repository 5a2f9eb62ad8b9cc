"""results.json: writing it, and opening it again."""

from pathlib import Path
from typing import BinaryIO

import msgspec

from harness._errors import HarnessError
from harness._results import FORMAT, RunResult

RESULTS = "results.json"


class _Version(msgspec.Struct):
    format: int


def write_results(run: RunResult, file: BinaryIO) -> None:
    """One submission a line, so that a large class is never in memory twice."""
    header = msgspec.to_builtins(msgspec.structs.replace(run, submissions=[]))
    del header["submissions"]
    file.write(msgspec.json.encode(header).removesuffix(b"}") + b',"submissions":[')
    for index, submission in enumerate(run.submissions):
        file.write((b",\n" if index else b"\n") + msgspec.json.encode(submission))
    file.write(b"\n]}\n")


def load_results(out_dir: Path | str) -> RunResult:
    """Open the results in an output folder, or a results.json named directly."""
    path = Path(out_dir)
    path = path if path.is_file() else path / RESULTS
    try:
        data = path.read_bytes()
        if (found := msgspec.json.decode(data, type=_Version).format) != FORMAT:
            raise HarnessError(f"{path} has format {found}, and this version reads {FORMAT}")
        return msgspec.json.decode(data, type=RunResult)
    except FileNotFoundError:
        raise HarnessError(f"no {RESULTS} in {out_dir}; run `harness grade` first") from None
    except OSError as error:
        raise HarnessError(f"cannot read {path}: {error.strerror}") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise HarnessError(f"{path} is damaged ({error}); grade the class again") from None
