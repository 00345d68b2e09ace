"""Tells a list with commas from an address or a name, by whether its items come again in other places."""

from collections import Counter, defaultdict
from functools import partial

import numpy as np
import pyarrow as pa

from ....native.arrays import run_starts
from ....native.interner import hash_spans
from ...sorting.corpus import Corpus
from ...sorting.statements import Statements
from ...work.bulk import as_strings, flags, matches
from .cells import SPAN_OF_HOURS
from .profiles import Cells, column_keys

# The cells with the lowest hashes are a sample that does not depend on how the work is cut.
_SAMPLE_SIZE = 200


def columns_of_mixed_items(corpus: Corpus, cells: Cells, pattern: str) -> dict[int, tuple[int, int]]:
    """By a column's key: how many of its sampled cells have a comma, and how many look like a list."""
    samples, found = defaultdict[int, dict[int, str]](dict), {}
    for rows in corpus.each(partial(_sample, cells), links=False):
        for key, number, text in rows:
            samples[key][number] = text
    for key, sample in samples.items():
        texts = pa.array([sample[number] for number in sorted(sample)[:_SAMPLE_SIZE]], pa.large_string())
        lists = texts.filter(
            matches(texts, pattern) & ~matches(texts, rf"(?i)://|\d:\d\d|{SPAN_OF_HOURS}")
        ).to_pylist()
        if _are_mixed([[item.strip() for item in text.rstrip(",").split(",")] for text in lists]):
            found[key] = len(texts), len(lists)
    return found


def _sample(cells: Cells, statements: Statements) -> list[tuple[int, int, str]]:
    literals = statements.literals
    offsets, data = as_strings(literals.texts)
    with_comma = offsets.searchsorted(np.flatnonzero(data == ord(",")), side="right") - 1
    rows = np.flatnonzero(flags(len(literals.tags), with_comma))
    rows = rows[cells.is_judged[literals.predicates[rows]] & statements.has_tag("")[literals.tags[rows]]]
    # That leaves out numbers, and dates such as May 1, 2020.
    if not len(rows := rows[matches(literals.texts.take(rows), r",\s*\pL")]):
        return []
    keys, hashes = column_keys(literals)[rows], hash_spans(np.array(data), offsets[rows], offsets[rows + 1])
    order = np.lexsort((hashes, keys))
    order = order[run_starts(keys[order], hashes[order])]
    order = order[np.arange(len(order)) - keys[order].searchsorted(keys[order]) < _SAMPLE_SIZE]
    texts = literals.texts.take(rows[order]).to_pylist()
    return list(zip(keys[order].tolist(), hashes[order].tolist(), texts, strict=True))


def _are_mixed(lists: list[list[str]]) -> bool:
    """In an address each part keeps its place, counted from one end or the other."""
    counts = Counter(item.casefold() for items in lists for item in items)
    if 2 * sum(count for count in counts.values() if count > 1) < counts.total() or not counts:
        return False
    starts, ends = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
    for items in lists:
        for place, item in enumerate(map(str.casefold, items)):
            starts[item].add(place)
            ends[item].add(len(items) - place)
    moved = min(
        sum(counts[item] for item, own in places.items() if len(own) > 1) for places in (starts, ends)
    )
    # Towns and people are written with capitals.
    is_lower = all(items[-1].islower() and items[0].islower() for items in lists)
    # A town may have its county's name, and a person's first name may be another's last.
    has_three = any(len(items) > 2 for items in lists)
    return is_lower or (has_three and 4 * moved >= counts.total())
