"""GeoNames' own tables, which have no header and no quoting."""

import re

from ...vocabularies.roles import tables
from ..files.streams import Chunks, file_of
from ..limits import MAX_LINE_BYTES
from .rows import write_row
from .table import Target

_ROW = re.compile(rb"\d+(?:\t[^\t\n]*){3}(?:\t-?[\d.]+){2}\t[A-Z]?(?:\t[^\t\n]*){11}\t\d{4}-\d\d-\d\d$", re.M)
_COLUMNS = (
    "geonameId", "name", "asciiName", "alternateName", "latitude", "longitude", "featureClass", "featureCode",
    "countryCode", "otherCountryCodes", "admin1Code", "admin2Code", "admin3Code", "admin4Code", "population",
    "elevation", "dem", "timezone", "modified",
)  # fmt: skip
_NO_DATA = "-9999"


def is_geonames_table(head: bytes) -> bool:
    return bool(_ROW.match(head))


def read_geonames_table(chunks: Chunks, target: Target) -> None:
    kinds = next(table.labels for table in tables() if table.name == "GeoNames")
    file, number = file_of(chunks), 0
    while line := file.readline(MAX_LINE_BYTES).decode(errors="replace"):
        number += 1
        if len(cells := [cell.strip() for cell in line.split("\t")]) == len(_COLUMNS) and cells[0].isdigit():
            write_row(target.out, number, _facts(dict(zip(_COLUMNS, cells, strict=True)), kinds))
        elif any(cells):
            target.report.skip("line that is no row of GeoNames", 1, [(f"{target.name}:{number}", line)])


def _facts(row: dict[str, str], kinds: dict[str, str]) -> list[tuple[str, str]]:
    names, group = row.pop("alternateName").split(","), row["featureClass"]
    return [
        ("iri", f"https://sws.geonames.org/{row['geonameId']}/"),
        # Of the columns that give a kind, answers show the first by name.
        ("category", kinds.get(f"{group}.{row['featureCode']}") or kinds.get(group, "")),
        ("featureClassName", kinds.get(group, "")),
        *((key, text) for key, text in row.items() if text != _NO_DATA),
        *(("alternateName", name) for name in names),
    ]
