"""What `ask` takes each predicate to be for."""

from collections.abc import Sequence

import numpy as np

from ...index.grades import Use
from ...native.jit import Array
from ...vocabularies.roles import FOLDED_CELL, Role, term_of

_USES = {
    Role.KIND: Use.GIVES_KIND,
    Role.CLASS_LINK: Use.GIVES_KIND,
    Role.SUPERCLASS: Use.GIVES_SUPERCLASS,
    Role.LOCATES: Use.LOCATES,
    Role.POPULATION: Use.GIVES_POPULATION,
}


def predicate_uses(iris: Sequence[str]) -> Array:
    uses = (next((use for role, use in _USES.items() if term.has(role)), 0) for term in map(term_of, iris))
    # The owner of a folded cell has it too, and is the one that it tells of.
    is_folded = np.array([iri.startswith(FOLDED_CELL) for iri in iris], bool)
    return np.where(is_folded, 0, np.fromiter(uses, np.uint8, len(iris)))
