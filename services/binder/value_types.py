"""Gives a property's literals their type: the catalogue's for a table, or else that of nearly all."""

import math
from functools import cache, partial

import numpy as np

from ..index.grades import SAYS_NO, SAYS_YES
from ..index.index import Index
from ..model.catalogue import Column
from ..model.column_types import ColumnType
from ..model.formulas import ReadAs, Stored
from ..model.numbers import is_code, stored_number
from ..native.jit import Array
from ..retriever.formulas.calendar import Precision, read_moments
from ..retriever.formulas.lexicon import copied, strings_of
from ..retriever.inference.implications import literal_predicates
from ..vocabularies.roles import UNKNOWN_VALUE
from .bound import READ_AS, Bound, Type

_XSD = "http://www.w3.org/2001/XMLSchema#"
_DATE_TAGS = {_XSD + name for name in ("date", "dateTime", "dateTimeStamp", "gYear", "gYearMonth")}
_OF_COLUMNS = {ColumnType.NUMBER: Type.NUMBER, ColumnType.FLAG: Type.FLAG, ColumnType.DATE: Type.DATE}
# Below this share, the other values are too many to be slips, and the property stays text.
_NEARLY_ALL = 0.9


def shares_of_types(texts: list[str]) -> dict[Type, float]:
    """The share of the texts that could be read as a number, and as a date that is more than a year."""
    if not texts:
        return {Type.NUMBER: 0.0, Type.DATE: 0.0}
    numbers = [not math.isnan(stored_number(text)) for text in texts]
    dates = read_moments(strings_of(texts))[2] > Precision.YEAR
    return {Type.NUMBER: float(np.mean(numbers)), Type.DATE: float(dates.mean())}


def type_of_column(column: Column) -> Type:
    if column.is_figures and not column.is_given:
        return Type.NUMBER
    return _OF_COLUMNS.get(column.type, Type.TEXT)


def other_types(own: Type, texts: list[str], *, is_figures: bool) -> frozenset[Type]:
    """Figures that are stored as text count as numbers, and a key's figures are a text too."""
    found = {each for each, share in shares_of_types(texts).items() if share >= 0.5}
    # A column of yes and no may have a third answer, such as "limited".
    is_text = is_figures or (own is Type.FLAG and len(set(map(str.casefold, texts))) > 2)
    return frozenset(found | {Type.TEXT} if is_text else found) - {own}


def stored(index: Index, own: Type, predicates: tuple[int, ...]) -> Bound:
    read_as = READ_AS[own]
    if own is Type.NUMBER and all(_has_only_wholes(index, predicate) for predicate in predicates):
        read_as = ReadAs.WHOLE
    unit = index.predicates.unit(predicates[0]) if predicates and own in (Type.NUMBER, Type.TEXT) else None
    return Bound(
        own, Stored(predicates, read_as), unit=unit, precision=cache(partial(_finest, index, predicates))
    )


def sampled_type(index: Index, predicate: int, sample: Array) -> tuple[Type, frozenset[Type]]:
    """The type of a predicate of RDF, and the others as which it can be read."""
    literals = index.literals
    rows = [row for row in sample.tolist() if literals.text(row) != UNKNOWN_VALUE] or sample.tolist()
    texts, tags = list(map(literals.text, rows)), list(map(literals.tag, rows))
    shares = shares_of_types(texts)
    shares[Type.FLAG] = float(np.mean(literals.grades(rows) & (SAYS_YES | SAYS_NO) != 0))
    shares[Type.DATE] = max(shares[Type.DATE], float(np.mean([tag in _DATE_TAGS for tag in tags])))
    has_datatypes = 2 * sum(tag not in ("", _XSD + "string") and tag[0] != "@" for tag in tags) > len(tags)
    possible = [each for each in (Type.FLAG, Type.DATE, Type.NUMBER) if shares[each] >= 0.5]
    likely = [each for each in possible if has_datatypes or shares[each] >= _NEARLY_ALL]
    if not has_datatypes and any(map(is_code, texts, tags)):
        likely = [each for each in likely if each is not Type.NUMBER]
    own = likely[0] if likely and not index.predicates.label_ranks[predicate] else Type.TEXT
    also = {*possible, *([Type.FLAG] if shares[Type.FLAG] else [])}
    if own is Type.FLAG or not has_datatypes:
        also.add(Type.TEXT)
    return own, frozenset(also - {own})


def _has_only_wholes(index: Index, predicate: int) -> bool:
    return all(map(index.columns.has_only_wholes, literal_predicates(index, predicate)))


def _finest(index: Index, predicates: tuple[int, ...]) -> Precision:
    rows = index.literals.under(np.array(literal_predicates(index, *predicates)))
    return Precision(read_moments(copied(index.literals.texts, rows))[2].max(initial=Precision.YEAR))
