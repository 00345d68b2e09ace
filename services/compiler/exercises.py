"""Pieces of work that between them call every kernel, with every type of argument that it can be given."""

import math
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..diversifier.distinct import DistinctSelector, Rules
from ..engine.context import Context
from ..engine.distinct_trees import by_untaken_matches
from ..engine.engine import answer
from ..engine.selection import Distinct
from ..engine.shards import LocalCalls, open_shards
from ..engine.suggestions import suggest
from ..index.following import Follower
from ..index.index import Index
from ..index.readers.lists import set_bits
from ..model.deadline import Deadline
from ..model.requests import (
    PATH_METHODS,
    AskRequest,
    ConnectRequest,
    FindRequest,
    InterpretRequest,
    KeywordRequest,
    SearchRequest,
    SuggestRequest,
)
from ..native.arrays import read_only
from ..native.bitmaps import no_bits
from ..paths.touching import Pool, mark_vertices
from ..question.matcher.forms import COSTS
from ..question.schema.relationships import Relationships
from ..retriever.fields.cache import FieldCache
from ..retriever.fields.hops import mark_first_steps
from ..retriever.fields.marks import unmark
from ..retriever.fields.weighted import Buckets, restore_buckets
from ..retriever.find.tallies import Sums
from ..retriever.find.word_search import WordSearch
from ..retriever.formulas.columns import Column
from ..retriever.formulas.values import Values
from ..retriever.plans import TreePlan
from ..retriever.rankings import TreeRelevance
from ..retriever.sets.nearest import nearest_members
from ..retriever.trees.keywords import ByFrequency
from .sample import SAMPLE_WRITES, sample_index, write_sample, written_sample_index


def _read_sample() -> None:
    from ..reader.files.sources import Source
    from ..reader.options import ReadOptions
    from ..reader.read import Reader
    from ..reader.report import Report
    from ..reader.triples import TripleCollector

    with tempfile.TemporaryDirectory() as folder:
        write_sample(source := Path(folder, "sample.ttl"))
        collector = TripleCollector(lambda _: None, math.inf, may_roll_back=False)
        reader = Reader(ReadOptions(None, {}, False, []), Report(), collector)
        reader.read_source(0, Source(str(source), named_by_user=True), lambda _: None)
        collector.finish()


def _split_words() -> None:
    from ..indexer.inverting.tokenizer import local_names, tokenize
    from ..indexer.work.bulk import as_strings
    from ..indexer.work.shuffle import scatter
    from ..indexer.work.stored import Scratch

    tokenize([(local_names(as_strings(["urn:someName"])), True)])
    with tempfile.TemporaryDirectory() as folder:
        # The sample is too small to be divided among tasks.
        scatter(Scratch(Path(folder)), keys := np.arange(2), keys, np.arange(3))


def _pair_rows() -> None:
    """No statement of the sample is rewritten."""
    from ..indexer.keeping.pairing import literal_rows, partners_of
    from ..indexer.work.bulk import as_strings

    rows = literal_rows(np.arange(1), np.arange(1), as_strings(["text"]))
    partners_of(rows, np.ones(1, bool), rows)


def _index_sample() -> None:
    from ..indexer.build import build
    from ..indexer.exporting.export import export
    from ..indexer.options import BuildOptions

    with tempfile.TemporaryDirectory() as folder:
        write_sample(source := Path(folder, "sample.ttl"))
        build([source], sample_index(), BuildOptions(shards=2))
    for _ in export(Index(sample_index())):
        pass


def _sample(like: Index | None) -> Index:
    return Index(sample_index()).with_types_of(like) if like else Index(sample_index())


def _write_to_sample() -> None:
    """A copy of the sample takes writes of each kind, is compacted, and takes more."""
    from ..indexer.changing.compaction import compact
    from ..indexer.changing.writer import Writer

    shutil.rmtree(folder := written_sample_index(), ignore_errors=True)
    shutil.copytree(sample_index(), folder)
    writer = Writer(Follower(folder, Index(folder)))
    for number, request in enumerate(SAMPLE_WRITES * 2):
        if number == len(SAMPLE_WRITES):
            compact(folder)
        writer.write(replace(request, insert=request.insert.replace("NUMBER", str(number))))


def _written_sample() -> Index:
    return Follower(written_sample_index(), Index(written_sample_index())).latest()


def _ask(
    *requests: KeywordRequest | FindRequest, like: Index | None = None, is_written: bool = False
) -> None:
    index = _written_sample() if is_written else _sample(like)
    shards = open_shards(index, FieldCache(0))
    for request in requests:
        for _ in answer(index, LocalCalls(shards), request, Deadline(60)):
            pass


def _sweep_for_trees(index: Index) -> None:
    terms = list(map(index.words.terms, ("abbey", "mill")))
    context = Context(index, LocalCalls([]), Deadline(60), False, terms)
    plan = TreePlan(keywords=tuple(ByFrequency(each, 1.0) for each in terms), max_hops=2, alternatives=1)
    method = Distinct(DistinctSelector(1, 2, Rules(TreeRelevance(2), reduced=True, distinct=True)))
    for _ in by_untaken_matches(context, plan, method, []):
        pass


def _run_the_rest(like: Index | None = None, *, is_written: bool = False) -> None:
    """Suggestions, and the kernels that the sample is too small to need."""
    index = _written_sample() if is_written else _sample(like)
    suggest(index, SuggestRequest("se", places=True))
    suggest(index, SuggestRequest("se", near=(0, 0)))
    space, nothing = (
        open_shards(index if is_written else Index(sample_index()), FieldCache(0))[0].by_hops,
        np.empty(0, np.int32),
    )
    set_bits(np.zeros(1, np.uint8), nothing)
    unmark(space.region, np.zeros(space.entry_count, np.uint8), 0, nothing)
    no_marks = np.empty(0, np.uint8)
    restore_buckets(
        Buckets(no_marks, no_marks, nothing, np.empty(0, np.int64), 0),
        read_only(nothing),
        read_only(no_marks),
        0,
    )
    _sweep_for_trees(index)
    index.base.load_kernels()
    # As an index of points has it.
    (of_points := _sample(like)).places.have_shapes = False
    nearest_members(of_points, Deadline(60), (0.0, 0.0), nothing, 1)
    WordSearch(of_points, no_bits(0), COSTS)
    for numbers in (np.zeros(1, np.int64), np.zeros(1)):
        column = Column(Values(np.zeros(1, np.int32), np.zeros(1, np.int32), numbers), 1)
        Sums(column, 1, 1).add(nothing, nothing)
        column.test((0, 1), nothing)
    around_hubs = index.hubs.avoided_in(index.graph)
    mark_first_steps(around_hubs, space.region, no_marks, nothing, 0)
    numbers, marks = np.empty(0, np.int64), np.empty(0, bool)
    Relationships(index).commonest(numbers, 1)
    mark_vertices(Pool(np.empty((0, 1), np.int32), numbers, numbers, marks, marks), numbers, marks)


def _search(words: str, **options: Any) -> SearchRequest:
    return SearchRequest(words, near=(0, 0), **options)


# Neighbours run side by side, so they are such as share few kernels.
_QUERIES: dict[str, list[KeywordRequest | FindRequest]] = {
    "questions": [
        AskRequest("towns in region1 abbey -queen near Town 5", where="size>3", k=3),
        AskRequest('"am see" "has gate" twon around 1903', near="Burg7"),
        AskRequest("mill", near=(0, 0), types="Town"),
        AskRequest("Town 5", filter="size > 3"),
    ],
    "whole questions": [
        AskRequest("towns in region1 opened before 1950 with a size over 3 near Town 5", k=3),
        AskRequest("towns within 200 km of a town"),
        AskRequest("which note has the most towns"),
        AskRequest("the size of the largest town whose note is mill 3"),
    ],
    "exact queries": [
        FindRequest(
            filter="size > 3 AND opened < '1950' AND note LIKE 'mill%'", facets=["note"], sort=["size"]
        ),
        FindRequest(filter="size + 1 > 3 AND size <> 7", fields=["*"], k=1),
        FindRequest(types=["Town"], group_by=["CASEI(note)"], aggregates=["sum(size)"]),
        FindRequest(aggregates=["sum(2 * size)"]),
        FindRequest(filter="size > 3", near=(0, 0), k=1),
        FindRequest("burg7", types=["Town"], k=1),
    ],
    "exact places": [
        FindRequest(filter="any(nearby(200), size > 3)", fields=["distance(nearby(200))"]),
        FindRequest("burg*", near=(0, 0), within_km=900, fields=["distance(things('Town'))"]),
        FindRequest(near="Old Park", box=(0, 0, 9, 9), fields=["count(nearby(200))", "count(contained())"]),
    ],
    "interpretations": [
        InterpretRequest("town abbey"),
        InterpretRequest("ruler realm"),
        InterpretRequest("town 5 abbey", ranking="concise"),
        ConnectRequest("abey"),
    ],
    "paths": [ConnectRequest("abbey mill", method=method) for method in PATH_METHODS],
    "trees": [ConnectRequest("abbey mill"), ConnectRequest("abbe* realm", method="plain")],
    "places by weight": [
        _search("abbey mill", within_km=9_000, diversify=method) for method in ("iadu", "abp")
    ],
    "places by product": [
        _search("abbey realm crown", diversify="none"),
        _search("opened mill", diversify="none", at="1903-04-01", date_window_days=100_000),
    ],
    "questions with no location": [AskRequest("towns abbey realm -queen"), AskRequest("mill")],
    "distinct places": [_search("abbey mill", within_km=9_000, diversify="distinct")],
}

# The exercises of one stage can run side by side.
STAGES: list[dict[str, Callable[[], None]]] = [
    {"the reader": _read_sample, "the tokenizer": _split_words, "the comparison": _pair_rows},
    {"the indexer": _index_sample},
    {name: partial(_ask, *requests) for name, requests in _QUERIES.items()} | {"the rest": _run_the_rest},
]
# An index with a delta runs other machine code, which those that only read need not wait for.
WRITING_STAGES: list[dict[str, Callable[[], None]]] = [
    {"the writer": _write_to_sample},
    {f"{name} after writes": partial(_ask, *requests, is_written=True) for name, requests in _QUERIES.items()}
    | {"the rest after writes": partial(_run_the_rest, is_written=True)},
]
EXERCISES = {name: exercise for stage in (*STAGES, *WRITING_STAGES) for name, exercise in stage.items()}


def load_query_kernels(like: Index) -> None:
    """Bring those that this index needs into this process, so that no request waits for them.

    An index with wider numbers than the sample's, because it is older or very large, has them compiled here.
    """
    _ask(*(request for requests in _QUERIES.values() for request in requests), like=like)
    _run_the_rest(like)
