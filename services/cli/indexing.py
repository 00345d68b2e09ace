"""The commands that build and describe an index."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.filesize import decimal
from rich.table import Table
from rich.text import Text

from ..client.backend import is_remote
from ..client.graph import open
from ..model.errors import InvalidRequest
from ..model.plain import to_plain
from ..model.results import ColumnInfo, IndexInfo
from ..native.allocator import reuse_freed_memory
from . import flags
from .flags import Format, flag, given
from .terminal import announce_compilation, plain, show, show_json, warn

_READING, _PREDICATES = "Reading", "Predicates (an IRI or a local name; each is repeatable)"
_LARGE, _TABLES = "Large graphs", "Tables (each is repeatable)"
_PREDICATES_SHOWN, _COLUMNS_SHOWN = 6, 40


def _predicates(text: str) -> Any:
    return flag(text, panel=_PREDICATES, metavar="PREDICATE")


def index(
    paths: Annotated[
        list[str], typer.Argument(help="Files, folders, archives or postgresql://…; - for standard input.")
    ],
    out: Annotated[
        str, flag("The index folder to make or to replace, or s3://BUCKET/PATH.", metavar="INDEX")
    ],
    shards: Annotated[int | None, flag("Split the index by region. Default 1.")] = None,
    links: Annotated[
        str | None, flag("Follow edges forwards (default), or both ways.", metavar="out|both")
    ] = None,
    max_hops: Annotated[int | None, flag("The longest path a query may follow. Default 5.")] = None,
    config: Annotated[Path | None, flag("A TOML file of these options. Flags win.")] = None,
    output: flags.Output = Format.TABLE,
    memory: Annotated[
        str | None,
        flag("Stay within this, such as 4G. Default: half of the machine's.", metavar="SIZE", panel=_LARGE),
    ] = None,
    work_dir: Annotated[
        Path | None, flag("Where to put what does not fit. Default: beside the index.", panel=_LARGE)
    ] = None,
    ray: Annotated[
        str | None, flag("Run the tasks on this Ray cluster.", metavar="ADDRESS", panel=_LARGE)
    ] = None,
    lean: Annotated[
        bool, flag("Leave out what only `export` needs, for a smaller index.", "--lean", panel=_LARGE)
    ] = False,
    replace: Annotated[
        bool, flag("Build over an index that has taken writes, and drop them.", "--replace")
    ] = False,
    strict: Annotated[
        bool, flag("Refuse faulty data instead of skipping it.", "--strict", panel=_READING)
    ] = False,
    skip_bad_files: Annotated[
        bool, flag("Go on without a broken file.", "--skip-bad-files", panel=_READING)
    ] = False,
    base: Annotated[
        str | None, flag("Resolve relative IRIs against this.", metavar="IRI", panel=_READING)
    ] = None,
    contexts: Annotated[
        list[str] | None,
        flag("A local copy of a JSON-LD context.", "--context", metavar="URL=FILE", panel=_READING),
    ] = None,
    axis_order: Annotated[
        str | None, flag("Override the order in geometries.", metavar="lon-lat|lat-lon", panel=_READING)
    ] = None,
    crs: Annotated[
        str | None,
        flag("The system of a table's projected coordinates.", metavar="EPSG:CODE", panel=_READING),
    ] = None,
    encoding: Annotated[str | None, flag("The files' encoding, such as cp1251.", panel=_READING)] = None,
    delimiter: Annotated[
        str | None, flag("What parts the cells of a CSV file, such as ; or tab.", panel=_READING)
    ] = None,
    keep_rows: Annotated[
        bool, flag("Read totals, notes and headings below a header as rows.", "--keep-rows", panel=_READING)
    ] = False,
    keep_apart: Annotated[
        bool,
        flag("Do not join owl:sameAs, redirects or the ways of a street.", "--keep-apart", panel=_READING),
    ] = False,
    languages: Annotated[
        str | None, flag("Keep only texts in these, and untagged ones.", metavar="en,de", panel=_READING)
    ] = None,
    latitude: Annotated[list[str] | None, _predicates("Gives a latitude.")] = None,
    longitude: Annotated[list[str] | None, _predicates("Gives a longitude.")] = None,
    geometry: Annotated[list[str] | None, _predicates("Gives a geometry, or links to one.")] = None,
    label: Annotated[list[str] | None, _predicates("Gives a name.")] = None,
    date: Annotated[list[str] | None, _predicates("Gives a date.")] = None,
    start: Annotated[list[str] | None, _predicates("Starts an interval.")] = None,
    end: Annotated[list[str] | None, _predicates("Ends an interval.")] = None,
    not_date: Annotated[list[str] | None, _predicates("Gives a bookkeeping time.")] = None,
    ignore: Annotated[list[str] | None, _predicates("Leave its triples out.")] = None,
    follow: Annotated[list[str] | None, _predicates("Follow it, though it is ignored by default.")] = None,
    columns: Annotated[
        list[str] | None,
        flag(
            "A column's type: flag, number, date, category, key, text or list; or number:ft, "
            "number:decimal-comma, date:dmy.",
            "--column",
            metavar="NAME=TYPE",
            panel=_TABLES,
        ),
    ] = None,
    joins: Annotated[
        list[str] | None,
        flag("Link a column to a key.", "--join", metavar="TABLE.COLUMN=TABLE.KEY", panel=_TABLES),
    ] = None,
    keys: Annotated[
        list[str] | None,
        flag(
            "The columns that give a table's rows their ids and IRIs.",
            "--key",
            metavar="[TABLE.]COLUMN[,COLUMN]",
            panel=_TABLES,
        ),
    ] = None,
    words: Annotated[Path | None, flag("A TOML file of your own words for values, for ask.")] = None,
) -> None:
    """Build an index from RDF, spreadsheets and other tables, map files or JSON."""
    options = {
        name: value
        for name, value in given(locals()).items()
        if name not in ("paths", "out", "config", "output")
    }
    from ..client.building import run_build
    from ..indexer.options import BuildOptions, read_config

    settings = read_config(config) if config else {}
    if contexts:
        if not all("=" in each for each in contexts):
            raise InvalidRequest("--context needs the URL and the file, as URL=FILE", "contexts")
        options["contexts"] = dict(each.rsplit("=", 1) for each in contexts)
    if columns:
        if not all("=" in each for each in columns):
            raise InvalidRequest("--column needs the name and the type, as NAME=TYPE", "columns")
        options["columns"] = dict(each.rsplit("=", 1) for each in columns)
    build_options = BuildOptions(**(settings | options))
    announce_compilation()
    reuse_freed_memory()
    with progress_bar() as progress:
        built = run_build(paths, out, build_options, progress)
    _report(built, output)


def info(
    target: flags.Target,
    verify: Annotated[bool, flag("Check every file against its checksum.", "--verify")] = False,
    output: flags.Output = Format.TABLE,
    token: flags.Token = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Show an index's size, and the report of its build."""
    if verify:
        if is_remote(target):
            raise InvalidRequest(
                "--verify needs the index folder; a server checks its index as it loads it", "verify"
            )
        from ..index.index import Index

        Index(target, verify=True)
        warn("Every file matches its checksum.")
    with open(target, token=token, ca_file=ca_file) as graph:
        _report(graph.info(), output)


def upgrade(folder: Annotated[Path, typer.Argument(metavar="INDEX", help="The index folder.")]) -> None:
    """Convert an index of an older format, in place. It needs no source files."""
    from ..index.lacks import WARNINGS
    from ..index.manifest import FORMAT_VERSION
    from ..index.storage import read_manifest
    from ..indexer.upgrade import upgrade

    announce_compilation()
    with progress_bar() as progress:
        was_needed = upgrade(folder, progress)
    warn(f"{folder} {'now' if was_needed else 'already'} has format {FORMAT_VERSION}.")
    for lack in read_manifest(folder).current_lacks():
        warn(f"warning: {WARNINGS[lack]}")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = (
        "{task.description:<28}",
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        "{task.fields[left]}",
    )
    with Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task, start = bar.add_task("Starting", total=1, left=""), time.monotonic()
        yield lambda stage, done: bar.update(
            task, description=stage, completed=done, left=time_left(time.monotonic() - start, done)
        )


def time_left(seconds: float, done: float) -> str:
    """Rich's own estimate looks at the last half minute, in which a long stage may report nothing."""
    return f"about {timedelta(seconds=round(seconds * (1 - done) / done))} left" if done >= 0.02 else ""


def _report(built: IndexInfo, output: Format) -> None:
    if output is Format.JSON:
        show_json(to_plain(built))
    else:
        show(_report_table(built))
    for warning in built.warnings:
        warn(f"warning: {warning}")


def _report_table(built: IndexInfo) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")

    def add_counts(title: str, counts: dict[str, int]) -> None:
        ordered = sorted(counts.items(), key=lambda entry: -entry[1])
        lines = [plain(f"{count:>11,}  {name}") for name, count in ordered[:_PREDICATES_SHOWN]]
        if len(ordered) > _PREDICATES_SHOWN:
            lines.append(
                plain(
                    f"{'':>11}  and {len(ordered) - _PREDICATES_SHOWN:,} more; --format json lists all", "dim"
                )
            )
        table.add_row(title, Text("\n").join(lines) if lines else f"{'none':>11}")

    shards = f"{built.shards} shards, copy factor {built.copy_factor:.2f}" if built.shards > 1 else "1 shard"
    table.add_row(
        "Graph",
        f"{built.triples:,} triples, {built.vertices:,} vertices, {built.edges:,} edges, "
        f"{built.words:,} words",
    )
    table.add_row("Places", f"{built.places:,}")
    table.add_row("Dated", f"{built.dated:,}")
    table.add_row(
        "Index",
        f"{decimal(built.size_bytes)}, {shards}, links {built.links}, up to {built.max_hops} hops, "
        f"format {built.format_version}, id {built.index_id[:12]}",
    )
    add_counts("Files", built.files)
    if built.vocabularies:
        table.add_row("Known", ", ".join(built.vocabularies))
    add_counts("Positions", built.position_predicates)
    add_counts("Labels", built.label_predicates)
    add_counts("Dates", built.date_predicates)
    if built.columns:
        table.add_row("Columns", Text("\n").join(_column_lines(built.columns)))
    for row, (reason, count) in enumerate(built.skipped.items()):
        examples = [
            plain(f"{'':>13}{each.where}: {each.text}", "dim")
            for each in built.skip_examples
            if each.reason == reason
        ]
        table.add_row(
            "" if row else "Skipped", Text("\n").join([plain(f"{count:>11,}  {reason}"), *examples])
        )
    return table


def _column_lines(columns: list[ColumnInfo]) -> Iterator[Text]:
    shown = sorted(columns, key=lambda column: (-column.cells, not column.detail))[:_COLUMNS_SHOWN]
    has_tables = len({column.table for column in columns}) > 1
    for column in filter(shown.__contains__, columns):
        name = f"{column.table}.{column.name}" if has_tables else column.name
        yield plain(
            f"{column.cells:>11,}  {name}: {column.type}" + f" ({column.detail})" * bool(column.detail)
        )
    if len(columns) > len(shown):
        yield plain(f"{'':>11}  and {len(columns) - len(shown):,} more, which --format json lists", "dim")
