"""Kernels that grow patterns on the data itself, so that only patterns with a match ever exist.

A piece is a partial pattern together with one entity that fits its root. Pieces grow along an
edge, or join at a shared root. A piece is dropped when the same entity already has one with the
same constructs and fewer links. Patterns and sets of constructs are known by 63-bit hashes.
"""

from typing import NamedTuple

from ..index.arrays import Adjacency, Lists
from ..native.jit import Array, inline, kernel, wide
from ..native.table import ABSENT, find_slot, lookup, mix, store
from .constructs import SEED_CLASS, SEED_CONSTRUCT, SEED_KEYWORD, SEED_LITERAL, SEED_VERTEX

# Columns of a piece. MASK has a bit per keyword, SIGNATURE sums its constructs' hashes, and NEXT
# chains the pieces of one entity and class. The meaning of the last three depends on ORIGIN:
#   SEEDED: the construct, the literal;   JOINED: the two pieces;
#   GROWN_FORWARD and GROWN_BACKWARD: the piece it grew from, the predicate, the keywords the edge took.
VERTEX, CLASS, MASK, LINKS, SIGNATURE, SHAPE, NEXT, ORIGIN, FIRST, SECOND, TAKEN = range(11)
COLUMNS = 11
SEEDED, JOINED, GROWN_FORWARD, GROWN_BACKWARD = range(4)
PIECES, ROOTS, STEPS, IS_FULL = range(4)
_SLICE_STEPS = 1 << 18
_HASH_MASK = (1 << 62) - 1


class Workshop(NamedTuple):
    pieces: Array
    counters: Array
    # Holds three kinds of key: a piece, the fewest links for a signature at a root, and a root's last piece.
    table: Array
    # The key of each root, and space for one root's pieces.
    roots: Array
    bench: Array
    predicate_masks: Array
    all_keywords: int
    catch_all_class: int


@inline
def _combine(first: int, second: int) -> int:
    return mix(mix(first) + second + 1) & _HASH_MASK


@kernel
def _add(
    shop: Workshop,
    vertex: int,
    kind: int,
    mask: int,
    links: int,
    signature: int,
    shape: int,
    origin: tuple[int, int, int, int],
) -> int:
    """Returns the new piece, or ABSENT if it is a repeat, is outdone, or finds no room."""
    root = _combine(vertex, kind)
    fewest_key, piece_key = _combine(root, signature), _combine(root + 1, shape)
    slot = find_slot(shop.table, fewest_key)
    shop.counters[STEPS] += 1
    if shop.table[slot].key_plus_one and (
        shop.table[slot].value < links or lookup(shop.table, piece_key) != ABSENT
    ):
        return ABSENT
    piece = shop.counters[PIECES]
    if piece == len(shop.pieces):
        shop.counters[IS_FULL] = 1
        return ABSENT
    shop.table[slot].key_plus_one, shop.table[slot].value = fewest_key + 1, links
    store(shop.table, piece_key, piece)
    row = shop.pieces[piece]
    row[VERTEX], row[CLASS], row[MASK], row[LINKS], row[SIGNATURE], row[SHAPE] = (
        vertex,
        kind,
        mask,
        links,
        signature,
        shape,
    )
    row[ORIGIN], row[FIRST], row[SECOND], row[TAKEN] = origin
    if mask != 0 and mask != shop.all_keywords:
        row[NEXT] = lookup(shop.table, root)
        store(shop.table, root, piece)
        if row[NEXT] == ABSENT:
            shop.roots[shop.counters[ROOTS]] = root
            shop.counters[ROOTS] += 1
    shop.counters[PIECES] += 1
    return int(piece)


@kernel
def plant(shop: Workshop, seeds: Array) -> None:
    for row in range(len(seeds)):
        vertex, kind, keyword, construct = (
            seeds[row, SEED_VERTEX],
            seeds[row, SEED_CLASS],
            seeds[row, SEED_KEYWORD],
            seeds[row, SEED_CONSTRUCT],
        )
        mask, signature = (1 << keyword, _combine(construct, 0)) if keyword >= 0 else (0, 0)
        _add(
            shop,
            vertex,
            kind,
            mask,
            0,
            signature,
            _combine(signature, kind),
            (SEEDED, construct, seeds[row, SEED_LITERAL], 0),
        )


@inline
def _grow_to(shop: Workshop, piece: int, vertex: int, kind: int, predicate: int, origin: int) -> None:
    row = shop.pieces[piece]
    available = shop.predicate_masks[predicate] & ~row[MASK]
    subject_class, object_class = (row[CLASS], kind) if origin == GROWN_FORWARD else (kind, row[CLASS])
    taken = available
    while True:
        # Every subset of the keywords in the predicate's name; a leaf without a keyword must take one.
        if taken or row[MASK]:
            signature, keyword = row[SIGNATURE], 0
            while taken >> keyword:
                if (taken >> keyword) & 1:
                    signature += _combine(_combine(_combine(keyword, predicate), subject_class), object_class)
                keyword += 1
            shape = _combine(_combine(row[SHAPE], (predicate << 2 | origin) << 16 | taken), kind)
            _add(
                shop,
                vertex,
                kind,
                row[MASK] | taken,
                row[LINKS] + 1,
                signature & _HASH_MASK,
                shape,
                (wide(origin), piece, predicate, taken),
            )
        if taken == 0:
            return
        taken = (taken - 1) & available


@kernel
def grow(shop: Workshop, edges: Adjacency, origin: int, classes_of: Lists, cursor: int, end: int) -> int:
    """Grow pieces `cursor:end` along the edges of one direction, for one slice. Returns the new cursor."""
    pause_at = shop.counters[STEPS] + _SLICE_STEPS
    while cursor < end and shop.counters[STEPS] < pause_at and not shop.counters[IS_FULL]:
        vertex, mask = shop.pieces[cursor, VERTEX], shop.pieces[cursor, MASK]
        for edge in range(
            edges.offsets[vertex], edges.offsets[vertex + 1] if mask != shop.all_keywords else 0
        ):
            other, predicate = wide(edges.neighbours[edge]), wide(edges.predicates[edge])
            if mask or shop.predicate_masks[predicate]:
                first, last = classes_of.offsets[other], classes_of.offsets[other + 1]
                for entry in range(first, max(last, first + 1)):
                    _grow_to(
                        shop,
                        cursor,
                        other,
                        wide(classes_of.items[entry]) if first < last else shop.catch_all_class,
                        predicate,
                        origin,
                    )
        cursor += 1
    return cursor


@inline
def _join_at(shop: Workshop, count: int, links: int, step_limit: int) -> None:
    """A join adds a branch that holds its lowest keyword, so each is made once; higher keywords go first."""
    pieces, bench, lowest = shop.pieces, shop.bench, (shop.all_keywords + 1) >> 2
    while lowest:
        rests = count
        for position in range(rests):
            branch = pieces[bench[position]]
            if (
                branch[ORIGIN] == JOINED
                or branch[MASK] & -branch[MASK] != lowest
                or shop.counters[STEPS] > step_limit
            ):
                continue
            # Comparing is far cheaper than adding.
            shop.counters[STEPS] += rests >> 4
            for other in range(rests):
                rest = pieces[bench[other]]
                if rest[LINKS] + branch[LINKS] == links and rest[MASK] & (branch[MASK] | (lowest - 1)) == 0:
                    mask, origin = branch[MASK] | rest[MASK], (JOINED, bench[position], bench[other], 0)
                    signature, shape = (
                        (branch[SIGNATURE] + rest[SIGNATURE]) & _HASH_MASK,
                        (branch[SHAPE] + rest[SHAPE]) & _HASH_MASK,
                    )
                    joined = _add(shop, branch[VERTEX], branch[CLASS], mask, links, signature, shape, origin)
                    if joined != ABSENT and mask != shop.all_keywords:
                        bench[count] = joined
                        count += 1
        lowest >>= 1


@kernel
def join(shop: Workshop, links: int, cursor: int, step_limit: int) -> int:
    """Make the joins with so many links at the roots from `cursor` on, for one slice. Returns the cursor."""
    pause_at = shop.counters[STEPS] + _SLICE_STEPS
    while cursor < shop.counters[ROOTS] and shop.counters[STEPS] < pause_at and not shop.counters[IS_FULL]:
        piece, count, keywords = lookup(shop.table, shop.roots[cursor]), 0, 0
        while piece != ABSENT:
            shop.bench[count], keywords = piece, keywords | shop.pieces[piece, MASK]
            piece, count = shop.pieces[piece, NEXT], count + 1
        if keywords & (keywords - 1):
            _join_at(shop, count, links, step_limit)
        cursor += 1
    return cursor
