"""What one task has read, under numbers of its own, with its nodes in order for merging."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ...index.arrays import Strings
from ...native.interner import hash_spans
from ...native.jit import Array
from ...native.text_sort import sort_texts
from ...reader.triples import Triples
from ..work.bulk import as_texts, flags, inverse, to_numpy
from ..work.rows import take
from ..work.shuffle import Run, store_run
from ..work.stored import Columns, Scratch

# The working memory of the tasks that sort and link statements, in bytes for each of these.
LINK_LOAD, LITERAL_LOAD, TEXT_BYTE_LOAD, NODE_LOAD = 90, 170, 5, 200


class BlankLinks(NamedTuple):
    subjects: Array
    objects: Array
    predicate_prints: Array


class Segment(NamedTuple):
    iris: Run
    blanks: Run
    # The IRIs of `arrays["predicate_terms"]` and `arrays["tag_terms"]`.
    predicates: list[str]
    tags: list[str]
    term_count: int
    arrays: dict[str, Columns]
    blank_links: BlankLinks
    # What to add to its numbers of files and of lines.
    files_before: int = 0
    lines_before: int = 0


def store_segment(scratch: Scratch, triples: Triples) -> Segment:
    strings, links, literals = Strings(triples.term_offsets, triples.terms), triples.links, triples.literals
    terms, count = as_texts(*strings), len(strings.offsets) - 1
    loads = LINK_LOAD * np.bincount(links[:, 0], minlength=count).astype(np.float32)
    loads += np.bincount(literals[:, 0], LITERAL_LOAD + TEXT_BYTE_LOAD * np.diff(triples.text_offsets), count)
    is_node, is_blank = flags(count, links[:, 2]) | (loads > 0), to_numpy(pc.starts_with(terms, "_:"))
    iris, blanks = (sort_texts(*strings, np.flatnonzero(is_node & each))[0] for each in (~is_blank, is_blank))
    predicates = np.flatnonzero(flags(count, links[:, 1], literals[:, 1]))
    tags = np.flatnonzero(flags(count, literals[:, 2]))
    prints, blank_links = _blank_surroundings(triples, blanks)
    return Segment(
        iris=store_run(scratch, take(strings, iris), {"loads": loads[iris]}),
        blanks=store_run(
            scratch,
            take(strings, blanks),
            {"loads": loads[blanks], "prints": prints, "first_seen": blanks.astype(np.int64)},
        ),
        predicates=terms.take(predicates).to_pylist(),
        tags=terms.take(tags).to_pylist(),
        term_count=count,
        arrays=scratch.keep(
            {
                "node_terms": np.append(iris, blanks),
                "predicate_terms": predicates,
                "tag_terms": tags,
                "links": links,
                "literals": literals,
                "texts": Strings(triples.text_offsets, triples.texts),
                "files": triples.literal_files,
                "lines": triples.literal_lines,
            }
        ),
        blank_links=scratch.keep(blank_links),
    )


def _blank_surroundings(triples: Triples, blanks: Array) -> tuple[Array, BlankLinks]:
    """For each blank node, a sum of hashes of its literals and its links with IRIs; and the other links."""
    sums = np.zeros(len(blanks), np.uint64)
    if not len(blanks):
        return sums, BlankLinks(blanks, blanks, sums)
    prints = hash_spans(triples.terms, triples.term_offsets[:-1], triples.term_offsets[1:]).view(np.uint64)
    numbers = inverse(blanks, len(prints))
    rows = np.flatnonzero(numbers[triples.literals[:, 0]] >= 0)
    texts = hash_spans(triples.texts, triples.text_offsets[rows], triples.text_offsets[rows + 1])
    np.add.at(
        sums,
        numbers[triples.literals[rows, 0]],
        scramble(texts.view(np.uint64), prints[triples.literals[rows, 1]]),
    )
    from_blank, to_blank = numbers[triples.links[:, 0]] >= 0, numbers[triples.links[:, 2]] >= 0
    subjects, predicates, objects = triples.links[from_blank & ~to_blank].T
    np.add.at(sums, numbers[subjects], scramble(prints[objects], prints[predicates]))
    subjects, predicates, objects = triples.links[to_blank & ~from_blank].T
    np.add.at(sums, numbers[objects], scramble(prints[subjects], ~prints[predicates]))
    subjects, predicates, objects = triples.links[from_blank & to_blank].T
    return sums, BlankLinks(numbers[subjects], numbers[objects], prints[predicates])


def scramble(first: Array, second: Array) -> Array:
    bits = (first * np.uint64(0x9E3779B97F4A7C15) + second) * np.uint64(0xD6E8FEB86659FD93)
    scrambled: Array = bits ^ (bits >> np.uint64(29))
    return scrambled
