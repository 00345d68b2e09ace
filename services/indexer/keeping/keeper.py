"""What a build does to keep every fact, in the order in which it calls for that."""

from collections.abc import Sequence

import numpy as np

from ...index import source
from ...native.jit import Array
from ..interpreting.places.positions import Positions
from ..interpreting.vocabulary import Vocabulary
from ..linking.facts import StoredFacts
from ..linking.graph import Placement
from ..numbering.nodes import NodeNames
from ..options import BuildOptions
from ..sorting.corpus import Corpus
from ..work.bulk import as_strings
from ..work.output import Output
from ..work.shuffle import Buckets
from ..work.stored import Columns
from ..work.work import Work
from .comparison import AsRead, Comparison, Difference
from .frames import joined_frames, mark_frames, missing_frames
from .left_out import LeftOut
from .shapes import ShapeFrames


class Keeper:
    """Each step lets go of what the next has no use for. For a lean index, there is nothing to keep."""

    def __init__(self, work: Work, options: BuildOptions) -> None:
        self._work = work
        self._options = options
        self._as_read: AsRead | None = None
        self._marks: dict[str, list[Buckets]] = {}
        self._cuts: Array = np.empty(0, np.int64)
        self._arrays: dict[str, Columns] = {}
        self._shapes = ShapeFrames(work.scratch)

    def remember(self, corpus: Corpus, vocabulary: Vocabulary) -> None:
        """The corpus must hold the statements of the sources, and no others."""
        if self._options.lean:
            self._arrays[source.LEAN] = np.empty(0, np.uint8)
            return
        self._as_read = AsRead(corpus, LeftOut(vocabulary, corpus.tags, self._options.languages))
        terms = source.pack_frame([], [as_strings(corpus.predicates), as_strings(corpus.tags)])
        self._arrays[source.TERMS] = joined_frames([terms])

    def add_shapes(self, shapes: Array) -> None:
        """They are Shapely's, in the order of the outlines that were made of them."""
        if not self._options.lean:
            self._shapes.add(shapes)

    def place_shapes(self, positions: Positions, placement: Placement) -> None:
        if self._options.lean or not placement.shapes:
            return
        numbers = np.empty(len(positions.nodes), np.int32)
        numbers[placement.vertices.mapped()[positions.nodes]] = positions.outline_rows
        self._arrays |= self._shapes.finish(numbers)

    def comparison(self, corpus: Corpus, placement: Placement) -> Comparison | None:
        """It is run by the tasks that send each part to the index, since they hold its rows anyway."""
        as_read, self._as_read = self._as_read, None
        return Comparison(as_read, corpus, placement) if as_read else None

    def keep(self, differences: Sequence[Difference], nodes: NodeNames, placement: Placement) -> None:
        if not differences:
            return
        links, literals, edge_marks, class_marks, literal_marks = map(list, zip(*differences, strict=True))
        for name, tables in ((source.MISSING_LINKS, links), (source.MISSING_LITERALS, literals)):
            self._arrays[name] = missing_frames(self._work, tables, nodes, placement.vertices)
        self._cuts = placement.cuts
        self._marks = {
            source.EDGE_MARKS: edge_marks,
            source.CLASS_MARKS: class_marks,
            source.LITERAL_MARKS: literal_marks,
        }

    def write(self, facts: StoredFacts, output: Output) -> None:
        offsets = {
            source.EDGE_MARKS: facts.outgoing.offsets,
            source.CLASS_MARKS: facts.classes_of.offsets,
            source.LITERAL_MARKS: facts.literal_predicates.offsets,
        }
        for name in list(self._marks):
            self._arrays[name] = mark_frames(self._work, self._marks.pop(name), self._cuts, offsets[name])
        output.add({name: array for name, array in self._arrays.items() if array is not None})
        self._arrays = {}
