"""What the codes of a GTFS feed stand for, by its reference at gtfs.org."""

from collections.abc import Collection, Mapping

_YES_OR_NO = {"0": "", "1": "yes", "2": "no"}
_ON_REQUEST = {"0": "regular", "1": "no", "2": "phone the agency", "3": "ask the driver"}
_VEHICLES = {
    0: "tram", 1: "subway", 2: "rail", 3: "bus", 4: "ferry", 5: "cable tram", 6: "aerial lift",
    7: "funicular", 11: "trolleybus", 12: "monorail",
}  # fmt: skip
# The extended types of routes go by hundreds.
_EXTENDED = {
    1: "rail", 2: "coach", 4: "subway", 7: "bus", 8: "trolleybus", 9: "tram", 10: "ferry", 11: "air",
    12: "ferry", 13: "aerial lift", 14: "funicular", 15: "taxi",
}  # fmt: skip
_ROUTE_TYPES = {str(code): name for code, name in _VEHICLES.items()} | {
    str(100 * hundreds + rest): name for hundreds, name in _EXTENDED.items() for rest in range(20)
}
_LOCATION_TYPES = {"0": "stop", "1": "station", "2": "entrance", "3": "node", "4": "boarding area"}
# By the key that shows a table to be a feed's, and then by column.
_CODES = {
    "stop_id": {"wheelchair_boarding": _YES_OR_NO, "location_type": _LOCATION_TYPES},
    "route_id": {"route_type": _ROUTE_TYPES | {"405": "monorail"}},
    "trip_id": {
        **dict.fromkeys(("wheelchair_accessible", "bikes_allowed", "cars_allowed"), _YES_OR_NO),
        **dict.fromkeys(("pickup_type", "drop_off_type"), _ON_REQUEST),
    },
    "service_id": {"exception_type": {"1": "added", "2": "removed"}},
}


def codes_for(table: str, headings: Collection[str]) -> dict[str, Mapping[str, str]]:
    """By column, the words for its codes. Another table may have such headings, and mean other things."""
    if table not in ("stops", "routes", "trips", "stop_times", "calendar_dates"):
        return {}
    own = (columns for key, columns in _CODES.items() if key in headings)
    return {name: words for columns in own for name, words in columns.items() if name in headings}


def draws_routes(headings: Collection[str]) -> bool:
    """The rows of `shapes.txt` are the corners of lines, and no places."""
    return "shape_pt_sequence" in headings and "shape_id" in headings
