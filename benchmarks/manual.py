"""Writes saved figures into the tables of the manual, each between its two comments."""

import json
import re
from pathlib import Path
from typing import Any

from .figures import show

# A pattern between slashes picks some of the rows.
_TABLE = re.compile(r"(<!-- table: ([\w-]+)(?: /([^\n]*)/)? -->\n).*?(<!-- end -->)", re.DOTALL)
# Comparisons with an earlier commit are printed, but are not for the manual.
_COMMIT = re.compile(r"\b[0-9a-f]{7}\b")


def as_markdown(table: dict[str, Any], wanted_rows: str = "") -> str:
    rows = {row: cells for row, cells in table["rows"].items() if re.search(wanted_rows, row)}
    named = dict.fromkeys(column for cells in rows.values() for column in cells)
    columns = [column for column in named if not _COMMIT.search(column)]
    lines = [
        [table["heading"], *columns],
        ["---", *["--:"] * len(columns)],
        *([row, *(show(cells.get(column, "")) for column in columns)] for row, cells in rows.items()),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def write_tables(saved: Path, page: Path) -> None:
    """A table that has no saved figures stays as it is."""
    tables = json.loads(saved.read_text())

    def rewritten(found: re.Match[str]) -> str:
        opening, name, wanted_rows, closing = found.groups("")
        return opening + as_markdown(tables[name], wanted_rows) + closing if name in tables else found[0]

    page.write_text(_TABLE.sub(rewritten, page.read_text()))
