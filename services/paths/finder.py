"""Finds the paths of one query, backwards from the matching literals, a level at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..index.readers.edges import EdgeArrays, Edges, edges_of, neighbour_at, predicate_at
from ..index.readers.lists import Terms
from ..index.readers.literals import Literals
from ..model.deadline import Deadline
from ..native.arrays import distinct, is_among, with_room
from ..native.jit import Array, inline, kernel, record_type, wide
from ..native.table import find_slot, new_table, table_with_room

# Past it, paths start sooner than they should, and the answer is inexact.
MAX_PATHS = 5_000_000
# An answer that is inexact anyway is not worth more than this, nor is one that calls Python for each path.
FEW_PATHS = 12_000
PAD = -1
_SLICE_PATHS = 1 << 20
_NO_TEMPLATE = 0


class Rows(NamedTuple):
    """A row for each path."""

    # From the literal's owner back to the path's start, and padded.
    vertices: Array
    # The literal that it ends at, as a row of `Paths.literals`.
    ends: Array
    templates: Array


class _Templates(NamedTuple):
    """A template is a sequence of predicates. Its key holds the template it extends, and its last one."""

    numbers: Array
    keys: Array


class _Growth(NamedTuple):
    next_head: int
    paths: int
    templates: int


_GROWTH = record_type(_Growth)


@dataclass
class Paths:
    literals: Array
    # For each literal, a bit for each keyword that it holds.
    literal_masks: Array
    rows: Rows
    template_keys: Array
    exact: bool

    def __len__(self) -> int:
        return len(self.rows.ends)

    def predicates_of(self, path: int) -> list[int]:
        """Those of its links, from its start."""
        template, predicates = int(self.rows.templates[path]), []
        while template != _NO_TEMPLATE:
            template, predicate = divmod(int(self.template_keys[template]), 1 << 32)
            predicates.append(predicate)
        return predicates[:-1]


@inline
def _template_after(templates: _Templates, growth: _Growth, template: int, predicate: int) -> int:
    key = template << 32 | predicate
    slot = templates.numbers[find_slot(templates.numbers, key)]
    if slot.key_plus_one == 0:
        slot.key_plus_one, slot.value, templates.keys[growth.templates] = key + 1, growth.templates, key
        growth.templates += 1  # type: ignore[misc]
    return int(slot.value)


@kernel
def _start_templates(templates: _Templates, state: Array, predicates: Array, numbers: Array) -> None:
    for row in range(len(predicates)):
        numbers[row] = _template_after(templates, state[0], _NO_TEMPLATE, wide(predicates[row]))


@kernel
def _extend(
    incoming: EdgeArrays, rows: Rows, hops: int, heads: Array, templates: _Templates, room: int, state: Array
) -> None:
    """Add a link to the paths in `heads`, for one slice or until there are `room` more templates.

    A path's first extension takes its row, and the others new ones.
    """
    growth, vertices = state[0], rows.vertices
    size, pause_at, full_at = growth.paths, growth.paths + _SLICE_PATHS, growth.templates + room
    while growth.next_head < len(heads) and size < pause_at and growth.templates < full_at:
        path = target = wide(heads[growth.next_head])
        head, template = vertices[path, hops], wide(rows.templates[path])
        predicate = longer = -1
        first, last = edges_of(incoming, wide(head))
        for edge in range(first, last):
            source, closes_cycle = neighbour_at(incoming, edge), False
            for step in range(hops + 1):
                vertices[size, step] = vertices[path, step]
                closes_cycle |= vertices[path, step] == source
            if not closes_cycle:
                if predicate_at(incoming, edge) != predicate:
                    predicate = predicate_at(incoming, edge)
                    longer = _template_after(templates, growth, template, predicate)
                vertices[target, hops + 1] = source
                rows.ends[target], rows.templates[target] = rows.ends[path], longer
                size += target == size
                target = size
        growth.next_head += 1
    growth.paths = size


class _Finder:
    def __init__(self, incoming: Edges, predicate_count: int, deadline: Deadline) -> None:
        self._incoming, self._predicate_count, self._deadline = incoming, predicate_count, deadline
        self._templates = _Templates(new_table(0), np.empty(0, np.int64))
        self._state = np.array([_Growth(next_head=0, paths=0, templates=_NO_TEMPLATE + 1)], _GROWTH)
        self.exact = True

    @property
    def template_keys(self) -> Array:
        return self._templates.keys

    def start(self, owners: Array, predicates: Array, max_hops: int) -> Rows:
        count = len(owners)
        rows = Rows(
            np.full((count, max_hops + 1), PAD, np.int32),
            np.arange(count, dtype=np.int32),
            np.empty(count, np.int32),
        )
        rows.vertices[:, 0] = owners
        self._make_room()
        _start_templates(self._templates, self._state, predicates, rows.templates)
        return rows

    def extended(self, rows: Rows, hops: int, max_paths: int) -> Rows:
        """With one more link on each path of so many hops that can take one."""
        count, growth = len(rows.ends), self._state[0]
        heads = np.flatnonzero(rows.vertices[:, hops] != PAD)
        starts = rows.vertices[heads, hops]
        added = np.maximum(self._incoming.counts(starts) - 1, 0)
        if count + added.sum() > (max_paths if self.exact else FEW_PATHS):
            # Hubs are the ones left as they are.
            by_degree = np.argsort(added, kind="stable")
            kept = np.sort(by_degree[np.cumsum(added[by_degree]) <= max(FEW_PATHS - count, 0)])
            heads, added, self.exact = heads[kept], added[kept], False
        # The kernel writes a row before it knows whether to keep it.
        size = count + int(added.sum()) + 1
        longer = Rows(
            np.full((size, rows.vertices.shape[1]), PAD, np.int32),
            np.empty(size, np.int32),
            np.empty(size, np.int32),
        )
        for column, earlier in zip(longer, rows, strict=True):
            column[:count] = earlier
        growth["next_head"], growth["paths"] = 0, count
        while growth["next_head"] < len(heads):
            self._deadline.check()
            room = self._make_room()
            _extend(self._incoming.for_kernels, longer, hops, heads, self._templates, room, self._state)
        return Rows(*(column[: growth["paths"]] for column in longer))

    def _make_room(self) -> int:
        """Returns how many templates may be added, before one more path adds one for each predicate."""
        count = int(self._state[0]["templates"])
        size = 2 * count + self._predicate_count
        numbers, keys = self._templates
        self._templates = _Templates(table_with_room(numbers, size), with_room(keys, size))
        return count


def find_paths(
    incoming: Edges,
    literals: Literals,
    predicate_count: int,
    keywords: Sequence[Terms],
    max_hops: int,
    max_paths: int,
    deadline: Deadline,
) -> Paths:
    """Every path to a matching literal that cannot be made longer."""
    matches = [literals.holding(terms)[:] for terms in keywords]
    finder = _Finder(incoming, predicate_count, deadline)
    finder.exact = sum(map(len, matches)) <= max_paths
    most = max_paths if finder.exact else FEW_PATHS // 2 // len(keywords)
    ends = distinct(np.concatenate([_shortest(literals, each, most) for each in matches]))
    masks = sum(is_among(ends, each).astype(np.uint16) << bit for bit, each in enumerate(matches))
    rows = finder.start(literals.owners(ends), literals.predicates(ends), max_hops)
    for hops in range(max_hops):
        rows = finder.extended(rows, hops, max_paths)
    return Paths(ends, np.asarray(masks), rows, finder.template_keys, finder.exact)


def _shortest(literals: Literals, rows: Array, count: int) -> Array:
    """Short literals score best."""
    if len(rows) <= count:
        return rows
    lengths = literals.lengths(rows)
    kept: Array = rows[np.argsort(lengths, kind="stable")[:count]]
    return kept
