"""What every reader of a map needs at hand."""

from dataclasses import dataclass

from ..lines import LineReader
from ..options import ReadOptions
from ..report import Report


@dataclass(frozen=True)
class Reading:
    name: str
    out: LineReader
    options: ReadOptions
    report: Report
    # The encodings that were guessed.
    guesses: set[str]

    def warn(self, what: str) -> None:
        """`what` goes on from the file's name."""
        warning = f"{self.name.encode(errors='replace').decode()} {what}"
        if warning not in self.report.warnings:
            self.report.warnings.append(warning)
