"""What one file gave, and its code put together with each line in its author's place."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from harness._programs.intake.limits import check_code_size
from harness._sampling import Language, SourceFile

Line = tuple[int, str]  # its number in the author's file, and its code


@dataclass
class Reading:
    files: list[SourceFile]
    attention: list[str] = field(default_factory=list)
    is_partial: bool = False  # something that could be an answer was left out


class Assembly:
    """Code that is spliced in pushes later lines down, until a gap lets them catch up."""

    def __init__(self) -> None:
        self._lines: list[Line] = []
        self._characters = 0

    def add(self, at: int, lines: Iterable[Line]) -> tuple[int, int]:
        """Return the first and last line that they got."""
        self._lines += [(number, "") for number in range(len(self._lines) + 1, at)]
        first = len(self._lines) + 1
        for line in lines:
            self._characters += len(line[1]) + 1
            check_code_size(self._characters)
            self._lines.append(line)
        return first, len(self._lines)

    def file(
        self, path: str, language: Language, chunks: Iterable[tuple[int, int]] = ()
    ) -> SourceFile:
        text = "\n".join(code for _, code in self._lines).rstrip("\n") + "\n"
        origins = tuple(number for number, _ in self._lines)
        has_moved = origins != tuple(range(1, len(origins) + 1))
        return SourceFile(
            path, language, text, chunks=tuple(chunks), origins=origins if has_moved else ()
        )
