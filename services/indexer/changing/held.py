"""Reads the facts of a few vertices out of an index."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...index.arrays import Strings
from ...index.exact_shapes import exact_shapes
from ...index.index import Index
from ...index.readers.sameness import Reason
from ...model.catalogue import joined_columns
from ...native.jit import Array
from ..applying.things import Spot, Thing
from ..interpreting.places.shapes import Outlines
from ..work.bulk import as_texts
from ..work.rows import take


def iris_of(index: Index, vertices: Array) -> list[str]:
    """Each distinct one is looked up once."""
    listed = vertices.tolist()
    iris = {vertex: index.vertices.iri(vertex) for vertex in set(listed)}
    return list(map(iris.__getitem__, listed))


def predicate_iris(index: Index, predicates: Array) -> list[str]:
    return list(map(index.predicates.iri, predicates.tolist()))


def texts_of(index: Index, rows: Array) -> list[str]:
    texts: list[str] = as_texts(*take(Strings(*index.literals.texts), rows)).to_pylist()
    return texts


def tables_of(index: Index, vertices: Array) -> list[tuple[int, ...]]:
    """Only a thing that has an IRI of its own can be a row of several."""
    tables = index.tables.catalogue.tables
    firsts = list(map(index.tables.table_of, vertices.tolist())) if tables else [None] * len(vertices)
    found: list[tuple[int, ...]] = [() if first is None else (first,) for first in firsts]
    for row, first in enumerate(firsts if len(tables) > 1 else ()):
        if first is not None and not index.vertices.iri(int(vertices[row])).startswith(
            tables[first].row_prefix
        ):
            later = range(first + 1, len(tables))
            found[row] += tuple(
                each for each in later if index.tables.are_rows(each, vertices[row : row + 1])[0]
            )
    return found


def things_in(index: Index, living: Sequence[int]) -> list[Thing]:
    vertices = np.array(living, np.int32)
    things = [Thing(tables=tables) for tables in tables_of(index, vertices)]
    if not things:
        return things
    literals, outgoing, classes = index.literals, index.outgoing, index.classes
    rows, owners = literals.of_all(vertices)
    tags = map(literals.tag_names.__getitem__, literals.tag_numbers(rows).tolist())
    held = zip(predicate_iris(index, literals.predicates(rows)), texts_of(index, rows), tags, strict=True)
    for owner, literal in zip(owners.tolist(), held, strict=True):
        things[owner].literals.add(literal)
    rows, owners = outgoing.of_all(vertices)
    ends = predicate_iris(index, outgoing.predicates(rows)), iris_of(index, outgoing.neighbours(rows))
    for owner, link in zip(owners.tolist(), zip(*ends, strict=True), strict=True):
        things[owner].links.add(link)
    rows, owners = classes.of_all(vertices)
    for owner, iri in zip(
        owners.tolist(), iris_of(index, classes.vertices[classes.numbers(rows)]), strict=True
    ):
        things[owner].classes.add(iri)
    for owner, first, last in zip(*(column.tolist() for column in index.dates.of_all(vertices)), strict=True):
        things[owner].dates.add((first, last))
    _add_joined(index, living, things)
    by_vertex = dict(zip(living, things, strict=True))
    for vertex, other, reason in zip(
        *(each.tolist() for each in index.sameness.pairs_at(vertices)), strict=True
    ):
        if vertex in by_vertex and reason != Reason.WAY:
            by_vertex[vertex].same.add(
                (index.vertices.iri(other), reason if reason == Reason.REDIRECT else Reason.SAME_AS)
            )
    for vertex, thing in zip(living, things, strict=True):
        thing.spot = spot_of(index, vertex)
    return things


def _add_joined(index: Index, vertices: Sequence[int], things: list[Thing]) -> None:
    tables = index.tables.catalogue.tables
    joined = {
        number: [(tables[number].columns.index(column), column) for column in joined_columns(tables[number])]
        for number in {number for thing in things for number in thing.tables}
    }
    for vertex, thing in zip(vertices, things, strict=True):
        for number in thing.tables:
            for place, column in joined[number]:
                thing.joined += [
                    (number, place, text) for text in index.tables.joined_items(number, column, vertex)
                ]


def spot_of(index: Index, vertex: int) -> Spot | None:
    if index.places.host_of(vertex) != vertex:
        return None
    spot, outline = Spot(*index.places.position(vertex)), index.places.outline(vertex)
    if outline:
        points, marks, area = outline
        shapes = exact_shapes(index, np.array([vertex]))
        assert shapes is not None
        spot.shape = shapely.to_wkb(shapes[0], hex=True, output_dimension=2, byte_order=1)
        spot.outline = Outlines(np.array([0, len(marks)]), points, marks, np.array([area], np.float32))
    return spot
