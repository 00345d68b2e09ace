"""Starts a build, here or on Ray."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..indexer.build import build
from ..indexer.options import BuildOptions
from ..indexer.work.work import Progress
from ..model.results import IndexInfo
from ..reader.files.sources import STDIN
from .backend import Target


def run_build(
    paths: Sequence[Target],
    out: Path,
    options: BuildOptions,
    progress: Progress | None = None,
    file_iris: Mapping[str, str] | None = None,
) -> IndexInfo:
    if not options.ray:
        return build(paths, out, options, progress, file_iris)
    from ..cluster.building import ray_tasks

    # Other nodes have other working folders.
    absolute = [path if path == STDIN or "://" in str(path) else os.path.abspath(path) for path in paths]
    with ray_tasks(options.ray, options.memory_bytes) as executor:
        return build(absolute, out, options, progress, file_iris, executor)
