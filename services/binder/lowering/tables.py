"""Lowers a tree that wants a table: its groups, its figures, or its things in the order of a text."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...model import tree as t
from ...model.expressions import syntax as s
from ...model.expressions.printing import quoted_name, to_text
from ...question.wording import Wording
from ...retriever.sets.evaluation import Evaluation
from ..scopes import Scope
from .terms import call, is_known, of_set
from .trees import Lowering, query_of


def table_query_of(
    run: Evaluation, tree: t.Tree, wording: Wording, parameters: Mapping[str, Any] | None
) -> dict[str, Any]:
    query = query_of(run, replace(tree, order=None), parameters)
    lowering = Lowering(run)
    scope = lowering.members(tree.things).scope
    if tree.members:
        return query | _figures_of_each(lowering, scope, tree, tree.members, wording)
    if not (tree.keys or tree.figures):
        assert tree.order and isinstance(tree.order.measure, t.Property)
        key = to_text(lowering.shown(scope, tree.order.measure)[0])
        query |= {"fields": named_fields(run, tree, wording)} if tree.asked else {}
        return query | {"sort": [f"-{key}" if tree.order.is_descending else key]}
    keys = [_key(lowering, scope, wanted) for wanted in tree.keys]
    query.pop("sort", None)
    if keys:
        query["group_by"] = [
            _named(key, wording.measure(own)) for key, own in zip(keys, tree.keys, strict=True)
        ]
    if tree.figures:
        calls = (call(own.function, *_values(lowering, scope, own)) for own in tree.figures)
        query["aggregates"] = list(map(_named, calls, map(wording.figure, tree.figures)))
    if tree.commonest:
        query |= {"sort": ["-count()" if tree.commonest == ">" else "count()"], "k": 1}
    if keys and (tree.commonest or not tree.figures):
        known = to_text(is_known(keys[0]).expression)
        query["filter"] = f"({query['filter']}) AND {known}" if "filter" in query else known
    return query


def named_fields(run: Evaluation, tree: t.Tree, wording: Wording, *, with_name: bool = False) -> list[str]:
    """The properties that were asked for, each under the name that its values have."""
    lowering = Lowering(run)
    scope = lowering.members(tree.things).scope
    fields = {"name": _named(call("label"), "name")} if with_name else {}
    for wanted in tree.asked:
        for literal, shown in zip(wanted.literals, lowering.shown(scope, wanted), strict=True):
            name = wording.measure(wanted) if literal.predicate < 0 else wording.predicate(literal.predicate)
            fields.setdefault(name, _named(shown, name))
    return list(fields.values())


def _named(expression: s.Expression, name: str) -> str:
    text = to_text(expression)
    return text if text == name else f"{text} AS {quoted_name(name)}"


def _key(lowering: Lowering, scope: Scope | None, wanted: t.Property) -> s.Expression:
    """Links group by their things, since two of those may have one label."""
    first = wanted.literals[0]
    return (
        lowering.reached_by(scope, (first.route,))[0]
        if first.predicate == t.NAME
        else lowering.shown(scope, wanted)[0]
    )


def _values(lowering: Lowering, scope: Scope | None, figure: t.Figure) -> list[s.Expression]:
    if not figure.of:
        return []
    if figure.function == "count_distinct":
        return lowering.shown(scope, figure.of)[:1]
    # A thing with several values counts once.
    return [lowering.measured(scope, figure.of).best(is_most=figure.function != "min")]


def _figures_of_each(
    lowering: Lowering, scope: Scope | None, tree: t.Tree, members: t.Members, wording: Wording
) -> dict[str, Any]:
    held, own_scope, condition = lowering.held(scope, members.routes, members.target)
    fields = [
        _named(of_set(own.function, held, condition, *_values(lowering, own_scope, own)), wording.figure(own))
        for own in tree.figures
    ]
    return {"fields": [_named(call("label"), "name"), *fields], "sort": ["label()"]}
