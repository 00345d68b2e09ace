"""Results as GeoJSON features."""

import json
from collections.abc import Sequence
from typing import Any

from ..model.plain import to_plain
from .columns import field_names, own_heading


def as_features(results: Sequence[Any]) -> list[dict[str, Any]]:
    """Each field is a property of its own, since a map program shows no nested ones."""
    names = field_names(results)
    shape_field = next((name for name in names if _holds_shapes(name, results)), None)
    names = [name for name in names if name != shape_field]
    features = []
    for result in results:
        own = {name: value for name, value in to_plain(result).items() if name not in ("shape", "fields")}
        properties = {own_heading(name, names): value for name, value in own.items()}
        features.append(
            {
                "type": "Feature",
                "id": result.iri or result.rank,
                "geometry": result.fields.get(shape_field) or _geometry(result),
                "properties": properties | {name: result.fields.get(name) for name in names},
            }
        )
    return features


def _holds_shapes(name: str, results: Sequence[Any]) -> bool:
    values = [value for result in results if (value := result.fields.get(name)) is not None]
    return isinstance(values[0], dict) if values else name == "geom"


def _geometry(result: Any) -> Any:
    if shape := getattr(result, "shape", ""):
        return json.loads(shape)
    return None if result.lat is None else {"type": "Point", "coordinates": [result.lon, result.lat]}
