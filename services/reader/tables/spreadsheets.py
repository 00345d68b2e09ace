"""Workbooks in xlsx, xls and ods. What reads them is imported only when there is one."""

from ..files.sources import Document
from ..files.streams import Chunks
from ..lines import LineReader
from ..options import ReadOptions
from ..report import Report

_ZIP_MAGIC, _OLE2_MAGIC = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def is_workbook(head: bytes) -> bool:
    return head.startswith((_ZIP_MAGIC, _OLE2_MAGIC))


def read_workbook(
    document: Document, chunks: Chunks, out: LineReader, options: ReadOptions, report: Report
) -> str | None:
    """Returns the name of the format, or None for some other office document."""
    from .sheets import read_sheets
    from .table import Target

    return read_sheets(
        chunks, document.suffix, Target(document.name, out, options, report, document.named_by_user)
    )
