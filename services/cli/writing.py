"""The commands that change a live index."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..client.backend import is_remote
from ..client.graph import Graph, open
from ..model.errors import InvalidRequest
from ..model.results import Written
from . import flags
from .flags import flag
from .terminal import announce_compilation, warn

Into = Annotated[str | None, flag("The table. A new name makes a new one.", "--into", metavar="KIND")]
IfVersion = Annotated[int | None, flag("Write only if the index is still at this version.")]
WriteToken = Annotated[
    str | None,
    flag(
        "The server's write token.",
        "--token",
        envvar=["PLACEGRAPH_WRITE_TOKEN", "PLACEGRAPH_TOKEN"],
        panel=flags.SERVER,
    ),
]


def put(
    target: flags.Target,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="In any format that `index` reads.")],
    into: Into = None,
    merge: Annotated[bool, flag("Change only the cells that are given.", "--merge")] = False,
    if_version: IfVersion = None,
    token: WriteToken = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Add rows or replace those with the same keys, or insert triples."""
    from ..indexer.changing.files import batches_in

    with _opened(target, token, ca_file) as graph:
        total, number = Written(version=graph.info().version), 0
        tables = {column.table for column in graph.info().columns} - {""}
        for number, (request, where) in enumerate(batches_in(files, into, tables), 1):
            try:
                written = graph._backend.write(
                    replace(request, merge=merge and bool(request.rows), if_version=if_version)
                )
            except InvalidRequest as error:
                done = f" (the {number - 1} batches before it are written, up to version {total.version})" * (
                    number > 1
                )
                raise InvalidRequest(f"{where}{done}: {error}", error.field) from None
            total = Written(
                version=written.version,
                changed=total.changed + written.changed,
                notes=total.notes + written.notes,
            )
            if_version = None if if_version is None else written.version
        _report(total, f", in {number} batches" * (number > 1))


def delete(
    target: flags.Target,
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="Keys of the table's rows, or IRIs.")],
    into: Annotated[str | None, flag("The table whose keys these are.", "--into", metavar="KIND")] = None,
    if_version: IfVersion = None,
    token: WriteToken = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Delete rows by their keys, or anything by its IRI."""
    with _opened(target, token, ca_file) as graph:
        _report(graph.delete(ids, into=into, if_version=if_version))


def compact(
    target: flags.Target,
    memory: Annotated[
        str | None, flag("The most memory to use for a folder, such as 4G.", metavar="SIZE")
    ] = None,
    token: WriteToken = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Fold an index's writes into a new base, while queries and writes go on."""
    if is_remote(target):
        if memory:
            raise InvalidRequest("a server compacts within its own budget; leave out --memory", "memory")
        with _opened(target, token, ca_file) as graph:
            warn(f"The base of {target} holds version {graph.compact().version}.")
        return
    from ..indexer.changing.compaction import compact
    from .indexing import progress_bar

    announce_compilation()
    with progress_bar() as progress:
        was_needed = compact(Path(target), memory, progress)
    warn(f"{target} is compacted." if was_needed else f"{target} has no writes to compact.")


def _opened(target: str, token: str | None, ca_file: str | None) -> Graph:
    if not is_remote(target):
        announce_compilation()
    return open(target, token=token, ca_file=ca_file, writable=True)


def _report(written: Written, more: str = "") -> None:
    for note in written.notes:
        warn(f"warning: {note}")
    print(
        f"Changed {written.changed:,} {'thing' if written.changed == 1 else 'things'}{more}. The version "
        f"is {written.version}."
    )
