"""The phrases that give a question about tables its structure, each with its role."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

from ..english import operators as op
from ..english import scales
from ..english import tabular as en
from .pieces import Degree, Role


def _cues() -> dict[str, list[tuple[Role, Any]]]:
    table = defaultdict[str, list[tuple[Role, Any]]](list)

    def add(phrases: Iterable[str], role: Role, meaning: Any = None) -> None:
        for phrase in filter(None, phrases):
            table[phrase].append((role, phrase if meaning is None else meaning))

    for role, phrases in _PLAIN.items():
        add(phrases, role)
    for role, meaning, own in _WITH_MEANING:
        add(own, role, meaning)
    for sign, phrases in op.BOUNDS.items():
        add(phrases, Role.COMPARATIVE, Degree(sign))
    for sign, phrases in op.TRAILING_BOUNDS.items():
        add(phrases, Role.OR_MORE, sign)
    for word, number in en.TIMES.items():
        add([word], Role.TIMES, number)
    for sign, most in ((">", ("most", "most number of")), ("<", ("least", "fewest"))):
        add(map(" ".join, product(most, en.COMMON)), Role.COMMONEST, Degree(sign))
    for scale, is_much, plain, comparative, superlative in scales.ADJECTIVES:
        same = Degree(">" if is_much else "<", scale)
        opposite = Degree("<" if is_much else ">", scale)
        add([comparative, plain and f"more {plain}"], Role.COMPARATIVE, same)
        add([superlative, plain and f"most {plain}"], Role.SUPERLATIVE, same)
        add([plain and f"less {plain}"], Role.COMPARATIVE, opposite)
        add([plain and f"least {plain}"], Role.SUPERLATIVE, opposite)
        add([plain and f"how {plain}"], Role.HOW, scale)
        add([plain] if is_much else [], Role.ADJECTIVE, scale)
        add([comparative and f"or {comparative}"], Role.OR_MORE, f"{same.sign}=")
        add([superlative and f"{superlative} first"], Role.DIRECTION, same)
    return dict(table)


_PLAIN = {
    Role.COMMAND: en.COMMANDS,
    Role.ALSO: en.ALSO,
    Role.EVERY_COLUMN: en.EVERY_COLUMN,
    Role.COUNT: en.COUNTS + op.HOW_MUCH,
    Role.DISTINCT: op.DISTINCT,
    Role.EACH: op.GROUPED_BY,
    Role.SORTED: op.SORTED,
    Role.ALPHABETICAL: op.ALPHABETICAL,
    Role.RANGE: en.RANGE,
    Role.OR_EQUAL: en.AT_LEAST,
    Role.EMPTY: op.EMPTY,
    Role.NOT: (*op.NOT, *op.EXCEPT, *op.WITHOUT, "no", "cannot", "cant"),
    Role.AND: ("and", "but"),
    Role.OR: op.OR,
    Role.BOTH: ("both",),
    Role.WHO: ("who",),
    Role.OPENS_CONDITION: en.OPENS_CONDITION,
    Role.PREPOSITION: en.PREPOSITIONS,
    Role.BY: ("by", "according to", "in terms of", "based on"),
    Role.BE: en.BE,
    Role.HAS: en.HAS,
    Role.NAMED: op.NAMED,
    Role.FILLER: (*en.FILLERS, *en.FILLER_PHRASES, "the result", "the results"),
}
_WITH_MEANING: list[tuple[Role, Any, Iterable[str]]] = [
    (Role.AGGREGATE, "sum", op.SUM),
    (Role.AGGREGATE, "avg", op.AVERAGE),
    (Role.AGGREGATE, "median", op.MEDIAN),
    (Role.AGGREGATE, "spread", op.SPREAD),
    (Role.SUPERLATIVE, Degree(">"), (*op.MOST, *op.TOP, "maximal")),
    (Role.SUPERLATIVE, Degree("<"), (*op.LEAST, *op.BOTTOM, "minimal")),
    (Role.COMPARATIVE, Degree(">"), op.MORE),
    (Role.COMPARATIVE, Degree("<"), op.LESS),
    (Role.COMPARATIVE, Degree("="), ("equals to", "equal")),
    (Role.COMPARATIVE, Degree(">", scales.EARLINESS), (*op.EARLIER, "prior to")),
    (Role.COMPARATIVE, Degree("<", scales.EARLINESS), op.LATER),
    (Role.COMPARATIVE, Degree(">=", scales.EARLINESS), ("on or before", "in or before", "until")),
    (Role.COMPARATIVE, Degree("<=", scales.EARLINESS), ("on or after", "in or after", "since")),
    (Role.DIRECTION, Degree("<"), op.ASCENDING),
    (Role.DIRECTION, Degree(">"), op.DESCENDING),
    (Role.PATTERN, "{}%", op.STARTS_WITH),
    (Role.PATTERN, "%{}", op.ENDS_WITH),
    (Role.PATTERN, "%{}%", op.CONTAINS),
    (Role.TRUTH, True, (*op.ALLOWED, "yes", "true")),
    (Role.TRUTH, False, (*op.FORBIDDEN, "no", "false")),
    (Role.TIMES, 0, ("times", "time")),
    (Role.HOW, scales.EARLINESS, ("when",)),
    (Role.HOW, scales.PRICE, op.HOW_MUCH),
]
CUES = _cues()
