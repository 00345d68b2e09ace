"""Kernels that grow patterns on the data itself, so that only patterns with a match ever exist.

A piece is a partial pattern together with one entity that fits its root. Pieces grow along an
edge, or join at a shared root. A piece is dropped when the same entity already has one with the
same constructs and fewer links. Patterns and sets of constructs are known by 63-bit hashes.
"""

from typing import NamedTuple

from ..index.readers.classes import ClassArrays, class_at, class_rows
from ..index.readers.edges import EdgeArrays, edges_of, neighbour_at, predicate_at
from ..native.jit import Array, inline, kernel, record_type, wide
from ..native.table import ABSENT, find_slot, lookup, mix, store
from .pattern import NONE

SEEDED, JOINED, GROWN_FORWARD, GROWN_BACKWARD = range(4)
_SLICE_STEPS = 1 << 18
_HASH_MASK = (1 << 62) - 1


class Piece(NamedTuple):
    vertex: int
    root_class: int
    # A bit for each keyword.
    keywords: int
    links: int
    # The sum of its constructs' hashes, and the hash of the whole pattern.
    signature: int
    shape: int
    origin: int
    # What it was made from. Seeded: the construct and the literal. Joined: the two pieces.
    # Grown: the piece and the predicate, and the keywords that the edge took.
    first_source: int
    second_source: int
    taken: int
    # Chains the pieces of one entity and class.
    next_at_root: int


class Counts(NamedTuple):
    pieces: int
    roots: int
    steps: int
    is_full: bool


PIECE, COUNTS = record_type(Piece), record_type(Counts)


class Workshop(NamedTuple):
    pieces: Array
    # One row.
    counts: Array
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
def _add(shop: Workshop, new: Piece) -> int:
    """Returns the new piece's row, or ABSENT if it is a repeat, is outdone, or finds no room."""
    root, counts = _combine(new.vertex, new.root_class), shop.counts[0]
    fewest_key, piece_key = _combine(root, new.signature), _combine(root + 1, new.shape)
    fewest = shop.table[find_slot(shop.table, fewest_key)]
    counts.steps += 1
    if fewest.key_plus_one and (fewest.value < new.links or lookup(shop.table, piece_key) != ABSENT):
        return ABSENT
    number = counts.pieces
    if number == len(shop.pieces):
        counts.is_full = True
        return ABSENT
    fewest.key_plus_one, fewest.value = fewest_key + 1, new.links
    store(shop.table, piece_key, number)
    row = shop.pieces[number]
    row.vertex, row.root_class, row.keywords, row.links = new.vertex, new.root_class, new.keywords, new.links
    row.signature, row.shape, row.origin = new.signature, new.shape, new.origin
    row.first_source, row.second_source, row.taken = new.first_source, new.second_source, new.taken
    if new.keywords != 0 and new.keywords != shop.all_keywords:
        row.next_at_root = lookup(shop.table, root)
        store(shop.table, root, number)
        if row.next_at_root == ABSENT:
            shop.roots[counts.roots] = root
            counts.roots += 1
    counts.pieces += 1
    return int(number)


@kernel
def plant(shop: Workshop, seeds: Array) -> None:
    for row in range(len(seeds)):
        seed = seeds[row]
        keywords, signature = (
            (0, 0) if seed.keyword == NONE else (1 << seed.keyword, _combine(seed.construct, 0))
        )
        piece = Piece(
            vertex=seed.vertex,
            root_class=seed.root_class,
            keywords=keywords,
            links=wide(0),
            signature=signature,
            shape=_combine(signature, seed.root_class),
            origin=wide(SEEDED),
            first_source=seed.construct,
            second_source=seed.literal,
            taken=wide(0),
            next_at_root=wide(ABSENT),
        )
        _add(shop, piece)


@inline
def _grow_to(shop: Workshop, number: int, vertex: int, kind: int, predicate: int, origin: int) -> None:
    piece = shop.pieces[number]
    available = shop.predicate_masks[predicate] & ~piece.keywords
    subject_class, object_class = (
        (piece.root_class, kind) if origin == GROWN_FORWARD else (kind, piece.root_class)
    )
    taken = available
    while True:
        # Every subset of the keywords in the predicate's name; a leaf without a keyword must take one.
        if taken or piece.keywords:
            signature, keyword = piece.signature, 0
            while taken >> keyword:
                if (taken >> keyword) & 1:
                    signature += _combine(_combine(_combine(keyword, predicate), subject_class), object_class)
                keyword += 1
            grown = Piece(
                vertex=vertex,
                root_class=kind,
                keywords=piece.keywords | taken,
                links=piece.links + 1,
                signature=signature & _HASH_MASK,
                shape=_combine(_combine(piece.shape, (predicate << 2 | origin) << 16 | taken), kind),
                origin=origin,
                first_source=number,
                second_source=predicate,
                taken=taken,
                next_at_root=wide(ABSENT),
            )
            _add(shop, grown)
        if taken == 0:
            return
        taken = (taken - 1) & available


@kernel
def grow(
    shop: Workshop, edges: EdgeArrays, origin: int, classes: ClassArrays, needed: int, cursor: int, end: int
) -> int:
    """Grow pieces `cursor:end` along the edges of one direction, for one slice. Returns the new cursor.

    An edge is left out unless it and the piece have all the `needed` keywords between them.
    """
    counts = shop.counts[0]
    pause_at = counts.steps + _SLICE_STEPS
    while cursor < end and counts.steps < pause_at and not counts.is_full:
        vertex, keywords = shop.pieces[cursor].vertex, shop.pieces[cursor].keywords
        first_edge, end_edge = edges_of(edges, wide(vertex))
        counts.steps += (end_edge - first_edge) >> 6 if needed else 0
        for edge in range(first_edge, end_edge if keywords != shop.all_keywords else 0):
            other, predicate = neighbour_at(edges, edge), predicate_at(edges, edge)
            available = keywords | shop.predicate_masks[predicate]
            if available and available & needed == needed and not counts.is_full:
                first, last = class_rows(classes, other)
                for entry in range(first, max(last, first + 1)):
                    kind = class_at(classes, entry) if first < last else shop.catch_all_class
                    _grow_to(shop, cursor, other, kind, predicate, origin)
        cursor += 1
    return cursor


@inline
def _joined(shop: Workshop, first: int, second: int) -> Piece:
    branch, rest = shop.pieces[first], shop.pieces[second]
    return Piece(
        vertex=branch.vertex,
        root_class=branch.root_class,
        keywords=branch.keywords | rest.keywords,
        links=branch.links + rest.links,
        signature=(branch.signature + rest.signature) & _HASH_MASK,
        shape=(branch.shape + rest.shape) & _HASH_MASK,
        origin=wide(JOINED),
        first_source=first,
        second_source=second,
        taken=wide(0),
        next_at_root=wide(ABSENT),
    )


@inline
def _join_at(shop: Workshop, count: int, links: int, step_limit: int) -> None:
    """A join adds a branch that holds its lowest keyword, so each is made once; higher keywords go first."""
    pieces, bench, counts, lowest = shop.pieces, shop.bench, shop.counts[0], (shop.all_keywords + 1) >> 2
    while lowest:
        rests = count
        for position in range(rests):
            branch = pieces[bench[position]]
            if (
                branch.origin == JOINED
                or branch.keywords & -branch.keywords != lowest
                or counts.steps > step_limit
            ):
                continue
            # Comparing is far cheaper than adding.
            counts.steps += rests >> 4
            for other in range(rests):
                rest = pieces[bench[other]]
                if (
                    rest.links + branch.links == links
                    and rest.keywords & (branch.keywords | (lowest - 1)) == 0
                ):
                    joined = _add(shop, _joined(shop, bench[position], bench[other]))
                    if joined != ABSENT and pieces[joined].keywords != shop.all_keywords:
                        bench[count] = joined
                        count += 1
        lowest >>= 1


@kernel
def join(shop: Workshop, links: int, cursor: int, step_limit: int) -> int:
    """Make the joins with so many links at the roots from `cursor` on, for one slice. Returns the cursor."""
    counts = shop.counts[0]
    pause_at = counts.steps + _SLICE_STEPS
    while cursor < counts.roots and counts.steps < pause_at and not counts.is_full:
        number, count, keywords = lookup(shop.table, shop.roots[cursor]), 0, 0
        while number != ABSENT:
            shop.bench[count], keywords = number, keywords | shop.pieces[number].keywords
            number, count = shop.pieces[number].next_at_root, count + 1
        if keywords & (keywords - 1):
            _join_at(shop, count, links, step_limit)
        cursor += 1
    return cursor
