"""The manifest: what an index holds, how it was built, and a checksum for every file."""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import xxhash

from ..model.errors import InvalidIndex
from .lacks import WARNINGS, lacks_of_old_format

MANIFEST_NAME = "manifest.json"
FORMAT_NAME = "placegraph-index"
FORMAT_VERSION = 5
_FIRST_TO_LIST_LACKS = 5


@dataclass(frozen=True)
class Version:
    """A state of an index. The number only grows, and the hash tells apart copies whose contents differ."""

    number: int
    hash: str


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
    # What was lost before an upgrade, as `lacks.py` names it. Read it through `current_lacks`.
    lacks: tuple[str, ...] = ()
    # Publishing gives these two, and formats 1 to 4 have neither. Read them through the properties.
    given_name: str = ""
    start_number: int = 0

    @property
    def name(self) -> str:
        """An index of an older format is named after its content, so every process finds the same name."""
        return self.given_name or digest(["name", self.index_id])

    @cached_property
    def start(self) -> Version:
        """This is the version of the base, before any write."""
        return Version(self.start_number, self.index_id)

    def current_lacks(self) -> tuple[str, ...]:
        """Returns what only a build from the sources can give, whether or not this index was upgraded."""
        if self.format_version < _FIRST_TO_LIST_LACKS:
            return lacks_of_old_format(self.format_version, self.report)
        return self.lacks

    def current_report(self) -> dict[str, Any]:
        """Returns the build's report, with a warning for each thing that the index lacks."""
        warnings = self.report["warnings"]
        about_lacks = [WARNINGS[lack] for lack in self.current_lacks() if WARNINGS[lack] not in warnings]
        return self.report | {"warnings": warnings + about_lacks}

    def to_json(self) -> bytes:
        return sealed(asdict(self))


def digest(value: object) -> str:
    return xxhash.xxh3_128_hexdigest(json.dumps(value, sort_keys=True).encode())


def damaged(folder: object, cause: str) -> InvalidIndex:
    return InvalidIndex(f"the index at {folder} is damaged ({cause}); rebuild it with `placegraph index`")


def sealed(fields: dict[str, Any]) -> bytes:
    """Returns the fields as JSON, with the format's name and a checksum."""
    body = {"format": FORMAT_NAME, **fields}
    return json.dumps({**body, "checksum": digest(body)}, indent=1).encode()


def unsealed(content: bytes, folder: object) -> dict[str, Any]:
    """Returns the fields that `sealed` was given, unless they are damaged or of a newer format."""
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
    return body


def parse_manifest(content: bytes, folder: object) -> Manifest:
    fields = unsealed(content, folder)
    try:
        fields["arrays"] = {name: StoredArray(**entry) for name, entry in fields["arrays"].items()}
        fields["lacks"] = tuple(fields.get("lacks", ()))
        return Manifest(**fields)
    except (KeyError, TypeError):
        raise damaged(folder, f"{MANIFEST_NAME} does not have the fields of its format") from None
