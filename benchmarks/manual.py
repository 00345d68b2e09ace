"""Writes saved figures into the tables of the manual, each between its two comments."""

import json
import re
from pathlib import Path
from typing import Any

from .figures import show

_TABLE = re.compile(r"(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def as_markdown(table: dict[str, Any]) -> str:
    columns = list(dict.fromkeys(column for cells in table["rows"].values() for column in cells))
    lines = [
        [table["heading"], *columns],
        ["---", *["--:"] * len(columns)],
        *(
            [row, *(show(cells.get(column, "")) for column in columns)]
            for row, cells in table["rows"].items()
        ),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def write_tables(saved: Path, page: Path) -> None:
    """A table that has no saved figures stays as it is."""
    tables = json.loads(saved.read_text())

    def rewritten(found: re.Match[str]) -> str:
        return found[1] + as_markdown(tables[found[2]]) + found[3] if found[2] in tables else found[0]

    page.write_text(_TABLE.sub(rewritten, page.read_text()))
