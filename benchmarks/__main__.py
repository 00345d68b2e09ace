"""Runs the suites that are named, or all of them."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from placegraph.compiler.ahead import compile_all

from .chart import draw_chart
from .manual import write_tables
from .suites import Suites, run_suite

_DOCS = Path(__file__).parent.parent / "docs"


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
    parser.add_argument("--against", metavar="COMMIT", help="also run this commit, in turns with this one")
    parser.add_argument("--write", action="store_true", help="put the saved figures into docs/performance.md")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(names):
        parser.error(f"there is no suite {min(unknown)}; choose from {', '.join(names)}")
    if not 0.01 <= options.scale <= 2:
        parser.error("--scale must be from 0.01 to 2")
    options.work.mkdir(parents=True, exist_ok=True)
    compile_all(writes=True)
    for name in options.suites or names:
        # An earlier suite's mappings would keep pages cached, and its memory would count in a child's peak.
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            process.submit(run_suite, name, options.work, options.scale, options.against).result()
    if options.write:
        write_tables(options.work / "figures.json", _DOCS / "performance.md")
        draw_chart(options.work / "figures.json", _DOCS / "speed.svg")


if __name__ == "__main__":
    main()
