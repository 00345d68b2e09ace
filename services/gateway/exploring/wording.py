"""Says a condition of `find` in a few words. Whatever it has no words for stays as it is written."""

from ...index.index import Index
from ...model.expressions import syntax as s
from ...model.expressions.printing import to_text
from ...model.words import local_name, name_as_words

_SIGNS = {"=": ":", "IN": ":", "<>": " ≠", "<": " <", "<=": " ≤", ">": " >", ">=": " ≥"}
_TRANSPARENT = ("date", "number", "timestamp")
_OF_PLACES = {"containing": "in", "contained": "contains"}
_PLAIN = {"lat": "latitude", "lon": "longitude", "label": "name", "is_closed": "closed", "value": "value"}
_MOST_LISTED = 4


def is_call(expression: s.Expression, *names: str) -> bool:
    return isinstance(expression, s.Call) and expression.name in names


def is_operation(expression: s.Expression, *operators: str) -> bool:
    return isinstance(expression, s.Operation) and expression.operator in operators


def ranking_in(condition: s.Expression) -> s.Call | None:
    """The `max`, `min` or `nth` that a superlative compares with."""
    if is_operation(condition, "OR") and is_operation(s.parts_of(condition)[-1], "IS NULL"):
        condition = s.parts_of(condition)[0]
    limit = s.parts_of(condition)[-1] if is_operation(condition, "=", ">=", "<=") else None
    is_ranking = isinstance(limit, s.Call) and limit.name in ("max", "min", "nth") and limit.arguments
    return (
        limit if isinstance(limit, s.Call) and is_ranking and is_call(limit.arguments[0], "things") else None
    )


class Wording:
    def __init__(self, index: Index) -> None:
        self._index = index

    def thing(self, text: str) -> str:
        """An IRI is told by its thing's label."""
        vertex = self._index.vertices.find(text.strip("<>")) if ":" in text else None
        return text if vertex is None else self._index.labels.of(vertex)

    def of(self, expression: s.Expression) -> str:
        match expression:
            case s.Value(bool(flag)):
                return "yes" if flag else "no"
            case s.Value(str(text)):
                return self.thing(text)
            case s.Value(int(number)) if abs(number) >= 10_000:
                return f"{number:,}"
            case s.Path(steps):
                return " → ".join(map(self._step, steps))
            case s.ListOf(items):
                return _listed(list(map(self.of, items)), ", ")
            case s.Call():
                return self._call(expression)
            case s.Operation():
                return self._operation(expression)
        return to_text(expression)

    def _step(self, step: s.PathStep) -> str:
        name = step.name
        if step.is_iri:
            found = self._index.predicates.find(name)
            name = self._index.predicates.label(found.start, "en") if found else local_name(name)
        elif name.isidentifier():
            name = name_as_words(name)
        return "← " * step.is_backward + name

    def _call(self, call: s.Call) -> str:
        name, told = call.name, list(map(self.of, call.arguments))
        if name in _PLAIN and not told:
            return _PLAIN[name]
        if not told:
            return {"count": "count", "things": "all", "distance": "distance"}.get(name, to_text(call))
        if name in _TRANSPARENT:
            return told[0]
        if name in ("is_a", "things", "either"):
            return _listed(told, " or ")
        if name in ("mentions", "matches"):
            return f"“{told[0]}”"
        if name == "has":
            return ": ".join(told)
        if name == "distance":
            return f"km from {told[0]}"
        if name == "any":
            members = call.arguments[0]
            if isinstance(members, s.Call) and members.name in _OF_PLACES:
                return " ".join([_OF_PLACES[members.name], *told[1:]])
            if is_call(members, "nearby") and s.parts_of(members):
                return f"within {self.of(s.parts_of(members)[0])} km of {(*told, 'a place')[1]}"
            return ": ".join(told) if told[1:] else f"has {told[0]}"
        return f"{name.replace('_', ' ')} of {', '.join(told)}"

    def _operation(self, operation: s.Operation) -> str:
        operator, operands = operation.operator, operation.operands
        if ranking := ranking_in(operation):
            return self._superlative(ranking)
        first = operands[0]
        if (
            operator == "OR"
            and is_operation(first, "NOT")
            and len(operands) == 2
            and is_operation(operands[1], "IS NULL")
        ):
            return self.of(first)
        told = [
            f"({self.of(each)})" if operator != "OR" and is_operation(each, "OR") else self.of(each)
            for each in operands
        ]
        if operator in ("AND", "OR"):
            return _listed(told, ", " if operator == "AND" else " or ")
        if operator == "NOT":
            return (
                f"has {self.of(s.parts_of(first)[0])}" if is_operation(first, "IS NULL") else f"not {told[0]}"
            )
        if operator == "IS NULL":
            return f"no {told[0]}"
        if operator == "BETWEEN":
            return f"{told[0]}: {told[1]} to {told[2]}"
        if operator in ("=", "IN") and is_call(first, "iri") and not s.parts_of(first):
            return told[1]
        return f"{told[0]}{_SIGNS[operator]} {told[1]}" if operator in _SIGNS else to_text(operation)

    def _superlative(self, ranking: s.Call) -> str:
        told = list(map(self.of, ranking.arguments))
        if ranking.name == "nth" and len(told) > 2:
            lead, among = f"{told[2].lstrip('-')} {'least' if told[2][0] == '-' else 'greatest'} by", told[3:]
        else:
            lead, among = "least" if ranking.name == "min" else "greatest", told[2:]
        return " ".join([lead, *told[1:2], *(f"({each})" for each in among)])


def _listed(parts: list[str], joint: str) -> str:
    parts = list(dict.fromkeys(parts))
    return joint.join(parts[:_MOST_LISTED]) + f"{joint}…" * (len(parts) > _MOST_LISTED)
