"""Makes a batch of whatever a program gives to `put` or `delete`."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..model.errors import InvalidRequest
from ..model.writes import WriteRequest, as_json


def putting(rows: Any, into: str | None, merge: bool, if_version: int | None) -> WriteRequest:
    return WriteRequest(
        rows=as_json("rows", _records(rows)), into=into or "", merge=merge, if_version=if_version
    )


def deleting(ids: Any, into: str | None, if_version: int | None) -> WriteRequest:
    is_one = isinstance(ids, str | Mapping) or not isinstance(ids, Iterable)
    return WriteRequest(ids=as_json("ids", [ids] if is_one else ids), into=into or "", if_version=if_version)


def _records(rows: Any) -> Iterable[Any]:
    if hasattr(rows, "iterfeatures"):
        # GeoPandas would give each feature its row's number for an id.
        features = rows.to_crs(4326) if rows.crs else rows
        return features.iterfeatures(drop_id=True)  # type: ignore[no-any-return]
    if isinstance(rows, Mapping):
        return rows["features"] if rows.get("type") == "FeatureCollection" and "features" in rows else [rows]
    if hasattr(rows, "to_dicts") or hasattr(rows, "to_pylist"):
        return rows.to_dicts() if hasattr(rows, "to_dicts") else rows.to_pylist()  # type: ignore[no-any-return]
    if hasattr(rows, "to_dict") and hasattr(rows, "columns"):
        return (rows.reset_index() if any(rows.index.names) else rows).to_dict("records")  # type: ignore[no-any-return]
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise InvalidRequest(
            "rows must be records, GeoJSON features or a data frame; for a file, run `placegraph put`", "rows"
        )
    return rows
