"""Applies what was decided of a table's position, and of its keys of several columns, to one row."""

from collections.abc import Callable
from functools import partial

from ...model.catalogue import PositionAction, PositionStep, combined_heading
from ..axes import in_order
from ..layout import escaped_key
from .hemispheres import add_minutes, negate, sign_by_column
from .pairs import Order, rewrite_pair, split_address
from .shapes import hex_to_text

Fix = Callable[[dict[str, str]], None]


def fix_for(step: PositionStep, watching: Order | None = None) -> Fix:
    """`watching` is shown each pair, so that it can doubt the order that was chosen."""
    name, *others = step.columns
    match step.action:
        case PositionAction.ADD_MINUTES:
            return partial(add_minutes, name, others)
        case PositionAction.SIGN_BY_COLUMN:
            return partial(sign_by_column, name, others[0], step.negatives)
        case PositionAction.NEGATE:
            return partial(negate, name)
        case PositionAction.READ_PAIR:
            return partial(rewrite_pair, name, step.axis_order, watching)
        case PositionAction.SPLIT_ADDRESS:
            return partial(split_address, name)
        case PositionAction.READ_HEX:
            return partial(hex_to_text, name, step.epsg_code, step.axis_order)
        case PositionAction.PROJECT:
            return partial(_project, step)
        case PositionAction.COMBINE_KEY:
            return partial(_combine_key, step.columns)


def _combine_key(columns: tuple[str, ...], row: dict[str, str]) -> None:
    if all(parts := [row.get(name, "") for name in columns]):
        row[combined_heading(columns)] = escaped_key(parts).replace(",", "+")


def _project(step: PositionStep, row: dict[str, str]) -> None:
    x, y = (row.pop(name, "").replace(",", ".") for name in step.columns)
    if x or y:
        row["geometry"] = in_order(f"SRID={step.epsg_code};POINT({x} {y})", step.axis_order)
