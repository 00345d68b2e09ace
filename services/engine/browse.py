"""The facts of one entity."""

from ..index.index import Index
from ..index.readers.edges import Edges
from ..model.dates import format_interval
from ..model.errors import NotFound
from ..model.requests import EntityRequest
from ..model.results import Entity, Fact
from .describe import Describer

_LONGEST_VALUE = 1_000


def vertex_called(index: Index, iri: str) -> int:
    if (vertex := index.vertices.find(iri)) is None:
        raise NotFound(f"the index has no entity {iri!r}; use an IRI exactly as a result gives it")
    return vertex


def get_entity(index: Index, request: EntityRequest) -> Entity:
    vertex = vertex_called(index, request.iri)
    describer, limit = Describer(index, request.language), request.max_facts
    literals = index.literals

    def fact(predicate: int, value: str, **more: str) -> Fact:
        name = index.predicates.label(predicate, request.language)
        return Fact(predicate=index.predicates.iri(predicate), predicate_label=name, value=value, **more)

    def link(predicate: int, neighbour: int) -> Fact:
        iri, label = describer.name(neighbour)
        return fact(predicate, iri, label=label)

    def links(edges: Edges) -> list[Fact]:
        return [link(*pair) for pair in edges.pairs(vertex, limit)]

    def literal(row: int) -> Fact:
        tag, text = literals.tag(row), literals.text(row)[:_LONGEST_VALUE]
        language, datatype = (tag[1:], "") if tag.startswith("@") else ("", tag)
        return fact(literals.predicate(row), text, language=language, datatype=datatype)

    return Entity(
        iri=request.iri,
        label=describer.name(vertex)[1],
        kind=describer.kind_of(vertex),
        position=describer.location(vertex) if index.places.host_of(vertex) == vertex else None,
        classes=[
            index.vertices.iri(index.classes.vertex(number)) for number in index.classes.numbers_of(vertex)
        ],
        dates=[format_interval(date) for date in index.dates.of(vertex)[:limit]],
        literals=[literal(row) for row in literals.of(vertex)[:limit]],
        links_out=links(index.outgoing),
        links_in=links(index.incoming),
        truncated=any(
            len(reader.of(vertex)) > limit for reader in (literals, index.outgoing, index.incoming)
        ),
    )
