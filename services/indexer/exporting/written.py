"""The statements that writes have given, and those of the base that they have left."""

import json
from collections.abc import Callable, Iterator

import numpy as np

from ...index.deleted import has_bits
from ...index.delta.changed import delta_of
from ...index.index import Index
from ...index.source import Triples
from ..work.bulk import as_strings
from ..work.rows import take
from .columns import NO_STRINGS, as_list

_SUBJECTS_AT_ONCE = 4_096


def unreplaced(index: Index, triples: Triples) -> Triples:
    """Of one frame of the base, the statements whose subjects no write has touched."""
    delta, subjects = delta_of(index), triples.subjects
    is_gone = has_bits(delta.deleted, subjects.clip(0))
    is_written = np.array([delta.source_iris.get(name) is not None for name in as_list(triples.names)], bool)
    is_gone[subjects < 0] = is_written[~subjects[subjects < 0]]
    rows = np.flatnonzero(~is_gone)
    texts = take(triples.texts, rows) if len(triples.texts.offsets) > 1 else triples.texts
    return Triples(subjects[rows], triples.predicates[rows], triples.objects[rows], texts, triples.names)


class Written:
    """It numbers the predicates and the tags that it meets on from those that it is given."""

    def __init__(self, predicates: list[str], tags: list[str]) -> None:
        self.predicates = {iri: number for number, iri in enumerate(predicates)}
        self.tags = {tag: number for number, tag in enumerate(tags)}

    def triples(self, index: Index, vertex_of: Callable[[str], int]) -> Iterator[tuple[Triples, Triples]]:
        """Links and literals, for some subjects at a time.

        `vertex_of` gives -1 for a node to go by its name.
        """
        delta = delta_of(index)
        for start in range(0, len(delta.source_iris.texts), _SUBJECTS_AT_ONCE):
            rows = slice(start, start + _SUBJECTS_AT_ONCE)
            some = zip(delta.source_iris.texts[rows], delta.source_iris.numbers[rows], strict=True)
            statements = [
                (iri, *each) for iri, number in some for each in json.loads(delta.texts("sources")[number])
            ]
            links = [each for each in statements if each[3] is None]
            literals = [each for each in statements if each[3] is not None]
            yield (
                self._numbered(links, vertex_of, are_links=True),
                self._numbered(literals, vertex_of, are_links=False),
            )

    def _numbered(
        self, statements: list[tuple[str, ...]], vertex_of: Callable[[str], int], *, are_links: bool
    ) -> Triples:
        subjects, predicates, objects, tags = zip(*statements, strict=True) if statements else [()] * 4
        nodes = {
            iri: vertex_of(iri) for iri in dict.fromkeys((*subjects, *objects) if are_links else subjects)
        }
        names = [iri for iri, vertex in nodes.items() if vertex < 0]
        nodes |= {iri: ~number for number, iri in enumerate(names)}
        columns = (
            list(map(nodes.__getitem__, subjects)),
            [self.predicates.setdefault(iri, len(self.predicates)) for iri in predicates],
            list(map(nodes.__getitem__, objects))
            if are_links
            else [self.tags.setdefault(tag, len(self.tags)) for tag in tags],
        )
        owners, naming, ends = (np.array(column, np.int32) for column in columns)
        return Triples(
            owners, naming, ends, NO_STRINGS if are_links else as_strings(objects), as_strings(names)
        )
