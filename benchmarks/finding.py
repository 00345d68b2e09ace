"""`find` in-process beside the best peer for each kind of query. Every call has new values."""

import gc
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pyarrow as pa
import tantivy

import placegraph
from placegraph.index.index import Index
from placegraph.model.requests import AskRequest

from . import postgis
from .figures import Table, ratios, timed
from .flat_index import FlatIndex, Tuning
from .graphs import Dataset
from .reference import Reference, on_one_core
from .towns import read_towns

_CALLS = 200
_TURN = 10
_WARM_UP = 10_000
# A side that is slow is not asked on after so long.
_MOST_MS = 6_000
_TANTIVY_CANDIDATES = 1_000
_NAMES_COUNTED = 250_000
_SHARES = {"one in ten": 0.1, "one in 10,000": 0.0001}


class Call(NamedTuple):
    lat: float
    lon: float
    least: int
    word: str


Side = Callable[[Call], Any]


def draw_calls(towns: pa.Table, rng: np.random.Generator, share: float, count: int) -> list[Call]:
    """Each is asked near some town, with a limit that about this share passes, and a word of some name."""
    rows = towns.take(rng.integers(len(towns), size=count))
    lats = np.clip(rows["lat"].to_numpy() + rng.uniform(-1, 1, count), -89, 89).round(6)
    lons = np.clip(rows["lon"].to_numpy() + rng.uniform(-1, 1, count), -179, 179).round(6)
    populations = np.sort(towns["population"].to_numpy())
    limits = populations[(len(towns) * (1 - share * rng.uniform(0.8, 1.2, count))).astype(int)]
    names = towns["name"].take(rng.integers(len(towns), size=4 * count)).to_pylist()
    words = [
        word.lower() for name in names for word in name.split()[:1] if re.fullmatch("[A-Za-z]{4,}", word)
    ]
    return list(map(Call, lats.tolist(), lons.tolist(), limits.tolist(), words))


def in_turns(sides: dict[str, Side], calls: Sequence[Call]) -> dict[str, list[tuple[float, Any]]]:
    """The time and the answer of each call. The first few only warm up."""
    runs: dict[str, list[tuple[float, Any]]] = {name: [] for name in sides}
    for start in range(0, len(calls), _TURN):
        gc.freeze()
        for name, side in sides.items():
            if start <= _TURN or sum(ms for ms, _ in runs[name][_TURN:]) < _MOST_MS:
                runs[name] += [
                    timed(lambda side=side, call=call: side(call)) for call in calls[start : start + _TURN]
                ]
    return {name: own[_TURN:] for name, own in runs.items()}


class FindBenchmark:
    def __init__(self, dataset: Dataset, table: Table, reference: Reference | None) -> None:
        self._dataset, self._table, self._reference = dataset, table, reference
        self._towns = read_towns(dataset)
        self._graph = placegraph.open(dataset.index())
        self._rng = np.random.default_rng(1)

    def _calls(self, share: float) -> list[Call]:
        return draw_calls(self._towns, self._rng, share, _CALLS + _TURN)

    def _common_words(self) -> list[Call]:
        """Each of the commonest words of the names once."""
        names = self._towns["name"][:_NAMES_COUNTED].to_pylist()
        counts = Counter(
            word for name in names for word in name.lower().split() if re.fullmatch("[a-z]{3,}", word)
        )
        words = self._rng.permutation([word for word, _ in counts.most_common(_CALLS + _TURN)]).tolist()
        return [call._replace(word=word) for call, word in zip(self._calls(0.1), words, strict=True)]

    def _add(self, row: str, runs: dict[str, list[tuple[float, Any]]], *, is_same: bool = True) -> None:
        """`find` beside the quickest of the others."""
        ours = runs.pop("find")
        peer = min(runs, key=lambda name: np.median([ms for ms, _ in runs[name]]))
        differing = sum(own != other for (_, own), (_, other) in zip(ours, runs[peer], strict=False))
        these, those = ([ms for ms, _ in each] for each in (ours, runs[peer]))
        cells = {"Median ms": np.median(these), "p95 ms": np.percentile(these, 95), "Beside": peer}
        cells |= {"Its median ms": np.median(those), "Ratio": ratios(these, those)}
        self._table.add(row, cells | ({"Answers that differ": differing} if is_same else {}))

    def _nearest(self, call: Call) -> list[int]:
        answer = self._graph.find(
            types=["towns"], filter=f"population > {call.least}", near=(call.lat, call.lon)
        )
        return [int(row.id) for row in answer.results]

    def first_use(self) -> None:
        """The kernels are loaded by a query on another column."""
        self._graph.find(types=["towns"], filter="id > 1", near=(0, 0), facets=["id"]).summary  # noqa: B018
        for column in ("population", "country"):
            ms, _ = timed(
                lambda column=column: self._graph.find(types=["towns"], facets=[column], k=0).summary
            )
            self._table.add(f"The first use of `{column}`, once for each process", {"Median ms": ms})

    def beside_postgis(self) -> None:
        if not postgis.programs():
            print("  PostGIS is skipped: install postgresql-15-postgis-3.")
            return
        with postgis.postgis(self._dataset.source()) as connection, on_one_core():
            name = postgis.version_of(connection)
            # This connection has touched all of its table in loading it. So ours maps its pages first.
            for call in draw_calls(self._towns, self._rng, 0.1, _WARM_UP):
                self._nearest(call)
            for title, share in _SHARES.items():
                sides: dict[str, Side] = {"find": self._nearest}
                for way, sql in postgis.NEAREST_TEN.items():
                    sides[f"{name}, {way}"] = lambda call, sql=sql: [
                        row[0] for row in connection.execute(sql, call._asdict(), prepare=True)
                    ]
                self._add(f"The nearest ten, of {title}", in_turns(sides, self._calls(share)))

    @on_one_core()
    def beside_ask(self) -> None:
        if not (reference := self._reference):
            return
        for title, share in _SHARES.items():
            calls, ours, theirs = self._calls(share), [], []
            for start in range(0, len(calls), _TURN):
                turn = calls[start : start + _TURN]
                ours += [timed(lambda call=call: self._nearest(call)) for call in turn]
                requests = [
                    AskRequest(
                        "", near=(call.lat, call.lon), where=f"population>{call.least}", diversity_weight=0
                    )
                    for call in turn
                ]
                theirs += reference.run(self._dataset, requests)
            runs = {"find": ours[_TURN:], f"`ask --where` of {reference.commit}": theirs[_TURN:]}
            self._add(f"The nearest ten, of {title}, beside {reference.commit}", runs, is_same=False)

    def beside_tantivy(self) -> None:
        flat = _index_of_names(self._towns["name"].to_pylist(), Path(f"{self._dataset.stem}.tantivy"))
        searcher = flat.searcher()
        lats, lons = (np.radians(self._towns[axis].to_numpy()) for axis in ("lat", "lon"))
        vectors = np.stack([np.cos(lats) * np.cos(lons), np.cos(lats) * np.sin(lons), np.sin(lats)], axis=1)

        def theirs(call: Call) -> list[str]:
            """Of a common word, only the best thousand are measured."""
            hits = searcher.search(
                flat.parse_query(call.word, ["name"]), _TANTIVY_CANDIDATES, count=False
            ).hits
            rows = np.array(searcher.fast_field_values("row", [address for _, address in hits]), int)
            lat, lon = np.radians([call.lat, call.lon])
            origin = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
            return [searcher.doc(hits[each][1])["name"] for each in np.argsort(-vectors[rows] @ origin)[:10]]

        documents = FlatIndex(Index(self._dataset.index()), Path(f"{self._dataset.stem}.flat"))

        def whole(call: Call) -> list[str]:
            return documents.search(call.word, (call.lat, call.lon), 10, Tuning())

        def ours(call: Call) -> list[str]:
            return [
                row.label
                for row in self._graph.find(call.word, types=["towns"], near=(call.lat, call.lon)).results
            ]

        with on_one_core():
            for title, calls in (
                ("A word of any name", self._calls(0.1)),
                ("A common word", self._common_words()),
            ):
                runs = in_turns(
                    {"find": ours, "the flat index": whole, "tantivy on names alone": theirs}, calls
                )
                self._add(f"{title}, and the nearest ten", runs, is_same=False)

    @on_one_core()
    def beside_duckdb(self) -> None:
        connection = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
        connection.register("loaded", self._towns)
        connection.execute("CREATE TYPE code AS ENUM (SELECT DISTINCT country FROM loaded ORDER BY 1)")
        connection.execute("CREATE TABLE towns AS SELECT * REPLACE (country::code AS country) FROM loaded")
        name, find = f"DuckDB {duckdb.__version__}", self._graph.find

        def theirs(total: str, limit: int) -> Side:
            sql = f"SELECT country, {total} AS n FROM towns WHERE population > ? GROUP BY 1"
            sql += f" ORDER BY n DESC, 1 LIMIT {limit}"
            return lambda call: connection.execute(sql, [call.least]).fetchall()

        def facet(call: Call) -> list[tuple[Any, ...]]:
            answer = find(types=["towns"], filter=f"population > {call.least}", facets=["country"], k=0)
            return [(each.value, each.count) for each in answer.summary.facets["country"].values]

        def sums(call: Call) -> list[tuple[Any, ...]]:
            query = {"group_by": ["country"], "aggregates": ["sum(population) AS n"], "sort": ["-n"]}
            answer = find(types=["towns"], filter=f"population > {call.least}", **query)
            return [tuple(row.fields.values()) for row in answer.results]

        for title, share in (("one in ten", 0.1), ("four in five", 0.8)):
            calls = self._calls(share)
            self._add(f"A facet, of {title}", in_turns({"find": facet, name: theirs("count(*)", 100)}, calls))
            self._add(
                f"Sums by group, of {title}",
                in_turns({"find": sums, name: theirs("sum(population)", 10)}, calls),
            )

    @on_one_core()
    def deep_pages(self) -> None:
        orders: dict[str, Callable[[Call], dict[str, Any]]] = {
            "nearest first": lambda call: {"near": (call.lat, call.lon)},
            "by a column": lambda _: {"sort": ["-population"]},
        }
        for title, order in orders.items():

            def page(call: Call, order: Any = order, **paging: Any) -> str:
                return self._graph.find(
                    types=["towns"], filter=f"population > {call.least}", **order(call), **paging
                ).summary.next

            calls = self._calls(0.1)[: 5 * _TURN]
            afters = {call: page(call, offset=9_989, k=1) for call in calls}
            sides: dict[str, Side] = {
                "find": lambda call, afters=afters: page(call, after=afters[call]),
                "page 1": page,
            }
            self._add(f"Page 1,000, {title}", in_turns(sides, calls), is_same=False)

    def filtered_search(self) -> None:
        """To its first result, with the same condition as a filter and, in `ask`, as `where`."""
        for title, share in _SHARES.items():
            sides: dict[str, Side] = {
                "find": lambda call: next(
                    iter(
                        self._graph.search(
                            "population", near=(call.lat, call.lon), filter=f"population > {call.least}"
                        )
                    )
                ),
                "`ask --where`": lambda call: next(
                    iter(
                        self._graph.ask(
                            "population", near=(call.lat, call.lon), where=f"population>{call.least}"
                        )
                    )
                ),
            }
            with on_one_core():
                self._add(
                    f"The first result of a filtered `search`, of {title}",
                    in_turns(sides, self._calls(share)),
                    is_same=False,
                )


def _index_of_names(names: list[str], folder: Path) -> tantivy.Index:
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("name", stored=True, tokenizer_name="en_stem", index_option="freq")
    schema.add_unsigned_field("row", fast=True)
    folder.mkdir(exist_ok=True)
    flat = tantivy.Index(schema.build(), str(folder))
    if flat.searcher().num_docs == 0:
        writer = flat.writer(heap_size=1 << 30, num_threads=1)
        for row, name in enumerate(names):
            document = tantivy.Document(name=name)
            document.add_unsigned("row", row)
            writer.add_document(document)
        writer.commit()
        writer.wait_merging_threads()
        flat.reload()
    return flat


def measure_finding(dataset: Dataset, table: Table, reference: Reference | None) -> None:
    benchmark = FindBenchmark(dataset, table, reference)
    benchmark.first_use()
    benchmark.beside_postgis()
    benchmark.beside_ask()
    benchmark.beside_tantivy()
    benchmark.beside_duckdb()
    benchmark.deep_pages()
    benchmark.filtered_search()
