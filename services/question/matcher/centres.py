"""The middle of what has no position of its own: the rows that share a value, or the places in a region."""

from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import Deadline
from ...native.arrays import distinct
from ...native.jit import Array
from ...retriever.sets.answers import new_evaluation
from ...retriever.sets.spatial import distances_km, middle_of, nearest
from ..english import cues as en
from ..schema.sorts import Schema
from ..tokens import as_typed, split_tokens
from .gazetteer import name_holders, without_article
from .values import holders_of, values_among

_LEVELS, _MOST_EDGES = 2, 200_000
_ONE_TOWN_KM = 50


class Centre(NamedTuple):
    point: tuple[float, float]
    label: str


def centre_called(index: Index, name: str, deadline: Deadline) -> Centre | None:
    tokens = without_article(split_tokens(name)[0])
    if not tokens or all(each.word in en.STOP_WORDS for each in tokens):
        return None
    if named := name_holders(index, tokens):
        region = max(named, key=index.names.prominence)
        if point := middle_of(index, _lying_in(index, region)):
            return Centre(point, f"the middle of {index.labels.of(region)}")
    holders, typed = holders_of(index, tokens), as_typed(tokens)
    for value in values_among(index, holders, typed) if holders else ():
        is_where = index.once(Schema).lexicon.tells_where(value.node.predicates[0]) and not value.is_inflected
        if is_where and (
            centre := _of_rows(index, deadline, new_evaluation(index, deadline).find(value.node), typed)
        ):
            return centre
    return None


def _of_rows(index: Index, deadline: Deadline, rows: Array, value: str) -> Centre | None:
    """Two towns may share a name. Then no row is near their middle, and the one nearest to it decides."""
    if not (point := middle_of(index, rows)):
        return None
    (first,), (km,) = nearest(index, deadline, rows, point, 1)
    if km <= _ONE_TOWN_KM:
        return Centre(point, f"the middle of {value}")
    point = middle_of(index, rows[distances_km(index, deadline, rows, int(first)) <= _ONE_TOWN_KM]) or point
    return Centre(point, f"the part of {value} around {index.labels.of(int(first))}")


def _lying_in(index: Index, region: int) -> Array:
    """By the links whose names say so."""
    lexicon, found = index.once(Schema).lexicon, np.array([region], np.int32)
    for _ in range(_LEVELS):
        reached = [found]
        for edges, wanted in ((index.incoming, 1), (index.outgoing, -1)):
            rows = edges.of_all(found)[0]
            predicates = edges.predicates(rows := rows[:: 1 + len(rows) // _MOST_EDGES])
            apt = [each for each in np.unique(predicates).tolist() if lexicon.containment(each) == wanted]
            reached.append(edges.neighbours(rows[np.isin(predicates, apt)]))
        found = distinct(np.concatenate(reached).astype(np.int32))
    return found
