"""Finds one place's exact costs, by searching forward until each part's cost fields are met.

This is GetSemanticPlace of Wu et al. (algorithm 3), with the dynamic bound of their lemmas 1, 6 and 11.
"""

import math
from typing import NamedTuple

import numpy as np

from ...index.readers.links import Network
from ...native.jit import Array, inline, kernel, record_type, wide
from ...native.ranking import Ranking, order_key
from ..fields.dated import band_bit, holder_of_root, possible_bands
from ..fields.marks import UNKNOWN_COST
from ..fields.views import (
    DATED,
    MARKS,
    Fields,
    FieldView,
    Found,
    best_dated,
    charge_open_fields,
    cost_in_bitmap,
    entry_mark,
    found_at,
    in_bitmap,
    least_unmet,
    trusted,
    vertex_mark,
)
from ..network import NO_VERTEX
from ..pool import Scratch
from .levels import Level
from .paths import finish_path, write_path
from .search import search

# Starting a level costs about as much as this many links, and a level so small is never put off.
_LEVEL_COST = 8


class BestMatch(NamedTuple):
    cost: float
    length: int
    weight: int
    # The field, the vertex at which the forward search met it, and the queue position of the one before.
    field: int
    vertex: int
    parent: int


class Verdict(NamedTuple):
    # The root's key, or while any field is open, a bound on it.
    key: float
    is_open: bool


class Findings(NamedTuple):
    """Reused from root to root."""

    # By part.
    best: Array
    # By part: a lower bound on its cost, which is exact once no field is open.
    costs: Array
    # One row.
    verdict: Array


_BEST_MATCH, _VERDICT = record_type(BestMatch), record_type(Verdict)


def new_findings(parts: int) -> Findings:
    return Findings(np.empty(parts, _BEST_MATCH), np.empty(parts), np.empty(1, _VERDICT))


@inline
def _beats(found: Found, best: BestMatch) -> bool:
    return found.cost < best.cost or (found.cost == best.cost < math.inf and found.length < best.length)


@inline
def _consider(
    findings: Findings, scratch: Scratch, part: int, found: Found, field: int, position: int
) -> None:
    best = findings.best[part]
    if _beats(found, best):
        best.cost, best.length, best.weight = found
        best.field, best.vertex, best.parent = field, scratch.queue[position], scratch.parents[position]


@inline
def _cheapest_in_level(field: FieldView, queue: Array, level: Level) -> tuple[int, int]:
    """The least cost that a field knows from any vertex of the level, and the first position that has it.

    Where only costs up to the frontier's are known, a lower one would have been met a level earlier.
    So one at the frontier ends the scan.
    """
    least, where = UNKNOWN_COST, level.start
    if field.kind == MARKS:
        best_mark = 0
        for position in range(level.start, level.end):
            mark = vertex_mark(field, wide(queue[position]))
            if mark > best_mark and trusted(field, mark) < least:
                best_mark, least, where = mark, trusted(field, mark), position
                if least <= field.frontier and field.trusted_cost == field.frontier:
                    break
    else:
        for position in range(level.start, level.end):
            if in_bitmap(field, wide(queue[position])):
                cost = cost_in_bitmap(field, wide(queue[position]))
                if cost < least:
                    least, where = cost, position
                    if least <= field.frontier:
                        break
    return least, where


@kernel
def _meet(
    fields: Fields, scratch: Scratch, level: Level, root_entry: int, root_holder: int, findings: Findings
) -> bool:
    """Take in a level, and close the fields that can no longer improve their part. True if any stays open."""
    views, queue, open_bands = fields.views, scratch.queue, 0
    for row in range(len(views)):
        field = views[row]
        if field.is_open and field.kind == DATED:
            open_bands |= band_bit(field.band)
        elif field.is_open:
            if level.cost == 0 and field.kind == MARKS:
                cost, position = trusted(field, entry_mark(field, root_entry)), 0
            else:
                cost, position = _cheapest_in_level(field, queue, level)
            _consider(
                findings,
                scratch,
                field.part,
                found_at(fields, field, level.cost + cost, field.weight),
                row,
                position,
            )
    for position in range(level.start, level.end if open_bands else level.start):
        holder = wide(queue[position]) if position else root_holder
        bands = possible_bands(fields.labels, holder) & open_bands
        for row in range(len(views) if bands else 0):
            field = views[row]
            if field.is_open and field.kind == DATED and bands & band_bit(field.band):
                found = best_dated(fields, field, holder, level.cost)
                _consider(findings, scratch, field.part, found, row, position)

    for part in range(len(findings.costs)):
        findings.costs[part] = findings.best[part].cost
    is_open = False
    for row in range(len(views)):
        field = views[row]
        if field.is_open:
            unmet = least_unmet(fields, field, level.next_cost)
            field.is_open = _beats(unmet, findings.best[field.part])
            if field.is_open:
                findings.costs[field.part], is_open = min(findings.costs[field.part], unmet.cost), True
    return is_open


class _RootGoal(NamedTuple):
    fields: Fields
    findings: Findings
    ranking: Ranking
    entry: int
    # Of the root's dated labels.
    holder: int
    distance_km: float
    # The search is put off once its bound passes this.
    limit: float

    def take_in(self, scratch: Scratch, level: Level) -> bool:
        verdict = self.findings.verdict[0]
        verdict.is_open = _meet(self.fields, scratch, level, self.entry, self.holder, self.findings)
        verdict.key = order_key(self.ranking, self.findings.costs, self.distance_km)
        is_losing = verdict.key > self.limit and level.end - level.start > 1
        return bool(verdict.is_open and verdict.key < math.inf and not is_losing)

    def afford(self, links: int) -> bool:
        if self.findings.verdict[0].key > self.limit and links > _LEVEL_COST:
            return False
        return charge_open_fields(self.fields.views, links + _LEVEL_COST)

    def prune(self, network: Network, scratch: Scratch, level: Level) -> Level:
        return level


@kernel
def resolve(
    network: Network,
    fields: Fields,
    ranking: Ranking,
    scratch: Scratch,
    findings: Findings,
    root: int,
    entry: int,
    distance_km: float,
    limit: float,
) -> int:
    """Fill `findings`, until the root's bound passes `limit` or a field is due to grow. Returns the work."""
    for part in range(len(findings.best)):
        findings.best[part].cost = math.inf
    for row in range(len(fields.views)):
        fields.views[row].is_open = True
    holder = holder_of_root(network, root, entry)
    goal = _RootGoal(fields, findings, ranking, entry, holder, distance_km, limit)
    return search(network, scratch, root, goal)[1]


@kernel
def write_hop_paths(
    network: Network, fields: Fields, scratch: Scratch, findings: Findings, paths: Array
) -> None:
    """The paths of the root that was resolved last, where every link costs 1."""
    for part in range(len(findings.best)):
        best = findings.best[part]
        if best.cost < math.inf:
            written = write_path(scratch, best.vertex, best.parent, paths[part])
            finish_path(
                network, fields, best.field, paths[part], written, Found(best.cost, best.length, best.weight)
            )
        else:
            paths[part].fill(NO_VERTEX)
