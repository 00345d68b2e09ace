"""The manifest: what an index holds, how it was built, and a checksum for every file."""

import json
import re
from dataclasses import asdict, dataclass, field
from typing import Any

import xxhash

from ..model.errors import InvalidIndex

MANIFEST_NAME = "manifest.json"
FORMAT_NAME = "placegraph-index"
FORMAT_VERSION = 4
_FIRST_WITH_SHAPES, _MAY_GIVE_SHAPES = 4, re.compile("(?i)wkt|geojson|gml|geom|polygon|line|shape")


@dataclass(frozen=True)
class StoredArray:
    file: str
    dtype: str
    shape: list[int]
    size: int
    checksum: str
    packed: bool = False
    # The bits of each number, if it is narrow.
    width: int = 0


@dataclass(frozen=True)
class Manifest:
    links: str
    max_hops: int
    shards: int
    triples: int
    entities: int
    # The highest TF-IDF of any word in any vertex, which scales the relevance of answer trees.
    top_relevance: float
    arrays: dict[str, StoredArray]
    report: dict[str, Any]
    index_id: str
    format_version: int = FORMAT_VERSION
    # The user's own, as `model.own_words` reads them.
    words: dict[str, list[str]] = field(default_factory=dict)
    # By a predicate's IRI, the unit of its numbers, where the values stated one.
    units: dict[str, str] = field(default_factory=dict)
    # The catalogue, as `model.catalogue` reads it.
    tables: list[dict[str, Any]] = field(default_factory=list)

    def current_report(self) -> dict[str, Any]:
        """With what an older format has lost."""
        had_geometries = any(map(_MAY_GIVE_SHAPES.search, self.report["position_predicates"]))
        lost = (
            "This index was first built in a format that kept only a point of each line or polygon. "
            "Rebuild it from its sources to measure to their shapes."
        )
        is_lacking = self.format_version < _FIRST_WITH_SHAPES and had_geometries
        return self.report | {"warnings": self.report["warnings"] + [lost] * is_lacking}

    def to_json(self) -> bytes:
        body = {"format": FORMAT_NAME, **asdict(self)}
        return json.dumps({**body, "checksum": digest(body)}, indent=1).encode()


def digest(value: object) -> str:
    return xxhash.xxh3_128_hexdigest(json.dumps(value, sort_keys=True).encode())


def damaged(folder: object, cause: str) -> InvalidIndex:
    return InvalidIndex(f"the index at {folder} is damaged ({cause}); rebuild it with `placegraph index`")


def parse_manifest(content: bytes, folder: object) -> Manifest:
    try:
        body = json.loads(content)
    except (ValueError, RecursionError):
        raise damaged(folder, f"{MANIFEST_NAME} is not JSON") from None
    if not isinstance(body, dict) or body.get("format") != FORMAT_NAME:
        raise InvalidIndex(f"{folder} is not a placegraph index; build one with `placegraph index`")
    version = body.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InvalidIndex(
            f"the index at {folder} has format version {version}, and this placegraph reads up to "
            f"{FORMAT_VERSION}; upgrade placegraph, or rebuild the index with this version"
        )
    if body.pop("checksum", None) != digest(body):
        raise damaged(folder, f"{MANIFEST_NAME} does not match its checksum")
    del body["format"]
    body["arrays"] = {name: StoredArray(**entry) for name, entry in body["arrays"].items()}
    return Manifest(**body)
