from pathlib import Path

import pytest

_PREFIXES = """@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix geo: <http://www.w3.org/2003/01/geo/wgs84_pos#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix s: <http://schema.org/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix time: <http://www.w3.org/2006/time#> .
@prefix wd: <http://www.wikidata.org/entity/> . @prefix wdt: <http://www.wikidata.org/prop/direct/> .
"""


@pytest.fixture
def graph_of(index_of):
    """Takes the name of a file in `cases`, or Turtle with no prefixes."""

    def graph_of(source, **options):
        if " " in source:
            return index_of(_PREFIXES + source, **options)
        return index_of((Path(__file__).parent / "cases" / source).read_bytes(), source, **options)

    return graph_of
