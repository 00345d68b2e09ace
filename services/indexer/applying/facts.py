"""The facts that rows give a table of an index. Nothing is decided here, and nothing is written.

Each step is the build's own function, called with what the catalogue says in place of a fresh decision.
"""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from ...index.index import Index
from ...model.catalogue import Catalogue
from ...model.errors import InvalidRequest
from ...native.jit import Array
from ...reader.report import Report
from ..interpreting.labels import find_labelled, keep_languages, tag_by_key
from ..interpreting.places.positions import Positions, find_positions
from ..interpreting.times.dates import find_dates
from ..interpreting.vocabulary import Vocabulary
from ..options import BuildOptions
from ..sorting.corpus import Corpus
from ..sorting.statements import Statements
from ..work.work import Threads, Work
from .cells import Misfit, apply_rules, undecided_columns
from .references import link_rows
from .rows import read_rows


@dataclass(frozen=True)
class RowFacts:
    """Its tables are Arrow's, in which a thing is its IRI.

    A subject is one of the rows, or else an owner to which a folded row adds links, literals or dates.
    """

    # Beside the rows. A row with no cell gives no thing, and has None.
    iris: list[str | None]
    # `subject`, `predicate` and `object`. The table's classes are among them, under `rdf:type`.
    links: pa.Table
    # `subject`, `predicate`, `text` and `tag`.
    literals: pa.Table
    # `subject`, `column` and `text`: each item of a joined column, whether or not a row has that key.
    joined: pa.Table
    # `subject`, `latitude`, `longitude`, and `shape` in WKB, which is null for a point.
    places: pa.Table
    # `subject`, and the `first` and `last` day of an interval.
    dates: pa.Table
    # The cells that are not of their column's type or unit. As in a build, they are kept as they are written.
    misfits: list[Misfit]
    # The columns that had no value in the build, and so have no type. Their cells are kept as text.
    undecided: list[str]
    # What a build would say of these rows, such as that a position is out of range.
    report: Report


def facts_of_rows(
    index: Index, table: str | int, rows: Sequence[Mapping[str, Any]], numbers: Sequence[int] | None = None
) -> RowFacts:
    """What a build with the same decisions would make of these rows.

    `table` is a name, or a place in the catalogue. A row is a record by the source's headings, or a GeoJSON
    feature. One that gets no IRI from its cells is named by its entry of `numbers`, which by default go on
    from the table's last. A key in a joined cell is sought among these rows, and then in the index.
    """
    catalogue, number = index.tables.catalogue, _table_number(index, table)
    own, options, report = catalogue.tables[number], BuildOptions(**catalogue.options), Report()
    numbers = range(own.last_number + 1, own.last_number + 1 + len(rows)) if numbers is None else numbers
    with tempfile.TemporaryDirectory(prefix="placegraph-rows-") as folder:
        memory = options.memory_bytes
        work = Work(Threads(memory), Path(folder), memory, lambda stage, done: None, input_size=1)
        work.begin("Finding places and dates")
        iris, cells = read_rows(work.scratch, own, rows, numbers, report)
        misfits = apply_rules(own, cells, report)
        corpus, joined = link_rows(work, index, number, cells, report)
        statements, places, dates = _interpret(corpus, catalogue, options, report)
        links, literals, undecided = (
            _links(statements),
            _literals(statements),
            undecided_columns(own, statements),
        )
    return RowFacts(iris, links, literals, joined, places, dates, misfits, undecided, report)


def _table_number(index: Index, table: str | int) -> int:
    tables = index.tables.catalogue.tables
    found = index.tables.named(table) if isinstance(table, str) else [table] * (0 <= table < len(tables))
    if not found:
        known = ", ".join(sorted({each.name for each in tables})[:20])
        remedy = f"name one of {known}" if known else "the index has no catalogue of tables"
        raise InvalidRequest(f"there is no table {table!r}; {remedy}")
    if len(found) > 1:
        raise InvalidRequest(f"{len(found)} tables are called {table!r}; rename their files, and build again")
    if tables[found[0]].holds_results:
        raise InvalidRequest(
            f"{table!r} holds the results of a query, and takes no rows; give triples instead"
        )
    return found[0]


def _interpret(
    corpus: Corpus, catalogue: Catalogue, options: BuildOptions, report: Report
) -> tuple[Statements, pa.Table, pa.Table]:
    """The statements that an index takes, the places and the dates."""
    vocabulary = Vocabulary(corpus, options, catalogue.conventions)
    vocabulary.heed_types(catalogue.given_types())
    tag_by_key(corpus, vocabulary)
    if options.languages:
        report.set_aside("text in another language", keep_languages(corpus, options.languages), [])
    shapes, has_label = [np.empty(0, object)], find_labelled(corpus, vocabulary)
    positions = find_positions(corpus, vocabulary, has_label, options.axis_order, report, shapes.append)
    dates = find_dates(corpus, vocabulary, positions.coordinate_rows, report)
    [statements] = corpus.each(lambda whole: whole)
    is_kept = ~vocabulary.is_ignored[statements.literals.predicates]
    is_kept[positions.coordinate_rows] = False
    statements.literals = statements.literals.select(np.flatnonzero(is_kept))
    statements.links = statements.links.select(~vocabulary.is_ignored[statements.links.predicates])
    dated = pa.table(
        {"subject": corpus.nodes.take(dates.vertices), "first": dates.firsts, "last": dates.lasts}
    )
    distinct_dates = dated.group_by(dated.column_names, use_threads=False).aggregate([])
    return statements, _places(statements, positions, np.concatenate(shapes)), distinct_dates


def _named(names: list[str], numbers: Array) -> Any:
    return pa.array(names, pa.large_string()).take(numbers)


def _links(statements: Statements) -> pa.Table:
    links, iris = statements.links, statements.nodes.take
    predicates = _named(statements.predicates, links.predicates)
    return pa.table({"subject": iris(links.subjects), "predicate": predicates, "object": iris(links.objects)})


def _literals(statements: Statements) -> pa.Table:
    literals = statements.literals
    return pa.table(
        {
            "subject": statements.nodes.take(literals.subjects),
            "predicate": _named(statements.predicates, literals.predicates),
            "text": literals.texts,
            "tag": _named(statements.tags, literals.tags),
        }
    )


def _places(statements: Statements, positions: Positions, shapes: Array) -> pa.Table:
    # The row -1 stands for no shape.
    own = np.append(shapes, np.full(1, None))[positions.outline_rows]
    return pa.table(
        {
            "subject": statements.nodes.take(positions.nodes),
            "latitude": positions.coordinates[:, 0],
            "longitude": positions.coordinates[:, 1],
            "shape": pa.array(shapely.to_wkb(own, output_dimension=2), pa.large_binary()),
        }
    )
