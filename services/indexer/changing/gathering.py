"""Gathers the facts of a base and its delta into those of a new base, a range of vertices at a time."""

from functools import cached_property

import numpy as np
import pyarrow as pa

from ...index import source
from ...index.arrays import Adjacency, Dates, JoinedCells, Lists, Strings, TableRows
from ...index.delta.changed import delta_of
from ...index.exact_shapes import exact_shapes
from ...index.index import Index
from ...index.readers.edges import Edges
from ...model.catalogue import joined_columns
from ...native.arrays import offsets_of
from ...native.jit import Array
from ..exporting.written import Written, unreplaced
from ..interpreting.places.shapes import SHAPES_AT_ONCE, Outlines, lay_out
from ..interpreting.sameness import in_vertices
from ..keeping.frames import frames_of_marks, joined_frames
from ..keeping.shapes import ShapeFrames
from ..linking.facts import StoredFacts, class_type, code_type
from ..linking.graph import default_labels
from ..linking.iris import StoredIris, split_iris
from ..reading.segments import LINK_LOAD, LITERAL_LOAD, NODE_LOAD, TEXT_BYTE_LOAD
from ..sharding.spatial import curve_positions
from ..work.bulk import as_strings, check_fits, inverse, order_by, row_offsets
from ..work.output import stored_in
from ..work.rows import chained, concatenate, numbered_on, take
from ..work.shuffle import ranges_between
from ..work.stored import Chain, Columns, Scratch
from ..work.work import Work
from .stored_source import StoredSource

# What this process holds, in bytes.
_HELD_PER_VERTEX, _HELD_PER_CORNER = 48, 48
_COUNTED_AT_ONCE = 1 << 22


class Gatherer:
    """Vertices, predicates, tags and classes get the numbers that a build would give them."""

    def __init__(self, work: Work, index: Index) -> None:
        self._work, self._index, self._base = work, index, index.base
        self._delta, self._source = delta_of(index), index.base.once(StoredSource)
        work.check_memory(_HELD_PER_VERTEX * index.vertices.count, f"{index.vertices.count:,} vertices")
        self._places, self._order = self._in_order()
        # By the index's vertex: the new one of the same thing, or -1.
        self._numbers = inverse(self._order, index.vertices.count)
        self._follow_replaced()
        iris = list(map(index.predicates.iri, range(len(index.predicates))))
        self._predicates = np.array(
            sorted(np.flatnonzero(self._predicate_counts()), key=iris.__getitem__), np.int32
        )
        self._predicate_numbers = inverse(self._predicates, len(iris))
        self._tags = sorted(index.literals.tag_names)
        self._tag_numbers = np.array(list(map(self._tags.index, index.literals.tag_names)), np.int32)
        classes = np.flatnonzero(index.schema.class_sizes[:-1] > 0)
        self._classes = classes[np.argsort(self._numbers[index.classes.vertices[classes]])]
        self._class_numbers = inverse(self._classes, index.classes.count)
        self._marks: dict[str, Chain] = {}

    def _in_order(self) -> tuple[Array, Array]:
        """The places, and then all living vertices, in their new order."""
        index = self._index
        places, ranks = index.places.all(), index.vertices.iri_ranks
        places = places[order_by(curve_positions(index.places.positions(places)), ranks[places])]
        others = np.setdiff1d(index.vertices.all(), places, assume_unique=True)
        others = others[np.argsort(index.vertices.are_blank(others).astype(np.int64) << 32 | ranks[others])]
        return places, np.append(places, others).astype(np.int32)

    def _follow_replaced(self) -> None:
        """The base's own statements still name the vertices that writes have replaced."""
        iris, base = self._delta.iris, self._base
        latest = np.array(iris.numbers, np.int32)
        ranks = self._delta.table("vertices")["base_rank"][latest - self._delta.first_vertex]
        # Where the base has the IRI too, it is the last of those that the rank counts.
        before = inverse(base.vertices.iri_ranks, base.vertices.count)[(ranks - 1).clip(0)]
        is_same = np.array(
            [base.vertices.iri(each) == iri for each, iri in zip(before.tolist(), iris.texts, strict=True)],
            bool,
        )
        self._numbers[before[is_same]] = self._numbers[latest[is_same]]

    def _predicate_counts(self) -> Array:
        index, literals = self._index, self._index.literals
        counts = index.outgoing.count_by_predicate(len(index.predicates))
        for start in range(0, literals.count, _COUNTED_AT_ONCE):
            counts += np.bincount(
                literals.predicates(slice(start, start + _COUNTED_AT_ONCE)), minlength=len(counts)
            )
        gone = literals.predicates(literals.of_all(self._delta.table("deleted")["vertex"])[0])
        living: Array = counts - np.bincount(gone, minlength=len(counts))
        # One that only follows from others is there because a statement declares it.
        for predicate in np.flatnonzero(living == 0).tolist():
            living[predicate] = index.vertices.find(index.predicates.iri(predicate)) is not None
        return living

    def facts(self) -> StoredFacts:
        work, index = self._work, self._index
        pieces = work.map(self._gather, ranges_between(self._cuts()))
        literal_counts = [len(each["literal_tags"]) for each in pieces]
        check_fits(sum(literal_counts), "literals")
        marks = (source.EDGE_MARKS, source.CLASS_MARKS, source.LITERAL_MARKS)
        self._marks = {name: Chain([each.pop(name) for each in pieces]) for name in marks}
        positions = index.places.positions(self._places)
        dated = np.unique(index.dates.owners())
        owners, firsts, lasts = index.dates.of_all(dated)
        dates = Dates(self._numbers[dated[owners]], firsts, lasts)
        return StoredFacts(
            labels=numbered_on([each.pop("labels") for each in pieces], literal_counts),
            iris=split_iris(work, chained([each.pop("iris") for each in pieces])),
            **chained(pieces),
            positions=work.scratch.keep(positions),
            dates=work.scratch.keep(take(dates, np.argsort(dates.vertices, kind="stable"))),
            class_vertices=self._numbers[index.classes.vertices[self._classes]],
            predicates=list(map(index.predicates.iri, self._predicates.tolist())),
            label_ranks=index.predicates.label_ranks[self._predicates],
            tags=self._tags,
            shapes=self._shapes(positions),
            sameness=in_vertices(index.sameness.pairs(), self._numbers),
        )

    def _cuts(self) -> Array:
        index, order = self._index, self._order
        text_bytes = index.literals.total_bytes / max(1, index.literals.count)
        loads = np.full(len(order), 2.0 * NODE_LOAD)
        for reader, load in (
            (index.outgoing, LINK_LOAD),
            (index.incoming, LINK_LOAD),
            (index.literals, LITERAL_LOAD + TEXT_BYTE_LOAD * text_bytes),
        ):
            loads += reader.counts(order) * float(load)
        sums = np.cumsum(loads)
        tasks = self._work.tasks_for(total := float(sums[-1]) if len(sums) else 0.0)
        return np.array(
            [
                0,
                *sorted(
                    set(sums.searchsorted(np.arange(1, tasks) * total / tasks).tolist()) - {0, len(order)}
                ),
                len(order),
            ]
        )

    def _gather(self, scratch: Scratch, vertices: range) -> dict[str, Columns]:
        own = self._order[vertices.start : vertices.stop]
        outgoing, edge_marks = self._outgoing(own)
        rows, owners = self._index.incoming.of_all(own)
        incoming, _ = self._adjacency(len(own), owners, *_ends(self._index.incoming, rows))
        pieces = {
            "outgoing": outgoing,
            "incoming": incoming,
            source.EDGE_MARKS: edge_marks,
            "iris": self._iris(own),
        }
        kept: dict[str, Columns] = scratch.keep(pieces)
        del pieces, outgoing, incoming
        return kept | scratch.keep(self._classes_of(own)) | scratch.keep(self._literals(own))  # type: ignore[no-any-return]

    def _outgoing(self, own: Array) -> tuple[Adjacency, Array]:
        """A vertex of the base has the edges that it had, so they are read where their marks are."""
        stored, added = (
            np.flatnonzero(own < self._delta.first_vertex),
            np.flatnonzero(own >= self._delta.first_vertex),
        )
        (old, of_old), (new, of_new) = (
            self._base.outgoing.of_all(own[stored]),
            self._index.outgoing.of_all(own[added]),
        )
        ends = map(np.append, _ends(self._base.outgoing, old), _ends(self._index.outgoing, new))
        edges, order = self._adjacency(len(own), np.append(stored[of_old], added[of_new]), *ends)
        marks = np.append(
            self._source.marks(source.EDGE_MARKS, old), np.full(len(new), source.DERIVED, np.int32)
        )
        return edges, marks[order]

    def _adjacency(
        self, size: int, owners: Array, neighbours: Array, predicates: Array
    ) -> tuple[Adjacency, Array]:
        neighbours, predicates = self._numbers[neighbours], self._predicate_numbers[predicates]
        assert not len(neighbours) or min(neighbours.min(), predicates.min()) >= 0
        order = order_by(owners << 32 | neighbours, predicates)
        return Adjacency(
            row_offsets(owners[order], size),
            neighbours[order],
            predicates[order].astype(code_type(len(self._predicates))),
        ), order

    def _marks_of(self, series: str, rows: Array, stored_count: int) -> Array:
        """The statements of a new vertex are all kept apart, so none of its facts is the source's own."""
        marks = np.full(len(rows), source.DERIVED, np.int32)
        marks[rows < stored_count] = self._source.marks(series, rows[rows < stored_count])
        return marks

    def _classes_of(self, own: Array) -> dict[str, Columns]:
        rows, owners = self._index.classes.of_all(own)
        numbers = self._class_numbers[self._index.classes.numbers(rows)]
        order = order_by(owners, numbers)
        stored_count = self._base.classes.of(self._delta.first_vertex - 1).stop
        return {
            "classes_of": Lists(
                row_offsets(owners, len(own)), numbers[order].astype(class_type(len(self._classes)))
            ),
            source.CLASS_MARKS: self._marks_of(source.CLASS_MARKS, rows[order], stored_count),
        }

    def _literals(self, own: Array) -> dict[str, Columns]:
        literals = self._index.literals
        rows, owners = literals.of_all(own)
        predicates = self._predicate_numbers[literals.predicates(rows)]
        order = np.argsort(owners << 32 | predicates, kind="stable")
        rows, predicates = rows[order], predicates[order]
        tags, texts = self._tag_numbers[literals.tag_numbers(rows)], take(Strings(*literals.texts), rows)
        ranks = self._index.predicates.label_ranks[self._predicates][predicates] * (
            np.diff(texts.offsets) > 0
        )
        return {
            "literal_predicates": Lists(
                row_offsets(owners, len(own)), predicates.astype(code_type(len(self._predicates)))
            ),
            "literal_tags": tags.astype(code_type(len(self._tags))),
            "literal_texts": texts,
            "labels": default_labels(owners, ranks, tags, self._tags, len(own)),
            source.LITERAL_MARKS: self._marks_of(source.LITERAL_MARKS, rows, self._base.literals.count),
        }

    def _iris(self, own: Array) -> Strings:
        is_stored = own < self._delta.first_vertex
        added = pa.array(
            self._delta.texts("iris")[own[~is_stored] - self._delta.first_vertex], pa.large_string()
        )
        iris = pa.concat_arrays([self._stored_iris.of(own[is_stored]), added])
        return as_strings(iris.take(inverse(np.argsort(~is_stored, kind="stable"), len(own))))

    @cached_property
    def _stored_iris(self) -> StoredIris:
        generation = self._base.generation
        entries = generation.manifest.arrays
        prefixes, rests = (
            Strings(*(stored_in(generation.folder, entries[f"{name}.{part}"]) for part in Strings._fields))  # type: ignore[arg-type]
            for name in ("catalog.iri_prefixes", "catalog.iris")
        )
        return StoredIris(prefixes, rests)

    def _shapes(self, positions: Array) -> Columns:
        places = self._index.places
        if not places.have_shapes:
            return None
        shapes = places.shapes
        self._work.check_memory(
            _HELD_PER_CORNER * len(shapes.raw_marks), f"{len(shapes.raw_marks):,} corners of shapes"
        )
        outlines = Outlines(shapes.raw_offsets, shapes.raw_points, shapes.raw_marks, shapes.raw_areas)
        laid_out = lay_out(
            outlines,
            np.where(places.are_points(self._places), -1, places.entries_of(self._places)),
            positions,
        )
        return laid_out and self._work.scratch.keep(laid_out)

    def cold_arrays(self) -> dict[str, Columns]:
        """Those of `index/source.py`, but for the traits. `facts` must have been called."""
        work, keep, written = (
            self._work,
            self._work.scratch.keep,
            Written(self._source.predicates, self._source.tags),
        )
        frames: dict[str, list[Columns]] = {source.MISSING_LINKS: [], source.MISSING_LITERALS: []}

        def add(series: str, triples: source.Triples) -> None:
            if len(triples.subjects):
                frames[series].append(keep(joined_frames([source.pack_triples(triples)])))

        for series in frames.keys() & self._source.frames.keys():
            for number in range(len((stored := self._source.frames[series]).offsets) - 1):
                add(
                    series,
                    self._renumbered(unreplaced(self._index, source.unpack_triples(stored, number)), series),
                )
        for links, literals in written.triples(self._index, self._vertex_of):
            add(source.MISSING_LINKS, links)
            add(source.MISSING_LITERALS, literals)
        terms = source.pack_frame([], [as_strings(list(written.predicates)), as_strings(list(written.tags))])
        return {
            source.TERMS: joined_frames([terms]),
            **{series: chained(own) for series, own in frames.items() if own},
            **{name: frames_of_marks(work, marks) for name, marks in self._marks.items() if len(marks)},
            **self._exact_shapes(),
        }

    def _vertex_of(self, iri: str) -> int:
        vertex = self._delta.iris.get(iri)
        vertex = self._base.vertices.find(iri) if vertex is None else vertex
        return -1 if vertex is None else int(self._numbers[vertex])

    def _renumbered(self, triples: source.Triples, series: str) -> source.Triples:
        """A node that is no longer a vertex goes by its name."""
        has_links = series == source.MISSING_LINKS
        nodes = np.append(triples.subjects, triples.objects) if has_links else triples.subjects.copy()
        rows = np.flatnonzero(nodes >= 0)
        numbers, names = self._numbers[nodes[rows]], triples.names
        if len(lost := np.unique(nodes[rows[numbers < 0]])):
            numbers[numbers < 0] = ~(len(names.offsets) - 1 + lost.searchsorted(nodes[rows[numbers < 0]]))
            names = concatenate([names, as_strings(self._stored_iris.of(lost))])
        nodes[rows] = numbers
        count = len(triples.subjects)
        return triples._replace(
            subjects=nodes[:count], objects=nodes[count:] if has_links else triples.objects, names=names
        )

    def _exact_shapes(self) -> dict[str, Columns]:
        is_drawn = ~self._index.places.are_points(self._places)
        drawn, frames = self._places[is_drawn], ShapeFrames(self._work.scratch)
        for start in range(0, len(drawn), SHAPES_AT_ONCE):
            shapes = exact_shapes(self._index, drawn[start : start + SHAPES_AT_ONCE])
            assert shapes is not None
            frames.add(shapes)
        return (
            frames.finish(np.where(is_drawn, np.cumsum(is_drawn) - 1, -1).astype(np.int32))
            if len(drawn)
            else {}
        )

    def table_arrays(self) -> dict[str, Columns]:
        """Those of `index.arrays.TableRows` and `JoinedCells`."""
        tables, keep = self._index.tables, self._work.scratch.keep
        if not (count := len(tables.catalogue.tables)):
            return {}
        rows = [np.sort(self._numbers[tables.rows(number)]) for number in range(count)]
        of_vertex: Array = np.full(len(self._order), count, code_type(count + 1))
        for number in reversed(range(count)):
            of_vertex[rows[number]] = number
        members = Lists(offsets_of(np.array(list(map(len, rows))), np.int64), np.concatenate(rows))
        arrays, joined = {"rows": keep(TableRows(members, of_vertex))}, []
        for number, table in enumerate(tables.catalogue.tables):
            for column in joined_columns(table):
                vertices, texts = tables.joined_cells(number, column.name)
                order = np.argsort(own := self._numbers[vertices], kind="stable")
                joined.append(keep({"vertices": own[order], "texts": take(texts.strings, order)}))
        if joined:
            offsets = offsets_of(np.array([len(each["vertices"]) for each in joined]), np.int64)
            arrays["joined"] = JoinedCells(offsets, **chained(joined))._asdict()
        return arrays


def _ends(edges: Edges, rows: Array) -> tuple[Array, Array]:
    return edges.neighbours(rows), edges.predicates(rows)
