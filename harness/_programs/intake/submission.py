"""One student's work, as text."""

from msgspec import Struct

from harness._sampling import Program


class Submission(Struct, frozen=True, kw_only=True):
    id: str  # unique in the class, even ignoring case, and safe as a file name
    program: Program
    name: str = ""
    platform: str = ""  # "canvas", "moodle", "blackboard" or ""
    platform_id: str = ""
    origin: str = ""  # the file or folder that it came as; Moodle's feedback zip needs it
    late: bool = False
    files: tuple[str, ...] = ()  # everything sent, code or not
    unread: tuple[str, ...] = ()  # those that may hold an answer, and were not read as code
    attention: tuple[str, ...] = ()  # why the instructor should look
    refusal: str = ""  # why it was not read at all
