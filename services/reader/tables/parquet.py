"""Parquet and GeoParquet tables. What reads them is imported only when there is one."""

from ..files.sources import Document
from ..files.streams import Chunks, read_whole
from ..lines import LineReader
from ..options import ReadOptions
from ..report import Report

MAGIC = b"PAR1"


def read_parquet(
    document: Document, chunks: Chunks, out: LineReader, options: ReadOptions, report: Report
) -> None:
    from .nested import write_records
    from .parquet_rows import records_of
    from .table import Target

    target = Target(document.name, out, options, report, document.named_by_user)
    write_records(target, records_of(read_whole(chunks, "a Parquet file", "split it"), target))
