"""Holds a question's words against the query that it was read as. It knows nothing of how that was done.

An operator word makes a demand: "each" wants a grouping, "ordered" a sort, "not" a negation. Unless the word
is one of the data's own, a query that does not meet the demand answers another question.
"""

import re
from collections.abc import Collection, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from .english import cues, maps, scales
from .english import operators as op
from .spans.operators import runs_of
from .tokens import Token


class Demand(Enum):
    GROUPING = auto()
    # Something is shown of each of several things.
    FIELDS = auto()
    SORT = auto()
    DISTINCT = auto()
    # The results are things, which always differ.
    THINGS = auto()
    NEGATION = auto()
    CHOICE = auto()
    COMPARISON = auto()
    EXTREME = auto()
    COUNT = auto()
    SUM = auto()
    AVERAGE = auto()
    MEDIAN = auto()
    SPREAD = auto()
    PATTERN = auto()
    EMPTINESS = auto()
    DIRECTION = auto()
    NEARNESS = auto()


_SUPERLATIVES = (*op.MOST, *op.LEAST, *op.TOP, *op.BOTTOM, *scales.SUPERLATIVES)
_COMPARATIVES = (*op.MORE, *op.LESS, *(adjective.comparative for adjective in scales.ADJECTIVES))
_BOUNDS = [
    phrase
    for table in (op.BOUNDS, op.TRAILING_BOUNDS)
    for own in table.values()
    for phrase in own
    if " " in phrase
]
# Each phrase is satisfied by any one of its demands.
_DEMANDS: dict[str, frozenset[Demand]] = {
    phrase: frozenset(demands)
    for phrases, demands in (
        (op.GROUPED_BY, (Demand.GROUPING, Demand.FIELDS)),
        (op.SORTED + op.ASCENDING + op.DESCENDING + op.ALPHABETICAL, (Demand.SORT,)),
        (op.DISTINCT, (Demand.DISTINCT, Demand.THINGS)),
        (op.NOT + op.EXCEPT + op.WITHOUT + op.FORBIDDEN, (Demand.NEGATION,)),
        (("no",), (Demand.NEGATION, Demand.COMPARISON)),
        (("or",), (Demand.CHOICE, Demand.COMPARISON, Demand.NEGATION)),
        (_COMPARATIVES, (Demand.COMPARISON, Demand.EXTREME, Demand.SORT)),
        (_SUPERLATIVES, (Demand.EXTREME, Demand.SORT, Demand.COMPARISON)),
        (("how many",), (Demand.COUNT, Demand.SUM, Demand.FIELDS)),
        (("sum",), (Demand.SUM,)),
        (op.AVERAGE, (Demand.AVERAGE,)),
        (op.MEDIAN, (Demand.MEDIAN,)),
        (op.SPREAD, (Demand.SPREAD,)),
        (op.STARTS_WITH + op.ENDS_WITH, (Demand.PATTERN,)),
        (op.EMPTY, (Demand.EMPTINESS,)),
        (_BOUNDS, (Demand.COMPARISON, Demand.NEARNESS)),
        ([f"{way} of" for way in maps.COMPASS], (Demand.DIRECTION,)),
        (
            [f"{word} {link}" for word in cues.CLOSEST + cues.FARTHEST for link in ("to", "from")],
            (Demand.NEARNESS,),
        ),
    )
    for phrase in phrases
    if phrase
}
# These have an operator word in them, and ask for nothing.
_IDLE = frozenset(
    (
        "at least one",
        "at least once",
        "at least 1",
        "at least a",
        "one or more",
        "each of them",
        "in order to",
        "in the range",
        "within the range",
        "more than 0",
        "or not",
    )
)
_FIRST_WORDS = frozenset(phrase.split()[0] for phrase in _DEMANDS)
_QUOTED = re.compile(r"'(?:[^']|'')*'|\"(?:[^\"]|\"\")*\"")
_IN_A_QUERY = {
    Demand.NEGATION: re.compile(r"\bNOT\b|<>|= FALSE|= 0\b"),
    Demand.CHOICE: re.compile(r"\b(?:OR|IN)\b"),
    Demand.COMPARISON: re.compile(r"[<>]|\bBETWEEN\b"),
    Demand.EXTREME: re.compile(r"\b(?:min|max|nth)\("),
    Demand.DISTINCT: re.compile(r"\bcount_distinct\("),
    Demand.COUNT: re.compile(r"\bcount(?:_distinct)?\("),
    Demand.SUM: re.compile(r"\bsum\("),
    Demand.AVERAGE: re.compile(r"\bavg\("),
    Demand.MEDIAN: re.compile(r"\bmedian\("),
    Demand.SPREAD: re.compile(r"\) - min\("),
    Demand.PATTERN: re.compile(r"\bLIKE\b"),
    Demand.EMPTINESS: re.compile(r"\bNULL\b"),
}


def demands_met_by(query: Mapping[str, Any]) -> set[Demand]:
    """Of the arguments of `find`."""
    lists = (query.get(name, ()) for name in ("fields", "sort", "group_by", "aggregates"))
    texts = [query.get("filter", ""), query.get("having", ""), *(text for own in lists for text in own)]
    bare = _QUOTED.sub("_", " ".join(texts))
    met = {demand for demand, pattern in _IN_A_QUERY.items() if pattern.search(bare)}
    if query.get("group_by"):
        met |= {Demand.GROUPING, Demand.DISTINCT}
    elif not query.get("aggregates"):
        met |= {Demand.THINGS, Demand.FIELDS} if query.get("fields") else {Demand.THINGS}
    return met | ({Demand.SORT} if query.get("sort") else set())


class Demanding(NamedTuple):
    """A run of tokens, and the demands of which one must be met."""

    start: int
    end: int
    demands: frozenset[Demand]


def demands_in(tokens: list[Token]) -> list[Demanding]:
    if _FIRST_WORDS.isdisjoint(token.word for token in tokens):
        return []
    found = []
    covered = 0
    known = [run for run in runs_of(tokens) if run[2] in _DEMANDS or run[2] in _IDLE]
    # The longest phrase at each token goes first, so that the "no" of "no more than" is no negation.
    for start, end, phrase in sorted(known, key=lambda run: (run[0], -run[1])):
        if start >= covered:
            covered = end
            found += [Demanding(start, end, _DEMANDS[phrase])] if phrase in _DEMANDS else []
    return found


def unmet_demands(
    tokens: list[Token], own_words: Collection[int], met: set[Demand], made: list[Demanding] | None = None
) -> list[tuple[int, int]]:
    """The runs of tokens that ask for what the query lacks. `own_words` are those taken as the data's,
    and `made` is the result of `demands_in`, if that is at hand."""
    return [
        (start, end)
        for start, end, demands in (demands_in(tokens) if made is None else made)
        if met.isdisjoint(demands) and not _is_the_datas(tokens, own_words, start, end)
    ]


def is_the_predicate(tokens: list[Token], position: int) -> bool:
    """Whether the word is all that the question says of its things, as in "how many houses were sold"."""
    return position == len(tokens) - 1 and position > 1 and tokens[position - 1].word in op.TO_BE


def _is_the_datas(tokens: list[Token], own_words: Collection[int], start: int, end: int) -> bool:
    """A town may be called North, but "north of" in small letters is a direction."""
    is_own = [position in own_words for position in range(start, end)]
    return all(is_own) or (is_own[0] and start > 0 and tokens[start].typed[0].isupper())
