"""The triples that say an index's links, things and kinds, on its source or on its export."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..index.grades import Use
from ..index.index import Index
from ..model import tree as t
from ..model.catalogue import BRACKETS, Column, ColumnRole
from ..retriever.inference.hierarchy import with_subclasses
from ..retriever.inference.implications import implying_steps, literal_predicates
from ..retriever.inference.wholes import wholes_of
from ..retriever.sets.kinds import classes_of
from ..vocabularies.roles import COLUMN, FOLDED_CELL, RDF_TYPE, Role, term_of
from .cells import SAYS_NO, SAYS_YES
from .text import Lines, Query, Unsayable, is_writable, string_literal, subquery, text_among, union

_WGS84 = "http://www.w3.org/2003/01/geo/wgs84_pos#"
_AXES = {
    t.LATITUDE: (Role.LATITUDE, ColumnRole.LATITUDE, _WGS84 + "lat"),
    t.LONGITUDE: (Role.LONGITUDE, ColumnRole.LONGITUDE, _WGS84 + "long"),
}


def _with_literals(index: Index) -> frozenset[int]:
    return frozenset(np.unique(index.schema.properties[:, 1]).tolist())


def _is_rewritten(column: Column) -> bool:
    rules = column.rules
    has_own_words = not {*rules.yes, *rules.no} <= {*SAYS_YES, *SAYS_NO}
    is_respelled = rules.decimal_mark != "." or rules.day_leads is not None or rules.separator == BRACKETS
    return bool(column.unit or rules.missing or has_own_words or is_respelled)


class Triples:
    """Subjects and objects are variables, or terms that are already written."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self.query = Query()
        if wholes_of(index):
            self.query.remark("It does not join the IRIs or the ways that are one thing.")
        self._tables = index.tables.catalogue.tables
        columns = [(number, each) for number, table in enumerate(self._tables) for each in table.columns]
        # A row that only adds to another is exported with its cells under their headings, and with no links.
        folded = [(number, each) for number, each in columns if self._tables[number].owner]
        self._folded = {
            each.predicate: number for number, each in folded if each.predicate.startswith(FOLDED_CELL)
        }
        self._joins = {each.join.link: (each.predicate, each.join) for _, each in folded if each.join}
        self._columns = {
            iri: pair for pair in columns for iri in (pair[1].predicate, pair[1].folded_as) if iri
        }

    def iris(self, predicates: Iterable[int]) -> list[str]:
        return [
            iri
            for each in predicates
            for iri in (self._axis(each) if each in _AXES else [self.index.predicates.iri(each)])
        ]

    def literal_iris(self, *predicates: int) -> list[str]:
        """With those of the predicates that imply these."""
        return self.iris(literal_predicates(self.index, *predicates))

    def _axis(self, axis: int) -> list[str]:
        role, column_role, usual = _AXES[axis]
        self.query.remark("It finds a latitude or a longitude only where that is a literal of the thing.")
        used = (iri for name in self.index.manifest.report["position_predicates"] for iri in name.split())
        columns = (each for table in self._tables for each in table.columns if each.role is column_role)
        found = {iri for iri in used if term_of(iri).has(role)} | {each.predicate for each in columns}
        return sorted(found) or [usual]

    def _path(self, iris: Sequence[str]) -> str:
        terms = ["a" if iri == RDF_TYPE else self.query.term(iri) for iri in dict.fromkeys(iris)]
        return terms[0] if len(terms) == 1 else f"({'|'.join(terms)})"

    def triple(self, subject: str, iris: Sequence[str], value: str) -> Lines:
        """Under any of the predicates."""
        special = self._joins.keys() | self._folded.keys()
        plain = [iri for iri in iris if is_writable(iri) and iri not in special]
        branches = [[f"{subject} {self._path(plain)} {value} ."]] if plain else []
        for iri in iris:
            if iri in self._joins:
                branches.append(self._joined(subject, iri, value))
            elif iri in self._folded:
                cells = self.triple(subject, [COLUMN + iri.rpartition(":")[2]], value)
                branches.append([*self.in_table(subject, self._folded[iri]), *cells])
            elif iri not in plain:
                predicate = self.query.variable("p")
                branches.append([f"{subject} {predicate} {value} .", text_among(predicate, [iri])])
        return union(branches)

    def _joined(self, row: str, link: str, other: str) -> Lines:
        (predicate, join), key = self._joins[link], self.query.variable("key")
        return [
            *self.triple(row, [predicate], key),
            *self.triple(other, [self._tables[join.table].column(join.column).predicate], key),
            *self.in_table(other, join.table),
        ]

    def cells(self, thing: str, iris: Sequence[str], cell: str) -> Lines:
        """As `triple`, with a row for each item where a table's cell holds a list."""
        columns = [self._columns[iri] for iri in iris if iri in self._columns]
        for _, column in columns:
            if _is_rewritten(column):
                self.query.remark(
                    f"It takes the cells of {column.name} as they are written, which may differ."
                )
        lists = [pair for pair in columns if pair[1].rules.separator not in ("", BRACKETS)]
        if not lists:
            return self.triple(thing, iris, cell)
        whole, number = self.query.variable("list"), self.query.variable("n")
        mark, most = lists[0][1].rules.separator, max(self._most_items(*pair) for pair in lists)
        item = f'CONCAT("^([^{mark}]*[{mark}]){{", STR({number}), "}} *([^{mark}]*?) *([{mark}].*)?$")'
        return [
            *self.triple(thing, iris, whole),
            f"VALUES {number} {{ {' '.join(map(str, range(most)))} }}",
            f"FILTER REGEX(STR({whole}), {item})",
            f'BIND (REPLACE(STR({whole}), {item}, "$2") AS {cell})',
        ]

    def _most_items(self, table: int, column: Column) -> int:
        index = self.index
        if column.join:
            owners = index.tables.joined_cells(table, column.name).vertices
        else:
            owners = index.literals.owners(
                index.literals.under(np.array(index.predicates.find(column.predicate)))
            )
        return int(np.unique(owners, return_counts=True)[1].max(initial=1))

    def hop(self, start: str, steps: Sequence[t.Step], end: str) -> Lines:
        """By any one of the steps, from a thing to a thing."""
        alike: dict[tuple[bool, int | None], list[int]] = {}
        branches: list[Lines] = []
        steps = list(steps)
        for step in [each for each in steps if len(implying_steps(self.index, each)) > 1]:
            steps.remove(step)
            branches.append(self._implied(start, step, end))
        for step in steps:
            alike.setdefault((step.is_backward, step.predicate if step.repeats else None), []).append(
                step.predicate
            )
        for (is_backward, repeated), predicates in alike.items():
            (subject, value), iris = (end, start) if is_backward else (start, end), self.iris(predicates)
            if repeated is None:
                lines = self.triple(subject, iris, value)
            elif is_writable(iris[0]):
                lines = [f"{subject} {self._path(iris)}+ {value} ."]
            else:
                raise Unsayable("a repeated link whose IRI is not valid")
            if value.startswith("?") and not self.index.once(_with_literals).isdisjoint(predicates):
                lines = [*lines, f"FILTER (!isLiteral({value}))"]
            branches.append(lines)
        return union(branches)

    def _implied(self, start: str, step: t.Step, end: str) -> Lines:
        """By the step, or by any that it follows from."""
        steps = implying_steps(self.index, step)
        if not all(map(is_writable, iris := self.iris(each.predicate for each in steps))):
            raise Unsayable("a property of the schema whose IRI is not valid")
        terms = ("^" * each.is_backward + self.query.term(iri) for each, iri in zip(steps, iris, strict=True))
        tests = [f"FILTER (!isLiteral({each}))" for each in (start, end) if each.startswith("?")]
        return [f"{start} ({'|'.join(terms)}){'+' * step.repeats} {end} .", *tests]

    def routes(self, start: str, routes: Sequence[t.Route], end: str) -> Lines:
        if all(len(route) == 1 for route in routes):
            return self.hop(start, [route[0] for route in routes], end)
        return union([self._route(start, route, end) for route in routes])

    def _route(self, start: str, route: t.Route, end: str) -> Lines:
        stops = [start, *(self.query.variable("via") for _ in route[1:]), end]
        return [line for at, step in enumerate(route) for line in self.hop(stops[at], [step], stops[at + 1])]

    def anything(self, thing: str) -> Lines:
        new = self.query.variable
        subjects, objects = f"{thing} {new('p')} []", f"[] {new('p')} {thing} FILTER (!isLiteral({thing}))"
        return subquery(f"DISTINCT {thing}", [f"{{ {subjects} }} UNION {{ {objects} }}"])

    def only_term(self, vertices: Sequence[int]) -> str | None:
        """If they are one thing that can be written."""
        is_plain = len(vertices) == 1 and is_writable(iri := self.index.vertices.iri(vertices[0]))
        return self.query.term(iri) if is_plain else None

    def things(self, thing: str, vertices: Iterable[int]) -> Lines:
        """A blank node is told by its name, and an IRI that SPARQL cannot write by its text."""
        terms, branches = [], []
        for vertex in vertices:
            if is_writable(iri := self.index.vertices.iri(vertex)):
                terms.append(self.query.term(iri))
            elif iri.startswith("_:"):
                name, label = self.query.variable("name"), string_literal(self.index.labels.of(vertex))
                test = f"FILTER (isBlank({thing}) && STR({name}) = {label})"
                branches.append([f"{thing} {self.query.variable('p')} {name} .", test])
            else:
                branches.append([*self.anything(thing), text_among(thing, [iri])])
        listed = [[f"VALUES {thing} {{ {' '.join(terms)} }}"]] if terms or not branches else []
        return union(listed + branches)

    def _typing(self) -> list[str]:
        return [RDF_TYPE, *self.iris(self.index.predicates.with_role(Role.CLASS_LINK))]

    def of_class(self, thing: str, vertex: int) -> Lines:
        """Without its subclasses."""
        if term := self.only_term([vertex]):
            return self.triple(thing, self._typing(), term)
        kind = self.query.variable("kind")
        return [*self.things(kind, [vertex]), *self.triple(thing, self._typing(), kind)]

    def of_kind(self, thing: str, kind: t.Kind) -> Lines:
        index, vertices = self.index, classes_of(self.index, kind).vertices
        used = np.flatnonzero(np.bincount(index.incoming.predicates(index.incoming.of_all(vertices)[0])))
        typing, above = (
            self.iris(each for each in used.tolist() if index.predicates.uses[each] & use)
            for use in (Use.GIVES_KIND, Use.GIVES_SUPERCLASS)
        )
        typing.insert(0, RDF_TYPE)
        term = self.only_term(kind.classes)
        end = term or self.query.variable("kind")
        is_plain = len(with_subclasses(index, np.array(kind.classes, np.int32))) == len(vertices)
        if not (is_plain and all(map(is_writable, typing + above))):
            end = self.query.variable("kind")
            return [*self.things(end, vertices.tolist()), *self.triple(thing, typing, end)]
        path = self._path(typing) + (f"/{self._path(above)}*" if above else "")
        return [*([] if term else self.things(end, kind.classes)), f"{thing} {path} {end} ."]

    def untyped(self, thing: str) -> str:
        """A test. A blank node is no class."""
        kind = self.query.variable("kind")
        return f"NOT EXISTS {{ {' '.join(self.triple(thing, self._typing(), kind))} FILTER isIRI({kind}) }}"

    def label_iris(self) -> list[str]:
        return self.iris(np.flatnonzero(self.index.predicates.label_ranks).tolist())

    def in_table(self, row: str, number: int) -> Lines:
        table = self._tables[number]
        others = {iri for each in self._tables if each is not table for iri in each.classes}
        if own := [iri for iri in table.classes if iri not in others and is_writable(iri)]:
            return [f"{row} a {self.query.term(own[0])} ."]
        rows = self.index.tables.rows(number)
        some = map(self.index.vertices.iri, rows[:: len(rows) // 64 + 1].tolist())
        if all(iri.startswith(table.row_prefix) for iri in some):
            test = f"FILTER STRSTARTS(STR({row}), {string_literal(table.row_prefix)})"
            return subquery(f"DISTINCT {row}", [f"{row} {self.query.variable('p')} [] .", test])
        if len(self._tables) > 1:
            self.query.remark(f"It knows a row of {table.name} by its having one of that table's columns.")
        return subquery(f"DISTINCT {row}", self.triple(row, [each.predicate for each in table.columns], "[]"))
