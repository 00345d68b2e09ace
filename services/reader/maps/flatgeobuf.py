"""FlatGeobuf, which holds one layer."""

from ..files.sources import Document
from ..files.spill import spill, temporary_folder
from ..limits import MIB
from .layers import Layers, read_layers
from .projection import check_self_contained
from .reading import Reading

# GDAL refuses a longer one.
_LONGEST_HEADER_BYTES = 10 * MIB


def read_flatgeobuf(document: Document, reading: Reading) -> str:
    with temporary_folder(reading.options) as folder:
        with (path := spill(document, folder / "map.fgb")).open("rb") as file:
            length = int.from_bytes(file.read(12)[8:], "little")
            check_self_contained(file.read(min(length, _LONGEST_HEADER_BYTES)).decode("latin-1"))
        return read_layers(path, Layers("FlatGeobuf", "FlatGeobuf", is_counted=True), reading)
