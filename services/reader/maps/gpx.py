"""GPX: each waypoint, route and track is a feature."""

from dataclasses import replace
from typing import Any

import pyarrow as pa

from ..files.sources import Document
from ..files.spill import spill, temporary_folder
from .layers import Layers, read_layers
from .markup import Trees, plain_text
from .reading import Reading

_LAYERS = {"wpt": "waypoints", "rte": "routes", "trk": "tracks"}
_FULL_NAMES = {"ele": "elevation", "desc": "description", "cmt": "comment", "src": "source", "sym": "symbol"}
# How well the receiver worked, and how a device is to draw the feature.
_HOUSEKEEPING = (
    "magvar", "geoidheight", "fix", "sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid", "number",
    "link1_type", "link2_type", "gpxx_TrackExtension", "gpxx_RouteExtension", "gpx_style_line",
)  # fmt: skip


def read_gpx(document: Document, reading: Reading) -> str:
    trees = Trees("GPX")
    with temporary_folder(reading.options) as folder:
        path = spill(replace(document, chunks=trees.checked(document.chunks)), folder / "map.gpx")
        names = [layer for element, layer in _LAYERS.items() if element in trees.names_seen]
        settings = {"GPX_USE_EXTENSIONS": "YES"} if "extensions" in trees.names_seen else {}
        return read_layers(path, Layers("GPX", "GPX", names, settings=settings, tidy=_tidy), reading)


def _tidy(batch: Any) -> Any:
    batch = batch.drop_columns([name for name in batch.schema.names if name in _HOUSEKEEPING])
    for number, (name, column) in enumerate(zip(batch.schema.names, batch.columns, strict=True)):
        # GDAL gives a maker's nested extension as its markup.
        if pa.types.is_string(column.type) and (name in ("desc", "cmt") or name.endswith("Extension")):
            texts = [each and plain_text(each) for each in column.to_pylist()]
            batch = batch.set_column(number, name, pa.array(texts, pa.string()))
    return batch.rename_columns([_FULL_NAMES.get(name, name) for name in batch.schema.names])
