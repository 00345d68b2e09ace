"""Graphs and data frames of other libraries, none of which is imported unless the caller already has."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet
import pyoxigraph

from ...model.errors import InvalidInput, InvalidRequest


@contextmanager
def as_files(sources: Sequence[Any]) -> Iterator[tuple[list[Path], dict[str, str]]]:
    """A temporary file for each, and the IRI that stands for that file in the names of its rows."""
    with tempfile.TemporaryDirectory(prefix="placegraph-") as folder:
        paths = [_write(source, Path(folder, f"source-{number}")) for number, source in enumerate(sources, 1)]
        yield paths, {str(path): f"urn:placegraph:{path.stem}" for path in paths}


def _write(source: Any, stem: Path) -> Path:
    if isinstance(source, pyoxigraph.Store):
        source.dump(path := stem.with_suffix(".nq"), pyoxigraph.RdfFormat.N_QUADS)
    elif hasattr(source, "triples") and hasattr(source, "serialize"):
        syntax = "nquads" if getattr(source, "context_aware", False) else "nt"
        source.serialize(path := stem.with_suffix(".nq"), format=syntax, encoding="utf-8")
    elif hasattr(source, "to_parquet") and hasattr(source, "set_geometry"):
        source.to_parquet(path := stem.with_suffix(".parquet"))
    elif hasattr(source, "__arrow_c_stream__"):
        pyarrow.parquet.write_table(_as_table(source), path := stem.with_suffix(".parquet"))
    else:
        message = f"paths must be files, RDF graphs or data frames, not {type(source).__name__}"
        raise InvalidRequest(message, "paths")
    return path


def _as_table(frame: Any) -> pa.Table:
    if hasattr(frame, "select_dtypes"):
        # In pandas, such a column may mix numbers and text.
        frame = frame.astype({name: "string" for name, kind in frame.dtypes.items() if kind == "object"})
    try:
        return pa.table(frame)
    except (pa.ArrowException, ValueError) as error:
        raise InvalidInput(
            f"the data frame cannot be read ({error}); give each column one name and type"
        ) from None
