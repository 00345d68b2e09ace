"""Writes what is made of the edges: the links that searches follow, their costs, and the summary by class."""

from typing import NamedTuple

import numpy as np

from ...index.arrays import Adjacency, Links, Lists
from ...index.readers.sameness import Reason
from ...native.jit import Array
from ..linking.facts import StoredFacts
from ..work.bulk import row_numbers, row_offsets, sorted_distinct
from ..work.output import Output
from ..work.rows import chained, read_rows
from ..work.shuffle import Buckets, Run, ranges_between
from ..work.stored import Columns, Scratch, load
from ..work.work import Work
from .links import merge_sides, send_costs, with_costs, with_links
from .summary import ClassSets, class_sets, count_by_class, join_class_sets, merge_counts


class _Pairs(NamedTuple):
    starts: Array
    ends: Array


class _Piece(NamedTuple):
    weighted: Columns
    both_ways: Columns
    relationships: Run
    properties: Run


def write_edge_tables(work: Work, facts: StoredFacts, output: Output, *, both_ways: bool) -> Links:
    """Returns the links as stored."""
    work.begin("Weighing links")
    cuts = facts.slices(work, edge=75, literal=70, text_byte=0, vertex=100)
    ranges, predicate_count = ranges_between(cuts), len(facts.predicates)

    def rows_of(lists: Columns, vertices: range) -> Columns:
        return read_rows(lists, vertices.start, vertices.stop)

    def send(scratch: Scratch, vertices: range) -> tuple[Buckets, Buckets, ClassSets]:
        return (
            send_costs(scratch, rows_of(facts.outgoing, vertices), predicate_count, cuts),
            send_costs(scratch, rows_of(facts.incoming, vertices), predicate_count, cuts),
            class_sets(scratch, rows_of(facts.classes_of, vertices), len(facts.class_vertices)),
        )

    from_subjects, from_objects, own_sets = zip(*work.map(send, ranges), strict=True)
    sets = join_class_sets(work.scratch, own_sets)
    same = work.scratch.keep(_links_between_parts(facts))

    def receive(scratch: Scratch, number: int) -> _Piece:
        first = (vertices := ranges[number]).start
        outgoing, incoming = rows_of(facts.outgoing, vertices), rows_of(facts.incoming, vertices)
        weighted = scratch.keep(
            merge_sides(
                with_links(
                    with_costs(outgoing, predicate_count, first, number, from_objects), first, *load(same)
                ),
                with_costs(incoming, predicate_count, first, number, from_subjects),
                first,
            )
        )
        undirected = scratch.keep(_undirected(outgoing, incoming, facts.vertex_count)) if both_ways else None
        del incoming
        literals = rows_of(facts.literal_predicates, vertices)
        triples = [row_numbers(outgoing.offsets) + first, outgoing.predicates, outgoing.neighbours]
        return _Piece(
            weighted,
            undirected,
            count_by_class(scratch, triples, (0, 2), sets),
            count_by_class(scratch, [row_numbers(literals.offsets) + first, literals.items], (0,), sets),
        )

    pieces = work.map(receive, range(len(ranges)))
    forward = chained([piece.both_ways for piece in pieces]) if both_ways else facts.outgoing
    written = output.add(
        {
            "ask.links": chained([piece.weighted for piece in pieces]),
            "catalog.schema.relationships": merge_counts(work, [piece.relationships for piece in pieces]),
            "catalog.schema.properties": merge_counts(work, [piece.properties for piece in pieces]),
            "graph.links": {"forward_offsets": forward[0], "forward": forward[1]},
        }
    )["graph.links"]
    backward = list(written.values()) if both_ways else facts.incoming
    written |= output.add({"graph.links": {"backward_offsets": backward[0], "backward": backward[1]}})[
        "graph.links"
    ]
    return Links(**written)


def _links_between_parts(facts: StoredFacts) -> _Pairs:
    """Loose words pass between the IRIs of one thing, unless one has no facts. They are sorted both ways."""
    pairs = facts.sameness.select(facts.sameness.reasons != Reason.WAY)
    for side in range(2):
        ends, tables = (
            pairs[side],
            (facts.outgoing, facts.incoming, facts.literal_predicates, facts.classes_of),
        )
        sizes = [offsets[ends + 1] - offsets[ends] for offsets in (each.offsets.mapped() for each in tables)]
        pairs = pairs.select(np.any(sizes, axis=0))
    columns = [np.append(pairs.subjects, pairs.objects), np.append(pairs.objects, pairs.subjects)]
    return _Pairs(*sorted_distinct(columns, (facts.vertex_count, facts.vertex_count)))


def _undirected(outgoing: Adjacency, incoming: Adjacency, vertex_count: int) -> Lists:
    ends = np.concatenate([row_numbers(outgoing.offsets), row_numbers(incoming.offsets)])
    size = len(outgoing.offsets) - 1
    ends, others = sorted_distinct(
        [ends, np.append(outgoing.neighbours, incoming.neighbours)], (size, vertex_count)
    )
    return Lists(row_offsets(ends, size), others)
