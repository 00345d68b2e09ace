"""Says which words are in doubt when two readings find different things."""

from .. import costs
from .pieces import Piece
from .reader import TableReading


def disputed_pieces(best: TableReading, rival: TableReading, *, finds_any: bool) -> list[Piece]:
    """Those of the best that the rival takes otherwise. There are none if the words rule the rival out."""
    own = [piece for piece in best.pieces if piece not in rival.pieces]
    is_sound = finds_any and not (rival.unused or rival.forced)
    if rival.cost - best.cost >= costs.TIE and not (is_sound and _lost_by_its_joins(best, rival, own)):
        return []
    return [piece for piece in best.pieces if piece.table and (piece in own or piece.table is rival.detour)]


def _lost_by_its_joins(best: TableReading, rival: TableReading, own: list[Piece]) -> bool:
    """It takes another route, or fits the words better. How many joins that needs says little."""
    if rival.detour:
        return True
    if len({piece.table for piece in (*best.pieces, *rival.pieces) if piece.table}) == 1:
        return False
    others = [piece for piece in rival.pieces if piece not in best.pieces]
    return round(sum(piece.cost for piece in others) - sum(piece.cost for piece in own), 2) < 0
