"""The GeoJSON of a thing that lies in several pieces, as a street does."""

import json
from typing import Any

import numpy as np

from ..index.index import Index
from ..retriever.inference.wholes import wholes_of


def joined_geometry(shapes: list[Any]) -> Any:
    """Points count only where there is nothing else."""
    shapes = [each for each in shapes if each["type"] != "Point"] or shapes[:1]
    kinds = {each["type"].removeprefix("Multi") for each in shapes}
    if len(shapes) == 1:
        return shapes[0]
    if len(kinds) > 1 or "GeometryCollection" in kinds:
        return {"type": "GeometryCollection", "geometries": shapes}
    lists = (
        each["coordinates"] if each["type"].startswith("Multi") else [each["coordinates"]] for each in shapes
    )
    return {"type": f"Multi{kinds.pop()}", "coordinates": [part for parts in lists for part in parts]}


def outline_of(index: Index, vertex: int, host: int) -> str:
    """As `Places.geojson`, with all the pieces of the thing."""
    own = np.array([vertex], np.int32)
    if not (wholes := wholes_of(index)) or not wholes.are_spread(own)[0]:
        return index.places.geojson(host)
    hosts = np.unique(index.places.hosts_of(wholes.pieces_of(own).vertices))
    shapes = [json.loads(text) for text in map(index.places.geojson, hosts[hosts >= 0].tolist()) if text]
    return json.dumps(joined_geometry(shapes), separators=(",", ":"))
