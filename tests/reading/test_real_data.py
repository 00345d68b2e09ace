"""Real dumps, with no flags."""

import gzip
import tarfile

import pyoxigraph
import pytest
from pyoxigraph import RdfFormat

import placegraph
from tests.reading.triples import ours, oxigraphs


@pytest.fixture
def real(test_data, tmp_path):
    def real(name):
        placegraph.build_index(test_data / "data" / name, tmp_path / "idx")
        return placegraph.open(tmp_path / "idx")

    return real


def test_pleiades(real):
    graph = real("pleiades")
    assert (graph.info().places, graph.info().triples) == (28_667, 322_789)
    distances = {place.label: round(place.distance_km) for place in graph.search("ostia", near="Roma")}
    assert distances["Ostia"] == 23
    assert distances["Untitled: An ancient place, cited: BAtlas 43 B2 unnamed aqueduct (Ostia)"] == 9


@pytest.mark.slow
def test_nomisma(real):
    graph = real("nomisma/id.tar.gz")
    info = graph.info()
    assert (info.places, info.triples) == (2_233, 643_033)
    assert not any("prov#" in predicate or "modified" in predicate for predicate in info.date_predicates)
    assert "--links both" in info.warnings[0]
    assert graph.entity("http://nomisma.org/id/achaemenid_dynasty").dates == ["-0675/-0330"]
    for during, out_of_range in (("-0400/-0300", []), ("2010/2030", ["achaemenid"])):
        assert (
            graph.search("achaemenid", near="Athens", during=during).summary.keywords_out_of_range
            == out_of_range
        )


@pytest.mark.parametrize(
    ("name", "places", "word", "position"),
    [
        ("dbpedia-berlin.rdf.gz", 1, "berlin", (52.52, 13.405)),
        ("geonames-achensee.rdf", 1, "achensee", (47.5, 11.7)),
        # Two more features have only empty geometries.
        ("geosparql-benchmark.rdf", 11, "m", (31.95, -88.38)),
        ("gnd-wien.rdf", 1, "wien", (48.208, 16.372)),
        ("wikidata-bad-node-id.rdf", 1, "fuego", (-54, -70)),
        ("wikidata-place.ttl", 1, "cosec", (50.946, 1.881)),
        ("yago4-greece.nt.gz", 57, "athens", (37.98, 23.73)),
    ],
)
def test_samples(real, name, places, word, position):
    graph = real(f"samples/{name}")
    place = graph.search(word, near=position, k=1, diversify="none", max_hops=0).results[0]
    assert (graph.info().places, (place.lat, place.lon)) == (places, pytest.approx(position, abs=0.03))


def real_quads(path):
    if path.name.endswith(".tar.gz"):
        with tarfile.open(path) as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                yield from pyoxigraph.parse(
                    archive.extractfile(member), RdfFormat.RDF_XML, lenient=True, rename_blank_nodes=True
                )
        return
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    syntax = RdfFormat.RDF_XML if ".rdf" in path.suffixes else RdfFormat.TURTLE
    yield from pyoxigraph.parse(
        content.replace(b'nodeID="', b'nodeID="n'), syntax, base_iri="http://example.org/", lenient=True
    )


@pytest.mark.parametrize("pattern", ["mondial-europe/*.n3*", "pleiades/*.gz", "nomisma/*.gz", "samples/*"])
@pytest.mark.slow
def test_the_scanner_agrees_with_oxigraph(test_data, tmp_path, pattern):
    paths = list((test_data / "data").glob(pattern))
    assert paths
    for path in paths:
        quads = list(real_quads(path))
        # Nomisma has an IRI with no scheme, which the scanner resolves and Oxigraph does not.
        quads = [quad for quad in quads if not str(quad.object).startswith("<www.")]
        pyoxigraph.serialize(quads, tmp_path / "a.nt", RdfFormat.N_TRIPLES)
        assert ours(tmp_path / "a.nt") == oxigraphs(quads), path.name
