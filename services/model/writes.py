"""A batch of writes, validated on construction. Field names are those of the protos, which document each."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from .checks import check_count, check_text
from .errors import InvalidRequest, shown

MAX_BATCH_ROWS = 50_000
MAX_BATCH_CHARACTERS = 16 << 20
_MAX_NAME = 1_024
_SPLIT = "split it into several batches"


@dataclass(frozen=True, kw_only=True)
class WriteRequest:
    """It has rows, or ids, or statements, or asks for a compaction."""

    # A JSON array of records and GeoJSON features.
    rows: str = ""
    merge: bool = False
    # Whether a reader of files has made the rows, and so has put their positions in degrees already.
    are_read: bool = False
    # A JSON array of the keys or the IRIs to delete.
    ids: str = ""
    into: str = ""
    insert: str = ""
    remove: str = ""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    compact: bool = False
    if_version: int | None = None
    # A batch that comes again under the same name is answered as before, and is not applied again.
    request_id: str = ""

    def __post_init__(self) -> None:
        for name in ("rows", "ids", "insert", "remove"):
            check_text(name, getattr(self, name), 1 << 62)
        for name in ("into", "request_id"):
            check_text(name, getattr(self, name), _MAX_NAME)
        if (size := sum(map(len, (self.rows, self.ids, self.insert, self.remove)))) > MAX_BATCH_CHARACTERS:
            raise InvalidRequest(
                f"the batch has {size:,} characters, and the limit is {MAX_BATCH_CHARACTERS:,}; {_SPLIT}"
            )
        if not isinstance(self.prefixes, Mapping):
            raise InvalidRequest('prefixes must be such as {"ex": "http://example.org/"}', "prefixes")
        for text in (*self.prefixes, *self.prefixes.values()):
            check_text("prefixes", text, 64 * _MAX_NAME)
        if self.if_version is not None:
            check_count("if_version", self.if_version, 0, 2**63 - 1)
        if sum(map(bool, (self.rows, self.ids, self.insert or self.remove, self.compact))) > 1:
            raise InvalidRequest("a batch has rows, or ids, or statements, or compacts; send each by itself")

    def listed(self, name: str) -> list[Any]:
        """The rows, or the ids."""
        try:
            items = json.loads(getattr(self, name))
            # JSON can escape half of a character.
            json.dumps(items, ensure_ascii=False).encode() if "\\ud" in getattr(self, name).lower() else b""
        except (ValueError, RecursionError) as error:
            raise InvalidRequest(f"{name} is not valid JSON: {error}", name) from None
        if not isinstance(items, list):
            raise InvalidRequest(f"{name} must be a list", name)
        if len(items) > MAX_BATCH_ROWS:
            raise InvalidRequest(
                f"the batch has {len(items):,} {name}, and the limit is {MAX_BATCH_ROWS:,}; {_SPLIT}", name
            )
        return items


def as_json(name: str, items: Iterable[Any]) -> str:
    pieces = []
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_plain).encode
    for place, item in enumerate(items, 1):
        if place > MAX_BATCH_ROWS:
            raise InvalidRequest(
                f"the batch has over {MAX_BATCH_ROWS:,} {name}, which is the limit; {_SPLIT}", name
            )
        try:
            pieces.append(encode(item))
        except (TypeError, ValueError, RecursionError) as error:
            raise InvalidRequest(f"{name.removesuffix('s')} {place}: {error}", name) from None
    return f"[{','.join(pieces)}]"


def _plain(value: Any) -> Any:
    """What JSON has for a value of Python's, NumPy's, a data frame's or Shapely's."""
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, Integral) or (
        isinstance(value, Decimal) and value.is_finite() and value == int(value)
    ):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(str(value)) if math.isfinite(value) else None
    if hasattr(value, "__geo_interface__"):
        return value.__geo_interface__
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, timedelta) or type(value).__name__ == "UUID":
        return str(value)
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return list(value)
    raise TypeError(f"{shown(value)} is no text, number, flag, date, list or geometry; convert it to one")
