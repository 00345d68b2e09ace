"""Steps through the pieces of a question, and knows what has been named so far."""

from .. import costs
from ..english import inflection, scales
from ..english.scales import Scale
from ..tokens import Token
from .layout import Column, Holds, Table
from .nouns import Nouns
from .parts import Mention, Parts
from .pieces import Degree, Piece, Role

_PASSED_OVER = (Role.FILLER, Role.UNKNOWN)


class Cursor:
    def __init__(
        self, nouns: Nouns, tokens: list[Token], openings: set[int], pieces: tuple[Piece, ...]
    ) -> None:
        self.nouns = nouns
        self.tokens = tokens
        self._openings = openings
        self._commas = {number for number, token in enumerate(tokens) if token.follows_comma}
        self.pieces = [piece for piece in pieces if piece.role not in _PASSED_OVER]
        self.position = 0
        self._entered = 0
        self.parts = Parts(unused=[piece for piece in pieces if piece.role is Role.UNKNOWN])

    def peek(self, ahead: int = 0) -> Piece | None:
        position = self.position + ahead
        return self.pieces[position] if 0 <= position < len(self.pieces) else None

    def sees(self, *roles: Role, ahead: int = 0) -> bool:
        position = self.position + ahead
        return 0 <= position < len(self.pieces) and self.pieces[position].role in roles

    def amount(self, ahead: int = 0) -> Column | None:
        """The column of that piece, if it names one of amounts."""
        column = self.pieces[self.position + ahead].column if self.sees(Role.COLUMN, ahead=ahead) else None
        return column if column and column.holds is Holds.AMOUNTS else None

    def last_follows_who(self) -> bool:
        """Whether the piece that has just been read comes after "who" or "who is"."""
        return self.sees(Role.WHO, ahead=-2 - self.sees(Role.BE, ahead=-2))

    def next(self) -> Piece:
        self.position += 1
        return self.pieces[self.position - 1]

    def take(self, *roles: Role) -> Piece | None:
        """The next piece, if it has one of these roles and no new sentence starts with it."""
        return self.next() if self.sees(*roles) and not self.starts_sentence() else None

    def skip(self, *roles: Role) -> list[Piece]:
        taken = []
        while piece := self.take(*roles):
            taken.append(piece)
        return taken

    def _gap(self, ahead: int) -> range:
        """The tokens from the one after the previous piece up to the first of this one."""
        position, pieces = self.position + ahead, self.pieces
        return (
            range(pieces[position - 1].end, pieces[position].start + 1)
            if 0 < position < len(pieces)
            else range(0)
        )

    def starts_sentence(self, ahead: int = 0) -> bool:
        return self.position + ahead != self._entered and not self._openings.isdisjoint(self._gap(ahead))

    def enter_sentence(self) -> None:
        """No phrase runs on into a new sentence, until this is called at its start."""
        self._entered = self.position

    def follows_comma(self, ahead: int = 0) -> bool:
        return not self._commas.isdisjoint(self._gap(ahead))

    def words_before(self, ahead: int = 0) -> list[str]:
        """Those that were passed over since the previous piece."""
        return [self.tokens[number].word for number in self._gap(ahead)[:-1]]

    def is_adjacent(self, ahead: int = 0) -> bool:
        """Whether nothing at all stands between a piece and the previous one."""
        return len(self._gap(ahead)) == 1 and not (self.follows_comma(ahead) or self.starts_sentence(ahead))

    def words_of(self, piece: Piece) -> str:
        return " ".join(token.word for token in self.tokens[piece.start : piece.end])

    def is_plural(self, piece: Piece) -> bool:
        word = self.tokens[piece.end - 1].word
        return inflection.singular(word) != word

    def says_plural(self, piece: Piece) -> bool:
        """ "Kinds of shop" does too."""
        return any(inflection.singular(word) != word for word in self.words_of(piece).split())

    def mention(self, piece: Piece) -> Table:
        table: Table = piece.meaning
        self.parts.stated.append(Mention(table, piece.start))
        if piece.via:
            self.parts.links.append(piece.via)
        return table

    def tables_in_mind(self) -> list[Table]:
        """The last that was named comes first. With none at all, a lone table goes without saying."""
        around = [*reversed(self.pieces[: self.position]), *self.pieces[self.position :]]
        named = [piece.table for piece in around if piece.role is Role.TABLE]
        found = list(dict.fromkeys(filter(None, [*named, *(piece.table for piece in around)])))
        tables = self.nouns.layout.tables
        return found or (tables if len(tables) == 1 else [])

    def column_on(self, scale: Scale, piece: Piece) -> Column | None:
        """The column that an adjective measures, in the tables that were named or in one that they extend."""
        named = self.tables_in_mind()
        linked = [link.end for table in named for link in table.links if link.column is table.key]
        choices = [
            (found.cost + costs.OTHER_FORM * rank, found.column)
            for rank, table in enumerate(dict.fromkeys([*named, *linked]))
            for found in self.nouns.on_scale(scale, table)
        ]
        if not choices:
            return None
        choices.sort(key=lambda choice: choice[0])
        cost, column = choices[0]
        if cost >= costs.UNLIKELY or any(other - cost < costs.TIE for other, _ in choices[1:]):
            self.parts.forced.append(piece)
        self.parts.cost += costs.OTHER_FORM
        return column


def is_inverse(degree: Degree, column: Column) -> bool:
    """Whether more of the adjective is less of the column, as older is earlier."""
    if degree.scale is scales.EARLINESS:
        return True
    is_a_time = column.holds is Holds.DATES or not {"year", "birth", "date"}.isdisjoint(column.words)
    return bool(degree.scale and degree.scale.dates) and is_a_time
