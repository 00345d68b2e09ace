"""Where a gateway looks for an index and its new builds: in a folder, or on object storage."""

from pathlib import Path
from typing import Protocol

from ..index.copies import Copies
from ..index.following import Follower
from ..index.index import Index
from ..index.manifest import Manifest, parse_manifest
from ..index.storage import read_manifest
from ..indexer.opening import open_index
from ..model.addresses import is_on_object_storage
from ..model.settings import Settings


class Origin(Protocol):
    def open(self) -> Index:
        """Opens what is published now."""

    def follower(self, base: Index) -> Follower | None:
        """Returns None where there can be no writes."""

    def manifest(self) -> Manifest:
        """Returns that of what is published now."""

    def state(self) -> object:
        """Returns a value that changes whenever any file does."""


def origin_at(address: str, settings: Settings) -> Origin:
    if is_on_object_storage(address):
        return _InBucket(address, Copies(settings.copies_dir, settings.copies_mb, open_index))
    return _InFolder(Path(address))


class _InFolder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def open(self) -> Index:
        return open_index(self._folder)

    def follower(self, base: Index) -> Follower | None:
        return Follower(self._folder, base)

    def manifest(self) -> Manifest:
        return read_manifest(self._folder)

    def state(self) -> object:
        try:
            statuses = {str(path): path.stat() for path in self._folder.rglob("*")}
        except OSError:
            return []
        return sorted((path, status.st_ino, status.st_ctime_ns) for path, status in statuses.items())


class _InBucket:
    def __init__(self, address: str, copies: Copies) -> None:
        from ..index.bucket import Bucket

        self._address, self._bucket, self._copies = address, Bucket(address), copies

    def open(self) -> Index:
        return self._copies.fetch(self._bucket.current())

    def follower(self, base: Index) -> Follower | None:
        return None

    def manifest(self) -> Manifest:
        return parse_manifest(self._bucket.current().manifest_content, self._address)

    def state(self) -> object:
        return self._bucket.versions()
