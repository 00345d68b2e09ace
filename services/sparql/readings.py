"""The query of a question's exact reading, which returns just what fits."""

from ..index.index import Index
from ..model import formulas as f
from ..model import tree as t
from ..retriever.sets.measures import SUMMINGS, formula_of, formula_of_measure
from .cells import constant
from .sets import Sets
from .text import Lines, block, select, subquery, union
from .triples import Triples


def sparql_of(index: Index, tree: t.Tree) -> str:
    sets = Sets(Triples(index))
    query, thing = sets.query, sets.query.named("thing")
    members, rows = sets.values.listed(sets.all_things(thing), tree.things)
    lines = members.lines
    if tree.count_bounds:
        tests = " && ".join(
            f"?count {sign} {constant(query, bound, None)}" for sign, bound in tree.count_bounds
        )
        body = block([*subquery(f"(COUNT(DISTINCT {thing}) AS ?count)", lines), f"FILTER ({tests})"], "ASK ")
    elif tree.want in t.VERDICTS:
        is_plain = tree.want is t.Want.WHETHER
        body = block(lines if is_plain else block(subquery(thing, lines), "FILTER NOT EXISTS "), "ASK ")
    elif tree.want in SUMMINGS:
        function, formula = SUMMINGS[tree.want], None
        if tree.want is not t.Want.COUNT:
            formula = formula_of_measure(tree.asked[0])
        elif tree.asked:
            function, formula = f.Summing.COUNT_DISTINCT, formula_of(tree.asked[0], f.ReadAs.TEXT)
        total = sets.values.total([], members, rows, f.Aggregate(function, None, formula, t.EVERYTHING))
        body = select(f"({total.term} AS ?{tree.want.name.lower()})", total.pattern.lines)
    else:
        if tree.want is t.Want.DISTANCE:
            query.leave_out("the distance, and lists the things instead")
        shown = [query.named(f"asked{number}") for number in range(1, len(tree.asked) + 1)]
        for wanted, variable in zip(tree.asked, shown, strict=True):
            branches = [_as_written(sets.triples, thing, literal, variable) for literal in wanted.literals]
            lines = lines + block(union(branches), "OPTIONAL ")
        body = select(f"DISTINCT {' '.join([thing, *shown])}", lines)
    return query.text(body)


def _as_written(triples: Triples, thing: str, literal: t.Literal, variable: str) -> Lines:
    if literal.predicate == t.NAME:
        return triples.routes(thing, [literal.route], variable) if literal.route else []
    owner = triples.query.variable("other") if literal.route else thing
    return [
        *(triples.routes(thing, [literal.route], owner) if literal.route else []),
        *triples.triple(owner, triples.literal_iris(literal.predicate), variable),
        f"FILTER isLiteral({variable})",
    ]
