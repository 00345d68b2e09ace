"""Compares an index that has taken writes with one that was built from sources changed in the same way."""

import io
import re
from collections import Counter
from itertools import zip_longest

import numpy as np

from placegraph.index.exact_shapes import exact_shapes
from placegraph.index.grades import KeyRole
from placegraph.model.dates import Interval
from placegraph.model.errors import InvalidRequest, NotFound

# Each blank node of these tests has a literal that tells it from all others.
_MARK = re.compile(r'(_:\w+) <http://example.org/mark> "(\w+)"')
_ALWAYS = Interval(-(10**7), 10**7)


def exported(graph):
    """Its lines, with each blank node named after its mark, and those names."""
    graph.export(out := io.BytesIO())
    text = out.getvalue().decode()
    names = {blank: f"_:{mark}" for blank, mark in _MARK.findall(text)}
    return sorted(re.sub(r"_:\w+", lambda found: names[found[0]], text).splitlines()), names


class Reading:
    """All that the readers of an index give, with no number in it."""

    def __init__(self, index, blanks):
        self.index = index
        self.vertices = index.vertices.all()
        iris = {vertex: index.vertices.iri(vertex) for vertex in self.vertices.tolist()}
        assert all(index.vertices.find(iri) == vertex for vertex, iri in iris.items())
        self.names = {vertex: blanks.get(iri, iri) for vertex, iri in iris.items()}
        ranked = self.vertices[np.argsort(index.vertices.iri_ranks[self.vertices])].tolist()
        assert [iris[vertex] for vertex in ranked] == sorted(iris.values())

    def named(self, vertices):
        return [self.names[vertex] for vertex in np.asarray(vertices[:]).tolist()]

    def ascending(self, vertices, *beside):
        assert (np.diff(vertices[:]) > 0).all()
        return sorted(zip(self.named(vertices), *(each[:].tolist() for each in beside), strict=True))

    def literal(self, row):
        literals = self.index.literals
        return (
            self.index.predicates.iri(literals.predicate(row)),
            literals.text(row),
            literals.tag(row),
            literals.grade(row),
        )

    def things(self):
        return {name: self.thing(vertex) for vertex, name in self.names.items()}

    def thing(self, vertex):
        index, one = self.index, np.array([vertex], np.int32)
        host = index.places.host_of(vertex)
        assert index.places.hosts_of(one).tolist() == [-1 if host is None else host]
        pairs = [side.pairs(vertex) for side in (index.outgoing, index.incoming)]
        assert all(own == sorted(own, key=lambda pair: pair[::-1]) for own in pairs)
        return {
            "literals": sorted(map(self.literal, index.literals.of(vertex))),
            "label": index.literals.label_row(vertex) >= 0 and index.labels.of(vertex),
            "edges": [
                sorted((index.predicates.iri(name), self.names[other]) for name, other in own)
                for own in pairs
            ],
            "links": [
                sorted(self.named(each.targets(one))) for each in (index.graph.links, index.weighted_links)
            ],
            "classes": sorted(
                self.names[index.classes.vertex(each)] for each in index.classes.numbers_of(vertex)
            ),
            "dates": index.dates.of(vertex),
            "is_blank": bool(index.vertices.are_blank(one)[0]),
            "place": host is not None
            and (self.names[host], index.places.position(host), index.places.geojson(host)),
            "shape": host == vertex and exact_shapes(index, one)[0].wkb,
            "row": (index.tables.table_of(vertex), index.tables.key_of(vertex), index.tables.row(vertex)),
        }

    def words(self):
        index, found = self.index, {}
        for word in filter(index.words.is_held, range(len(index.words))):
            terms = index.words.find(text := index.words.text(word))
            rows = index.literals.holding(terms)[:]
            dated = index.graph.timeline.dated_holders(terms, _ALWAYS)
            found[text] = (
                self.ascending(*index.postings.graded(word)),
                sorted(
                    zip(
                        self.named(index.literals.owners(rows)), map(self.literal, rows.tolist()), strict=True
                    )
                ),
                sorted(zip(self.named(dated[0]), dated[1].tolist(), dated[2].tolist(), strict=True)),
                sorted(self.named(index.postings.places_naming(terms))),
                sorted(
                    map(index.words.text, filter(index.words.is_held, index.words.starting_with(text[:2])))
                ),
                list(map(index.words.text, index.words.ending_with(text[-2:], 1, 1_000))),
            )
        return found

    def keys(self):
        """Whether a predicate has few values is a statistic, and so are its categories."""
        index, found = self.index, {}
        for key in index.names.keys_between("", "", 10**6):
            for entries in index.names.look_up(key)[0]:
                numbers = index.names.numbers(entries)
                if entries.role not in (KeyRole.PREDICATE, KeyRole.CATEGORY):
                    found[key, entries.role] = self.ascending(numbers)
                    assert entries.size == len(numbers)
        return found

    def schema(self):
        index, predicate = self.index, self.index.predicates.iri
        sizes = index.schema.class_sizes.tolist()
        kinds = [
            size and self.names[vertex]
            for vertex, size in zip(index.classes.vertices.tolist(), sizes, strict=False)
        ]
        kinds.append("")
        numbers = (index.columns.numbers(each) for each in range(len(index.predicates)))
        return {
            "sizes": {kind: size for kind, size in zip(kinds, sizes, strict=True) if size},
            "members": {
                kind: self.ascending(index.postings.members(number))
                for number, kind in enumerate(kinds)
                if kind
            },
            "properties": {
                (kinds[own], predicate(name)): count for own, name, count in index.schema.properties.tolist()
            },
            "relationships": {
                (kinds[own], predicate(name), kinds[other]): count
                for own, name, other, count in index.schema.relationships().tolist()
            },
            "numbers": {
                predicate(name): (
                    values.tolist(),
                    sorted(zip(values.tolist(), self.named(owners), strict=True)),
                )
                for name, (values, owners) in enumerate(numbers)
                if len(values)
            },
            "rows": [
                self.ascending(index.tables.rows(number))
                for number in range(len(index.tables.catalogue.tables))
            ],
            "same": sorted(
                zip(
                    *map(self.named, (same := index.sameness.pairs())[:2]), same.reasons.tolist(), strict=True
                )
            ),
            "places": sorted(self.named(index.places.all())),
            "in_box": sorted(self.named(index.places.in_box(-5, -5, 48, 11))),
        }


def assert_equal(found, expected, *where):
    """It names the first difference, however deep that lies."""
    if found != expected and isinstance(found, dict) and isinstance(expected, dict):
        for key in found.keys() | expected.keys():
            assert_equal(found.get(key), expected.get(key), *where, key)
    if found != expected and isinstance(found, tuple | list) and isinstance(expected, tuple | list):
        for place, pair in enumerate(zip_longest(found, expected)):
            assert_equal(*pair, *where, place)
    assert found == expected, f"at {where}: {found} is not {expected}"


def assert_same_contents(graph, rebuilt):
    (lines, blanks), (expected_lines, expected_blanks) = exported(graph), exported(rebuilt)
    assert_equal(Counter(lines), Counter(expected_lines))
    found, expected = Reading(graph._backend.index, blanks), Reading(rebuilt._backend.index, expected_blanks)
    for part in (Reading.things, Reading.words, Reading.keys, Reading.schema):
        assert_equal(part(found), part(expected))
    counts = [(each.vertices, each.edges, each.places, each.dated) for each in (graph.info(), rebuilt.info())]
    assert_equal(*counts)


def _iri(result):
    return "_:" if result.iri.startswith("_:") else result.iri


def _attempt(query, graph):
    try:
        return query(graph)
    except (InvalidRequest, NotFound):
        # A name that nothing has any longer may be known until a compaction, and then matches nothing.
        return None


def assert_same(query, graph, rebuilt):
    """Returns whether there was any answer."""
    found, expected = _attempt(query, graph), _attempt(query, rebuilt)
    assert_equal(
        found or None,
        expected or None,
        query.__qualname__,
        [each.cell_contents for each in query.__closure__],
    )
    return bool(expected)


def searching(keywords, **options):
    """All results, so that no tie is cut."""

    def query(graph):
        answer = graph.search(keywords, diversify="none", k=2_000, within_km=20_000, **options)
        assert [each.score for each in answer] == sorted(each.score for each in answer)
        found = [
            (_iri(each), each.looseness, round(each.score, 9), [match.hops for match in each.matches])
            for each in answer
        ]
        return [*sorted(found), *answer.summary.unknown_keywords]

    return query


def assert_diversified(graph, rebuilt, keywords, near, method):
    """Which of two equal paths a place has is a tie, and decides how much it differs from the others."""
    every = {
        each.iri: each.score
        for each in rebuilt.search(keywords, near=near, diversify="none", k=2_000, within_km=20_000)
    }
    found, expected = (
        each.search(keywords, near=near, diversify=method, k=4, within_km=20_000).results
        for each in (graph, rebuilt)
    )
    assert len(found) == len(expected) or method == "distinct"
    assert bool(found) == bool(expected)
    for place in found:
        assert place.iri.startswith("_:") or place.score >= every[place.iri] - 1e-9


def connecting(keywords, method):
    """The scores of trees rest on the frequencies of words, so only their roots are compared."""

    def query(graph):
        answer = graph.connect(keywords, method=method, k=200, max_hops=2)
        # That is the most there can be, and of more the scores decide which are given.
        if method == "plain" and len(answer.results) == 200:
            return "full"
        return sorted(map(_iri, answer)) if method == "plain" else bool(answer.results)

    return query


def finding(**options):
    def query(graph):
        answer = graph.find(k=2_000, **options)
        rows = [
            (_iri(row), row.id, row.lat, row.distance_km, repr(sorted(row.fields.items()))) for row in answer
        ]
        facets = {
            name: Counter({repr(each.value): each.count for each in facet.values})
            for name, facet in answer.summary.facets.items()
        }
        named = [row for row in rows if row[0] != "_:"]
        return rows and (
            named if options.get("sort") else sorted(rows, key=repr),
            answer.summary.total,
            facets,
        )

    return query


def asking(question, **options):
    def query(graph):
        answer = graph.ask(question, k=200, **options)
        fitting = sorted(_iri(each) for each in answer if each.fits and not each.missing)
        return fitting, answer.summary.answer and answer.summary.answer.text

    return query


def suggesting(prefix, *, places):
    return lambda graph: sorted(
        each.text for each in graph.suggest(prefix, k=100, places=places) if not each.text.startswith("[")
    )


def describing(iri):
    def query(graph):
        entity = graph.entity(iri, max_facts=1_000)
        facts = (*entity.literals, *entity.links_out, *entity.links_in)
        listed = sorted(
            (each.predicate, each.predicate_label, each.value, each.label)
            for each in facts
            if not each.value.startswith("_:")
        )
        return entity.label, entity.position, sorted(entity.classes), entity.dates, listed

    return query
