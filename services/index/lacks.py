"""What an index that was first built in an older format does not hold, and no upgrade can recover."""

import re
from typing import Any

# The shapes of lines and polygons.
SHAPES = "shapes"
# The catalogue of tables, and the rows that a build folded into others.
TABLES = "tables"
# The facts that a build dropped, and the source's own form of those that it rewrote.
SOURCE = "source"

WARNINGS = {
    SHAPES: (
        "This index was first built in a format that kept only a point of each line or polygon. "
        "Rebuild it from its sources to measure to their shapes."
    ),
    TABLES: (
        "This index was first built in a format that kept no catalogue of its tables, nor the rows that it "
        "folded into others. Rebuild it from its sources to have them."
    ),
    SOURCE: (
        "This index was first built in a format that dropped some of the source's facts, so `export` gives "
        "only what it holds. Rebuild it from its sources to export them all."
    ),
}

_FIRST_WITH_SHAPES = 4
_MAY_GIVE_SHAPES = re.compile("(?i)wkt|geojson|gml|geom|polygon|line|shape")
# How the reports of formats 1 to 4 begin each entry of `files` that is not about a table.
_NO_TABLES = ("N-Triples", "Turtle", "RDF/XML", "JSON-LD", "GeoNames dump", "Wikidata", "encoding guessed")


def lacks_of_old_format(format_version: int, report: dict[str, Any]) -> tuple[str, ...]:
    """Judges an index of formats 1 to 4 by the report of its build."""
    lacks = []
    if format_version < _FIRST_WITH_SHAPES:
        if any(map(_MAY_GIVE_SHAPES.search, report["position_predicates"])):
            lacks.append(SHAPES)
    elif WARNINGS[SHAPES] in report["warnings"]:
        # An upgrade to format 4 left only this trace.
        lacks.append(SHAPES)
    if not all(syntax.startswith(_NO_TABLES) for syntax in report["files"]):
        lacks.append(TABLES)
    return (*lacks, SOURCE)
