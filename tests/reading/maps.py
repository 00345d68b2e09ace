"""Writes map files, and shows what the readers make of them."""

import io
import math
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pyarrow as pa
import pyogrio
import shapely

from placegraph.index.arrays import Strings
from placegraph.index.strings import StringTable
from placegraph.reader.files.sources import find_sources
from placegraph.reader.options import ReadOptions
from placegraph.reader.read import Reader
from placegraph.reader.report import Report
from placegraph.reader.triples import TripleCollector
from placegraph.vocabularies.roles import COLUMN, STORED_NUMBER

FAULTS = Path(__file__).parent.parent / "faults"
SAMPLES = "huts.gpkg huts.gpx huts.kml huts.kmz huts.osm huts.osm.pbf huts-shp.zip esri.json overpass.json"


class Read(NamedTuple):
    # By subject. A stored number is in a tuple, several values are in a set, and a geometry is under "shape".
    rows: dict[str, dict]
    report: Report

    def named(self, name):
        return next(row for row in self.rows.values() if row.get("name") == name)

    def position(self, name):
        return tuple(round(each, 5) for each in self.named(name)["shape"].coords[0])


def read(*paths, **options):
    collector, report = TripleCollector(lambda triples: triples, math.inf, may_roll_back=False), Report()
    for number, source in enumerate(find_sources(paths)):
        reader = Reader(ReadOptions(None, {}, False, [], **options), report, collector)
        reader.read_source(number, source, lambda _: None)
    rows = defaultdict(dict)
    for triples in collector.finish():
        terms = StringTable(Strings(triples.term_offsets, triples.terms))
        texts = StringTable(Strings(triples.text_offsets, triples.texts))
        for number, statement in enumerate(triples.literals.tolist()):
            subject, predicate, tag = map(terms.text, statement)
            row, column, text = rows[subject], unquote(predicate.removeprefix(COLUMN)), texts.text(number)
            if column.endswith(("asWKT", "geometry")):
                row["shape"] = shapely.from_wkt(text, on_invalid="ignore")
            elif row.get(column, text) != text:
                row[column] = {text} | (row[column] if isinstance(row[column], set) else {row[column]})
            else:
                row[column] = (text,) if tag == STORED_NUMBER else text
    return Read(dict(rows), report)


def write_layer(path, columns, shapes=None, crs="EPSG:4326", **options):
    if shapes is not None:
        stored = [
            each if isinstance(each, bytes) else shapely.to_wkb(shapely.from_wkt(each)) for each in shapes
        ]
        columns = columns | {"geom": pa.array(stored, pa.binary())}
        options = {"geometry_name": "geom", "geometry_type": "Unknown", "crs": crs} | options
    pyogrio.write_arrow(pa.table(columns), path, **options)
    return path


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
