"""Mutated input gives an index or a clear refusal, never a crash. PLACEGRAPH_FUZZ_ROUNDS runs it longer."""

import gzip
import json
import os
import random
from contextlib import suppress

import numpy as np
import pyoxigraph
import pytest

import placegraph
from placegraph.index.outlines import as_geojson
from placegraph.indexer.interpreting.places.geometry import NoPosition, read_geometry, read_lat_lon
from placegraph.indexer.interpreting.places.shapes import OutlineCollector, lay_out
from placegraph.indexer.interpreting.times.dates import read_interval
from placegraph.model.dates import format_interval
from placegraph.reader.scanner import scan
from tests.reading.test_files import FORMATS, saved_as, tarred, zipped
from tests.reading.triples import ours, oxigraphs

ROUNDS = int(os.environ.get("PLACEGRAPH_FUZZ_ROUNDS", 1))
PIECES = [
    *(bytes([byte]) for byte in b"<>\"'\\_:@^#.,;()[]{}&%-+e09 \t\r\n\0\xff\xc3"),
    *(
        b"\\u",
        b"\\uD83D",
        b"\\U00110000",
        b"<<",
        b"1e999",
        b"nan",
        b"null",
        b"EMPTY",
        b"9" * 30,
        b"\xef\xbb\xbf",
    ),
]
GEOMETRIES = [
    "<http://www.opengis.net/def/crs/EPSG/0/32633> "
    "MULTIPOLYGON(((0 0, 9 0, 9 9, 0 0)), ((1 1, 2 1, 2 2, 1 1)))",
    "SRID=4326;GEOMETRYCOLLECTION(POINT Z (1 2 3), LINESTRING(179 1, -179 2))",
    '{"type": "Polygon", "crs": {"properties": {"name": "EPSG:3857"}}, '
    '"coordinates": [[[0, 0], [1, 0], [1, 1]]]}',
    '<gml:Polygon srsName="EPSG:4326" srsDimension="2"><gml:exterior><gml:LinearRing>'
    "<gml:posList>0 0 4 0 4 4 0 0</gml:posList></gml:LinearRing></gml:exterior><gml:interior><gml:LinearRing>"
    "<gml:coordinates>2,1 3,1 3,2 2,1</gml:coordinates></gml:LinearRing></gml:interior></gml:Polygon>",
    "geo:48.2,16.4,100;crs=wgs84",
    "1 2 3 4 5 6 1 2",
]
DOCUMENTS = [
    *map(saved_as, FORMATS),
    zipped(a=saved_as("nt")),
    gzip.compress(tarred(a=saved_as("rdf"))),
    b'id;name;lat;lon;date\nurn:a;"Melk; Stift";48,2;15\xb020\'E;1089-03-21\n',
    b'{"type": "FeatureCollection", "features": [{"type": "Feature", "id": 1, '
    b'"properties": {"a": [{"b": 1}]}, '
    b'"geometry": {"type": "Point", "coordinates": [1, 2]}}]}',
    b'{"@context": ["https://schema.org", {"@base": "urn:x"}], "@id": "a", '
    b'"geo": {"latitude": 1, "longitude": 2}}',
]


def mutated(rng, original):
    data = bytearray(original)
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        added = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES), data[other : other + rng.randrange(30)]]
        )
        data[start : start + rng.choice([0, 1, 1, 5, 0, 1, 1, 5, 10_000])] = added
    return bytes(data)


def test_geometries():
    rng, read = random.Random(ROUNDS), 0
    for _ in range(6_000 * ROUNDS):
        text = mutated(rng, rng.choice(GEOMETRIES).encode()).decode(errors="replace")
        for reader in (read_geometry, read_lat_lon):
            with suppress(NoPosition):
                lat, lon, _, shape, _ = reader(text)
                assert abs(lat) <= 90 and abs(lon) <= 180, text
                read += 1
                if shape is not None:
                    (outlines := OutlineCollector()).add(shape)
                    stored = lay_out(outlines.finish(), np.array([0]), np.array([[lat, lon]]))
                    assert json.loads(as_geojson(stored, 0))["type"], text
    assert read > 100


def test_dates():
    rng, read = random.Random(ROUNDS), 0
    for _ in range(20_000 * ROUNDS):
        seed = rng.choice([b"-0044-03-15T12:00:00+01:00", b"1881/1900-02", b"start=1918-11; end=1939;"])
        if interval := read_interval(mutated(rng, seed).decode(errors="replace")):
            assert read_interval(format_interval(interval)) == interval
            read += 1
    assert read > 100


def test_the_scanner_reads_whatever_oxigraph_accepts(tmp_path):
    rng, lines, accepted = random.Random(ROUNDS), saved_as("nq").splitlines(), []
    for _ in range(20_000 * ROUNDS):
        line = mutated(rng, rng.choice(lines)) + b"\n"
        scan(line, 1, 0, is_last=True)
        with suppress(SyntaxError):
            if len(list(pyoxigraph.parse(line, pyoxigraph.RdfFormat.N_QUADS))) == 1 and b"\r" not in line:
                accepted.append(line)
    (path := tmp_path / "a.nq").write_bytes(b"".join(accepted))
    assert ours(path) == oxigraphs(pyoxigraph.parse(path=path))


@pytest.mark.parametrize("number", range(len(DOCUMENTS)))
def test_documents(tmp_path, number):
    rng = random.Random(ROUNDS * 100 + number)
    for _ in range(25 * ROUNDS):
        (source := tmp_path / rng.choice(["a", "a.nt", "a.ttl"])).write_bytes(mutated(rng, DOCUMENTS[number]))
        try:
            placegraph.build_index(source, tmp_path / "idx", strict=rng.random() < 0.2)
        except placegraph.InvalidInput as refusal:
            assert source.name in str(refusal) or "no triples" in str(refusal) or "--strict" in str(refusal)
            continue
        assert placegraph.open(tmp_path / "idx").search("a* l*", near=(0, 0)).summary.complete
