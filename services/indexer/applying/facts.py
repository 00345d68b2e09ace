"""The facts that a build with an index's decisions would give a few subjects.

Each step is the build's own function, called with what the index has stored in place of a fresh decision.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from urllib.parse import unquote

import numpy as np
import shapely

from ...index.index import Index
from ...index.readers.sameness import NO_SAME_PAIRS, Reason, SamePairs
from ...model.catalogue import Catalogue, Table, joined_columns
from ...model.units import stored_unit
from ...native.jit import Array
from ...reader.report import Report
from ...reader.tables.rows import predicate_of
from ...vocabularies.roles import NAMED_VALUE, ROW_SHAPES
from ...vocabularies.units import unit_of_datatype
from ..interpreting.collections import hand_members_to_owners
from ..interpreting.columns.profiles import is_text_tag
from ..interpreting.labels import (
    add_known_labels,
    find_labelled,
    hand_names_to_owners,
    keep_languages,
    tag_by_key,
)
from ..interpreting.named_values import hand_named_values_to_owners
from ..interpreting.places.positions import Positions, find_positions
from ..interpreting.quantities import hand_quantities_to_owners, unify_units
from ..interpreting.sameness import stated_pairs
from ..interpreting.tables.keys import Keys
from ..interpreting.tables.linking import Linkable, link_tables
from ..interpreting.times.dates import find_dates
from ..interpreting.vocabulary import Vocabulary
from ..interpreting.wikibase import keep_direct_claims
from ..keeping.left_out import LeftOut
from ..linking.graph import held_links
from ..options import BuildOptions
from ..sorting.corpus import Corpus
from ..sorting.statements import Statements
from ..work.bulk import as_texts
from ..work.stored import Columns, load
from .cells import apply_rules
from .statements import Link, Literal, as_statements, literals_in, named
from .things import SmallWork, Source, Spot, Thing

# The file of a cell is its table's number and 1. Any other statement has this.
NO_TABLE = 0
# By a table and its column: the row that has each hash of a key.
Targets = Mapping[tuple[int, str], Mapping[int, str]]


@dataclass
class FaultReport(Report):
    """It also keeps apart what a strict build would refuse."""

    faults: list[str] = field(default_factory=list)

    def skip(self, reason: str, count: int, examples: Iterable[tuple[str, str]]) -> None:
        self.faults += [reason] * bool(count)
        super().skip(reason, count, examples)


class Interpreter:
    """It serves one batch, and gathers what that decides and what there is to say of it."""

    def __init__(self, catalogue: Catalogue, index: Index) -> None:
        self._catalogue, self._index, self._units = catalogue, index, index.manifest.units
        self._options = BuildOptions(**catalogue.options)
        self._work = SmallWork()
        self._file_names = ["a write", *(table.name for table in catalogue.tables)]
        self.report = FaultReport()
        # Each is a subject, a column and the cell that is not of its type. It is kept as it is written.
        self.misfits: list[tuple[str, str, str]] = []
        # By a predicate's IRI.
        self.new_units: dict[str, str] = {}
        # Gives some predicates with those that follow from them by the declarations that it was given.
        self.with_implied: Callable[[list[str]], list[str]] = list
        self.label_ranks: dict[str, int] = {}
        # The predicates and tags that the build's options leave out. A link's tag is None.
        self.left_out: set[tuple[str, str | None]] = set()

    def typed(self, sources: Mapping[str, Source]) -> dict[str, list[Literal]]:
        """Each one's literals, with its cells in the plain form of their columns."""
        by_file = defaultdict[int, list[Literal]](list)
        shapes = dict(zip(ROW_SHAPES, ROW_SHAPES, strict=True))
        own_predicates = {
            number: shapes
            | {predicate_of(each.heading): each.predicate for each in self._catalogue.tables[number].columns}
            for number in {number for source in sources.values() for number in source.tables}
        }
        for iri, (statements, tables) in sources.items():
            rest = stated = [each for each in statements if each[2] is not None]
            for number in tables:
                own = own_predicates[number]
                cells = [
                    (iri, own[name], text, tag or "", number + 1) for name, text, tag in stated if name in own
                ]
                by_file[number + 1] += cells
                rest = [each for each in rest if each[0] not in own] if len(cells) < len(stated) else []
            if rest:
                by_file[NO_TABLE] += [(iri, name, text, tag or "", NO_TABLE) for name, text, tag in rest]
        typed: dict[str, list[Literal]] = {iri: [] for iri in sources}
        for file, literals in by_file.items():
            for literal in self._with_rules(file, literals):
                typed[literal[0]].append(literal)
        return typed

    def _with_rules(self, file: int, literals: list[Literal]) -> list[Literal]:
        others = []
        if file == NO_TABLE:
            table = Table(name="", rows=0, columns=self._catalogue.properties)
            ruled = {column.predicate for column in table.columns}
            others = [each for each in literals if not (each[1] in ruled and is_text_tag(each[3]))]
            literals = [each for each in literals if each[1] in ruled and is_text_tag(each[3])]
        else:
            table = self._catalogue.tables[file - 1]
        if not literals:
            return others
        predicates = [column.predicate for column in table.columns]
        names, statements = as_statements(self._work.scratch, [], literals, self._file_names, (), predicates)
        misfits = apply_rules(table, statements, self.report)
        if file != NO_TABLE:
            self.misfits += [(names[node], column, text) for node, column, text in misfits]
        return [*others, *literals_in(statements, names, statements.literals)]

    def vocabulary_of(self, links: Collection[Link], predicates: Iterable[str]) -> Vocabulary:
        """The links are those that declare sub-properties."""
        _, statements = as_statements(self._work.scratch, links, [], self._file_names, (), predicates)
        return Vocabulary(Corpus.of(self._work, statements), self._options)

    def things(
        self,
        links: Collection[Link],
        literals: Collection[Literal],
        targets: Targets,
        wanted: Collection[str],
    ) -> dict[str, Thing | None]:
        """The literals are from `typed`. None stands for a node of which a build makes no vertex."""
        files = sorted({each[4] for each in literals} - {NO_TABLE})
        tables = [self._catalogue.tables[file - 1] for file in files]
        nodes = [*wanted, *(iri for table in tables for iri in table.classes)]
        nodes += [iri for rows in targets.values() for iri in rows.values()]
        names, statements = as_statements(self._work.scratch, links, literals, self._file_names, nodes)
        corpus, options, report = Corpus.of(self._work, statements), self._options, self.report
        vocabulary = Vocabulary(corpus, options, self._catalogue.conventions)
        self._note_left_out(vocabulary, statements)
        keep_direct_claims(corpus, vocabulary, report, self._has_literals)
        hand_members_to_owners(corpus, vocabulary)
        if hand_named_values_to_owners(corpus, vocabulary, report, self._value_names()):
            vocabulary = Vocabulary(corpus, options, self._catalogue.conventions)
        hand_quantities_to_owners(corpus, vocabulary)
        self._unify_units(corpus)
        joined = self._link(corpus, names, files, targets)
        if vocabulary.iris != corpus.predicates:
            vocabulary = Vocabulary(corpus, options, self._catalogue.conventions)
        vocabulary.heed_types(self._catalogue.given_types())
        tag_by_key(corpus, vocabulary)
        if options.languages:
            keep_languages(corpus, options.languages)
        hand_names_to_owners(corpus, vocabulary)
        add_known_labels(corpus, vocabulary)
        self.label_ranks |= zip(vocabulary.iris, vocabulary.label_ranks.tolist(), strict=True)
        self.with_implied = vocabulary.with_implied
        things = self._facts(corpus, vocabulary, names)
        for node, *cell in joined:
            things[node].joined.append(tuple(cell))  # type: ignore[arg-type]
        is_used = np.ones(len(names), bool) if corpus.is_used is None else corpus.is_used
        found = zip(names, things, is_used.tolist(), strict=True)
        return {
            name: thing if is_own or thing.classes else None
            for name, thing, is_own in found
            if name in wanted
        }

    def _has_literals(self, iri: str) -> bool:
        found = self._index.predicates.find(iri)
        return found is not None and len(self._index.literals.under(np.array([found]))) > 0

    def _value_names(self) -> set[str]:
        predicates = self._index.predicates
        iris = map(predicates.iri, predicates.starting_with(NAMED_VALUE))
        return {unquote(iri.removeprefix(NAMED_VALUE)) for iri in iris}

    def _note_left_out(self, vocabulary: Vocabulary, statements: Statements) -> None:
        if self._options.ignore or self._options.languages:
            left_out, literals = (
                LeftOut(vocabulary, statements.tags, self._options.languages),
                statements.literals,
            )
            rows = left_out.literals(literals.predicates, literals.tags)
            predicates = named(statements.predicates, literals.predicates[rows])
            self.left_out.update(zip(predicates, named(statements.tags, literals.tags[rows]), strict=True))
            self.left_out.update(
                (iri, None) for iri in named(vocabulary.iris, np.flatnonzero(vocabulary.is_ignored))
            )

    def _unify_units(self, corpus: Corpus) -> None:
        """A predicate that has no unit yet gets one from these numbers."""
        if not any(map(unit_of_datatype, corpus.tags)):
            return
        known = enumerate(map(self._units.get, corpus.predicates))
        decided = {number: stored_unit(name) for number, name in known if name}
        self.new_units |= {
            iri: unit
            for iri, unit in unify_units(corpus, self.report, decided).items()
            if iri not in self._units
        }

    def _link(
        self, corpus: Corpus, names: list[str], files: list[int], targets: Targets
    ) -> list[tuple[int, int, int, str]]:
        """Returns each item of a joined cell, after its node, its table and its column's place."""
        nodes = dict(zip(names, range(len(names)), strict=True))
        linkables, slots, keys = [], list[tuple[int, int]](), dict[tuple[int, str], Columns]()
        for file in files:
            table = self._catalogue.tables[file - 1]
            predicates = {column.name: column.predicate for column in table.columns}
            linkables.append(
                Linkable(table, file, predicates, [nodes[iri] for iri in table.classes], len(slots))
            )
            for column in joined_columns(table):
                assert column.join
                slots.append((file - 1, table.columns.index(column)))
                rows = targets.get(end := (column.join.table, column.join.column), {})
                hashes = sorted(rows)
                own = Keys(
                    np.array(hashes, np.int64), np.array([nodes[rows[each]] for each in hashes], np.int32)
                )
                keys[end] = self._work.scratch.keep(own)
        return [
            (node, *slots[slot], text)
            for cells in map(load, link_tables(corpus, linkables, keys, self.report))
            for node, slot, text in zip(
                cells["subjects"].tolist(),
                cells["slots"].tolist(),
                as_texts(*cells["texts"]).to_pylist(),
                strict=True,
            )
        ]

    def _same(self, corpus: Corpus, vocabulary: Vocabulary) -> SamePairs:
        return NO_SAME_PAIRS if self._options.keep_apart else stated_pairs(corpus, vocabulary)

    def _facts(self, corpus: Corpus, vocabulary: Vocabulary, names: list[str]) -> list[Thing]:
        """By node."""
        shapes, has_label = [np.empty(0, object)], find_labelled(corpus, vocabulary)
        positions = find_positions(
            corpus, vocabulary, has_label, self._options.axis_order, self.report, shapes.append
        )
        dates = find_dates(corpus, vocabulary, positions.coordinate_rows, self.report)
        [statements] = corpus.each(lambda whole: whole)
        things = [Thing() for _ in names]
        is_held = ~vocabulary.is_ignored[statements.literals.predicates]
        is_held[positions.coordinate_rows] = False
        literals = statements.literals.select(np.flatnonzero(is_held))
        predicates, tags = (
            named(statements.predicates, literals.predicates),
            named(statements.tags, literals.tags),
        )
        held = zip(predicates, literals.texts.to_pylist(), tags, strict=True)
        for node, literal in zip(literals.subjects.tolist(), held, strict=True):
            things[node].literals.add(literal)
        is_edge, gives_class = held_links(statements, vocabulary, positions.is_geometry_node)
        edges, typing = statements.links.select(is_edge), statements.links.select(gives_class)
        ends = zip(named(statements.predicates, edges.predicates), named(names, edges.objects), strict=True)
        for node, link in zip(edges.subjects.tolist(), ends, strict=True):
            things[node].links.add(link)
        for node, iri in zip(typing.subjects.tolist(), named(names, typing.objects), strict=True):
            things[node].classes.add(iri)
        for node, first, last in zip(*(column.tolist() for column in dates), strict=True):
            things[node].dates.add((first, last))
        for node, other, reason in zip(
            *(each.tolist() for each in self._same(corpus, vocabulary)), strict=True
        ):
            things[node].same.add((names[other], reason if reason == Reason.REDIRECT else Reason.SAME_AS))
        _place(things, positions, np.concatenate(shapes))
        return things


def _place(things: list[Thing], positions: Positions, shapes: Array) -> None:
    columns = positions.nodes.tolist(), positions.coordinates.tolist(), positions.outline_rows.tolist()
    for node, position, row in zip(*columns, strict=True):
        spot = things[node].spot = Spot(*position)
        if row >= 0:
            spot.shape = shapely.to_wkb(shapes[row], hex=True, output_dimension=2, byte_order=1)
            spot.outline = positions.outlines.take(np.array([row]))
