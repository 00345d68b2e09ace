"""The answers. Field names are those of the protos, which document each."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

# The first of a summary's notes, when it is so.
NOTHING_FITS = "Nothing fits."
# So many characters of a match's literal are printed.
SHOWN_LITERAL = 60
# The rows of an interpretation are counted up to this.
MAX_ROWS = 1_000

# A date or a time is ISO text.
Scalar = bool | int | float | str | None
# One value, a sorted list of them, or for `geom` a GeoJSON geometry.
FieldValue = Scalar | list[Any] | dict[str, Any]


@dataclass(slots=True, kw_only=True)
class Match:
    """Why a keyword counts: a path from the root to a vertex that holds it."""

    keyword: str
    hops: int
    path: list[str]
    predicates: list[str]
    labels: list[str]
    backward: list[bool]
    date: str = ""
    literal: str = ""
    literal_predicate: str = ""
    predicate_labels: list[str] = field(default_factory=list)
    fact: str = ""
    cost: int = 0
    undated: bool = False
    kinds: list[str] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class Place:
    rank: int
    iri: str
    label: str
    lat: float
    lon: float
    distance_km: float
    looseness: int
    score: float
    matches: list[Match]
    fields: dict[str, FieldValue] = field(default_factory=dict)


@dataclass(slots=True, kw_only=True)
class Row:
    """A result of `find`. A group has only its rank and its fields."""

    rank: int
    iri: str = ""
    id: str = ""
    label: str = ""
    kind: str = ""
    lat: float | None = None
    lon: float | None = None
    distance_km: float | None = None
    fields: dict[str, FieldValue] = field(default_factory=dict)


@dataclass(slots=True, kw_only=True)
class FacetValue:
    value: Scalar
    label: str
    count: int


@dataclass(slots=True, kw_only=True)
class Facet:
    """The commonest values of an expression among all that fit."""

    values: list[FacetValue]
    more: bool = False
    min: Scalar = None
    max: Scalar = None


@dataclass(slots=True, kw_only=True)
class Connection:
    """An answer tree or a path solution."""

    rank: int
    iri: str
    label: str
    score: float
    matches: list[Match]
    omitted_paths: int = 0
    kind: str = ""


@dataclass(slots=True, kw_only=True)
class Example:
    """One row of an interpretation's SPARQL query, by variable name."""

    values: dict[str, str]
    labels: dict[str, str]


@dataclass(slots=True, kw_only=True)
class Interpretation:
    rank: int
    description: str
    sparql: str
    relevance: float
    examples: list[Example]
    rows: int = 0


@dataclass(slots=True, kw_only=True)
class Location:
    lat: float
    lon: float
    iri: str = ""
    label: str = ""


@dataclass(slots=True, kw_only=True)
class Value:
    """A property of a result, or the count, sum, average, yes or no that answers a question."""

    property: str
    text: str
    number: float | None = None
    unit: str = ""


def with_unit(value: Value) -> str:
    return value.text if value.text.endswith(f" {value.unit}") else f"{value.text} {value.unit}".rstrip()


@dataclass(slots=True, kw_only=True)
class Alternative:
    """Another reading of a question."""

    description: str
    total: int


@dataclass(slots=True, kw_only=True)
class Finding:
    """An answer to a question in plain words."""

    rank: int
    iri: str
    label: str
    kind: str
    lat: float | None = None
    lon: float | None = None
    distance_km: float | None = None
    score: float
    matches: list[Match]
    missing: list[str]
    located_at: Location | None = None
    sparql: str = ""
    fits: bool = True
    values: list[Value] = field(default_factory=list)
    shape: str = ""
    fields: dict[str, FieldValue] = field(default_factory=dict)


@dataclass(slots=True, kw_only=True)
class Reading:
    """How a question was understood."""

    parts: list[str]
    kind: str
    excluded: list[str]
    ignored: list[str]
    corrections: dict[str, str]
    location: Location | None
    within_km: float
    at: str
    during: str
    location_text: str = ""
    time_text: str = ""
    description: str = ""
    not_understood: list[str] = field(default_factory=list)
    sparql: str = ""
    # The arguments with which `find` gives the same set. It is empty unless the reading is exact.
    query: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True, kw_only=True)
class Work:
    """What a query cost. Unlike the answer, it depends on caches, shards and the strategy."""

    places_resolved: int = 0
    tree_nodes_visited: int = 0
    edges_visited: int = 0
    levels_expanded: int = 0
    cache_hits: int = 0
    shard_calls: int = 0
    stage_ms: dict[str, float] = field(default_factory=dict)

    def add(self, other: "Work") -> None:
        self.places_resolved += other.places_resolved
        self.tree_nodes_visited += other.tree_nodes_visited
        self.edges_visited += other.edges_visited
        self.levels_expanded += other.levels_expanded
        self.cache_hits += other.cache_hits


@dataclass(slots=True, kw_only=True)
class Cluster:
    lat: float
    lon: float
    count: int


@dataclass(slots=True, kw_only=True)
class Overview:
    """For a map: where all that fit lie, and the shapes that the question names."""

    clusters: list[Cluster]
    areas: list[str]


@dataclass(slots=True, kw_only=True)
class Summary:
    complete: bool = True
    exact: bool = True
    radius_km: float = 0.0
    candidates: int = 0
    objective: float = 0.0
    unknown_keywords: list[str] = field(default_factory=list)
    did_you_mean: dict[str, str] = field(default_factory=dict)
    keywords_out_of_range: list[str] = field(default_factory=list)
    missing_shards: list[int] = field(default_factory=list)
    near: Location | None = None
    notes: list[str] = field(default_factory=list)
    work: Work | None = None
    reading: Reading | None = None
    total: int = 0
    more_may_fit: bool = False
    answer: Value | None = None
    alternatives: list[Alternative] = field(default_factory=list)
    overview: Overview | None = None
    hub_threshold: int = 0
    next: str = ""
    facets: dict[str, Facet] = field(default_factory=dict)
    # The time from which opening hours were judged: the request's, or the clock's.
    now: str = ""
    sparql: str = ""
    version: int = 0


@dataclass(slots=True, kw_only=True)
class Suggestion:
    text: str
    count: int = 0
    place: Location | None = None
    kind: str = ""
    region: str = ""
    distance_km: float | None = None


@dataclass(slots=True, kw_only=True)
class Fact:
    predicate: str
    value: str
    label: str = ""
    language: str = ""
    datatype: str = ""
    predicate_label: str = ""


@dataclass(slots=True, kw_only=True)
class Entity:
    iri: str
    label: str
    position: Location | None
    classes: list[str]
    dates: list[str]
    literals: list[Fact]
    links_out: list[Fact]
    links_in: list[Fact]
    truncated: bool
    kind: str = ""


@dataclass(slots=True, kw_only=True)
class Term:
    """A kind, a relation or a property."""

    name: str
    count: int
    detail: str = ""
    examples: list[str] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class PropertySchema:
    """A property or a link of a kind, named as `find` takes it."""

    name: str
    # One of number, text, flag, date and link.
    type: str
    is_list: bool
    count: int
    unit: str = ""
    # The kinds that it links to.
    targets: list[str] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class KindSchema:
    name: str
    count: int
    # The columns that give a table's rows their ids.
    key: list[str]
    properties: list[PropertySchema]


@dataclass(slots=True, kw_only=True)
class Contents:
    """The commonest that a graph has, in the words that `ask` knows them by."""

    kinds: list[Term]
    relations: list[Term]
    properties: list[Term]
    schema: list[KindSchema] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class SkipExample:
    reason: str
    where: str
    text: str


@dataclass(slots=True, kw_only=True)
class ColumnInfo:
    """What a build took a table's column to be."""

    table: str
    name: str
    type: str
    detail: str
    cells: int


@dataclass(slots=True, kw_only=True)
class IndexInfo:
    format_version: int
    index_id: str
    triples: int
    vertices: int
    edges: int
    places: int
    dated: int
    words: int
    shards: int
    copy_factor: float
    links: str
    max_hops: int
    size_bytes: int
    files: dict[str, int]
    position_predicates: dict[str, int]
    label_predicates: dict[str, int]
    date_predicates: dict[str, int]
    skipped: dict[str, int]
    skip_examples: list[SkipExample]
    warnings: list[str]
    vocabularies: dict[str, int] = field(default_factory=dict)
    columns: list[ColumnInfo] = field(default_factory=list)
    version: int = 0


@dataclass(slots=True, kw_only=True)
class Written:
    """What a write did. Every query that starts after it sees this version, or a later one."""

    version: int
    # How many things were added, changed or deleted. One that was put as it already was does not count.
    changed: int = 0
    notes: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Candidate:
    """A result of any search engine, offered for diversification."""

    id: str
    relevance: float
    lat: float
    lon: float
    features: Sequence[str] = ()


@dataclass(slots=True, kw_only=True)
class Selection:
    rank: int
    id: str
    relevance: float
    position: int
