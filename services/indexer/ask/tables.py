"""Writes those of `ask`'s tables that need no dictionary."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Located, Numbers
from ...index.grades import Use
from ...index.writer import IndexWriter
from ...model.spellings import Spelling
from ...model.words import name_words
from ...native.arrays import distinct, run_starts
from ...native.jit import Array
from ...vocabularies.roles import Role, standard_roles
from ..columns import as_strings, inverse, matches, row_offsets, to_numpy
from ..facts import Facts
from ..spatial import pack_tree, unit_vectors
from ..tokenizer import local_names
from .links import weigh_links
from .names import build_names
from .spelling import foldings_for

_NUMBER = r"^\s*[+-]?(?:\d{1,3}(?:,\d{3})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)\s*$"
_LINKS_FOR_EACH_MEMBER = 20
_LONGEST_NUMBER_BYTES = 40
# An event at a venue at an address.
_LOCATING_STEPS = 2
_MOST_WORDS_OF_A_KIND = 3


def write_fact_tables(
    facts: Facts, uses: Array, literal_grades: Array, writer: IndexWriter, shards: int
) -> None:
    writer.add("ask.uses", uses)
    writer.add("ask.links", weigh_links(facts.outgoing, facts.incoming, len(facts.predicates)))
    writer.add("ask.numbers", numbers := _numbers(facts))
    writer.add("ask.predicate_vertices", predicate_vertices := facts.predicate_vertices)
    writer.add("ask.class_ranks", _class_ranks(facts))

    foldings = foldings_for(
        [
            facts.local_names(),
            as_strings(facts.literal_texts),
            local_names(as_strings(facts.predicates)),
            as_strings(facts.predicate_labels),
        ]
    )
    writer.add("ask.folding", foldings[Spelling.PLAIN])
    names_kind = _edges_of(facts, uses & (Use.GIVES_KIND | Use.GIVES_SUPERCLASS) > 0)[1]
    # What a few things have for their `type`, and many link to in other ways, is a slip and no kind.
    names_kind, counts = np.unique(names_kind, return_counts=True)
    links_in = facts.incoming.offsets[names_kind + 1] - facts.incoming.offsets[names_kind]
    names_kind = names_kind[_LINKS_FOR_EACH_MEMBER * counts >= links_in]
    classes, prominence = (
        distinct(np.append(facts.class_vertices, names_kind)),
        _prominence(facts, uses, numbers),
    )
    writer.add(
        "ask.names",
        build_names(facts, foldings, uses, literal_grades, classes, predicate_vertices, prominence),
    )

    writer.add("ask.located", located := _located(facts, uses))
    vectors = unit_vectors(facts.positions)
    vectors = vectors[located.hosts] if len(located.hosts) else vectors
    cuts = np.linspace(0, len(vectors), shards + 1).round().astype(int).tolist()
    for shard in range(shards):
        writer.add(f"ask.tree{shard}", pack_tree(vectors[cuts[shard] : cuts[shard + 1]], cuts[shard]))


def _edges_of(facts: Facts, is_wanted: Array) -> tuple[Array, Array]:
    """The subjects, ascending, and the objects of the edges of some predicates."""
    outgoing = facts.outgoing
    edges = np.flatnonzero(is_wanted[outgoing.predicates] if is_wanted.any() else []).astype(np.int32)
    return outgoing.offsets.searchsorted(edges, side="right") - 1, outgoing.neighbours[edges]


def _numbers(facts: Facts) -> Numbers:
    texts, (offsets, predicates) = facts.literal_texts, facts.literal_predicates
    rows = np.flatnonzero(np.diff(as_strings(texts).offsets) <= _LONGEST_NUMBER_BYTES).astype(np.int32)
    rows = rows[matches(texts.take(rows), _NUMBER)]
    values = to_numpy(pc.replace_substring_regex(texts.take(rows), r"[\s,]|^\s*\+", "").cast(pa.float64()))
    order = np.lexsort((values, predicates[rows]))
    vertices = (offsets.searchsorted(rows[order], side="right") - 1).astype(np.int32)
    return Numbers(row_offsets(predicates[rows[order]], len(facts.predicates)), values[order], vertices)


def _prominence(facts: Facts, uses: Array, numbers: Numbers) -> Array:
    population = np.zeros(len(facts.iris))
    for predicate in np.flatnonzero(uses & Use.GIVES_POPULATION).tolist():
        rows = slice(*numbers.offsets[predicate : predicate + 2])
        np.maximum.at(population, numbers.vertices[rows], numbers.values[rows].clip(max=1e12))
    for table in (facts.outgoing, facts.incoming, facts.literal_predicates):
        population += np.diff(table.offsets)
    return population.astype(np.float32)


def _class_ranks(facts: Facts) -> Array:
    """The smallest class says most, unless it is vague, or its name is a code or a whole description."""

    def is_awkward(vertex: int, iri: str) -> bool:
        row = facts.labels[vertex]
        words = name_words(iri) if row < 0 else facts.literal_texts[row].as_py().split()
        return (
            Role.VAGUE_CLASS in standard_roles(iri)
            or len(words) > _MOST_WORDS_OF_A_KIND
            or any(map(str.isdigit, "".join(words)))
        )

    classes = facts.class_vertices
    awkward = np.array(list(map(is_awkward, classes.tolist(), facts.iris.take(classes).to_pylist())), bool)
    return inverse(
        np.lexsort((np.bincount(facts.classes_of.items, minlength=len(classes)), awkward)), len(classes)
    )


def _located(facts: Facts, uses: Array) -> Located:
    """A thing with no position of its own takes that of the first place that locates it."""
    subjects, objects = _edges_of(facts, uses & Use.LOCATES > 0)
    hosts, place_count = np.full(len(facts.iris), -1, np.int32), len(facts.positions)
    hosts[:place_count] = np.arange(place_count)
    for _ in range(_LOCATING_STEPS):
        edges = np.flatnonzero((hosts[subjects] < 0) & (hosts[objects] >= 0))
        edges = edges[run_starts(subjects[edges])]
        hosts[subjects[edges]] = hosts[objects[edges]]
    vertices = np.flatnonzero(hosts >= 0).astype(np.int32)
    if len(vertices) == place_count:
        return Located(*[np.empty(0, np.int32)] * 3)
    vertices = vertices[np.argsort(hosts[vertices], kind="stable")]
    return Located(vertices, hosts[vertices], inverse(vertices, len(hosts)))
