"""Makes the statement of a question that asks for rows, or for some of their cells."""

from .assembly import Assembly, table_of
from .grouping import sort_of_group
from .layout import Column
from .parts import Unreadable
from .pieces import Degree, Piece, Role
from .statement import Cell, Comparison, Denial, Figure, Statement, all_of


def rows_statement(assembly: Assembly) -> Statement:
    parts = assembly.parts
    _show_each(assembly)
    homes = list(filter(None, map(assembly.home_of, parts.shown)))
    sorted_by = list(filter(None, (assembly.home_of(term) for term, _ in assembly.orders())))
    root = assembly.joins.root_of(homes + sorted_by)
    if root is None:
        root = assembly.joins.root_of(homes)
        parts.forced += [piece for piece in assembly.pieces if piece.table in sorted_by][:1]
    if root is None:
        raise Unreadable
    if (extreme := parts.extreme) and root not in homes and _is_vague(extreme.piece):
        # "The customer who bought the most" may be of one purchase, or of all together.
        parts.forced.append(extreme.piece)
    statement = Statement(root, shows_every_column=parts.shows_every_column)
    statement.is_of_rows = parts.shown == [root]
    if parts.shows_every_column and not statement.is_of_rows:
        parts.forced += [piece for piece in assembly.pieces if piece.role is Role.EVERY_COLUMN]
    terms = [term for item in parts.shown for term in assembly.columns_of(item)]
    statement.shown = list(dict.fromkeys(assembly.value(root, term) for term in terms))
    statement.order = [
        (assembly.value(root, term), is_descending) for term, is_descending in assembly.orders()
    ]
    statement.where = assembly.placer.condition(root, assembly.as_choices(root, assembly.clauses))
    if parts.extreme and isinstance(first := statement.order[0][0], Cell):
        statement.where = all_of([statement.where, Denial(Comparison(first, "IS NULL", ()))])
    are_cells = all(isinstance(value, Cell) for value in statement.shown)
    is_repeated = parts.is_distinct and not statement.is_of_rows and not parts.shows_every_column
    if is_repeated and are_cells and not any(isinstance(value, Figure) for value, _ in statement.order):
        statement.is_grouped = True
        statement.order = [sort_of_group(statement, *order) for order in statement.order]
    return statement


def _show_each(assembly: Assembly) -> None:
    """With no figure, "for each town" only says whose cells are shown."""
    parts = assembly.parts
    for group, piece in parts.groups:
        table = table_of(group)
        if isinstance(group, Column):
            if not group.identifies and group not in parts.shown:
                parts.forced.append(piece)
            if group not in parts.shown:
                parts.shown.insert(0, group)
        elif not any(assembly.home_of(item) is table for item in parts.shown) and len(group.naming) == 1:
            parts.shown.insert(0, group)
        if parts.extreme:
            parts.unused.append(piece)


def _is_vague(superlative: Piece) -> bool:
    return not isinstance(superlative.meaning, Degree) or superlative.meaning.scale is None
