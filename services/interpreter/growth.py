"""Kernels that grow patterns on the data itself, so that only patterns with a match ever exist.

A piece is a partial pattern together with one entity that fits its root. Pieces grow along an
edge, or join at a shared root. A piece is dropped when the same entity already has one with the
same constructs and fewer links. Patterns and sets of constructs are known by 63-bit hashes.

Under a budget, nodes have no class, a piece counts its rows, and it is dropped unless it can be finished
within that budget.
"""

from typing import NamedTuple

import numpy as np

from ..index.readers.classes import ClassArrays, class_at, class_rows
from ..index.readers.edges import EdgeArrays, edges_of, neighbour_at, predicate_at
from ..model.results import MAX_ROWS
from ..native.jit import Array, inline, kernel, record_type, wide
from ..native.table import ABSENT, find_slot, lookup, mix, new_table, store
from .pattern import ANY_CLASS, NONE
from .prices import LINK, NO_BUDGET, TURN_AT_HUB, Budget, least_prices, least_to_finish, link_price

SEEDED, JOINED, GROWN_FORWARD, GROWN_BACKWARD = range(4)
# A root may be passed through, or have no keyword and only links that lead to it, of which some are crowded.
_PASSED, _POINTED_TO, _AT_HUB = range(3)
NONE_REFUSED = 1 << 30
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
    # Under a budget: its price, its matches at this entity, and how well known its readings are.
    cost: int
    rows: int
    fame: int
    # Under a budget: how its links meet at its root, which says whether one more would turn round at a hub.
    meeting: int


class Counts(NamedTuple):
    pieces: int
    roots: int
    steps: int
    is_full: bool
    # The least budget under which more would have been made.
    least_refused: int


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
    budget: Budget


def new_workshop(
    capacity: int, predicate_masks: Array, all_keywords: int, catch_all_class: int, budget: Budget = NO_BUDGET
) -> Workshop:
    return Workshop(
        pieces=np.empty(capacity, PIECE),
        counts=np.array(
            [Counts(pieces=0, roots=0, steps=0, is_full=False, least_refused=NONE_REFUSED)], COUNTS
        ),
        table=new_table(3 * capacity),
        roots=np.empty(capacity, np.int64),
        bench=np.empty(capacity, np.int64),
        predicate_masks=predicate_masks,
        all_keywords=all_keywords,
        catch_all_class=catch_all_class,
        budget=budget,
    )


def smallest_whole(shop: Workshop) -> Array:
    """The pieces that hold every keyword, with the fewest links that their constructs allow."""
    whole = np.flatnonzero(shop.pieces["keywords"][: shop.counts[0]["pieces"]] == shop.all_keywords)
    links = shop.pieces["links"][whole]
    _, firsts, signatures = np.unique(shop.pieces["signature"][whole], return_index=True, return_inverse=True)
    smallest: Array = whole[links == links[firsts][signatures]]
    return smallest


@inline
def _is_affordable(shop: Workshop, vertex: int, keywords: int, links: int, cost: int) -> bool:
    if not shop.budget.anchor:
        return True
    rest = least_to_finish(shop.budget, vertex, keywords, links)
    if rest >= 0 and cost + rest > shop.budget.most_cost:
        shop.counts[0].least_refused = min(shop.counts[0].least_refused, cost + rest)
    return rest >= 0 and cost + rest <= shop.budget.most_cost


@inline
def _combine(first: int, second: int) -> int:
    return mix(mix(first) + second + 1) & _HASH_MASK


@kernel
def _add(shop: Workshop, new: Piece) -> int:
    """Returns the new piece's row, or ABSENT if it is a repeat, is outdone, or finds no room."""
    root, counts = _combine(new.vertex, new.root_class), shop.counts[0]
    fewest_key, piece_key = _combine(root, new.signature), _combine(root + 1, new.shape)
    # It may yet be charged for a turn, so it is compared only with others that may.
    fewest_key ^= new.meeting
    fewest = shop.table[find_slot(shop.table, fewest_key)]
    counts.steps += 1
    if fewest.key_plus_one:
        if fewest.value < new.links:
            return ABSENT
        same = lookup(shop.table, piece_key)
        if same != ABSENT:
            if new.rows:
                shop.pieces[same].rows = min(shop.pieces[same].rows + new.rows, MAX_ROWS)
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
    row.cost, row.rows, row.fame, row.meeting = new.cost, new.rows, new.fame, new.meeting
    if new.keywords != 0 and new.keywords != shop.all_keywords:
        row.next_at_root = lookup(shop.table, root)
        store(shop.table, root, number)
        if row.next_at_root == ABSENT:
            shop.roots[counts.roots] = root
            counts.roots += 1
    counts.pieces += 1
    return int(number)


@inline
def _seeded(
    vertex: int, root_class: int, keywords: int, construct: int, literal: int, cost: int, rows: int, fame: int
) -> Piece:
    signature = _combine(construct, 0) if keywords else 0
    return Piece(
        vertex=vertex,
        root_class=wide(root_class),
        keywords=wide(keywords),
        links=wide(0),
        signature=signature,
        shape=_combine(signature, root_class),
        origin=wide(SEEDED),
        first_source=wide(construct),
        second_source=wide(literal),
        taken=wide(0),
        next_at_root=wide(ABSENT),
        cost=wide(cost),
        rows=wide(rows),
        fame=wide(fame),
        meeting=wide(_PASSED),
    )


@kernel
def plant_priced(shop: Workshop, seeds: Array, words: Array, costs: Array, fames: Array, ends: Array) -> None:
    """Three arrays are by construct. The `ends` of edges that keywords name need no keyword themselves."""
    for row in range(len(seeds)):
        seed, number = seeds[row], seeds[row].construct
        if _is_affordable(shop, seed.vertex, words[number], 0, costs[number]):
            _add(
                shop,
                _seeded(
                    seed.vertex,
                    ANY_CLASS,
                    words[number],
                    number,
                    seed.literal,
                    costs[number],
                    1,
                    fames[number],
                ),
            )
    for vertex in ends:
        if _is_affordable(shop, vertex, 0, 0, 0):
            _add(shop, _seeded(vertex, ANY_CLASS, 0, NONE, NONE, 0, 1, 0))


@kernel
def plant(shop: Workshop, seeds: Array) -> None:
    for row in range(len(seeds)):
        seed = seeds[row]
        keywords = 0 if seed.keyword == NONE else 1 << seed.keyword
        _add(shop, _seeded(seed.vertex, seed.root_class, keywords, seed.construct, seed.literal, 0, 0, 0))


@inline
def _grow_to(shop: Workshop, number: int, vertex: int, kind: int, predicate: int, origin: int) -> None:
    piece = shop.pieces[number]
    available = shop.predicate_masks[predicate] & ~piece.keywords
    subject_class, object_class = (
        (piece.root_class, kind) if origin == GROWN_FORWARD else (kind, piece.root_class)
    )
    meeting = _PASSED
    if shop.budget.anchor:
        meeting = _AT_HUB if shop.budget.is_crowded[predicate] else _POINTED_TO
    turns = origin == GROWN_BACKWARD and piece.meeting != _PASSED and max(piece.meeting, meeting) == _AT_HUB
    taken = available
    while True:
        # Every subset of the keywords in the predicate's name; a leaf without a keyword must take one.
        cost, is_wanted = piece.cost, bool(taken or piece.keywords)
        if is_wanted and shop.budget.anchor:
            cost += link_price(shop.budget, predicate, taken) + turns * TURN_AT_HUB
            # An anchor that is an edge roots the pattern at its subject.
            is_wanted = not (taken & shop.budget.anchor and origin == GROWN_FORWARD) and _is_affordable(
                shop, vertex, piece.keywords | taken, piece.links + 1, cost
            )
            # Words on one edge have their own price, and so are another reading than the same words on two.
            subject_class = taken
        if is_wanted:
            signature, keyword = piece.signature + turns, 0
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
                cost=cost,
                rows=piece.rows,
                fame=piece.fame,
                meeting=wide(meeting if origin == GROWN_FORWARD else _PASSED),
            )
            _add(shop, grown)
        if taken == 0:
            return
        taken = (taken - 1) & available


@inline
def _may_grow(shop: Workshop, piece: Piece) -> bool:
    """A hub's edges are not read for a piece that could not pay for any."""
    if not shop.budget.anchor:
        return True
    if piece.keywords & shop.budget.anchor:
        return False
    least = piece.cost + LINK + least_prices(shop.budget, piece.keywords)
    if least > shop.budget.most_cost:
        shop.counts[0].least_refused = min(shop.counts[0].least_refused, least)
    return least <= shop.budget.most_cost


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
        if keywords == shop.all_keywords or not _may_grow(shop, shop.pieces[cursor]):
            end_edge = first_edge
        counts.steps += (end_edge - first_edge) >> 3 if shop.budget.anchor else 0
        for edge in range(first_edge, end_edge):
            other, predicate = neighbour_at(edges, edge), predicate_at(edges, edge)
            available = keywords | shop.predicate_masks[predicate]
            if available and available & needed == needed and not counts.is_full:
                first, last = (0, 0) if shop.budget.anchor else class_rows(classes, other)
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
        cost=branch.cost + rest.cost,
        rows=min(branch.rows * rest.rows, MAX_ROWS),
        fame=branch.fame + rest.fame,
        meeting=wide(
            _PASSED if _PASSED in (branch.meeting, rest.meeting) else max(branch.meeting, rest.meeting)
        ),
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
                    and _is_affordable(
                        shop, branch.vertex, branch.keywords | rest.keywords, links, branch.cost + rest.cost
                    )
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
