"""The schema summary, with the links and properties that classes have only by inference."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...native.arrays import distinct, gather_equal, read_only, run_starts
from ...native.jit import Array
from .implications import Implications, implications_of
from .wholes import Wholes, wholes_of

# So many facts of things that have several parts stand for them all.
_FACTS_SAMPLED = 5_000
_LARGEST_COUNT = 2**31 - 1


class Summary(NamedTuple):
    """The rows are those of `SchemaSummary`."""

    relationships: Array
    properties: Array


def inferred_summary(index: Index) -> Summary:
    links, properties = index.schema.relationships(), index.schema.properties
    if (wholes := wholes_of(index)) and index.classes.count:
        links, properties = _with_facts_of_parts(index, wholes, links, properties)
    if implications := implications_of(index):
        links = _with_implied(implications, links, [2, 1, 0, 3])
        properties = _with_implied(implications, properties, None)
    return Summary(read_only(links), properties)


def classes_of_things(index: Index, vertices: Array) -> tuple[Array, Array]:
    """As `Classes.pairs`, where a thing has the classes of all its parts."""
    if not (wholes := wholes_of(index)):
        return index.classes.pairs(vertices)
    owners, parts = wholes.parts_of(vertices)
    positions, classes = index.classes.pairs(parts)
    keys = distinct(owners[positions].astype(np.int64) << 32 | classes)
    owners, classes = keys >> 32, keys & 0xFFFFFFFF
    is_kept = (classes != index.classes.untyped) | run_starts(owners)
    return owners[is_kept], classes[is_kept]


def _summed(rows: Array) -> Array:
    """Sorted, with the counts in the last column added up where the others are equal."""
    rows = rows[np.lexsort(rows.T[-2::-1])]
    starts = np.flatnonzero(run_starts(*rows.T[:-1]))
    summed: Array = rows[starts]
    summed[:, -1] = np.add.reduceat(rows[:, -1].astype(np.int64), starts).clip(max=_LARGEST_COUNT)
    return summed


def _by_class(index: Index, wholes: Wholes, rows: Array, column: int) -> Array:
    """With the vertex in one column replaced by each class of its thing."""
    # Each part would otherwise gather the classes of all the others.
    things = distinct(own := wholes.of(rows[:, column]))
    owners, classes = classes_of_things(index, things)
    positions, sources = gather_equal(things[owners], own)
    rows = rows[sources]
    rows[:, column] = classes[positions]
    return _summed(rows)


def _with_missing(rows: Array, more: Array) -> Array:
    sizes = np.maximum(rows.max(axis=0, initial=0), more.max(axis=0, initial=0))[:-1].astype(np.int64) + 1
    known, offered = (np.ravel_multi_index(tuple(each.T[:-1]), tuple(sizes)) for each in (rows, more))
    is_new = ~np.isin(offered, known)
    return np.insert(rows, known.searchsorted(offered[is_new]), more[is_new], axis=0)


def _with_facts_of_parts(index: Index, wholes: Wholes, links: Array, properties: Array) -> Summary:
    def sampled(values: Array) -> Array:
        return values[:: 1 + len(values) // _FACTS_SAMPLED]

    def facts(*columns: Array) -> Array:
        return np.column_stack([*columns, np.ones(len(columns[0]), np.int64)])

    parts, triples = wholes.parts_of(sampled(wholes.joined)).vertices, []
    for edges, turn in ((index.outgoing, 1), (index.incoming, -1)):
        rows, owners = map(sampled, edges.of_all(parts))
        triples.append(facts(*(parts[owners], edges.predicates(rows), edges.neighbours(rows))[::turn]))
    rows, owners = map(sampled, index.literals.of_all(parts))
    by_class = partial(_by_class, index, wholes)
    return Summary(
        _with_missing(links, by_class(by_class(np.concatenate(triples), 0), 2)),
        _with_missing(properties, by_class(facts(parts[owners], index.literals.predicates(rows)), 0)),
    )


def _with_implied(implications: Implications, rows: Array, turned: list[int] | None) -> Array:
    """`turned` is the order of the columns for a step that goes backward. Literals have no such step."""
    order = np.argsort(rows[:, 1], kind="stable")
    predicates, nothing = rows[order, 1].astype(np.int64), rows[:0]

    def stated(code: int) -> Array:
        if code & 1 and not turned:
            return nothing
        own: Array = rows[order[slice(*predicates.searchsorted([code >> 1, (code >> 1) + 1]))]]
        own[:, 1] = 0
        return own[:, turned] if code & 1 else own

    def add(pieces: list[Array]) -> Array:
        filled = [each for each in pieces if len(each)]
        return _summed(np.concatenate(filled)) if len(filled) > 1 else filled[0] if filled else nothing

    totals = {code >> 1: own.copy() for code, own in implications.totals(stated, add).items() if not code & 1}
    for predicate, own in totals.items():
        own[:, 1] = predicate
    return _summed(np.concatenate([rows[~np.isin(rows[:, 1], list(totals))], *totals.values()]))
