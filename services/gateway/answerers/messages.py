"""What a gateway and an answerer tell each other, on two pairs of sockets that only they hold.

On the stream, the gateway sends one `Orders`, and closes its side to end the answerer. The answerer sends
lists of `Returned`, at least one in each lease. Each datagram on the other pair lends a connection.
"""

import struct
from pathlib import Path
from typing import NamedTuple

from ...model.settings import Settings
from ..timings import Times

# All connections go back this often, so that the busy ones are shared out anew and their calls are counted.
LEASE_SECONDS = 1.0
# A datagram has the loan's number and what the gateway has read, and carries the socket.
LOAN_NUMBER = struct.Struct("<Q")


class Served(NamedTuple):
    """The base that the gateway serves under a name."""

    generation_folder: Path
    # Its id, name and first version, since a flat folder may have been built again.
    identity: object
    # Where writes to it appear, if there can be any.
    followed_folder: Path | None


class Orders(NamedTuple):
    settings: Settings
    served: dict[str, Served]


class Returned(NamedTuple):
    loan_number: int
    # What was read and not answered, and the rest of a response that the client had no room for.
    unanswered: bytes
    unsent: bytes
    times: Times
