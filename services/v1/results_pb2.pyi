from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Match(_message.Message):
    __slots__ = ("keyword", "hops", "path", "predicates", "labels", "backward", "date", "literal", "literal_predicate", "predicate_labels", "fact", "cost", "undated", "kinds")
    KEYWORD_FIELD_NUMBER: _ClassVar[int]
    HOPS_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    PREDICATES_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    BACKWARD_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    LITERAL_FIELD_NUMBER: _ClassVar[int]
    LITERAL_PREDICATE_FIELD_NUMBER: _ClassVar[int]
    PREDICATE_LABELS_FIELD_NUMBER: _ClassVar[int]
    FACT_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    UNDATED_FIELD_NUMBER: _ClassVar[int]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    keyword: str
    hops: int
    path: _containers.RepeatedScalarFieldContainer[str]
    predicates: _containers.RepeatedScalarFieldContainer[str]
    labels: _containers.RepeatedScalarFieldContainer[str]
    backward: _containers.RepeatedScalarFieldContainer[bool]
    date: str
    literal: str
    literal_predicate: str
    predicate_labels: _containers.RepeatedScalarFieldContainer[str]
    fact: str
    cost: int
    undated: bool
    kinds: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, keyword: _Optional[str] = ..., hops: _Optional[int] = ..., path: _Optional[_Iterable[str]] = ..., predicates: _Optional[_Iterable[str]] = ..., labels: _Optional[_Iterable[str]] = ..., backward: _Optional[_Iterable[bool]] = ..., date: _Optional[str] = ..., literal: _Optional[str] = ..., literal_predicate: _Optional[str] = ..., predicate_labels: _Optional[_Iterable[str]] = ..., fact: _Optional[str] = ..., cost: _Optional[int] = ..., undated: _Optional[bool] = ..., kinds: _Optional[_Iterable[str]] = ...) -> None: ...

class Place(_message.Message):
    __slots__ = ("rank", "iri", "label", "lat", "lon", "distance_km", "looseness", "score", "matches", "fields")
    RANK_FIELD_NUMBER: _ClassVar[int]
    IRI_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LAT_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_KM_FIELD_NUMBER: _ClassVar[int]
    LOOSENESS_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    MATCHES_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    rank: int
    iri: str
    label: str
    lat: float
    lon: float
    distance_km: float
    looseness: int
    score: float
    matches: _containers.RepeatedCompositeFieldContainer[Match]
    fields: _containers.RepeatedCompositeFieldContainer[Field]
    def __init__(self, rank: _Optional[int] = ..., iri: _Optional[str] = ..., label: _Optional[str] = ..., lat: _Optional[float] = ..., lon: _Optional[float] = ..., distance_km: _Optional[float] = ..., looseness: _Optional[int] = ..., score: _Optional[float] = ..., matches: _Optional[_Iterable[_Union[Match, _Mapping]]] = ..., fields: _Optional[_Iterable[_Union[Field, _Mapping]]] = ...) -> None: ...

class Field(_message.Message):
    __slots__ = ("name", "text", "integer", "number", "flag", "list", "geometry")
    NAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    FLAG_FIELD_NUMBER: _ClassVar[int]
    LIST_FIELD_NUMBER: _ClassVar[int]
    GEOMETRY_FIELD_NUMBER: _ClassVar[int]
    name: str
    text: str
    integer: int
    number: float
    flag: bool
    list: ScalarList
    geometry: str
    def __init__(self, name: _Optional[str] = ..., text: _Optional[str] = ..., integer: _Optional[int] = ..., number: _Optional[float] = ..., flag: _Optional[bool] = ..., list: _Optional[_Union[ScalarList, _Mapping]] = ..., geometry: _Optional[str] = ...) -> None: ...

class Scalar(_message.Message):
    __slots__ = ("text", "integer", "number", "flag")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    FLAG_FIELD_NUMBER: _ClassVar[int]
    text: str
    integer: int
    number: float
    flag: bool
    def __init__(self, text: _Optional[str] = ..., integer: _Optional[int] = ..., number: _Optional[float] = ..., flag: _Optional[bool] = ...) -> None: ...

class ScalarList(_message.Message):
    __slots__ = ("values",)
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedCompositeFieldContainer[Scalar]
    def __init__(self, values: _Optional[_Iterable[_Union[Scalar, _Mapping]]] = ...) -> None: ...

class Row(_message.Message):
    __slots__ = ("rank", "iri", "id", "label", "kind", "lat", "lon", "distance_km", "fields")
    RANK_FIELD_NUMBER: _ClassVar[int]
    IRI_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LAT_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_KM_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    rank: int
    iri: str
    id: str
    label: str
    kind: str
    lat: float
    lon: float
    distance_km: float
    fields: _containers.RepeatedCompositeFieldContainer[Field]
    def __init__(self, rank: _Optional[int] = ..., iri: _Optional[str] = ..., id: _Optional[str] = ..., label: _Optional[str] = ..., kind: _Optional[str] = ..., lat: _Optional[float] = ..., lon: _Optional[float] = ..., distance_km: _Optional[float] = ..., fields: _Optional[_Iterable[_Union[Field, _Mapping]]] = ...) -> None: ...

class Facet(_message.Message):
    __slots__ = ("name", "values", "more", "min", "max")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: _containers.RepeatedCompositeFieldContainer[FacetValue]
    more: bool
    min: Scalar
    max: Scalar
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[_Union[FacetValue, _Mapping]]] = ..., more: _Optional[bool] = ..., min: _Optional[_Union[Scalar, _Mapping]] = ..., max: _Optional[_Union[Scalar, _Mapping]] = ...) -> None: ...

class FacetValue(_message.Message):
    __slots__ = ("value", "label", "count")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    value: Scalar
    label: str
    count: int
    def __init__(self, value: _Optional[_Union[Scalar, _Mapping]] = ..., label: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class Connection(_message.Message):
    __slots__ = ("rank", "iri", "label", "score", "matches", "omitted_paths", "kind")
    RANK_FIELD_NUMBER: _ClassVar[int]
    IRI_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    MATCHES_FIELD_NUMBER: _ClassVar[int]
    OMITTED_PATHS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    rank: int
    iri: str
    label: str
    score: float
    matches: _containers.RepeatedCompositeFieldContainer[Match]
    omitted_paths: int
    kind: str
    def __init__(self, rank: _Optional[int] = ..., iri: _Optional[str] = ..., label: _Optional[str] = ..., score: _Optional[float] = ..., matches: _Optional[_Iterable[_Union[Match, _Mapping]]] = ..., omitted_paths: _Optional[int] = ..., kind: _Optional[str] = ...) -> None: ...

class Example(_message.Message):
    __slots__ = ("values", "labels")
    class ValuesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class LabelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    VALUES_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    values: _containers.ScalarMap[str, str]
    labels: _containers.ScalarMap[str, str]
    def __init__(self, values: _Optional[_Mapping[str, str]] = ..., labels: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Interpretation(_message.Message):
    __slots__ = ("rank", "description", "sparql", "relevance", "examples", "rows")
    RANK_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    SPARQL_FIELD_NUMBER: _ClassVar[int]
    RELEVANCE_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    rank: int
    description: str
    sparql: str
    relevance: float
    examples: _containers.RepeatedCompositeFieldContainer[Example]
    rows: int
    def __init__(self, rank: _Optional[int] = ..., description: _Optional[str] = ..., sparql: _Optional[str] = ..., relevance: _Optional[float] = ..., examples: _Optional[_Iterable[_Union[Example, _Mapping]]] = ..., rows: _Optional[int] = ...) -> None: ...

class Location(_message.Message):
    __slots__ = ("lat", "lon", "iri", "label")
    LAT_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    IRI_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    lat: float
    lon: float
    iri: str
    label: str
    def __init__(self, lat: _Optional[float] = ..., lon: _Optional[float] = ..., iri: _Optional[str] = ..., label: _Optional[str] = ...) -> None: ...

class Finding(_message.Message):
    __slots__ = ("rank", "iri", "label", "kind", "lat", "lon", "distance_km", "score", "matches", "missing", "located_at", "sparql", "fits", "values", "shape", "fields")
    RANK_FIELD_NUMBER: _ClassVar[int]
    IRI_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LAT_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_KM_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    MATCHES_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    LOCATED_AT_FIELD_NUMBER: _ClassVar[int]
    SPARQL_FIELD_NUMBER: _ClassVar[int]
    FITS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    rank: int
    iri: str
    label: str
    kind: str
    lat: float
    lon: float
    distance_km: float
    score: float
    matches: _containers.RepeatedCompositeFieldContainer[Match]
    missing: _containers.RepeatedScalarFieldContainer[str]
    located_at: Location
    sparql: str
    fits: bool
    values: _containers.RepeatedCompositeFieldContainer[Value]
    shape: str
    fields: _containers.RepeatedCompositeFieldContainer[Field]
    def __init__(self, rank: _Optional[int] = ..., iri: _Optional[str] = ..., label: _Optional[str] = ..., kind: _Optional[str] = ..., lat: _Optional[float] = ..., lon: _Optional[float] = ..., distance_km: _Optional[float] = ..., score: _Optional[float] = ..., matches: _Optional[_Iterable[_Union[Match, _Mapping]]] = ..., missing: _Optional[_Iterable[str]] = ..., located_at: _Optional[_Union[Location, _Mapping]] = ..., sparql: _Optional[str] = ..., fits: _Optional[bool] = ..., values: _Optional[_Iterable[_Union[Value, _Mapping]]] = ..., shape: _Optional[str] = ..., fields: _Optional[_Iterable[_Union[Field, _Mapping]]] = ...) -> None: ...

class Value(_message.Message):
    __slots__ = ("property", "text", "number", "unit")
    PROPERTY_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    property: str
    text: str
    number: float
    unit: str
    def __init__(self, property: _Optional[str] = ..., text: _Optional[str] = ..., number: _Optional[float] = ..., unit: _Optional[str] = ...) -> None: ...

class Alternative(_message.Message):
    __slots__ = ("description", "total")
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    description: str
    total: int
    def __init__(self, description: _Optional[str] = ..., total: _Optional[int] = ...) -> None: ...

class Reading(_message.Message):
    __slots__ = ("parts", "kind", "excluded", "ignored", "corrections", "location", "within_km", "at", "during", "location_text", "time_text", "description", "not_understood", "sparql", "query")
    class CorrectionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    PARTS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    EXCLUDED_FIELD_NUMBER: _ClassVar[int]
    IGNORED_FIELD_NUMBER: _ClassVar[int]
    CORRECTIONS_FIELD_NUMBER: _ClassVar[int]
    LOCATION_FIELD_NUMBER: _ClassVar[int]
    WITHIN_KM_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    DURING_FIELD_NUMBER: _ClassVar[int]
    LOCATION_TEXT_FIELD_NUMBER: _ClassVar[int]
    TIME_TEXT_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    NOT_UNDERSTOOD_FIELD_NUMBER: _ClassVar[int]
    SPARQL_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    parts: _containers.RepeatedScalarFieldContainer[str]
    kind: str
    excluded: _containers.RepeatedScalarFieldContainer[str]
    ignored: _containers.RepeatedScalarFieldContainer[str]
    corrections: _containers.ScalarMap[str, str]
    location: Location
    within_km: float
    at: str
    during: str
    location_text: str
    time_text: str
    description: str
    not_understood: _containers.RepeatedScalarFieldContainer[str]
    sparql: str
    query: str
    def __init__(self, parts: _Optional[_Iterable[str]] = ..., kind: _Optional[str] = ..., excluded: _Optional[_Iterable[str]] = ..., ignored: _Optional[_Iterable[str]] = ..., corrections: _Optional[_Mapping[str, str]] = ..., location: _Optional[_Union[Location, _Mapping]] = ..., within_km: _Optional[float] = ..., at: _Optional[str] = ..., during: _Optional[str] = ..., location_text: _Optional[str] = ..., time_text: _Optional[str] = ..., description: _Optional[str] = ..., not_understood: _Optional[_Iterable[str]] = ..., sparql: _Optional[str] = ..., query: _Optional[str] = ...) -> None: ...

class Work(_message.Message):
    __slots__ = ("places_resolved", "tree_nodes_visited", "edges_visited", "levels_expanded", "cache_hits", "shard_calls", "stage_ms")
    class StageMsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    PLACES_RESOLVED_FIELD_NUMBER: _ClassVar[int]
    TREE_NODES_VISITED_FIELD_NUMBER: _ClassVar[int]
    EDGES_VISITED_FIELD_NUMBER: _ClassVar[int]
    LEVELS_EXPANDED_FIELD_NUMBER: _ClassVar[int]
    CACHE_HITS_FIELD_NUMBER: _ClassVar[int]
    SHARD_CALLS_FIELD_NUMBER: _ClassVar[int]
    STAGE_MS_FIELD_NUMBER: _ClassVar[int]
    places_resolved: int
    tree_nodes_visited: int
    edges_visited: int
    levels_expanded: int
    cache_hits: int
    shard_calls: int
    stage_ms: _containers.ScalarMap[str, float]
    def __init__(self, places_resolved: _Optional[int] = ..., tree_nodes_visited: _Optional[int] = ..., edges_visited: _Optional[int] = ..., levels_expanded: _Optional[int] = ..., cache_hits: _Optional[int] = ..., shard_calls: _Optional[int] = ..., stage_ms: _Optional[_Mapping[str, float]] = ...) -> None: ...

class Summary(_message.Message):
    __slots__ = ("complete", "exact", "radius_km", "candidates", "objective", "unknown_keywords", "did_you_mean", "keywords_out_of_range", "missing_shards", "near", "notes", "work", "reading", "total", "more_may_fit", "answer", "alternatives", "overview", "hub_threshold", "next", "facets", "sparql", "now", "version")
    class DidYouMeanEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    COMPLETE_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    RADIUS_KM_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_KEYWORDS_FIELD_NUMBER: _ClassVar[int]
    DID_YOU_MEAN_FIELD_NUMBER: _ClassVar[int]
    KEYWORDS_OUT_OF_RANGE_FIELD_NUMBER: _ClassVar[int]
    MISSING_SHARDS_FIELD_NUMBER: _ClassVar[int]
    NEAR_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    WORK_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    MORE_MAY_FIT_FIELD_NUMBER: _ClassVar[int]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    OVERVIEW_FIELD_NUMBER: _ClassVar[int]
    HUB_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    NEXT_FIELD_NUMBER: _ClassVar[int]
    FACETS_FIELD_NUMBER: _ClassVar[int]
    SPARQL_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    complete: bool
    exact: bool
    radius_km: float
    candidates: int
    objective: float
    unknown_keywords: _containers.RepeatedScalarFieldContainer[str]
    did_you_mean: _containers.ScalarMap[str, str]
    keywords_out_of_range: _containers.RepeatedScalarFieldContainer[str]
    missing_shards: _containers.RepeatedScalarFieldContainer[int]
    near: Location
    notes: _containers.RepeatedScalarFieldContainer[str]
    work: Work
    reading: Reading
    total: int
    more_may_fit: bool
    answer: Value
    alternatives: _containers.RepeatedCompositeFieldContainer[Alternative]
    overview: Overview
    hub_threshold: int
    next: str
    facets: _containers.RepeatedCompositeFieldContainer[Facet]
    sparql: str
    now: str
    version: int
    def __init__(self, complete: _Optional[bool] = ..., exact: _Optional[bool] = ..., radius_km: _Optional[float] = ..., candidates: _Optional[int] = ..., objective: _Optional[float] = ..., unknown_keywords: _Optional[_Iterable[str]] = ..., did_you_mean: _Optional[_Mapping[str, str]] = ..., keywords_out_of_range: _Optional[_Iterable[str]] = ..., missing_shards: _Optional[_Iterable[int]] = ..., near: _Optional[_Union[Location, _Mapping]] = ..., notes: _Optional[_Iterable[str]] = ..., work: _Optional[_Union[Work, _Mapping]] = ..., reading: _Optional[_Union[Reading, _Mapping]] = ..., total: _Optional[int] = ..., more_may_fit: _Optional[bool] = ..., answer: _Optional[_Union[Value, _Mapping]] = ..., alternatives: _Optional[_Iterable[_Union[Alternative, _Mapping]]] = ..., overview: _Optional[_Union[Overview, _Mapping]] = ..., hub_threshold: _Optional[int] = ..., next: _Optional[str] = ..., facets: _Optional[_Iterable[_Union[Facet, _Mapping]]] = ..., sparql: _Optional[str] = ..., now: _Optional[str] = ..., version: _Optional[int] = ...) -> None: ...

class Overview(_message.Message):
    __slots__ = ("clusters", "areas")
    CLUSTERS_FIELD_NUMBER: _ClassVar[int]
    AREAS_FIELD_NUMBER: _ClassVar[int]
    clusters: _containers.RepeatedCompositeFieldContainer[Cluster]
    areas: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, clusters: _Optional[_Iterable[_Union[Cluster, _Mapping]]] = ..., areas: _Optional[_Iterable[str]] = ...) -> None: ...

class Cluster(_message.Message):
    __slots__ = ("lat", "lon", "count")
    LAT_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    lat: float
    lon: float
    count: int
    def __init__(self, lat: _Optional[float] = ..., lon: _Optional[float] = ..., count: _Optional[int] = ...) -> None: ...

class Contents(_message.Message):
    __slots__ = ("kinds", "relations", "properties", "schema")
    KINDS_FIELD_NUMBER: _ClassVar[int]
    RELATIONS_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    SCHEMA_FIELD_NUMBER: _ClassVar[int]
    kinds: _containers.RepeatedCompositeFieldContainer[Term]
    relations: _containers.RepeatedCompositeFieldContainer[Term]
    properties: _containers.RepeatedCompositeFieldContainer[Term]
    schema: _containers.RepeatedCompositeFieldContainer[KindSchema]
    def __init__(self, kinds: _Optional[_Iterable[_Union[Term, _Mapping]]] = ..., relations: _Optional[_Iterable[_Union[Term, _Mapping]]] = ..., properties: _Optional[_Iterable[_Union[Term, _Mapping]]] = ..., schema: _Optional[_Iterable[_Union[KindSchema, _Mapping]]] = ...) -> None: ...

class KindSchema(_message.Message):
    __slots__ = ("name", "count", "key", "properties")
    NAME_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    name: str
    count: int
    key: _containers.RepeatedScalarFieldContainer[str]
    properties: _containers.RepeatedCompositeFieldContainer[PropertySchema]
    def __init__(self, name: _Optional[str] = ..., count: _Optional[int] = ..., key: _Optional[_Iterable[str]] = ..., properties: _Optional[_Iterable[_Union[PropertySchema, _Mapping]]] = ...) -> None: ...

class PropertySchema(_message.Message):
    __slots__ = ("name", "type", "is_list", "count", "unit", "targets", "examples")
    NAME_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    IS_LIST_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    name: str
    type: str
    is_list: bool
    count: int
    unit: str
    targets: _containers.RepeatedScalarFieldContainer[str]
    examples: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., type: _Optional[str] = ..., is_list: _Optional[bool] = ..., count: _Optional[int] = ..., unit: _Optional[str] = ..., targets: _Optional[_Iterable[str]] = ..., examples: _Optional[_Iterable[str]] = ...) -> None: ...

class Term(_message.Message):
    __slots__ = ("name", "count", "detail", "examples")
    NAME_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    name: str
    count: int
    detail: str
    examples: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., count: _Optional[int] = ..., detail: _Optional[str] = ..., examples: _Optional[_Iterable[str]] = ...) -> None: ...

class Suggestion(_message.Message):
    __slots__ = ("text", "count", "place", "kind", "region", "distance_km")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    REGION_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_KM_FIELD_NUMBER: _ClassVar[int]
    text: str
    count: int
    place: Location
    kind: str
    region: str
    distance_km: float
    def __init__(self, text: _Optional[str] = ..., count: _Optional[int] = ..., place: _Optional[_Union[Location, _Mapping]] = ..., kind: _Optional[str] = ..., region: _Optional[str] = ..., distance_km: _Optional[float] = ...) -> None: ...

class Fact(_message.Message):
    __slots__ = ("predicate", "value", "label", "language", "datatype", "predicate_label")
    PREDICATE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    DATATYPE_FIELD_NUMBER: _ClassVar[int]
    PREDICATE_LABEL_FIELD_NUMBER: _ClassVar[int]
    predicate: str
    value: str
    label: str
    language: str
    datatype: str
    predicate_label: str
    def __init__(self, predicate: _Optional[str] = ..., value: _Optional[str] = ..., label: _Optional[str] = ..., language: _Optional[str] = ..., datatype: _Optional[str] = ..., predicate_label: _Optional[str] = ...) -> None: ...

class Entity(_message.Message):
    __slots__ = ("iri", "label", "position", "classes", "dates", "literals", "links_out", "links_in", "truncated", "kind")
    IRI_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    CLASSES_FIELD_NUMBER: _ClassVar[int]
    DATES_FIELD_NUMBER: _ClassVar[int]
    LITERALS_FIELD_NUMBER: _ClassVar[int]
    LINKS_OUT_FIELD_NUMBER: _ClassVar[int]
    LINKS_IN_FIELD_NUMBER: _ClassVar[int]
    TRUNCATED_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    iri: str
    label: str
    position: Location
    classes: _containers.RepeatedScalarFieldContainer[str]
    dates: _containers.RepeatedScalarFieldContainer[str]
    literals: _containers.RepeatedCompositeFieldContainer[Fact]
    links_out: _containers.RepeatedCompositeFieldContainer[Fact]
    links_in: _containers.RepeatedCompositeFieldContainer[Fact]
    truncated: bool
    kind: str
    def __init__(self, iri: _Optional[str] = ..., label: _Optional[str] = ..., position: _Optional[_Union[Location, _Mapping]] = ..., classes: _Optional[_Iterable[str]] = ..., dates: _Optional[_Iterable[str]] = ..., literals: _Optional[_Iterable[_Union[Fact, _Mapping]]] = ..., links_out: _Optional[_Iterable[_Union[Fact, _Mapping]]] = ..., links_in: _Optional[_Iterable[_Union[Fact, _Mapping]]] = ..., truncated: _Optional[bool] = ..., kind: _Optional[str] = ...) -> None: ...

class SkipExample(_message.Message):
    __slots__ = ("reason", "where", "text")
    REASON_FIELD_NUMBER: _ClassVar[int]
    WHERE_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    reason: str
    where: str
    text: str
    def __init__(self, reason: _Optional[str] = ..., where: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class IndexInfo(_message.Message):
    __slots__ = ("format_version", "index_id", "triples", "vertices", "edges", "places", "dated", "words", "shards", "copy_factor", "links", "max_hops", "size_bytes", "files", "position_predicates", "label_predicates", "date_predicates", "skipped", "skip_examples", "warnings", "vocabularies", "columns", "version")
    class FilesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class PositionPredicatesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class LabelPredicatesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class DatePredicatesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class SkippedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class VocabulariesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    INDEX_ID_FIELD_NUMBER: _ClassVar[int]
    TRIPLES_FIELD_NUMBER: _ClassVar[int]
    VERTICES_FIELD_NUMBER: _ClassVar[int]
    EDGES_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    DATED_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    SHARDS_FIELD_NUMBER: _ClassVar[int]
    COPY_FACTOR_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    MAX_HOPS_FIELD_NUMBER: _ClassVar[int]
    SIZE_BYTES_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    POSITION_PREDICATES_FIELD_NUMBER: _ClassVar[int]
    LABEL_PREDICATES_FIELD_NUMBER: _ClassVar[int]
    DATE_PREDICATES_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_FIELD_NUMBER: _ClassVar[int]
    SKIP_EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    VOCABULARIES_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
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
    files: _containers.ScalarMap[str, int]
    position_predicates: _containers.ScalarMap[str, int]
    label_predicates: _containers.ScalarMap[str, int]
    date_predicates: _containers.ScalarMap[str, int]
    skipped: _containers.ScalarMap[str, int]
    skip_examples: _containers.RepeatedCompositeFieldContainer[SkipExample]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    vocabularies: _containers.ScalarMap[str, int]
    columns: _containers.RepeatedCompositeFieldContainer[ColumnInfo]
    version: int
    def __init__(self, format_version: _Optional[int] = ..., index_id: _Optional[str] = ..., triples: _Optional[int] = ..., vertices: _Optional[int] = ..., edges: _Optional[int] = ..., places: _Optional[int] = ..., dated: _Optional[int] = ..., words: _Optional[int] = ..., shards: _Optional[int] = ..., copy_factor: _Optional[float] = ..., links: _Optional[str] = ..., max_hops: _Optional[int] = ..., size_bytes: _Optional[int] = ..., files: _Optional[_Mapping[str, int]] = ..., position_predicates: _Optional[_Mapping[str, int]] = ..., label_predicates: _Optional[_Mapping[str, int]] = ..., date_predicates: _Optional[_Mapping[str, int]] = ..., skipped: _Optional[_Mapping[str, int]] = ..., skip_examples: _Optional[_Iterable[_Union[SkipExample, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., vocabularies: _Optional[_Mapping[str, int]] = ..., columns: _Optional[_Iterable[_Union[ColumnInfo, _Mapping]]] = ..., version: _Optional[int] = ...) -> None: ...

class ColumnInfo(_message.Message):
    __slots__ = ("table", "name", "type", "detail", "cells")
    TABLE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    table: str
    name: str
    type: str
    detail: str
    cells: int
    def __init__(self, table: _Optional[str] = ..., name: _Optional[str] = ..., type: _Optional[str] = ..., detail: _Optional[str] = ..., cells: _Optional[int] = ...) -> None: ...

class Selection(_message.Message):
    __slots__ = ("rank", "id", "relevance", "position")
    RANK_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    RELEVANCE_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    rank: int
    id: str
    relevance: float
    position: int
    def __init__(self, rank: _Optional[int] = ..., id: _Optional[str] = ..., relevance: _Optional[float] = ..., position: _Optional[int] = ...) -> None: ...
