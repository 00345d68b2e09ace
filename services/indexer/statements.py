"""The distinct triples, over nodes numbered in an order that ignores how the files were laid out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..native.arrays import run_starts
from ..native.interner import hash_spans
from ..native.jit import Array
from ..reader.triples import Triples
from .columns import Texts, as_strings, as_texts, byte_order, flags, inverse, sorted_distinct, to_numpy

_XSD_STRING = "http://www.w3.org/2001/XMLSchema#string"
_BLANK_ORDER_ROUNDS = 5


@dataclass
class LinkTable:
    subjects: Array
    predicates: Array
    objects: Array

    def select(self, rows: Array) -> "LinkTable":
        return LinkTable(self.subjects[rows], self.predicates[rows], self.objects[rows])


@dataclass
class LiteralTable:
    subjects: Array
    predicates: Array
    tags: Array
    texts: Texts
    files: Array
    # 0 where the syntax's parser gives no line.
    lines: Array

    def select(self, rows: Array) -> "LiteralTable":
        numbers = (self.subjects[rows], self.predicates[rows], self.tags[rows])
        return LiteralTable(*numbers, self.texts.take(rows), self.files[rows], self.lines[rows])


@dataclass
class Statements:
    """Nodes are IRIs in byte order, then blank nodes. Both tables are sorted by subject."""

    nodes: Texts
    first_blank: int
    predicates: list[str]
    tags: list[str]
    links: LinkTable
    literals: LiteralTable
    file_names: list[str]

    def keep(self, links: Array, literals: Array) -> None:
        """Only these rows, and the nodes that they mention."""
        self.links, self.literals = self.links.select(links), self.literals.select(np.flatnonzero(literals))
        ends = (self.links.subjects, self.links.objects, self.literals.subjects)
        used = np.flatnonzero(flags(len(self.nodes), *ends))
        numbers = inverse(used, len(self.nodes))
        self.links.subjects, self.links.objects, self.literals.subjects = (numbers[each] for each in ends)
        self.nodes, self.first_blank = self.nodes.take(used), int(used.searchsorted(self.first_blank))

    def add_literals(self, added: LiteralTable) -> None:
        if len(added.subjects):
            pairs = zip(vars(self.literals).values(), vars(added).values(), strict=True)
            joined = LiteralTable(
                *(
                    np.concatenate(pair) if isinstance(pair[0], np.ndarray) else pa.concat_arrays(pair)
                    for pair in pairs
                )
            )
            self.literals = joined.select(_distinct_literals(joined))

    def examples(self, literal_rows: Array) -> Iterator[tuple[str, str]]:
        """Where each literal stands and what it says, for the report."""
        for row in literal_rows:
            name, line = self.file_names[self.literals.files[row]], self.literals.lines[row]
            subject = self.nodes[self.literals.subjects[row]].as_py()
            yield f"{name}:{line}" if line else name, f"{subject}: {self.literals.texts[row].as_py()[:200]}"


def normalise(triples: Triples) -> Statements:
    """Takes the large columns out of `triples`, so that each is freed as soon as it is replaced."""
    terms = as_texts(triples.term_offsets, triples.terms)
    predicate_terms = _in_byte_order(terms, flags(len(terms), triples.links[:, 1], triples.literals[:, 1]))
    predicate_ids = inverse(predicate_terms, len(terms))
    tags, tag_ids = _number_tags(terms, triples.literals[:, 2])
    node_terms, first_blank = _order_nodes(triples, terms)
    node_ids = inverse(node_terms, len(terms))

    columns = [
        node_ids[triples.links[:, 0]],
        node_ids[triples.links[:, 2]],
        predicate_ids[triples.links[:, 1]],
    ]
    del triples.links
    subjects, objects, predicates = sorted_distinct(
        columns, (len(node_terms), len(node_terms), len(predicate_terms))
    )
    del columns

    literals = LiteralTable(
        node_ids[triples.literals[:, 0]],
        predicate_ids[triples.literals[:, 1]],
        tag_ids[triples.literals[:, 2]],
        as_texts(triples.text_offsets, triples.texts),
        triples.literal_files,
        triples.literal_lines,
    )
    del triples.literals, triples.text_offsets, triples.texts
    blank_numbers = pc.cast(pa.array(np.arange(len(node_terms) - first_blank)), pa.large_string())
    blank_names = pc.utf8_replace_slice(blank_numbers, 0, 0, "_:b")
    return Statements(
        nodes=pa.concat_arrays([terms.take(node_terms[:first_blank]), blank_names]),
        first_blank=first_blank,
        predicates=terms.take(predicate_terms).to_pylist(),
        tags=tags,
        links=LinkTable(subjects, predicates, objects),
        literals=literals.select(_distinct_literals(literals)),
        file_names=triples.file_names,
    )


def _in_byte_order(terms: Texts, wanted: Array) -> Array:
    chosen = np.flatnonzero(wanted)
    return chosen[byte_order(terms.take(chosen))]


def _number_tags(terms: Texts, used: Array) -> tuple[list[str], Array]:
    tag_terms = np.flatnonzero(flags(len(terms), used))
    spelled = ["" if tag == _XSD_STRING else tag for tag in terms.take(tag_terms).to_pylist()]
    numbers = {tag: number for number, tag in enumerate(sorted(set(spelled)))}
    ids = np.full(len(terms), -1, np.int32)
    ids[tag_terms] = [numbers[tag] for tag in spelled]
    return list(numbers), ids


def _order_nodes(triples: Triples, terms: Texts) -> tuple[Array, int]:
    is_node = flags(len(terms), triples.links[:, 0], triples.links[:, 2], triples.literals[:, 0])
    is_blank = to_numpy(pc.starts_with(terms, "_:"))
    iris = _in_byte_order(terms, is_node & ~is_blank)
    blanks = np.flatnonzero(is_node & is_blank)
    if len(blanks):
        blanks = blanks[np.argsort(_fingerprints(triples, is_blank)[blanks], kind="stable")]
    return np.concatenate([iris, blanks]), len(iris)


def _fingerprints(triples: Triples, is_blank: Array) -> Array:
    """A hash of what surrounds each blank node. Its label is an accident of the syntax, so is left out."""
    prints = hash_spans(triples.terms, triples.term_offsets[:-1], triples.term_offsets[1:]).view(np.uint64)
    prints[is_blank] = 0
    rows = np.flatnonzero(is_blank[triples.literals[:, 0]])
    texts = hash_spans(triples.texts, triples.text_offsets[rows], triples.text_offsets[rows + 1]).view(
        np.uint64
    )
    owners, literal_prints = triples.literals[rows, 0], _scramble(texts, prints[triples.literals[rows, 1]])
    subjects, predicates, objects = triples.links[
        is_blank[triples.links[:, 0]] | is_blank[triples.links[:, 2]]
    ].T
    for _ in range(_BLANK_ORDER_ROUNDS):
        sums = np.zeros_like(prints)
        np.add.at(sums, owners, literal_prints)
        np.add.at(sums, subjects, _scramble(prints[objects], prints[predicates]))
        np.add.at(sums, objects, _scramble(prints[subjects], ~prints[predicates]))
        prints[is_blank] = sums[is_blank]
    return prints


def _scramble(first: Array, second: Array) -> Array:
    bits = (first * np.uint64(0x9E3779B97F4A7C15) + second) * np.uint64(0xD6E8FEB86659FD93)
    scrambled: Array = bits ^ (bits >> np.uint64(29))
    return scrambled


def _distinct_literals(literals: LiteralTable) -> Array:
    """The rows to keep, ordered by subject, predicate, text and tag."""
    slots = literals.subjects.astype(np.int64) << 32 | literals.predicates
    order = np.argsort(slots, kind="stable")
    # Only where a subject repeats a predicate do texts need comparing.
    alone = run_starts(slots[order])
    alone[:-1] &= alone[1:]
    shared = order[~alone]
    table = pa.table(
        {"slot": slots[shared], "text": literals.texts.take(shared), "tag": literals.tags[shared]}
    )
    by_text = to_numpy(pc.sort_indices(table, [(name, "ascending") for name in table.column_names]))
    del table
    shared = order[~alone] = shared[by_text]
    is_new = run_starts(slots[shared], literals.tags[shared])
    texts = as_strings(literals.texts)
    lengths = texts.offsets[shared + 1] - texts.offsets[shared]
    is_new |= run_starts(lengths)
    doubtful = np.flatnonzero(~is_new)
    is_new[doubtful] = to_numpy(
        pc.not_equal(literals.texts.take(shared[doubtful]), literals.texts.take(shared[doubtful - 1]))
    )
    keep = alone.copy()
    keep[~alone] = is_new
    return order[keep]
