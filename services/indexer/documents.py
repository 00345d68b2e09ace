"""Gathers the words of every vertex, class and predicate."""

import numpy as np

from ..index.arrays import ALTERNATIVE_NAME, Lists, Strings
from ..model.words import document_words, name_words
from ..native.arrays import gather_rows
from ..native.jit import Array
from .columns import as_strings, row_numbers, row_offsets, sorted_distinct
from .facts import Facts
from .postings import Documents
from .tokenizer import local_names, tokenize


def gather_documents(facts: Facts, literal_grades: Array) -> tuple[Strings, Documents]:
    """The dictionary, and the documents in its numbers."""
    words, (iri_words, literal_words, predicate_words) = tokenize(
        [
            (facts.local_names(), True),
            (as_strings(facts.literal_texts), False),
            (_predicate_texts(facts), True),
        ]
    )
    return words, Documents(
        name_words=iri_words,
        labels=facts.labels,
        literal_predicates=facts.literal_predicates,
        literal_words=literal_words,
        literal_grades=literal_grades,
        classes=facts.classes_of,
        class_terms=_class_terms(facts, iri_words, literal_words, len(words.offsets) - 1),
        incoming_predicates=Lists(facts.incoming.offsets, facts.incoming.predicates),
        predicate_words=predicate_words,
    )


def _predicate_texts(facts: Facts) -> Strings:
    """The local name of each, and any further words of its label."""
    names = local_names(as_strings(facts.predicates))
    if not any(facts.predicate_labels):
        return names
    texts = []
    for number, (iri, label) in enumerate(zip(facts.predicates, facts.predicate_labels, strict=True)):
        name = (
            names.data[names.offsets[number] : names.offsets[number + 1]].tobytes().decode(errors="replace")
        )
        own = set(name_words(iri))
        texts.append(
            " ".join(
                [name, *(word for word in label.lower().split() if not own >= set(document_words(word)))]
            )
        )
    return as_strings(texts)


def _class_terms(facts: Facts, iri_words: Lists, literal_words: Lists, word_count: int) -> Lists:
    class_count, (literal_offsets, predicates) = len(facts.class_vertices), facts.literal_predicates
    name_entries, name_classes = gather_rows(iri_words.offsets, facts.class_vertices)
    literals, literal_classes = gather_rows(literal_offsets, facts.class_vertices)
    is_label = ((facts.label_ranks > 0) & (facts.label_ranks < ALTERNATIVE_NAME))[predicates[literals]]
    label_entries, label_rows = gather_rows(literal_words.offsets, literals[is_label])
    classes = np.concatenate([name_classes, literal_classes[is_label][label_rows], np.arange(class_count)])
    terms = [
        iri_words.items[name_entries],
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
