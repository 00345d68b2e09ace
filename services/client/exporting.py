"""Writes an export to its file. One that is given by its path appears whole, or not at all."""

import asyncio
import io
import os
import shutil
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..model.errors import InvalidInput, InvalidRequest
from .backend import AsyncPieces, Pieces, Target


def write_export(pieces: Pieces, out: Target | BinaryIO) -> None:
    with closing(pieces), closing(_destination(out)) as destination:
        destination.open()
        for piece in pieces:
            if isinstance(piece, str):
                warnings.warn(piece, stacklevel=3)
            else:
                destination.write(piece)
        destination.finish()


async def write_export_async(pieces: AsyncPieces, out: Target | BinaryIO) -> None:
    destination = _destination(out)
    loop = asyncio.get_running_loop()
    # With one thread, a cancelled export is cleared up only after its last write.
    thread = ThreadPoolExecutor(1)
    try:
        async with aclosing(pieces):
            await loop.run_in_executor(thread, destination.open)
            async for piece in pieces:
                if isinstance(piece, str):
                    warnings.warn(piece, stacklevel=3)
                else:
                    await loop.run_in_executor(thread, destination.write, piece)
        await loop.run_in_executor(thread, destination.finish)
    finally:
        closed = loop.run_in_executor(thread, destination.close)
        thread.shutdown(wait=False)
        await asyncio.shield(closed)


class _OpenFile:
    """A file of the caller's, who also closes it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def open(self) -> None:
        pass

    def write(self, piece: bytes) -> None:
        self._file.write(piece)

    def finish(self) -> None:
        self._file.flush()

    def close(self) -> None:
        pass


class _NewFile:
    """A file that is written under another name, and takes its own at the end."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: BinaryIO | None = None
        self._unfinished: Path | None = None

    def open(self) -> None:
        with self._named_errors():
            # A pipe or a device must not be replaced.
            if self._path.is_file() or not self._path.exists():
                self._path = self._path.resolve()
                self._unfinished = self._path.with_name(f".placegraph-export-{uuid.uuid4().hex}")
            self._file = (self._unfinished or self._path).open("wb")
            if self._unfinished and self._path.exists():
                shutil.copymode(self._path, self._unfinished)

    def write(self, piece: bytes) -> None:
        assert self._file
        with self._named_errors():
            self._file.write(piece)

    def finish(self) -> None:
        assert self._file
        with self._named_errors():
            self._file.flush()
            if self._unfinished:
                os.fsync(self._file.fileno())
                self._unfinished.replace(self._path)

    def close(self) -> None:
        if self._file:
            # Only after a failure is anything left to flush, and that failure is the one to report.
            with suppress(OSError):
                self._file.close()
            if self._unfinished:
                self._unfinished.unlink(missing_ok=True)

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise InvalidInput(
                f"cannot write {self._path}: {error.strerror}; "
                "check the folder and its free space, or choose another --out"
            ) from None


def _destination(out: Target | BinaryIO) -> _OpenFile | _NewFile:
    if isinstance(out, str | os.PathLike):
        return _NewFile(Path(out))
    if isinstance(out, io.TextIOBase) or not hasattr(out, "write"):
        raise InvalidRequest("out must be a path or a binary file, such as sys.stdout.buffer", "out")
    return _OpenFile(out)
