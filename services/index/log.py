"""The log of a generation: one record for each batch of writes, appended and never changed.

A record is a header, its compressed content, and the header again. The header has the version that the
record makes, whose hash covers the content and the version before it, and so is the checksum too.
"""

import fcntl
import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import xxhash

from ..model.errors import InvalidIndex
from ..native.zstd import zstd
from .manifest import Version

_MAGIC = b"PGL1"
# The magic, the version's number, the content's length and the version's hash. Their checksum follows.
_FIELDS = struct.Struct("<4sQQ16s")
_HEADER_BYTES = _FIELDS.size + 8
# A power cut can leave a file its length, with zeros for the sectors that had not reached the disk.
_SECTOR_BYTES = 512
_QUICKEST_LEVEL = 1


class Position(NamedTuple):
    """The end of a record, and the version that the log has up to there."""

    offset: int
    version: Version


class Record(NamedTuple):
    content: bytes
    end: Position


class _Header(NamedTuple):
    version: Version
    length: int


class Rewritten(Exception):
    """The log no longer has the record that was read last: its writer could not sync it, and took it back."""


def new_record(after: Position, number: int, content: bytes) -> tuple[bytes, Position]:
    """Returns its bytes, and where the log ends once they are appended."""
    packed = zstd.compress(content, _QUICKEST_LEVEL)
    version = _version_after(after.version, number, packed)
    fields = _FIELDS.pack(_MAGIC, number, len(packed), bytes.fromhex(version.hash))
    header = fields + xxhash.xxh3_64_digest(fields)
    record = header + packed + header
    return record, Position(after.offset + len(record), version)


def append(path: Path, offset: int, record: bytes) -> None:
    """Returns once all up to its end is on disk. What lies past `offset` is a torn record, and is cut off.

    The caller holds the folder's lock, and syncs the folder.
    """
    handle = os.open(path, os.O_WRONLY | os.O_CREAT, 0o666)
    try:
        if os.fstat(handle).st_size > offset:
            os.ftruncate(handle, offset)
            # Or a power cut could leave the new record's start before the old one's end.
            _sync_data(handle)
        written = 0
        while written < len(record):
            written += os.pwrite(handle, record[written:], offset + written)
        _sync_data(handle)
    except BaseException:
        with suppress(OSError):
            os.ftruncate(handle, offset)
            _sync_data(handle)
        raise
    finally:
        os.close(handle)


def read_records(path: Path, after: Position) -> list[Record]:
    """The whole records from a position on. A torn end is left out, and damage is an error."""
    try:
        return _read(path, after)
    except InvalidIndex:
        # A writer may have been replacing a torn end.
        return _read(path, after)


def records_in(content: bytes, after: Position) -> list[Record]:
    """Of some bytes of a log, from a position on: the records, for as long as each follows from the last."""
    records, at, version = [], 0, after.version
    while header := _header_at(content, at):
        end = at + header.length + 2 * _HEADER_BYTES
        packed = content[at + _HEADER_BYTES : end - _HEADER_BYTES]
        if _header_at(content, end - _HEADER_BYTES) != header:
            break
        if header.version != _version_after(version, header.version.number, packed):
            break
        at, version = end, header.version
        records.append(Record(zstd.decompress(packed), Position(after.offset + end, version)))
    return records


def last_number(path: Path) -> int:
    """The highest version that any sound header names, or 0. The log may be damaged."""
    try:
        return max((header.version.number for _, header in _headers_in(path.read_bytes(), 0)), default=0)
    except OSError:
        return 0


def _read(path: Path, after: Position) -> list[Record]:
    before = min(after.offset, _HEADER_BYTES)
    content = _read_from(path, after.offset - before)
    if before and not ((last := _header_at(content, 0)) and last.version == after.version):
        raise Rewritten
    records = records_in(content := content[before:], after)
    offset, version = records[-1].end if records else after
    if not _is_torn(content[offset - after.offset :], offset):
        raise InvalidIndex(
            f"the log {path} is damaged at byte {offset:,}, after version {version.number}; restore the "
            "index "
            "from a backup, or cut the file to that length to give up all later writes"
        )
    return records


def _is_torn(rest: bytes, offset: int) -> bool:
    """Whether this could be what is left of one record that was never synced."""
    if header := _header_at(rest, 0):
        size = header.length + 2 * _HEADER_BYTES
        return len(rest) < size or (len(rest) == size and _has_blank_sector(rest, offset))
    later = list(_headers_in(rest, 1))
    if not later:
        return True
    at, header = later[0]
    return at + _HEADER_BYTES == len(rest) == header.length + 2 * _HEADER_BYTES and _has_blank_sector(
        rest, offset
    )


def _has_blank_sector(record: bytes, offset: int) -> bool:
    starts = range(-(offset % _SECTOR_BYTES), len(record), _SECTOR_BYTES)
    return any(not any(record[max(start, 0) : start + _SECTOR_BYTES]) for start in starts)


def _header_at(content: bytes, at: int) -> _Header | None:
    fields = content[at : at + _FIELDS.size]
    if content[at + _FIELDS.size : at + _HEADER_BYTES] != xxhash.xxh3_64_digest(fields):
        return None
    _, number, length, digest = _FIELDS.unpack(fields)
    return _Header(Version(number, digest.hex()), length)


def _headers_in(content: bytes, at: int) -> Iterator[tuple[int, _Header]]:
    while (at := content.find(_MAGIC, at)) >= 0:
        if header := _header_at(content, at):
            yield at, header
        at += 1


def _version_after(before: Version, number: int, packed: bytes) -> Version:
    return Version(number, xxhash.xxh3_128_hexdigest(f"{before.hash} {number} ".encode() + packed))


def _read_from(path: Path, offset: int) -> bytes:
    try:
        with open(path, "rb") as file:
            file.seek(offset)
            return file.read()
    except FileNotFoundError:
        return b""
    except OSError as error:
        raise InvalidIndex(f"cannot read the log {path}: {error.strerror}; check its permissions") from None


def _sync_data(handle: int) -> None:
    if full_sync := getattr(fcntl, "F_FULLFSYNC", None):
        # On macOS nothing else empties the drive's own cache.
        fcntl.fcntl(handle, full_sync)
    else:
        os.fdatasync(handle)
