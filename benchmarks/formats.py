"""Times a build from an .osm.pbf and from a GeoPackage, beside the same graph from N-Triples."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import osmium
import pyarrow as pa
import pyogrio
import shapely

from placegraph.index.index import Index
from placegraph.vocabularies.roles import COLUMN

from .figures import Table
from .indexing import Cost, run_python

_WKT = "http://www.opengis.net/ont/geosparql#asWKT"
_SITE = "https://www.openstreetmap.org"
_KINDS = ["cafe", "bench", "school", "pharmacy", "restaurant", "bank", "library", "fountain"]
_WORDS = ["Otter", "Larch", "Crane", "Mühle", "Linden", "Harbour", "Stone", "Meadow", "North", "Old"]
# The shares of lines and of polygons, and the corners of each. The rest are points.
_LINES, _POLYGONS, _CORNERS = 0.1, 0.1, 6
_TURNS = 3


class _Features(NamedTuple):
    tags: dict[str, list[str]]
    shapes: Any

    def rows(self) -> Iterator[tuple[dict[str, str], Any]]:
        for *values, shape in zip(*self.tags.values(), self.shapes, strict=True):
            yield dict(zip(self.tags, values, strict=True)), shape


def _generate(count: int) -> _Features:
    rng, lines, polygons = np.random.default_rng(1), int(_LINES * count), int(_POLYGONS * count)
    centres = rng.uniform((5, 45), (15, 55), (count, 2))
    angles = (np.arange(_CORNERS) + rng.uniform(0, 0.8, (lines + polygons, _CORNERS))) * 2 * np.pi / _CORNERS
    corners = centres[: len(angles), None] + 5e-4 * np.stack([np.cos(angles), np.sin(angles)], axis=2)
    shapes = [
        shapely.points(centres[len(angles) :].round(7)),
        shapely.linestrings(corners[:lines].round(7)),
        shapely.polygons(corners[lines:].round(7)),
    ]
    tags = {
        "name": [f"{a} {b} {n}" for n, (a, b) in enumerate(rng.choice(_WORDS, (count, 2)).tolist())],
        "amenity": rng.choice(_KINDS, count).tolist(),
        "wheelchair": rng.choice(["yes", "no", "limited"], count).tolist(),
    }
    return _Features(tags, np.concatenate(shapes))


def _write_triples(features: _Features, path: Path, *, as_osm: bool) -> None:
    with path.open("w") as file:
        for number, (tags, shape) in enumerate(features.rows(), 1):
            kind = "node" if isinstance(shape, shapely.Point) else "way"
            subject = f"{_SITE}/{kind}/{number}" if as_osm else f"{_SITE}#{number}"
            file.writelines(f'<{subject}> <{COLUMN}{key}> "{value}" .\n' for key, value in tags.items())
            file.write(f'<{subject}> <{_WKT}> "{shape.wkt}" .\n')


def _write_pbf(features: _Features, path: Path) -> None:
    ways, last = [], len(features.shapes)
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for number, (tags, shape) in enumerate(features.rows(), 1):
            corners = shapely.get_coordinates(shape)[:_CORNERS].tolist()
            if len(corners) == 1:
                writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(corners[0]), tags=tags))
                continue
            nodes = list(range(last + 1, (last := last + _CORNERS) + 1))
            for node, corner in zip(nodes, corners, strict=True):
                writer.add_node(osmium.osm.mutable.Node(id=node, location=tuple(corner)))
            nodes += nodes[:1] * isinstance(shape, shapely.Polygon)
            ways.append(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
        for way in ways:
            writer.add_way(way)


def _write_geopackage(features: _Features, path: Path) -> None:
    path.unlink(missing_ok=True)
    table = pa.table(features.tags | {"geom": shapely.to_wkb(features.shapes)})
    pyogrio.write_arrow(table, path, geometry_name="geom", geometry_type="Unknown", crs="EPSG:4326")


def _write_all(count: int, stem: Path) -> None:
    features = _generate(count)
    _write_pbf(features, stem.with_suffix(".osm.pbf"))
    _write_geopackage(features, stem.with_suffix(".gpkg"))
    _write_triples(features, stem.with_suffix(".osm.pbf.nt"), as_osm=True)
    _write_triples(features, stem.with_suffix(".gpkg.nt"), as_osm=False)


def _compare(source: Path) -> tuple[list[Cost], ...]:
    """The file and its N-Triples take turns."""
    sources = [source, Path(f"{source}.nt")]
    commands = [
        ("-m", "placegraph", "index", each, "--out", f"{each}.idx", "--base", _SITE) for each in sources
    ]
    turns = [[run_python({}, *command) for command in commands] for _ in range(_TURNS)]
    own, plain = (Index(Path(f"{each}.idx")).info() for each in sources)
    assert (own.triples, own.places) == (plain.triples, plain.places)
    return tuple(map(list, zip(*turns, strict=True)))


def measure_formats(work: Path, count: int, table: Table) -> None:
    stems = {size: work / f"features-{size}" for size in (count // 10, count)}
    for size, stem in stems.items():
        # In a process of its own, or its memory would count in the peaks of the builds.
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            process.submit(_write_all, size, stem).result()
    for suffix in (".osm.pbf", ".gpkg"):
        smaller = None
        for size, stem in stems.items():
            own, plain = _compare(stem.with_suffix(suffix))
            seconds, theirs = (median(each.seconds for each in costs) for costs in (own, plain))
            cells = {
                "Seconds": seconds,
                "Peak GB": max(each.peak_gb for each in own),
                "Seconds from N-Triples": theirs,
                "Times as long": f"{seconds / theirs:.2f}",
            }
            growth = {"Times as long as a tenth": f"{seconds / smaller:.1f}"} if smaller else {}
            table.add(f"`{suffix}`, {size:,} features", cells | growth)
            smaller = seconds
