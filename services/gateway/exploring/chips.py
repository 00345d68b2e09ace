"""Takes a query of `find` apart into chips, each with the query that is left once it has gone."""

from collections.abc import Iterator
from typing import Any

from ...binder.sets import terms_of
from ...model.expressions import syntax as s
from ...model.expressions.parser import parse, parse_named
from ...model.expressions.printing import to_text
from ...model.requests import FindRequest
from .wording import Wording, is_call, is_operation, ranking_in

Plain = dict[str, Any]

_HAS_POSITION = parse("lat() IS NOT NULL", "filter")
_OF_GROUPS = ("group_by", "aggregates", "having", "sort", "k")


def conditions_of(request: FindRequest) -> tuple[s.Expression, ...]:
    return terms_of(parse(request.filter, "filter")) if request.filter.strip() else ()


def chips_of(wording: Wording, query: Plain, request: FindRequest) -> Iterator[Plain]:
    """`request` is `query`, once it has been checked."""
    terms = conditions_of(request)

    def chip(
        text: str, style: str, *fields: str, dropped: list[s.Expression] | None = None, **changed: Any
    ) -> Plain:
        rest = query | changed
        if dropped:
            kept = tuple(term for term in terms if term not in dropped)
            rest["filter"] = to_text(s.Operation("AND", kept) if kept[1:] else kept[0]) if kept else ""
        return {
            "text": text,
            "style": style,
            "code": " AND ".join(map(to_text, dropped or ())),
            "without": {name: value for name, value in rest.items() if value and name not in fields},
        }

    if request.types:
        yield chip(" or ".join(map(wording.thing, request.types)), "kind", "types")
    if request.query:
        yield chip(f"“{request.query}”", "", "query")
    has_centre = request.near is not None
    for group in _belonging_together([term for term in terms if not (has_centre and term == _HAS_POSITION)]):
        if _is_side_of_box(group[0]):
            yield chip("in this area", "box", dropped=group)
        else:
            yield chip("nothing" if group[-1] == s.Value(False) else wording.of(group[-1]), "", dropped=group)
    if request.box:
        yield chip("in this area", "box", "box")
    if (near := request.near) is not None:
        place = wording.thing(near) if isinstance(near, str) else f"{near[0]:.2f}, {near[1]:.2f}"
        lead = f"within {request.within_km:g} km of" if request.within_km else "near"
        yield chip(f"{lead} {place}", "where", "near", "within_km", dropped=[_HAS_POSITION])
    if request.having:
        yield chip(wording.of(parse(request.having, "having")), "group", "having")
    if "k" in query:
        yield chip(f"first {request.k:,}", "group", "k")
    if request.is_grouped:
        keys = [wording.of(parse_named(text, "group_by").expression) for text in request.group_by]
        yield chip(f"by {', '.join(keys)}" if keys else "summed up", "group", *_OF_GROUPS)


def _is_side_of_box(term: s.Expression) -> bool:
    if is_operation(term, "OR"):
        return all(map(_is_side_of_box, s.parts_of(term)))
    return is_operation(term, "BETWEEN", ">=", "<=") and s.parts_of(term)[0] in (
        s.Call("lat", ()),
        s.Call("lon", ()),
    )


def _belonging_together(terms: list[s.Expression]) -> list[list[s.Expression]]:
    """The sides of a box are one chip. So are a superlative and the test that its measure is known."""
    groups: list[list[s.Expression]] = []
    for term in terms:
        last = groups[-1][-1] if groups else None
        is_guarded = (
            last
            and ranking_in(term)
            and is_operation(last, "NOT")
            and is_operation(s.parts_of(last)[0], "IS NULL")
        )
        if is_guarded or (last and _is_side_of_box(last) and _is_side_of_box(term)):
            groups[-1].append(term)
        else:
            groups.append([term])
    return groups


def compared_in(term: s.Expression) -> s.Expression | None:
    """The value that a condition puts a bound on, which is then worth a column."""
    if not is_operation(term, "<", "<=", ">", ">=", "BETWEEN"):
        return None
    subject = s.parts_of(term)[0]
    return None if isinstance(subject, s.Value) or is_call(subject, "lat", "lon", "distance") else subject
