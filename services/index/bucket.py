"""An index on object storage, laid out as in a folder. Its pointer is replaced by a conditional write."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from uuid import uuid4

from obstore import exceptions
from obstore.store import S3Store

from ..model.errors import InvalidIndex, InvalidInput, PlacegraphError, Unavailable
from .copies import Original
from .layout import (
    EARLIER_NAME,
    GENERATIONS,
    LOCK_NAME,
    Pointer,
    is_array,
    is_generation,
    new_generation_name,
    number_of,
    pointer_in,
)
from .manifest import FORMAT_NAME, MANIFEST_NAME, Manifest, damaged
from .storage import Generation

# By default, a store that is down is tried for three minutes.
_RETRIES, _RETRY_SECONDS = 3, 30
_FILES_AT_ONCE, _PARTS_AT_ONCE = 4, 2
# S3 takes an object in at most 10,000 parts.
_PART_BYTES, _MOST_PARTS = 8 << 20, 9_000
_PUBLISH_ATTEMPTS = 3


class _Top(NamedTuple):
    """The object `manifest.json`, as it was read."""

    content: bytes
    e_tag: str | None


class Bucket:
    """Keys, region and endpoint come from the usual AWS_ variables."""

    def __init__(self, address: str) -> None:
        self._address = address
        with self._explained():
            self._store = S3Store.from_url(
                address,
                retry_config={"max_retries": _RETRIES, "retry_timeout": timedelta(seconds=_RETRY_SECONDS)},
            )
        self._current: tuple[bytes, Original] | None = None

    def current(self) -> Original:
        """The generation that is published now. While that stays, only the pointer is read."""
        if not (top := self._top()):
            raise InvalidIndex(
                f"there is no index at {self._address}; check that the bucket exists, "
                f"and build one with `placegraph index FILE --out {self._address}`"
            )
        if not self._current or self._current[0] != top.content:
            home, content = "", top.content
            if pointer := pointer_in(top.content, self._address):
                home = f"{GENERATIONS}/{pointer.generation}/"
                with self._reading(home + MANIFEST_NAME):
                    content = bytes(self._store.get(home + MANIFEST_NAME).bytes())
            self._current = top.content, Original(self._address, content, partial(self._read, home))
        return self._current[1]

    def versions(self) -> dict[str, str | None]:
        """A tag of each object's content, by its path."""
        with self._explained():
            return {entry["path"]: entry["e_tag"] for entry in self._store.list().collect()}

    def check_replaceable(self) -> None:
        """Refuses an address that holds anything but an index, sound or not."""
        paths, top = self.versions(), self._top()
        foreign = [path for path in paths if not _is_own(path)]
        if top and FORMAT_NAME.encode() not in top.content and not any(map(_generation_of, paths)):
            foreign.append(MANIFEST_NAME)
        if foreign:
            raise InvalidInput(
                f"{self._address} holds {min(foreign)}, which is no part of an index; choose another --out"
            )

    def publish(self, built: Generation) -> None:
        """Of builds that finish at once, the later one starts its upload again, and stays."""
        for _ in range(_PUBLISH_ATTEMPTS):
            top = self._top()
            earlier = self._sound_pointer(top)
            numbers = [number_of(name) for path in self.versions() if (name := _generation_of(path))]
            number = 1 + (number_of(earlier.generation) if earlier else max(numbers, default=0))
            pointer = Pointer(earlier.name if earlier else uuid4().hex, new_generation_name(number))
            manifest = replace(built.manifest, given_name=pointer.name, start_number=number)
            try:
                self._upload(built.folder, manifest, pointer.generation)
            except BaseException:
                self._withdraw(pointer.generation)
                raise
            # After any other failure the pointer may yet arrive, so its generation must stay.
            if self._point_to(pointer, instead_of=top):
                if earlier:
                    self._clear_before(earlier)
                return
            self._withdraw(pointer.generation)
        raise Unavailable(f"other builds keep publishing to {self._address}; wait for them, and build again")

    def _top(self) -> _Top | None:
        with self._explained(), suppress(FileNotFoundError):
            result = self._store.get(MANIFEST_NAME)
            e_tag = result.meta["e_tag"]
            return _Top(bytes(result.bytes()), e_tag)
        return None

    def _sound_pointer(self, top: _Top | None) -> Pointer | None:
        try:
            return pointer_in(top.content, self._address) if top else None
        except InvalidIndex:
            return None

    def _read(self, home: str, file: str, start: int, size: int) -> bytes:
        with self._reading(home + file):
            try:
                return bytes(self._store.get_range(home + file, start=start, length=size))
            except exceptions.GenericError:
                # A range beyond an object's end is refused like a failure of the store.
                if self._store.head(home + file)["size"] > start:
                    raise
                return b""

    def _upload(self, folder: Path, manifest: Manifest, generation: str) -> None:
        def put(file: str) -> None:
            self._store.put(
                f"{GENERATIONS}/{generation}/{file}",
                folder / file,
                chunk_size=max(_PART_BYTES, (folder / file).stat().st_size // _MOST_PARTS),
                max_concurrency=_PARTS_AT_ONCE,
            )

        with self._explained(), ThreadPoolExecutor(_FILES_AT_ONCE) as threads:
            list(threads.map(put, {entry.file for entry in manifest.arrays.values()}))
            self._store.put(f"{GENERATIONS}/{generation}/{MANIFEST_NAME}", manifest.to_json())

    def _point_to(self, pointer: Pointer, instead_of: _Top | None) -> bool:
        """Returns False if another build has published since `instead_of` was read."""
        with self._explained():
            try:
                self._store.put(
                    MANIFEST_NAME,
                    pointer.to_json(),
                    mode={"e_tag": instead_of.e_tag} if instead_of else "create",
                )
            except (exceptions.PreconditionError, exceptions.AlreadyExistsError):
                # If the reply to a write was lost, it is that write which stands in the way of its retry.
                return self._sound_pointer(self._top()) == pointer
        return True

    def _withdraw(self, generation: str) -> None:
        with suppress(PlacegraphError):
            self._delete([path for path in self.versions() if _generation_of(path) == generation])

    def _clear_before(self, earlier: Pointer) -> None:
        """The generation that has just been replaced stays, since a server may be fetching it."""

        def is_outdated(path: str) -> bool:
            if name := _generation_of(path):
                return name != earlier.generation and number_of(name) <= number_of(earlier.generation)
            return "/" not in path and is_array(path)

        # Whatever resists is left for the next publish.
        with suppress(PlacegraphError):
            self._delete(list(filter(is_outdated, self.versions())))

    def _delete(self, paths: list[str]) -> None:
        with self._explained():
            self._store.delete(paths)

    @contextmanager
    def _reading(self, path: str) -> Iterator[None]:
        with self._explained():
            try:
                yield
            except FileNotFoundError:
                raise damaged(self._address, f"{path} is missing") from None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (exceptions.BaseError, OSError, ValueError) as error:
            # The library's own account of its state follows an empty line.
            cause = " ".join(str(error).partition("\n\n")[0].split())[:400]
            raise Unavailable(
                f"cannot use {self._address} ({cause}); check the bucket, and the variables "
                "AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_REGION, AWS_ENDPOINT_URL and AWS_ALLOW_HTTP"
            ) from None


def _generation_of(path: str) -> str:
    """The name of the generation that an object is a part of, if any."""
    parts = PurePosixPath(path).parts
    return parts[1] if len(parts) == 3 and is_generation(Path(path).parent) else ""


def _is_own(path: str) -> bool:
    name = PurePosixPath(path).name
    is_in_place = name == path or bool(_generation_of(path))
    return is_in_place and (is_array(name) or name in (MANIFEST_NAME, EARLIER_NAME, LOCK_NAME))
