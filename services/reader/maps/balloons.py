"""The fields in a placemark's description, where GIS tools write a feature's attributes as HTML."""

import re

from .markup import plain_text

_ROW_START, _CELL_START = re.compile(r"(?i)<tr\b[^<>]*>"), re.compile(r"(?i)<t[dh]\b[^<>]*>")
_ROW_END = re.compile(r"(?i)</tr\s*>|</table\s*>")
_LINE_BREAK = re.compile(r"(?i)</?(?:br|li|p|div)\b[^<>]*>|\n")
_FIELD = re.compile(r"([^\W\d][^:=.,!?]{0,39}?)\s*(?::\s|=)\s*(.+)")
_LONGEST_HEADING, _MOST_WORDS = 60, 3
# ArcGIS writes this for an empty cell.
_EMPTY = "<Null>"


def fields_in(description: str) -> list[tuple[str, str]]:
    """Of a table of two columns or two rows, or of lines such as `surface: gravel`."""
    marked = [_CELL_START.split(_ROW_END.split(row)[0])[1:] for row in _ROW_START.split(description)[1:]]
    rows = [list(map(plain_text, row)) for row in marked if len(row) > 1]
    has_header = len(rows) == 2 and len(re.findall(r"(?i)<th\b", _ROW_START.split(description)[1])) > 1
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) and (len(rows[0]) > 2 or has_header):
        pairs = list(zip(*rows, strict=True))
    elif rows:
        pairs = [
            (row[0], row[1])
            for row in rows
            if len(row) == 2 and row[1].lower() not in ("value", "field value")
        ]
    else:
        lines = list(filter(None, map(plain_text, _LINE_BREAK.split(description))))
        found = filter(None, map(_FIELD.fullmatch, lines))
        pairs = [(each[1], each[2]) for each in found if len(each[1].split()) <= _MOST_WORDS]
        # A lone colon is as likely one of prose.
        pairs *= len(pairs) > 1 and 2 * len(pairs) > len(lines)
    return [
        (name.rstrip(": "), text)
        for name, text in pairs
        if 0 < len(name) <= _LONGEST_HEADING and text != _EMPTY
    ]
