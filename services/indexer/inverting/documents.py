"""Gathers the words of every vertex, class and predicate."""

from typing import NamedTuple

import numpy as np

from ...index.arrays import ALTERNATIVE_NAME, Lists, Strings
from ...index.strings import StringTable
from ...model.words import document_words, name_words
from ...native.jit import Array
from ..linking.facts import Facts, StoredFacts
from ..surveying.survey import Survey
from ..work.bulk import as_strings, row_numbers, row_offsets, sorted_distinct
from .postings import Documents
from .tokenizer import WordTables, code_points_in, local_names, tokenize, word_tables


class SchemaTexts(NamedTuple):
    """What the documents of many vertices share. Every task splits these again, into its own numbers."""

    predicates: Strings
    class_names: Strings
    class_labels: Strings
    label_classes: Array
    tables: WordTables

    @property
    def columns(self) -> list[tuple[Strings, bool]]:
        return [(self.predicates, True), (self.class_names, True), (self.class_labels, False)]


def schema_texts(facts: StoredFacts, survey: Survey) -> SchemaTexts:
    classes, predicates = (
        facts.of(facts.class_vertices),
        _predicate_texts(facts.predicates, survey.predicate_labels),
    )
    ranks = facts.label_ranks[classes.literal_predicates.items]
    labels = np.flatnonzero((ranks > 0) & (ranks < ALTERNATIVE_NAME))
    return SchemaTexts(
        predicates,
        classes.local_names(),
        as_strings(classes.literal_texts.take(labels)),
        classes.literal_owners[labels],
        word_tables(np.union1d(survey.code_points, code_points_in([predicates]))),
    )


def gather_documents(
    facts: Facts, literal_grades: Array, classes_of: Lists, incoming_predicates: Lists, schema: SchemaTexts
) -> tuple[Strings, Documents]:
    """The dictionary of these vertices, and their documents in its numbers."""
    own = [(facts.local_names(), True), (as_strings(facts.literal_texts), False)]
    words, (iri_words, literal_words, predicate_words, *of_classes) = tokenize(
        own + schema.columns, schema.tables
    )
    return words, Documents(
        name_words=iri_words,
        labels=facts.labels,
        literal_predicates=facts.literal_predicates,
        literal_words=literal_words,
        literal_grades=literal_grades,
        classes=classes_of,
        class_terms=_class_terms(schema, *of_classes, word_count=len(words.offsets) - 1),
        incoming_predicates=incoming_predicates,
        predicate_words=predicate_words,
    )


def schema_words(schema: SchemaTexts, dictionary: StringTable) -> dict[str, Array]:
    """Sorted rows of (word, class) and of (word, predicate), in the numbers of the whole dictionary."""
    own, (predicate_words, *of_classes) = tokenize(schema.columns, schema.tables)
    words = StringTable(own)
    numbers = np.array([dictionary.find(words.text(row)).start for row in range(len(words))], np.int32)

    def rows_by_word(words_of: Lists) -> Array:
        is_word = words_of.items < len(words)
        columns = [numbers[words_of.items[is_word]], row_numbers(words_of.offsets)[is_word]]
        return np.column_stack(sorted_distinct(columns, (len(dictionary), len(words_of.offsets))))

    return {
        "class_words": rows_by_word(_class_terms(schema, *of_classes, word_count=len(words))),
        "predicate_words": rows_by_word(predicate_words),
    }


def _predicate_texts(iris: list[str], labels: list[str]) -> Strings:
    """The local name of each, and any further words of its label."""
    names = local_names(as_strings(iris))
    if not any(labels):
        return names
    texts, table = [], StringTable(names)
    for number, (iri, label) in enumerate(zip(iris, labels, strict=True)):
        own = set(name_words(iri))
        further = (word for word in label.lower().split() if not own >= set(document_words(word)))
        texts.append(" ".join([table[number].decode(errors="replace"), *further]))
    return as_strings(texts)


def _class_terms(schema: SchemaTexts, *words: Lists, word_count: int) -> Lists:
    names, labels = words
    every_class = np.arange(len(names.offsets) - 1)
    label_rows = row_numbers(labels.offsets)
    classes = np.concatenate([row_numbers(names.offsets), schema.label_classes[label_rows], every_class])
    terms = np.concatenate([names.items, labels.items, word_count + every_class]).astype(np.int32)
    order = np.argsort(classes, kind="stable")
    return Lists(row_offsets(classes[order], len(every_class)), terms[order])
