"""What `ask` takes each predicate to be for."""

from collections.abc import Sequence

import numpy as np

from ...index.grades import Use
from ...native.jit import Array
from ...vocabularies.roles import Role, term_of

_USES = {
    Role.KIND: Use.GIVES_KIND,
    Role.CLASS_LINK: Use.GIVES_KIND,
    Role.SUPERCLASS: Use.GIVES_SUPERCLASS,
    Role.LOCATES: Use.LOCATES,
    Role.POPULATION: Use.GIVES_POPULATION,
}


def predicate_uses(iris: Sequence[str]) -> Array:
    uses = (next((use for role, use in _USES.items() if term.has(role)), 0) for term in map(term_of, iris))
    return np.fromiter(uses, np.uint8, len(iris))
