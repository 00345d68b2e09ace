"""JSON that gives a table by its columns, or as rows under a list of headings."""

from typing import Any

from ..report import BadFile
from ..tables.headings import plain_names

_HEADINGS = ("columns", "fields", "headers", "header", "cols", "column_names", "columnNames")
_ROWS = ("data", "rows", "records", "values")
_WRAPPERS = ("result", "dataset", "datatable", "table", "data")


def table_in(document: Any, *, is_lone: bool) -> list[dict[str, Any]] | None:
    """Its rows as records. A file of settings may look like columns too, so those must be given by name."""
    if isinstance(document, list):
        return _under_first_row(document)
    if not isinstance(document, dict):
        return None
    rows = next((document[key] for key in _ROWS if _are_rows(document.get(key))), None)
    if rows and (headings := _headings(document)):
        index = document.get("index")
        # A data frame's index is data if it holds names.
        if (
            isinstance(index, list)
            and len(index) == len(rows)
            and all(isinstance(each, str) for each in index)
        ):
            headings = ["index" if "name" in headings else "name", *headings]
            rows = [[name, *row] for name, row in zip(index, rows, strict=True)]
        return _records(headings, rows)
    if rows:
        return _under_first_row(rows)
    inner = (
        table_in(document[key], is_lone=False) for key in _WRAPPERS if isinstance(document.get(key), dict)
    )
    return next(filter(None, inner), None) or _by_columns(document, is_lone)


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, list) for each in value)


def _headings(document: dict[str, Any]) -> list[str]:
    owner: Any = document
    # Socrata's are under meta.view, and a data package's under its schema.
    for key in ("meta", "view", "schema"):
        owner = owner[key] if isinstance(owner.get(key), dict) else owner
    listed: list[Any] = next(
        (each[key] for each in (document, owner) for key in _HEADINGS if isinstance(each.get(key), list)), []
    )
    return [
        str(
            next(filter(None, map(each.get, ("name", "label", "title", "id"))), "")
            if isinstance(each, dict)
            else each
        )
        for each in listed
    ]


def _records(headings: list[str], rows: list[list[Any]]) -> list[dict[str, Any]]:
    if wide := next((number for number, row in enumerate(rows, 1) if len(row) > len(headings)), None):
        raise BadFile(f"its row {wide} has more cells than its {len(headings)} headings; mend it")
    names = plain_names(headings)
    return [dict(zip(names, row, strict=False)) for row in rows]


def _under_first_row(rows: list[Any]) -> list[dict[str, Any]] | None:
    has_header = _are_rows(rows) and len(rows) > 1 and all(isinstance(each, str) for each in rows[0])
    return _records(rows[0], rows[1:]) if has_header and len(rows[0]) == max(map(len, rows)) else None


def _by_columns(document: dict[str, Any], is_lone: bool) -> list[dict[str, Any]] | None:
    """As lists of one length, or under the numbers of their rows, as a data frame writes them."""
    columns = list(document.values())
    if len(columns) < 2:
        return None
    if all(isinstance(each, dict) and each.keys() == columns[0].keys() for each in columns):
        if len(columns[0]) < 2 or not all(key.isdigit() for key in columns[0]) or "0" not in columns[0]:
            return None
        columns = [[each[key] for key in columns[0]] for each in columns]
    elif not (
        is_lone and all(isinstance(each, list) and len(each) == len(columns[0]) > 1 for each in columns)
    ):
        return None
    if any(isinstance(cell, dict) for column in columns for cell in column):
        return None
    return _records(list(document), list(map(list, zip(*columns, strict=True))))
