"""Gathers the files of Shapefiles, which an archive gives one by one and in any order."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..files.sidecars import NEEDED_SUFFIXES, split_name
from ..files.sources import Document
from ..files.spill import spill, temporary_folder
from ..files.streams import Chunks, chunks_of, peek
from ..options import ReadOptions

# Some of its indexes start in the same way.
_MAGIC = b"\0\0\x27\x0a"


class Part(NamedTuple):
    document: Document
    file: Path

    def again(self) -> Document:
        return replace(self.document, chunks=self._chunks())

    def _chunks(self) -> Chunks:
        with self.file.open("rb") as file:
            yield from chunks_of(file)


class Gatherer:
    def __init__(self, options: ReadOptions) -> None:
        # By the name that they share, and then by their suffixes.
        self.groups: dict[str, dict[str, Part]] = {}
        self._options, self._folders = options, ExitStack()

    def close(self) -> None:
        self._folders.close()

    def others(self, documents: Iterable[Document]) -> Iterator[Document]:
        """Keeps those that may belong to a Shapefile, and passes on the rest."""
        for document in documents:
            head, chunks = peek(document.chunks, len(_MAGIC))
            stem, suffix = split_name(document.name)
            if role := suffix or (".shp" if head == _MAGIC else None):
                self._keep(replace(document, chunks=chunks), stem, role)
            else:
                yield replace(document, chunks=chunks)

    def _keep(self, document: Document, stem: str, role: str) -> None:
        # An archive may hold a name twice.
        while role in self.groups.get(stem, {}):
            stem += "/"
        if parts := self.groups.setdefault(stem, {}):
            folder = next(iter(parts.values())).file.parent
        else:
            folder = self._folders.enter_context(temporary_folder(self._options))
        # GDAL is not shown the indexes and notes that it does not need.
        name = f"map{role}" if role in NEEDED_SUFFIXES else f"other-{len(parts)}"
        parts[role] = Part(document, spill(document, folder / name))
