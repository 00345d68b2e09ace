"""The graphs that are measured. Each is written and indexed once, and kept in the work folder."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import placegraph
from placegraph.demo.world import write_world

from .synthetic import write_synthetic


class Dataset(NamedTuple):
    title: str
    stem: Path
    # What writes it, or the files that already hold it.
    write: Callable[[Path], None] | Path
    suffix: str = ".nt"
    # Further folders of the same graph, and how its links are followed.
    beside: tuple[Path, ...] = ()
    links: str = "out"

    def source(self) -> Path:
        if isinstance(self.write, Path):
            return self.write
        if not (path := Path(f"{self.stem}{self.suffix}")).exists():
            self.write(partial_file := path.with_suffix(".partial"))
            partial_file.rename(path)
        return path

    def index_path(self, shards: int = 1) -> Path:
        return Path(f"{self.stem}-{shards}.idx")

    def index(self, shards: int = 1) -> Path:
        if not (path := self.index_path(shards)).exists():
            placegraph.build_index([self.source(), *self.beside], path, shards=shards, links=self.links)
        return path


def geonames(work: Path) -> Dataset:
    return Dataset("GeoNames", work / "geonames", partial(write_world, with_airports=False))


def demo(work: Path) -> Dataset:
    return Dataset("Demo", work / "demo", write_world)


def synthetic(work: Path, scale: float) -> Dataset:
    return Dataset(
        "Synthetic" if scale == 1 else f"Synthetic × {scale:g}",
        work / f"synthetic-{scale:g}",
        partial(write_synthetic, scale=scale),
    )


def third_party(work: Path, test_data: Path, name: str) -> Dataset:
    return Dataset(name.replace("-", " ").title(), work / name, test_data / "data" / name)


def linked_both_ways(work: Path, test_data: Path, title: str, folders: Sequence[str]) -> Dataset:
    first, *others = (test_data / "data" / name for name in folders)
    return Dataset(title, work / f"{'-'.join(folders)}-both", first, beside=tuple(others), links="both")
