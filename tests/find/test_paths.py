"""Paths on random RDF equal SPARQL's, also where things are deleted and links are added."""

import random

import pyoxigraph
import pytest

import placegraph
from placegraph.engine.engine import answer
from placegraph.engine.shards import LocalCalls, open_shards
from placegraph.index.index import Index
from placegraph.model.deadline import Deadline
from placegraph.model.requests import FindRequest
from placegraph.retriever.fields.cache import FieldCache

BASE = "http://example.org/"
LINKS = ["knows", "partOf", "owns"]
PREFIXES = f"PREFIX : <{BASE}> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "


def random_triples(rng):
    things = [f":v{number}" for number in range(rng.choice([40, 300]))]
    triples = {(":Hut", "rdfs:subClassOf", ":House")}
    for thing in things:
        triples |= {(thing, "a", rng.choice([":Hut", ":House", ":Tree"])), (thing, "a", ":Item")}
        triples |= {(thing, ":size", str(rng.randrange(20))) for _ in range(rng.choice([0, 1, 1, 2]))}
        if rng.random() < 0.5:
            triples |= {(thing, ":lat", str(rng.randrange(50))), (thing, ":long", str(rng.randrange(50)))}
    for link in LINKS:
        triples |= {
            (rng.choice(things), f":{link}", rng.choice(things)) for _ in things[: len(things) * 9 // 10]
        }
    return things, triples


def turtle(triples):
    return PREFIXES + "\n".join(f"{' '.join(triple)} ." for triple in sorted(triples))


def random_path(rng):
    """In find's language and in SPARQL."""
    steps = [
        (rng.choice(["", "", "^"]), rng.choice(LINKS), rng.choice(["", "", "+"]))
        for _ in range(rng.randint(1, 3))
    ]
    named = ".".join(f"{back}{rng.choice([link, f'<{BASE}{link}>'])}{more}" for back, link, more in steps)
    return named, "/".join(f"({back}:{link}{more})" for back, link, more in steps)


def changed(folder, rng, things, triples):
    """An index with some links added and some things deleted, and its triples."""
    gone = set(rng.sample(things, len(things) // 8))
    added = {(rng.choice(things), f":{rng.choice(LINKS)}", rng.choice(things)) for _ in range(15)}
    graph = placegraph.open(folder, writable=True)
    graph.write(insert=turtle(added))
    graph.delete([BASE + name[1:] for name in gone])
    return graph._backend.index, {triple for triple in triples | added if not gone & set(triple)}


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_paths_equal_sparql(seed, tmp_path, request):
    rng = random.Random(seed)
    things, triples = random_triples(rng)
    (source := tmp_path / "graph.ttl").write_text(turtle(triples))
    placegraph.build_index(source, tmp_path / "idx", shards=1 + seed % 2)
    index = Index(tmp_path / "idx")
    if seed % 2:
        request.getfixturevalue("tight_limits")
    if seed >= 2:
        index, triples = changed(tmp_path / "idx", rng, things, triples)
    (store := pyoxigraph.Store()).load(turtle(triples), pyoxigraph.RdfFormat.TURTLE)
    calls = LocalCalls(open_shards(index, FieldCache(0)))

    def find(**query):
        return [
            item
            for group in answer(index, calls, FindRequest(k=1_000, **query), Deadline(60))
            for item in group
        ][:-1]

    def select(variables, pattern, rest=""):
        rows = store.query(f"{PREFIXES} SELECT DISTINCT {variables} {{ ?x a :Item . {pattern} }} {rest}")
        return sorted(tuple(term.value for term in row) for row in rows)

    compared = 0
    for _ in range(25):
        (path, sparql), limit, named = random_path(rng), rng.randrange(20), rng.choice(things)
        try:
            find(types=["Item"], filter=f'"{path}.size" > 0')
        except placegraph.InvalidRequest as error:
            # On a small graph, nothing that a path reaches may have its next step.
            assert "no property" in str(error)
            continue
        large = f"?x {sparql}/:size ?v FILTER (?v > {limit})"
        cases = {
            f'"{path}.size" > {limit}': large,
            f'NOT "{path}.size" > {limit}': f"?x {sparql}/:size [] MINUS {{ {large} }}",
            f"\"{path}\" = '{BASE}{named[1:]}'": f"?x {sparql} {named}",
            f'"{path}" IS NULL': f"MINUS {{ ?x {sparql} [] }}",
            f"any(\"{path}\", is_a('House'))": f"?x {sparql}/a/rdfs:subClassOf* :House",
            f'any("{path}", size < outer(size))': f"?x {sparql}/:size ?v ; :size ?own FILTER (?v < ?own)",
            f'any(either("{path}", owns), size = {limit})': f"?x ({sparql}|:owns)/:size {limit}",
        }
        for text, pattern in cases.items():
            assert sorted((row.iri,) for row in find(types=["Item"], filter=text)) == select("?x", pattern), (
                text
            )
        counted = find(types=["Item"], fields=[f'count("{path}") AS n'], near=(9, 9))
        expected = select("?x (COUNT(DISTINCT ?y) AS ?n)", f"OPTIONAL {{ ?x {sparql} ?y }}", "GROUP BY ?x")
        assert sorted((row.iri, str(row.fields["n"])) for row in counted) == expected, path
        groups = find(
            types=["Item"],
            filter=f'any("{path}")',
            group_by=[f'iri("{path}") AS y'],
            aggregates=["count() AS n"],
        )
        expected = select("?y (COUNT(DISTINCT ?x) AS ?n)", f"?x {sparql} ?y", "GROUP BY ?y")
        assert [(row.fields["y"], str(row.fields["n"])) for row in groups] == expected, path
        compared += 1
    assert compared > 12
    assert sorted((row.iri,) for row in find()) == select("?x", "")
