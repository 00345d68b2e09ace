"""Gives every run of a question's words all that it may mean for the tables of an index."""

import re
from collections.abc import Iterator
from itertools import pairwise
from string import digits

from ...model.dates import MONTHS
from ...model.lazy import lazy_pattern
from ...model.spellings import spell
from .. import costs
from ..english import everyday, inflection, scales
from ..english import tabular as en
from ..matcher.tables import names_every_row
from ..question import Question
from ..schema.predicates import stem_of
from ..spans.operators import runs_of
from ..spans.quantities import SYMBOL, quantities_in
from ..tokens import tokens_within
from .cells import CellFinder, Cells
from .cues import CUES
from .layout import Column, Holds
from .nouns import Nouns
from .parts import Month
from .pieces import Degree, Number, Piece, Role
from .rewording import reworded_pieces

_LONGEST_NOUN = 6
_LONGEST_VALUE = 14
_QUOTED = lazy_pattern(r"""["“„«]([^"”“»]+)["”“»]|(?<!\w)['‘`](\S.*?)['’](?!\w)""")
_DATE = lazy_pattern(r"(?<![\w-])\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?(?![\w-])")
_PLAIN_YEARS = lazy_pattern(r"[a-z\s]*\d{3,4}(?:\s+[a-z]+\s+\d{3,4})?", re.IGNORECASE)
_SIGNS = "+-#*%"
_LINKING_STEMS = frozenset(map(stem_of, en.LINKING_VERBS))
_SHAPING = frozenset({*en.FILLERS, *en.PREPOSITIONS, *en.OPENS_CONDITION, *en.BE, *en.HAS, "and", "or", "by"})


class Tagger:
    def __init__(self, question: Question) -> None:
        self._question = question
        self._text = question.request.query
        self._tokens = question.tokens
        self._words = [token.word for token in question.tokens]
        self._nouns = question.index.once(Nouns)
        self._cells = question.index.once(CellFinder)
        self._quoted = {
            run: found[1] or found[2]
            for found in _QUOTED.finditer(self._text)
            if (run := tokens_within(self._tokens, *found.span()))[0] < run[1]
        }
        # The tokens at which a sentence starts.
        self.openings = {0} | {
            number
            for number in range(1, len(self._tokens))
            if re.search(r"[.?!;]['\"”]?\s", self._gap_before(number))
        }

    def pieces(self) -> list[Piece]:
        found = [*self._cues(), *self._constants(), *self._texts()]
        for start in range(len(self._tokens)):
            self._question.words.deadline.check()
            found += self._nouns_from(start)
            found += self._values_from(start)
            found += self._fallbacks(start)
        if self._question.index.places.have_shapes:
            # A file called `districts` may also hold what is in them, which its column of kinds tells apart.
            values = {piece.run for piece in found if piece.role is Role.VALUE and not piece.meaning.is_part}
            found = [piece for piece in found if piece.role is not Role.TABLE or piece.run not in values]
        self._prefer_cells_to_dates(found)
        operators = {piece.start for piece in found if piece.role in _OPERATORS}
        return [
            piece
            for piece in found
            if piece.start < piece.end and self._respects_quotes(piece) and not self._usurps(piece, operators)
        ]

    def _prefer_cells_to_dates(self, found: list[Piece]) -> None:
        """ "Open" is the status Open, and less likely the date Opened."""
        cells = {piece.run for piece in found if piece.role is Role.VALUE and piece.cost <= costs.OTHER_FORM}
        for piece in found:
            is_inflected = piece.role is Role.COLUMN and piece.meaning.holds is Holds.DATES and piece.cost > 0
            if is_inflected and piece.run in cells and not inflection.is_participle(self._words[piece.start]):
                piece.cost += costs.SECOND_SENSE

    def _usurps(self, piece: Piece, operators: set[int]) -> bool:
        """An operator is taken for a noun only if it is that noun's own word. "Ordered" may be an order's."""
        is_noun = piece.role in (Role.TABLE, Role.COLUMN) and piece.end == piece.start + 1
        is_verb = inflection.is_participle(self._words[piece.start]) and piece.cost < costs.DOUBTFUL
        if not is_noun or piece.start not in operators or is_verb:
            return False
        return inflection.singular(self._words[piece.start]) not in (piece.via or piece.meaning).words

    def _gap_before(self, number: int) -> str:
        return self._text[self._tokens[number - 1].end : self._tokens[number].start]

    def _respects_quotes(self, piece: Piece) -> bool:
        """What is quoted is one piece, and no word of the grammar."""
        for start, end in self._quoted:
            if piece.start < end and start < piece.end:
                return piece.run == (start, end) and piece.role in _QUOTABLE
        return True

    def _is_marked(self, start: int, end: int) -> bool:
        """Whether quotes or a capital inside a sentence show the words to be the data's."""
        # The first letter of 8A counts.
        is_capital = self._tokens[start].typed.lstrip(digits)[:1].isupper() and start not in self.openings
        return is_capital or (start, end) in self._quoted

    def _typed(self, start: int, end: int) -> str:
        """With the signs that end a value such as A+."""
        if (start, end) in self._quoted:
            return self._quoted[start, end]
        rest = self._text[self._tokens[end - 1].end :]
        signs = rest[: len(rest) - len(rest.lstrip(_SIGNS))]
        is_joined = rest[len(signs) : len(signs) + 1].isalnum()
        return self._text[self._tokens[start].start : self._tokens[end - 1].end] + (
            "" if is_joined else signs
        )

    def _cues(self) -> Iterator[Piece]:
        for start, end, phrase in runs_of(self._tokens):
            if not self.openings.isdisjoint(range(start + 1, end)):
                continue
            # The A of "grade A" is no article.
            cost = costs.DOUBTFUL if self._is_marked(start, end) and phrase != "i" else 0.0
            cost += costs.DOUBTFUL if phrase in en.WEAK_PHRASES else 0.0
            for role, meaning in CUES.get(phrase, ()):
                if self._may_stand(role, phrase, start):
                    yield Piece(start, end, role, meaning, cost)
            if phrase in en.SEVERAL:
                yield Piece(start, end, Role.TIMES, -1)
            if adjective := scales.first_end(phrase):
                yield Piece(
                    start, end, Role.DIRECTION, Degree(">" if adjective.is_much else "<", adjective.scale)
                )
        for start, word in enumerate(self._words):
            if word == "which" and self._opens(start):
                yield Piece(start, start + 1, Role.COMMAND, word)
            follows_cue = start and any(self._is_cue(start - 1, role) for role in _ORDERING)
            if word == "order" and (
                follows_cue or start in self.openings or self._words[start + 1 : start + 2] == ["of"]
            ):
                yield Piece(start, start + 1, Role.SORTED, word)

    def _is_cue(self, position: int, role: Role) -> bool:
        return any(own is role for own, _ in CUES.get(self._words[position], ()))

    def _opens(self, start: int) -> bool:
        """Whether a question word there asks, rather than starts a clause about the noun before it."""
        before = self._words[start - 1]
        is_fronted = before in en.PREPOSITIONS and start - 1 in self.openings
        return start in self.openings or is_fronted or before in ("me", "and", *en.COMMANDS)

    def _may_stand(self, role: Role, phrase: str, start: int) -> bool:
        if phrase in ("which", "who", "when"):
            return self._opens(start) != (role is Role.OPENS_CONDITION)
        if phrase == "where":
            return not self._opens(start)
        if role is Role.COMMAND and not phrase.startswith("what"):
            before = self._words[start - 1]
            return self._opens(start) or self._tokens[start].follows_comma or before in en.FILLERS - {"the"}
        if phrase in ("number", "numbers"):
            # As in "the number and average age of".
            return self._words[start + 1 : start + 2] == ["and"] and self._words[start - 1] == "the"
        if phrase in ("first", "last"):
            return not any(word.startswith("name") for word in self._words[start + 1 : start + 4])
        if phrase in ("least", "most"):
            return self._words[start - 1 : start] != ["at"]
        # "Is", "are" and "does" at the start ask for a yes or a no.
        return not (start == 0 and phrase in (*en.BE, *en.HAS, "do", "does", "did"))

    def _constants(self) -> Iterator[Piece]:
        dates = [found.span() for found in _DATE.finditer(self._text)]
        for start, end in dates:
            yield Piece(*tokens_within(self._tokens, start, end), Role.DATE, self._text[start:end])
        for start, end, quantity, _ in quantities_in(self._text):
            if not any(first <= start < last for first, last in dates):
                symbol = SYMBOL.search(self._text, max(0, start - 4), start)
                run = tokens_within(self._tokens, start, end)
                # A unit may as well be a column's name, as in "over 3 hours".
                cost = costs.UNUSUAL if quantity.unit and run[1] - run[0] > 1 else 0.0
                yield Piece(*run, Role.NUMBER, Number(quantity, symbol[1] if symbol else ""), cost)
        for time in self._question.times:
            typed = self._text[time.start : time.end]
            is_plain = _PLAIN_YEARS.fullmatch(typed) and not re.search("[a-z]{3} +\\d{4}$", typed[5:], re.I)
            if (time.when.is_range or time.is_bare) and not is_plain and not _DATE.search(typed):
                run = tokens_within(self._tokens, time.start, time.end)
                yield Piece(*run, Role.PERIOD, time.when.interval, costs.SLIGHT)
        for start, (before, word) in enumerate(pairwise(self._words)):
            if before in ("in", "during", "for") and word in MONTHS:
                yield Piece(start, start + 2, Role.PERIOD, Month(1 + MONTHS.index(word)), costs.OTHER_FORM)

    def _texts(self) -> Iterator[Piece]:
        """What a pattern looks for need not be in the index."""
        for run, text in self._quoted.items():
            yield Piece(*run, Role.TEXT, text, costs.UNUSUAL)
        for start, end, phrase in runs_of(self._tokens):
            is_pattern = any(role is Role.PATTERN for role, _ in CUES.get(phrase, ()))
            if phrase in en.PIECES_OF_TEXT:
                yield Piece(start, end, Role.PATTERN, "", costs.SLIGHT)
            if (is_pattern or phrase in en.PIECES_OF_TEXT) and end < len(self._tokens):
                last = end + 1
                while last < len(self._tokens) and self._is_marked(last, last + 1):
                    last += 1
                if self._words[end] not in en.PIECES_OF_TEXT and self._words[end] != "the":
                    yield Piece(end, last, Role.TEXT, self._typed(end, last), costs.UNUSUAL)

    def _nouns_from(self, start: int) -> Iterator[Piece]:
        words = self._words
        if words[start] in _SHAPING and not self._is_marked(start, start + 1):
            return
        for end in range(start + 1, min(start + _LONGEST_NOUN, len(words)) + 1):
            if end > start + 1 and (self._tokens[end - 1].follows_comma or end - 1 in self.openings):
                break
            run = words[start:end]
            if len(run) == 1 or run[-1] not in _SHAPING:
                yield from self._named(start, end, run)
        # In "first and last name", the first lacks its noun.
        for end in (start + 1, start + 2):
            if words[end : end + 1] in (["and"], ["or"]) or (
                end < len(words) and self._tokens[end].follows_comma
            ):
                for noun in (
                    words[end + 1 : end + 5]
                    if "and" in words[end : end + 4] or "or" in words[end : end + 4]
                    else ()
                ):
                    if noun in en.PREPOSITIONS:
                        break
                    for cost, column, says_table in self._nouns.columns((*words[start:end], noun)):
                        if cost <= costs.OTHER_FORM and noun not in _SHAPING:
                            yield Piece(start, end, Role.COLUMN, column, cost + costs.SLIGHT, says_table)

    def _named(self, start: int, end: int, run: list[str]) -> Iterator[Piece]:
        if run[0] in en.HEADING_GLUE and len(run) > 1:
            return
        content = tuple(word for word in run if word not in en.HEADING_GLUE) or tuple(run)
        has_glue = len(content) < len(run)
        for cost, table in self._nouns.tables(content):
            if not has_glue or _is_spelled_so(run, table.name):
                yield Piece(start, end, Role.TABLE, table, cost)
        for cost, column, says_table in self._nouns.columns(content):
            # "The number of rooms" is no room number, and in "the name of the town" the town is a noun.
            is_inverted = run[1:2] == ["of"] and not says_table and run[0] not in ("number", "count")
            if run[:2] == ["number", "of"] and column.words[-1] in ("number", "id"):
                continue
            if has_glue and not (is_inverted or _is_spelled_so(run, column.name, content, column.words)):
                continue
            date_part = _date_part(run, column)
            if date_part and self._words[start - 1 : start] in (["this"], ["last"], ["next"]):
                continue
            if column in column.table.naming and not column.own_words:
                # The same words name its table, whose rows it stands for.
                cost += costs.UNUSUAL
            if column.only_refers and column is column.table.key and not self._nouns.tables(content):
                yield Piece(start, end, Role.COLUMN, column, cost + costs.OTHER_FORM, says_table)
            elif not column.only_refers:
                yield Piece(start, end, Role.COLUMN, column, cost, says_table, date_part=date_part)
            if column.target and not column.only_refers and column.target.table is not column.table:
                yield Piece(start, end, Role.TABLE, column.target.table, cost + costs.SLIGHT, via=column)
        if inflection.singular(content[-1]) == "name" and not has_glue:
            yield from self._names(start, end, content[:-1])
        if len(run) == 1 and len(tables := self._nouns.layout.tables) == 1:
            token = self._tokens[start]
            if names_every_row(self._question.index, token, self._question.words.meaning(token)):
                yield Piece(start, end, Role.TABLE, tables[0], costs.SLIGHT)

    def _names(self, start: int, end: int, before: tuple[str, ...]) -> Iterator[Piece]:
        """A name may be in two columns, or in one that is not called so."""
        owner = tuple(word for word in before if word != "full")
        tables = self._nouns.tables(owner) if owner else [(0.0, table) for table in self._nouns.layout.tables]
        for cost, table in tables:
            if len(table.naming) == 2 or (table.naming and table.naming[0].words[-1] != "name"):
                is_described = table.naming[0].words[-1] in ("detail", "description")
                cost += costs.DOUBTFUL if is_described else costs.SLIGHT
                yield Piece(start, end, Role.NAMES, table, cost, bool(owner))

    def _values_from(self, start: int) -> Iterator[Piece]:
        for end in range(start + 1, min(start + _LONGEST_VALUE, len(self._tokens)) + 1):
            run = self._tokens[start:end]
            is_marked = self._is_marked(start, end)
            if not is_marked and all(token.word in _SHAPING for token in run):
                continue
            typed = [token.typed.strip("'‘’") or token.word for token in run]
            if run[-1].is_possessive and self._cells.holding(tuple(typed)) is None:
                typed[-1] = typed[-1][:-2]
            yield from self._countries(start, end)
            if (found := self._cells.holding(tuple(typed))) is None:
                return
            for cells in found:
                yield from self._value(start, end, cells, is_marked)

    def _countries(self, start: int, end: int) -> Iterator[Piece]:
        """A country by another of its names, or by its adjective."""
        key = " ".join(self._words[start:end])
        names = (*everyday.OTHER_NAMES.get(key, ()), *everyday.places_described_as(key))
        for name in names if self._is_marked(start, end) else ():
            for cells in self._cells.holding(tuple(name.split())) or ():
                if cells.texts and name != key:
                    yield Piece(start, end, Role.VALUE, cells, costs.UNUSUAL)

    def _value(self, start: int, end: int, cells: Cells, is_marked: bool) -> Iterator[Piece]:
        typed = self._typed(start, end)
        words = self._words[start:end]
        if not cells.texts:
            if is_marked and cells.column.holds is Holds.TEXTS and words[-1] not in _SHAPING:
                is_place = self._words[start - 1] in en.PREPOSITIONS and not cells.column.is_label
                cost = costs.FORCED - (costs.UNUSUAL if is_place else 0.0)
                yield Piece(start, end, Role.VALUE, cells._replace(texts=(typed,), is_part=True), cost)
            return
        # Signs tell A+ from A, though both are spelled alike.
        texts = tuple(text for text in cells.texts if _signs_of(text) == _signs_of(typed))
        if not texts or (cells.column.is_ordered and len(words) > 1):
            return
        cost = 0.0 if is_marked else costs.OTHER_FORM
        if cells.column.is_ordered or (
            not is_marked and len(words) == 1 and (words[0] in CUES or words[0].isdigit())
        ):
            cost += costs.DOUBTFUL
        elif not is_marked and len(typed) <= 2:
            # The "up" of "show up" is no code.
            cost += costs.UNLIKELY
        if cells.is_inflected:
            cost += costs.OTHER_FORM
        if cells.column.target:
            # It is a cell that refers to no row, and the column that it refers to is likelier.
            cost += costs.SLIGHT
        yield Piece(start, end, Role.VALUE, cells._replace(texts=texts), cost)

    def _fallbacks(self, start: int) -> Iterator[Piece]:
        word = self._words[start]
        if not (is_marked := self._is_marked(start, start + 1)):
            if _is_linking_verb(word) and not self._is_noun(start):
                yield Piece(start, start + 1, Role.VERB, word, costs.UNUSUAL)
            if word in en.WEAK_WORDS:
                yield Piece(start, start + 1, Role.FILLER, word, costs.DOUBTFUL)
        yield from reworded_pieces(self._question.index, word, start, is_marked=is_marked)
        yield Piece(start, start + 1, Role.UNKNOWN, word, costs.UNREAD)

    def _is_noun(self, position: int) -> bool:
        """ "Stores" is no verb after an article, at the start, or where a table is called so."""
        word = self._words[position]
        if position and self._words[position - 1] in _BEFORE_A_NOUN:
            return True
        names_table = any(cost == 0 for cost, _ in self._nouns.tables((word,)))
        return not inflection.is_participle(word) and (position == 0 or names_table)


_QUOTABLE = (Role.VALUE, Role.TEXT, Role.NUMBER, Role.DATE, Role.COLUMN, Role.TRUTH)
_OPERATORS = (Role.COUNT, Role.SORTED, Role.AGGREGATE, Role.COMPARATIVE, Role.SUPERLATIVE, Role.DIRECTION)
_BEFORE_A_NOUN = ("the", "a", "an", "of", "many")
_ORDERING = (Role.DIRECTION, Role.ALPHABETICAL)


def _date_part(run: list[str], column: Column) -> str:
    if column.holds is not Holds.DATES:
        return ""
    unsaid = (word for word in map(inflection.singular, run) if word not in column.words)
    return next((word for word in unsaid if word in en.PARTS_OF_A_DATE), "")


def _is_linking_verb(word: str) -> bool:
    """Its doer is a noun: an owner, a teacher."""
    is_noun = inflection.singular(word).endswith(("er", "or", "ion", "ment", "ance", "ant", "ent", "ee"))
    return stem_of(word) in _LINKING_STEMS and (not is_noun or inflection.singular(word) in en.LINKING_VERBS)


def _signs_of(text: str) -> str:
    text = text.strip()
    return text[len(text.rstrip(_SIGNS)) :]


def _is_spelled_so(
    run: list[str], name: str, content: tuple[str, ...] = (), own: tuple[str, ...] = ()
) -> bool:
    """Whether a heading has the small words too, or at least the others in the same order."""
    in_order = len(content) > 1 and tuple(map(inflection.singular, content)) == own[-len(content) :]
    letters = spell(name).replace(" ", "")
    return in_order or inflection.singular("".join(run)) in letters
