"""What the data's own schema says of its properties, as far as a build must know."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ...vocabularies.roles import Role, standard_roles
from ..sorting.corpus import Corpus

_BOTH_WAYS = (Role.EQUIVALENT_PROPERTY, Role.INVERSE_PROPERTY)


def _reached(links: Mapping[str, list[str]], starts: Iterable[str]) -> set[str]:
    """By one link or more."""
    found, waiting = set[str](), list(starts)
    while waiting:
        newest = set(links.get(waiting.pop(), ())) - found
        found |= newest
        waiting += newest
    return found


class DeclaredProperties:
    """Properties are known by their IRIs. Each question visits each of them once."""

    def __init__(self, corpus: Corpus) -> None:
        roles = [standard_roles(iri).keys() & {Role.SUB_PROPERTY, *_BOTH_WAYS} for iri in corpus.predicates]
        is_declaration = np.array(list(map(bool, roles)), bool)
        statements = corpus.extract("properties", corpus.links_under(is_declaration)).statements
        links = statements.links
        self._implied, self._heirs = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        ends = (statements.nodes.take(column).to_pylist() for column in (links.subjects, links.objects))
        for subject, other, predicate in zip(*ends, links.predicates.tolist(), strict=True):
            self._implied[subject].append(other)
            if Role.SUB_PROPERTY not in roles[predicate]:
                self._implied[other].append(subject)
            else:
                self._heirs[other].append(subject)

    @property
    def parents(self) -> list[str]:
        return list(self._heirs)

    def below(self, iris: Iterable[str]) -> set[str]:
        """The sub-properties of any of them."""
        return _reached(self._heirs, iris)

    def implied_by(self, iris: Iterable[str]) -> set[str]:
        """The properties that hold wherever one of these does, in either direction."""
        return {iri for iri in _reached(self._implied, iris) if not iri.startswith("_:")}
