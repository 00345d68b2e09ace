"""How to read the sources."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .layout import RowNaming
from .limits import MIB


@dataclass(frozen=True)
class ReadOptions:
    base: str | None
    contexts: Mapping[str, Path]
    skip_bad_files: bool
    # Those for the latitude come first, then those for the longitude.
    position_columns: Sequence[str]
    crs: int | None = None
    encoding: str | None = None
    languages: Sequence[str] = ()
    # By path, an IRI to stand for a file that is only temporary.
    file_iris: Mapping[str, str] = field(default_factory=dict)
    # What one reader may hold, and where it may put temporary files.
    memory_bytes: int = 512 * MIB
    work_folder: Path | None = None
    # For a pair of numbers whose heading does not say: "lon-lat", "lat-lon", or "auto" to guess.
    axis_order: str = "auto"
    row_naming: RowNaming = field(default_factory=RowNaming)
    delimiter: str | None = None
    # Whether every line below a header is a row, even one that looks like a total or a heading.
    keep_rows: bool = False
