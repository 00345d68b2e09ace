"""The W3C's RDF 1.1 syntax tests, under --strict."""

import tarfile
from urllib.parse import unquote

import pyoxigraph
import pytest

from placegraph import InvalidInput
from tests.reading.triples import ours, oxigraphs

MANIFEST = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
SUITES = {"rdf-n-triples": 70, "rdf-n-quads": 87, "rdf-turtle": 313, "rdf-trig": 356, "rdf-xml": 166}
# Valid, but refused like any input without triples.
EMPTY = "no triples"
# Accepted, as they should be, but Oxigraph leaves unused namespaces in an XML literal's text.
READ_OTHERWISE = {"xml-canon", "rdfms-xml-literal-namespaces"}


@pytest.fixture(scope="module")
def suites(test_data, tmp_path_factory):
    with tarfile.open(test_data / "data/w3c/rdf11-tests.tar.gz") as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("w3c"), filter="data")
    return folder / "rdf/rdf11"


@pytest.mark.parametrize("suite", SUITES)
def test_files_are_accepted_or_refused_as_their_manifest_says(suites, suite):
    base, store = f"https://w3c.github.io/rdf-tests/rdf/rdf11/{suite}/", pyoxigraph.Store()
    store.load(path=suites / suite / "manifest.ttl", base_iri=base)
    tests = list(
        store.query(f"""PREFIX mf: <{MANIFEST}> PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
        SELECT ?kind ?input ?result {{ ?manifest mf:entries/rdf:rest*/rdf:first ?test .
            ?test a ?kind ; mf:action ?input OPTIONAL {{ ?test mf:result ?result }} }}""")
    )
    assert len(tests) == SUITES[suite]

    def path_of(term):
        return suites / suite / unquote(term.value.removeprefix(base))

    wrong = {}
    for kind, source, result in tests:
        is_valid, path = "Negative" not in kind.value, path_of(source)
        try:
            read = ours(path, strict=True, base=source.value)
        except InvalidInput as error:
            if is_valid and not (
                EMPTY in str(error) and not list(pyoxigraph.parse(path=path, base_iri=base))
            ):
                wrong[path] = str(error)
            continue
        if not is_valid:
            wrong[path] = "accepted"
        elif (
            result
            and path.parent.name not in READ_OTHERWISE
            and read != oxigraphs(pyoxigraph.parse(path=path_of(result)))
        ):
            wrong[path] = "read otherwise"
    assert wrong == {}
