"""Parquet and GeoParquet tables."""

import json
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet
import shapely

from ..files.sources import Document
from ..files.streams import Chunks, read_whole
from ..lines import LineReader
from ..options import ReadOptions
from ..report import BadFile, Report
from .columns import columns_by_content, columns_by_name, no_position
from .rows import write_row

MAGIC = b"PAR1"
_SAMPLE_ROWS = 100


def read_parquet(
    document: Document, chunks: Chunks, out: LineReader, options: ReadOptions, report: Report
) -> None:
    given, crs = options.position_columns, options.crs
    content = read_whole(chunks, "a Parquet file", "split it")
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        shapes = _shape_columns(file.schema_arrow)
        header, number, columns = (
            ["geometry" if name == next(iter(shapes), None) else name for name in file.schema_arrow.names],
            0,
            None,
        )
        for batch in file.iter_batches():
            texts = (
                _texts(column, shapes.get(name))
                for name, column in zip(batch.schema.names, batch.columns, strict=True)
            )
            rows = list(zip(*texts, strict=True))
            columns = (
                columns
                or columns_by_name(header, given, crs)
                or columns_by_content(header, rows[:_SAMPLE_ROWS])
            )
            if not columns:
                raise no_position(header)
            for row in rows:
                write_row(out, number := number + 1, columns.cells(row))
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, OverflowError) as error:
        raise BadFile(f"not valid Parquet ({' '.join(str(error).split())[:200]}); fetch it again") from None


def _shape_columns(schema: pa.Schema) -> dict[str, str]:
    """The prefix that names the coordinate system of each, with the primary one first."""
    described = json.loads((schema.metadata or {}).get(b"geo", b'{"columns": {}}'))
    found = {}
    for name in sorted(described["columns"], key=lambda name: name != described.get("primary_column")):
        column = described["columns"][name]
        if column["encoding"] != "WKB":
            raise BadFile(f"its column {name} is not encoded as WKB; write it with geometry_encoding='WKB'")
        system = (
            {"authority": "OGC"}
            if "crs" not in column or not column["crs"]
            else dict(column["crs"]).get("id", {})
        )
        # GeoParquet is longitude first whatever its system, as extended WKT is.
        prefixes = {"OGC": "", "EPSG": f"SRID={system.get('code')};"}
        found[name] = prefixes.get(system.get("authority", ""), "<urn:unknown> ")
    bare = (
        field.name for field in schema if field.name in ("geometry", "geom") and "binary" in str(field.type)
    )
    return found or dict.fromkeys(bare, "")


def _texts(column: Any, shape_prefix: str | None) -> list[str]:
    if shape_prefix is None:
        return [", ".join(_leaves(value)) for value in column.to_pylist()]
    shapes = shapely.from_wkb(stored := column.to_pylist(), on_invalid="ignore")
    texts = zip(stored, shapely.to_wkt(shapes, rounding_precision=-1), strict=True)
    # A shape that cannot be read is passed on as one, so that it is counted.
    return [shape_prefix + (text or "POINT (nan nan)") if data else "" for data, text in texts]


def _leaves(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _leaves(inner)
    elif isinstance(value, float):
        # A column of whole numbers with gaps is stored as floats.
        yield from [repr(value).removesuffix(".0")] * (value == value)
    elif value is not None and not isinstance(value, bytes):
        yield str(value).lower() if isinstance(value, bool) else str(value).strip()
