"""The demo: builds the world's graph, starts the service, and asks it a few questions over gRPC."""

import socket
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import typer
from rich.table import Table

from ..client.graph import Graph, open
from ..demo.world import CREDIT, NAMESPACE, write_world
from ..gateway.process import ServerProcess
from ..model.errors import InvalidIndex, InvalidInput
from ..model.results import Place
from ..model.settings import Settings
from .indexing import progress_bar
from .results import connection_trees, interpretation_blocks, place_table
from .terminal import plain, show, warn


def run_tour(folder: Path, keep_serving: bool | None) -> None:
    from ..compiler.ahead import compile_all

    warn("Compiling for this machine, unless that has been done. It takes a minute or two.")
    with progress_bar() as progress:
        compile_all(progress)
    _build_unless_there(folder)
    warn("Starting Ray and the gateway.")
    with ServerProcess(folder, "--log-level=warning", *_usual_ports()) as server:
        with open(server.grpc) as graph:
            info = graph.info()
            show(plain(f"{info.places:,} places and {info.triples:,} triples, served at {server.grpc}"))
            show(plain(CREDIT, "dim"))
            _compare(graph, "Towns tied to French and the euro", "french euro", "Basel")
            _compare(graph, "Towns tied to German and the euro", "german euro", "Bratislava")
            _heading("With a date: what did people pay with in 1995?")
            _command("search", "currency --near Trieste --at 1995 -k 3")
            show(place_table(graph.search("currency", near="Trieste", at="1995", k=3).results))
            _heading("With no location: what connects two words?")
            _command("connect", "portuguese euro -k 2")
            show(connection_trees(graph.connect("portuguese euro", k=2).results))
            _heading("And as SPARQL")
            _command("interpret", "speaks swahili -k 1")
            show(interpretation_blocks(graph.interpret("speaks swahili", k=1).results))
        if keep_serving or (keep_serving is None and typer.confirm("Keep serving the map?", default=True)):
            show(
                plain(
                    f"The map is at {server.http}/?query=german+euro&near=Bratislava (Ctrl-C stops it).",
                    "bold",
                )
            )
            with suppress(KeyboardInterrupt):
                server.process.wait()
    show(plain(f"Ask your own: placegraph search {folder} capital dollar --near Suva"))


def _build_unless_there(folder: Path) -> None:
    from ..index.storage import read_manifest

    with suppress(InvalidIndex):
        if any(name.startswith(NAMESPACE) for name in read_manifest(folder).report["date_predicates"]):
            return
        raise InvalidInput(f"{folder} holds another index than the demo's; choose another --out")
    from ..indexer.build import build
    from ..indexer.options import BuildOptions

    warn(f"Indexing the world's towns into {folder}.")
    with tempfile.TemporaryDirectory() as scratch, progress_bar() as progress:
        progress("Writing RDF", 0)
        write_world(source := Path(scratch, "world.nt"))
        build([source], folder, BuildOptions(), progress)


def _usual_ports() -> list[str]:
    """Those that are free. For the others the server takes any."""
    flags = []
    for flag, port in (("port", Settings.port), ("http-port", Settings.http_port)):
        with suppress(OSError), socket.create_server((Settings.host, port)):
            flags.append(f"--{flag}={port}")
    return flags


def _heading(text: str) -> None:
    show("", plain(text, "bold underline"))


def _command(name: str, arguments: str) -> None:
    show(plain(f"$ placegraph {name} TARGET {arguments}", "dim"))


def _compare(graph: Graph, title: str, words: str, near: str) -> None:
    _heading(f"{title}, near {near}")
    _command("search", f"{words} --near {near} -k 5")
    options: dict[str, Any] = {"near": near, "k": 5}
    nearest = graph.search(words, diversify="none", **options).results
    start = time.perf_counter()
    varied = graph.search(words, **options).results
    milliseconds = 1_000 * (time.perf_counter() - start)
    table = Table("#", "Plain top 5", f"Diversified ({milliseconds:.0f} ms)", box=None, pad_edge=False)
    for first, second in zip(nearest, varied, strict=False):
        table.add_row(str(first.rank), plain(_brief(first)), plain(_brief(second)))
    show(table, "", place_table(varied))


def _brief(place: Place) -> str:
    country = next((match.labels[1] for match in place.matches if match.hops), "")
    return f"{place.label}, {country} ({place.distance_km:.0f} km)"
