"""The words that speak of cells which do not hold them: "free" for 0, "girls" for F, "unpaid" for no."""

from collections.abc import Iterator

from ...index.index import Index
from ...model.spellings import spell
from .. import costs
from ..english import inflection, scales
from ..english import tabular as en
from ..tokens import Token
from .cells import CellFinder, Cells
from .layout import Holds
from .nouns import Nouns
from .pieces import Piece, Role


def reworded_pieces(index: Index, word: str, start: int, *, is_marked: bool) -> Iterator[Piece]:
    """A word is marked if quotes or a capital show it to be the data's own."""
    nouns, cells = index.once(Nouns), index.once(CellFinder)
    if word == "free":
        yield from _free(nouns, start)
    if not is_marked:
        yield from _initial(cells, word, start)
        yield from _lacked(nouns, word, start)
        yield from _outcome(cells, word, start)


def is_reworded(piece: Piece, tokens: list[Token]) -> bool:
    """Whether no keyword would find it."""
    if piece.role is not Role.VALUE or piece.end > piece.start + 1 or not piece.meaning.texts:
        return piece.role is Role.LACKED
    word = tokens[piece.start].word
    forms = (word, *inflection.singulars(word), *inflection.plurals(word))
    return word.isalpha() and spell(piece.meaning.texts[0]) not in forms


def _free(nouns: Nouns, start: int) -> Iterator[Piece]:
    """A price that says "free" is stored as 0."""
    for table in nouns.layout.tables:
        for cost, column, _ in nouns.on_scale(scales.PRICE, table)[:1]:
            yield Piece(start, start + 1, Role.VALUE, Cells(column, ("0",)), min(cost, costs.UNUSUAL))


def _initial(finder: CellFinder, word: str, start: int) -> Iterator[Piece]:
    """A column of sexes mostly holds only M and F."""
    if sex := en.SEXES.get(inflection.singular(word)):
        for cells in finder.holding((sex[0],)) or ():
            if cells.texts and not en.SEX_COLUMNS.isdisjoint(cells.column.words):
                yield Piece(start, start + 1, Role.VALUE, cells, costs.OTHER_FORM)


def _lacked(nouns: Nouns, word: str, start: int) -> Iterator[Piece]:
    """What is unassigned has an empty cell under Assigned to."""
    denied = word.removeprefix("un")
    if denied != word and inflection.is_participle(denied):
        for cost, column, _ in nouns.columns((denied,)):
            may_lack = column.holds is Holds.FLAGS or column.may_be_empty
            if may_lack and cost <= costs.UNUSUAL:
                yield Piece(start, start + 1, Role.LACKED, column, cost + costs.OTHER_FORM)


def _outcome(finder: CellFinder, word: str, start: int) -> Iterator[Piece]:
    """Who failed has Fail in some cell."""
    for verb in inflection.verbs(word) if word.endswith("ed") else ():
        for cells in finder.holding((verb,)) or ():
            if cells.texts and not (cells.is_inflected or cells.column.identifies):
                yield Piece(start, start + 1, Role.VALUE, cells._replace(is_inflected=True), costs.UNUSUAL)
