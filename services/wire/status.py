"""The one mapping between errors and status codes."""

from typing import Any, NamedTuple

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from ..model import errors


class Status(NamedTuple):
    code: Any
    http: int


# A message travels twice, once with three characters to a byte, and a client takes 8 KiB of trailers.
_LONGEST_MESSAGE_BYTES = 1_500
_INTERNAL = Status(grpc.StatusCode.INTERNAL, 500)
_STATUSES: dict[type[errors.PlacegraphError], Status] = {
    errors.InvalidRequest: Status(grpc.StatusCode.INVALID_ARGUMENT, 400),
    errors.Unauthenticated: Status(grpc.StatusCode.UNAUTHENTICATED, 401),
    errors.NotFound: Status(grpc.StatusCode.NOT_FOUND, 404),
    errors.Overloaded: Status(grpc.StatusCode.RESOURCE_EXHAUSTED, 429),
    errors.Unavailable: Status(grpc.StatusCode.UNAVAILABLE, 503),
    errors.DeadlineExceeded: Status(grpc.StatusCode.DEADLINE_EXCEEDED, 504),
}


def as_document(error: errors.PlacegraphError) -> dict[str, dict[str, str]]:
    """As HTTP sends it."""
    return {
        "error": {
            "code": status_of(error).code.name,
            "message": str(error),
            "field": getattr(error, "field", ""),
        }
    }


def status_of(error: BaseException) -> Status:
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), _INTERNAL)


def to_grpc(error: errors.PlacegraphError) -> Any:
    message = str(error).encode(errors="backslashreplace").decode()
    while len(message.encode()) > _LONGEST_MESSAGE_BYTES:
        message = errors.shortened(message, len(message) * 3 // 4)
    status = status_pb2.Status(code=status_of(error).code.value[0], message=message)
    if isinstance(error, errors.InvalidRequest) and error.field:
        violation = error_details_pb2.BadRequest.FieldViolation(field=error.field)
        status.details.add().Pack(error_details_pb2.BadRequest(field_violations=[violation]))
    return rpc_status.to_status(status)


def from_grpc(failure: Any, target: str) -> errors.PlacegraphError:
    kind = next((kind for kind, status in _STATUSES.items() if status.code == failure.code()), None)
    details = next(
        (value for key, value in failure.trailing_metadata() or () if key == "grpc-status-details-bin"), None
    )
    if kind is errors.Unavailable and details is None:
        return kind(
            f"cannot reach {target} ({failure.details()}); check that `placegraph serve` runs there, "
            "and use grpcs:// if it has TLS"
        )
    if kind is errors.Overloaded and details is None and "larger than max" in failure.details():
        return errors.InvalidRequest(f"a message is too large ({failure.details()}); send smaller ones")
    if kind is errors.InvalidRequest:
        bad_request = error_details_pb2.BadRequest()
        for detail in status_pb2.Status.FromString(details or b"").details:
            detail.Unpack(bad_request)
        return errors.InvalidRequest(
            failure.details(), "".join(each.field for each in bad_request.field_violations)
        )
    return (kind or errors.PlacegraphError)(failure.details() or failure.code().name)
