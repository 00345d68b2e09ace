"""Finds what the sources declare of some predicates, which decides how their statements are read."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from ...vocabularies.roles import Role, standard_roles
from ..applying.statements import Link
from .sources import Sources

_DECLARING = (Role.SUB_PROPERTY, Role.EQUIVALENT_PROPERTY, Role.INVERSE_PROPERTY)


def declarations(sources: Sources, predicates: Iterable[str]) -> set[Link]:
    """The statements that make these the sub-properties, equals or inverses of others, at any remove."""
    index, found, seen = sources.index, set[Link](), set(predicates)
    declaring = [each for role in _DECLARING for each in index.predicates.with_role(role)]
    newest = seen if declaring or not seen.isdisjoint(sources.changed) else set()
    is_wanted = np.isin(np.arange(len(index.predicates)), declaring) if newest else None
    while newest:
        links = {
            (iri, name, other)
            for iri, source in sources.after(newest).items()
            for name, other, tag in source.statements
            if tag is None
        }
        links |= {
            (*each, iri)
            for iri in newest
            for each in sources.mentions(iri, is_wanted)
            if each[0] not in sources.changed
        }
        found |= (links := {each for each in links if declares(each[1])})
        newest = {iri for link in links for iri in link[::2]} - seen
        seen = seen | newest
    return found


@cache
def declares(predicate: str) -> bool:
    return not standard_roles(predicate).keys().isdisjoint(_DECLARING)
