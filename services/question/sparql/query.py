"""The whole SPARQL 1.1 query of a tree, which returns just what fits."""

import math

from ...index.index import Index
from ...interpreter.sparql import Query
from ...model import tree as t
from .layout import block, select
from .patterns import AGGREGATES, Patterns


def sparql_of(index: Index, tree: t.Tree) -> str:
    patterns = Patterns(index, query := Query())
    lines = patterns.of(tree.things, "?thing")
    if tree.want in t.VERDICTS:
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
        isinstance(each, t.InBox)
        or (isinstance(each, t.Near) and (not each.only_orders or math.isfinite(each.radius_km)))
        for each in t.nodes_in(tree.things)
    )
    remarks = ["# This query leaves out the location, since SPARQL has no distances."] * is_spatial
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
