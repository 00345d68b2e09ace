"""Every failure a caller can act on. Each message is one line that names the cause and the remedy."""

import reprlib

_LONGEST_MESSAGE = 1_200
_BRIEFLY = reprlib.Repr()
_BRIEFLY.maxstring = _BRIEFLY.maxother = 100
_BRIEFLY.maxlevel = 2


def shown(value: object) -> str:
    """A caller's value for a message, as `repr` gives it, but never long."""
    try:
        return _BRIEFLY.repr(value)
    except ValueError:
        return "a number of thousands of digits"


def shortened(message: str, longest: int = _LONGEST_MESSAGE) -> str:
    """The cause is at the start and the remedy at the end, so it is the middle that goes."""
    if len(message) <= longest:
        return message
    return f"{message[: longest // 2]}...{message[-(longest // 2) :]}"


class PlacegraphError(Exception):
    """The base of all placegraph errors."""


class InvalidRequest(PlacegraphError, ValueError):
    """A query or option is wrong. `field` names the parameter, when one is to blame."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(shortened(message))
        self.field = field


class InvalidInput(PlacegraphError, ValueError):
    """A file cannot be indexed, or the index cannot be written."""


class InvalidIndex(PlacegraphError):
    """An index is missing, damaged, or of an unknown format."""


class NotFound(PlacegraphError, LookupError):
    """The index has no such entity, or the server no such index."""

    def __init__(self, message: str) -> None:
        super().__init__(shortened(message))


class Unavailable(PlacegraphError):
    """The server, or one of its shards, cannot be reached. Trying again may help."""


class Overloaded(PlacegraphError):
    """The server is at its limit of concurrent queries. Try again after a pause."""


class Unauthenticated(PlacegraphError):
    """The bearer token is missing or wrong."""


class DeadlineExceeded(PlacegraphError, TimeoutError):
    """The query ran out of time, or was cancelled."""


USER_MISTAKES = (InvalidRequest, InvalidInput, InvalidIndex, NotFound, Unauthenticated)
