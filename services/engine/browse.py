"""Suggestions while typing, and the facts of one entity."""

import numpy as np

from ..index.arrays import Adjacency
from ..index.index import Index
from ..model.dates import format_interval
from ..model.errors import NotFound
from ..model.requests import EntityRequest, SuggestRequest
from ..model.results import Entity, Fact, Suggestion
from ..model.words import query_words, readable
from ..question.matcher.gazetteer import places_starting
from .describe import Describer

_LONGEST_VALUE = 1_000


def suggest(index: Index, request: SuggestRequest) -> list[Suggestion]:
    """Completions of the last word, commonest first; or places whose name starts so."""
    prefix = request.prefix.replace("*", " ").strip()
    if not (words := query_words(prefix + "*")):
        return []
    if request.places:
        describer = Describer(index, request.language)
        locations = map(describer.location, places_starting(index, prefix, request.k))
        return [Suggestion(text=location.label, place=location) for location in locations]
    terms = index.words.starting_with(words[-1].removesuffix("*"))
    counts = np.diff(index.whole.postings.offsets[terms.start : terms.stop + 1])
    least = np.partition(counts, -request.k)[-request.k] if len(counts) > request.k else 0
    rows = np.flatnonzero(counts >= least)
    best = rows[np.argsort(-counts[rows], kind="stable")[: request.k]].tolist()
    return [Suggestion(text=readable(index.words.text(terms[row])), count=int(counts[row])) for row in best]


def get_entity(index: Index, request: EntityRequest) -> Entity:
    vertex = index.find_vertex(request.iri)
    if vertex is None:
        raise NotFound(f"the index has no entity {request.iri!r}; use an IRI exactly as a result gives it")
    catalog, describer, limit = index.catalog, Describer(index, request.language), request.max_facts
    schema, literals = catalog.schema, catalog.literals

    def rows_of(offsets: np.ndarray) -> range:
        return range(offsets[vertex], offsets[vertex + 1])

    def fact(predicate: int, value: str, **more: str) -> Fact:
        name = index.predicate_label(predicate, request.language)
        return Fact(predicate=index.predicate_iri(predicate), predicate_label=name, value=value, **more)

    def link(edges: Adjacency, row: int) -> Fact:
        iri, label = describer.name(int(edges.neighbours[row]))
        return fact(int(edges.predicates[row]), iri, label=label)

    def links(edges: Adjacency) -> list[Fact]:
        return [link(edges, row) for row in rows_of(edges.offsets)[:limit]]

    def literal(row: int) -> Fact:
        tag, text = index.labels.tags.text(literals.tags[row]), index.labels.texts.text(row)[:_LONGEST_VALUE]
        language, datatype = (tag[1:], "") if tag.startswith("@") else ("", tag)
        return fact(int(literals.predicates[row]), text, language=language, datatype=datatype)

    return Entity(
        iri=request.iri,
        label=describer.name(vertex)[1],
        kind=describer.kind_of(vertex),
        position=describer.location(vertex) if vertex < len(catalog.positions) else None,
        classes=[
            index.iris.text(schema.class_vertices[schema.classes_of.items[row]])
            for row in rows_of(schema.classes_of.offsets)
        ],
        dates=[format_interval(date) for date in describer.dates(vertex)[:limit]],
        literals=[literal(row) for row in rows_of(literals.offsets)[:limit]],
        links_out=links(catalog.outgoing),
        links_in=links(catalog.incoming),
        truncated=any(
            len(rows_of(table.offsets)) > limit for table in (literals, catalog.outgoing, catalog.incoming)
        ),
    )
