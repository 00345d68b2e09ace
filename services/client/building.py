"""Starts a build, here or on Ray, into a folder or onto object storage."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

from ..index.storage import open_generation
from ..index.writer import locked_workspace
from ..indexer.build import build
from ..indexer.options import BuildOptions
from ..indexer.work.work import Progress
from ..model.addresses import is_on_object_storage
from ..model.results import IndexInfo
from ..reader.files.sources import STDIN
from .backend import Target


def run_build(
    paths: Sequence[Target],
    out: Target,
    options: BuildOptions,
    progress: Progress | None = None,
    file_iris: Mapping[str, str] | None = None,
) -> IndexInfo:
    if not is_on_object_storage(out):
        return _build_folder(paths, Path(out), options, progress, file_iris)
    from ..index.bucket import Bucket

    bucket, parent = Bucket(str(out)), Path(options.work_dir or tempfile.gettempdir()).resolve()
    bucket.check_replaceable()
    parent.mkdir(parents=True, exist_ok=True)
    with locked_workspace(parent, ".placegraph-upload-") as workspace:
        info = _build_folder(paths, workspace / "index", options, progress, file_iris)
        if progress:
            progress("Uploading", 1.0)
        with closing(open_generation(workspace / "index", verify=False)) as built:
            bucket.publish(built)
    return info


def _build_folder(
    paths: Sequence[Target],
    out: Path,
    options: BuildOptions,
    progress: Progress | None,
    file_iris: Mapping[str, str] | None,
) -> IndexInfo:
    if not options.ray:
        return build(paths, out, options, progress, file_iris)
    from ..cluster.building import ray_tasks

    # Other nodes have other working folders.
    absolute = [path if path == STDIN or "://" in str(path) else os.path.abspath(path) for path in paths]
    with ray_tasks(options.ray, options.memory_bytes) as executor:
        return build(absolute, out, options, progress, file_iris, executor)
