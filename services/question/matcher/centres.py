"""The middle of what has no position of its own: the rows that share a value, or the places in a region."""

from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import Deadline
from ...native.arrays import distinct, gather_rows
from ...native.jit import Array
from ...retriever.sets.answers import new_evaluation
from ...retriever.sets.spatial import middle_of
from ..english import cues as en
from ..schema.sorts import Schema
from ..tokens import as_typed, split_tokens
from .gazetteer import name_holders
from .values import holders_of, values_among

_LEVELS, _MOST_EDGES = 2, 200_000


class Centre(NamedTuple):
    point: tuple[float, float]
    label: str


def centre_called(index: Index, name: str, deadline: Deadline) -> Centre | None:
    tokens = split_tokens(name)[0]
    tokens = tokens[1:] if len(tokens) > 1 and tokens[0].word in en.ARTICLES else tokens
    if not tokens or all(each.word in en.STOP_WORDS for each in tokens):
        return None
    if named := name_holders(index, tokens):
        region = max(named, key=lambda each: index.ask.names.prominence[each])
        if point := middle_of(index, _lying_in(index, region)):
            return Centre(point, f"the middle of {index.labels.of(region)}")
    holders, typed = holders_of(index, tokens), as_typed(tokens)
    for value in values_among(index, holders, typed) if holders else ():
        is_where = index.once(Schema).lexicon.tells_where(value.node.predicates[0]) and not value.is_inflected
        if is_where and (point := middle_of(index, new_evaluation(index, deadline).find(value.node))):
            return Centre(point, f"the middle of {typed}")
    return None


def _lying_in(index: Index, region: int) -> Array:
    """By the links whose names say so."""
    lexicon, found = index.once(Schema).lexicon, np.array([region], np.int32)
    for _ in range(_LEVELS):
        reached = [found]
        for edges, wanted in ((index.catalog.incoming, 1), (index.catalog.outgoing, -1)):
            rows = gather_rows(edges.offsets, found)[0]
            predicates = edges.predicates[rows := rows[:: 1 + len(rows) // _MOST_EDGES]]
            apt = [each for each in np.unique(predicates).tolist() if lexicon.containment(each) == wanted]
            reached.append(edges.neighbours[rows[np.isin(predicates, apt)]])
        found = distinct(np.concatenate(reached).astype(np.int32))
    return found
