"""Gathers the words of every vertex, class and predicate."""

import numpy as np

from ..index.arrays import ALTERNATIVE_NAME, Lists, Strings
from ..native.arrays import gather_rows, ranges
from ..native.jit import Array
from .columns import as_strings, inverse, lists_from_counts, row_numbers, row_offsets, sorted_distinct
from .graph import Layout
from .postings import Documents
from .statements import Statements
from .tokenizer import local_names, tokenize


def gather_documents(statements: Statements, layout: Layout, label_ranks: Array) -> tuple[Strings, Documents]:
    """The dictionary, and the documents in its numbers."""
    words, (node_words, literal_words, predicate_words) = tokenize(
        [
            (local_names(as_strings(statements.nodes.slice(0, statements.first_blank))), True),
            (as_strings(layout.literals.texts), False),
            (local_names(as_strings([statements.predicates[each] for each in layout.predicates])), True),
        ]
    )
    # Blank nodes have no name: they all take the empty row that follows the last IRI.
    rows = np.minimum(layout.nodes, statements.first_blank)
    counts = np.append(np.diff(node_words.offsets), 0)[rows]
    name_words = lists_from_counts(counts, node_words.items[ranges(node_words.offsets[rows], counts)])
    literal_offsets = row_offsets(layout.literals.subjects, len(layout.nodes))
    return words, Documents(
        name_words=name_words,
        literal_predicates=Lists(literal_offsets, layout.literals.predicates),
        literal_words=literal_words,
        classes=layout.classes_of,
        class_terms=_class_terms(layout, name_words, literal_words, label_ranks, len(words.offsets) - 1),
        incoming_predicates=Lists(layout.incoming.offsets, layout.incoming.predicates),
        predicate_words=predicate_words,
    )


def _class_terms(
    layout: Layout, name_words: Lists, literal_words: Lists, label_ranks: Array, word_count: int
) -> Lists:
    class_count, literals = len(layout.class_vertices), layout.literals
    name_entries, name_classes = gather_rows(name_words.offsets, layout.class_vertices)
    label_classes = inverse(layout.class_vertices, len(layout.nodes))[literals.subjects]
    is_label = (label_ranks > 0) & (label_ranks < ALTERNATIVE_NAME)
    labels = np.flatnonzero((label_classes >= 0) & is_label[literals.predicates])
    label_entries, label_rows = gather_rows(literal_words.offsets, labels)
    classes = np.concatenate([name_classes, label_classes[labels[label_rows]], np.arange(class_count)])
    terms = [
        name_words.items[name_entries],
        literal_words.items[label_entries],
        word_count + np.arange(class_count),
    ]
    order = np.argsort(classes, kind="stable")
    return Lists(row_offsets(classes[order], class_count), np.concatenate(terms).astype(np.int32)[order])


def rows_by_word(words_of: Lists, word_count: int) -> Array:
    """Sorted rows of (word, the row of `words_of` that holds it)."""
    is_word = words_of.items < word_count
    columns = [words_of.items[is_word], row_numbers(words_of.offsets)[is_word]]
    return np.column_stack(sorted_distinct(columns, (word_count, len(words_of.offsets))))
