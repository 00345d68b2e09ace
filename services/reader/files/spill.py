"""Temporary files, for the libraries that cannot read a stream."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..limits import LEAST_FREE_DISK_BYTES
from ..options import ReadOptions
from ..report import BadFile
from .sources import Document


@contextmanager
def temporary_folder(options: ReadOptions) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="reading-", dir=options.work_folder) as folder:
        yield Path(folder).absolute()


def spill(document: Document, target: Path) -> Path:
    """A document that is a plain file already is linked to, and not copied."""
    if document.path:
        target.symlink_to(Path(document.path).absolute())
        return target
    with target.open("wb") as file:
        for chunk in document.chunks:
            if file.tell() and shutil.disk_usage(target.parent).free < LEAST_FREE_DISK_BYTES:
                raise BadFile("unpacking it would fill the disk; name one with more room in --work-dir")
            file.write(chunk)
    return target
