"""Records with nested values, from JSON or Parquet, as the rows of a table."""

import json
import re
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

from ..limits import MAX_NESTING
from ..report import BadFile
from .cells import cell_of
from .columns import SAMPLE_ROWS, Columns, find_columns, values_of
from .headings import names_a_point
from .table import Table, Target

# Keys that only wrap a record's own fields.
_WRAPPERS = {"properties", "attributes", "fields", "tags", "_source", "record", "node", "doc", "document"}
_SHAPES = re.compile("(Multi)?(Point|LineString|Polygon)|GeometryCollection")
_LANGUAGE = re.compile("(?!id)[a-z]{2}(-[A-Za-z]{2,4})?")


class Record(NamedTuple):
    cells: dict[str, str]
    # Of the keys that have several values.
    more: list[tuple[str, str]]


def flatten(fields: Mapping[str, Any]) -> Record:
    """A nested value is named by its path, as in `address_city`."""
    _add_fields(record := Record({}, []), "", fields, 0, is_one=True)
    return record


def _add_fields(record: Record, path: str, fields: Mapping[str, Any], depth: int, *, is_one: bool) -> None:
    for key, value in fields.items():
        if path or key not in _WRAPPERS or not isinstance(value, dict):
            joint = ":" if path == "name" and _LANGUAGE.fullmatch(key) else "_"
            _add(record, f"{path}{joint}{key}" if path else key, value, depth, is_one=is_one)
            continue
        # The wrapped `name` or `type` is the thing's, and the outer one is the record's.
        for inner in value.keys() & fields.keys() & record.cells.keys():
            record.cells[f"record_{inner}"] = record.cells.pop(inner)
        _add(record, "", value, depth, is_one=is_one)


def _add(record: Record, name: str, value: Any, depth: int, *, is_one: bool) -> None:
    if isinstance(value, dict | list | tuple):
        if depth > MAX_NESTING:
            raise BadFile(f"a record nests over {MAX_NESTING} deep; flatten it")
        if (text := _position(name, value)) is None:
            if isinstance(value, dict):
                _add_fields(record, name, value, depth + 1, is_one=is_one)
            else:
                for inner in value:
                    _add(record, name, inner, depth + 1, is_one=is_one and len(value) == 1)
            return
        value = text
    if not (text := cell_of(value)):
        return
    if is_one and name not in record.cells:
        record.cells[name or "value"] = text
    else:
        record.more.append((name or "value", text))


def _position(name: str, value: Any) -> str | None:
    """A GeoJSON geometry, or an array that may be a point, stays in one cell."""
    if isinstance(value, dict):
        is_shape = isinstance(kind := value.get("type"), str) and _SHAPES.fullmatch(kind)
        if is_shape and ("coordinates" in value or "geometries" in value):
            return json.dumps({"type": kind} | value, default=str)
    elif len(value) in (2, 3) and names_a_point(name):
        texts = [cell_of(each) if isinstance(each, int | float | str) else "" for each in value]
        if all(re.fullmatch(r"-?\d+(\.\d+)?", text) for text in texts):
            return f"[{', '.join(text if '.' in text else f'{text}.0' for text in texts)}]"
    return None


def columns_of(records: list[Record], target: Target) -> Columns:
    names = dict.fromkeys(name for record in records for name in record.cells)
    return find_columns(values_of(names, (each.cells for each in records)), target.options, is_nested=True)


def write_records(target: Target, records: Iterable[Record], *, are_results: bool = False) -> None:
    rest = iter(records)
    batch = list(islice(rest, SAMPLE_ROWS))
    table = Table(target, columns_of(batch, target), [each.cells for each in batch], are_results=are_results)
    # The first records may all lack a position.
    while batch and not table.columns.has_position:
        for record in batch:
            table.write(*record)
        if (later := columns_of(batch := list(islice(rest, SAMPLE_ROWS)), target)).has_position:
            table.adopt(later)
    for record in chain(batch, rest):
        table.write(*record)
    table.finish()
