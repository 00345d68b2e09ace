"""Wikidata, DBpedia and OpenStreetMap with no flags, what data declares itself, and other kinds of source."""

import json

import pandas
import pyarrow as pa
import pyarrow.parquet
import pyoxigraph
import pytest
import rdflib
import shapely

import placegraph
from placegraph import InvalidInput, InvalidRequest
from tests.reading.test_faults import VIENNA, dates, places
from tests.samples import DANUBE, PREFIXES


@pytest.fixture
def built(tmp_path):
    def built(source, **options):
        placegraph.build_index(source, tmp_path / "built.idx", **options)
        return placegraph.open(tmp_path / "built.idx")

    return built


def claim(kind, value, rank="normal", datatype=""):
    return {"rank": rank, "mainsnak": {"datatype": datatype, "datavalue": {"type": kind, "value": value}}}


MILL = {
    "type": "item",
    "id": "Q9001",
    "labels": {code: {"language": code, "value": text} for code, text in (("en", "Mill"), ("fr", "Moulin"))},
    "claims": {
        "P625": [claim("globecoordinate", {"latitude": 48.2, "longitude": 16.4})],
        "P31": [
            claim("wikibase-entityid", {"id": "Q33506"}),
            claim("wikibase-entityid", {"id": "Q5"}, "deprecated"),
        ],
        "P571": [
            claim("time", {"time": "+1700-00-00T00:00:00Z", "precision": 9}),
            claim("time", {"time": "+1850-00-00T00:00:00Z", "precision": 7}, "preferred"),
        ],
        "P214": [claim("string", "secret", datatype="external-id")],
    },
}


@pytest.mark.parametrize(
    "content",
    [f"[\n{json.dumps(MILL)}\n]\n", json.dumps(MILL), json.dumps({"entities": {"Q9001": MILL}}, indent=1)],
)
def test_wikidata_json(index_of, content):
    graph = index_of(content, "dump.json", languages="en,de")
    assert (places(graph), dates(graph)) == ({"Mill": VIENNA}, {"Mill": "1801/1900"})
    assert graph.ask("mill").results[0].kind == "museum"
    assert graph.search("moulin secret q5", near=VIENNA).summary.unknown_keywords == [
        "moulin",
        "secret",
        "q5",
    ]


def test_a_truncated_dump_is_refused(index_of):
    with pytest.raises(InvalidInput, match="truncated"):
        index_of(f"[\n{json.dumps(MILL)},\n", "dump.json")


def test_languages_in_rdf(index_of):
    graph = index_of(DANUBE, languages=["de"])
    assert graph.entity("http://example.org/vienna").label == "Wien" and "Linz" in places(graph)
    with pytest.raises(InvalidRequest, match="languages must be codes"):
        index_of(DANUBE, languages="english")


def test_what_the_data_declares(index_of):
    graph = index_of(
        PREFIXES
        + """@prefix time: <http://www.w3.org/2006/time#> . @prefix dct: <http://purl.org/dc/terms/> .
        :called rdfs:subPropertyOf :known . :known rdfs:subPropertyOf rdfs:label . :p7 rdfs:label "builder" .
        :a :called "Mill" ; wgs:lat 48.2 ; wgs:long 16.4 ; :p7 :smith ; time:hasTime [
            time:hasBeginning [ time:inXSDgYear "1700" ] ; time:hasEnd [ time:inXSDgYear "1710" ] ] .
        :b rdfs:label "Survey" ; dct:spatial [ <http://www.w3.org/ns/dcat#centroid> "POINT(1 2)" ] ."""
    )
    assert places(graph) == {"Mill": VIENNA, "Survey": (2, 1)} and dates(graph)["Mill"] == "1700/1710"
    assert [each.label for each in graph.search("builder", near=VIENNA)] == ["Mill"]


def test_the_standard_predicate_wins(index_of):
    content = ":a <http://dbpedia.org/property/latitude> 37 ; <http://dbpedia.org/property/longitude> 120 ; "
    assert places(index_of(PREFIXES + content + 'wgs:geometry "POINT(-120 37)" .')) == {"a": (37, -120)}


def test_geoparquet(built, tmp_path):
    table = pa.table({"name": ["Mill", "Nowhere"], "shape": [shapely.Point(602_000, 5_340_000).wkb, None]})
    column = {"encoding": "WKB", "crs": {"id": {"authority": "EPSG", "code": 32633}}}
    metadata = {"geo": json.dumps({"primary_column": "shape", "columns": {"shape": column}})}
    pyarrow.parquet.write_table(table.replace_schema_metadata(metadata), path := tmp_path / "a.parquet")
    assert places(built(path)) == {"Mill": (48.21, 16.37)}
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InvalidInput, match="not valid Parquet"):
        built(path)


def test_a_data_frame(built):
    frame = pandas.DataFrame(
        {"name": ["Mill", 7], "lat": [48.2, 1], "lon": [16.4, 2], "founded": [1881, None]}
    )
    graph = built(frame)
    assert (places(graph), dates(graph)) == ({"Mill": VIENNA, "7": (1, 2)}, {"Mill": "1881"})
    assert graph.ask("mill").results[0].iri == "urn:placegraph:source-1#1"
    with pytest.raises(InvalidRequest, match="not int"):
        built(7)


def test_graphs_of_other_libraries(built, index_of):
    (store := pyoxigraph.Store()).load(DANUBE, pyoxigraph.RdfFormat.TURTLE)
    expected = places(index_of(DANUBE))
    assert (
        places(built(store)) == places(built(rdflib.Graph().parse(data=DANUBE, format="turtle"))) == expected
    )


def test_real_dbpedia(test_data, built):
    graph = built(test_data / "data/dbpedia")
    california = graph.ask("California").results[0]
    # Its only longitude is the infobox's, which would put it in China.
    assert (california.label, california.lon) == ("California", None)
    assert graph.info().skipped["longitude that may lack its sign"] >= 13
    assert graph.ask("counties in Indiana").results[0].label.endswith("County, Indiana")


def test_real_wikidata(test_data, built):
    first = (
        built(test_data / "data/wikidata", languages="en")
        .ask("sovereign states", near=(50.8, 4.4))
        .results[0]
    )
    assert (first.label, first.kind) == ("Belgium", "sovereign state")


def test_wikidatas_machinery_is_no_result(test_data, built):
    graph = built(test_data / "data/samples/wikidata-place.ttl")
    found = [*graph.ask("q120248304", k=200), *graph.ask("france", k=200)]
    assert found and all("/entity/" in each.iri and "/statement/" not in each.iri for each in found)


def test_geonames_codes_are_kinds(index_of):
    graph = index_of(
        "@prefix gn: <http://www.geonames.org/ontology#> . @prefix c: <https://www.geonames.org/ontology#> ."
        '<urn:a> gn:name "Achen"; gn:featureClass c:H; gn:featureCode c:H.LK .'
        '<urn:b> gn:name "Rofan"; gn:featureClass c:T; gn:featureCode c:T.MT .'
        '<urn:c> gn:name "Maurach"; gn:featureClass c:P; gn:featureCode c:P.PPL .'
    )
    for question, name in (("lakes", "Achen"), ("mountains", "Rofan"), ("villages", "Maurach")):
        assert [each.label for each in graph.ask(question) if each.fits] == [name]
