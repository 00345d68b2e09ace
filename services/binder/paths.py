"""Resolves a path, step by step, to a property or a link."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from ..model import formulas as f
from ..model.catalogue import joined_columns
from ..model.expressions.parser import parse
from ..model.expressions.printing import quoted_name, to_text
from ..model.expressions.syntax import Path, PathStep
from ..model.tree import EVERYTHING, Node, Related, Step, all_of
from ..retriever.inference.implications import code_of
from .bound import Bound, Link, Mistake, Type, either, reaching
from .kinds import kind_choices, remedy
from .properties import (
    GEOMETRY,
    Property,
    backward_hop,
    column_bound,
    join_steps,
    leads_to_several,
    linked,
    only_joins,
)
from .scopes import Scope

_MOST_PATHS = 64


class UnknownName(Mistake):
    pass


def resolve(scope: Scope, subject: str, path: Path, *, wants_set: bool = False) -> Bound:
    """`subject` says, for messages, what the things of the scope are."""
    way: Link | None = None
    for number, step in enumerate(path.steps):
        is_last = number == len(path.steps) - 1
        bound = _step(scope, subject, step, wants_set or not is_last)
        if step.is_repeated:
            bound = _repeated(scope, bound, step)
        if way:
            bound = _beyond(way, bound, step)
        if not is_last:
            if not (way := bound.link):
                raise Mistake(
                    step.at,
                    f"{quoted_name(step.name)} is a {bound.type}, and only a link can have a dot after it",
                )
            scope, subject = way.target, f"what {to_text(Path(path.steps[: number + 1]))} leads to"
    return bound


def _beyond(way: Link, bound: Bound, step: PathStep) -> Bound:
    if link := bound.link:
        paths = tuple(first + rest for first in way.paths for rest in link.paths)
        if len(paths) > _MOST_PATHS:
            raise Mistake(step.at, f"this path has over {_MOST_PATHS} branches; name fewer types")
        link = link._replace(paths=paths, is_list=way.is_list or link.is_list)
        if bound.formula == linked(bound.link).formula:
            return linked(link)
    return replace(
        bound, formula=f.Along(way.paths, bound.formula), is_list=way.is_list or bound.is_list, link=link
    )


def _repeated(scope: Scope, bound: Bound, step: PathStep) -> Bound:
    hops = [path[0] for path in bound.link.paths if len(path) == 1] if bound.link else []
    if not bound.link or len(hops) < len(bound.link.paths):
        raise Mistake(step.at, f"{quoted_name(step.name)} is no direct link, so it cannot be repeated by +")
    hops = [replace(hop, steps=tuple(each._replace(repeats=True) for each in hop.steps)) for hop in hops]
    reached = (
        all_of(hop.only, Related(tuple((each.reversed(),) for each in hop.steps), scope.things))
        for hop in hops
    )
    return linked(Link(tuple((hop,) for hop in hops), scope.of(either(*reached)), True))


def _step(scope: Scope, subject: str, step: PathStep, wants_link: bool) -> Bound:
    if step.is_iri:
        if found := scope.by_iri(step.name, is_backward=step.is_backward):
            return found.bind()
        raise Mistake(
            step.at, f"the index has no predicate <{step.name}>; contents() lists those that it has"
        )
    ranked = [each for each in scope.called(step.name, is_backward=step.is_backward) if each]
    links = [own for each in ranked if (own := [one for one in each if one.is_link])]
    if wants_link and links and any(step.name in (each.name, *each.other_names) for each in links[0]):
        return _only(links[0], step)
    if (wants_link or not ranked) and not step.is_backward:
        to_kind = _links_to_kind(scope, step.name)
        if len(to_kind) == 1:
            return next(iter(to_kind.values()))
        if to_kind and not ranked:
            raise Mistake(
                step.at, f"{subject} has several links to {step.name}; choose {' or '.join(to_kind)}"
            )
    if ranked:
        return _only(links[0] if wants_link and links else ranked[0], step)
    if step.name.lower() in ("geom", "geometry") and not step.is_backward:
        return GEOMETRY
    raise UnknownName(step.at, _unknown(scope, subject, step))


def _only(found: list[Property], step: PathStep) -> Bound:
    if len(found) == 1:
        return found[0].bind()
    name = quoted_name(step.name)
    if not all(each.tables for each in found):
        choices = " or ".join(typed_name(each, by_iri=True) for each in found)
        raise Mistake(step.at, f"{name} is ambiguous; write {choices}")
    if len({each.name for each in found}) > 1:
        raise Mistake(step.at, f"{name} is ambiguous; write {' or '.join(map(typed_name, found))}")
    if step.is_backward:
        tables = " or ".join(quoted_name(each.tables[0]) for each in found)
        raise Mistake(step.at, f"several tables have a column {name}; write {tables} instead")
    kinds = " and ".join(f"a {each.bind().type} in {each.tables[0]}" for each in found)
    raise Mistake(step.at, f"{name} is {kinds}; choose one of those by types")


def typed_name(own: Property, *, by_iri: bool = False) -> str:
    return to_text(Path((PathStep(own.iri if by_iri else own.name, own.is_backward, is_iri=by_iri),)))


def unique_name(scope: Scope, own: Property) -> str:
    """The most readable way to type it that names no other."""
    names = (own.name, *own.other_names)
    # A code such as P17 says less than its label.
    for name in names[::-1] if own.name[1:].isdigit() and not own.tables else names:
        if next(filter(None, scope.called(name, is_backward=own.is_backward)), []) == [own]:
            return typed_name(replace(own, name=name))
    return typed_name(own, by_iri=not own.tables)


def own_properties(scope: Scope) -> dict[str, Property]:
    """Those that `*` stands for, by the names of their fields."""
    own = [each for each in scope.properties if not each.is_backward and each.bind().type is not Type.SHAPE]
    names = [each.name if each.tables else _unquoted(unique_name(scope, each)) for each in own]
    counts = Counter(names)
    return {
        name if counts[name] == 1 else f"{name} ({each.bind().type})": each
        for name, each in zip(names, own, strict=True)
    }


def _unquoted(typed: str) -> str:
    return parse(typed, "fields").steps[0].name  # type: ignore[union-attr]


def _unknown(scope: Scope, subject: str, step: PathStep) -> str:
    lead = f'no property "{step.name[:80]}" on {subject}'
    if opposite := next(filter(None, scope.called(step.name, is_backward=not step.is_backward)), None):
        return f"{lead}; its link runs the other way, so write {unique_name(scope, opposite[0])}"
    tables = scope.index.tables.catalogue.tables
    for table in tables:
        has_it = any(column.name.casefold() == step.name.casefold() for column in table.columns)
        if has_it and len(_links_to_kind(scope, table.name)) == 1:
            return f"{lead}; did you mean {to_text(Path((PathStep(table.name), PathStep(step.name))))}?"
    own = sorted(scope.properties, key=lambda each: (each.is_backward, -each.count * (not each.tables)))
    names = [unique_name(scope, each) for each in own[:2_000]]
    return f"{lead}; {remedy(step.name, names, 'there are', 'it has none')}"


def _links_to_kind(scope: Scope, name: str) -> dict[str, Bound]:
    """Each link to the kind of this name, by the path that names it otherwise."""
    if len(choices := kind_choices(scope.index, name)) != 1:
        return {}
    target = scope.of(choices[0])
    if scope.tables and target.tables:
        is_whole = all(isinstance(part, f.InTable) for part in getattr(choices[0], "parts", choices))
        return {
            path: bound if is_whole else _narrowed(bound, target)
            for path, bound in table_links(scope, target.tables).items()
        }
    return dict(_graph_links(scope, target))


def _narrowed(bound: Bound, target: Scope) -> Bound:
    assert bound.link
    paths = tuple(
        (*path[:-1], replace(path[-1], only=all_of(path[-1].only, target.things)))
        for path in bound.link.paths
    )
    return linked(Link(paths, target, bound.link.is_list))


def table_links(scope: Scope, targets: tuple[int, ...]) -> dict[str, Bound]:
    index, tables = scope.index, scope.index.tables.catalogue.tables
    direct, through = dict[str, Bound](), dict[str, Bound]()
    for number, table in enumerate(tables):
        for column in joined_columns(table):
            assert column.join
            if number in scope.tables and column.join.table in targets:
                direct[quoted_name(column.name)] = column_bound(scope, [(number, column)])
            if number in targets and column.join.table in scope.tables and not only_joins(table):
                link = Link(((backward_hop(index, number, column),),), scope.of_table(number), True)
                direct[to_text(Path((PathStep(column.name, is_backward=True),)))] = linked(link)
        for near, far in permutations(joined_columns(table), 2) if only_joins(table) else ():
            assert near.join and far.join
            if near.join.table in scope.tables and (number in targets or far.join.table in targets):
                path = (backward_hop(index, number, near), f.Hop(join_steps(index, far), EVERYTHING))
                typed = to_text(Path((PathStep(near.name, is_backward=True), PathStep(far.name))))
                through[typed] = linked(Link((path,), scope.of_table(far.join.table), True))
    return direct or through


def _graph_links(scope: Scope, target: Scope) -> Iterator[tuple[str, Bound]]:
    own, theirs, run = scope.survey, target.survey, scope.run()
    firsts, listed = run.implications.first_equivalent if run.implications else {}, set[int]()
    for is_backward, leaving, arriving in (
        (False, own.outgoing, theirs.incoming),
        (True, own.incoming, theirs.outgoing),
    ):
        for predicate in np.flatnonzero((leaving.counts > 0) & (arriving.counts > 0)).tolist():
            # A link and its inverse are one.
            code = code_of(Step(predicate, is_backward))
            if (first := firsts.get(code, code)) in listed:
                continue
            listed.add(first)
            paths = ((f.Hop((Step(predicate, is_backward),), target.things),),)
            holders: Node = all_of(scope.things, reaching(paths, EVERYTHING))
            if len(run.find(holders)):
                iri = scope.index.predicates.iri(predicate)
                same = [
                    each for each in scope.properties if each.iri == iri and each.is_backward == is_backward
                ]
                name = (
                    unique_name(scope, same[0])
                    if same
                    else to_text(Path((PathStep(iri, is_backward, is_iri=True),)))
                )
                yield (
                    name,
                    linked(Link(paths, target, leads_to_several(scope, own, Step(predicate, is_backward)))),
                )
