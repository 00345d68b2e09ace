"""The `placegraph` command: its subcommands, and how each kind of failure ends it."""

import atexit
import gc
import os
import signal
import sys
from typing import Annotated, NoReturn

import typer

from ..model.errors import USER_MISTAKES, PlacegraphError
from . import assistant, exporting, indexing, queries, serving, writing
from .terminal import warn

app = typer.Typer(
    help="Keyword search for places and connections in RDF knowledge graphs.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(cls=queries.AskCommand)(queries.ask)
for command in (
    indexing.index,
    indexing.info,
    writing.put,
    writing.delete,
    writing.compact,
    exporting.export,
    indexing.upgrade,
):
    app.command()(command)
for query in (queries.find, queries.search, queries.connect, queries.interpret):
    app.command()(query)
for service in (serving.serve, serving.demo, assistant.mcp):
    app.command()(service)
app.command("compile")(serving.compile_kernels)


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        from importlib.metadata import version as version_of

        print("placegraph", version_of("placegraph"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def main() -> NoReturn:
    # Imports make many objects and no garbage, and collecting would take a tenth of a short run.
    gc.set_threshold(100_000)
    # Python would go through them all several times more as it ends.
    atexit.register(gc.freeze)
    # As an exception, so that a stopped build clears up after itself.
    signal.signal(signal.SIGTERM, lambda *_: _fail("stopped"))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        status = app(prog_name="placegraph", standalone_mode=False)
        sys.stdout.flush()
    except USER_MISTAKES as mistake:
        _fail(str(mistake), 2)
    except PlacegraphError as failure:
        _fail(str(failure))
    except typer.TyperException as mistake:
        _fail(f"{mistake.format_message().rstrip('.')}. See --help.", 2)
    except (typer.Abort, KeyboardInterrupt):
        _fail("interrupted")
    except MemoryError:
        _fail("out of memory; free some, or use a larger machine")
    except OSError as error:
        # Without this Python would try to flush again at exit, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(1)
        _fail(str(error))
    if status == 128 + signal.SIGINT:
        _fail("interrupted")
    sys.exit(status or 0)


def _fail(message: str, status: int = 1) -> NoReturn:
    warn(f"error: {message}")
    sys.exit(status)
