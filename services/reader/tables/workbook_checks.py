"""Looks a workbook over before it is loaded: its format, its size unpacked, and its cells with no value."""

import mmap
import re
import zipfile
import zlib
from collections import Counter
from pathlib import Path
from typing import IO

from ..files.streams import Chunks, chunks_of
from ..limits import MAX_COMPRESSION_RATIO, MIB, RATIO_APPLIES_FROM_BYTES
from ..report import BadFile
from .table import Target

MAX_WORKBOOK_BYTES = 2_048 * MIB
PASSWORD = "it is protected by a password; save a copy without one"

_ERROR, _UNSAVED = "cell with an error, such as #N/A", "formula with no saved result"
# Calamine gives both as empty cells.
_IN_XML = {
    _ERROR: re.compile(rb' t="e"[ >]|:value-type="error"'),
    _UNSAVED: re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>"),
}
_EMPTY_TEXT = re.compile(rb' t="str"><f[^<]*</f><v(?: ?/|></v)></c>')
# The BOOLERR and FORMULA records of xls, where they hold an error.
_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_IN_XLS = re.compile(
    rb"\x05\x02\x08\x00...\x00..%b\x01|\x06\x00.....\x00..\x02\x00%b\x00\x00\x00\xff\xff" % (_CODE, _CODE),
    re.S,
)
_SHEET_PART = re.compile(r"(?i)xl/worksheets/[^/]*\.xml|content\.xml")


def damaged(cause: object) -> BadFile:
    detail = " ".join(str(cause).split())[:200]
    return BadFile(f"the spreadsheet is truncated or damaged ({detail}); fetch or save it again")


def _too_large(how: str) -> BadFile:
    return BadFile(f"the spreadsheet unpacks to over {how}; if that is right, save its sheets as CSV")


def save(chunks: Chunks, path: Path) -> None:
    with open(path, "wb") as file:
        for chunk in chunks:
            file.write(chunk)
            if file.tell() > MAX_WORKBOOK_BYTES:
                raise _too_large(f"{MAX_WORKBOOK_BYTES // MIB:,} MiB")


def check_workbook(path: Path, suffix: str, target: Target) -> str | None:
    """Returns the usual suffix of its format, or None if it is no workbook."""
    counts = Counter[str]()
    with open(path, "rb") as file:
        is_zip = file.read(2) == b"PK"
        kind = _check_zip(file, path.stat().st_size, counts) if is_zip else _check_ole(file, suffix, counts)
    for reason, count in counts.items():
        target.report.skip(reason, count, [(target.name, "it was left out")])
    return kind


def _check_ole(file: IO[bytes], suffix: str, counts: Counter[str]) -> str | None:
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:

        def has_stream(name: str) -> bool:
            # The name of an entry in the directory, with the padding that follows it.
            return content.find(f"{name}\0".encode("utf-16-le")) >= 0

        is_named = suffix.startswith(".xls")
        if has_stream("EncryptedPackage") and not suffix.startswith((".doc", ".ppt")):
            raise BadFile(PASSWORD)
        is_other = has_stream("WordDocument") or has_stream("PowerPoint Document")
        if not is_named and (is_other or not (has_stream("Workbook") or has_stream("Book"))):
            return None
        counts[_ERROR] = len(_IN_XLS.findall(content))
    return "xls"


def _check_zip(file: IO[bytes], size: int, counts: Counter[str]) -> str | None:
    try:
        with zipfile.ZipFile(file) as archive:
            names = {name.lower().replace("\\", "/") for name in archive.namelist()}
            unpacked = sum(entry.file_size for entry in archive.infolist())
            if unpacked > MAX_WORKBOOK_BYTES:
                raise _too_large(f"{MAX_WORKBOOK_BYTES // MIB:,} MiB")
            if unpacked > max(RATIO_APPLIES_FROM_BYTES, MAX_COMPRESSION_RATIO * size):
                raise _too_large(f"{MAX_COMPRESSION_RATIO} times its size")
            # Reading each part to its end proves its stated size and its checksum.
            for entry in archive.infolist():
                with archive.open(entry) as part:
                    for chunk in chunks_of(part):
                        _check_chunk(entry.filename, chunk, counts)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
        OverflowError,
    ) as error:
        raise (BadFile(PASSWORD) if "password" in str(error) else damaged(error)) from None
    parts = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "mimetype": "ods"}
    return next((kind for part, kind in parts.items() if part in names), None)


def _check_chunk(part: str, chunk: bytes, counts: Counter[str]) -> None:
    if part == "META-INF/manifest.xml" and b":encryption-data" in chunk:
        raise BadFile(PASSWORD)
    if _SHEET_PART.fullmatch(part):
        counts.update({reason: len(pattern.findall(chunk)) for reason, pattern in _IN_XML.items()})
        counts[_UNSAVED] -= len(_EMPTY_TEXT.findall(chunk))
