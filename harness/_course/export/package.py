"""This very copy of `harness`, without `reference`, to be carried to another machine."""

import base64
import hashlib
from importlib import metadata
from pathlib import Path

import harness
from harness._course.export.files import zipped
from harness._errors import HarnessError

_NAME = "sampler-harness"
_STEM = f"sampler_harness-{harness.__version__}"
WHEEL = f"{_STEM}-py3-none-any.whl"


def package_files() -> dict[str, bytes]:
    root = Path(harness.__file__).parent
    names = sorted(path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file())
    return {
        f"harness/{name}": (root / name).read_bytes()
        for name in names
        if not any(part == "__pycache__" or part.startswith(".") for part in name.split("/"))
    }


def requirements() -> list[str]:
    return [line for line in _installed().requires or () if "extra ==" not in line]


def wheel() -> bytes:
    installed = _installed()
    fields = [
        "Metadata-Version: 2.1",
        f"Name: {_NAME}",
        f"Version: {harness.__version__}",
        f"Requires-Python: {installed.metadata['Requires-Python']}",
        *(f"Requires-Dist: {requirement}" for requirement in requirements()),
    ]
    about = {
        "METADATA": "\n".join(fields) + "\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": installed.read_text("entry_points.txt") or "",
    }
    folder = f"{_STEM}.dist-info"
    files = package_files() | {f"{folder}/{name}": text.encode() for name, text in about.items()}
    record = "".join(f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items())
    files[f"{folder}/RECORD"] = f"{record}{folder}/RECORD,,\n".encode()
    return zipped(files.items())


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()


def _installed() -> metadata.Distribution:
    try:
        return metadata.distribution(_NAME)
    except metadata.PackageNotFoundError:
        raise HarnessError(f"this export needs {_NAME} to be installed, as with pip") from None
