"""Finds the pairs of nodes that are one thing, as `index.readers.sameness` describes them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.readers.sameness import NO_SAME_PAIRS, Reason, SamePairs
from ...native.arrays import distinct
from ...native.components import components
from ...native.jit import Array
from ...reader.report import Report
from ...vocabularies.roles import Role
from ..sorting.corpus import Corpus, PartStatements
from ..work.bulk import flags, sorted_distinct, to_numpy
from ..work.rows import concatenate
from ..work.stored import Columns, load
from .places.positions import Positions
from .places.ways import WAY_GAP_METRES, touching_ways
from .vocabulary import Vocabulary

_HELD_PER_PAIR = 64


class Guests(NamedTuple):
    """Named nodes that have no position, and for each the part of the same thing that has one."""

    subjects: Array
    objects: Array


def find_sameness(corpus: Corpus, vocabulary: Vocabulary, positions: Positions, report: Report) -> SamePairs:
    stated = stated_pairs(corpus, vocabulary)
    ways = touching_ways(corpus, vocabulary, positions)
    ways_pairs = SamePairs(*ways, np.full(len(ways[0]), Reason.WAY, np.uint8))
    for pairs, subject in (
        (stated, "IRIs that owl:sameAs or a redirect joins"),
        (ways_pairs, f"ways that share a name and come within {WAY_GAP_METRES} m"),
    ):
        if len(parts := distinct(np.append(pairs.subjects, pairs.objects))):
            things = len(distinct(components(len(corpus.nodes), pairs.subjects, pairs.objects)[parts]))
            report.warnings.append(
                f"To ask and find, {len(parts):,} {subject} are {things:,} thing{'s' * (things > 1)}. "
                "--keep-apart overrides that."
            )
    joined: SamePairs = concatenate([stated, ways_pairs])
    return joined


def stated_pairs(corpus: Corpus, vocabulary: Vocabulary) -> SamePairs:
    is_redirect, iris = vocabulary.has(Role.REDIRECT), vocabulary.iris
    if not (is_wanted := (is_redirect | vocabulary.has(Role.SAME_AS)) & ~vocabulary.is_ignored).any():
        return NO_SAME_PAIRS

    def task(statements: PartStatements) -> Columns:
        links = statements.links
        links = links.select(is_wanted[links.predicates] & (links.subjects != links.objects))
        reasons = np.where(is_redirect[links.predicates], Reason.REDIRECT, Reason.SAME_AS).astype(np.uint8)
        for ends in (links.subjects, links.objects):
            is_predicate = to_numpy(pc.is_in(statements.nodes.take(ends), pa.array(iris, pa.large_string())))
            reasons[is_predicate & (reasons == Reason.SAME_AS)] = Reason.SAME_PROPERTY
        return statements.scratch.keep(SamePairs(links.subjects, links.objects, reasons))

    pieces = corpus.each(task, literals=False)
    count = sum(len(each.subjects) for each in pieces)
    corpus.work.check_memory(_HELD_PER_PAIR * count, f"{count:,} statements of owl:sameAs or redirects")
    pairs: SamePairs = concatenate(list(map(load, pieces)))
    return pairs


def in_vertices(pairs: SamePairs, vertices: Array) -> SamePairs:
    """`vertices` has that of each node. The result is sorted, so that it is the same for any cuts."""
    if not len(pairs.subjects):
        return NO_SAME_PAIRS
    columns = [vertices[pairs.subjects], vertices[pairs.objects], pairs.reasons]
    subjects, objects, reasons = sorted_distinct(columns, (len(vertices), len(vertices), len(Reason)))
    return SamePairs(subjects.astype(np.int32), objects.astype(np.int32), reasons.astype(np.uint8))


def guests_of(pairs: SamePairs, labels: Array, place_count: int) -> Guests:
    """Only for those that may come to stand for their thing. `labels` has the row of each vertex's."""
    roots = components(len(labels), pairs.subjects, pairs.objects)
    parts = distinct(np.append(pairs.subjects, pairs.objects))
    named = parts[labels[parts] >= 0]
    is_redirect = flags(len(labels), pairs.subjects[pairs.reasons == Reason.REDIRECT])[named]
    has_better = flags(len(labels), roots[named[~is_redirect]])[roots[named]]
    # Places are the first vertices, so a thing that has one has it for its root.
    guests = named[~(is_redirect & has_better) & (named >= place_count) & (roots[named] < place_count)]
    return Guests(guests, roots[guests])
