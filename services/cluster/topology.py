"""What the actors are called, and what they are told."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import xxhash

from ..model.limits import MAX_K_DIVERSIFIED
from ..model.requests import StreamedRequest
from ..model.results import Summary
from ..model.settings import Settings
from ..native.sources import digest_of_package
from ..retriever.plans import FollowUp, Plan
from .supply import Stamp

DIVERSIFIERS = "the diversifier"
# For each diversifier. More would only wait until their time is up, and hold memory meanwhile.
MOST_HEAVY_QUERIES = 8


@dataclass(frozen=True)
class Topology:
    """Gateways with equal topologies share their actors."""

    # Their addresses.
    indexes: tuple[str, ...]
    copies_dir: Path | None
    copies_mb: int | None
    replicas: int
    cache_mb: int
    failover_seconds: float
    redis: str | None = field(repr=False)

    @classmethod
    def of(cls, settings: Settings) -> "Topology":
        return cls(
            tuple(sorted(set(settings.indexes.values()))),
            settings.copies_dir,
            settings.copies_mb,
            settings.replicas,
            settings.cache_mb,
            settings.failover_seconds,
            settings.redis,
        )

    @property
    def namespace(self) -> str:
        # What passes between them is pickled, so only the very same code may share actors.
        described = repr((digest_of_package(), self, self.redis))
        return f"placegraph-{xxhash.xxh3_64_hexdigest(described.encode(errors='replace'))}"

    @property
    def abandoned_seconds(self) -> float:
        """An actor that nobody has called for this long removes itself."""
        return min(max(15 * self.failover_seconds, 10), 120)

    def retrievers(self, shard: int) -> list[str]:
        return [f"retriever-{shard}-{replica}" for replica in range(self.replicas)]

    def groups(self, shards: int, diversifiers: int) -> dict[str, list[str]]:
        """The actors that can stand in for each other, by what to call them. A lone shard needs none."""
        groups = {f"shard {shard}": self.retrievers(shard) for shard in range(shards if shards > 1 else 0)}
        return groups | {DIVERSIFIERS: [f"diversifier-{number}" for number in range(diversifiers)]}


def is_heavy(request: StreamedRequest) -> bool:
    """Whether it is known to be so before it has run."""
    return bool(getattr(request, "k", 0) > MAX_K_DIVERSIFIED)


class Pulse(NamedTuple):
    """An actor's reply to a heartbeat."""

    # The ids of those that it has open.
    indexes: frozenset[str]
    # By the same ids, the latest version that it has.
    versions: dict[str, int]
    node_id: str
    # For each use of Redis, why it fails, if it does.
    redis_troubles: dict[str, str]
    # The groups of actors that it needs and cannot call.
    out_of_reach: list[str]


class Ping(NamedTuple):
    """With the queries whose state on the actor can go, and those that must stop."""

    finished: list[str]
    cancelled: list[str]


class Ticket(NamedTuple):
    """Goes with every call that is made for a query."""

    query_id: str
    index_id: str
    seconds_left: float
    # Other queries, whose state on the actor can go.
    finished: list[str]
    # The version of that base. None is the base itself.
    stamp: Stamp | None = None


class Fetch(NamedTuple):
    shard: int
    plan: Plan
    offset: int
    batch_size: int
    follow_up: FollowUp | None = None


class Question(NamedTuple):
    request: StreamedRequest
    as_json: bool
    # How many messages the client has, and their checksum: a diversifier that takes over skips them.
    sent: int = 0
    checksum: int = 0
    # The client waits for the whole answer, so a step need not end with the first results.
    is_whole: bool = False


class Step(NamedTuple):
    """The next messages for the client, already encoded. The last step also has the summary itself."""

    messages: list[bytes]
    checksum: int
    summary: Summary | None
