from placegraph.v1 import results_pb2 as _results_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Point(_message.Message):
    __slots__ = ("lat", "lon")
    LAT_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    lat: float
    lon: float
    def __init__(self, lat: _Optional[float] = ..., lon: _Optional[float] = ...) -> None: ...

class Box(_message.Message):
    __slots__ = ("south", "west", "north", "east")
    SOUTH_FIELD_NUMBER: _ClassVar[int]
    WEST_FIELD_NUMBER: _ClassVar[int]
    NORTH_FIELD_NUMBER: _ClassVar[int]
    EAST_FIELD_NUMBER: _ClassVar[int]
    south: float
    west: float
    north: float
    east: float
    def __init__(self, south: _Optional[float] = ..., west: _Optional[float] = ..., north: _Optional[float] = ..., east: _Optional[float] = ...) -> None: ...

class AskRequest(_message.Message):
    __slots__ = ("query", "near", "near_name", "k", "within_km", "box", "types", "where", "at", "during", "diversity_weight", "sparql", "reading", "overview", "filter", "fields", "parameters", "now", "language", "timeout_seconds", "allow_partial", "explain", "index")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    NEAR_FIELD_NUMBER: _ClassVar[int]
    NEAR_NAME_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    WITHIN_KM_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    TYPES_FIELD_NUMBER: _ClassVar[int]
    WHERE_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    DURING_FIELD_NUMBER: _ClassVar[int]
    DIVERSITY_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SPARQL_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    OVERVIEW_FIELD_NUMBER: _ClassVar[int]
    FILTER_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ALLOW_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    query: str
    near: Point
    near_name: str
    k: int
    within_km: float
    box: Box
    types: _containers.RepeatedScalarFieldContainer[str]
    where: _containers.RepeatedScalarFieldContainer[str]
    at: str
    during: str
    diversity_weight: float
    sparql: bool
    reading: int
    overview: bool
    filter: str
    fields: _containers.RepeatedScalarFieldContainer[str]
    parameters: _containers.RepeatedCompositeFieldContainer[_results_pb2.Field]
    now: str
    language: str
    timeout_seconds: float
    allow_partial: bool
    explain: bool
    index: str
    def __init__(self, query: _Optional[str] = ..., near: _Optional[_Union[Point, _Mapping]] = ..., near_name: _Optional[str] = ..., k: _Optional[int] = ..., within_km: _Optional[float] = ..., box: _Optional[_Union[Box, _Mapping]] = ..., types: _Optional[_Iterable[str]] = ..., where: _Optional[_Iterable[str]] = ..., at: _Optional[str] = ..., during: _Optional[str] = ..., diversity_weight: _Optional[float] = ..., sparql: _Optional[bool] = ..., reading: _Optional[int] = ..., overview: _Optional[bool] = ..., filter: _Optional[str] = ..., fields: _Optional[_Iterable[str]] = ..., parameters: _Optional[_Iterable[_Union[_results_pb2.Field, _Mapping]]] = ..., now: _Optional[str] = ..., language: _Optional[str] = ..., timeout_seconds: _Optional[float] = ..., allow_partial: _Optional[bool] = ..., explain: _Optional[bool] = ..., index: _Optional[str] = ...) -> None: ...

class AskResponse(_message.Message):
    __slots__ = ("finding", "summary")
    FINDING_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    finding: _results_pb2.Finding
    summary: _results_pb2.Summary
    def __init__(self, finding: _Optional[_Union[_results_pb2.Finding, _Mapping]] = ..., summary: _Optional[_Union[_results_pb2.Summary, _Mapping]] = ...) -> None: ...

class FindRequest(_message.Message):
    __slots__ = ("query", "near", "near_name", "k", "within_km", "box", "types", "filter", "parameters", "fields", "sort", "after", "offset", "facets", "group_by", "aggregates", "having", "sparql", "now", "language", "timeout_seconds", "explain", "index")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    NEAR_FIELD_NUMBER: _ClassVar[int]
    NEAR_NAME_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    WITHIN_KM_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    TYPES_FIELD_NUMBER: _ClassVar[int]
    FILTER_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    SORT_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    FACETS_FIELD_NUMBER: _ClassVar[int]
    GROUP_BY_FIELD_NUMBER: _ClassVar[int]
    AGGREGATES_FIELD_NUMBER: _ClassVar[int]
    HAVING_FIELD_NUMBER: _ClassVar[int]
    SPARQL_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    query: str
    near: Point
    near_name: str
    k: int
    within_km: float
    box: Box
    types: _containers.RepeatedScalarFieldContainer[str]
    filter: str
    parameters: _containers.RepeatedCompositeFieldContainer[_results_pb2.Field]
    fields: _containers.RepeatedScalarFieldContainer[str]
    sort: _containers.RepeatedScalarFieldContainer[str]
    after: str
    offset: int
    facets: _containers.RepeatedScalarFieldContainer[str]
    group_by: _containers.RepeatedScalarFieldContainer[str]
    aggregates: _containers.RepeatedScalarFieldContainer[str]
    having: str
    sparql: bool
    now: str
    language: str
    timeout_seconds: float
    explain: bool
    index: str
    def __init__(self, query: _Optional[str] = ..., near: _Optional[_Union[Point, _Mapping]] = ..., near_name: _Optional[str] = ..., k: _Optional[int] = ..., within_km: _Optional[float] = ..., box: _Optional[_Union[Box, _Mapping]] = ..., types: _Optional[_Iterable[str]] = ..., filter: _Optional[str] = ..., parameters: _Optional[_Iterable[_Union[_results_pb2.Field, _Mapping]]] = ..., fields: _Optional[_Iterable[str]] = ..., sort: _Optional[_Iterable[str]] = ..., after: _Optional[str] = ..., offset: _Optional[int] = ..., facets: _Optional[_Iterable[str]] = ..., group_by: _Optional[_Iterable[str]] = ..., aggregates: _Optional[_Iterable[str]] = ..., having: _Optional[str] = ..., sparql: _Optional[bool] = ..., now: _Optional[str] = ..., language: _Optional[str] = ..., timeout_seconds: _Optional[float] = ..., explain: _Optional[bool] = ..., index: _Optional[str] = ...) -> None: ...

class FindResponse(_message.Message):
    __slots__ = ("rows", "summary")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedCompositeFieldContainer[_results_pb2.Row]
    summary: _results_pb2.Summary
    def __init__(self, rows: _Optional[_Iterable[_Union[_results_pb2.Row, _Mapping]]] = ..., summary: _Optional[_Union[_results_pb2.Summary, _Mapping]] = ...) -> None: ...

class SearchPlacesRequest(_message.Message):
    __slots__ = ("query", "near", "near_name", "k", "within_km", "diversify", "ranking", "types", "at", "during", "timed_keywords", "max_hops", "max_candidates", "alternatives", "strategy", "looseness_cap", "distance_cap_km", "max_looseness", "looseness_weight", "diversity_weight", "content_weight", "date_window_days", "in_range_weight", "time_weight", "hubs", "differ_by", "filter", "fields", "parameters", "now", "language", "timeout_seconds", "allow_partial", "explain", "index")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    NEAR_FIELD_NUMBER: _ClassVar[int]
    NEAR_NAME_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    WITHIN_KM_FIELD_NUMBER: _ClassVar[int]
    DIVERSIFY_FIELD_NUMBER: _ClassVar[int]
    RANKING_FIELD_NUMBER: _ClassVar[int]
    TYPES_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    DURING_FIELD_NUMBER: _ClassVar[int]
    TIMED_KEYWORDS_FIELD_NUMBER: _ClassVar[int]
    MAX_HOPS_FIELD_NUMBER: _ClassVar[int]
    MAX_CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    LOOSENESS_CAP_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_CAP_KM_FIELD_NUMBER: _ClassVar[int]
    MAX_LOOSENESS_FIELD_NUMBER: _ClassVar[int]
    LOOSENESS_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    DIVERSITY_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    CONTENT_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    DATE_WINDOW_DAYS_FIELD_NUMBER: _ClassVar[int]
    IN_RANGE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    TIME_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    HUBS_FIELD_NUMBER: _ClassVar[int]
    DIFFER_BY_FIELD_NUMBER: _ClassVar[int]
    FILTER_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ALLOW_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    query: str
    near: Point
    near_name: str
    k: int
    within_km: float
    diversify: str
    ranking: str
    types: _containers.RepeatedScalarFieldContainer[str]
    at: str
    during: str
    timed_keywords: _containers.RepeatedScalarFieldContainer[str]
    max_hops: int
    max_candidates: int
    alternatives: int
    strategy: str
    looseness_cap: float
    distance_cap_km: float
    max_looseness: float
    looseness_weight: float
    diversity_weight: float
    content_weight: float
    date_window_days: int
    in_range_weight: float
    time_weight: float
    hubs: str
    differ_by: str
    filter: str
    fields: _containers.RepeatedScalarFieldContainer[str]
    parameters: _containers.RepeatedCompositeFieldContainer[_results_pb2.Field]
    now: str
    language: str
    timeout_seconds: float
    allow_partial: bool
    explain: bool
    index: str
    def __init__(self, query: _Optional[str] = ..., near: _Optional[_Union[Point, _Mapping]] = ..., near_name: _Optional[str] = ..., k: _Optional[int] = ..., within_km: _Optional[float] = ..., diversify: _Optional[str] = ..., ranking: _Optional[str] = ..., types: _Optional[_Iterable[str]] = ..., at: _Optional[str] = ..., during: _Optional[str] = ..., timed_keywords: _Optional[_Iterable[str]] = ..., max_hops: _Optional[int] = ..., max_candidates: _Optional[int] = ..., alternatives: _Optional[int] = ..., strategy: _Optional[str] = ..., looseness_cap: _Optional[float] = ..., distance_cap_km: _Optional[float] = ..., max_looseness: _Optional[float] = ..., looseness_weight: _Optional[float] = ..., diversity_weight: _Optional[float] = ..., content_weight: _Optional[float] = ..., date_window_days: _Optional[int] = ..., in_range_weight: _Optional[float] = ..., time_weight: _Optional[float] = ..., hubs: _Optional[str] = ..., differ_by: _Optional[str] = ..., filter: _Optional[str] = ..., fields: _Optional[_Iterable[str]] = ..., parameters: _Optional[_Iterable[_Union[_results_pb2.Field, _Mapping]]] = ..., now: _Optional[str] = ..., language: _Optional[str] = ..., timeout_seconds: _Optional[float] = ..., allow_partial: _Optional[bool] = ..., explain: _Optional[bool] = ..., index: _Optional[str] = ...) -> None: ...

class SearchPlacesResponse(_message.Message):
    __slots__ = ("place", "summary")
    PLACE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    place: _results_pb2.Place
    summary: _results_pb2.Summary
    def __init__(self, place: _Optional[_Union[_results_pb2.Place, _Mapping]] = ..., summary: _Optional[_Union[_results_pb2.Summary, _Mapping]] = ...) -> None: ...

class ConnectRequest(_message.Message):
    __slots__ = ("query", "k", "method", "max_hops", "alternatives", "max_candidates", "scoring", "cover", "ranking", "hubs", "language", "timeout_seconds", "allow_partial", "explain", "index")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    MAX_HOPS_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    MAX_CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    SCORING_FIELD_NUMBER: _ClassVar[int]
    COVER_FIELD_NUMBER: _ClassVar[int]
    RANKING_FIELD_NUMBER: _ClassVar[int]
    HUBS_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ALLOW_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    query: str
    k: int
    method: str
    max_hops: int
    alternatives: int
    max_candidates: int
    scoring: str
    cover: str
    ranking: str
    hubs: str
    language: str
    timeout_seconds: float
    allow_partial: bool
    explain: bool
    index: str
    def __init__(self, query: _Optional[str] = ..., k: _Optional[int] = ..., method: _Optional[str] = ..., max_hops: _Optional[int] = ..., alternatives: _Optional[int] = ..., max_candidates: _Optional[int] = ..., scoring: _Optional[str] = ..., cover: _Optional[str] = ..., ranking: _Optional[str] = ..., hubs: _Optional[str] = ..., language: _Optional[str] = ..., timeout_seconds: _Optional[float] = ..., allow_partial: _Optional[bool] = ..., explain: _Optional[bool] = ..., index: _Optional[str] = ...) -> None: ...

class ConnectResponse(_message.Message):
    __slots__ = ("connection", "summary")
    CONNECTION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    connection: _results_pb2.Connection
    summary: _results_pb2.Summary
    def __init__(self, connection: _Optional[_Union[_results_pb2.Connection, _Mapping]] = ..., summary: _Optional[_Union[_results_pb2.Summary, _Mapping]] = ...) -> None: ...

class InterpretRequest(_message.Message):
    __slots__ = ("query", "k", "relevance_weight", "max_links", "max_candidates", "ranking", "language", "timeout_seconds", "allow_partial", "explain", "index")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    RELEVANCE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    MAX_LINKS_FIELD_NUMBER: _ClassVar[int]
    MAX_CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    RANKING_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ALLOW_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    query: str
    k: int
    relevance_weight: float
    max_links: int
    max_candidates: int
    ranking: str
    language: str
    timeout_seconds: float
    allow_partial: bool
    explain: bool
    index: str
    def __init__(self, query: _Optional[str] = ..., k: _Optional[int] = ..., relevance_weight: _Optional[float] = ..., max_links: _Optional[int] = ..., max_candidates: _Optional[int] = ..., ranking: _Optional[str] = ..., language: _Optional[str] = ..., timeout_seconds: _Optional[float] = ..., allow_partial: _Optional[bool] = ..., explain: _Optional[bool] = ..., index: _Optional[str] = ...) -> None: ...

class InterpretResponse(_message.Message):
    __slots__ = ("interpretation", "summary")
    INTERPRETATION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    interpretation: _results_pb2.Interpretation
    summary: _results_pb2.Summary
    def __init__(self, interpretation: _Optional[_Union[_results_pb2.Interpretation, _Mapping]] = ..., summary: _Optional[_Union[_results_pb2.Summary, _Mapping]] = ...) -> None: ...

class DiversifyOptions(_message.Message):
    __slots__ = ("near", "k", "method", "diversity_weight", "content_weight", "max_candidates")
    NEAR_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    DIVERSITY_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    CONTENT_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    MAX_CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    near: Point
    k: int
    method: str
    diversity_weight: float
    content_weight: float
    max_candidates: int
    def __init__(self, near: _Optional[_Union[Point, _Mapping]] = ..., k: _Optional[int] = ..., method: _Optional[str] = ..., diversity_weight: _Optional[float] = ..., content_weight: _Optional[float] = ..., max_candidates: _Optional[int] = ...) -> None: ...

class Candidate(_message.Message):
    __slots__ = ("id", "relevance", "lat", "lon", "features")
    ID_FIELD_NUMBER: _ClassVar[int]
    RELEVANCE_FIELD_NUMBER: _ClassVar[int]
    LAT_FIELD_NUMBER: _ClassVar[int]
    LON_FIELD_NUMBER: _ClassVar[int]
    FEATURES_FIELD_NUMBER: _ClassVar[int]
    id: str
    relevance: float
    lat: float
    lon: float
    features: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., relevance: _Optional[float] = ..., lat: _Optional[float] = ..., lon: _Optional[float] = ..., features: _Optional[_Iterable[str]] = ...) -> None: ...

class DiversifyRequest(_message.Message):
    __slots__ = ("options", "candidates")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    options: DiversifyOptions
    candidates: _containers.RepeatedCompositeFieldContainer[Candidate]
    def __init__(self, options: _Optional[_Union[DiversifyOptions, _Mapping]] = ..., candidates: _Optional[_Iterable[_Union[Candidate, _Mapping]]] = ...) -> None: ...

class DiversifyResponse(_message.Message):
    __slots__ = ("selection", "summary")
    SELECTION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    selection: _results_pb2.Selection
    summary: _results_pb2.Summary
    def __init__(self, selection: _Optional[_Union[_results_pb2.Selection, _Mapping]] = ..., summary: _Optional[_Union[_results_pb2.Summary, _Mapping]] = ...) -> None: ...

class SuggestRequest(_message.Message):
    __slots__ = ("prefix", "k", "places", "language", "near", "near_name", "index")
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    NEAR_FIELD_NUMBER: _ClassVar[int]
    NEAR_NAME_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    prefix: str
    k: int
    places: bool
    language: str
    near: Point
    near_name: str
    index: str
    def __init__(self, prefix: _Optional[str] = ..., k: _Optional[int] = ..., places: _Optional[bool] = ..., language: _Optional[str] = ..., near: _Optional[_Union[Point, _Mapping]] = ..., near_name: _Optional[str] = ..., index: _Optional[str] = ...) -> None: ...

class SuggestResponse(_message.Message):
    __slots__ = ("suggestions",)
    SUGGESTIONS_FIELD_NUMBER: _ClassVar[int]
    suggestions: _containers.RepeatedCompositeFieldContainer[_results_pb2.Suggestion]
    def __init__(self, suggestions: _Optional[_Iterable[_Union[_results_pb2.Suggestion, _Mapping]]] = ...) -> None: ...

class GetEntityRequest(_message.Message):
    __slots__ = ("iri", "language", "max_facts", "index")
    IRI_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    MAX_FACTS_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    iri: str
    language: str
    max_facts: int
    index: str
    def __init__(self, iri: _Optional[str] = ..., language: _Optional[str] = ..., max_facts: _Optional[int] = ..., index: _Optional[str] = ...) -> None: ...

class GetIndexInfoRequest(_message.Message):
    __slots__ = ("index",)
    INDEX_FIELD_NUMBER: _ClassVar[int]
    index: str
    def __init__(self, index: _Optional[str] = ...) -> None: ...

class GetContentsRequest(_message.Message):
    __slots__ = ("index",)
    INDEX_FIELD_NUMBER: _ClassVar[int]
    index: str
    def __init__(self, index: _Optional[str] = ...) -> None: ...

class ExportRequest(_message.Message):
    __slots__ = ("index",)
    INDEX_FIELD_NUMBER: _ClassVar[int]
    index: str
    def __init__(self, index: _Optional[str] = ...) -> None: ...

class ExportResponse(_message.Message):
    __slots__ = ("data", "warning")
    DATA_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    warning: str
    def __init__(self, data: _Optional[bytes] = ..., warning: _Optional[str] = ...) -> None: ...

class WriteRequest(_message.Message):
    __slots__ = ("rows", "merge", "ids", "into", "insert", "remove", "prefixes", "if_version", "request_id", "compact", "are_read", "index")
    class PrefixesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ROWS_FIELD_NUMBER: _ClassVar[int]
    MERGE_FIELD_NUMBER: _ClassVar[int]
    IDS_FIELD_NUMBER: _ClassVar[int]
    INTO_FIELD_NUMBER: _ClassVar[int]
    INSERT_FIELD_NUMBER: _ClassVar[int]
    REMOVE_FIELD_NUMBER: _ClassVar[int]
    PREFIXES_FIELD_NUMBER: _ClassVar[int]
    IF_VERSION_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    COMPACT_FIELD_NUMBER: _ClassVar[int]
    ARE_READ_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    rows: str
    merge: bool
    ids: str
    into: str
    insert: str
    remove: str
    prefixes: _containers.ScalarMap[str, str]
    if_version: int
    request_id: str
    compact: bool
    are_read: bool
    index: str
    def __init__(self, rows: _Optional[str] = ..., merge: _Optional[bool] = ..., ids: _Optional[str] = ..., into: _Optional[str] = ..., insert: _Optional[str] = ..., remove: _Optional[str] = ..., prefixes: _Optional[_Mapping[str, str]] = ..., if_version: _Optional[int] = ..., request_id: _Optional[str] = ..., compact: _Optional[bool] = ..., are_read: _Optional[bool] = ..., index: _Optional[str] = ...) -> None: ...

class Written(_message.Message):
    __slots__ = ("version", "changed", "notes")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    version: int
    changed: int
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, version: _Optional[int] = ..., changed: _Optional[int] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...
