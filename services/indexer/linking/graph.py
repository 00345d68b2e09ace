"""Turns statements into vertices, edges, classes and literals, in the final vertex order."""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...index.arrays import ALTERNATIVE_NAME, Adjacency, Dates, Lists, Shapes
from ...native.arrays import distinct, run_starts
from ...native.jit import Array
from ...vocabularies.roles import Role
from ..interpreting.places.positions import Positions
from ..interpreting.places.shapes import lay_out
from ..interpreting.vocabulary import Vocabulary
from ..reading.segments import NODE_LOAD
from ..sharding.spatial import curve_positions
from ..sorting.corpus import Corpus, PartStatements
from ..sorting.statements import Statements
from ..work.bulk import as_strings, check_fits, flags, inverse, order_by, row_offsets, sorted_distinct
from ..work.rows import chained, numbered_on, take
from ..work.shuffle import Buckets, Sample, even_cuts, gather, ranges_between, scatter
from ..work.stored import Columns, Scratch, Stored
from ..work.work import Work
from .facts import StoredFacts, class_type, code_type
from .iris import split_iris

_Finding = TypeVar("_Finding")


class Placement(NamedTuple):
    """What was learnt of the nodes, in a form that tasks can look up."""

    # Per node: its vertex, or -1.
    vertices: Stored
    is_geometry_node: Stored
    coordinate_rows: Stored
    coordinates: Stored
    dates: Dates
    shapes: Shapes | None
    # The ranges of vertices that tasks assemble.
    cuts: Array


class Held(NamedTuple):
    """Which of a part's links, and which of its literals, the index takes."""

    is_edge: Array
    gives_class: Array
    is_literal: Array


class _Sent(NamedTuple):
    """What one part holds for each range of vertices."""

    iris: Buckets
    outgoing: Buckets
    incoming: Buckets
    typing: Buckets
    literals: Buckets


class Scattered(NamedTuple):
    sent: list[_Sent]
    # The numbers, among the statements' predicates, of those that the index keeps.
    predicates: Array
    class_vertices: Array


def place_vertices(corpus: Corpus, positions: Positions, dates: Dates) -> Placement:
    place_order = order_by(curve_positions(positions.coordinates), positions.nodes)
    is_other = ~flags(len(corpus.nodes), positions.nodes)
    if corpus.is_used is not None:
        is_other &= corpus.is_used
    vertices = np.cumsum(is_other, dtype=np.int32)
    count = int(vertices[-1]) + len(place_order)
    vertices += len(place_order) - 1
    vertices[~is_other] = -1
    vertices[positions.nodes[place_order]] = np.arange(len(place_order))

    samples = [Sample(vertices[nodes], load) for part in corpus.parts for nodes, load in part.samples]
    samples.append(Sample(np.linspace(0, count, 64 * len(corpus.parts)).astype(np.int32), NODE_LOAD * count))
    columns = (vertices[dates.vertices], dates.firsts, dates.lasts)
    order = order_by(*columns)
    order = order[run_starts(*(column[order] for column in columns))]
    keep, coordinates = corpus.work.scratch.keep, positions.coordinates[place_order]
    shapes = lay_out(positions.outlines, positions.outline_rows[place_order], coordinates)
    return Placement(
        keep(vertices),
        keep(positions.is_geometry_node),
        keep(positions.coordinate_rows),
        keep(coordinates),
        keep(take(Dates(*columns), order)),
        shapes and keep(shapes),
        even_cuts(corpus.work, samples, count),
    )


def held_links(
    statements: Statements, vocabulary: Vocabulary, is_geometry_node: Array
) -> tuple[Array, Array]:
    """Which of the links make an edge, and which give a class."""
    links, is_ignored = statements.links, vocabulary.is_ignored
    gives_class = (vocabulary.is_type | vocabulary.has(Role.CLASS_LINK)) & ~is_ignored
    makes_edge = ~(vocabulary.is_type | vocabulary.is_meaningless | is_ignored)
    # A class without an IRI, such as an OWL restriction, has no words and cannot be named in a query.
    is_typing = gives_class[links.predicates] & (links.objects < statements.nodes.first_blank)
    return makes_edge[links.predicates] & ~is_geometry_node[links.objects], is_typing


def scatter_by_vertex(
    corpus: Corpus,
    vocabulary: Vocabulary,
    placement: Placement,
    inspect: Callable[[PartStatements, Held], _Finding] | None,
) -> tuple[Scattered, list[_Finding]]:
    """Also returns what `inspect` makes of each part."""
    is_ignored, cuts, literal_starts = vocabulary.is_ignored, placement.cuts, corpus.literal_starts()

    def held_of(statements: PartStatements) -> Held:
        is_edge, is_typing = held_links(statements, vocabulary, placement.is_geometry_node.mapped())
        ends = literal_starts[statements.part.number : statements.part.number + 2]
        coordinates = placement.coordinate_rows.mapped()
        is_literal = ~is_ignored[statements.literals.predicates]
        is_literal[coordinates[slice(*coordinates.searchsorted(ends))] - ends[0]] = False
        return Held(is_edge, is_typing, is_literal)

    def task(statements: PartStatements) -> tuple[_Sent, Array, Array, _Finding | None]:
        part, vertices = statements.part, placement.vertices.mapped()
        held = held_of(statements)
        finding = inspect(statements, held) if inspect else None

        def send(key: str, **table: Columns) -> Buckets:
            return scatter(statements.scratch, table, table[key], cuts)

        own = vertices[part.subjects.start : part.subjects.stop]
        names = as_strings(statements.nodes.between(part.subjects).filter(own >= 0))
        iris = send("vertices", vertices=own[own >= 0], iris=names)
        del names

        typing = statements.links.select(held.gives_class)
        classes = vertices[typing.objects]
        links = statements.links.select(held.is_edge)
        subjects, objects = vertices[links.subjects], vertices[links.objects]
        outgoing = send("ends", ends=subjects, others=objects, predicates=links.predicates)
        incoming = send("ends", ends=objects, others=subjects, predicates=links.predicates)
        del subjects, objects

        table = statements.literals.select(np.flatnonzero(held.is_literal))
        texts, owners = as_strings(table.texts), vertices[table.subjects]
        literals = send("owners", owners=owners, predicates=table.predicates, tags=table.tags, texts=texts)
        members = send("members", members=vertices[typing.subjects], classes=classes)
        is_used = flags(len(is_ignored), links.predicates, table.predicates)
        sent = _Sent(iris, outgoing, incoming, members, literals)
        return sent, np.flatnonzero(is_used), distinct(classes), finding

    sent, predicates, classes, findings = zip(*corpus.each(task), strict=True)
    scattered = Scattered(list(sent), distinct(np.concatenate(predicates)), distinct(np.concatenate(classes)))
    return scattered, list(findings) if inspect else []


def assemble_facts(
    work: Work, scattered: Scattered, placement: Placement, vocabulary: Vocabulary, tags: list[str]
) -> StoredFacts:
    kept, class_vertices, count = scattered.predicates, scattered.class_vertices, int(placement.cuts[-1])
    iris = vocabulary.with_implied(used := [vocabulary.iris[each] for each in kept])
    predicate_ids, label_ranks = np.full(len(vocabulary.iris), -1, np.int32), np.zeros(len(iris), np.uint8)
    predicate_ids[kept] = [bisect_left(iris, iri) for iri in used]
    label_ranks[predicate_ids[kept]] = vocabulary.label_ranks[kept]
    predicate_type, sent = code_type(len(iris)), scattered.sent

    def task(scratch: Scratch, item: tuple[int, range]) -> dict[str, Columns]:
        number, vertices = item
        first, size = vertices.start, len(vertices)

        def received(table: str) -> Columns:
            return gather([getattr(each, table) for each in sent], number)

        def adjacency(side: str) -> Columns:
            edges = received(side)
            ends, others, predicates = sorted_distinct(
                [edges.pop("ends"), edges.pop("others"), predicate_ids[edges.pop("predicates")]],
                (count, count, len(iris)),
            )
            return scratch.keep(
                Adjacency(row_offsets(ends - first, size), others, predicates.astype(predicate_type))
            )

        pieces = {side: adjacency(side) for side in ("outgoing", "incoming")}
        named, typing = received("iris"), received("typing")
        pieces["iris"] = scratch.keep(take(named["iris"], inverse(named["vertices"] - first, size)))
        members, classes = sorted_distinct(
            [typing["members"] - first, class_vertices.searchsorted(typing["classes"])],
            (size, len(class_vertices)),
        )
        classes = classes.astype(class_type(len(class_vertices)))
        pieces["classes_of"] = scratch.keep(Lists(row_offsets(members, size), classes))
        del named, typing
        literals = received("literals")
        literals = take(literals, np.argsort(literals["owners"], kind="stable"))
        owners, predicates = literals["owners"] - first, predicate_ids[literals["predicates"]]
        ranks = label_ranks[predicates] * (np.diff(literals["texts"].offsets) > 0)
        return pieces | scratch.keep(  # type: ignore[no-any-return]
            {
                "literal_predicates": Lists(row_offsets(owners, size), predicates.astype(predicate_type)),
                "literal_tags": literals["tags"].astype(code_type(len(tags))),
                "literal_texts": literals["texts"],
                "labels": default_labels(owners, ranks, literals["tags"], tags, size),
            }
        )

    pieces = work.map(task, list(enumerate(ranges_between(placement.cuts))))
    literal_counts = [len(each["literal_tags"]) for each in pieces]
    check_fits(sum(literal_counts), "literals")
    return StoredFacts(
        labels=numbered_on([each.pop("labels") for each in pieces], literal_counts),
        iris=split_iris(work, chained([each.pop("iris") for each in pieces])),
        **chained(pieces),
        positions=placement.coordinates,
        dates=placement.dates,
        class_vertices=class_vertices,
        predicates=iris,
        label_ranks=label_ranks,
        tags=tags,
        shapes=placement.shapes,
    )


def default_labels(owners: Array, ranks: Array, literal_tags: Array, tags: list[str], count: int) -> Array:
    """Per vertex, the row of its label: a proper name before an alternative one, English first."""
    rows = np.flatnonzero(ranks)
    languages = np.array([_language_order(tag) for tag in tags], np.int8)[literal_tags[rows]]
    ranks, owners = ranks[rows], owners[rows]
    order = order_by(owners, ranks >= ALTERNATIVE_NAME, languages > 1, ranks, languages)
    best = order[run_starts(owners[order])]
    labels = np.full(count, -1, np.int32)
    labels[owners[best]] = rows[best]
    return labels


def _language_order(tag: str) -> int:
    if tag == "@en":
        return 0
    return 1 if not tag.startswith("@") or tag == "@mul" or tag.startswith("@en-") else 2
