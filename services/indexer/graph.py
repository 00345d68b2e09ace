"""Turns statements into vertices, edges, classes and literals, in the final vertex order."""

from dataclasses import dataclass

import numpy as np

from ..index.arrays import ALTERNATIVE_NAME, Adjacency, Dates, Links, Lists
from ..native.arrays import run_starts
from ..native.jit import Array
from ..vocabularies.roles import Role
from .columns import as_strings, flags, inverse, row_numbers, row_offsets, sorted_distinct
from .positions import Positions
from .spatial import curve_positions
from .statements import LiteralTable, Statements
from .vocabulary import Vocabulary


@dataclass
class Layout:
    # The node of each vertex, and the vertex of each node.
    nodes: Array
    vertices: Array
    coordinates: Array
    # The numbers, among the statements' predicates, of those that the index keeps.
    predicates: Array
    outgoing: Adjacency
    incoming: Adjacency
    class_vertices: Array
    classes_of: Lists
    literals: LiteralTable


def lay_out(
    statements: Statements, vocabulary: Vocabulary, positions: Positions, kept_literals: Array
) -> Layout:
    """Takes the two tables out of `statements`, so that each is freed as soon as it is replaced."""
    count = len(statements.nodes)
    place_order = np.lexsort((positions.nodes, curve_positions(positions.coordinates)))
    nodes = np.concatenate([positions.nodes[place_order], np.flatnonzero(~flags(count, positions.nodes))])
    vertices = inverse(nodes, count)

    links = statements.links
    del statements.links
    # A class without an IRI, such as an OWL restriction, has no words and cannot be named in a query.
    typing = links.select(
        ((vocabulary.is_type | vocabulary.has(Role.CLASS_LINK)) & ~vocabulary.is_ignored)[links.predicates]
        & (links.objects < statements.first_blank)
    )
    class_vertices, classes = np.unique(vertices[typing.objects], return_inverse=True)
    members, classes = sorted_distinct([vertices[typing.subjects], classes], (count, len(class_vertices)))

    makes_edge = ~(vocabulary.is_type | vocabulary.is_meaningless | vocabulary.is_ignored)
    links = links.select(makes_edge[links.predicates] & ~positions.is_geometry_node[links.objects])
    predicates = np.flatnonzero(
        flags(len(makes_edge), links.predicates, statements.literals.predicates[kept_literals])
    )
    predicate_ids = inverse(predicates, len(makes_edge))
    subjects, objects, edge_predicates = (
        vertices[links.subjects],
        vertices[links.objects],
        predicate_ids[links.predicates],
    )
    del links
    outgoing = _adjacency(subjects, objects, edge_predicates, count, len(predicates))
    incoming = _adjacency(objects, subjects, edge_predicates, count, len(predicates))
    del subjects, objects, edge_predicates

    rows = np.flatnonzero(kept_literals)
    literals = statements.literals.select(
        rows[np.argsort(vertices[statements.literals.subjects[rows]], kind="stable")]
    )
    del statements.literals
    literals.subjects, literals.predicates = vertices[literals.subjects], predicate_ids[literals.predicates]
    return Layout(
        nodes=nodes,
        vertices=vertices,
        coordinates=positions.coordinates[place_order],
        predicates=predicates,
        outgoing=outgoing,
        incoming=incoming,
        class_vertices=class_vertices,
        classes_of=Lists(row_offsets(members, count), classes),
        literals=literals,
    )


def _adjacency(ends: Array, others: Array, predicates: Array, count: int, predicate_count: int) -> Adjacency:
    ends, others, predicates = sorted_distinct([ends, others, predicates], (count, count, predicate_count))
    return Adjacency(row_offsets(ends, count), others, predicates)


def searchable_links(outgoing: Adjacency, incoming: Adjacency, *, both_ways: bool) -> Links:
    count = len(outgoing.offsets) - 1
    if not both_ways:
        return Links(outgoing.offsets, outgoing.neighbours, incoming.offsets, incoming.neighbours)
    subjects, objects = row_numbers(outgoing.offsets), outgoing.neighbours
    ends, others = sorted_distinct(
        [np.concatenate([subjects, objects]), np.concatenate([objects, subjects])], (count, count)
    )
    offsets = row_offsets(ends, count)
    return Links(offsets, others, offsets, others)


def dates_by_vertex(by_node: Dates, layout: Layout) -> Dates:
    columns = (layout.vertices[by_node.vertices], by_node.firsts, by_node.lasts)
    order = np.lexsort(columns[::-1])
    order = order[run_starts(*(column[order] for column in columns))]
    return Dates(*(column[order] for column in columns))


def default_labels(literals: LiteralTable, label_ranks: Array, tags: list[str], count: int) -> Array:
    """Per vertex, the row of its label: a proper name before an alternative one, English first."""
    language_order = np.array([_language_order(tag) for tag in tags], np.int8)
    rows = np.flatnonzero(
        (label_ranks[literals.predicates] > 0) & (np.diff(as_strings(literals.texts).offsets) > 0)
    )
    ranks, languages, subjects = (
        label_ranks[literals.predicates[rows]],
        language_order[literals.tags[rows]],
        literals.subjects[rows],
    )
    order = np.lexsort((languages, ranks, languages > 1, ranks >= ALTERNATIVE_NAME, subjects))
    best = order[run_starts(subjects[order])]
    labels = np.full(count, -1, np.int32)
    labels[subjects[best]] = rows[best]
    return labels


def _language_order(tag: str) -> int:
    if tag == "@en":
        return 0
    return 1 if not tag.startswith("@") or tag == "@mul" or tag.startswith("@en-") else 2
