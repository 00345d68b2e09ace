"""Says which words are in doubt when two readings find different things."""

from .. import costs
from .pieces import Piece
from .reader import TableReading


def disputed_pieces(best: TableReading, rival: TableReading, *, finds_any: bool) -> list[Piece]:
    """Those of the best that the rival takes otherwise. There are none if the words rule the rival out."""
    own = [piece for piece in best.pieces if piece not in rival.pieces]
    is_sound = finds_any and not (rival.unused or rival.forced)
    if rival.cost - best.cost >= costs.TIE and not (is_sound and _fits_as_well(best, rival, own)):
        return []
    return [piece for piece in best.pieces if piece.table and (piece in own or piece.table is rival.detour)]


def _fits_as_well(best: TableReading, rival: TableReading, own: list[Piece]) -> bool:
    """The rival lost only by needing more joins, which says little about what was meant."""
    if rival.detour:
        return True
    others = [piece for piece in rival.pieces if piece not in best.pieces]
    lead = round(sum(piece.cost for piece in others) - sum(piece.cost for piece in own), 2)
    is_of_others = rival.statement.root is not best.statement.root
    return lead < 0 or (lead == 0 and (is_of_others or rival.cost - best.cost < costs.OTHER_FORM))
