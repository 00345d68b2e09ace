"""One pass over the facts, for what later stages must know of the whole graph."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Adjacency
from ...index.grades import Use
from ...index.source import HAS_FEW_VALUES, HOLDS_CODES
from ...model.column_types import ColumnType
from ...model.words import name_words
from ...native.arrays import distinct, run_starts
from ...native.components import reachable
from ...native.interner import hash_spans
from ...native.jit import Array
from ...vocabularies.roles import FOLDED_CELL, XSD, Role, known_label, standard_roles
from ..interpreting.columns.words import REGIONS
from ..interpreting.sameness import guests_of
from ..inverting.tokenizer import code_points_in
from ..linking.facts import Facts, StoredFacts
from ..work.bulk import as_strings, matches_from, sorted_distinct, to_numpy
from ..work.rows import read_rows
from ..work.shuffle import ranges_between
from ..work.stored import Columns, Scratch, load
from ..work.work import Work
from .uses import predicate_uses

DIRECT_CLAIM = "http://wikiba.se/ontology#directClaim"
# A predicate has few values when each is used twice on average, and there are no more than this.
_MOST_CATEGORIES = 2_000
LONGEST_CATEGORY_BYTES = 60
LINKS_FOR_EACH_MEMBER = 20
_CODE = "^(?:[A-MO-Z][A-Z]|N[B-NP-Z])$"


class Edges(NamedTuple):
    subjects: Array
    objects: Array


@dataclass
class Survey:
    # Per predicate.
    uses: Array
    has_few_values: Array
    # Such as those of countries, among which NO is Norway.
    holds_codes: Array
    labels_given: Array
    # Whether it is of the cells of rows that add their facts to another.
    is_folded: Array
    # What has a predicate's labels: its own IRI, or in Wikidata the property that claims it. Or -1.
    predicate_vertices: Array
    # From the data, or from a vocabulary's table. Empty where there is none.
    predicate_labels: list[str]
    # Per tag.
    is_boolean: Array
    code_points: Array
    # The classes, and whatever else stands for a kind.
    kind_vertices: Array
    class_sizes: Array
    typed_vertices: int
    # Stored: the edges by which a thing says where it is.
    locating: list[Columns]

    @property
    def traits(self) -> Array:
        return np.asarray(HAS_FEW_VALUES * self.has_few_values + HOLDS_CODES * self.holds_codes, np.uint8)


class _Counts(NamedTuple):
    code_points: Array
    # Rows of: all literals, the long ones, the labels, and codes of two capitals, by predicate.
    literals: Array
    # Distinct rows of (predicate, hash of a value), but only one more than matters for each predicate.
    values: Array
    # Rows of (vertex, edges that give it as a kind).
    kinds: Array
    # Rows of (predicate, the vertex that has its IRI), and of (vertex, the property that claims it).
    predicate_nodes: Array
    claims: Array
    # The members of each class, and then the vertices that have none.
    class_sizes: Array


def survey_facts(work: Work, facts: StoredFacts, given_types: Mapping[str, ColumnType]) -> Survey:
    uses = predicate_uses(facts.predicates)
    is_claim = np.array([iri == DIRECT_CLAIM for iri in facts.predicates], bool)
    roles = list(map(standard_roles, facts.predicates))
    leads_up, leads_down = (
        np.array([role in own or Role.EQUIVALENT_CLASS in own for own in roles], bool)
        for role in (Role.BROADER, Role.NARROWER)
    )

    def task(scratch: Scratch, vertices: range) -> tuple[Columns, Columns, Columns]:
        outgoing = read_rows(facts.outgoing, vertices.start, vertices.stop)
        kinds = _edges_of(outgoing, vertices, uses & (Use.GIVES_KIND | Use.GIVES_SUPERCLASS) > 0).objects
        claims, locating = (
            _edges_of(outgoing, vertices, each) for each in (is_claim, uses & Use.LOCATES > 0)
        )
        own, classes = facts.between(vertices), read_rows(facts.classes_of, vertices.start, vertices.stop)
        found = pc.index_in(own.iris, pa.array(facts.predicates, pa.large_string()))
        sizes = np.bincount(classes.items, minlength=len(facts.class_vertices))
        counts = _Counts(
            code_points_in([own.local_names(), as_strings(own.literal_texts)]),
            *_count_values(own),
            np.column_stack(np.unique(kinds, return_counts=True)),
            np.column_stack([to_numpy(found.drop_null()), own.vertices[to_numpy(found.is_valid())]]),
            np.column_stack([claims.objects, claims.subjects]),
            np.append(sizes, np.count_nonzero(np.diff(classes.offsets) == 0)),
        )
        up, down = (_edges_of(outgoing, vertices, each) for each in (leads_up, leads_down))
        upward = Edges(np.append(up.subjects, down.objects), np.append(up.objects, down.subjects))
        return scratch.keep(counts), scratch.keep(locating), scratch.keep(upward)

    cuts = facts.slices(work, edge=10, literal=90, text_byte=4, vertex=120)
    parts, locating, upward = zip(*work.map(task, ranges_between(cuts)), strict=True)
    counts = reduce(_add, map(load, parts))

    every, long, labels, codes = counts.literals
    # Long texts are taken to differ, which spares hashing most of the data.
    values = np.bincount(counts.values[:, 0], minlength=len(every)) + long
    has_few_values = (2 * values <= every) & (values <= _MOST_CATEGORIES)
    for predicate, iri in enumerate(facts.predicates):
        has_few_values[predicate] = (
            given_types[iri] is ColumnType.CATEGORY if iri in given_types else has_few_values[predicate]
        )
    is_region = np.array([not REGIONS.isdisjoint(name_words(iri)) for iri in facts.predicates], bool)
    predicate_vertices = _predicate_vertices(facts, counts)
    own_labels = iter(facts.of(predicate_vertices[predicate_vertices >= 0]).label_texts())
    return Survey(
        uses=uses,
        has_few_values=has_few_values,
        holds_codes=(codes > 0) | is_region,
        is_boolean=np.array([tag == f"{XSD}boolean" for tag in facts.tags], bool),
        labels_given=labels,
        is_folded=np.array([iri.startswith(FOLDED_CELL) for iri in facts.predicates], bool),
        predicate_vertices=predicate_vertices,
        predicate_labels=[
            (next(own_labels) if vertex >= 0 else known_label(iri)) or ""
            for iri, vertex in zip(facts.predicates, predicate_vertices.tolist(), strict=True)
        ],
        code_points=counts.code_points,
        kind_vertices=_with_wider_kinds(facts, _kind_vertices(facts, counts.kinds), list(map(load, upward))),
        class_sizes=counts.class_sizes,
        typed_vertices=facts.vertex_count - int(counts.class_sizes[-1]),
        locating=[*locating, *_lent_positions(work, facts)],
    )


def _edges_of(outgoing: Adjacency, vertices: range, is_wanted: Array) -> Edges:
    edges = np.flatnonzero(is_wanted[outgoing.predicates] if is_wanted.any() else [])
    subjects = vertices.start + outgoing.offsets.searchsorted(edges, side="right") - 1
    return Edges(subjects.astype(np.int32), outgoing.neighbours[edges])


def _count_values(facts: Facts) -> tuple[Array, Array]:
    predicates, count = facts.literal_predicates.items, len(facts.label_ranks)
    lengths = np.diff(as_strings(facts.literal_texts).offsets)
    is_short, pairs = lengths <= LONGEST_CATEGORY_BYTES, np.flatnonzero(lengths == 2)
    codes = pairs[matches_from(facts.literal_texts.take(pairs), _CODE, ascii_uppercase.encode())]
    short = as_strings(facts.literal_texts.filter(is_short))
    hashes = hash_spans(np.array(short.data), short.offsets[:-1], short.offsets[1:])
    groups = (
        predicates,
        predicates[~is_short],
        predicates[facts.labels[facts.labels >= 0]],
        predicates[codes],
    )
    counts = np.array([np.bincount(each, minlength=count) for each in groups])
    return counts, _first_values(predicates[is_short], hashes & 0x7FFFFFFF, count)


def _first_values(predicates: Array, hashes: Array, predicate_count: int) -> Array:
    predicates, hashes = sorted_distinct([predicates, hashes], (predicate_count, 1 << 31))
    is_early = np.arange(len(predicates)) - predicates.searchsorted(predicates) <= _MOST_CATEGORIES
    return np.column_stack([predicates[is_early], hashes[is_early]])


def _add(first: _Counts, second: _Counts) -> _Counts:
    values, kinds = np.concatenate([first.values, second.values]), np.concatenate([first.kinds, second.kinds])
    kinds = kinds[np.argsort(kinds[:, 0])]
    starts = np.flatnonzero(run_starts(kinds[:, 0]))
    return _Counts(
        code_points=np.union1d(first.code_points, second.code_points),
        literals=first.literals + second.literals,
        values=_first_values(values[:, 0], values[:, 1], first.literals.shape[1]),
        kinds=np.column_stack([kinds[starts, 0], np.add.reduceat(kinds[:, 1], starts)]),
        predicate_nodes=np.concatenate([first.predicate_nodes, second.predicate_nodes]),
        claims=np.concatenate([first.claims, second.claims]),
        class_sizes=first.class_sizes + second.class_sizes,
    )


def _predicate_vertices(facts: StoredFacts, counts: _Counts) -> Array:
    vertices, owners = np.full(len(facts.predicates), -1, np.int32), dict(counts.claims.tolist())
    for predicate, vertex in counts.predicate_nodes.tolist():
        vertices[predicate] = owners.get(vertex, vertex)
    described = np.flatnonzero(vertices >= 0)
    vertices[described[facts.labels.mapped()[vertices[described]] < 0]] = -1
    return vertices


def _kind_vertices(facts: StoredFacts, kinds: Array) -> Array:
    """What a few things have for their `type`, and many link to in other ways, is a slip and no kind."""
    (vertices, members), offsets = kinds.T, facts.incoming.offsets.mapped()
    is_kind = LINKS_FOR_EACH_MEMBER * members >= offsets[vertices + 1] - offsets[vertices]
    return distinct(np.append(facts.class_vertices, vertices[is_kind])).astype(np.int32)


def _with_wider_kinds(facts: StoredFacts, kinds: Array, upward: list[Edges]) -> Array:
    """A broader concept, or an equivalent class, is a kind even if nothing has it directly."""
    same = facts.sameness
    upward = [*upward, Edges(same.subjects, same.objects), Edges(same.objects, same.subjects)]
    lower, upper = map(np.concatenate, zip(*upward, strict=True))
    return reachable(facts.vertex_count, lower, upper, kinds) if len(lower) else kinds


def _lent_positions(work: Work, facts: StoredFacts) -> list[Columns]:
    """One IRI of a thing may have its name, and another its position."""
    if not len(facts.sameness.reasons):
        return []
    return [work.scratch.keep(guests_of(facts.sameness, facts.labels.mapped(), len(facts.positions)))]
