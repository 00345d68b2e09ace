"""A script that writes the layers of one file as Arrow streams, with one GDAL driver and no network."""

import ctypes
import json
import os
import sys
from typing import Any

_SETTINGS = {
    "GDAL_CONFIG_FILE": os.devnull,
    "GDAL_DRIVER_PATH": "disable",
    "GDAL_PAM_ENABLED": "NO",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
    # Errors are only heard from this thread.
    "OGR_GPKG_NUM_THREADS": "1",
    "OGR_ARROW_MEM_LIMIT": str(64 << 20),
}
_ROWS_AT_ONCE, _FAILURE = 16_384, 3
_COLLECTION, _FIRST_MESH = 7, 15
_POINTER = ctypes.c_void_p


class _NothingNeedless:
    """pyogrio would spend most of a second on importing these."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name in ("pandas", "geopandas", "pyproj", "shapely"):
            raise ModuleNotFoundError(name)


class _Gdal:
    """The few functions that pyogrio does not offer."""

    def __init__(self, library: str) -> None:
        self._library, self._failures = ctypes.CDLL(library), list[str]()
        self._handler = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_int, ctypes.c_char_p)(self._note)

    def _call(self, name: str, *arguments: Any, result: Any = _POINTER) -> Any:
        function = getattr(self._library, name)
        function.restype = result
        returned = function(*arguments)
        return _POINTER(returned) if result is _POINTER else returned

    def _note(self, level: int, _: int, message: bytes) -> None:
        if level >= _FAILURE:
            self._failures.append(message.decode(errors="replace"))

    def keep_only(self, name: str) -> None:
        for number in reversed(range(self._call("GDALGetDriverCount", result=ctypes.c_int))):
            driver = self._call("GDALGetDriver", number)
            if self._call("GDALGetDriverShortName", driver, result=ctypes.c_char_p) != name.encode():
                self._call("GDALDeregisterDriver", driver)

    def next_batch(self, reader: Any) -> Any:
        """At a damaged feature GDAL's stream just ends, or leaves it empty. Only its errors tell."""
        self._call("CPLPushErrorHandler", self._handler)
        batch = next(reader, None)
        self._call("CPLPopErrorHandler")
        if self._failures:
            raise ValueError(self._failures[0])
        return batch

    def straightened(self, wkb: bytes) -> bytes:
        """Arcs as short lines, and meshes as polygons."""
        shape = _POINTER()
        self._call("OGR_G_CreateFromWkb", wkb, None, ctypes.byref(shape), len(wkb))
        if not shape:
            raise ValueError("a geometry is garbled")
        if _kind(wkb) >= _FIRST_MESH:
            shape = self._call("OGR_G_ForceToMultiPolygon", shape)
        plain = self._call("OGR_G_GetLinearGeometry", shape, ctypes.c_double(0), None)
        written = ctypes.create_string_buffer(self._call("OGR_G_WkbSize", plain, result=ctypes.c_int))
        self._call("OGR_G_ExportToIsoWkb", plain, 1, written)
        for each in (shape, plain):
            self._call("OGR_G_DestroyGeometry", each)
        return written.raw


def _kind(wkb: bytes) -> int:
    return (int.from_bytes(wkb[1:5], "little" if wkb[:1] == b"\1" else "big") & 0xFFFF) % 1_000


def _with_plain_shapes(batch: Any, column: int, gdal: _Gdal) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    shapes = batch.column(column)
    starts = pc.unique(pc.binary_slice(shapes, 0, 5)).drop_null().to_pylist()
    if all(_kind(each) < _COLLECTION for each in starts):
        return batch
    plain = [
        gdal.straightened(each) if each and _kind(each) >= _COLLECTION else each
        for each in shapes.to_pylist()
    ]
    return batch.set_column(column, batch.schema.field(column), pa.array(plain, shapes.type))


def _write_layer(task: dict[str, Any], layer: str | None, gdal: _Gdal) -> int:
    import pyarrow as pa
    from pyogrio.raw import open_arrow

    settings = {"batch_size": _ROWS_AT_ONCE, "use_pyarrow": True, "datetime_as_string": True}
    count = 0
    with open_arrow(task["file"], layer, **settings, **task["options"]) as (about, reader):
        is_shape = [
            b"wkb" in (each.metadata or {}).get(b"ARROW:extension:name", b"") for each in reader.schema
        ]
        column = is_shape.index(True) if any(is_shape) else None
        described = {"name": layer, "crs": about["crs"], "shape_column": column}
        schema = reader.schema.with_metadata({"layer": json.dumps(described)})
        with pa.ipc.new_stream(sys.stdout.buffer, schema) as stream:
            while (batch := gdal.next_batch(reader)) is not None:
                stream.write_batch(batch if column is None else _with_plain_shapes(batch, column, gdal))
                count += batch.num_rows
    return count


def main(task: dict[str, Any]) -> None:
    os.environ.update(_SETTINGS | task["settings"])
    sys.meta_path.insert(0, _NothingNeedless())
    import pyogrio

    gdal = _Gdal(pyogrio._io.__file__)
    gdal.keep_only(task["driver"])
    for layer in task["layers"]:
        count = _write_layer(task, layer, gdal)
        if task["is_counted"] and count < (stated := pyogrio.read_info(task["file"], layer)["features"]):
            raise ValueError(f"it holds {count} of its {stated} features")


if __name__ == "__main__":
    try:
        main(json.loads(sys.argv[1]))
    except Exception as error:
        sys.exit(" ".join(str(error).split("; It might help")[0].split()) or type(error).__name__)
