"""What each suite measures, and the tables that it fills."""

import os
from pathlib import Path

from tests.questions import read_question_set

from . import graphs
from .asking import measure_asking
from .connections import measure_connections
from .figures import Table
from .finding import measure_finding
from .formats import measure_formats
from .indexing import (
    describe_graph,
    measure_build,
    measure_from_disk,
    measure_oxigraph,
    measure_piped,
    measure_shards,
)
from .linked import LINKED_GRAPHS, measure_distinct_trees, measure_judged_patterns, measure_linked
from .peers import measure_peers
from .places import PlaceBenchmark
from .quality import measure_precision, measure_reciprocal_rank
from .reference import Reference
from .service import measure_fairness, measure_replicas, measure_search_rates, measure_service
from .shapes import measure_shapes
from .shared_lists import measure_redis
from .soak import measure_soak
from .timing import Timer
from .towns import towns
from .whole_questions import QUESTION_SETS, measure_trees, measure_understanding
from .writes import measure_graph_writes, measure_many_puts, measure_peer_writes, measure_row_writes


class Suites:
    def __init__(self, work: Path, scale: float, reference: Reference | None) -> None:
        self._work, self._scale, self._reference = work, scale, reference
        self._world, self._large = graphs.geonames(work), graphs.synthetic(work, scale)
        self._tenth = graphs.synthetic(work, scale / 10)

    def indexing(self) -> None:
        table = self._table("indexing", "Build from N-Triples")
        measure_build(self._world, table, self._reference, [None], turns=9)
        for dataset, turns in ((self._tenth, 3), (self._large, 2)):
            measure_build(dataset, table, self._reference, [None, "2G", "1G"], turns)

    def piped(self) -> None:
        tables = self._table("indexing", "Build from N-Triples"), self._table("from-disk", "Queries")
        measure_piped(graphs.synthetic(self._work, 4 * self._scale), 4 * self._scale, "8G", *tables)

    def disk(self) -> None:
        measure_from_disk(self._large, self._table("from-disk", "Queries"))

    def shards(self) -> None:
        table = self._table("shards", "In four shards")
        for dataset in (self._world, self._tenth):
            measure_shards(dataset, table)

    def redis(self) -> None:
        measure_redis(self._large, self._table("redis", self._large.title))

    def oxigraph(self) -> None:
        table = self._table("oxigraph", "Oxigraph's bulk load")
        for dataset in (self._world, self._tenth, self._large):
            measure_oxigraph(dataset, table)

    def sizes(self) -> None:
        table = self._table("graphs", "Graph")
        for dataset in (self._world, *self._third_party("mondial-world"), self._large):
            describe_graph(dataset, table)

    def geonames(self) -> None:
        self._places("geonames", self._world)

    def linked(self) -> None:
        for dataset in self._third_party("mondial-world"):
            self._places("linked", dataset)

    def real(self) -> None:
        for dataset in self._third_party("mondial-coffman"):
            data = Path(os.environ["PLACEGRAPH_TEST_DATA"])
            measure_judged_patterns(data, dataset, self._table("patterns", "`interpret`"))
            for name, graph in LINKED_GRAPHS.items():
                linked = graphs.linked_both_ways(self._work, data, graph.title, graph.folders)
                measure_linked(
                    Timer(linked, self._reference), graph, self._table(f"real-{name}", graph.title)
                )

    def distinct(self) -> None:
        table = self._table("distinct", "Top 30 distinct trees, three keywords")
        for dataset in (self._tenth, self._large):
            measure_distinct_trees(Timer(dataset, self._reference), table)

    def synthetic(self) -> None:
        self._places("synthetic", self._large)

    def asking(self) -> None:
        for name, dataset in (("geonames", self._world), ("synthetic", self._large)):
            measure_asking(Timer(dataset, self._reference), self._table(f"asking-{name}", dataset.title))

    def find(self) -> None:
        for name, count in (("towns", None), ("rows", int(50_000_000 * min(self._scale, 0.1)))):
            dataset = towns(self._work, count)
            measure_finding(dataset, self._table(f"find-{name}", dataset.title), self._reference)

    def writes(self) -> None:
        measure_row_writes(rows := towns(self._work, 200_000), self._table("writes-rows", rows.title))

    def peer_writes(self) -> None:
        measure_peer_writes(rows := towns(self._work, 200_000), self._table("writes-rows", rows.title))

    def many_writes(self) -> None:
        measure_many_puts(rows := towns(self._work, 200_000), self._table("writes-rows", rows.title))

    def demo_writes(self) -> None:
        measure_graph_writes(demo := graphs.demo(self._work), self._table("writes-demo", demo.title))

    def graph_writes(self) -> None:
        measure_graph_writes(self._tenth, self._table("writes-synthetic", self._tenth.title))

    def quality(self) -> None:
        if found := [*self._third_party("mondial-europe"), *self._third_party("nomisma")]:
            datasets = {"mondial-europe": found[0], "nomisma": found[1], "demo": graphs.demo(self._work)}
            measure_precision(
                Path(os.environ["PLACEGRAPH_TEST_DATA"]), datasets, self._table("precision", "Precision")
            )
        for dataset in self._third_party("mondial-coffman"):
            measure_reciprocal_rank(
                Path(os.environ["PLACEGRAPH_TEST_DATA"]), dataset, self._table("ranks", "With no location")
            )

    def questions(self) -> None:
        table = self._table("questions", "Questions")
        for name, (graph, title) in QUESTION_SETS.items():
            for dataset in self._third_party(graph):
                cases = read_question_set(Path(os.environ["PLACEGRAPH_TEST_DATA"]), name)
                measure_understanding(Timer(dataset, None), cases, title, table)

    def trees(self) -> None:
        table = self._table("trees", "Whole questions")
        measure_trees(Timer(self._tenth, None), table, beside_oxigraph=True)
        measure_trees(Timer(self._large, None), table, beside_oxigraph=False)

    def shapes(self) -> None:
        measure_shapes(self._work, int(1_000_000 * self._scale), self._table("shapes", "Shapes"))

    def formats(self) -> None:
        measure_formats(self._work, int(1_000_000 * self._scale), self._table("formats", "Build from"))

    def baselines(self) -> None:
        for name, dataset in (("geonames", self._world), ("synthetic", self._large)):
            table = self._table(f"baselines-{name}", f"Baseline on {dataset.title}")
            (benchmark := PlaceBenchmark(Timer(dataset, None))).plain(table, "placegraph")
            benchmark.baselines(table)

    def mondial(self) -> None:
        for dataset in self._third_party("mondial-europe"):
            measure_connections(Timer(dataset, self._reference), self._table("connections", dataset.title))

    def service(self) -> None:
        measure_service(self._world, self._table("service", "Top 10"), self._reference)

    def rates(self) -> None:
        measure_search_rates(self._world, self._table("rates", "`search`"), self._reference)

    def peers(self) -> None:
        measure_peers(towns(self._work), self._table("peers", "Median ms on one connection; rate on eight"))

    def fairness(self) -> None:
        measure_fairness(self._world, self._table("fairness", "Shards"))

    def soak(self) -> None:
        measure_soak(
            self._world, self._table("soak", "Load"), self._table("soak-memory", "After so many queries")
        )

    def replicas(self) -> None:
        tiny = graphs.synthetic(self._work, 0.0001).index()
        measure_replicas(self._large.index(), tiny, self._table("replicas", self._large.title))

    def _places(self, name: str, dataset: graphs.Dataset) -> None:
        benchmark, table = PlaceBenchmark(Timer(dataset, self._reference)), self._table(name, dataset.title)
        benchmark.everything(table)
        benchmark.selection(table)
        benchmark.new_process(table)

    def _third_party(self, name: str) -> list[graphs.Dataset]:
        if not (data := os.environ.get("PLACEGRAPH_TEST_DATA")):
            print(f"\n{name} is skipped: PLACEGRAPH_TEST_DATA is not set.")
            return []
        return [graphs.third_party(self._work, Path(data), name)]

    def _table(self, name: str, heading: str) -> Table:
        return Table(self._work / "figures.json", name, heading)


def run_suite(name: str, work: Path, scale: float, against: str | None) -> None:
    getattr(Suites(work, scale, Reference(against, work) if against else None), name)()
