"""An export is the source's own graph, as Oxigraph reads that."""

import asyncio
import csv
import gzip
import io
import os
import random
import warnings

import pyoxigraph
import pytest
import shapely

import placegraph
from placegraph import InvalidIndex, InvalidInput, InvalidRequest
from placegraph.index import source
from placegraph.indexer.exporting import columns, held
from placegraph.indexer.keeping import frames
from placegraph.indexer.upgrade import upgrade
from tests.oracle.graph import WORDS
from tests.released import DANUBE_FORMATS, RELEASED, STORES, unpacked
from tests.tools import ROOT

EX = "http://example.org/"
PREFIXES = f"""@prefix : <{EX}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix wgs: <http://www.w3.org/2003/01/geo/wgs84_pos#> .
@prefix geo: <http://www.opengis.net/ont/geosparql#> .
@prefix xl: <http://www.w3.org/2008/05/skos-xl#> . @prefix key: <https://www.openstreetmap.org/wiki/Key:> .
@prefix wd: <http://www.wikidata.org/entity/> . @prefix wdt: <http://www.wikidata.org/prop/direct/> .
@prefix p: <http://www.wikidata.org/prop/> . @prefix ps: <http://www.wikidata.org/prop/statement/> .
@prefix wikibase: <http://wikiba.se/ontology#> . @prefix schema: <http://schema.org/> .
"""
TEXTS = ["", " ", "Mühle", "東京", "😀", r"a\"b", r"c\\d", r"e\nf\r\tg", r"\u0000\u007F", "n/a", *WORDS[:4]]


def random_turtle(rng, count=400):
    """With all that a build drops, moves, rewrites or derives."""

    def thing():
        return rng.choice([f":t{rng.randrange(40)}", f":é{rng.randrange(3)}", f"wd:Q{rng.randrange(5)}"])

    def text():
        return f'"{rng.choice(TEXTS)}"' + rng.choice(
            ["", "", "@en", "@de", "@en-gb", "^^xsd:string", "^^:own"]
        )

    def degrees():
        return f"{rng.uniform(-60, 60):.{rng.randrange(1, 12)}f}"

    def shape():
        first, *others = (f"{degrees()} {degrees()}" for _ in range(4))
        return rng.choice([f"Point({first})", f"POLYGON (({first}, {','.join(others)}, {first}))"])

    facts = [
        lambda: f"{rng.choice([':in', ':near', 'owl:sameAs', 'rdfs:seeAlso', 'wdt:P31'])} {thing()}",
        lambda: f"a {rng.choice([':Town', ':Inn', 'wd:Q1', 'owl:Thing', '[ owl:onProperty :in ]'])}",
        lambda: f"{rng.choice(['rdfs:label', ':note', 'key:name:de', 'key:name:fr', 'a'])} {text()}",
        lambda: f"xl:prefLabel [ xl:literalForm {text()} ]",
        lambda: f'wgs:lat "{degrees()}" ; wgs:long {degrees()}',
        lambda: f'geo:hasGeometry [ geo:asWKT "{shape()}"^^geo:wktLiteral ]',
        lambda: f'geo:asWKT "{shape()}"^^geo:wktLiteral',
        lambda: f":at <geo:{degrees()},{degrees()}>",
        lambda: ":size " + rng.choice(['"1,200"', '"007"^^xsd:integer', "1.50", "1e3", '"12"', "+12"]),
        lambda: f':height "{rng.randrange(1, 9)} {rng.choice(["m", "ft", "km"])}"',
        lambda: f':depth [ schema:value {rng.randrange(9)} ; schema:unitText "m" ]',
        lambda: f':opened "{rng.choice(["19%d-05-01", "1.5.19%d"]) % rng.randrange(10, 99)}"',
        lambda: f"p:P17 [ a wikibase:Statement ; wikibase:rank wikibase:NormalRank ; ps:P17 {thing()} ]",
        lambda: f":members ( {thing()} {text()} )",
    ]
    facts = rng.sample(facts, rng.choice([1, 3, 7, len(facts)]))
    lines = [f"{thing()} {rng.choice(facts)()} .\n" for _ in range(count)]
    return PREFIXES + "".join(lines + lines[:9])


def exported(folder):
    with placegraph.open(folder) as graph:
        graph.export(out := io.BytesIO())
    return out.getvalue()


def read(content, syntax=pyoxigraph.RdfFormat.N_TRIPLES):
    return list(pyoxigraph.parse(content, syntax))


def canonical(quads):
    (dataset := pyoxigraph.Dataset(quads)).canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def assert_same_graph(content, expected):
    triples = read(content)
    assert canonical(triples) == canonical(expected)
    assert len(triples) == len(set(triples))


@pytest.mark.parametrize("seed", range(12))
def test_random_rdf_comes_back(seed, tmp_path, tiny_tasks, monkeypatch):
    (path := tmp_path / "data.ttl").write_text(turtle := random_turtle(random.Random(seed)))
    if seed % 2:
        tiny_tasks(30_000)
        monkeypatch.setattr(columns, "BYTES_AT_ONCE", 900)
        monkeypatch.setattr(held, "ROWS_AT_ONCE", 20)
        monkeypatch.setattr(frames, "FRAME_BYTES", 2_000)
        for module in (frames, source):
            monkeypatch.setattr(module, "MARKS_PER_FRAME", 50)
    placegraph.build_index(path, tmp_path / "idx", shards=1 + seed % 3)
    assert_same_graph(exported(tmp_path / "idx"), read(turtle, pyoxigraph.RdfFormat.TURTLE))


def test_what_the_build_was_told_to_leave_out_stays_out(tmp_path):
    turtle = "".join(random_turtle(random.Random(seed), 100) for seed in range(8))
    (path := tmp_path / "data.ttl").write_text(turtle)
    placegraph.build_index(path, tmp_path / "idx", languages="de", ignore=[f"{EX}near", f"{EX}size"])

    def is_wanted(triple):
        name = triple.predicate.value
        if "Key:name:" in name:
            return name.endswith(":de")
        language = getattr(triple.object, "language", None)
        return name not in (f"{EX}near", f"{EX}size") and language in (None, "de")

    triples = read(turtle, pyoxigraph.RdfFormat.TURTLE)
    wanted = list(filter(is_wanted, triples))
    assert 0 < len(wanted) < len(triples)
    assert_same_graph(exported(tmp_path / "idx"), wanted)


def test_mondial_comes_back(mondial_index, test_data):
    turtle = gzip.decompress((test_data / "data/mondial-europe/mondial-europe.n3.gz").read_bytes())
    assert_same_graph(exported(mondial_index), read(turtle, pyoxigraph.RdfFormat.TURTLE))


def test_every_vocabulary_comes_back(tmp_path):
    compared = 0
    for path in sorted((ROOT / "tests/faults").glob("*.ttl")):
        try:
            expected = list(pyoxigraph.parse(path=path))
        except SyntaxError:
            continue
        placegraph.build_index(path, tmp_path / "idx")
        assert_same_graph(exported(tmp_path / "idx"), expected)
        compared += 1
    assert compared > 10


def test_tables_and_maps_give_valid_n_triples_with_their_cells_as_written(tmp_path):
    (table := tmp_path / "my huts.csv").write_text('name,beds (max),lat,lon\nAlm,"1,200",47.5,11.25\n')
    others = ["joined", "arabic-hebrew.csv", "nul-in-cell.csv", "osm-name-tags.geojson", "records.json"]
    placegraph.build_index([table, *(ROOT / "tests/faults" / name for name in others)], tmp_path / "idx")
    triples = read(exported(tmp_path / "idx"))
    [row] = {triple.subject for triple in triples if triple.object.value == "Alm"}
    assert {"1,200", "47.5", "11.25"} <= {triple.object.value for triple in triples if triple.subject == row}


def test_a_lean_index_has_no_cold_facts_and_says_so(index_of, tmp_path):
    turtle = random_turtle(random.Random(5))
    (out := tmp_path / "out.nt").write_text("earlier")
    graph = index_of(turtle, lean=True)
    with pytest.raises(InvalidRequest, match="again without --lean"):
        graph.export(out)
    assert out.read_text() == "earlier"
    assert sorted(os.listdir(tmp_path)) == ["data.ttl", "out.nt", "test.idx"]
    assert not sum(file.stat().st_size for file in tmp_path.rglob("source.*"))
    assert graph.contents() == index_of(turtle).contents()


def test_a_damaged_cold_file_is_found_before_the_first_line(index_of, tmp_path):
    graph = index_of(PREFIXES + ':a owl:sameAs :b ; rdfs:label "A" .')
    [file] = tmp_path.rglob(f"{source.MISSING_LINKS}.data*")
    file.write_bytes(bytes(file.stat().st_size))
    with pytest.raises(InvalidIndex, match="checksum"):
        graph.export(out := io.BytesIO())
    assert not out.getvalue()


def test_paths_and_the_asyncio_twin(index_of, tmp_path):
    graph = index_of(random_turtle(random.Random(1)))
    graph.export(tmp_path / "one.nt")

    async def export():
        async with placegraph.open_async(tmp_path / "test.idx") as twin:
            await twin.export(tmp_path / "two.nt")

    asyncio.run(export())
    assert (tmp_path / "one.nt").read_bytes() == (tmp_path / "two.nt").read_bytes()
    assert (tmp_path / "one.nt").read_bytes() == exported(tmp_path / "test.idx")
    with pytest.raises(InvalidInput, match="cannot write"):
        graph.export(tmp_path / "missing/out.nt")
    with pytest.raises(InvalidRequest, match="binary file"):
        graph.export(io.StringIO())


def old_export(folder):
    with pytest.warns(UserWarning, match="Rebuild it from its sources"):
        return read(exported(folder))


@pytest.mark.parametrize("version", DANUBE_FORMATS)
def test_an_old_index_gives_what_it_has_with_a_warning(version, tmp_path):
    triples = old_export(folder := unpacked(version, tmp_path))

    def facts(triples):
        """A position has lost its spelling."""
        return {
            (
                each.subject,
                each.predicate,
                float(each.object.value) if "wgs84" in each.predicate.value else each.object,
            )
            for each in triples
        }

    assert facts(triples) == facts(pyoxigraph.parse(path=ROOT / "examples/danube.ttl"))
    upgrade(folder)
    assert set(old_export(folder)) == set(triples)
    with warnings.catch_warnings(action="error"):
        placegraph.build_index(ROOT / "examples/danube.ttl", folder)
        exported(folder)


def test_an_old_index_gives_its_outlines(tmp_path):
    triples = old_export(unpacked(STORES, tmp_path))
    outlines = shapely.from_wkt([each.object.value for each in triples if "asWKT" in each.predicate.value])
    with (RELEASED / "stores/parks.csv").open() as file:
        shapes = shapely.from_wkt(
            [cell for row in csv.reader(file) for cell in row if cell.endswith(")")], "ignore"
        )
    shapes = shapes[shapely.get_type_id(shapes) > 0]
    assert len(outlines) == len(shapes) > 0
    assert (shapely.hausdorff_distance(shapes[:, None], outlines).min(axis=1) < 1e-5).all()
