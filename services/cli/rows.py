"""Draws a page of `find` for a terminal, and writes it as CSV."""

import shlex
import sys
from collections.abc import Iterator

from rich import box
from rich.table import Table
from rich.text import Text

from ..client.columns import field_cells, own_heading, page_columns
from ..client.remarks import facet_line
from ..model.csv_rows import write_table
from ..model.requests import FindRequest
from ..model.results import NOTHING_FITS, Row, Summary
from .results import add_field_columns, field_texts, near_lines, short_label, work_lines
from .terminal import plain


def row_table(rows: list[Row]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("#", justify="right", no_wrap=True)
    columns = [[Text(str(row.rank)) for row in rows]]
    if rows[0].iri:
        table.add_column("Result", overflow="fold")
        columns.append([short_label(row.label or row.id or row.iri, "bold") for row in rows])
    if any(row.kind for row in rows):
        table.add_column("Kind", overflow="fold")
        columns.append([short_label(row.kind) for row in rows])
    if any(row.distance_km is not None for row in rows):
        table.add_column("km", justify="right", no_wrap=True)
        columns.append([Text("" if row.distance_km is None else f"{row.distance_km:,.1f}") for row in rows])
    names = add_field_columns(table, rows)
    for row, *cells in zip(rows, *columns, strict=True):
        table.add_row(*cells, *field_texts(row, names))
    return table


def facet_lines(summary: Summary) -> list[Text]:
    return [plain(f"{name}: ", "cyan") + plain(facet_line(facet)) for name, facet in summary.facets.items()]


def page_lines(summary: Summary) -> Iterator[str]:
    yield from near_lines(summary)
    yield from (note for note in summary.notes if note != NOTHING_FITS)
    if summary.next:
        yield f"For the next page, pass --after {shlex.quote(summary.next)}"
    yield from work_lines(summary)


def write_rows_csv(rows: list[Row], request: FindRequest) -> None:
    own, names = page_columns(rows, request)
    cells = ([*(getattr(row, column) for column in own), *field_cells(row, names)] for row in rows)
    write_table([*(own_heading(column, names) for column in own), *names], cells, sys.stdout)
