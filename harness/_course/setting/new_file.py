"""Write a file for someone to edit, without ever replacing one that they have edited."""

from pathlib import Path

from harness._errors import HarnessError


def write_new(path: Path, text: str) -> None:
    data = text.encode()
    try:
        if path.is_file() and path.read_bytes() == data:
            return
        if path.exists():
            raise HarnessError(f"{path} exists already; delete it first, or choose another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
        try:
            with file:
                file.write(data)
        except OSError:
            path.unlink()
            raise
    except OSError as error:
        raise HarnessError(f"cannot write {path}: {error.strerror}") from None
