"""Opens folders, compression and archives, by content, down to plain documents, all in memory."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote

from ...index.layout import GENERATIONS
from ...index.manifest import MANIFEST_NAME
from ...model.errors import InvalidInput
from ...native.zstd import zstd
from ..limits import MAX_COMPRESSION_RATIO, MAX_CONTAINER_DEPTH, RATIO_APPLIES_FROM_BYTES
from ..report import BadFile
from .sidecars import SHAPES_NAME, split_name
from .streams import Chunks, chunks_of, file_of, peek, read_whole

STDIN = "-"
_POSTGRES = re.compile(r"postgres(ql)?(\+\w+)?://")
# Strict, so that no part of a password can be taken for a host, and be named in a message.
_POSTGRES_PARTS = re.compile(
    r"[\w+]+://(?:[^@/?]*@)?(?P<hosts>(?:[\w.%,-]|\[[\w:.%]+\]|:\d+(?![\w.%-]))*)"
    r"(?:/(?P<database>[^@/?]*))?(?:\?[^@]*)?"
)
_DECOMPRESSORS: list[tuple[re.Pattern[bytes], Callable[[Any], Any]]] = [
    (re.compile(rb"\x1f\x8b"), gzip.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"), bz2.open),
    (re.compile(rb"\xfd7zXZ\x00"), lzma.open),
    (re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"), zstd.open),
]
_COMPRESSION_SUFFIX = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$", re.IGNORECASE)
# zipfile raises RuntimeError for a password, and its subclass for an unknown method.
_DAMAGE = (
    OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError,
    tarfile.TarError, zipfile.BadZipFile, RuntimeError,
)  # fmt: skip


@dataclass(frozen=True)
class Source:
    """A file on disk, standard input, or a database's server."""

    path: str
    # A file found in a folder may be anything, so it is passed over if it is not data.
    named_by_user: bool
    # The paths of the files that belong to a Shapefile.
    sidecars: tuple[str, ...] = ()
    # That of a database, whose `path` is the same without its user, password and settings.
    address: str = field(default="", repr=False)

    @property
    def is_stream(self) -> bool:
        """A pipe can be read only once, and only by the process that was given it."""
        return (
            self.path == STDIN
            or self.path.startswith(("/dev/std", "/dev/fd/"))
            or not os.path.isfile(self.path)
        )

    @property
    def size(self) -> int:
        return sum(os.path.getsize(each) for each in (self.path, *self.sidecars) if os.path.isfile(each))


@dataclass(frozen=True)
class Document:
    name: str
    iri: str
    chunks: Chunks
    named_by_user: bool
    # Set if the chunks are just the bytes of a file on disk.
    path: str | None = None

    @property
    def suffix(self) -> str:
        return os.path.splitext(_COMPRESSION_SUFFIX.sub("", self.name))[1].lower()


def find_sources(paths: Sequence[str | os.PathLike[str]]) -> list[Source]:
    sources: dict[str, Source] = {}
    for path in (os.fspath(each) for each in paths):
        if _POSTGRES.match(path):
            sources[path] = _database_at(path)
            continue
        if path != STDIN and not os.path.exists(path):
            remedy = "download it first" if "://" in path else "check the path"
            raise InvalidInput(f"{_without_secrets(path)}: no such file or folder; {remedy}")
        found = _files_in(path) if os.path.isdir(path) else [Source(path, named_by_user=True)]
        for source in found:
            sources.setdefault(os.path.realpath(source.path), source)
    return _with_sidecars(sources)


def _database_at(address: str) -> Source:
    if not (found := _POSTGRES_PARTS.fullmatch(address)):
        raise InvalidInput(
            "the database's address cannot be read; write it as "
            "postgresql://USER:PASSWORD@HOST:PORT/DATABASE, "
            "with %40 for @, %2F for / and %3F for ? in a password"
        )
    path = f"postgresql://{found['hosts']}/{quote(found['database'] or 'database', safe='%')}"
    return Source(path, named_by_user=True, address=f"postgresql://{address.partition('://')[2]}")


def _without_secrets(path: str) -> str:
    return re.sub(r"(?<=:/)(/?).*@|\?.*", r"\1", path) if re.match(r"[\w+]+:/", path) else path


def _with_sidecars(sources: dict[str, Source]) -> list[Source]:
    """`sources` go by their real paths. A Shapefile's other files are no sources of their own."""
    listed, taken = cache(_sidecars_in), set[str]()
    for key, source in sources.items():
        if SHAPES_NAME.search(source.path) and not source.is_stream:
            folder, name = os.path.split(source.path)
            own = listed(folder).get(split_name(name)[0], [])
            sources[key] = replace(source, sidecars=tuple(own))
            taken.update(map(os.path.realpath, own))
    return [source for key, source in sources.items() if key not in taken]


def _sidecars_in(folder: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    try:
        for name in sorted(os.listdir(folder or ".")):
            stem, suffix = split_name(name)
            if suffix and os.path.isfile(path := os.path.join(folder, name)):
                found.setdefault(stem, []).append(path)
    except OSError as error:
        raise InvalidInput(f"{error.filename}: {error.strerror}; check its permissions") from None
    return found


def _files_in(folder: str) -> Iterator[Source]:
    def refuse(error: OSError) -> None:
        raise InvalidInput(f"{error.filename}: {error.strerror}; check its permissions")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        is_index = MANIFEST_NAME in names and any(name.startswith("catalog.") for name in names)
        if is_index and GENERATIONS in folders:
            folders.remove(GENERATIONS)
        for name in [] if is_index else sorted(names):
            if os.path.isfile(os.path.join(parent, name)):
                yield Source(os.path.join(parent, name), named_by_user=False)


class Unpacker:
    """The documents of one source. Each must be read before the next is asked for."""

    def __init__(self, source: Source, advance: Callable[[int], None]) -> None:
        self._source = source
        self._advance = advance
        self._bytes_in = 0
        self._bytes_out = [0] * (MAX_CONTAINER_DEPTH + 2)

    def documents(self) -> Iterator[Document]:
        yield from self._documents_in(self._source.path, self._source.named_by_user)
        for path in self._source.sidecars:
            yield from self._documents_in(path, named_by_user=False)

    def _documents_in(self, path: str, named_by_user: bool) -> Iterator[Document]:
        try:
            with open(0 if path == STDIN else path, "rb", closefd=path != STDIN) as file:
                name = "standard input" if path == STDIN else path
                iri = _COMPRESSION_SUFFIX.sub(
                    "", Path("stdin" if path == STDIN else path).absolute().as_uri()
                )
                on_disk = None if self._source.is_stream else path
                document = Document(name, iri, self._counted(file), named_by_user, on_disk)
                yield from self._open(document, 0, file if file.seekable() else None)
        except _DAMAGE as error:
            raise _unreadable(error) from None

    def _counted(self, file: IO[bytes]) -> Chunks:
        for chunk in _guarded(chunks_of(file)):
            self._bytes_in += len(chunk)
            self._advance(len(chunk))
            yield chunk

    def _unpacked(self, file: IO[bytes], depth: int) -> Chunks:
        for chunk in _guarded(chunks_of(file)):
            self._bytes_out[depth] += len(chunk)
            if self._bytes_out[depth] > max(RATIO_APPLIES_FROM_BYTES, MAX_COMPRESSION_RATIO * self._bytes_in):
                raise _expands_too_far()
            yield chunk

    def _open(self, document: Document, depth: int, seekable: IO[bytes] | None = None) -> Iterator[Document]:
        if depth > MAX_CONTAINER_DEPTH:
            raise BadFile(f"archives and compression nest over {MAX_CONTAINER_DEPTH} deep; unpack it first")
        head, chunks = peek(document.chunks, tarfile.BLOCKSIZE)
        document = replace(document, chunks=chunks)
        decompress = next((opener for magic, opener in _DECOMPRESSORS if magic.match(head)), None)
        if decompress:
            plain = self._unpacked(decompress(file_of(chunks)), depth)
            yield from self._open(replace(document, chunks=plain, path=None), depth + 1)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zip_members(document, depth, seekable)
        elif head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
            yield from self._tar_members(document, depth)
        else:
            yield document

    def _member(self, archive: Document, name: str, file: IO[bytes], depth: int) -> Iterator[Document]:
        iri = _COMPRESSION_SUFFIX.sub("", f"{archive.iri}/{quote(name, errors='replace')}")
        member = Document(f"{archive.name}/{name}", iri, self._unpacked(file, depth), named_by_user=False)
        return self._open(member, depth + 1)

    def _zip_members(self, document: Document, depth: int, seekable: IO[bytes] | None) -> Iterator[Document]:
        file = seekable or io.BytesIO(
            read_whole(document.chunks, "a zip file in a stream", "unpack it first")
        )
        try:
            with zipfile.ZipFile(file) as archive:
                if _is_workbook(archive):
                    file.seek(0)
                    yield replace(document, chunks=_guarded(chunks_of(file)))
                    return
                # No member gives more than it states, so this is known before anything is unpacked.
                packed = file.seek(0, os.SEEK_END)
                unpacked = sum(entry.file_size for entry in archive.infolist())
                if unpacked > max(RATIO_APPLIES_FROM_BYTES, MAX_COMPRESSION_RATIO * packed):
                    raise _expands_too_far()
                for entry in archive.infolist():
                    if not entry.is_dir():
                        if seekable:
                            self._bytes_in = max(self._bytes_in, entry.header_offset + entry.compress_size)
                            self._advance(entry.compress_size)
                        yield from self._member(document, entry.filename, archive.open(entry), depth)
        except (UnicodeDecodeError, IndexError, OverflowError) as error:
            raise _unreadable(error) from None

    def _tar_members(self, document: Document, depth: int) -> Iterator[Document]:
        with tarfile.open(fileobj=file_of(document.chunks), mode="r|", tarinfo=_WholeHeader) as archive:
            for entry in archive:
                if entry.isfile() and (file := archive.extractfile(entry)):
                    yield from self._member(document, entry.name, file, depth)
        # A compressed stream's checksum comes at its very end.
        for _ in document.chunks:
            pass


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "mimetype" in names:
        with archive.open(names["mimetype"]) as member:
            return b"opendocument.spreadsheet" in member.read(100)
    return "xl/workbook.xml" in names or "xl/workbook.bin" in names


class _WholeHeader(tarfile.TarInfo):
    """tarfile takes a missing or garbled header for the end of the archive."""

    @classmethod
    def fromtarfile(cls, tarfile_: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(tarfile_)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise EOFError(f"the archive ends too early: {error}") from None


def _guarded(chunks: Chunks) -> Chunks:
    try:
        yield from chunks
    except _DAMAGE as error:
        raise _unreadable(error) from None


def _expands_too_far() -> BadFile:
    return BadFile(f"it expands over {MAX_COMPRESSION_RATIO} times; if that is right, unpack it first")


def _unreadable(error: BaseException) -> BadFile:
    if isinstance(error, OSError) and error.strerror:
        return BadFile(f"cannot be read ({error.strerror}); check the file and its permissions")
    return BadFile(f"it is truncated or damaged ({error}); fetch it again")
