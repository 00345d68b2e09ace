"""The demo: builds the world's graph, starts the service, and asks it a few questions over gRPC."""

import shutil
import socket
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import typer

from ..client.graph import Graph, open
from ..client.remarks import reading_lines
from ..demo.terms import NAMESPACE
from ..demo.world import CREDIT, write_world
from ..gateway.process import ServerProcess
from ..model.errors import InvalidIndex, InvalidInput
from ..model.settings import Settings
from .findings import answer_line, draw_findings
from .indexing import progress_bar
from .results import connection_trees, interpretation_blocks, place_table
from .terminal import plain, show, warn

_QUESTIONS = {
    "A relation, in the right direction": "which countries border Austria",
    "A count": "how many airports are in Texas",
    "A superlative": "the largest city in Peru",
    "No airport's record names a language": "airports in Portuguese-speaking countries near Dakar",
    "Nor does it say whether its town is a capital": "airports serving capitals near Munich",
    "Nor does a city's name its money": "cities paying in Swiss francs near Milan",
}


def run_tour(folder: Path, keep_serving: bool | None) -> None:
    _prepare(folder)
    warn("Starting Ray and the gateway.")
    with ServerProcess(folder, "--log-level=warning", *_usual_ports()) as server:
        with open(server.grpc) as graph:
            info = graph.info()
            show(plain(f"{info.places:,} places and {info.triples:,} triples, served at {server.grpc}"))
            show(plain(CREDIT, "dim"))
            _show_queries(graph, folder)
        if keep_serving or (keep_serving is None and typer.confirm("Keep serving the map?", default=True)):
            show(plain(f"The map is at {server.http} (Ctrl-C stops it).", "bold"))
            with suppress(KeyboardInterrupt):
                server.process.wait()
    if sys.prefix != sys.base_prefix and not shutil.which("placegraph"):
        show(plain(f"To use the command, first run: . {Path(sys.executable).with_name('activate')}"))
    show(plain(f"Ask your own: placegraph ask {folder} airports in Texas"))
    show(plain(f"See the map:  placegraph serve {folder}"))


def _show_queries(graph: Graph, folder: Path) -> None:
    def command(name: str, arguments: str) -> None:
        show(plain(f"$ placegraph {name} {folder} {arguments}", "dim"))

    for title, question in _QUESTIONS.items():
        _heading(title)
        command("ask", f"{question} -k 3")
        answer = graph.ask(question, k=3)
        table = draw_findings(answer.results) if answer.results else None
        show(*(part for part in (answer_line(answer.summary), table) if part))
        show(
            *(
                plain(line, "dim")
                for line in reading_lines(answer.summary, len(answer.results), 1, "-k", "--reading ")
            )
        )
    _heading("Keywords with a date: what did people pay with in 1995?")
    command("search", "currency --near Trieste --at 1995 -k 3")
    show(place_table(graph.search("currency", near="Trieste", at="1995", k=3).results))
    show(plain("These are chosen to differ, so their scores need not be in order.", "dim"))
    _heading("With no location: what connects two words?")
    command("connect", "portuguese euro -k 2")
    show(connection_trees(graph.connect("portuguese euro", k=2).results))
    _heading("And as SPARQL")
    command("interpret", "speaks swahili -k 1")
    show(interpretation_blocks(graph.interpret("speaks swahili", k=1).results))


def _prepare(folder: Path) -> None:
    from ..compiler.ahead import compile_all
    from ..indexer.build import build
    from ..indexer.options import BuildOptions

    is_built = _holds_the_demo(folder)
    warn("On the first run, compiling for this machine takes a minute or two.")
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(1) as beside:
        # The compiler leaves a core idle for a while.
        writing = None if is_built else beside.submit(write_world, Path(scratch, "world.nt"))
        with progress_bar() as progress:
            compile_all(progress)
        if writing:
            warn(f"Indexing the world's towns and airports into {folder}.")
            writing.result()
            with progress_bar() as progress:
                build([scratch], folder, BuildOptions(), progress)


def _holds_the_demo(folder: Path) -> bool:
    """An earlier demo's index, which had no airports, is built again."""
    from ..index.index import Index

    try:
        index = Index(folder)
    except InvalidIndex:
        return False
    if not any(name.startswith(NAMESPACE) for name in index.manifest.report["date_predicates"]):
        raise InvalidInput(f"{folder} holds another index than the demo's; choose another --out")
    return index.manifest.format_version > 1 and bool(index.predicates.find(f"{NAMESPACE}serves"))


def _usual_ports() -> list[str]:
    """Those that are free. For the others the server takes any."""
    flags = []
    for flag, port in (("port", Settings.port), ("http-port", Settings.http_port)):
        with suppress(OSError), socket.create_server((Settings.host, port)):
            flags.append(f"--{flag}={port}")
    return flags


def _heading(text: str) -> None:
    show("", plain(text, "bold underline"))
