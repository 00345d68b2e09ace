"""What each keyword, or each whole name of several, can be read as, and at what price."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.labels import ALTERNATIVE_NAME
from ...index.readers.texts import Texts, span_of
from ...model.deadline import Deadline
from ...model.limits import MAX_KEYWORDS
from ...model.words import name_words, query_words, split_camel_case
from ...native.arrays import distinct, is_among, run_starts
from ...native.jit import Array, kernel, wide
from ...native.table import mix
from .. import prices
from ..constructs import SEED, Seeds, literals_under, named_only_by_iri
from ..pattern import ANY_CLASS, NONE, Construct, Kind
from .nouns import plainness

# The name of a class or a predicate is whole without these.
SMALL_WORDS = frozenset(("a", "at", "by", "has", "in", "is", "of", "on", "the", "to", "was"))
_LONGEST_NAME_BYTES = 200
_NO_NAME = -1
_WORD_BITS = MAX_KEYWORDS


class Readings(NamedTuple):
    seeds: Seeds
    # By construct: the price of each of its words, and the most edges that any of its entities has.
    word_prices: Array
    fames: Array
    # By predicate: the keywords that are its whole name, or 0.
    whole_names: Array


@kernel
def _hash_short_texts(texts: Texts, rows: Array, most_words: Array, hashes: Array) -> None:
    """A text gets `_NO_NAME` if it plainly has more words than that."""
    for position in range(len(rows)):
        data, start, end = span_of(texts, wide(rows[position]))
        words, digest, was_letter = 0, 0, False
        for byte in data[start : min(end, start + _LONGEST_NAME_BYTES)]:
            is_letter = byte >= 128 or 97 <= byte | 32 <= 122 or 48 <= byte <= 57
            words += is_letter and not was_letter
            digest, was_letter = digest * 1_000_003 + wide(byte), is_letter
            if words > most_words[position]:
                break
        is_short = words <= most_words[position] and end - start <= _LONGEST_NAME_BYTES
        hashes[position] = mix(digest) if is_short else _NO_NAME


def distinct_texts(index: Index, rows: Array) -> list[str]:
    """Of literals that are whole names, of which thousands may have the same text."""
    hashes = np.empty(len(rows), np.int64)
    _hash_short_texts(index.literals.texts, rows.astype(np.int32), np.full(len(rows), 255, np.uint8), hashes)
    return sorted(map(index.literals.text, rows[np.unique(hashes, return_index=True)[1]].tolist()))


class _Finder:
    def __init__(self, index: Index, keywords: Sequence[str], terms: Sequence[range]) -> None:
        self._index = index
        self._terms = terms
        self._bits = {keyword: 1 << number for number, keyword in enumerate(keywords)}
        self._seeds = Seeds(predicate_masks=np.zeros(len(index.predicates), np.int64))
        self._rows = [self._seeds.rows]
        self._prices: list[int] = []
        self._whole_names = np.zeros(len(index.predicates), np.int64)
        self._values = [index.literals.holding(each)[:] for each in terms]
        self._whole_rows, self._whole_words = self._whole_values()
        ranks = index.predicates.label_ranks[index.literals.predicates(self._whole_rows)]
        labels = self._whole_words[(ranks > 0) & (ranks < ALTERNATIVE_NAME)]
        self._in_whole_labels = int(np.bitwise_or.reduce(labels))

    def add_keyword(self, keyword: int) -> None:
        index, terms = self._index, self._terms[keyword]
        explained = [index.classes.vertices, index.literals.owners(self._values[keyword])]
        for number in index.schema.classes_named(terms).tolist():
            members = index.postings.members(number)[:]
            explained.append(members)
            vertex = index.classes.vertex(number)
            whole = self._whole_term(index.labels.of(vertex), index.vertices.iri(vertex))
            for construct, price in _term_readings(Construct(keyword, Kind.CLASS, number), whole):
                surcharge = 0 if construct.is_whole else self._surcharge_for_part(keyword)
                self._add([construct], [price + surcharge], members, 0, NONE)
        predicates = index.schema.predicates_named(terms)
        self._seeds.predicate_masks[predicates] |= 1 << keyword
        rows = literals_under(index, predicates)
        owners, own_predicates = index.literals.owners(rows), index.literals.predicates(rows)
        explained.append(owners)
        for predicate in predicates.tolist():
            whole = self._whole_term(index.predicates.label(predicate, ""), index.predicates.iri(predicate))
            self._whole_names[predicate] = whole
            if (is_own := own_predicates == predicate).any():
                alone = Construct(keyword, Kind.PROPERTY, ANY_CLASS, predicate)
                for construct, price in _term_readings(alone, whole):
                    self._add([construct], [price], owners[is_own], 0, rows[is_own])
        self._add_values(keyword)
        named = named_only_by_iri(index, terms, np.concatenate(explained))
        positions, numbers, found = self._by_class(named, np.zeros(len(named), np.int64))
        constructs = [Construct(keyword, Kind.NAME, each, words=1 << keyword) for _, each in found]
        price = prices.PART_OF_NAME + self._surcharge_for_part(keyword)
        self._add(constructs, [price] * len(found), named[positions], numbers, NONE)

    def finish(self) -> Readings:
        index, seeds = self._index, self._seeds
        seeds.rows = np.concatenate(self._rows)
        fames, vertices = np.zeros(len(seeds.constructs), np.int64), seeds.rows["vertex"]
        degrees = index.outgoing.counts(vertices) + index.incoming.counts(vertices)
        np.maximum.at(fames, seeds.rows["construct"], degrees.astype(np.int64))
        return Readings(seeds, np.array(self._prices, np.int64), fames, self._whole_names)

    def _surcharge_for_part(self, keyword: int) -> int:
        return prices.BESIDE_WHOLE_NAME * (self._in_whole_labels >> keyword & 1)

    def _words_of(self, words: Sequence[str]) -> int:
        """A bit for each, or 0 unless all are keywords."""
        bits = {self._bits.get(word, 0) for word in words}
        return 0 if 0 in bits else sum(bits)

    def _whole_term(self, label: str, iri: str) -> int:
        for words in (query_words(split_camel_case(label).replace("*", " ")), name_words(iri)):
            if whole := self._words_of(
                [each for each in words if each in self._bits or each not in SMALL_WORDS]
            ):
                return whole
        return 0

    def _whole_values(self) -> tuple[Array, Array]:
        """The literals that have no word but keywords, and those keywords."""
        rows = distinct(np.concatenate(self._values)).astype(np.int32)
        held = np.zeros(len(rows), np.uint8)
        for values in self._values:
            held += is_among(rows, values)
        _hash_short_texts(self._index.literals.texts, rows, held, hashes := np.empty(len(rows), np.int64))
        rows, hashes = rows[hashes != _NO_NAME], hashes[hashes != _NO_NAME]
        _, firsts, numbers = np.unique(hashes, return_index=True, return_inverse=True)
        texts = map(self._index.literals.text, rows[firsts].tolist())
        words = np.array([self._words_of(query_words(text.replace("*", " "))) for text in texts], np.int64)
        words = words[numbers]
        return rows[words > 0], words[words > 0]

    def _add_values(self, keyword: int) -> None:
        """A whole name of several words is added with the first of them."""
        bit = 1 << keyword
        is_own = self._whole_words & -self._whole_words == bit
        self._add_literals(keyword, self._whole_rows[is_own], self._whole_words[is_own], is_whole=True)
        rows = self._values[keyword]
        # Where the keyword is all that a predicate's values say, a part of them is no other reading.
        is_longer = ~is_among(rows, self._whole_rows[self._whole_words == bit])
        self._add_literals(keyword, rows, np.full(len(rows), bit), is_whole=False, is_telling=is_longer)

    def _add_literals(
        self, keyword: int, rows: Array, words: Array, *, is_whole: bool, is_telling: Array | None = None
    ) -> None:
        index = self._index
        owners = index.literals.owners(rows)
        groups = index.literals.predicates(rows).astype(np.int64) << _WORD_BITS | words
        positions, numbers, found = self._by_class(owners, groups, is_telling)
        constructs, word_prices = [], []
        for group, own_class in found:
            predicate, own_words = divmod(group, 1 << _WORD_BITS)
            constructs.append(Construct(keyword, Kind.VALUE, own_class, predicate, NONE, own_words, is_whole))
            price = _value_price(index.predicates.label_ranks[predicate], is_whole=is_whole)
            word_prices.append(price if is_whole else price + self._surcharge_for_part(keyword))
        self._add(constructs, word_prices, owners[positions], numbers, rows[positions])

    def _by_class(
        self, owners: Array, groups: Array, may_choose: Array | None = None
    ) -> tuple[Array, Array, list[tuple[int, int]]]:
        """Divides groups of matches by class. Each match chooses the class of its owner that has the most.

        Returns each match of each chosen class, as its position and a number; and by that number, the group
        and the class.
        """
        classes = self._index.classes
        if not len(owners):
            return owners, owners, []
        positions, own_classes = classes.pairs(owners)
        found_groups, groups = np.unique(groups, return_inverse=True)
        slots, numbers, counts = np.unique(
            groups[positions] << 32 | own_classes, return_inverse=True, return_counts=True
        )
        slot_groups, slot_classes = np.divmod(slots, 1 << 32)
        order = np.lexsort((-plainness(self._index, slot_classes), -counts))
        choices = np.minimum.reduceat(np.argsort(order)[numbers], np.flatnonzero(run_starts(positions)))
        is_chosen = np.zeros(len(slots), bool)
        is_chosen[order[choices if may_choose is None else choices[may_choose]]] = True
        is_kept = is_chosen[numbers]
        found = zip(
            found_groups[slot_groups[is_chosen]].tolist(), slot_classes[is_chosen].tolist(), strict=True
        )
        return positions[is_kept], (np.cumsum(is_chosen) - 1)[numbers[is_kept]], list(found)

    def _add(
        self,
        constructs: list[Construct],
        word_prices: list[int],
        vertices: Array,
        numbers: Array | int,
        literals: Array | int,
    ) -> None:
        """`numbers` says which of the constructs each vertex fits."""
        rows = np.zeros(len(vertices), SEED)
        rows["vertex"], rows["literal"] = vertices, literals
        rows["construct"] = len(self._seeds.constructs) + numbers
        self._rows.append(rows)
        self._seeds.constructs += constructs
        self._prices += word_prices


def _value_price(label_rank: int, *, is_whole: bool) -> int:
    if not label_rank:
        return prices.WHOLE_VALUE if is_whole else prices.PART_OF_TEXT
    if not is_whole:
        return prices.PART_OF_NAME
    return prices.WHOLE_NAME if label_rank < ALTERNATIVE_NAME else prices.WHOLE_OTHER_NAME


def _term_readings(term: Construct, whole: int) -> Iterator[tuple[Construct, int]]:
    """Of a class or a property. Its whole name is read with the first of its keywords."""
    bit = 1 << term.keyword
    if whole & -whole == bit:
        yield term._replace(words=whole, is_whole=True), prices.WHOLE_TERM
    if whole != bit:
        yield (
            term._replace(words=bit),
            prices.PART_OF_CLASS if term.kind is Kind.CLASS else prices.PART_OF_PREDICATE,
        )


def find_readings(
    index: Index, keywords: Sequence[str], terms: Sequence[range], deadline: Deadline
) -> Readings:
    finder = _Finder(index, keywords, terms)
    for keyword in range(len(keywords)):
        deadline.check()
        finder.add_keyword(keyword)
    return finder.finish()
