"""The layers that GDAL reads, as tables whose rows have shapes."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..axes import all_in_order
from ..files.encoding import mend_utf8
from ..lines import LineReader
from ..report import BadFile
from ..tables.batches import write_batch
from .child import output_of
from .projection import Projection
from .reading import Reading

# Row counters, which say nothing about a feature.
_HOUSEKEEPING = ("fid", "ogc_fid", "objectid")


@dataclass(frozen=True)
class Layers:
    syntax: str
    driver: str
    # None stands for a file's only layer.
    names: Sequence[str | None] = (None,)
    # For pyogrio's `open_arrow`, and GDAL's own configuration.
    options: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    # Whether the file's header gives a number of features that can be relied on.
    is_counted: bool = False
    tidy: Callable[[Any], Any] = lambda batch: batch


def damaged(syntax: str, cause: object) -> BadFile:
    return BadFile(f"it is not a whole {syntax} file ({cause}); fetch or export it again")


def read_layers(path: Path, layers: Layers, reading: Reading) -> str:
    """`path` is in a folder that holds nothing but the file's own parts. Returns the name of the syntax."""
    task = {
        "file": path.name,
        "driver": layers.driver,
        "layers": layers.names,
        "options": layers.options,
        "settings": layers.settings,
        "is_counted": layers.is_counted,
    }
    with output_of("gdal_script.py", path.parent, task, partial(damaged, layers.syntax)) as output:
        for name in layers.names:
            out = reading.out.table(name) if name and len(layers.names) > 1 else reading.out
            out.own_name = name or ""
            _read_layer(pa.ipc.open_stream(output), layers, out, reading)
            out.close()
    return layers.syntax


def _read_layer(stream: Any, layers: Layers, out: LineReader, reading: Reading) -> None:
    about, names, number = json.loads(stream.schema.metadata[b"layer"]), stream.schema.names, 1
    column = about["shape_column"]
    projection = None if column is None else Projection(about["crs"], reading)
    kept = [each for each, name in enumerate(names) if each != column and name.lower() not in _HOUSEKEEPING]
    order = reading.options.axis_order
    for batch in stream:
        shapes = all_in_order(projection.as_wkt(batch.column(column)), order) if projection else None
        write_batch(out, number, layers.tidy(_as_utf8(batch.select(kept), reading)), shapes)
        number += batch.num_rows


def _as_utf8(batch: Any, reading: Reading) -> Any:
    """GDAL passes on whatever bytes a file calls UTF-8."""
    for number, column in enumerate(batch.columns):
        try:
            column.validate(full=True)
        except pa.ArrowInvalid as error:
            if not pa.types.is_string(column.type):
                raise damaged("map", error) from None
            texts = [
                each and b"".join(mend_utf8(iter([each]), reading.guesses.add))
                for each in column.view(pa.binary()).to_pylist()
            ]
            batch = batch.set_column(number, batch.schema.field(number), pa.array(texts, pa.string()))
    return batch
