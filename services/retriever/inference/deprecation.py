"""The records that the data withdraws."""

import numpy as np

from ...index.grades import SAYS_YES
from ...index.index import Index
from ...native.arrays import distinct
from ...native.jit import Array
from ...vocabularies.roles import Role


def _marked(index: Index) -> Array:
    found, literals, outgoing = [np.empty(0, np.int32)], index.literals, index.outgoing
    if flags := index.predicates.with_role(Role.DEPRECATED):
        rows = literals.under(np.array(flags))
        found.append(literals.owners(rows[literals.grades(rows) & SAYS_YES > 0]))
    if links := index.predicates.with_role(Role.REPLACED_BY):
        found.append(outgoing.owners(outgoing.under(np.isin(np.arange(len(index.predicates)), links))))
    return distinct(np.concatenate(found))


def marked_as_deprecated(index: Index) -> Array:
    """Ascending. A thing with several IRIs is deprecated only if the one that stands for it is."""
    return index.once(_marked)
