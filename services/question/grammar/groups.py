"""Superlatives of groups: "which department has the most employees", "the highest average salary"."""

from collections.abc import Iterable

from ...model.tree import (
    EVERYTHING,
    Grouped,
    Having,
    Kind,
    Tally,
    Top,
    Tree,
    Want,
    all_of,
)
from ..chart import Made
from ..phrases import Category as C
from ..phrases import Degree, Form, Modifier, Nominal, Relation, Resolved
from ..schema.routes import HOLDING
from ..schema.sorts import Sort
from .context import Context, rule


@rule(C.SUPERLATIVE, C.AGGREGATE)
def extreme_aggregate(context: Context, degree: Degree, want: Want) -> Iterable[Made]:
    if not degree.term and degree.want is Want.COUNT:
        yield C.SUPERLATIVE_OF_GROUPS, degree._replace(want=want), 0.0


@rule(C.SUPERLATIVE_OF_GROUPS, C.TERM)
def extreme_aggregate_of(context: Context, degree: Degree, term: Relation) -> Iterable[Made]:
    yield (
        C.GROUPING,
        Nominal(EVERYTHING, context.schema.everything, Form.VAGUE, quantifier=degree._replace(term=term)),
        0.0,
    )


@rule(C.GROUPING)
def best_total(context: Context, rows: Nominal) -> Iterable[Made]:
    """ "The continent with the largest total population" sums that of what is in it."""
    degree = rows.quantifier
    schema = context.schema

    def resolve(sort: Sort) -> list[Resolved]:
        assert isinstance(degree, Degree) and degree.term
        found = []
        for members in (
            each for sense in degree.term.senses[:1] for each in schema.classes_holding(sense.name.predicate)
        ):
            of = context.properties.named(members, degree.term.senses, "number")
            way = context.router.unnamed(sort, members, HOLDING)
            if of and way and not members.overlaps(sort):
                kind = (
                    EVERYTHING
                    if members.is_untyped
                    else Kind(tuple(schema.index.classes.vertices[members.numbers].tolist()))
                )
                found.append(
                    Resolved(
                        Top(
                            EVERYTHING, Tally(way.routes, kind, degree.want, of.property), degree.sign == ">"
                        ),
                        of.cost + way.cost,
                    )
                )
        return found

    if isinstance(degree, Degree) and degree.term:
        yield C.CONDITION, Modifier(resolve, is_attribute=True), 0.0


@rule(C.COUNTED_SET)
def extreme_count(context: Context, nominal: Nominal) -> Iterable[Made]:
    if isinstance(nominal.quantifier, Degree):
        yield C.GROUPING, nominal, 0.0


@rule(C.TERM, C.GROUPING)
def best_group(context: Context, term: Relation, rows: Nominal) -> Iterable[Made]:
    """ "Which department has the most employees", where a department is only a text that rows share."""
    degree = rows.quantifier
    properties = context.properties
    assert isinstance(degree, Degree)
    by = properties.named(rows.sort, term.senses)
    of = degree.term and properties.named(rows.sort, degree.term.senses, "number")
    if by and not term.kind and not by.property.literals[0].route and (of or not degree.term):
        measure = Grouped(
            by.property.literals[0].predicate, rows.node, degree.want, of.property if of else None
        )
        node = Top(all_of(rows.node, Having(measure.predicate)), measure, degree.sign == ">")
        yield C.ANSWER, Tree(node, Want.THINGS, (by.property,)), by.cost + (of.cost if of else 0.0)
