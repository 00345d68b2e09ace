"""The pattern that gives a row for each value of a formula."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model import formulas as f
from ..model import tree as t
from ..model.formulas import ReadAs
from .cells import constant, read_cell
from .patterns import ALL, NONE, Pattern, Rows, binding, testing
from .text import Unsayable, block, select, subquery, union
from .triples import Triples

LOCATION = "the location, since SPARQL has no distances"
# An error, which leaves a variable unbound.
NULL = "1/0"
_AXES = {f.Attribute.LATITUDE: t.LATITUDE, f.Attribute.LONGITUDE: t.LONGITUDE}
_UNSAYABLE = {f.Attribute.DISTANCE: LOCATION, f.Attribute.ID: "id()", f.Attribute.PROMINENCE: "prominence"}
_FUNCTIONS = {"casei": "LCASE", "year": "YEAR", "month": "MONTH", "day": "DAY"}


class Value(NamedTuple):
    pattern: Pattern
    term: str
    # None for a thing.
    read_as: ReadAs | None
    # With the term, these tell two of a row's values apart. So two spellings of one number are one value.
    sources: tuple[str, ...] = ()
    # Whether the term may be an error, which is null.
    may_fail: bool = False


class Values:
    def __init__(self, triples: Triples, members_of: Callable[[Rows, t.Node], Pattern]) -> None:
        self._triples = triples
        self._query = triples.query
        self._members_of = members_of

    def of(self, rows: Rows, formula: f.Formula, like: ReadAs | None = None) -> Value:
        """A constant is written `like` what it is compared with."""
        match formula:
            case f.Given(number):
                if (given := rows.given[number]) is None:
                    return Value(ALL, NULL, like, may_fail=True)
                own = ReadAs.TEXT if isinstance(given, str) else ReadAs.REAL
                return Value(ALL, constant(self._query, given, like), like or own)
            case f.Stored(predicates, read_as):
                return self._cells(rows, self._triples.literal_iris(*predicates), read_as)
            case f.Joined(table, name, read_as):
                column = self._triples.index.tables.catalogue.tables[table].column(name)
                cells = self._cells(rows, [column.predicate], read_as)
                return cells._replace(pattern=self._members_of(rows, f.InTable(table)) + cells.pattern)
            case f.Attribute():
                return self._attribute(rows, formula)
            case f.Along(paths, further):
                return self._beyond(*self.reached(rows, paths), further)
            case f.Of(things, further):
                found = self.bound(self.of(rows, things))
                return self._beyond(found.pattern, self.anywhere(found.term, rows), further)
            case f.Merged(parts):
                return self._merged(rows, [self.of(rows, part) for part in parts])
            case f.Outer(own_formula):
                assert rows.outer
                return self.of(rows.outer, own_formula)
            case f.Held(number):
                variable, own_type = rows.held[number]
                return Value(Pattern(needs=frozenset({variable})), variable, own_type, may_fail=True)
            case f.Computed(operator, operands):
                return self._computed(operator, [self.of(rows, each) for each in operands])
            case f.Truth(yes, no):
                return self._truth(replace(rows, in_doubt=None), yes, no)
            case f.Aggregate():
                return self._aggregate(replace(rows, in_doubt=None), formula)
        raise Unsayable(LOCATION if isinstance(formula, f.DistanceFrom) else "how well the words match")

    def bound(self, value: Value, variable: str = "") -> Value:
        """With a variable for its term."""
        if not variable and value.term[1:].isalnum() and value.term[0] == "?" and not value.may_fail:
            return value
        variable = variable or self._query.variable("value")
        lines = [f"BIND ({value.term} AS {variable})", *[f"FILTER BOUND({variable})"] * value.may_fail]
        return Value(value.pattern + binding(lines, variable), variable, value.read_as, value.sources)

    def anywhere(self, thing: str, beside: Rows) -> Rows:
        return Rows(
            thing,
            lambda: binding(self._triples.anything(thing), thing),
            beside.given,
            in_doubt=beside.in_doubt,
        )

    def _cells(self, rows: Rows, iris: Sequence[str], read_as: ReadAs) -> Value:
        cell = self._query.variable("cell")
        lines, term = read_cell(self._query, cell, read_as)
        return Value(binding(self._triples.cells(rows.thing, iris, cell) + lines, rows.thing), term, read_as)

    def _attribute(self, rows: Rows, attribute: f.Attribute) -> Value:
        if attribute in _UNSAYABLE:
            raise Unsayable(_UNSAYABLE[attribute])
        if attribute in _AXES:
            return self._cells(rows, self._triples.iris([_AXES[attribute]]), ReadAs.REAL)
        if attribute is f.Attribute.LABEL:
            self._query.remark(
                "It takes each of a thing's names for its label, and a thing with none has none."
            )
            return self._cells(rows, self._triples.label_iris(), ReadAs.TEXT)
        itself = Value(Pattern(needs=frozenset({rows.thing})), rows.thing, None)
        if attribute is f.Attribute.IRI:
            return Value(itself.pattern, f"STR({rows.thing})", ReadAs.TEXT, may_fail=True)
        return itself

    def reached(self, rows: Rows, paths: Sequence[f.Path]) -> tuple[Pattern, Rows]:
        """The links from each thing, and what they reach."""
        end = self._query.variable("other")

        def follow(start: str) -> Pattern:
            branches = []
            for path in paths:
                stops, pattern = [start, *(self._query.variable("via") for _ in path[1:]), end], ALL
                for hop, here, there in zip(path, stops, stops[1:], strict=False):
                    pattern += binding(self._triples.hop(here, hop.steps, there), here, there)
                    pattern += self._members_of(self.anywhere(there, rows), hop.only)
                branches.append(pattern.lines)
            return binding(union(branches), start, end)

        ends = Rows(end, lambda: follow(self._query.variable("any")), rows.given, in_doubt=rows.in_doubt)
        return follow(rows.thing), ends

    def _beyond(self, links: Pattern, ends: Rows, formula: f.Formula) -> Value:
        value = self.of(ends, formula)
        return value._replace(pattern=links + value.pattern, sources=(ends.thing, *value.sources))

    def _merged(self, rows: Rows, parts: list[Value]) -> Value:
        if len(parts) < 2:
            return parts[0] if parts else Value(NONE, NULL, None)
        variable, branch = self._query.variable("value"), self._query.variable("part")
        patterns = [
            self.bound(part, variable).pattern + binding([f"BIND ({number} AS {branch})"])
            for number, part in enumerate(parts)
        ]
        sources = (branch, *(source for part in parts for source in part.sources))
        return Value(rows.any_of(patterns), variable, parts[0].read_as, sources)

    def _computed(self, operator: str, operands: list[Value]) -> Value:
        first = operands[0]
        if operator in _FUNCTIONS:
            read_as = ReadAs.TEXT if operator == "casei" else ReadAs.WHOLE
            return first._replace(term=f"{_FUNCTIONS[operator]}({first.term})", read_as=read_as)
        if operator == "instant":
            return first._replace(read_as=ReadAs.INSTANT)
        if operator == "days":
            midnight = self._query.cast(
                "dateTime", f'CONCAT(STRBEFORE(STR({first.term}), "T"), "T00:00:00Z")'
            )
            return first._replace(term=midnight, read_as=ReadAs.DAY)
        if operator not in ("+", "-", "*", "/", "%", "DIV"):
            raise Unsayable("ACCENTI" if operator == "accenti" else "powers")
        left, right = map(_as_number, operands)
        term = f"({left} {operator} {right})"
        if operator in ("/", "%", "DIV"):
            term = f"{self._query.cast('double', left)} / {right}"
            whole = self._query.cast("integer", term)
            term = {"/": term, "DIV": whole, "%": f"{left} - {right} * {whole}"}[operator]
            term = f"IF({right} = 0, {NULL}, {term})"
        sources = (*first.sources, *operands[1].sources)
        return Value(first.pattern + operands[1].pattern, term, ReadAs.REAL, sources, may_fail=True)

    def _truth(self, rows: Rows, yes: t.Node, no: t.Node) -> Value:
        is_true, is_false = self._members_of(rows, yes), self._members_of(rows, no)
        if is_true.test and is_false.test:
            term = f"IF(COALESCE({is_true.test}, false), true, IF({is_false.test}, false, {NULL}))"
            return Value(Pattern(needs=is_true.needs | is_false.needs), term, ReadAs.FLAG, may_fail=True)
        return self._merged(
            rows, [Value(is_true, "true", ReadAs.FLAG), Value(is_false, "false", ReadAs.FLAG)]
        )

    def _aggregate(self, rows: Rows, aggregate: f.Aggregate) -> Value:
        if aggregate.function is f.Summing.DISTANCE or isinstance(aggregate.members, f.Placed):
            raise Unsayable(LOCATION)
        is_of_values = isinstance(aggregate.members, f.ValuesOf)
        is_constant = isinstance(aggregate.members, f.Among) and not aggregate.is_correlated
        owners = (
            rows.variables if aggregate.is_correlated or is_of_values else [rows.thing] * (not is_constant)
        )
        pairs, members = self._members(rows, aggregate.members)
        if aggregate.is_correlated or is_of_values:
            closed = rows.closed(pairs, *owners)
            # It is repeated inside its own patterns, where only the variables of the rows may be shared.
            listed = list(dict.fromkeys([*owners, *members.variables]))
            pairs = binding(subquery(f"DISTINCT {' '.join(listed)}", closed.lines), *listed)
            members = replace(members, listing=lambda: pairs, outer=rows, is_narrow=False)
        elif rows.is_narrow and not is_constant:
            pairs = rows.listing() + pairs
        return self.total(owners, pairs, members, aggregate)

    def _members(self, rows: Rows, members: f.Members | None) -> tuple[Pattern, Rows]:
        if isinstance(members, f.Reached):
            return self.reached(rows, members.paths)
        if isinstance(members, f.ValuesOf):
            value = self.bound(self.of(rows, members.formula))
            return value.pattern, replace(rows, held=((value.term, value.read_as),), outer=None)
        assert isinstance(members, f.Among)
        return self.listed(self.anywhere(self._query.variable("member"), rows), members.things)

    def listed(self, rows: Rows, node: t.Node) -> tuple[Pattern, Rows]:
        """The members of a set, and as rows."""

        def listing() -> Pattern:
            return rows.closed(self._members_of(rows, node))

        return listing(), replace(rows, listing=listing, is_narrow=True)

    def total(
        self,
        owners: Sequence[str],
        pairs: Pattern,
        members: Rows,
        aggregate: f.Aggregate,
        *,
        counts_none: bool = True,
    ) -> Value:
        """`pairs` binds the variables of the owners, and of each one's members.

        With `counts_none`, an owner with no members has a count of 0.
        """
        function, members = aggregate.function, replace(members, in_doubt=None)
        pairs += self._members_of(members, aggregate.condition)
        total, keys = self._query.variable(function.value.partition("_")[0]), " ".join(owners)
        by_owner = keys and f"GROUP BY {keys}"
        member = members.held[0][0] if members.held else members.thing
        value = (
            self.bound(self.of(members, aggregate.formula)) if aggregate.formula else Value(ALL, member, None)
        )
        lines = (pairs + value.pattern).lines
        if function in (f.Summing.COUNT, f.Summing.COUNT_DISTINCT):
            lines = select(f"{keys} (COUNT(DISTINCT {value.term}) AS {total})".lstrip(), lines, by_owner)
            if not (owners and counts_none):
                return Value(binding(block(lines), *owners), total, ReadAs.WHOLE)
            counts = Pattern(block(lines, "OPTIONAL "), needs=frozenset(owners))
            return Value(counts, f"COALESCE({total}, 0)", ReadAs.WHOLE)
        if function not in (f.Summing.MIN, f.Summing.MAX):
            once = dict.fromkeys([*owners, member, *value.sources, value.term])
            lines = subquery(f"DISTINCT {' '.join(once)}", lines)
        if function is f.Summing.NTH and not owners:
            order = f"ORDER BY {'DESC' if aggregate.n > 0 else 'ASC'}({value.term})"
            lines = subquery(
                f"({value.term} AS {total})", lines, f"{order} OFFSET {abs(aggregate.n) - 1} LIMIT 1"
            )
            return Value(binding(lines), total, value.read_as)
        if function in (f.Summing.NTH, f.Summing.MEDIAN):
            raise Unsayable(f"{function.value}(…), which SPARQL lacks")
        is_sum = function in (f.Summing.SUM, f.Summing.AVG)
        summed = (
            f"{keys} ({function.name}({_as_number(value) if is_sum else value.term}) AS {total})".lstrip()
        )
        lines = subquery(summed, lines, by_owner or "HAVING (COUNT(*) > 0)")
        return Value(binding(lines, *owners), total, ReadAs.REAL if is_sum else value.read_as)


def _as_number(value: Value) -> str:
    return f"IF({value.term}, 1, 0)" if value.read_as is ReadAs.FLAG else value.term


def having(value: Value) -> Pattern:
    """The rows that have it."""
    return (
        value.pattern + testing(f"sameTerm({value.term}, {value.term})") if value.may_fail else value.pattern
    )
