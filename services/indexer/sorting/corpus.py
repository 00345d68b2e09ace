"""All distinct triples, in parts by range of subject, and the ways to work on them a part at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...native.arrays import offsets_of
from ...native.jit import Array
from ..numbering.nodes import Numbering
from ..reading.segments import LINK_LOAD, LITERAL_LOAD, TEXT_BYTE_LOAD, Segment
from ..work.bulk import sorted_distinct
from ..work.rows import concatenate, read_rows
from ..work.shuffle import Buckets, Sample, even_cuts, gather, ranges_between, sample_rows, scatter
from ..work.stored import Columns, Scratch, each_array, load
from ..work.work import Work
from .statements import LinkTable, LiteralTable, Statements

_Result = TypeVar("_Result")

_XSD_STRING = "http://www.w3.org/2001/XMLSchema#string"
# What the coordinating process needs to interpret an extracted row, in bytes, beside twice its text.
_HELD_PER_ROW = 220


class Part(NamedTuple):
    number: int
    subjects: range
    links: dict[str, Columns]
    literals: dict[str, Columns]
    # Of the nodes at both ends of its statements.
    samples: list[Sample]


@dataclass
class PartStatements(Statements):
    part: Part
    scratch: Scratch


class Extract(NamedTuple):
    statements: Statements
    # The place of each of its literals among all of the corpus.
    literal_rows: Array


class Corpus:
    def __init__(self, work: Work, empty: Statements, parts: list[Part]) -> None:
        self.work, self._empty, self.parts = work, empty, parts
        self.nodes, self.file_names = empty.nodes, empty.file_names
        self.cuts = np.array([0, *(part.subjects.stop for part in parts)])
        self.triples = sum(len(part.links["subjects"]) + len(part.literals["subjects"]) for part in parts)
        # False for a node that only dropped statements had. None stands for all true.
        self.is_used: Array | None = None

    @classmethod
    def of(cls, work: Work, statements: Statements) -> "Corpus":
        """In one part, for a few statements."""
        links, literals, none = statements.links, statements.literals, np.empty(0, np.int32)
        keep, nodes = work.scratch.keep, range(len(statements.nodes))
        empty = replace(statements, links=links.select(none), literals=literals.select(none))
        return cls(work, empty, [Part(0, nodes, keep(vars(links)), keep(literals.columns()), [])])

    @property
    def predicates(self) -> list[str]:
        return self._empty.predicates

    @property
    def tags(self) -> list[str]:
        return self._empty.tags

    def literal_starts(self) -> Array:
        return offsets_of(np.array([len(part.literals["subjects"]) for part in self.parts]), np.int64)

    def each(
        self, work: Callable[[PartStatements], _Result], *, links: bool = True, literals: bool = True
    ) -> list[_Result]:
        """A table that is not asked for is given empty."""
        empty = self._empty

        def task(scratch: Scratch, part: Part) -> _Result:
            tables: dict[str, Any] = {
                "links": LinkTable(**load(part.links)) if links else empty.links,
                "literals": LiteralTable.of(load(part.literals)) if literals else replace(empty.literals),
            }
            return work(PartStatements(**vars(empty) | tables, part=part, scratch=scratch))

        return self.work.map(task, self.parts)

    def rewrite(self, change: Callable[[PartStatements], _Result], *, links: bool = False) -> list[_Result]:
        """Keeps what `change` makes of the literals and the tags, and of the links if it is given them.

        It must leave every part with the same tags and predicates.
        """

        def task(statements: PartStatements) -> tuple[Part, dict[str, Any], _Result]:
            result, part, keep = change(statements), statements.part, statements.scratch.keep
            part = part._replace(links=keep(vars(statements.links))) if links else part
            terms = {"tags": statements.tags, "predicates": statements.predicates} if not part.number else {}
            return part._replace(literals=keep(statements.literals.columns())), terms, result

        outcomes = self.each(task, links=links)
        # A cluster returns copies, and links that were left alone should be known for the same.
        self.parts = [
            new if links else new._replace(links=old.links)
            for old, (new, _, _) in zip(self.parts, outcomes, strict=True)
        ]
        self._empty = replace(self._empty, **outcomes[0][1])
        return [result for _, _, result in outcomes]

    def drop_links_from(self, subjects: range) -> None:
        def task(statements: PartStatements) -> Part:
            links, part = statements.links, statements.part
            is_kept = (links.subjects < subjects.start) | (links.subjects >= subjects.stop)
            return (
                part
                if is_kept.all()
                else part._replace(links=statements.scratch.keep(vars(links.select(is_kept))))
            )

        before, self.parts = self.parts, self.each(task, literals=False)
        for old, new in zip(before, self.parts, strict=True):
            self.triples -= len(old.links["subjects"]) - len(new.links["subjects"])

    def extract(
        self,
        purpose: str,
        links: Callable[[Statements], Array] | None = None,
        literals: Callable[[Statements], Array] | None = None,
    ) -> Extract:
        """Brings together the few statements that must be judged as a whole. Each function marks rows."""
        if not (links or literals):
            return Extract(self._empty, np.empty(0, np.int64))
        starts = self.literal_starts()

        def task(statements: PartStatements) -> Any:
            rows = np.flatnonzero(literals(statements) if literals else [])
            chosen = {
                "links": vars(statements.links.select(links(statements)) if links else statements.links),
                "literals": statements.literals.select(rows).columns(),
                "rows": rows + starts[statements.part.number],
            }
            return statements.scratch.keep(chosen)

        pieces = self.each(task, links=bool(links), literals=bool(literals))
        count = sum(len(each["rows"]) + len(each["links"]["subjects"]) for each in pieces)
        text_bytes = sum(len(each["literals"]["texts"].data) for each in pieces)
        self.work.check_memory(_HELD_PER_ROW * count + 2 * text_bytes, f"{count:,} statements of {purpose}")
        joined = concatenate(list(map(load, pieces)))
        statements = replace(
            self._empty, links=LinkTable(**joined["links"]), literals=LiteralTable.of(joined["literals"])
        )
        return Extract(statements, joined["rows"])

    def links_under(self, is_wanted: Array) -> Callable[[Statements], Array] | None:
        """For `extract`, which then reads no links if no predicate is wanted."""
        return (lambda statements: is_wanted[statements.links.predicates]) if is_wanted.any() else None

    def sample(self) -> Statements:
        """The literals of the part that has most."""
        part = max(self.parts, key=lambda part: len(part.literals["subjects"]))
        return replace(self._empty, literals=LiteralTable.of(load(part.literals)))


class Dealt(NamedTuple):
    """The segments' statements under the final numbers, on their way to the parts."""

    empty: Statements
    cuts: Array
    links: list[Buckets]
    literals: list[Buckets]


def deal(work: Work, segments: Sequence[Segment], numbering: Numbering, file_names: list[str]) -> Dealt:
    predicates = sorted({iri for segment in segments for iri in segment.predicates})
    tags = sorted({"" if tag == _XSD_STRING else tag for each in segments for tag in each.tags})
    predicate_ids = {iri: number for number, iri in enumerate(predicates)}
    tag_ids = {_XSD_STRING: 0} | {tag: number for number, tag in enumerate(tags)}
    cuts, blank_nodes = even_cuts(work, numbering.samples, len(numbering.names)), numbering.blank_nodes

    def task(scratch: Scratch, item: tuple[Segment, Any, Any]) -> tuple[Buckets, Buckets]:
        (segment, iris, blanks), stored = item, item[0].arrays
        nodes, own_predicates, own_tags = (np.empty(segment.term_count, np.int32) for _ in range(3))
        nodes[stored["node_terms"].read()] = np.append(iris.read(), blank_nodes.mapped()[blanks.read()])
        own_predicates[stored["predicate_terms"].read()] = [predicate_ids[iri] for iri in segment.predicates]
        own_tags[stored["tag_terms"].read()] = [tag_ids[tag] for tag in segment.tags]
        rows = stored["links"].read()
        links = {
            "subjects": nodes[rows[:, 0]],
            "predicates": own_predicates[rows[:, 1]],
            "objects": nodes[rows[:, 2]],
        }
        rows, lines = stored["literals"].read(), stored["lines"].read().astype(np.int64)
        scattered = scatter(scratch, links, links["subjects"], cuts)
        del links
        literals = {
            "subjects": nodes[rows[:, 0]],
            "predicates": own_predicates[rows[:, 1]],
            "tags": own_tags[rows[:, 2]],
            "texts": load(stored["texts"]),
            "files": stored["files"].read() + segment.files_before,
            "lines": lines + (lines > 0) * segment.lines_before,
        }
        return scattered, scatter(scratch, literals, literals["subjects"], cuts)

    links, literals = zip(
        *work.map(task, list(zip(segments, numbering.iris, numbering.blanks, strict=True))), strict=True
    )
    no_links, no_literals = (read_rows(each[0].table, 0, 0) for each in (links, literals))
    no_links, no_literals = each_array(np.copy, no_links), each_array(np.copy, no_literals)
    empty = Statements(
        numbering.names, predicates, tags, LinkTable(**no_links), LiteralTable.of(no_literals), file_names
    )
    return Dealt(empty, cuts, list(links), list(literals))


def sort_parts(work: Work, dealt: Dealt) -> Corpus:
    node_count, predicate_count = len(dealt.empty.nodes), len(dealt.empty.predicates)

    def task(scratch: Scratch, item: tuple[int, range]) -> Part:
        number, nodes = item
        links = gather(dealt.links, number)
        subjects, objects, predicates = sorted_distinct(
            [links.pop(name) for name in ("subjects", "objects", "predicates")],
            (node_count, node_count, predicate_count),
        )
        literals = LiteralTable.of(gather(dealt.literals, number)).distinct().columns()
        rows, text_load = sample_rows(LITERAL_LOAD + TEXT_BYTE_LOAD * np.diff(literals["texts"].offsets))
        edges, link_load = sample_rows(np.broadcast_to(LINK_LOAD / 2, len(subjects)))
        samples = [
            Sample(literals["subjects"][rows], text_load),
            *(Sample(ends[edges], link_load) for ends in (subjects, objects)),
        ]
        stored_links = scratch.keep(vars(LinkTable(subjects, predicates, objects)))
        return Part(number, nodes, stored_links, scratch.keep(literals), samples)

    return Corpus(work, dealt.empty, work.map(task, list(enumerate(ranges_between(dealt.cuts)))))
