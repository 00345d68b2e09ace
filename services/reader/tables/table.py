"""Writes the rows of one table, whatever kind of file they come from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..lines import LineReader
from ..options import ReadOptions
from ..report import Report
from .columns import Columns
from .rows import IRI_COLUMNS, numbered_iri, predicate_of, write_numbered_row, write_row
from .things import Things


class Target(NamedTuple):
    name: str
    out: LineReader
    options: ReadOptions
    report: Report
    # Whether the user gave this very table, and not a folder or a workbook that has it.
    is_lone: bool

    def part(self, name: str) -> "Target":
        """One of a file's several tables."""
        return self._replace(name=f"{self.name}/{name}", out=self.out.table(name), is_lone=False)

    def warn(self, text: str) -> None:
        self.report.warnings.append(f"{self.name}: {text}".encode(errors="replace").decode())


class Table:
    def __init__(
        self,
        target: Target,
        columns: Columns,
        sample: Sequence[Mapping[str, str]],
        *,
        are_results: bool = False,
    ) -> None:
        if columns.refusal and target.is_lone and not are_results:
            raise columns.refusal
        self._target, self._number = target, 0
        self.adopt(columns)
        things = Things(columns, sample) if columns.names else None
        self._things = things if things and (are_results or things.are_results) else None
        target.out.layout.holds_results = self._things is not None

    def adopt(self, columns: Columns) -> None:
        """Reads the rows from here on by these."""
        self.columns = columns
        layout = self._target.out.layout
        layout.add_headings(columns.names, columns.renamed)
        layout.position_steps = columns.steps
        names = () if columns.steps or layout.wanted_key else columns.names
        self._predicates = {name: predicate_of(columns.renamed.get(name, name)) for name in names}
        self._iri_columns = [name for name in names if name.lower() in IRI_COLUMNS]

    def write(self, row: dict[str, str], more: Sequence[tuple[str, str]] = ()) -> None:
        """`more` has the cells of columns that hold several."""
        out = self._target.out
        self._number += 1
        is_known = not (more or self._things) and row.keys() <= self._predicates.keys()
        if is_known and not any(":" in row.get(name, "") for name in self._iri_columns):
            write_numbered_row(out, self._number, row, self._predicates)
            return
        cells = [*self.columns.cells(row), *more]
        if self._things:
            out.write(
                "".join(self._things.lines(numbered_iri(out, self._number), cells)).encode(errors="replace")
            )
        else:
            write_row(out, self._number, cells)

    def finish(self) -> None:
        columns = self.columns
        refusal = f"it was read with no positions, as {columns.refusal}." if columns.refusal else None
        for doubt in filter(
            None, [*columns.doubts, refusal, columns.order.doubt() if columns.order else None]
        ):
            self._target.warn(doubt)
