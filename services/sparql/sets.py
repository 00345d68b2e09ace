"""The pattern that keeps the members of a set, for the nodes of a question and those of `find` alike."""

from collections.abc import Sequence
from dataclasses import replace

from ..index.readers.holders import Held
from ..model import formulas as f
from ..model import tree as t
from ..model.dates import format_key
from ..model.deadline import NO_DEADLINE
from ..model.words import document_words
from ..retriever.formulas.calendar import read_moment
from ..retriever.matches.sources import Holding, OfKind
from ..retriever.sets.answers import new_evaluation
from ..retriever.sets.kinds import DEFINING, KINDS_OF_TERMS
from ..retriever.sets.measures import SUMMINGS, formula_of_measure
from ..retriever.sets.related import target_of
from ..retriever.sets.texts import rows_of
from ..retriever.sets.words import Sought, things_called
from .cells import SAYS_NO, constant, like, says
from .patterns import ALL, NONE, Pattern, Rows, binding, every, testing
from .text import Unsayable, subquery, text_among, text_matching
from .triples import Triples
from .values import LOCATION, Value, Values, having
from .words import word_pattern

_TEXTS_READ = 2_000
_MOST_WORDS = 64


class Sets:
    def __init__(self, triples: Triples) -> None:
        self.triples = triples
        self.query = triples.query
        self.values = Values(triples, self.of)
        self._index = triples.index

    def all_things(self, thing: str, given: tuple[object, ...] = ()) -> Rows:
        return Rows(thing, lambda: binding(self.triples.anything(thing), thing), given)

    def of(self, rows: Rows, node: t.Node) -> Pattern:
        try:
            return self._of(rows, node)
        except Unsayable as what:
            if rows.in_doubt is None:
                raise
            self.query.leave_out(what)
            if isinstance(node, t.Top) and rows.in_doubt:
                return self.of(rows, node.among)
            return ALL if rows.in_doubt else NONE

    def _of(self, rows: Rows, node: t.Node) -> Pattern:
        match node:
            case t.Everything():
                return ALL
            case t.And(parts):
                return every(self.of(self.narrowed(rows, node), part) for part in parts)
            case t.Or(parts):
                return rows.any_of([self.of(rows, part) for part in parts])
            case t.Not(part) | t.InUse(part):
                opposite = None if rows.in_doubt is None else not rows.in_doubt
                return rows.without(self.of(replace(rows, in_doubt=opposite), part))
            case f.Filtered(things, constants):
                return self.of(replace(rows, given=constants.given), things)
            case t.Related(routes, target):
                return self._related(rows, routes, target)
            case f.Known(formula):
                return having(self.values.of(rows, formula))
            case f.Meets():
                return self._meeting(rows, node)
            case t.Compared():
                return self._compared(rows, node)
            case t.Top():
                return self._top(rows, node)
            case f.Matching(words):
                return every(self._holding(rows, sought) for sought in rows.given[words.number])
            case t.Near(only_orders=True, has_bounds=False):
                return ALL
        return self._of_thing(rows, node)

    def narrowed(self, rows: Rows, node: t.Node) -> Rows:
        """Listed by those of the conditions that are short to write."""
        plain = [
            each for each in t.conjuncts(node) if isinstance(each, t.Kind | t.Things | t.Valued | f.InTable)
        ]
        if not plain or len(rows.variables) > 1:
            return rows
        return replace(
            rows, listing=lambda: every(self._of_thing(rows, each) for each in plain), is_narrow=True
        )

    def _of_thing(self, rows: Rows, node: t.Node) -> Pattern:
        thing, triples, index = rows.thing, self.triples, self._index
        match node:
            case t.Things(vertices):
                return binding(triples.things(thing, vertices), thing) if vertices else NONE
            case f.Called():
                return self._of_thing(rows, self._called(rows, node))
            case t.Kind():
                return binding(triples.of_kind(thing, node), thing)
            case f.InTable(number):
                return binding(triples.in_table(thing, number), thing)
            case t.Untyped():
                return testing(triples.untyped(thing), thing)
            case t.Proper():
                named = " ".join(triples.triple(thing, triples.label_iris(), "[]"))
                return testing(f"!isBlank({thing}) || EXISTS {{ {named} }}", thing)
            case f.Ordinary():
                return self._of_thing(rows, t.Proper()) + testing(self._is_no_term(thing), thing)
            case t.Having(predicate):
                cell = self.query.variable("cell")
                test = f"FILTER (isLiteral({cell}) && !{says(cell, SAYS_NO)})"
                return binding([*triples.triple(thing, triples.literal_iris(predicate), cell), test], thing)
            case t.Valued(predicates):
                cell = self.query.variable("text")
                texts = sorted(set(map(index.literals.text, rows_of(index, node).tolist())))
                return binding(
                    [*triples.cells(thing, triples.literal_iris(*predicates), cell), text_among(cell, texts)],
                    thing,
                )
            case t.Worded():
                return self._worded(thing, node)
        raise Unsayable({f.Open: "the opening hours", f.Dated: "the time"}.get(type(node), LOCATION))

    def _called(self, rows: Rows, node: f.Called) -> t.Things:
        index, texts = self._index, rows.given[node.texts.number]
        if node.is_iri_only:
            found = {vertex for iri in texts if (vertex := index.vertices.find(iri)) is not None}
        else:
            found = {vertex for text in texts for vertex in things_called(index, text)}
        return t.Things(tuple(sorted(found)))

    def _is_no_term(self, thing: str) -> str:
        """As a class or a predicate of the schema is."""
        index, triples = self._index, self.triples
        uses = [f"[] a {thing}", f"[] {thing} []"]
        if defining := [iri for iri in DEFINING if index.predicates.find(iri)]:
            uses += [*triples.triple(thing, defining, "[]"), *triples.triple("[]", defining, thing)]
        kinds = (iri for iri in sorted(KINDS_OF_TERMS) if index.vertices.find(iri) is not None)
        uses += [f"{thing} a {self.query.term(iri)}" for iri in kinds]
        return " && ".join(f"NOT EXISTS {{ {use} }}" for use in uses)

    def _worded(self, thing: str, node: t.Worded) -> Pattern:
        index, cell = self._index, self.query.variable("text")
        texts = map(index.literals.text, rows_of(index, node)[:_TEXTS_READ].tolist())
        held = {text: set(document_words(text)) for text in texts}
        patterns = (
            word_pattern(word, [text for text, own in held.items() if word in own] or [word])
            for word in map(index.words.text, node.words)
        )
        triple = f"{thing} {self.query.variable('p')} {cell} ."
        return binding([triple, f"FILTER isLiteral({cell})", text_matching(cell, "|".join(patterns))], thing)

    def _holding(self, rows: Rows, sought: Sought) -> Pattern:
        sources = (Holding(tuple(sought.words), 0),) if isinstance(sought, Held) else sought
        words = tuple(word for source in sources if isinstance(source, Holding) for word in source.words)
        if len(words) > _MOST_WORDS:
            raise Unsayable("a prefix that too many words have")
        self.query.remark(
            "It finds a word in a thing's texts or as its kind, and not in an IRI or in two parts."
        )
        nodes: list[t.Node] = [t.Kind(source.classes) for source in sources if isinstance(source, OfKind)]
        return rows.any_of([self.of(rows, node) for node in nodes + [t.Worded(words)] * bool(words)])

    def _related(self, rows: Rows, routes: Sequence[t.Route], target: t.Node) -> Pattern:
        if not all(routes):
            linked = [route for route in routes if route]
            return rows.any_of(
                [self.of(rows, target), *([self._related(rows, linked, target)] if linked else [])]
            )
        if isinstance(target, f.Called):
            target = self._called(rows, target)
        target = target_of(new_evaluation(self._index, NO_DEADLINE), t.Related(tuple(routes), target))
        if isinstance(target, t.Things) and (term := self.triples.only_term(target.vertices)):
            return binding(self.triples.routes(rows.thing, routes, term), rows.thing)
        other = self.query.variable("other")

        def links(start: str) -> Pattern:
            return binding(self.triples.routes(start, routes, other), start, other)

        ends = Rows(other, lambda: links(self.query.variable("any")), rows.given, in_doubt=rows.in_doubt)
        return every([self.of(ends, target), links(rows.thing)])

    def _meeting(self, rows: Rows, node: f.Meets) -> Pattern:
        value = self.values.of(rows, node.formula)
        if node.operator in ("IN", "LIKE"):
            assert isinstance(node.operands[0], f.Given)
            if (given := rows.given[node.operands[0].number]) is None:
                return NONE
            if node.operator == "LIKE":
                return value.pattern + testing(like(value.term, given))
            listed = ", ".join(constant(self.query, each, value.read_as) for each in given)
            return value.pattern + testing(f"{value.term} IN ({listed})")
        signs = (">=", "<=") if node.operator == "BETWEEN" else (node.operator.replace("<>", "!="),)
        limits = [self.values.of(rows, each, value.read_as) for each in node.operands]
        return _within(value, signs, limits)

    def measured(self, rows: Rows, measure: t.Measure) -> Value:
        if isinstance(measure, t.Distance):
            raise Unsayable(LOCATION)
        if not isinstance(measure, t.Grouped):
            return self.values.of(rows, formula_of_measure(measure))
        key, shared = self.query.variable("key"), f.Stored((measure.predicate,), f.ReadAs.TEXT)
        pairs, members = self.values.listed(self._others(rows), measure.among)
        pairs += self.values.bound(self.values.of(members, shared), key).pattern
        summed = formula_of_measure(measure.of) if measure.of else None
        total = self.values.total(
            [key],
            pairs,
            members,
            f.Aggregate(SUMMINGS[measure.want], None, summed, t.EVERYTHING),
            counts_none=False,
        )
        own = self.values.bound(self.values.of(rows, shared), key)
        return total._replace(pattern=own.pattern + total.pattern)

    def _others(self, rows: Rows) -> Rows:
        return self.values.anywhere(self.query.variable("rival"), rows)

    def _compared(self, rows: Rows, node: t.Compared) -> Pattern:
        value, limits = self.measured(rows, node.measure), []
        for sign, limit in node.bounds:
            if isinstance(limit, t.Rival):
                limits.append(self._last_leader(replace(rows, in_doubt=None), limit, "<" not in sign, 1))
            else:
                number = read_moment(format_key(limit))[0] if value.read_as is f.ReadAs.DAY else limit
                limits.append(Value(ALL, constant(self.query, number, value.read_as), value.read_as))
        return _within(value, [sign for sign, _ in node.bounds], limits)

    def _top(self, rows: Rows, node: t.Top) -> Pattern:
        members, among = self.values.listed(rows, node.among)
        value = self.measured(among, node.measure)
        limit = self._last_leader(rows, t.Rival(node.among, node.measure), node.is_most, node.count)
        leading = _within(value, [">=" if node.is_most else "<="], [limit._replace(pattern=ALL)])
        lines = subquery(f"DISTINCT {rows.thing}", (limit.pattern + members + leading).lines)
        return binding(lines, rows.thing)

    def _last_leader(self, rows: Rows, rivals: t.Rival, is_most: bool, count: int) -> Value:
        """The measure of the last of the `count` rivals with the most or the least."""
        members, others = self.values.listed(self._others(rows), rivals.things)
        value = self.values.bound(self.measured(others, rivals.measure))
        lines, (best, worst) = (members + value.pattern).lines, ("MAX", "MIN") if is_most else ("MIN", "MAX")
        limit = self.query.variable("limit")
        if count > 1:
            own = self.query.variable("best")
            order = f"GROUP BY {others.thing} ORDER BY {'DESC' if is_most else 'ASC'}({own}) LIMIT {count}"
            lines = subquery(
                f"({worst}({own}) AS {limit})", subquery(f"({best}({value.term}) AS {own})", lines, order)
            )
        else:
            lines = subquery(f"({best}({value.term}) AS {limit})", lines)
        return Value(binding(lines), limit, value.read_as)


def _within(value: Value, signs: Sequence[str], limits: Sequence[Value]) -> Pattern:
    tests = (f"{value.term} {sign} {limit.term}" for sign, limit in zip(signs, limits, strict=True))
    return every([value.pattern, *(limit.pattern for limit in limits)]) + testing(" && ".join(tests))
