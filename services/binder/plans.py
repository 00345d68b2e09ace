"""Keeps plans by the shape of their query, so that a call with new values only computes its constants."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import InvalidRequest
from ..model.expressions.values import split_values
from .bound import Arguments, Mistake
from .constants import signature
from .queries import Plan, Query, bind_query

_SHAPES_KEPT = 1_024
# One shape has several plans where a value decides the plan, as the name of a kind does.
_PLANS_PER_SHAPE = 16
# A longer text is bound anew each time, which costs little beside running it.
_LONGEST_KEPT = 8_192


class Prepared(NamedTuple):
    plan: Plan
    given: tuple[Any, ...]
    arguments: Arguments


class _Plans:
    def __init__(self, index: Index) -> None:
        self.by_shape: OrderedDict[Hashable, tuple[Plan, ...]] = OrderedDict()
        self.lock = threading.Lock()


def prepare(
    index: Index,
    query: Query,
    words: str,
    parameters: Mapping[str, Any] | None,
    deadline: Deadline,
    now: str = "",
) -> Prepared:
    parameters = parameters or {}
    filter_shape, of_filter = split_values(query.filter) if query.filter else ("", ())
    having_shape, of_having = split_values(query.having) if query.having else ("", ())
    arguments = Arguments(
        {"filter": of_filter, "having": of_having, "query": (words,)}, parameters, deadline, {}, now
    )
    shape = query._replace(filter=filter_shape, having=having_shape) if of_filter or of_having else query
    try:
        plan = _plan_for(index, shape, arguments)
        return Prepared(plan, tuple([compute(arguments) for compute in plan.computations]), arguments)
    except (InvalidRequest, Mistake):
        # Positions in a shape are not those in the text, so the text itself is bound to report the mistake.
        arguments = Arguments({"query": (words,)}, parameters, deadline, {}, now)
    plan = bind_query(index, query, arguments)
    return Prepared(plan, tuple(compute(arguments) for compute in plan.computations), arguments)


def _plan_for(index: Index, shape: Query, arguments: Arguments) -> Plan:
    taken, parameters = arguments.taken, arguments.parameters
    types = map(type, taken["filter"] + taken["having"])
    key = (shape, *types, *parameters, *map(signature, parameters.values()))
    plans = index.once(_Plans)
    known = plans.by_shape.get(key, ())
    for plan in known:
        if not plan.pins or all(compute(arguments) == value for compute, value in plan.pins):
            return plan
    plan = bind_query(index, shape, arguments)
    if len(shape.filter) + len(shape.having) + sum(map(len, shape.fields)) <= _LONGEST_KEPT:
        with plans.lock:
            plans.by_shape[key] = (plan, *known[: _PLANS_PER_SHAPE - 1])
            plans.by_shape.move_to_end(key)
            if len(plans.by_shape) > _SHAPES_KEPT:
                plans.by_shape.popitem(last=False)
    return plan
