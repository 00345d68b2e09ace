"""Hands the plan of a `find` to the writer of SPARQL."""

from ...binder.bound import Type
from ...binder.queries import Plan
from ...index.index import Index
from ...model.formulas import Constants
from ...model.tree import Node, all_of
from ...sparql.sets import Sets
from ...sparql.tables import Shown, query_of_groups, query_of_things
from ...sparql.triples import Triples


def sparql_of_plan(index: Index, plan: Plan, area: Node, constants: Constants) -> str:
    sets = Sets(Triples(index))
    rows, things = sets.all_things(sets.query.named("thing"), constants.given), all_of(plan.things, area)
    fields = [(name, bound.formula) for name, bound in plan.fields if bound.type is not Type.SHAPE]
    if len(fields) < len(plan.fields):
        sets.query.leave_out("geom")
    if plan.facets:
        sets.query.leave_out("the facets")
    shown = Shown(fields, () if plan.rests_on_statistics else plan.order)
    if plan.grouping:
        return query_of_groups(sets, rows, things, plan.grouping, plan.having, shown)
    return query_of_things(sets, rows, things, shown)
