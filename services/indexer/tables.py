"""Derives every stored array from the facts. Each is written when it is made, so that it can be freed."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..index.arrays import Array, Catalog, Graph, Literals, Schema
from ..index.writer import IndexWriter
from .ask.forms import build_forms
from .ask.grades import grade_literals, split_frequent
from .ask.tables import write_fact_tables
from .ask.vocabulary import predicate_uses
from .columns import as_strings, byte_order, row_numbers
from .documents import gather_documents, rows_by_word
from .facts import Facts
from .graph import searchable_links
from .postings import Documents, build_timeline, invert_documents, invert_rows, top_relevance
from .shards import cut_shards
from .spatial import pack_tree, unit_vectors
from .summary import count_properties, count_relationships, with_catch_all

# Told the name of the current stage, and the share of the whole work that is done.
Progress = Callable[[str, float], None]


def write_tables(
    facts: Facts, writer: IndexWriter, progress: Progress, *, links: str, max_hops: int, shards: int
) -> dict[str, Any]:
    """Returns what the manifest says of them."""
    uses = predicate_uses(facts.predicates)
    literal_grades = grade_literals(facts, uses)
    # What `ask` needs of the facts alone is made on a second core, while the words are inverted.
    with ThreadPoolExecutor(1) as worker:
        fact_tables = worker.submit(write_fact_tables, facts, uses, literal_grades, writer, shards)
        whole, schema, word_count = _write_word_tables(facts, literal_grades, writer, progress, links)
        progress("Weighing links and names", 0.85)
        fact_tables.result()
    if shards > 1:
        progress("Cutting shards", 0.9)
        for number, shard in enumerate(cut_shards(whole, facts.dates, shards, max_hops)):
            writer.add(f"shard{number}", shard)
    return {
        "links": links,
        "max_hops": max_hops,
        "shards": shards,
        "entities": int(np.count_nonzero(np.diff(schema.classes_of.offsets)) + schema.class_sizes[-1]),
        "top_relevance": top_relevance(whole.postings, word_count, len(facts.iris)),
    }


def _write_word_tables(
    facts: Facts, literal_grades: Array, writer: IndexWriter, progress: Progress, links: str
) -> tuple[Graph, Schema, int]:
    progress("Splitting words", 0.0)
    words, documents = gather_documents(facts, literal_grades)
    word_count, vertex_count = len(words.offsets) - 1, len(facts.iris)

    progress("Summarising", 0.3)
    schema = _schema(facts, documents, word_count)
    writer.add(
        "catalog",
        Catalog(
            iris=as_strings(facts.iris),
            iri_order=byte_order(facts.iris),
            positions=facts.positions,
            words=words,
            predicates=as_strings(facts.predicates),
            label_ranks=facts.label_ranks,
            tags=as_strings(facts.tags),
            outgoing=facts.outgoing,
            incoming=facts.incoming,
            literals=Literals(
                *facts.literal_predicates,
                facts.literal_tags,
                as_strings(facts.literal_texts),
                facts.labels,
                invert_rows(documents.literal_words, word_count),
            ),
            dates=facts.dates,
            schema=schema,
        ),
    )
    writer.add("ask.forms", build_forms(facts, words, documents))

    progress("Inverting", 0.6)
    postings, grades = invert_documents(documents, word_count + len(facts.class_vertices))
    del documents
    writer.add("ask.grades", split_frequent(postings, grades, literal_grades, word_count))
    del grades
    whole = Graph(
        searchable_links(facts.outgoing, facts.incoming, both_ways=links == "both"),
        pack_tree(unit_vectors(facts.positions), 0),
        postings,
        build_timeline(facts.dates, postings, word_count, vertex_count),
        global_ids=np.empty(0, np.int32),
        owned=np.empty(0, bool),
    )
    writer.add("graph", whole)
    return whole, schema, word_count


def _schema(facts: Facts, documents: Documents, word_count: int) -> Schema:
    class_count, (literal_offsets, literal_predicates) = len(facts.class_vertices), facts.literal_predicates
    every_class = with_catch_all(facts.classes_of, class_count)
    sizes = np.bincount(every_class.items, minlength=class_count + 1)
    # An untyped vertex that is itself a class is no entity.
    sizes[class_count] -= np.count_nonzero(np.diff(facts.classes_of.offsets)[facts.class_vertices] == 0)
    return Schema(
        class_vertices=facts.class_vertices,
        classes_of=facts.classes_of,
        class_sizes=sizes,
        relationships=count_relationships(facts.outgoing, every_class),
        properties=count_properties(row_numbers(literal_offsets), literal_predicates, every_class),
        class_words=rows_by_word(documents.class_terms, word_count),
        predicate_words=rows_by_word(documents.predicate_words, word_count),
    )
