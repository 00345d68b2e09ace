"""Gives a function the parameters of a request's class, for type checkers and for `help`.

Each option is then declared once, with its type and default, however many methods take it.
"""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from ..model.results import Candidate

_Fields = ParamSpec("_Fields")
_Request = TypeVar("_Request")
_First = TypeVar("_First")
_Returned = TypeVar("_Returned")


def takes(
    request_class: Callable[_Fields, _Request],
) -> Callable[[Callable[[_First, _Request], _Returned]], Callable[Concatenate[_First, _Fields], _Returned]]:
    return lambda function: _spread(function, request_class, leading=1)


def takes_after_candidates(
    request_class: Callable[_Fields, _Request],
) -> Callable[
    [Callable[[_First, Iterable[Candidate], _Request], _Returned]],
    Callable[Concatenate[_First, Iterable[Candidate], _Fields], _Returned],
]:
    return lambda function: _spread(function, request_class, leading=2)


def _spread(function: Callable[..., Any], request_class: Callable[..., Any], leading: int) -> Any:
    @wraps(function)
    def spread(*arguments: Any, **options: Any) -> Any:
        return function(*arguments[:leading], request_class(*arguments[leading:], **options))

    own = inspect.signature(function)
    kept = [each.replace(kind=each.POSITIONAL_ONLY) for each in list(own.parameters.values())[:leading]]
    parameters = [*kept, *inspect.signature(request_class).parameters.values()]
    spread.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    return spread
