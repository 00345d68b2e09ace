"""The whole SPARQL 1.1 query of a tree, which returns just what fits."""

from dataclasses import replace

from ...index.index import Index
from ...interpreter.sparql import Query
from ...model import tree as t
from ...model.formulas import Filtered
from .layout import block, select
from .patterns import AGGREGATES, Patterns


def _without_space(node: t.Node) -> t.Node:
    """A wider set, with no condition of place."""
    match node:
        case t.Top(among, t.Distance()):
            return _without_space(among)
        case t.Top():
            return replace(node, among=_without_space(node.among))
        case t.And(parts) | t.Or(parts):
            return type(node)(tuple(map(_without_space, parts)))
        case t.Related(routes, target):
            return t.Related(routes, _without_space(target))
        case t.Not(part) if any(isinstance(each, t.Spatial) for each in t.nodes_in(part)):
            return t.EVERYTHING
    return t.EVERYTHING if isinstance(node, t.Spatial) else node


def sparql_of(index: Index, tree: t.Tree) -> str:
    patterns = Patterns(index, query := Query())
    lines = patterns.of(_without_space(tree.things), "?thing")
    if tree.count_bounds:
        tests = " && ".join(f"?count {sign} {bound!r}" for sign, bound in tree.count_bounds)
        body = block([*select("(COUNT(DISTINCT ?thing) AS ?count)", lines), f"FILTER ({tests})"], "ASK ")
    elif tree.want in t.VERDICTS:
        body = block(
            lines if tree.want is t.Want.WHETHER else block(select("?thing", lines), "FILTER NOT EXISTS "),
            "ASK ",
        )
    elif tree.want is t.Want.COUNT:
        counted = "STR(?value)" if tree.asked else "?thing"
        lines = block(lines) + patterns.literals(tree.asked[0], "?thing", "?value") if tree.asked else lines
        body = block(lines, f"SELECT (COUNT(DISTINCT {counted}) AS ?count) WHERE ")
    elif tree.want in AGGREGATES:
        lines = select("DISTINCT ?thing", lines) + patterns.measured(tree.asked[0], "?thing", "?value", None)
        body = block(
            lines,
            f"SELECT ({AGGREGATES[tree.want]}(?value) AS ?{tree.want.name.lower()}) WHERE ",
            " HAVING (COUNT(*) > 0)",
        )
    else:
        values = [f"?asked{number}" for number in range(1, len(tree.asked) + 1)]
        for wanted, value in zip(tree.asked, values, strict=True):
            lines = lines + block(patterns.literals(wanted, "?thing", value), "OPTIONAL ")
        body = block(lines, f"SELECT DISTINCT {' '.join(['?thing', *values])} WHERE ")
    is_spatial = any(
        isinstance(each, t.Spatial | t.Distance)
        and not (isinstance(each, t.Near) and each.only_orders and not each.has_bounds)
        for each in t.nodes_in(tree.things)
    )
    remarks = ["# This query leaves out the location, since SPARQL has no distances."] * is_spatial
    if any(isinstance(each, Filtered) for each in t.nodes_in(tree.things)):
        remarks.append("# This query leaves out the filter.")
    if any(
        each.predicate in t.AXES
        for part in (*t.nodes_in(tree.things), *tree.asked)
        if isinstance(part, t.Property)
        for each in part.literals
    ):
        remarks.append(
            "# It finds a latitude or a longitude only where that is a literal of the thing itself."
        )
    return "\n".join([*remarks, *query.prefix_lines(), *body])
