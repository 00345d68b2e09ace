"""Encodes and decodes a page of `find`, many rows at a time, since that is most of a quick call's work."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import orjson

from ..model.plain import to_plain
from ..model.results import Location, Row, Summary
from ..v1 import service_pb2 as pb
from .messages import fill_message, result_from_message
from .values import add_fields, fields_from

_ROWS_PER_MESSAGE = 256
# Well within the 4 MiB that a gRPC client accepts by default. Only a single row can exceed it.
_BYTES_PER_MESSAGE = 1 << 20


def encode_page(
    rows: Sequence[Row], summary: Summary, *, as_json: bool
) -> Iterator[tuple[bytes, Summary | None]]:
    """Protobuf messages, or runs of JSON lines. The last one holds the summary, and comes with it.

    Where the page is cut depends on its rows alone, so another replica cuts it in the same places.
    """
    encode = _json_lines if as_json else _message
    start, count = 0, _ROWS_PER_MESSAGE
    while True:
        part = rows[start : start + count]
        content = encode(part)
        if len(content) > _BYTES_PER_MESSAGE and len(part) > 1:
            count = len(part) // 2
        elif (start := start + count) < len(rows):
            yield content, None
            count = min(2 * count, _ROWS_PER_MESSAGE) if len(content) < _BYTES_PER_MESSAGE // 4 else count
        else:
            # Two protobuf messages in a row are read as one.
            yield content + _encoded_summary(summary, as_json), summary
            return


def page_as_json(rows: list[dict[str, Any]], summary: Summary) -> bytes:
    """All the lines of `encode_page` at once, from rows that are plain already."""
    return _plain_lines(rows) + _encoded_summary(summary, True)


def near_page_as_json(
    rows: list[dict[str, Any]], total: int, after: str, lat: float, lon: float, version: int
) -> bytes:
    """The same for a summary that has no more than these."""
    summary = _SUMMARY_LINE % (orjson.dumps(lat), orjson.dumps(lon), total, after.encode(), version)
    return _plain_lines(rows) + summary


def _message(rows: Sequence[Row]) -> bytes:
    response = pb.FindResponse()
    add = response.rows.add
    for row in rows:
        message = add(
            rank=row.rank,
            iri=row.iri,
            id=row.id,
            label=row.label,
            kind=row.kind,
            lat=row.lat,
            lon=row.lon,
            distance_km=row.distance_km,
        )
        if row.fields:
            add_fields(message.fields, row.fields)
    return response.SerializeToString()


def _json_lines(rows: Sequence[Row]) -> bytes:
    return _plain_lines(map(to_plain, rows))


def _plain_lines(rows: Iterable[dict[str, Any]]) -> bytes:
    lines = b'}\n{"row":'.join(map(orjson.dumps, rows))
    return b'{"row":%b}\n' % lines if lines else b""


def _encoded_summary(summary: Summary, as_json: bool) -> bytes:
    if as_json:
        return b'{"summary":%b}\n' % orjson.dumps(to_plain(summary), option=orjson.OPT_SERIALIZE_NUMPY)
    response = pb.FindResponse()
    fill_message(response.summary, summary)
    return response.SerializeToString()


_SUMMARY_LINE = (
    _encoded_summary(Summary(near=Location(lat=1.5, lon=1.5), total=77, next="%b", version=77), True)
    .replace(b"1.5", b"%b")
    .replace(b"77", b"%d")
)


def decode_page(content: bytes) -> list[Row | Summary]:
    response = pb.FindResponse.FromString(content)
    items: list[Row | Summary] = [
        Row(
            rank=row.rank,
            iri=row.iri,
            id=row.id,
            label=row.label,
            kind=row.kind,
            # Only a zero can be a number that is not set.
            lat=row.lat or (0.0 if row.HasField("lat") else None),
            lon=row.lon or (0.0 if row.HasField("lon") else None),
            distance_km=row.distance_km or (0.0 if row.HasField("distance_km") else None),
            fields=fields_from(row.fields[:]),
        )
        for row in response.rows[:]
    ]
    if response.HasField("summary"):
        items.append(result_from_message(Summary, response.summary))
    return items
