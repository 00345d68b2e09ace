"""Keeps `--axis-order` from turning round the shapes whose order their format settles."""

import re
from typing import Any

_NUMBER = r"([+-]?[\d.][^\s(),]*)"
_CORNER, _TURNED = rf"([(,]\s*){_NUMBER}\s+{_NUMBER}", r"\1\3 \2"


def in_order(wkt: str, axis_order: str) -> str:
    """The indexer reads all WKT of a build in one order, so ours, with x first, is written in that."""
    return re.sub(_CORNER, _TURNED, wkt) if axis_order == "lat-lon" else wkt


def all_in_order(wkts: Any, axis_order: str) -> Any:
    """The same for one of Arrow's arrays."""
    if axis_order != "lat-lon":
        return wkts
    import pyarrow.compute as pc

    return pc.replace_substring_regex(wkts, _CORNER, _TURNED)
