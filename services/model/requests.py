"""The queries, validated on construction. Field names are those of the protos, which document each."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

from .arguments import check_now, read_location, read_strings, read_time
from .checks import check_at_least_one, check_choice, check_count, check_positive, check_share, check_text
from .conditions import Condition, Degrees, read_box, read_condition
from .dates import Interval
from .errors import InvalidRequest
from .limits import (
    DEFAULT_TIMEOUT_SECONDS,
    MAX_ALTERNATIVES,
    MAX_CANDIDATES,
    MAX_EXPRESSION_TEXT,
    MAX_EXPRESSIONS,
    MAX_HOPS,
    MAX_K,
    MAX_K_DIVERSIFIED,
    MAX_KEYWORDS,
    MAX_READINGS,
    MAX_TEXT,
    MAX_TIMEOUT_SECONDS,
)
from .parameters import read_parameters
from .words import query_words

DIVERSIFIERS = ("iadu", "abp", "distinct", "none")
RANKINGS = ("product", "weighted")
STRATEGIES = ("auto", "bsp", "spp", "sp")
TREE_METHODS = ("distinct", "reduced", "plain")
PATH_METHODS = ("linear", "monotonic", "linear-monotonic")
PATH_SCORINGS = ("specific", "mean")
COVERS = ("some", "all")
TREE_RANKINGS = ("frequency", "concise")
PATTERN_RANKINGS = ("popularity", "concise")
HUB_RULES = ("cross", "avoid")
DIFFERENCES = ("trees", "matches")


class ScoredPath(NamedTuple):
    """What a custom scoring function is told about each path of a solution."""

    score: float
    keywords: frozenset[str]
    hops: int


@dataclass(frozen=True)
class KeywordRequest:
    """What all keyword queries share."""

    query: str
    _: KW_ONLY
    language: str = ""
    timeout_seconds: float = DEFAULT_TIMEOUT_SECONDS
    allow_partial: bool = False
    explain: bool = False

    @cached_property
    def keywords(self) -> list[str]:
        return query_words(self.query)

    def __post_init__(self) -> None:
        check_text("query", self.query, MAX_TEXT)
        if not self.query.isascii() and (length := len(unicodedata.normalize("NFKC", self.query))) > MAX_TEXT:
            message = f"query has {length:,} characters when written out; the limit is {MAX_TEXT:,}"
            raise InvalidRequest(message, "query")
        self._check_words()
        check_text("language", self.language, MAX_TEXT)
        check_positive("timeout_seconds", self.timeout_seconds, MAX_TIMEOUT_SECONDS)

    def _check_words(self) -> None:
        if not self.keywords:
            raise InvalidRequest(
                "query has no keywords; give at least one word of letters or digits", "query"
            )
        if len(self.keywords) > MAX_KEYWORDS:
            message = f"query has {len(self.keywords)} keywords; the limit is {MAX_KEYWORDS}"
            raise InvalidRequest(message, "query")


@dataclass(frozen=True)
class AskRequest(KeywordRequest):
    query: str = ""
    _: KW_ONLY
    near: tuple[float, float] | str | None = None
    k: int = 10
    within_km: float | None = None
    box: Sequence[float] | str | None = None
    types: Sequence[str] = ()
    where: Sequence[str] = ()
    at: str | None = None
    during: str | None = None
    diversity_weight: float = 0.2
    sparql: bool = False
    reading: int = 1
    overview: bool = False
    filter: str = ""
    fields: Sequence[str] = ()
    parameters: Mapping[str, Any] | None = None
    now: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_now(self.now)
        _read_expressions(self, ("fields",), ("filter",))
        if self.near is not None:
            object.__setattr__(self, "near", read_location(self.near))
        if self.box is not None:
            object.__setattr__(self, "box", read_box(self.box))
        for field in ("types", "where"):
            object.__setattr__(self, field, read_strings(field, getattr(self, field)))
        check_share("diversity_weight", self.diversity_weight)
        if self.diversity_weight:
            check_count("k", self.k, 1, MAX_K_DIVERSIFIED, " unless diversity_weight is 0")
        check_count("k", self.k, 1, MAX_K)
        if self.within_km is not None:
            check_positive("within_km", self.within_km)
        check_count("reading", self.reading, 1, MAX_READINGS)
        _ = self.conditions, self.interval

    def _check_words(self) -> None:
        """What a question needs depends on how it is read, which takes the index."""

    @property
    def box_degrees(self) -> Degrees:
        return read_box(self.box or ())

    @cached_property
    def conditions(self) -> list[Condition]:
        return list(map(read_condition, self.where))

    @cached_property
    def interval(self) -> Interval | None:
        return read_time(self.at, self.during)


@dataclass(frozen=True, kw_only=True)
class SearchRequest(KeywordRequest):
    near: tuple[float, float] | str
    k: int = 10
    within_km: float | None = None
    diversify: str = "iadu"
    ranking: str | None = None
    types: Sequence[str] = ()
    at: str | None = None
    during: str | None = None
    timed_keywords: Sequence[str] = ()
    max_hops: int | None = None
    max_candidates: int = 2_000
    alternatives: int = 5
    strategy: str = "auto"
    looseness_cap: float = 50.0
    distance_cap_km: float = 20_016.0
    max_looseness: float | None = None
    looseness_weight: float = 0.5
    diversity_weight: float = 0.5
    content_weight: float = 0.5
    date_window_days: int | None = None
    in_range_weight: float = 0.2
    time_weight: float | None = None
    hubs: str = "cross"
    differ_by: str = "trees"
    filter: str = ""
    fields: Sequence[str] = ()
    parameters: Mapping[str, Any] | None = None
    now: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_now(self.now)
        _read_expressions(self, ("fields",), ("filter",))
        object.__setattr__(self, "near", read_location(self.near))
        for field in ("types", "timed_keywords"):
            object.__setattr__(self, field, read_strings(field, getattr(self, field)))
        check_choice("diversify", self.diversify, DIVERSIFIERS)
        check_choice("ranking", self.ranking or "product", RANKINGS)
        check_choice("strategy", self.strategy, STRATEGIES)
        check_choice("hubs", self.hubs, HUB_RULES)
        check_choice("differ_by", self.differ_by, DIFFERENCES)
        _check_selection(self.k, self.max_candidates, diversified=self.diversify != "none")
        _check_trees(self.max_hops, self.alternatives)
        for field in ("looseness_weight", "diversity_weight", "content_weight", "in_range_weight"):
            check_share(field, getattr(self, field))
        check_at_least_one("looseness_cap", self.looseness_cap)
        check_positive("distance_cap_km", self.distance_cap_km)
        if self.max_looseness is not None:
            check_at_least_one("max_looseness", self.max_looseness)
        if self.within_km is not None:
            check_positive("within_km", self.within_km)
        self._check_time()

    @property
    def weighted(self) -> bool:
        return self.diversify != "none" or self.ranking == "weighted"

    @cached_property
    def interval(self) -> Interval | None:
        return read_time(self.at, self.during)

    @cached_property
    def keywords_with_time(self) -> list[str]:
        if self.interval is None:
            return []
        return query_words(" ".join(self.timed_keywords)) or self.keywords

    def _check_time(self) -> None:
        if self.interval is None and self.timed_keywords:
            raise InvalidRequest("timed_keywords needs a time; add at or during", "timed_keywords")
        for keyword in self.keywords_with_time:
            if keyword not in self.keywords:
                message = f"timed_keywords: {keyword!r} is not in the query; name only its own words"
                raise InvalidRequest(message, "timed_keywords")
        if self.date_window_days is not None:
            check_count("date_window_days", self.date_window_days, 1, 10**15)
        if self.time_weight is not None:
            check_share("time_weight", self.time_weight)


@dataclass(frozen=True, kw_only=True)
class ConnectRequest(KeywordRequest):
    k: int = 10
    method: str = "distinct"
    max_hops: int | None = None
    alternatives: int = 5
    max_candidates: int = MAX_CANDIDATES
    scoring: str | Callable[[Sequence[ScoredPath]], float] = "specific"
    hubs: str = "cross"
    cover: str = "some"
    ranking: str = "frequency"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("method", self.method, TREE_METHODS + PATH_METHODS)
        check_choice("cover", self.cover, COVERS)
        check_choice("ranking", self.ranking, TREE_RANKINGS)
        check_choice("hubs", self.hubs, HUB_RULES)
        _check_selection(self.k, self.max_candidates, diversified=self.method not in ("plain", "reduced"))
        _check_trees(self.max_hops, self.alternatives)
        if not callable(self.scoring):
            check_choice("scoring", self.scoring, PATH_SCORINGS)


@dataclass(frozen=True, kw_only=True)
class InterpretRequest(KeywordRequest):
    k: int = 5
    relevance_weight: float = 0.5
    max_links: int = 3
    max_candidates: int = 200
    ranking: str = "popularity"

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_selection(self.k, self.max_candidates, diversified=True)
        check_choice("ranking", self.ranking, PATTERN_RANKINGS)
        check_share("relevance_weight", self.relevance_weight)
        check_count("max_links", self.max_links, 0, 8)


# It is not frozen, since that would make it ten times as slow to construct.
@dataclass(slots=True)
class FindRequest:
    query: str = ""
    _: KW_ONLY
    types: Sequence[str] = ()
    filter: str = ""
    parameters: Mapping[str, Any] | None = None
    near: tuple[float, float] | str | None = None
    within_km: float | None = None
    box: Sequence[float] | str | None = None
    fields: Sequence[str] = ()
    sort: Sequence[str] = ()
    k: int = 10
    after: str = ""
    offset: int = 0
    facets: Sequence[str] = ()
    group_by: Sequence[str] = ()
    aggregates: Sequence[str] = ()
    having: str = ""
    sparql: bool = False
    now: str = ""
    language: str = ""
    timeout_seconds: float = DEFAULT_TIMEOUT_SECONDS
    explain: bool = False

    def __post_init__(self) -> None:
        # What was left out is not checked, which is most of a quick call's request.
        if self.query != "":
            check_text("query", self.query, MAX_TEXT)
        if self.language != "":
            check_text("language", self.language, MAX_TEXT)
        if self.timeout_seconds is not DEFAULT_TIMEOUT_SECONDS:
            check_positive("timeout_seconds", self.timeout_seconds, MAX_TIMEOUT_SECONDS)
        self.types = read_strings("types", self.types)
        _read_expressions(self, ("fields", "sort", "facets", "group_by", "aggregates"), ("filter", "having"))
        if self.now != "":
            check_now(self.now)
        self._check_place()
        self._check_page()
        if self.fields and self.is_grouped:
            message = "fields cannot go with groups; move each one to group_by, or to aggregates as min(…)"
            raise InvalidRequest(message, "fields")
        if self.having and not self.is_grouped:
            raise InvalidRequest("having tests groups; add group_by, or use filter to test things", "having")

    @property
    def is_grouped(self) -> bool:
        return bool(self.group_by or self.aggregates)

    def _check_place(self) -> None:
        if self.near is not None:
            self.near = read_location(self.near)
        if self.box is not None:
            self.box = read_box(self.box)
        if self.within_km is not None:
            check_positive("within_km", self.within_km)
            if self.near is None:
                raise InvalidRequest("within_km needs a centre; add near", "within_km")

    def _check_page(self) -> None:
        check_count("k", self.k, 0, MAX_K)
        check_count("offset", self.offset, 0, MAX_K, " (to go further, pass summary.next as after)")
        if self.after != "":
            check_text("after", self.after, 16 * MAX_EXPRESSION_TEXT)
        if self.after and self.offset:
            raise InvalidRequest("after and offset were both given; choose one of them", "offset")


# Those whose answer is results and then a summary.
StreamedRequest = KeywordRequest | FindRequest


@dataclass(frozen=True)
class SuggestRequest:
    prefix: str
    _: KW_ONLY
    k: int = 10
    places: bool = False
    language: str = ""
    near: tuple[float, float] | str | None = None

    def __post_init__(self) -> None:
        if self.near is not None:
            object.__setattr__(self, "near", read_location(self.near))
        check_text("prefix", self.prefix, MAX_TEXT)
        check_text("language", self.language, MAX_TEXT)
        check_count("k", self.k, 1, 100)


@dataclass(frozen=True)
class EntityRequest:
    iri: str
    _: KW_ONLY
    language: str = ""
    max_facts: int = 100

    def __post_init__(self) -> None:
        check_text("iri", self.iri, 64 * MAX_TEXT)
        check_text("language", self.language, MAX_TEXT)
        check_count("max_facts", self.max_facts, 0, 1_000)


@dataclass(frozen=True, kw_only=True)
class DiversifyOptions:
    near: tuple[float, float]
    k: int = 10
    method: str = "iadu"
    diversity_weight: float = 0.5
    content_weight: float = 0.5
    max_candidates: int = 2_000

    def __post_init__(self) -> None:
        near = read_location(self.near)
        if isinstance(near, str):
            raise InvalidRequest("near must be a latitude and a longitude here, not a name", "near")
        object.__setattr__(self, "near", near)
        check_choice("method", self.method, ("iadu", "abp"))
        _check_selection(self.k, self.max_candidates, diversified=True)
        check_share("diversity_weight", self.diversity_weight)
        check_share("content_weight", self.content_weight)


def _check_selection(k: int, max_candidates: int, *, diversified: bool) -> None:
    if diversified:
        check_count("k", k, 1, MAX_K_DIVERSIFIED, " for a diversified query")
    else:
        check_count("k", k, 1, MAX_K)
    check_count("max_candidates", max_candidates, 1, MAX_CANDIDATES)


def _check_trees(max_hops: int | None, alternatives: int) -> None:
    if max_hops is not None:
        check_count("max_hops", max_hops, 0, MAX_HOPS)
    check_count("alternatives", alternatives, 1, MAX_ALTERNATIVES)


def _read_expressions(
    request: AskRequest | SearchRequest | FindRequest, lists: Sequence[str], conditions: Sequence[str]
) -> None:
    """Only their form is checked here. What they say depends on the index."""
    for field in lists:
        if (given := getattr(request, field)) != ():
            texts = read_strings(field, () if given is None else given, MAX_EXPRESSIONS, MAX_EXPRESSION_TEXT)
            object.__setattr__(request, field, texts)
    for field in conditions:
        if (text := getattr(request, field)) is None:
            object.__setattr__(request, field, "")
        elif text != "":
            check_text(field, text, MAX_EXPRESSION_TEXT)
    if request.parameters is not None:
        object.__setattr__(request, "parameters", read_parameters(request.parameters))
