"""What `harness.check` returns."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from harness._results import Diagnosis, TaskResult

if TYPE_CHECKING:
    import pandas as pd


class Report:
    """The verdict on one sampler. It is true if the sampler passed, and prints as a short table."""

    def __init__(
        self, title: str, result: TaskResult, seed: int, cause: BaseException | None
    ) -> None:
        self._title, self._result, self._cause = title, result, cause
        self.seed = seed

    @property
    def passed(self) -> bool:
        return self._result.verdict == "pass"

    @property
    def verdict(self) -> str:
        """`pass`, `fail`, or `error` if the sampler raised or the draws were too few."""
        return self._result.verdict

    @property
    def diagnosis(self) -> list[Diagnosis]:
        """The likely mistakes, each with a `code` and a `message`."""
        return list(self._result.diagnosis)

    @property
    def summary(self) -> str:
        """What failed or, for a pass, what it rules out."""
        return self._result.summary

    def to_frame(self) -> pd.DataFrame:
        """One row for each check."""
        import pandas as pd
        from msgspec.structs import asdict

        from harness._results import CheckResult

        rows = [asdict(check) for check in self._result.checks]
        return pd.DataFrame(rows, columns=list(CheckResult.__struct_fields__))

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        from harness._report import terminal

        return terminal.as_text(terminal.check_summary(self._title, self._result))

    def _repr_html_(self) -> str:
        result = self._result
        lines = [*(one.message for one in result.diagnosis), result.summary, *result.notes]
        lines += [f"To repeat: {result.repeat}"] * bool(result.repeat)
        parts = [f"<p><strong>{result.verdict.capitalize()}</strong>: {escape(self._title)}</p>"]
        parts += [f"<p>{escape(line)}</p>" for line in lines if line]
        if result.traceback:
            parts.append(f"<pre>{escape(result.traceback)}</pre>")
        if result.checks:
            parts.append(self._html_table())
        return f"<div>{''.join(parts)}</div>"

    def _html_table(self) -> str:
        frame = self.to_frame().sort_values("status", kind="stable")
        frame = frame.drop(columns=["draws", "stages", *["where"] * (not frame["where"].any())])
        return str(frame.to_html(index=False, na_rep="", float_format="{:.3g}".format))
