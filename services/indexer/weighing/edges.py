"""Writes what is made of the edges: the links that searches follow, their costs, and the summary by class."""

from typing import NamedTuple

import numpy as np

from ...index.arrays import Adjacency, Links, Lists
from ..linking.facts import StoredFacts
from ..work.bulk import row_numbers, row_offsets, sorted_distinct
from ..work.output import Output
from ..work.rows import chained, read_rows
from ..work.shuffle import Buckets, Run, ranges_between
from ..work.stored import Columns, Scratch
from ..work.work import Work
from .links import merge_sides, send_costs, with_costs
from .summary import ClassSets, class_sets, count_by_class, join_class_sets, merge_counts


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

    def receive(scratch: Scratch, number: int) -> _Piece:
        first = (vertices := ranges[number]).start
        outgoing, incoming = rows_of(facts.outgoing, vertices), rows_of(facts.incoming, vertices)
        weighted = scratch.keep(
            merge_sides(
                with_costs(outgoing, predicate_count, first, number, from_objects),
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


def _undirected(outgoing: Adjacency, incoming: Adjacency, vertex_count: int) -> Lists:
    ends = np.concatenate([row_numbers(outgoing.offsets), row_numbers(incoming.offsets)])
    size = len(outgoing.offsets) - 1
    ends, others = sorted_distinct(
        [ends, np.append(outgoing.neighbours, incoming.neighbours)], (size, vertex_count)
    )
    return Lists(row_offsets(ends, size), others)
