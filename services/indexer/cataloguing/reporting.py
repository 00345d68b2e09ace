"""What a build's report says of the columns."""

from collections import defaultdict

from ...model.catalogue import Catalogue, Column, ColumnRole, Table
from ...model.column_types import ColumnType
from ...model.results import ColumnInfo

# A map has thousands of keys. The fullest are the ones worth reading about.
_MOST_LISTED, _MOST_TABLES_NAMED = 300, 3


def described(catalogue: Catalogue) -> list[ColumnInfo]:
    """Tables whose columns were read alike share their entries."""
    tables = [Table(name="", rows=0, columns=catalogue.properties), *catalogue.tables]
    columns = [
        (table, column)
        for table in tables
        for column in sorted(table.columns, key=lambda each: each.name)
        if column.cells and column.role in (ColumnRole.VALUE, ColumnRole.NAME)
    ]
    alike = defaultdict[tuple[str, str, str], list[int]](list)
    for place in sorted(range(len(columns)), key=lambda place: -columns[place][1].cells):
        table, column = columns[place]
        alike[column.name, column.type.value, _detail(catalogue, table, column)].append(place)
    listed = sorted(list(alike.items())[:_MOST_LISTED], key=lambda entry: entry[1][0])
    return [
        ColumnInfo(
            table=", ".join(columns[place][0].name for place in places[:_MOST_TABLES_NAMED])
            + ", …" * (len(places) > _MOST_TABLES_NAMED),
            name=name,
            type=kind,
            detail=detail,
            cells=sum(columns[place][1].cells for place in places),
        )
        for (name, kind, detail), places in listed
    ]


def _detail(catalogue: Catalogue, table: Table, column: Column) -> str:
    if join := column.join:
        verb = "adds its row to" if column.name == table.owner else "links to"
        return f"{verb} {catalogue.tables[join.table].name}.{join.column}"
    unit = [f"in {column.unit}"] if column.unit and column.type is ColumnType.NUMBER else []
    separator = [f"lists, written with {column.rules.separator}"] if column.rules.separator else []
    return "; ".join([*column.remarks, *unit, *separator])
