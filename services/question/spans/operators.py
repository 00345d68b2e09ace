"""The words of the grammar, and what it skip_costs to pass over each word of a question."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ...model.tree import Want
from .. import costs
from ..english import operators as op
from ..english import scales
from ..english.everyday import USUAL_OBJECTS
from ..phrases import Category, Degree, Span
from ..schema.predicates import LIGHT_STEMS, stem_of
from ..tokens import Token

_LONGEST_PHRASE = 6
_IDLE_STEMS = LIGHT_STEMS.difference(USUAL_OBJECTS)
_SKIP_COSTS = {
    **dict.fromkeys(
        (*op.PREPOSITIONS, "and", "but", "with", "us", "total", "overall", "whose", "named", "called"),
        costs.UNLIKELY,
    ),
    **dict.fromkeys((*op.HAS, "having"), costs.DOUBTFUL),
    **dict.fromkeys(
        ("both", "of", "that", "which", "who", "whom", "what", "where", "when"), costs.SECOND_SENSE
    ),
    **dict.fromkeys(("is", "are", "was", "were", "be", "been", "being", "became", "become"), costs.SLIGHT),
    **dict.fromkeys(op.FILLERS, 0.0),
}


def _table() -> dict[str, list[tuple[Category, Any]]]:
    table = defaultdict[str, list[tuple[Category, Any]]](list)

    def add(phrases: Iterable[str], category: Category, meaning: Any = None) -> None:
        for phrase in filter(None, phrases):
            table[phrase].append((category, phrase if meaning is None else meaning))

    for category, phrases in {
        Category.ALONG_WITH: op.ALONG_WITH,
        Category.EACH: op.EACH,
        Category.AND: op.AND,
        Category.BE: op.BE,
        Category.BOTH: ("both",),
        Category.EXCEPT: op.EXCEPT,
        Category.HAS: op.HAS + op.WITH,
        Category.HOW_MANY: op.HOW_MANY + op.HOW_MUCH,
        Category.NAMED: op.NAMED,
        Category.NO: op.NO,
        Category.NOT: op.NOT,
        Category.OR: op.OR,
        Category.OUTSIDE: op.OUTSIDE,
        Category.PREPOSITION: tuple(op.PREPOSITIONS),
        Category.RELATIVE: op.RELATIVES,
        Category.SAME: op.SAME,
        Category.FOR_EACH: op.FOR_EACH,
        Category.DISTINCT: op.DISTINCT,
        Category.THAN: ("than",),
        Category.WHEN: op.WHEN,
        Category.WHERE: op.WHERE,
        Category.WHICH: op.WHICH,
        Category.WITHOUT: op.WITHOUT,
    }.items():
        add(phrases, category)
    add(op.SUM, Category.AGGREGATE, Want.SUM)
    add(op.AVERAGE, Category.AGGREGATE, Want.AVERAGE)
    add(op.MEDIAN, Category.FUNCTIONS, ("median",))
    add(op.TOP, Category.SUPERLATIVE, Degree(">", scales.SIZE, is_superlative=True))
    add(op.BOTTOM, Category.SUPERLATIVE, Degree("<", scales.SIZE, is_superlative=True))
    add(["commonest", *(f"most {word}" for word in op.COMMON)], Category.COMMONEST, ">")
    add(["rarest", *(f"least {word}" for word in op.COMMON)], Category.COMMONEST, "<")
    for sign, most, more in ((">", op.MOST, op.MORE), ("<", op.LEAST, op.LESS)):
        add(most, Category.SUPERLATIVE, Degree(sign, is_superlative=True))
        add(more, Category.COMPARATIVE, Degree(sign))
    for sign, phrases in op.BOUNDS.items():
        add(phrases, Category.COMPARATIVE, Degree(sign))
    for sign, phrases in op.TRAILING_BOUNDS.items():
        add(phrases, Category.TRAILING_BOUND, sign)
    add(op.EARLIER, Category.COMPARATIVE, Degree(">", scales.EARLINESS))
    add(op.LATER, Category.COMPARATIVE, Degree("<", scales.EARLINESS))
    for scale, is_much, plain, comparative, superlative in scales.ADJECTIVES:
        degree = Degree(">" if is_much else "<", scale)
        add([plain], Category.ADJECTIVE, degree)
        add([plain and f"how {plain}"], Category.HOW, scale)
        add([comparative], Category.COMPARATIVE, degree)
        add([superlative], Category.SUPERLATIVE, degree._replace(is_superlative=True))
    add(op.HOW_MUCH, Category.HOW, scales.PRICE)
    for spelling, unit in scales.UNITS.items():
        add([f"how many {spelling}"], Category.HOW, scales.measured_in(unit))
    return dict(table)


_OPERATORS = _table()
_OPENERS = {**dict.fromkeys(op.ASKS_WHETHER, Category.WHETHER), **dict.fromkeys(op.ASKS_IF_ANY, Category.ANY)}
_FILLER_COSTS = {**dict.fromkeys(op.FILLER_PHRASES, 0.0), **dict.fromkeys(op.WEAK_PHRASES, costs.DOUBTFUL)}
_COMMANDS = frozenset(op.COMMANDS)
GRAMMAR_WORDS = frozenset(
    {*_SKIP_COSTS, *op.DECISIVE, *op.ALPHABETICAL, "there"}
    | {
        phrase
        for phrase, meanings in _OPERATORS.items()
        if any(each is not Category.ADJECTIVE for each, _ in meanings)
    }
)
# A loose reading can do nothing with these.
_DEMANDING = {Category.AGGREGATE, Category.COMPARATIVE, Category.HOW, Category.HOW_MANY, Category.SUPERLATIVE}
DEMANDING = frozenset(
    {
        *_DEMANDING,
        Category.ANY,
        Category.CAN,
        Category.COMPASS,
        Category.HOW_FAR,
        Category.WHETHER,
        Category.WHETHER_ALL,
        Category.WHEN,
        Category.BOUND,
        Category.SAME,
        Category.COMMONEST,
        Category.FUNCTIONS,
        Category.BY_NAME,
        Category.FROM_ONE_END,
        Category.OR,
    }
)


def runs_of(tokens: list[Token]) -> Iterator[tuple[int, int, str]]:
    for start in range(len(tokens)):
        words: list[str] = []
        for token in tokens[start : start + _LONGEST_PHRASE]:
            if token.is_literal:
                break
            words.append(token.word)
            yield start, start + len(words), " ".join(words)


def operator_spans(tokens: list[Token]) -> tuple[list[Span], list[float]]:
    """Also gives the cost of skipping each token."""
    skip_costs = list(map(_skip_cost, tokens))
    spans = []
    opening = 0
    for start, end, phrase in runs_of(tokens):
        before = tokens[start - 1].word if start else ""
        # The "least" of "at least" is no superlative.
        if not (before == "at" and phrase in ("least", "most")):
            spans += [Span(start, end, *meaning) for meaning in _OPERATORS.get(phrase, ())]
        if (
            phrase in op.EVERY
            and start > opening
            and before not in op.BEFORE_IDLE_ALL
            and before not in op.COMMANDS
            and start + 1 < len(tokens)
            and before not in ("in", "at")
        ):
            skip_costs[start] = costs.DECISIVE
        if phrase in op.POSSESSIVES and before in ("than", "not", *op.TO_BE):
            skip_costs[start] = costs.DECISIVE
        if (
            start == 1
            and phrase in (*op.EVERY, *op.EACH, "everyone", "everybody")
            and before in op.ASKS_WHETHER
        ):
            spans.append(Span(0, end - (phrase not in op.EVERY + op.EACH), Category.WHETHER_ALL, phrase))
            skip_costs[start] = costs.DECISIVE
            spans = [each for each in spans if each.category is not Category.WHETHER]
        is_new_sentence = tokens[start].typed.istitle() and [each.word for each in tokens[end : end + 1]] == [
            "the"
        ]
        is_command = (start <= opening or is_new_sentence) and phrase in _COMMANDS
        if is_command or phrase in _FILLER_COSTS:
            if phrase in op.WEAK_PHRASES and before == "and":
                # In "the names and locations of", it is asked for.
                continue
            share = _FILLER_COSTS.get(phrase, 0.0) / (end - start)
            skip_costs[start:end] = [min(cost, share) for cost in skip_costs[start:end]]
            opening = max(opening, end) if start <= opening else opening
        if start and end == start + 2 and tokens[start].word in op.BE and tokens[start + 1].word == "there":
            skip_costs[start + 1] = 0.0
        if start == 0 and phrase in _OPENERS:
            spans.append(Span(start, end, _OPENERS[phrase], phrase))
        if start <= opening and phrase in op.WHICH:
            skip_costs[start] = 0.0
        if start == 1 and phrase in op.WHICH and tokens[0].word in op.PREPOSITIONS:
            skip_costs[:2] = [costs.SLIGHT, 0.0]
    # To drop these would answer another question than the one asked.
    if tokens and tokens[0].word in (*op.ASKS_WHETHER, *op.WHEN, "whose") and not opening:
        skip_costs[0] = costs.REPORTED
    return spans, skip_costs


_DECISIVE = frozenset(op.DECISIVE).union(
    word
    for word, meanings in _OPERATORS.items()
    if any(each in (Category.COMPARATIVE, Category.SUPERLATIVE) for each, _ in meanings)
)


def _skip_cost(token: Token) -> float:
    if token.is_literal or token.word[0].isdigit() or token.word in op.MULTIPLIERS or is_decisive(token):
        return costs.DECISIVE
    if token.word in _SKIP_COSTS and not (
        len(token.typed) > 1 and token.typed.isupper() and token.word in op.FILLERS
    ):
        return _SKIP_COSTS[token.word]
    return costs.UNLIKELY if token.typed.islower() and stem_of(token.word) in _IDLE_STEMS else costs.UNREAD


def is_decisive(token: Token) -> bool:
    """Whether a reading that passes over it answers a different question, rather than a wider one."""
    return not token.is_quoted and token.word in _DECISIVE
