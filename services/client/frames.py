"""An answer as a pandas DataFrame."""

import re
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from ..model.plain import to_plain
from ..model.requests import AskRequest, FindRequest, StreamedRequest
from ..model.results import FieldValue, Value
from .columns import are_groups, field_names, own_heading, page_columns

_DAY = re.compile(r"(?!0000)\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?Z?)?")
_FLAGS = {"yes": True, "true": True, "no": False, "false": False}
_DTYPES = {
    frozenset({bool}): "boolean",
    frozenset({int}): "Int64",
    frozenset({float}): "Float64",
    frozenset({int, float}): "Float64",
}


def as_frame(kind: type, results: Sequence[Any], request: StreamedRequest | None) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas; run `pip install pandas`") from None
    if isinstance(request, FindRequest):
        own, names = page_columns(results, request)
    elif are_groups(results):
        own, names = ["rank"], field_names(results)
    else:
        own, names = [each.name for each in fields(kind) if each.name != "fields"], field_names(results)
    frame = pandas.DataFrame(list(map(to_plain, results)), columns=list(own))
    listed: list[list[Value]] = [getattr(each, "values", []) for each in results]
    # Fields that a question gave are laid out as its values are. Those that were asked for keep their names.
    are_of_question = isinstance(request, AskRequest) and not request.fields and not are_groups(results)
    valued = dict.fromkeys((value.property, value.unit) for values in listed for value in values)
    asked = {name: _typed_field(pandas, [each.fields.get(name) for each in results]) for name in names}
    columns: dict[str, Any] = {}
    units = {}
    for name, unit in valued:
        if name in asked and not are_of_question:
            units[name] = unit
            continue
        cells = [[each for each in values if (each.property, each.unit) == (name, unit)] for values in listed]
        heading = f"{name} ({unit or 'value'})" if name in frame or name in columns else name
        columns[heading], units[heading] = _typed(pandas, cells), unit
    if are_of_question:
        for name in [name for name in asked if all(name != own for own, _ in valued)]:
            columns[f"{name} (value)" if name in frame else name] = asked[name]
        order = {name: position for position, name in enumerate(names)}
        columns = dict(sorted(columns.items(), key=lambda item: order.get(item[0], len(order))))
    else:
        frame.columns = [own_heading(name, names) for name in frame.columns]
        columns |= asked
    joined = frame.join(pandas.DataFrame(columns)) if columns else frame
    if units:
        joined.attrs["units"] = units
    return joined


def _typed_field(pandas: Any, cells: list[FieldValue]) -> Any:
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds == {str}:
        return _typed_texts(pandas, cells)
    return pandas.Series(cells, dtype=_DTYPES.get(frozenset(kinds), object))


def _typed(pandas: Any, cells: list[list[Value]]) -> Any:
    """Where any result has several values, each cell is a list."""
    values = [value for cell in cells for value in cell]
    are_numbers = all(value.number is not None for value in values)
    plain = [[value.number if are_numbers else value.text for value in cell] for cell in cells]
    if any(len(cell) > 1 for cell in cells):
        return pandas.Series(plain, dtype=object)
    single = [cell[0] if cell else None for cell in plain]
    if are_numbers:
        is_whole = all(
            each is None or (float(each).is_integer() and abs(float(each)) < 2**53) for each in single
        )
        return pandas.Series(single, dtype="Int64" if is_whole else "Float64")
    if all(value.text.lower() in _FLAGS for value in values):
        return pandas.Series([_FLAGS.get(str(each).lower()) for each in single], dtype="boolean")
    return _typed_texts(pandas, single)


def _typed_texts(pandas: Any, cells: Sequence[Any]) -> Any:
    texts = [cell for cell in cells if cell is not None]
    if all(map(_DAY.fullmatch, texts)):
        days = pandas.to_datetime(
            [cell and cell.removesuffix("Z") for cell in cells], format="ISO8601", errors="coerce"
        )
        if days.notna().sum() == len(texts):
            return days
    return pandas.Series(cells, dtype="string")
