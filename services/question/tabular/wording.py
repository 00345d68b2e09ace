"""Puts a statement into words: "the average price of hotels whose town is “Leeds”, for each brand"."""

import re

from ...model.dates import MONTHS
from ...model.numbers import in_figures
from ..english import inflection
from ..english.operators import PREPOSITIONS
from ..english.phrasing import listed, with_article
from ..wording import FUNCTIONS
from .headings import plain_words
from .layout import Column, Holds, Route, Table
from .parts import Month, Year
from .statement import AllOf, AnyOf, Cell, Comparison, Condition, Denial, Figure, Linked, Statement, Value

_OF_DATES = {"min": "earliest", "max": "latest"}
_SIGNS = {"<": "under", "<=": "at most", "=": "", ">=": "at least", ">": "over", "<>": "other than"}
_DATE_SIGNS = _SIGNS | {"<": "before", "<=": "no later than", ">=": "no earlier than", ">": "after"}


def _noun(table: Table) -> str:
    *first, last = plain_words(table.name) or ["row"]
    return " ".join([*first, inflection.singular(last)])


def _nouns(table: Table) -> str:
    return inflection.plural(_noun(table))


def heading_of(value: Value, *, with_table: bool = False) -> str:
    """The name of a field. A column keeps its own."""
    if isinstance(value, Cell) and value.part:
        return _value(value) if with_table else value.part
    if isinstance(value, Cell):
        return f"{value.column.table.name} {value.column.name}" if with_table else value.column.name
    return "count" if value.function == "count" and not with_table else _figure(value._replace(where=None))


def _owner(route: Route) -> str:
    if route[-1].is_backward or route[-1].column.only_refers:
        return _noun(route[-1].end)
    return " ".join(word for word in plain_words(route[-1].column.name) if word != "id")


def _value(value: Value) -> str:
    if isinstance(value, Figure):
        return _figure(value)
    if value.part:
        return f"{value.part} of {_value(value._replace(part=''))}"
    name = " ".join(plain_words(value.column.name)) or value.column.name
    if not value.route or name.startswith(owner := _owner(value.route)):
        return name
    return f"{owner}’s {name}"


def _is_date(value: Value | None) -> bool:
    if isinstance(value, Figure):
        return value.function in _OF_DATES and _is_date(value.value)
    return value is not None and value.column.holds is Holds.DATES


def _figure(figure: Figure) -> str:
    rows = _with(_nouns(figure.table), figure.where)
    if not figure.value or (figure.function == "count_distinct" and figure.value.column is figure.table.key):
        return f"number of {rows}"
    if figure.function == "count_distinct":
        return f"number of different {inflection.plural(_value(figure.value))}"
    what = f"{(_OF_DATES if _is_date(figure) else FUNCTIONS)[figure.function]} {_value(figure.value)}"
    what = what.replace("total total", "overall total")
    if figure.rows is None:
        return what
    return f"{what} of {'all ' if isinstance(figure.rows, Table) and not figure.where else ''}{rows}"


def _with(noun: str, condition: Condition | None) -> str:
    return f"{noun} {condition_in_words(condition)}" if condition else noun


def condition_in_words(condition: Condition, is_denied: bool = False) -> str:
    match condition:
        case Denial(part):
            return condition_in_words(part, not is_denied)
        case Linked((link,), where) if link.start is link.end and _is_a_verb(link.column):
            other = _with(with_article(_noun(link.end)), where)
            return f"{'not ' * is_denied}linked by “{' '.join(plain_words(link.column.name))}” to {other}"
        case Linked(route, where):
            noun = _owner(route)
            return _with(f"with no {noun}" if is_denied else f"with {with_article(noun)}", where)
        case AllOf(parts) | AnyOf(parts):
            words = (" and " if isinstance(condition, AllOf) else " or ").join(map(_bracketed, parts))
            return f"other than those {words}" if is_denied else words
    return f"whose {_value(condition.value)} {_predicate(condition, is_denied)}"


def _is_a_verb(column: Column) -> bool:
    return plain_words(column.name)[-1] in PREPOSITIONS


def _bracketed(condition: Condition) -> str:
    words = condition_in_words(condition)
    inner = condition.part if isinstance(condition, Denial) else condition
    is_nested = isinstance(inner, AllOf | AnyOf) or (
        isinstance(inner, Linked) and isinstance(inner.where, AllOf | AnyOf)
    )
    return f"({words})" if is_nested else words


def _predicate(comparison: Comparison, is_denied: bool) -> str:
    value, sign, operands = comparison
    be = "is not" if is_denied else "is"
    if sign == "IS NULL":
        return "is given" if is_denied else "is empty"
    if sign == "LIKE":
        return _pattern(str(operands[0]), is_denied)
    said = list(map(_operand, operands))
    if sign == "IN":
        return f"{be} {listed(said, 'or')}"
    if sign == "BETWEEN":
        return f"{be} from {said[0]} to {said[1]}"
    relation = (_DATE_SIGNS if _is_date(value) else _SIGNS)[sign]
    if sign == "=" and isinstance(operands[0], Year | Month):
        relation = "in"
    return " ".join(filter(None, [be, relation, said[0]]))


def _pattern(pattern: str, is_denied: bool) -> str:
    has_start, text, has_end = re.fullmatch(r"(%?)((?:\\.|[^%])*)(%?)", pattern, re.DOTALL).groups()  # type: ignore[union-attr]
    verb, rest = (
        ("contain", "") if has_start and has_end else ("end", " with") if has_start else ("start", " with")
    )
    plain = re.sub(r"\\(.)", r"\1", text)
    return f"{f'does not {verb}' if is_denied else f'{verb}s'}{rest} “{plain}”"


def _operand(operand: bool | float | str | Value) -> str:
    if isinstance(operand, Cell | Figure):
        return f"the {_value(operand)}"
    if isinstance(operand, bool):
        return "yes" if operand else "no"
    if isinstance(operand, str):
        return f"“{operand}”"
    if isinstance(operand, Month):
        return MONTHS[operand - 1].title()
    return str(operand) if isinstance(operand, Year) else in_figures(operand)


def _end(value: Value, is_descending: bool) -> str:
    return (_OF_DATES if _is_date(value) else FUNCTIONS)["max" if is_descending else "min"]


def _order(value: Value, is_descending: bool) -> str:
    if isinstance(value, Cell) and value.column.holds is Holds.TEXTS:
        return f"{_value(value)} from {'Z to A' if is_descending else 'A to Z'}"
    return f"{_value(value)} from the {_end(value, is_descending)}"


def _unstated(statement: Statement) -> Condition | None:
    """That the best have a value at all goes without saying."""
    where = statement.where
    implied = [
        Denial(Comparison(value, "IS NULL", ())) for value, _ in statement.order[: bool(statement.limit)]
    ]
    parts = tuple(
        part
        for part in (where.parts if isinstance(where, AllOf) else (where,))
        if part and part not in implied
    )
    return AllOf(parts) if len(parts) > 1 else parts[0] if parts else None


def in_words(statement: Statement) -> str:
    words = _groups(statement) if statement.is_grouped else _rows(statement)
    # That years and months come in their order goes without saying.
    is_by_time = all(
        isinstance(value, Cell) and value.part and not is_back for value, is_back in statement.order
    )
    if not is_by_time and (further := statement.order[bool(statement.limit) :]):
        words += f", by {' and then by '.join(_order(*order) for order in further)}"
    return words


def _superlative(statement: Statement) -> str:
    value, is_descending = statement.order[0]
    return f"with the {_end(value, is_descending)} {_value(value)}"


def _rows(statement: Statement) -> str:
    where = _unstated(statement)
    rows = _with(_nouns(statement.root), where)
    if statement.limit:
        noun = (
            _noun(statement.root) if statement.limit == 1 else f"{statement.limit} {_nouns(statement.root)}"
        )
        rows = f"the {_with(noun, where)}{',' if where else ''} {_superlative(statement)}"
    if statement.is_counted:
        return f"the number of {rows}"
    if statement.shows_every_column:
        return f"every column of {rows}"
    return rows if statement.is_of_rows else f"the {listed(list(map(_value, statement.shown)))} of {rows}"


def _groups(statement: Statement) -> str:
    cells = [value for value in statement.shown if isinstance(value, Cell)]
    # A month is one of some year.
    keys = listed(
        [_value(own) for own in cells if own.part != "year" or own._replace(part="month") not in cells]
    )
    figures = [value for value in statement.shown if isinstance(value, Figure)]
    where = _unstated(statement)
    rows = _with(_nouns(statement.root), where)
    picked = [condition_in_words(statement.having)] if statement.having else []
    picked += [_superlative(statement)] if statement.limit else []
    if picked or not figures:
        count = f"{statement.limit} " if statement.limit > 1 else ""
        lead = "the number of different" if statement.is_counted else f"the {count}different"
        groups = f"the {keys}" if statement.limit == 1 else f"{lead} values of {keys}"
        if count and len(cells) == 1 and not statement.is_counted:
            groups = f"the {count}{inflection.plural(keys)}"
        return f"{groups} {', '.join(picked)}, among {rows}" if picked else f"{groups} among {rows}"
    said = listed(list(map(_figure, figures)))
    if said.endswith(f"number of {_nouns(statement.root)}"):
        whole = _with(f"the {said}", where)
    else:
        whole = f"the {said} {'among' if figures[-1].function.startswith('count') else 'of'} {rows}"
    return f"{whole}, for each {keys}" if keys else whole
