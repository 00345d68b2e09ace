"""Runs the suites that are named, or all of them."""

import argparse
import os
from pathlib import Path

import placegraph

from . import graphs
from .chart import draw_chart
from .connections import measure_connections
from .figures import Figures
from .indexing import measure_build, measure_loading
from .places import PlaceBenchmark
from .service import measure_replicas, measure_service
from .shared_lists import measure_redis


class Suites:
    def __init__(self, work: Path, scale: float) -> None:
        self._work, self._saved = work, work / "figures.json"
        self._world, self._large = graphs.geonames(work), graphs.synthetic(work, scale)
        self._tenth = graphs.synthetic(work, scale / 10)

    def indexing(self) -> None:
        for dataset in (self._world, self._large):
            measure_loading(dataset, Figures(self._saved, dataset.title))

    def geonames(self) -> None:
        self._places(self._world).second_process()

    def synthetic(self) -> None:
        queries = self._places(self._large).queries
        measure_redis(self._large.index(), queries, Figures(self._saved, self._large.title))

    def growth(self) -> None:
        measure_build(self._tenth, Figures(self._saved, self._tenth.title))
        for dataset in (self._tenth, self._large):
            PlaceBenchmark(dataset.index(), Figures(self._saved, f"growth: {dataset.title}")).plain()

    def mondial(self) -> None:
        if not (data := os.environ.get("PLACEGRAPH_TEST_DATA")):
            print("\nMondial is skipped: PLACEGRAPH_TEST_DATA is not set.")
            return
        placegraph.build_index(Path(data, "data/mondial-europe"), folder := self._work / "mondial.idx")
        measure_connections(folder, Figures(self._saved, "Mondial"))

    def service(self) -> None:
        measure_service(self._world, Figures(self._saved, "service on GeoNames"))

    def replicas(self) -> None:
        tiny = graphs.synthetic(self._work, 0.0001).index()
        measure_replicas(self._large.index(), tiny, Figures(self._saved, self._large.title))

    def chart(self) -> None:
        draw_chart(self._saved, self._large.title, self._work / "speed.svg")

    def _places(self, dataset: graphs.Dataset) -> PlaceBenchmark:
        benchmark = PlaceBenchmark(dataset.index(), Figures(self._saved, dataset.title))
        benchmark.plain()
        benchmark.diversified()
        benchmark.selection()
        benchmark.with_time()
        benchmark.hard()
        benchmark.trees()
        benchmark.baselines()
        return benchmark


def main() -> None:
    names = [name for name in vars(Suites) if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="|".join(names))
    parser.add_argument(
        "--scale", type=float, default=0.1, help="the synthetic graph's share of DBpedia's size"
    )
    parser.add_argument(
        "--work", type=Path, default=Path("build/bench"), help="for the graphs and the figures"
    )
    options = parser.parse_args()
    if unknown := set(options.suites) - set(names):
        parser.error(f"there is no suite {min(unknown)}; choose from {', '.join(names)}")
    if not 0.01 <= options.scale <= 2:
        parser.error("--scale must be from 0.01 to 2")
    options.work.mkdir(parents=True, exist_ok=True)
    suites = Suites(options.work, options.scale)
    for name in options.suites or names:
        getattr(suites, name)()


main()
