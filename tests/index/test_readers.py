"""The readers equal a brute force over plain sets, with and without deleted things and added edges."""

from collections import Counter, defaultdict
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

import placegraph
from placegraph.engine.engine import answer
from placegraph.engine.shards import LocalCalls, open_shards
from placegraph.index.grades import NEVER
from placegraph.index.readers import classes, dates, edges, links, literals, postings, tree
from placegraph.index.readers.places import NO_HOST
from placegraph.model.dates import Interval
from placegraph.model.deadline import Deadline
from placegraph.model.requests import SearchRequest
from placegraph.model.results import Place
from placegraph.native.jit import kernel
from placegraph.retriever.fields.cache import FieldCache
from tests.oracle.graph import NAMESPACE, WORDS, RandomGraph, Walker, words_in
from tests.oracle.places import PlaceOracle

# Every fourth has taken no writes.
SEEDS = range(8)


@pytest.fixture
def world(seed, tmp_path):
    """The index is built with some lines missing and some too many, and writes then make it the graph's."""
    graph = RandomGraph(seed, size=60)
    direction = "both" if seed % 2 else "out"
    lines = built = set(graph.lines)
    if seed % 4:
        others = graph.rng.sample(RandomGraph(seed + 100, size=70).lines, 30)
        built = lines.difference(graph.rng.sample(graph.lines, 30)).union(others)
    (source := tmp_path / "graph.nt").write_text("".join(f"{line} .\n" for line in sorted(built)))
    placegraph.build_index(source, tmp_path / "idx", links=direction, max_hops=3, shards=1 + seed % 3)
    live = placegraph.open(tmp_path / "idx", writable=True)
    live.write(remove="".join(f"{line} ." for line in built - lines))
    live.write(insert="".join(f"{line} ." for line in lines - built))
    index = live._backend.index
    stored = index.base
    number = {iri: index.vertices.find(iri) for iri in graph.documents}

    def predicate(name):
        return index.predicates.find(NAMESPACE + name).start

    def in_numbers(triples):
        return [(number[subject], predicate(name), number[target]) for subject, name, target in triples]

    return SimpleNamespace(
        graph=graph,
        index=index,
        stored=stored,
        number=number,
        predicate=predicate,
        edges=in_numbers(graph.edges),
        direction=direction,
        everything=np.arange(index.vertices.count, dtype=np.int32),
    )


def listed_by(fill, *arguments):
    """The rows of three numbers that a kernel writes."""
    out = np.empty((2_000, 3), np.int64)
    return list(map(tuple, out[: fill(*arguments, out)].tolist()))


@kernel
def _edges(arrays, vertex_count, out):
    size = 0
    for vertex in range(vertex_count):
        start, end = edges.edges_of(arrays, vertex)
        for edge in range(start, end):
            out[size, 0], out[size, 1] = vertex, edges.neighbour_at(arrays, edge)
            out[size, 2] = edges.predicate_at(arrays, edge)
            size += 1
    return size


@pytest.mark.parametrize("seed", SEEDS)
def test_edges(world):
    index, everything = world.index, world.everything
    forward = sorted((subject, target, predicate) for subject, predicate, target in world.edges)
    backward = sorted((target, subject, predicate) for subject, predicate, target in world.edges)
    for reader, expected in ((index.outgoing, forward), (index.incoming, backward)):
        assert listed_by(_edges, reader.for_kernels, len(everything)) == expected
        rows, owners = reader.of_all(everything)
        assert list(zip(owners, reader.neighbours(rows), reader.predicates(rows), strict=True)) == expected
        assert reader.owners(rows).tolist() == owners.tolist()
        wanted = np.arange(len(index.predicates)) == world.predicate("near")
        assert reader.under(wanted).tolist() == rows[wanted[reader.predicates(rows)]].tolist() != []
        for vertex in everything.tolist():
            own = [(predicate, end) for start, end, predicate in expected if start == vertex]
            assert reader.pairs(vertex) == own
            assert reader.pairs_flagged(vertex, wanted, 1) == [pair for pair in own if wanted[pair[0]]]
            first = {end: predicate for predicate, end in reversed(own)}
            for other in [*first, world.graph.rng.randrange(len(everything))]:
                assert reader.predicate_to(vertex, other) == first.get(other, edges.NO_PREDICATE)


@kernel
def _links(network, is_backward, out):
    size = 0
    for vertex in range(links.vertex_count(network)):
        start, end = links.links_into(network, vertex) if is_backward else links.links_from(network, vertex)
        for link in range(start, end):
            out[size, 0], out[size, 2] = vertex, 1
            out[size, 1] = links.source_of(network, link) if is_backward else links.target_of(network, link)
            if links.is_weighted(network):
                out[size, 2] = (
                    links.cost_back(network, link) if is_backward else links.cost_out(network, link)
                )
            size += 1
    return size


@pytest.mark.parametrize("seed", SEEDS)
def test_links(world):
    one_way = {(subject, target) for subject, _, target in world.edges if subject != target}
    both_ways = one_way | {(target, subject) for subject, target in one_way}
    hops = both_ways if world.direction == "both" else one_way
    for network, expected in ((world.index.graph.links, hops), (world.index.weighted_links, both_ways)):
        forward, backward = listed_by(_links, network, False), listed_by(_links, network, True)
        assert {(start, end) for start, end, _ in forward if start != end} == expected
        assert sorted(forward) == sorted((start, end, cost) for end, start, cost in backward)
        # Cheapest first, and then by the far end.
        assert forward == sorted(forward, key=lambda link: (link[0], link[2], link[1]))
        assert network.targets(world.everything).tolist() == [end for _, end, _ in forward]
        degrees = Counter(start for start, _, _ in forward)
        assert list(map(network.degree, world.everything)) == [degrees[vertex] for vertex in world.everything]
        assert network.count_into(world.everything[:20]) == sum(end < 20 for _, end, _ in forward)
    assert len(listed_by(_links, world.index.weighted_links, False)) == len(both_ways)


@kernel
def _facts(literal_arrays, class_arrays, date_arrays, vertex, out):
    """Literals are marked 0, classes 1 and dates 2."""
    size = 0
    start, end = literals.literals_of(literal_arrays, vertex)
    for row in range(start, end):
        out[size, 0], out[size, 1], out[size, 2] = 0, row, literals.literal_predicate(literal_arrays, row)
        size += 1
    start, end = classes.class_rows(class_arrays, vertex)
    for row in range(start, end):
        out[size, 0], out[size, 1], out[size, 2] = 1, classes.class_at(class_arrays, row), 0
        size += 1
    start, end = dates.dates_of(date_arrays, vertex, 0)
    for row in range(start, end):
        out[size, 0] = 2
        out[size, 1], out[size, 2] = dates.days_at(date_arrays, row)
        size += 1
    return size


@pytest.mark.parametrize("seed", SEEDS)
def test_the_facts_of_each_vertex(world):
    graph, index = world.graph, world.index
    assert index.vertices.all().tolist() == sorted(map(world.number.get, graph.documents))
    for iri, vertex in world.number.items():
        assert index.vertices.find(iri) == (vertex if iri in graph.documents else None)
        rows, numbers = index.literals.of(vertex), index.classes.numbers_of(vertex)
        found = [(index.literals.predicate(row), index.literals.text(row)) for row in rows]
        own = {(world.predicate(name), text) for owner, name, text in graph.literals if owner == iri}
        assert found == sorted(own)
        names = {index.vertices.iri(index.classes.vertex(number)) for number in numbers}
        assert names == {NAMESPACE + name for name in graph.classes.get(iri, ())}
        assert set(index.dates.of(vertex)) == set(graph.dates.get(iri, ()))
        arrays = index.literals.for_kernels, index.classes.for_kernels, index.dates.for_kernels
        assert listed_by(_facts, *arrays, vertex) == [
            *((0, row, index.literals.predicate(row)) for row in rows),
            *((1, number, 0) for number in numbers),
            *((2, *days) for days in index.dates.of(vertex)),
        ]
    assert set(index.dates.owners().tolist()) == {world.number[iri] for iri in graph.dates}


@kernel
def _grade(arrays, word, vertex):
    return postings.grade_of(arrays, word, vertex)


@pytest.mark.parametrize("seed", SEEDS)
def test_what_holds_each_word_and_class(world):
    graph, index, number = world.graph, world.index, world.number
    period = Interval(date(1900, 6, 1).toordinal(), date(1901, 6, 1).toordinal())
    in_period = {
        number[iri]
        for iri, own in graph.dates.items()
        if any(first <= period.last and last >= period.first for first, last in own)
    }
    for word in filter(index.words.find, WORDS):
        terms = index.words.find(word)
        holders = sorted(number[iri] for iri, document in graph.documents.items() if word in document)
        assert index.postings.holders(terms)[:].tolist() == holders
        assert index.postings.frequencies(terms)[0].tolist() == holders
        vertices, grades = (listed[:].tolist() for listed in index.postings.graded(terms.start))
        graded = dict(zip(holders, grades, strict=True))
        assert vertices == holders
        for vertex in index.vertices.all().tolist():
            assert _grade(index.postings.for_kernels, terms.start, vertex) == graded.get(vertex, NEVER)
        assert set(index.graph.timeline.holders(terms, period).tolist()) == in_period.intersection(holders)
        rows = index.literals.holding(terms)[:]
        assert set(
            zip(index.literals.owners(rows).tolist(), map(index.literals.text, rows), strict=True)
        ) == {(number[owner], text) for owner, _, text in graph.literals if word in words_in(text)}
    members = defaultdict(list)
    for iri in sorted(graph.classes, key=number.get):
        for name in graph.classes[iri]:
            members[number[NAMESPACE + name]].append(number[iri])
    for class_number, vertex in enumerate(index.classes.vertices.tolist()):
        assert index.postings.members(class_number)[:].tolist() == members[vertex]


@kernel
def _is_living(places, place):
    return tree.is_living(places, place)


@pytest.mark.parametrize("seed", SEEDS)
def test_places(world):
    places = world.index.places
    expected = {world.number[iri]: position for iri, position in world.graph.positions.items()}
    assert {place: places.position(place) for place in places.all().tolist()} == expected
    entries = [entry for entry in range(places.tree.place_count) if _is_living(places.tree, entry)]
    assert entries == sorted(places.entries_of(places.all()).tolist())
    living = world.index.vertices.all()
    hosts = [vertex if vertex in expected else NO_HOST for vertex in living.tolist()]
    assert places.hosts_of(living).tolist() == hosts
    assert list(map(places.host_of, living)) == [None if host < 0 else host for host in hosts]
    north_east = [place for place, (lat, lon) in expected.items() if lat >= 0 and 0 <= lon <= 170]
    assert places.in_box(0, 0, 90, 170).tolist() == sorted(north_east)


@pytest.mark.parametrize("seed", [1])
def test_a_write_makes_another_version_and_leaves_the_stored_one_alone(world):
    index, stored = world.index, world.stored
    assert index.id != stored.id and stored.vertices.all().tolist() == list(range(stored.vertices.count))
    assert index.once(id) == id(index) and stored.once(id) == id(stored)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 6])
def test_a_place_search_needs_no_kernel_of_its_own_after_writes(world):
    graph, index = world.graph, world.index
    shards = open_shards(index, FieldCache(1 << 20))
    walker = Walker(graph, world.number, world.direction)
    found = 0
    for _ in range(15):
        keywords = graph.rng.sample(WORDS[:5], 2)
        options = {"near": graph.point(), "k": 8}
        request = SearchRequest(" ".join(keywords), diversify="none", **options)
        groups = answer(index, LocalCalls(shards), request, Deadline(600))
        places = [result for group in groups for result in group if isinstance(result, Place)]
        expected = PlaceOracle(walker, keywords, options, 3).ranked()[:8]
        assert [(place.iri, [tuple(match.path) for match in place.matches]) for place in places] == [
            (place.iri, place.paths) for place in expected
        ]
        found += len(places)
    assert found
