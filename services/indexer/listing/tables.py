"""Writes the tables of names, numbers and locations that `ask` reads, and the order of the IRIs."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Located
from ...index.grades import Use
from ...model.numbers import LONGEST_NUMBER_BYTES, NUMBER_PATTERN
from ...model.spellings import Spelling
from ...model.words import name_words
from ...native.arrays import offsets_of, run_starts
from ...native.jit import Array
from ...vocabularies.roles import Role, standard_roles
from ..inverting.tokenizer import code_points_in, local_names
from ..linking.facts import Facts, StoredFacts
from ..sharding.spatial import pack_tree, unit_vectors
from ..surveying.survey import Survey
from ..work.bulk import as_strings, inverse, matches_from, to_numpy
from ..work.output import Output
from ..work.shuffle import Run, in_key_order, ranges_between, sortable, sorted_run
from ..work.stored import Chain, Scratch, Stored, load
from ..work.work import Work
from .name_keys import merge_names, names_of_schema, names_of_vertices
from .spelling import foldings_for

_NUMBER_STARTS = b" \t\n\f\r+-.0123456789"
# An event at a venue at an address.
LOCATING_STEPS = 2
_MOST_WORDS_OF_A_KIND = 3


class _Numbers(NamedTuple):
    predicates: Array
    values: Array
    # Rows of the facts.
    owners: Array


class _Piece(NamedTuple):
    names: Run
    iris: Run
    numbers: Run
    numbers_by_predicate: Array
    prominence: Stored


def write_name_tables(work: Work, facts: StoredFacts, survey: Survey, output: Output) -> None:
    work.begin("Listing names")
    of_predicates = code_points_in(
        [local_names(as_strings(facts.predicates)), as_strings(survey.predicate_labels)]
    )
    foldings = foldings_for(np.union1d(survey.code_points, of_predicates))

    def task(scratch: Scratch, vertices: range) -> _Piece:
        own = facts.between(vertices)
        numbers = numbers_in(own, survey.is_boolean)
        keys = sortable(numbers.predicates, _in_order_of_value(numbers.values))
        return _Piece(
            names_of_vertices(scratch, own, survey, foldings),
            sorted_run(scratch, as_strings(own.iris), {"vertices": own.vertices}),
            sorted_run(scratch, keys, {"values": numbers.values, "vertices": own.vertices[numbers.owners]}),
            np.bincount(numbers.predicates, minlength=len(facts.predicates)),
            scratch.keep(_prominence(facts, vertices, survey.uses, numbers)),
        )

    pieces = work.map(task, ranges_between(facts.slices(work, edge=0, literal=160, text_byte=6, vertex=260)))
    names = [*(piece.names for piece in pieces), names_of_schema(work.scratch, facts, survey, foldings)]
    number_offsets = offsets_of(np.sum([piece.numbers_by_predicate for piece in pieces], axis=0))
    output.add(
        {
            "ask.names": merge_names(work, names)
            | {"prominence": Chain([piece.prominence for piece in pieces])},
            "ask.numbers": {
                "offsets": number_offsets,
                **in_key_order(work, [piece.numbers for piece in pieces]),
            },
            "catalog.iri_order": in_key_order(work, [piece.iris for piece in pieces])["vertices"],
            "ask.folding": foldings[Spelling.PLAIN],
            "ask.uses": survey.uses,
            "ask.predicate_vertices": survey.predicate_vertices,
            "ask.class_ranks": _class_ranks(facts.of(facts.class_vertices), survey.class_sizes[:-1]),
        }
    )


def write_locations(facts: StoredFacts, survey: Survey, output: Output, shards: int) -> None:
    output.add({"ask.located": (located := _located(facts, survey))})
    vectors = unit_vectors(facts.positions.read())
    vectors = vectors[located.hosts] if len(located.hosts) else vectors
    cuts = np.linspace(0, len(vectors), shards + 1).round().astype(int).tolist()
    for shard in range(shards):
        output.add({f"ask.tree{shard}": pack_tree(vectors[cuts[shard] : cuts[shard + 1]], cuts[shard])})


def numbers_in(facts: Facts, is_boolean: Array) -> _Numbers:
    """`is_boolean` is by tag. A boolean may be spelled 1 or 0, and is no number."""
    texts = facts.literal_texts
    rows = np.flatnonzero(np.diff(as_strings(texts).offsets) <= LONGEST_NUMBER_BYTES)
    rows = rows[matches_from(texts.take(rows), NUMBER_PATTERN, _NUMBER_STARTS)]
    rows = rows[~is_boolean[facts.literal_tags[rows]]]
    values = to_numpy(pc.replace_substring_regex(texts.take(rows), r"[\s,]|^\s*\+", "").cast(pa.float64()))
    return _Numbers(facts.literal_predicates.items[rows], values, facts.literal_owners[rows])


def _in_order_of_value(values: Array) -> Array:
    """The bits of floating-point numbers, changed so that they sort as the numbers do."""
    bits = (values + 0.0).view(np.uint64)
    return np.where(values < 0, ~bits, bits | np.uint64(1 << 63))


def _prominence(facts: StoredFacts, vertices: range, uses: Array, numbers: _Numbers) -> Array:
    population, counts_people = np.zeros(len(vertices)), (uses & Use.GIVES_POPULATION > 0)[numbers.predicates]
    np.maximum.at(population, numbers.owners[counts_people], numbers.values[counts_people].clip(max=1e12))
    for table in (facts.outgoing, facts.incoming, facts.literal_predicates):
        population += np.diff(table.offsets.read(vertices.start, vertices.stop + 1))
    return population.astype(np.float32)


def _class_ranks(classes: Facts, sizes: Array) -> Array:
    """The smallest class says most, unless it is vague, or its name is a code or a whole description."""

    def is_awkward(iri: str, label: str | None) -> bool:
        words = name_words(iri) if label is None else label.split()
        return (
            Role.VAGUE_CLASS in standard_roles(iri)
            or len(words) > _MOST_WORDS_OF_A_KIND
            or any(map(str.isdigit, "".join(words)))
        )

    awkward = np.array(list(map(is_awkward, classes.iris.to_pylist(), classes.label_texts())), bool)
    return inverse(np.lexsort((sizes, awkward)), len(sizes))


def _located(facts: StoredFacts, survey: Survey) -> Located:
    """A thing with no position of its own takes that of the first place that locates it."""
    hosts, place_count = np.full(facts.vertex_count, -1, np.int32), len(facts.positions)
    hosts[:place_count] = np.arange(place_count)
    for _ in range(LOCATING_STEPS):
        has_host = hosts >= 0
        for subjects, objects in map(load, survey.locating):
            edges = np.flatnonzero(~has_host[subjects] & has_host[objects])
            edges = edges[run_starts(subjects[edges])]
            hosts[subjects[edges]] = hosts[objects[edges]]
    vertices = np.flatnonzero(hosts >= 0).astype(np.int32)
    if len(vertices) == place_count:
        return Located(*[np.empty(0, np.int32)] * 3)
    vertices = vertices[np.argsort(hosts[vertices], kind="stable")]
    return Located(vertices, hosts[vertices], inverse(vertices, len(hosts)))
