"""Follows the helper nodes of a batch: geometries, names, amounts and lists, which give their values away."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from ...index.index import Index
from ...vocabularies.roles import NAMED_VALUE, Role
from ..applying.facts import Interpreter
from ..applying.statements import Link
from ..applying.things import Source
from ..interpreting.collections import holds_members
from ..interpreting.wikibase import leads_to_statement
from .declaring import declarations
from .sources import Sources, check_touched

# An interval has an instant, which has a description.
_HELPER_STEPS = 3
_HELPER_ROLES = (Role.NAME_LINK, Role.COVERAGE_LINK, Role.TIME_LINK, Role.BOUND_LINK, Role.NAMED_VALUE_LINK)
_Read = Callable[[Iterable[str]], dict[str, Source]]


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


class Helpers:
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
        return is_known or self._sources.has_unheld_links or any(map(holds_members, self._batch_predicates))

    @cached_property
    def _batch_predicates(self) -> set[str]:
        return {each[0] for source in self._sources.changed.values() for each in source.statements}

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
        self._judge(self._batch_predicates)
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
