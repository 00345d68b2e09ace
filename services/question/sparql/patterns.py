"""The graph pattern of each kind of node."""

from collections.abc import Iterable

import numpy as np

from ...index.grades import Use
from ...index.index import Index
from ...interpreter.sparql import LEGAL_IRI, Query, string_literal, word_pattern
from ...model import tree as t
from ...model.formulas import Filtered
from ...model.numbers import DATE_PATTERN, LONGEST_NUMBER_BYTES, NUMBER_PATTERN
from ...model.words import document_words
from ...retriever.sets.kinds import classes_of
from ...retriever.sets.texts import rows_of
from ...vocabularies.roles import Role, term_of
from .layout import Lines, block, select, union

_DOUBLE = "http://www.w3.org/2001/XMLSchema#double"
_WGS84 = {
    t.LATITUDE: "http://www.w3.org/2003/01/geo/wgs84_pos#lat",
    t.LONGITUDE: "http://www.w3.org/2003/01/geo/wgs84_pos#long",
}
AGGREGATES = {t.Want.SUM: "SUM", t.Want.AVERAGE: "AVG"}
_TEXTS_READ = 2_000


def _binds(node: t.Node) -> bool:
    """Whether its pattern gives its members. Otherwise it only rules some out, and must be told of which."""
    match node:
        case t.And(parts):
            return any(map(_binds, parts))
        case t.Or(parts):
            return all(map(_binds, parts))
        case t.Compared(t.Tally()):
            return False
    return not isinstance(node, t.Everything | t.Not | t.Untyped | t.Proper | t.InUse | t.Spatial | Filtered)


class Patterns:
    def __init__(self, index: Index, query: Query) -> None:
        self._index, self._query, self._count = index, query, 0

    def _new(self, name: str) -> str:
        self._count += 1
        return f"?{name}{self._count}"

    def _predicate(self, predicate: int) -> str:
        if predicate in t.AXES:
            role = Role.LATITUDE if predicate == t.LATITUDE else Role.LONGITUDE
            given = (
                iri for name in self._index.manifest.report["position_predicates"] for iri in name.split()
            )
            return self._query.term(next((iri for iri in given if term_of(iri).has(role)), _WGS84[predicate]))
        return self._query.term(self._index.predicates.iri(predicate))

    def _either(self, predicates: Iterable[int], *more: str) -> str:
        terms = [*more, *map(self._predicate, predicates)]
        return terms[0] if len(terms) == 1 else f"({'|'.join(terms)})"

    def _path(self, routes: tuple[t.Route, ...]) -> str:
        def written(step: t.Step) -> str:
            return "^" * step.is_backward + self._predicate(step.predicate) + "+" * step.repeats

        paths = ["/".join(map(written, route)) for route in routes]
        return paths[0] if len(paths) == 1 else f"({'|'.join(paths)})"

    def of(self, node: t.Node, thing: str, within: t.Node | None = None) -> Lines:
        """A pattern that binds `thing` to each member. One that cannot binds it to those among `within`."""
        match node:
            case t.Things(vertices):
                return self._things(vertices, thing)
            case t.Kind():
                return self._kind(node, thing)
            case t.Valued() | t.Worded():
                return self._texts(node, thing)
            case t.Having(predicate):
                value = self._new("value")
                return [
                    f"{thing} {self._predicate(predicate)} {value} .",
                    f'FILTER (isLiteral({value}) && LCASE(STR({value})) NOT IN ("no", "false", "none"))',
                ]
            case t.Related(routes, target):
                return self._related(routes, target, thing, self._new("other"))
            case t.And(parts):
                binding = [each for each in parts if _binds(each)]
                return self._narrowed(
                    t.all_of(*binding) if binding else within,
                    binding,
                    [each for each in parts if not _binds(each)],
                    thing,
                )
            case t.Or(parts):
                return union([self.of(each, thing, within) for each in parts])
            case t.Top():
                return self._top(node, thing)
            case t.Compared(measure, bounds):
                value, tests = self._new("value"), []
                lines = self.measured(measure, thing, value, within)
                for sign, operand in bounds:
                    limit = self._new("limit") if isinstance(operand, t.Rival) else repr(float(operand))
                    lines += (
                        self._extreme(operand, "MIN" if "<" in sign else "MAX", limit)
                        if isinstance(operand, t.Rival)
                        else []
                    )
                    tests.append(f"{value} {sign} {limit}")
                return [*lines, f"FILTER ({' && '.join(tests)})"]
        return self._narrowed(within, [], [node], thing)

    def _narrowed(
        self, within: t.Node | None, binding: list[t.Node], others: list[t.Node], thing: str
    ) -> Lines:
        lines = [line for each in binding for line in self._joinable(each, thing)] or self._all(within, thing)
        for node in others:
            if isinstance(node, t.Not):
                lines += block(self.of(node.part, thing, within), "MINUS ")
            elif isinstance(node, t.InUse):
                lines += block(self.of(node.closed, thing, within), "MINUS ")
            elif isinstance(node, t.Untyped):
                kind, typing = (
                    self._new("kind"),
                    self._either(self._index.predicates.with_role(Role.CLASS_LINK), "a"),
                )
                lines.append(f"FILTER NOT EXISTS {{ {thing} {typing} {kind} FILTER isIRI({kind}) }}")
            elif isinstance(node, t.Proper):
                labels = np.flatnonzero(self._index.predicates.label_ranks).tolist()
                named = f" || EXISTS {{ {thing} {self._either(labels)} [] }}" if labels else ""
                lines.append(f"FILTER (!isBlank({thing}){named})")
            elif not isinstance(node, t.Everything | t.Spatial | Filtered):
                lines += block(self.of(node, thing, within))
        return lines

    def _joinable(self, node: t.Node, thing: str) -> Lines:
        lines = self.of(node, thing)
        return block(lines) if any(line.startswith("MINUS") for line in lines) else lines

    def _all(self, within: t.Node | None, thing: str) -> Lines:
        if within is not None:
            return self._joinable(within, thing)
        subjects, objects = f"{thing} {self._new('p')} []", f"[] {self._new('p')} {thing}"
        anything = f"{{ {subjects} }} UNION {{ {objects} FILTER (!isLiteral({thing})) }}"
        return select(f"DISTINCT {thing}", [anything])

    def _things(self, vertices: tuple[int, ...], thing: str) -> Lines:
        """A blank node is told by its name, and an IRI that SPARQL cannot write by its text."""
        iris = {vertex: self._index.vertices.iri(vertex) for vertex in vertices}
        odd = {
            vertex: iri
            for vertex, iri in iris.items()
            if iri.startswith("_:") or not LEGAL_IRI.fullmatch(iri)
        }
        terms = " ".join(self._query.term(iri) for vertex, iri in iris.items() if vertex not in odd)
        branches = [[f"VALUES {thing} {{ {terms} }}"]] if terms or not odd else []
        for vertex, iri in odd.items():
            name = self._new("name")
            by_name = [
                f"{thing} {self._new('p')} {name} .",
                f"FILTER (isBlank({thing}) && STR({name}) = {string_literal(self._index.labels.of(vertex))})",
            ]
            branches.append(
                by_name
                if iri.startswith("_:")
                else [*self._all(None, thing), f"FILTER (STR({thing}) = {string_literal(iri)})"]
            )
        return union(branches)

    def _kind(self, node: t.Kind, thing: str) -> Lines:
        index, classes = self._index, classes_of(self._index, node)
        incoming = index.incoming
        predicates = np.flatnonzero(
            np.bincount(incoming.predicates(incoming.of_all(classes.vertices)[0]), minlength=1)
        )
        kinds, above = (
            [each for each in predicates.tolist() if index.predicates.uses[each] & use]
            for use in (Use.GIVES_KIND, Use.GIVES_SUPERCLASS)
        )
        path = self._either(kinds, "a") + (f"/{self._either(above)}*" if above else "")
        return self._to(thing, path, node.classes)

    def _to(self, thing: str, path: str, vertices: tuple[int, ...]) -> Lines:
        iri = self._index.vertices.iri(vertices[0]) if len(vertices) == 1 else "_:"
        if not iri.startswith("_:") and LEGAL_IRI.fullmatch(iri):
            return [f"{thing} {path} {self._query.term(iri)} ."]
        return [*self._things(vertices, other := self._new("other")), f"{thing} {path} {other} ."]

    def _texts(self, node: t.Valued | t.Worded, thing: str) -> Lines:
        index, value, rows = self._index, self._new("text"), rows_of(self._index, node)
        if isinstance(node, t.Valued):
            listed = ", ".join(map(string_literal, sorted(set(map(index.literals.text, rows.tolist())))))
            return [
                f"{thing} {self._either(node.predicates)} {value} .",
                f"FILTER (STR({value}) IN ({listed}))",
            ]
        texts = list(map(index.literals.text, rows[:_TEXTS_READ].tolist()))
        words = map(index.words.text, node.words)
        patterns = (
            word_pattern(word, [text for text in texts if word in document_words(text)] or [word])
            for word in words
        )
        return [
            f"{thing} {self._new('p')} {value} .",
            f'FILTER (isLiteral({value}) && REGEX(STR({value}), {string_literal("|".join(patterns))}, "i"))',
        ]

    def _related(
        self,
        routes: tuple[t.Route, ...],
        target: t.Node,
        thing: str,
        other: str,
        *,
        binds_other: bool = False,
    ) -> Lines:
        path = self._path(routes)
        # A predicate may have both things and literals for its objects.
        guards = [
            f"FILTER (!isLiteral({each}))"
            for each, is_object in (
                (thing, any(route[0].is_backward for route in routes)),
                (other, not _binds(target)),
            )
            if is_object
        ]
        if isinstance(target, t.Things) and not binds_other:
            return self._to(thing, path, target.vertices) + guards
        ends = t.Related(tuple(map(t.reversed_route, routes)), t.EVERYTHING)
        members = [] if isinstance(target, t.Everything) else self.of(target, other, ends)
        is_plain = not any(line.startswith("MINUS") for line in members)
        return [*(members if is_plain else block(members)), f"{thing} {path} {other} .", *guards]

    def measured(self, measure: t.Measure, thing: str, value: str, within: t.Node | None) -> Lines:
        """A row for each number of each thing."""
        if isinstance(measure, t.Property):
            return self._numbers(measure, thing, value, self._new("text"))
        if isinstance(measure, t.Tally):
            links = self._related(
                measure.routes, measure.target, thing, other := self._new("other"), binds_other=True
            )
            if measure.of:
                lines = select(f"DISTINCT {thing} {other}", links) + self._distinct_numbers(
                    measure.of, other, number := self._new("number")
                )
                totals = select(
                    f"{thing} ({AGGREGATES[measure.want]}({number}) AS {value})", lines, f"GROUP BY {thing}"
                )
                return self._all(within, thing) + totals
            lines = self._all(within, thing) + block(links, "OPTIONAL ")
            return select(f"{thing} (COUNT(DISTINCT {other}) AS {value})", lines, f"GROUP BY {thing}")
        if isinstance(measure, t.Distance):
            # The query says that it leaves distances out, so all tie.
            return [*self._all(within, thing), f"BIND (0 AS {value})"]
        row, key, own, text = map(self._new, ("row", "key", "own", "text"))
        rows = select(
            f"DISTINCT {row} {key}",
            [
                *self.of(measure.among, row),
                f"{row} {self._predicate(measure.predicate)} {text} .",
                f"FILTER isLiteral({text})",
                f"BIND (STR({text}) AS {key})",
            ],
        )
        total = f"COUNT({row})"
        if measure.of:
            rows += self._distinct_numbers(measure.of, row, number := self._new("number"))
            total = f"{AGGREGATES[measure.want]}({number})"
        mine = block(
            [
                f"{thing} {self._predicate(measure.predicate)} {own} .",
                f"FILTER isLiteral({own})",
                f"BIND (STR({own}) AS {key})",
            ]
        )
        return mine + select(f"{key} ({total} AS {value})", rows, f"GROUP BY {key}")

    def literals(self, wanted: t.Property, thing: str, text: str) -> Lines:
        if wanted.literals[0].predicate == t.NAME:
            return [f"{thing} {self._path((wanted.literals[0].route,))} {text} ."]
        path = self._path(tuple((*each.route, t.Step(each.predicate)) for each in wanted.literals))
        guard = f" && !isLiteral({thing})" * any(each.route for each in wanted.literals)
        return [f"{thing} {path} {text} .", f"FILTER (isLiteral({text}){guard})"]

    def _numbers(self, wanted: t.Property, thing: str, value: str, text: str) -> Lines:
        double, lexical = self._query.term(_DOUBLE), f"STR({text})"
        if wanted.is_date:
            pattern = string_literal(DATE_PATTERN)
            year, month, day = (
                f'{double}(REPLACE({lexical}, {pattern}, "{part}"))' for part in ("$1", "0$3", "0$5")
            )
            test, number = (
                f"REGEX({lexical}, {pattern})",
                f"10000 * {year} + 100 * IF({month} = 0, 1, {month}) + IF({day} = 0, 1, {day})",
            )
        else:
            is_short = f"STRLEN({lexical}) <= {LONGEST_NUMBER_BYTES}"
            test = f"(isNumeric({text}) || {is_short} && REGEX({lexical}, {string_literal(NUMBER_PATTERN)}))"
            number = f'{double}(IF(isNumeric({text}), {text}, REPLACE({lexical}, "[, ]", "")))'
        return [*self.literals(wanted, thing, text), f"FILTER {test}", f"BIND ({number} AS {value})"]

    def _distinct_numbers(self, wanted: t.Property, thing: str, value: str) -> Lines:
        return block(self._numbers(wanted, thing, value, self._new("text")))

    def members_measured(self, node: t.Node, measure: t.Measure, thing: str, value: str) -> Lines:
        if isinstance(measure, t.Tally):
            return self.measured(measure, thing, value, node)
        return self._joinable(node, thing) + self.measured(measure, thing, value, node)

    def _extreme(self, rival: t.Rival, function: str, limit: str) -> Lines:
        value = self._new("value")
        return select(
            f"({function}({value}) AS {limit})",
            self.members_measured(rival.things, rival.measure, self._new("rival"), value),
        )

    def _top(self, node: t.Top, thing: str) -> Lines:
        (best, worst), value, limit = (
            ("MAX", "MIN")[:: 1 if node.is_most else -1],
            self._new("value"),
            self._new("limit"),
        )
        if node.count == 1:
            limits = self._extreme(t.Rival(node.among, node.measure), best, limit)
        else:
            rival, each, own = map(self._new, ("rival", "value", "best"))
            order = f"GROUP BY {rival} ORDER BY {'DESC' if node.is_most else 'ASC'}({own}) LIMIT {node.count}"
            leaders = select(
                f"({best}({each}) AS {own})",
                self.members_measured(node.among, node.measure, rival, each),
                order,
            )
            limits = select(f"({worst}({own}) AS {limit})", leaders)
        lines = block(self.members_measured(node.among, node.measure, thing, value))
        return select(
            f"DISTINCT {thing}",
            [*limits, *lines, f"FILTER ({value} {'>=' if node.is_most else '<='} {limit})"],
        )
