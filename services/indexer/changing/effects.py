"""Finds the subjects whose facts a batch may change, and gives them their facts anew.

Facts pass between things in three ways. A row links to the one that has its key. A row that only adds to
another gives its owner its cells. And a helper node, such as a geometry or a name, gives its value to
whatever links to it. So the rows that refer to a changed key, the owners and the helpers are read again with
the batch.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np
import pyarrow as pa

from ...model.catalogue import Catalogue
from ...vocabularies.roles import RDF_TYPE
from ..applying.facts import Interpreter
from ..applying.statements import Link, Literal
from ..applying.things import Source, Statement, Thing
from ..interpreting.tables.keys import listed_keys
from ..keeping.comparison import is_given_to_rows
from .declaring import declarations, declares
from .helpers import Helpers
from .lookups import TableColumn, cells_of, hashes_of, rows_with
from .sources import Sources, check_touched


class Effects:
    def __init__(self, sources: Sources, catalogue: Catalogue) -> None:
        self._sources, self._index, self._catalogue = sources, sources.index, catalogue
        self.interpreter = Interpreter(catalogue, sources.index)
        # The predicates that a query may name, since they follow from others, though no fact may have them.
        self.implied: list[str] = []
        self._typed: dict[str, list[Literal]] = {}
        # Each join, by its own column and by the one that it refers to.
        self._joins = [
            ((number, column.name), (column.join.table, column.join.column))
            for number, table in enumerate(catalogue.tables)
            for column in table.columns
            if column.join
        ]
        self._owning = [join for join in self._joins if catalogue.tables[join[0][0]].owner == join[0][1]]

    def things(self) -> tuple[dict[str, Thing | None], dict[str, frozenset[Statement]]]:
        """The new facts of all that may have changed, and their statements as `export` gives them."""
        affected = dict.fromkeys(self._sources.changed)
        helpers = Helpers(self._sources, self.interpreter, self._links_of)
        affected |= dict.fromkeys(sorted(helpers.depending_on_batch()))
        self._type(affected)
        affected |= dict.fromkeys(sorted(self._referring_rows()))
        affected |= dict.fromkeys(sorted(self._owners(affected)))
        context = {*affected, *helpers.of(affected), *self._owned_rows(affected)}
        check_touched(len(context))
        links = self._links_of(context)
        affected |= {
            other: None for subject, _, other in sorted(links) if subject in affected and self._is_new(other)
        }
        self._type(context)
        literals = [literal for iri in context for literal in self._typed[iri]]
        if self._sources.has_unheld_links:
            links |= helpers.claims_on({other for *_, other in links}.union(affected))
        links |= declarations(self._sources, {each[1] for each in links} | {each[1] for each in literals})
        things = self.interpreter.things(links, literals, self._targets(context), affected)
        declared = [iri for link in links if declares(link[1]) for iri in link[::2]]
        used = {
            each[0]
            for thing in things.values()
            if thing and declared
            for each in (*thing.literals, *thing.links)
        }
        self.implied = (
            self.interpreter.with_implied([*used, *filter(self._index.predicates.find, declared)])
            if declared
            else []
        )
        sources = self._sources.after(affected)
        for iri, thing in things.items():
            if thing and any(literal[4] for literal in self._typed.get(iri, ())):
                thing.tables = sources[iri].tables
        return {iri: things[iri] for iri in affected}, {
            iri: self._kept(sources[iri], things[iri]) for iri in affected
        }

    def _is_new(self, iri: str) -> bool:
        return self._sources.vertex(iri) is None

    def _kept(self, source: Source, thing: Thing | None) -> frozenset[Statement]:
        statements, left_out = source.statements, self.interpreter.left_out
        if left_out:
            statements = frozenset(
                each for each in statements if {(each[0], each[2]), (each[0], None)}.isdisjoint(left_out)
            )
        if not (source.tables and thing):
            return statements
        derived = [*thing.links, *((RDF_TYPE, iri) for iri in thing.classes)]
        return own_statements(statements).union((*link, None) for link in derived if is_given_to_rows(*link))

    def _links_of(self, iris: Iterable[str]) -> set[Link]:
        return {
            (iri, predicate, other)
            for iri, source in self._sources.after(iris).items()
            for predicate, other, tag in source.statements
            if tag is None and not (source.tables and is_given_to_rows(predicate, other))
        }

    def _type(self, iris: Iterable[str]) -> None:
        if untyped := [iri for iri in iris if iri not in self._typed]:
            self._typed |= self.interpreter.typed(self._sources.after(untyped))

    def _cells(self, column: TableColumn, iris: Iterable[str]) -> list[tuple[str, str]]:
        """Each text that these have in a column after the batch, beside its row."""
        wanted = self._catalogue.tables[column[0]].column(column[1]).predicate, column[0] + 1
        return [(iri, each[2]) for iri in iris for each in self._typed[iri] if (each[1], each[4]) == wanted]

    def _sought(self, column: TableColumn, iris: Iterable[str]) -> np.ndarray:
        """The hashes of what their cells refer to, whole and as lists."""
        texts = list({text for _, text in self._cells(column, iris)})
        items = listed_keys(pa.array(texts, pa.large_string()))[1].to_pylist() if texts else []
        return np.unique(hashes_of([*texts, *items])) if texts else np.empty(0, np.int64)

    def _referring_rows(self) -> set[str]:
        """Those that name a key which a row of the batch has gained or lost."""
        changed, found = self._sources.changed, set[str]()
        for own, target in self._joins:
            now = set(self._cells(target, changed))
            rows = [
                iri for iri, source in self._sources.before(changed).items() if target[0] in source.tables
            ]
            things = self._sources.things(rows)
            before = {
                (rows[row], text)
                for row, text in cells_of(self._catalogue, target, enumerate(things.values()))
            }
            if keys := {text for _, text in now ^ before}:
                found.update(iri for _, iri in rows_with(self._index, own, hashes_of(keys)))
        return found

    def _owners(self, iris: Collection[str]) -> set[str]:
        """Those to which these rows have added their cells, or will."""
        found = set[str]()
        self._type(iris)
        for own, target in self._owning:
            join = self._catalogue.tables[own[0]].column(own[1]).join
            assert join
            rows = [iri for iri, source in self._sources.before(iris).items() if own[0] in source.tables]
            for thing in self._sources.things(rows).values():
                found.update(other for predicate, other in thing.links if predicate == join.link)
            found.update(self._rows_by_key(target, self._sought(own, iris)).values())
        return found

    def _owned_rows(self, iris: Collection[str]) -> set[str]:
        self._type(iris)
        found = set[str]()
        for own, target in self._owning:
            if keys := {text for _, text in self._cells(target, iris)}:
                found.update(iri for _, iri in rows_with(self._index, own, hashes_of(keys)))
        return found

    def _rows_by_key(self, column: TableColumn, hashes: np.ndarray) -> dict[int, str]:
        """After the batch. Of several rows that have one key, a join takes the first."""
        if not len(hashes):
            return {}
        changed, wanted = self._sources.changed, set(hashes.tolist())
        rows = [(key, iri) for key, iri in rows_with(self._index, column, hashes) if iri not in changed]
        if cells := self._cells(column, changed):
            keys = hashes_of(text for _, text in cells).tolist()
            rows += [(key, iri) for key, (iri, _) in zip(keys, cells, strict=True) if key in wanted]
        return dict(sorted(rows, reverse=True))

    def _targets(self, iris: Collection[str]) -> dict[TableColumn, dict[int, str]]:
        targets = defaultdict[TableColumn, dict[int, str]](dict)
        for own, target in self._joins:
            targets[target] |= self._rows_by_key(target, self._sought(own, iris))
        return targets


def own_statements(statements: Iterable[Statement]) -> frozenset[Statement]:
    """A row's, without the links and the classes that its cells and its table give it."""
    return frozenset(each for each in statements if each[2] is not None or not is_given_to_rows(*each[:2]))
