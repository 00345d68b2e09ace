"""A scope is a set of things, and says which names can be used of them."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, lru_cache, partial

from ..index.index import Index
from ..model.deadline import NO_DEADLINE
from ..model.formulas import Constants, InTable, Ordinary
from ..model.tree import Node, Or
from ..native.arrays import is_among
from ..native.bitmaps import all_set, no_bits, set_bits
from ..native.jit import Array
from ..retriever.sets.answers import exact_evaluation
from ..retriever.sets.evaluation import Evaluation
from ..retriever.sets.kinds import mark_lasting
from ..retriever.sets.selection import select
from .properties import Property, graph_properties, predicate_property, table_properties
from .surveys import Survey, survey

_SCOPES_KEPT = 512


def scope_of(index: Index, things: Node) -> "Scope":
    return index.once(_remembered)(things)


def _remembered(index: Index) -> Callable[[Node], "Scope"]:
    return lru_cache(_SCOPES_KEPT)(partial(Scope, index))


class Scope:
    """Nothing is read until it is asked for. What is read then is kept, and serves every later query."""

    def __init__(self, index: Index, things: Node) -> None:
        self.index = index
        self.things = things

    def of(self, things: Node) -> "Scope":
        return scope_of(self.index, things)

    def of_table(self, number: int) -> "Scope":
        return self.of(InTable(number))

    def run(self) -> Evaluation:
        return exact_evaluation(self.index, NO_DEADLINE, Constants()).timeless()

    @property
    def members(self) -> Array:
        run = self.run()
        return (
            run.find(self.things) if isinstance(self.things, InTable) else select(run, self.things).vertices()
        )

    @cached_property
    def tables(self) -> tuple[int, ...]:
        """Those that have a row among the things."""
        if named := self._named_tables:
            return named
        tables = self.index.tables
        numbers = range(len(tables.catalogue.tables))
        if isinstance(self.things, Ordinary) or not numbers:
            return tuple(numbers)
        members = self.members
        return tuple(number for number in numbers if is_among(tables.rows(number), members).any())

    @property
    def _named_tables(self) -> tuple[int, ...]:
        parts = self.things.parts if isinstance(self.things, Or) else (self.things,)
        numbers = tuple(part.number for part in parts if isinstance(part, InTable))
        return numbers if len(numbers) == len(parts) else ()

    @cached_property
    def survey(self) -> Survey:
        return survey(self.index, self.members, self.things)

    @cached_property
    def graph_survey(self) -> Survey:
        """Of the things that are no rows. The catalogue tells of those that are."""
        if not self.tables:
            return self.survey
        run = self.run()
        members = select(run, self.things)
        bits = members.members if members.is_bitmap else set_bits(no_bits(run.vertex_count), members.members)
        for number in self.tables:
            # A table's bitmap has the wholes of its rows, which need not be rows themselves.
            bits = bits & ~(
                set_bits(no_bits(run.vertex_count), self.index.tables.rows(number))
                if run.wholes
                else mark_lasting(run, InTable(number))
            )
        return survey(self.index, all_set(bits), (self.things, "no rows"))

    @cached_property
    def properties(self) -> list[Property]:
        of_graph = [] if self._named_tables else graph_properties(self, self.graph_survey)
        return [*table_properties(self), *of_graph]

    def called(self, name: str, *, is_backward: bool) -> list[list[Property]]:
        """Those that have it for their name, for another name, and for each of those in any case."""
        spellings = (name, name, name.casefold(), name.casefold())
        return [self._by_name.get((rank, is_backward, spelled), []) for rank, spelled in enumerate(spellings)]

    @cached_property
    def _by_name(self) -> dict[tuple[int, bool, str], list[Property]]:
        found = defaultdict(list)
        for each in self.properties:
            for rank, names in enumerate(((each.name,), each.other_names)):
                for name in set(names):
                    found[rank, each.is_backward, name].append(each)
                for name in set(map(str.casefold, names)):
                    found[rank + 2, each.is_backward, name].append(each)
        return dict(found)

    def by_iri(self, iri: str, *, is_backward: bool) -> Property | None:
        """Any predicate of the index, even one that these things lack, or that a build derived from rows."""
        if not (found := self.index.predicates.find(iri)):
            return None
        columns = [each for each in self.properties if each.iri == iri and each.tables and not is_backward]
        if len(columns) == 1 and not columns[0].is_link:
            return columns[0]
        own = predicate_property(self, self.survey, found.start, is_backward)
        if own.count or isinstance(self.things, Ordinary):
            return own
        return self.of(Ordinary()).by_iri(iri, is_backward=is_backward)
