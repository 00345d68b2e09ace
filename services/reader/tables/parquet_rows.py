"""The rows of a Parquet file, as records."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet

from ..axes import in_order
from ..report import BadFile
from .headings import plain_names
from .nested import Record, flatten
from .parquet_shapes import shape_columns
from .table import Target

_BATCH_ROWS = 8_192


def records_of(content: bytes, target: Target) -> Iterator[Record]:
    order = target.options.axis_order
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        shapes, stored = shape_columns(file, target), file.schema_arrow.names
        names = plain_names("geometry" if name == next(iter(shapes), None) else name for name in stored)
        for batch in file.iter_batches(_BATCH_ROWS):
            columns = (
                [in_order(each, order) for each in shapes[name](column.to_pylist())]
                if name in shapes
                else _values(column)
                for name, column in zip(stored, batch.columns, strict=True)
            )
            for row in zip(*columns, strict=True):
                yield flatten(dict(zip(names, row, strict=True)))
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, OverflowError) as error:
        raise BadFile(f"not valid Parquet ({' '.join(str(error).split())[:200]}); fetch it again") from None


def _values(column: Any) -> Any:
    if pa.types.is_float32(column.type):
        # By way of text, 47.1 does not become 47.099998474121094.
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
    elif pa.types.is_map(column.type):
        return [{str(key): value for key, value in pairs or ()} for pairs in column.to_pylist()]
    return column.to_pylist()
