"""Finds the lists of records in a JSON document, and tells them from settings."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ..tables.columns import SAMPLE_ROWS
from ..tables.nested import Record, columns_of, flatten, write_records
from ..tables.table import Target
from .geojson import is_geojson, write_feature
from .pages import warn_of_missing_pages

Path = tuple[str, ...]

_WRAPPERS = {
    "data",
    "results",
    "result",
    "records",
    "rows",
    "items",
    "hits",
    "docs",
    "value",
    "features",
    "edges",
}
_DEEPEST = 4


def read_records(document: Any, target: Target, *, is_rest: bool = False) -> str | None:
    """`is_rest` says that the document's longest list has been read already."""
    if isinstance(document, dict) and document.get("type") == "Topology":
        return None
    lists = dict(_lists(document, ()))
    placed = {path for path, records in lists.items() if _has_position(records, target)}
    wrapped = {path for path, records in lists.items() if _is_plainly_data(path, records)}
    may_be_record = isinstance(document, dict) and target.is_lone and not (placed or wrapped or is_rest)
    if may_be_record and _has_position([document], target):
        return write_list([document], target)
    # Beside a wrapper's list, the others are about the response: links, facets and the like.
    wanted = placed | wrapped if wrapped or not (placed or is_rest or target.is_lone) else set(lists)
    syntax = None
    if len(wrapped) == 1 and not is_rest:
        warn_of_missing_pages(document, len(lists[next(iter(wrapped))]), target)
    for path, records in lists.items():
        if path in wanted:
            table = target if len(wanted) == 1 and not is_rest else target.part(".".join(path))
            syntax = write_list(records, table)
            table.out.close()
        elif wanted:
            target.report.set_aside("ignored list in a JSON file", 1, [(target.name, ".".join(path))])
    return syntax


def read_stream(path: Path, elements: Iterable[Any], target: Target, crs: Any = None) -> str | None:
    first = list(islice(rest := iter(elements), SAMPLE_ROWS))
    if target.is_lone or _is_plainly_data(path, first) or _has_position(first, target):
        return write_list(chain(first, rest), target, crs)
    return None


def write_list(elements: Iterable[Any], target: Target, crs: Any = None) -> str:
    first = list(islice(rest := iter(elements), SAMPLE_ROWS))
    if not any(map(is_geojson, first)):
        write_records(target, _records(chain(first, rest), target))
        return "JSON records"
    for number, feature in enumerate(chain(first, rest), 1):
        write_feature(feature, number, crs, target.out, target.report, target.name)
    return "GeoJSON"


def _records(elements: Iterable[Any], target: Target) -> Iterator[Record]:
    for number, element in enumerate(elements, 1):
        if isinstance(element, dict):
            yield flatten(element)
        elif element is not None:
            target.report.skip("JSON value that is no record", 1, [(target.name, f"value {number}")])


def _lists(value: Any, path: Path) -> Iterator[tuple[Path, list[Any]]]:
    if isinstance(value, list) and 2 * sum(isinstance(each, dict) for each in value) >= max(len(value), 1):
        yield path, value
    elif isinstance(value, dict) and _is_keyed(value):
        yield (*path, "*"), [{"key": key} | record for key, record in value.items()]
    elif isinstance(value, dict) and len(path) < _DEEPEST:
        for key, inner in value.items():
            yield from _lists(inner, (*path, key))


def _is_keyed(value: dict[str, Any]) -> bool:
    """Whether it has records under their ids."""
    records = list(value.values())
    return all(isinstance(each, dict) for each in records) and _shared_keys(records) > 1


def _shared_keys(records: list[Any]) -> int:
    keys = [set(each) for each in records[:10] if isinstance(each, dict)]
    return len(set.intersection(*keys)) if len(keys) > 1 else 0


def _is_plainly_data(path: Path, records: list[Any]) -> bool:
    return (not path or path[-1].lower() in _WRAPPERS) and _shared_keys(records) > 0


def _has_position(records: list[Any], target: Target) -> bool:
    sample = [flatten(each) for each in records[:SAMPLE_ROWS] if isinstance(each, dict)]
    return columns_of(sample, target).has_position
