"""Finds the subjects whose facts a batch may change, and gives them their facts anew.

Facts pass between things in three ways. A row links to the one that has its key. A row that only adds to
another gives its owner its cells. And a helper node, such as a geometry or a name, gives its value to
whatever links to it. So the rows that refer to a changed key, the owners and the helpers are read again with
the batch.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from ...index.index import Index
from ...model.catalogue import Catalogue
from ...model.errors import InvalidRequest
from ...vocabularies.roles import NAMED_VALUE, RDF_TYPE, Role, standard_roles
from ..applying.facts import Interpreter
from ..applying.statements import Link, Literal
from ..applying.things import Source, Statement, Thing
from ..interpreting.collections import holds_members
from ..interpreting.tables.keys import listed_keys
from ..interpreting.wikibase import leads_to_statement
from ..keeping.comparison import is_given_to_rows
from .lookups import TableColumn, cells_of, hashes_of, rows_with
from .sources import Sources

MOST_TOUCHED = 250_000
# An interval has an instant, which has a description.
_HELPER_STEPS = 3
_DECLARING = (Role.SUB_PROPERTY, Role.EQUIVALENT_PROPERTY, Role.INVERSE_PROPERTY)
_HELPER_ROLES = (Role.NAME_LINK, Role.COVERAGE_LINK, Role.TIME_LINK, Role.BOUND_LINK, Role.NAMED_VALUE_LINK)
_Read = Callable[[Iterable[str]], dict[str, Source]]


def check_touched(count: int) -> None:
    if count > MOST_TOUCHED:
        raise InvalidRequest(
            f"the batch changes the facts of over {MOST_TOUCHED:,} things, with those that refer to it; "
            "split it, change those first, or build the index again"
        )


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
        helpers = _Helpers(self._sources, self.interpreter, self._links_of)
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
        links |= helpers.claims_on({other for *_, other in links}.union(affected))
        links |= declarations(self._sources, {each[1] for each in links} | {each[1] for each in literals})
        things = self.interpreter.things(links, literals, self._targets(context), affected)
        declared = [iri for link in links if _declares(link[1]) for iri in link[::2]]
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


def declarations(sources: Sources, predicates: Iterable[str]) -> set[Link]:
    """The statements that make these the sub-properties, equals or inverses of others, at any remove."""
    index, found, seen = sources.index, set[Link](), set(predicates)
    declaring = [each for role in _DECLARING for each in index.predicates.with_role(role)]
    newest = seen if declaring or not seen.isdisjoint(sources.changed) else set()
    is_wanted = np.isin(np.arange(len(index.predicates)), declaring) if newest else None
    while newest:
        links = {
            (iri, name, other)
            for iri, source in sources.after(newest).items()
            for name, other, tag in source.statements
            if tag is None
        }
        links |= {
            (*each, iri)
            for iri in newest
            for each in sources.mentions(iri, is_wanted)
            if each[0] not in sources.changed
        }
        found |= (links := {each for each in links if _declares(each[1])})
        newest = {iri for link in links for iri in link[::2]} - seen
        seen = seen | newest
    return found


@cache
def _declares(predicate: str) -> bool:
    return not standard_roles(predicate).keys().isdisjoint(_DECLARING)


def _is_cell(source: Source) -> bool:
    return any(holds_members(each[0]) for each in source.statements)


class _Roles:
    """For `Index.once`, on a base. What each predicate is to a helper node, as far as batches have asked."""

    def __init__(self, base: Index) -> None:
        self.judged: set[str] = set()
        self.to_helpers: set[str] = set()
        self.to_geometries: set[str] = set()
        # A node that has one of these gives its value to whatever links to it, by any predicate.
        self.of_amounts: set[str] = set()


class _Helpers:
    def __init__(
        self, sources: Sources, interpreter: Interpreter, links_of: Callable[[Iterable[str]], set[Link]]
    ) -> None:
        self._sources, self._interpreter, self._links_of = sources, interpreter, links_of
        self._roles = sources.index.base.once(_Roles)

    def depending_on_batch(self) -> set[str]:
        """The helpers that the batch takes or leaves, and the owners of all that it changes."""
        sources = self._sources
        before, after = sources.before(sources.changed), sources.changed
        links = {
            each
            for iri in after
            for each in before[iri].statements ^ after[iri].statements
            if each[2] is None
        }
        self._judge(predicate for predicate, *_ in links)
        found = {other for predicate, other, _ in links if predicate in self._roles.to_helpers}
        # A value that has gone to an owner is no longer its node's own, and a list's cells are spent.
        ends = {other for _, other, _ in links}
        for read in (sources.before, sources.after):
            found |= self._quantities(ends, read) | self._cells_from({*ends, *after}, read)
        newest = {
            *found,
            *(iri for iri in after if self._may_be_helper(before[iri]) or self._may_be_helper(after[iri])),
        }
        for _ in range(_HELPER_STEPS):
            found |= (holders := self._holders_of_cells(newest))
            newest |= holders
            quantities = self._quantities(newest, sources.before) | self._quantities(newest, sources.after)
            newest = {subject for iri in newest for subject in self._owners(iri, iri in quantities)} - found
            found |= newest
            check_touched(len(found))
        return found

    def of(self, iris: Iterable[str]) -> set[str]:
        found, newest = set[str](), set(iris)
        for _ in range(_HELPER_STEPS):
            links = self._links_of(newest)
            self._judge(predicate for _, predicate, _ in links)
            newest = {other for _, predicate, other in links if predicate in self._roles.to_helpers}
            if links and self._has_amounts:
                newest |= self._quantities({other for *_, other in links}, self._sources.after)
            newest |= self._cells_from(self._unheld_ends(links), self._sources.after)
            found |= (newest := newest - found)
        return found

    def claims_on(self, iris: Iterable[str]) -> set[Link]:
        """For each of these that is another's geometry, a link that makes it that."""
        sources, found = self._sources, set[Link]()
        for iri in iris:
            mentions = [each for each in sources.unheld_mentions(iri) if each[0] not in sources.changed]
            self._judge(predicate for _, predicate in mentions)
            claims = {
                predicate: subject
                for subject, predicate in mentions
                if predicate in self._roles.to_geometries
            }
            found.update((subject, predicate, iri) for predicate, subject in claims.items())
        return found

    def _unheld_ends(self, links: set[Link]) -> set[str]:
        """The link to a list gives no edge."""
        things = self._sources.things({link[0] for link in links} if self._may_have_lists else ())
        return {
            other
            for subject, predicate, other in links
            if subject not in things or (predicate, other) not in things[subject].links
        }

    def _cells_from(self, iris: Iterable[str], read: _Read) -> set[str]:
        """Those of these that are the cells of lists, and all that follow them."""
        found, newest = set[str](), set(iris) if self._may_have_lists else set()
        while newest:
            cells = {iri: source for iri, source in read(newest).items() if _is_cell(source)}
            found.update(cells)
            check_touched(len(found))
            statements = (each for source in cells.values() for each in source.statements)
            newest = {other for name, other, tag in statements if tag is None and holds_members(name)} - found
        return found

    def _holders_of_cells(self, iris: Iterable[str]) -> set[str]:
        """Of those that are the cells of lists: the earlier cells, and all that link to any."""
        sources, found, newest = self._sources, set[str](), set(iris) if self._may_have_lists else set()
        while newest:
            before, after = sources.before(newest), sources.after(newest)
            cells = [iri for iri in newest if _is_cell(before[iri]) or _is_cell(after[iri])]
            found |= (newest := {each for iri in cells for each in self._owners(iri, True)} - found)
            check_touched(len(found))
        return found

    @cached_property
    def _may_have_lists(self) -> bool:
        is_known = any(map(holds_members, self._known_predicates))
        return (
            is_known or self._sources.has_unheld_links or any(map(_is_cell, self._sources.changed.values()))
        )

    def _may_be_helper(self, source: Source) -> bool:
        """Only statements link to a helper, and an index of tables alone has none."""
        return bool(source.statements) and not (source.tables and not self._has_own_links)

    def _owners(self, iri: str, is_quantity: bool) -> set[str]:
        mentions = self._sources.mentions(iri, None if is_quantity else self._helper_edges)
        mentions += self._sources.new_mentions.get(iri, [])
        self._judge(predicate for _, predicate in mentions)
        return {
            subject for subject, predicate in mentions if is_quantity or predicate in self._roles.to_helpers
        }

    def _quantities(self, iris: Iterable[str], read: _Read) -> set[str]:
        if not self._has_amounts:
            return set()
        predicates = {
            iri: {each[0] for each in source.statements}
            for iri, source in read(iris).items()
            if not source.tables
        }
        self._judge(set().union(*predicates.values()))
        return {iri for iri, own in predicates.items() if not own.isdisjoint(self._roles.of_amounts)}

    @cached_property
    def _known_predicates(self) -> list[str]:
        index = self._sources.index
        known = list(map(index.predicates.iri, range(len(index.predicates))))
        self._judge(known)
        return known

    @cached_property
    def _has_amounts(self) -> bool:
        self._judge(each[0] for source in self._sources.changed.values() for each in source.statements)
        has_named_values = any(iri.startswith(NAMED_VALUE) for iri in self._known_predicates)
        return has_named_values or bool(self._roles.of_amounts)

    @cached_property
    def _has_own_links(self) -> bool:
        is_linked = any(iri in self._roles.to_helpers for iri in self._known_predicates)
        return is_linked or self._sources.has_unheld_links

    @cached_property
    def _helper_edges(self) -> np.ndarray:
        return np.array([iri in self._roles.to_helpers for iri in self._known_predicates], bool)

    def _judge(self, predicates: Iterable[str]) -> None:
        roles = self._roles
        if not (new := set(predicates) - roles.judged):
            return
        vocabulary = self._interpreter.vocabulary_of(declarations(self._sources, new), new)
        to_geometries = vocabulary.is_geometry_link | vocabulary.has(Role.COVERAGE_LINK)
        for found, is_own in (
            (roles.to_geometries, to_geometries),
            (roles.to_helpers, to_geometries | vocabulary.has(*_HELPER_ROLES)),
            (roles.of_amounts, vocabulary.has(Role.AMOUNT, Role.VALUE)),
        ):
            found.update(vocabulary.iris[number] for number in np.flatnonzero(is_own).tolist())
        roles.to_helpers.update(filter(leads_to_statement, new))
        roles.judged |= new
