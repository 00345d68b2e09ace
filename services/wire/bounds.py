"""Measures a request before it is decoded, since two bytes on the wire can become a hundred in memory."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError

from ..model.errors import InvalidRequest
from ..model.limits import MAX_CANDIDATES, MAX_FEATURES, MAX_TEXT
from ..v1 import service_pb2 as pb

# A request of this size is cheap to decode whatever it holds.
SMALL_BYTES = 4_096
LARGEST_REQUEST_BYTES = 16 << 20
# The longest list of any request is that of its parameters, each of which is up to three values.
LONGEST_LIST, _MOST_VALUES = 100_000, 400_000
MOST_JSON_VALUES = 1_000_000
# One more than the limit shows that it was passed. The rest are never looked at.
CANDIDATES_READ = MAX_CANDIDATES + 1
# Its id and its features, at four bytes to a character, with room for the rest.
_LARGEST_CANDIDATE_BYTES = (MAX_FEATURES + 2) * (4 * MAX_TEXT + 8)
_VARINT, _DELIMITED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}


class CandidateBatch(NamedTuple):
    """One message to Diversify. Its candidates may be decoded only as they are read."""

    options: pb.DiversifyOptions | None
    candidates: Iterable[pb.Candidate]


def decode_request(message_class: Any, content: bytes | memoryview) -> Any:
    if len(content) > LARGEST_REQUEST_BYTES:
        raise InvalidRequest(f"the request is over {LARGEST_REQUEST_BYTES >> 20} MiB; send less")
    if len(content) > SMALL_BYTES:
        _count_values(message_class.DESCRIPTOR, memoryview(content), _MOST_VALUES)
    return _parsed(message_class, content)


def decode_batch(content: bytes) -> CandidateBatch:
    options, candidates = list[memoryview](), list[memoryview]()
    for count, (number, value) in enumerate(_fields_in(memoryview(content))):
        if count > 2 * CANDIDATES_READ:
            raise _too_many_values()
        if number == pb.DiversifyRequest.OPTIONS_FIELD_NUMBER:
            options.append(value)
        elif number == pb.DiversifyRequest.CANDIDATES_FIELD_NUMBER:
            candidates.append(value)
            if len(candidates) == CANDIDATES_READ:
                break
    decoded = decode_request(pb.DiversifyOptions, b"".join(options)) if options else None
    return CandidateBatch(decoded, _candidates_in(candidates))


def check_json(content: bytes) -> None:
    """Each value follows one of these marks. Those inside texts count too: only a parser could tell."""
    if len(content) > MOST_JSON_VALUES and sum(map(content.count, (b",", b"[", b"{"))) > MOST_JSON_VALUES:
        raise InvalidRequest(f"the body has over {MOST_JSON_VALUES:,} commas and brackets; send less")


def check_list(name: str, length: int) -> None:
    if length > LONGEST_LIST:
        raise InvalidRequest(f"{name} has too many values; no list may have over {LONGEST_LIST:,}", name)


def _candidates_in(contents: list[memoryview]) -> Iterator[pb.Candidate]:
    for content in contents:
        candidate = None if len(content) > _LARGEST_CANDIDATE_BYTES else _parsed(pb.Candidate, content)
        if candidate is None or len(candidate.features) > MAX_FEATURES:
            raise InvalidRequest(
                f"a candidate is too large; its features must be a list of at most {MAX_FEATURES} strings, "
                f"and they and its id may have {MAX_TEXT:,} characters each",
                "candidates",
            )
        yield candidate


def _count_values(descriptor: Any, content: memoryview, allowed: int, within: str = "") -> int:
    """Returns how many more are allowed. `within` is the request's own field that this is a part of."""
    counts = Counter[int]()
    for number, value in _fields_in(content):
        allowed -= 1
        if allowed < 0:
            raise _too_many_values(within)
        field = descriptor.fields_by_number.get(number)
        if field and field.is_repeated:
            counts[number] += 1
            check_list(within or field.name, counts[number])
        if field and field.message_type and value:
            allowed = _count_values(field.message_type, value, allowed, within or field.name)
    return allowed


def _fields_in(content: memoryview) -> Iterator[tuple[int, memoryview]]:
    """Each field's number, and its bytes if it is a text or a message."""
    position = 0
    while position < len(content):
        tag, position = _varint_at(content, position)
        number, wire_type, size = tag >> 3, tag & 7, 0
        if wire_type == _DELIMITED:
            size, position = _varint_at(content, position)
        elif wire_type == _VARINT:
            position = _varint_at(content, position)[1]
        elif wire_type in _FIXED_BYTES:
            position += _FIXED_BYTES[wire_type]
        else:
            raise _malformed()
        if position + size > len(content):
            raise _malformed()
        yield number, content[position : position + size]
        position += size


def _varint_at(content: memoryview, start: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for place, byte in enumerate(content[start : start + 10]):
        number |= (byte & 0x7F) << (7 * place)
        if byte < 0x80:
            return number, start + place + 1
    raise _malformed()


def _parsed(message_class: Any, content: bytes | memoryview) -> Any:
    try:
        return message_class.FromString(bytes(content))
    except DecodeError:
        raise _malformed() from None


def _malformed() -> InvalidRequest:
    return InvalidRequest("the request is not the message that this call takes; check it against the protos")


def _too_many_values(field: str = "") -> InvalidRequest:
    return InvalidRequest(f"{field or 'the request'} has too many values; send fewer", field)
