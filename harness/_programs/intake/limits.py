"""How much of one submission is read. Each limit is far above real homework."""

MB = 1_000_000

MAX_FILE_BYTES = 100 * MB  # one file that has to be opened; plots make notebooks large
MAX_CODE_CHARACTERS = 2 * MB  # all its code together, which stays in memory for the whole run
MAX_UNPACKED_BYTES = 500 * MB  # everything sent, with archives unpacked
MAX_ENTRIES = 5_000  # files and folders, not counting litter such as a virtual environment
MAX_ARCHIVE_DEPTH = 5  # archives within archives
MAX_FOLDER_DEPTH = 40


class Refused(Exception):
    """A submission is not read at all. The message is a clause that says why."""


class Unreadable(Exception):
    """One file cannot be read. The message goes on from its name, as "is a damaged archive"."""


def megabytes(size: int) -> str:
    return f"{size / MB:,.0f} MB"


def check_code_size(characters: int) -> None:
    if characters > MAX_CODE_CHARACTERS:
        raise Refused(f"its code is larger than the limit of {megabytes(MAX_CODE_CHARACTERS)}")
