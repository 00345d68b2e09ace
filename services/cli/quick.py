"""Spares a query the import of Pydantic, with which Typer checks values. It is a tenth of a short run."""

from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from functools import partial
from typing import Any

from typer.core import TyperCommand, TyperGroup


def _value(parameter: Any, as_typer_does: Callable[[Any, Any], Any], context: Any, given: Any) -> Any:
    """Whatever is not plainly right is left to Typer, so its messages stand."""
    kind = parameter.type_descriptor.annotation
    if parameter.callback and given:
        return as_typer_does(context, given)
    if given is None or given == ():
        return as_typer_does(context, given) if parameter.required else None
    if kind == list[str] or (kind in (str, bool) and type(given) is kind):
        return given
    is_number = kind in (int, float) and isinstance(given, str) and given.isascii()
    if (is_number and given.replace(".", "").isdigit()) or (
        isinstance(kind, type) and issubclass(kind, StrEnum)
    ):
        with suppress(ValueError):
            return kind(given)
    return as_typer_does(context, given)


def _quicken(parameters: list[Any]) -> list[Any]:
    for each in parameters:
        if hasattr(each, "type_descriptor") and "process_value" not in vars(each):
            each.process_value = partial(_value, each, each.process_value)
    return parameters


class QuickCommand(TyperCommand):
    """For a command whose flags state no limits of their own, and have no callbacks but that of `--help`."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _quicken(super().get_params(ctx))


class QuickGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _quicken(super().get_params(ctx))
