"""Reads a limit, such as "over 5" or "before 2010", and makes it a test of a column or a measure."""

from dataclasses import replace
from typing import NamedTuple

from ...model.dates import Interval, format_interval
from ...model.units import convert
from ..english import scales
from ..spans.times import EARLIEST, LATEST
from .cursor import Cursor, is_inverse
from .layout import Column, Holds
from .parts import Month, Operand, Term, Test, Year
from .pieces import Degree, Number, Piece, Role

OPPOSITE = {">": "<", "<": ">", ">=": "<=", "<=": ">=", "=": "="}
YEARS = range(1000, 2200)
CONSTANTS = (Role.NUMBER, Role.DATE)


class Bound(NamedTuple):
    """A comparison that still lacks what it is of."""

    degree: Degree
    constants: tuple[Piece, ...]
    piece: Piece


def read_bound(cursor: Cursor) -> Bound | None:
    """ "Over 5", "5 or more", "between 2 and 3", "before 2010", and a bare number."""
    start, first = cursor.position, cursor.peek()
    if first is None:
        return None
    if bound := _range(cursor, first):
        return bound
    cursor.position = start
    degree = read_degree(cursor)
    if constant := cursor.take(*CONSTANTS) or _so_many_times(cursor):
        symbol = constant.meaning.symbol if constant.role is Role.NUMBER else ""
        if not degree and (trailing := cursor.take(Role.OR_MORE)):
            degree = Degree(trailing.meaning)
        return Bound(degree or Degree(symbol.replace("!=", "<>") or "="), (constant,), first)
    cursor.position = start
    if period := cursor.take(Role.PERIOD):
        return Bound(Degree("=", scales.EARLINESS), (period,), first)
    if cursor.sees(Role.TIMES) and first.meaning < 0:
        return Bound(Degree(">"), (replace(cursor.next(), role=Role.NUMBER, meaning=Number.of(1)),), first)
    return None


def _range(cursor: Cursor, first: Piece) -> Bound | None:
    if first.role is Role.RANGE or (first.role is Role.PREPOSITION and first.meaning == "from"):
        cursor.next()
        low = cursor.take(*CONSTANTS)
        joint = cursor.take(Role.AND, Role.PREPOSITION)
        is_joined = first.role is Role.RANGE or (joint and joint.meaning == "to")
        if low and is_joined and (high := cursor.take(*CONSTANTS)):
            return Bound(Degree("BETWEEN"), (low, high), first)
    return None


def read_degree(cursor: Cursor) -> Degree | None:
    if not (piece := cursor.take(Role.COMPARATIVE)):
        return None
    degree: Degree = piece.meaning
    if len(degree.sign) == 1 and degree.sign != "=" and cursor.take(Role.OR_EQUAL):
        return degree._replace(sign=f"{degree.sign}=")
    return degree


def _so_many_times(cursor: Cursor) -> Piece | None:
    """ "Twice" is "2 times", so it is left to be read again as what is counted."""
    piece = cursor.peek()
    if piece and piece.role is Role.TIMES and piece.meaning > 0:
        return replace(piece, role=Role.NUMBER, meaning=Number.of(piece.meaning))
    return None


def bounded(cursor: Cursor, term: Term, bound: Bound) -> Test | None:
    """None if the term cannot be compared so."""
    column = term if isinstance(term, Column) else None
    sign = bound.degree.sign
    if bound.constants[0].role is Role.PERIOD:
        is_dated = column and column.holds is Holds.DATES
        return _in_period(term, bound.constants[0].meaning, bound.piece.start) if is_dated else None
    operands = [_constant(cursor, term, piece, sign) for piece in bound.constants]
    known = [operand for operand in operands if operand is not None]
    if len(known) < len(operands):
        return None
    if column and is_inverse(bound.degree, column):
        sign = OPPOSITE[sign]
    if column and column.holds is Holds.DATES and bound.degree.scale is scales.AGE:
        cursor.parts.forced.append(bound.piece)
    return Test(term, sign, tuple(known), bound.piece.start)


def _in_period(term: Term, interval: Interval | Month, at: int) -> Test:
    if isinstance(interval, Month):
        return Test(term, "=", (interval,), at)
    first, last = (format_interval(Interval(day, day)) for day in (interval.first, interval.last))
    if interval.first == EARLIEST:
        return Test(term, "<=", (last,), at)
    return (
        Test(term, ">=", (first,), at)
        if interval.last == LATEST
        else Test(term, "BETWEEN", (first, last), at)
    )


def _constant(cursor: Cursor, term: Term, piece: Piece, sign: str) -> Operand | None:
    of = term if isinstance(term, Column) else term.of if not term.function.startswith("count") else None
    holds = of.holds if isinstance(of, Column) else Holds.AMOUNTS
    if piece.role is Role.DATE:
        return piece.meaning if holds is Holds.DATES else None
    number, unit = piece.meaning.quantity
    if holds is Holds.DATES:
        return Year(number) if number in YEARS and not unit else None
    if holds is Holds.FLAGS:
        return bool(number) if sign == "=" and number in (0, 1) else None
    if holds is Holds.TEXTS:
        return None
    if not unit or not isinstance(of, Column):
        return None if unit else float(number)
    if of.unit:
        return convert(number, unit, of.unit)
    if unit.dimension in scales.CONVERTIBLE and unit not in map(scales.UNITS.get, of.name.lower().split("_")):
        # The data does not say what unit it is in.
        cursor.parts.forced.append(piece)
    return float(number)
