"""Reads files as a build does, and makes batches of what they hold: a table's rows, or else triples."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from ...model.errors import InvalidInput
from ...model.writes import MAX_BATCH_ROWS, WriteRequest
from ...reader.files.sources import find_sources
from ...reader.layout import Layout
from ...reader.options import ReadOptions
from ...reader.read import Reader
from ...reader.report import Report
from ...reader.triples import TripleCollector, Triples
from ...vocabularies.roles import AS_GEOJSON, AS_WKT, COLUMN, STORED_NUMBER
from ..exporting import syntax
from ..work.bulk import as_texts

# Of a batch, so that a server takes it even if every character has four bytes.
_MOST_CHARACTERS = 3 << 20


def batches_in(
    paths: Sequence[str], into: str | None, tables: Collection[str]
) -> Iterator[tuple[WriteRequest, str]]:
    """Each with words for where it comes from.

    With no `into`, a table goes to the one of its name, or the only one.
    """
    for number, source in enumerate(find_sources(paths)):
        report = Report(strict=True)
        collector = TripleCollector(
            lambda triples: triples, np.inf, may_roll_back=False, has_spare_core=False
        )
        Reader(ReadOptions(None, {}, False, []), report, collector).read_source(
            number, source, lambda size: None
        )
        rows, lines = defaultdict[str, dict[str, dict[str, Any]]](dict), list[str]()
        for triples in collector.finish():
            lines += _sort_out(triples, collector.file_names, report.layouts, rows)
        for name, own in rows.items():
            layout = report.layouts[name]
            kind = into or next((each for each in (layout.name, *layout.other_names) if each in tables), "")
            records = [json.dumps(_record(layout, *row), ensure_ascii=False) for row in own.items()]
            for first, some in _pieces(records):
                request = WriteRequest(
                    rows=f"[{','.join(some)}]", into=kind or layout.name * (len(tables) != 1), are_read=True
                )
                yield request, f"{name}, counting from row {first + 1}" if first else name
        # A blank node is known only within its batch.
        for _, some in [(0, lines)] if any("_:" in line for line in lines) else _pieces(lines):
            yield WriteRequest(insert="".join(some)), source.path


def _sort_out(
    triples: Triples, names: list[str], layouts: dict[str, Layout], rows: dict[str, Any]
) -> list[str]:
    """Adds the cells to their rows, and returns the other statements as lines of N-Triples."""
    terms = as_texts(triples.term_offsets, triples.terms)
    plain, texts = terms.to_pylist(), as_texts(triples.text_offsets, triples.texts).to_pylist()
    blank = [f"_:b{number}" if term.startswith("_:") else term for number, term in enumerate(plain)]
    nodes = syntax.node_terms(pa.array(blank, pa.large_string())).to_pylist()
    tags = {
        tag: syntax.tag_terms([plain[tag]])[0].as_py() for tag in np.unique(triples.literals[:, 2]).tolist()
    }
    lines = [
        f"{nodes[subject]} {nodes[predicate]} {nodes[other]} .\n"
        for subject, predicate, other in triples.links.tolist()
    ]
    for (subject, predicate, tag), text, file in zip(
        triples.literals.tolist(), texts, triples.literal_files.tolist(), strict=True
    ):
        if names[file] in layouts and (
            plain[predicate].startswith(COLUMN) or plain[predicate] in (AS_GEOJSON, AS_WKT)
        ):
            value = json.loads(text) if plain[tag] == STORED_NUMBER else text
            rows[names[file]].setdefault(plain[subject], {}).setdefault(plain[predicate], []).append(value)
        else:
            lines.append(
                f"{nodes[subject]} {nodes[predicate]} {json.dumps(text, ensure_ascii=False)}{tags[tag]} .\n"
            )
    return lines


def _record(layout: Layout, iri: str, cells: dict[str, list[Any]]) -> dict[str, Any]:
    shapes = [json.loads(text) for text in cells.pop(AS_GEOJSON, ())]
    shapes += [_as_geojson(text) for text in cells.pop(AS_WKT, ())]
    headings = {predicate: unquote(predicate.removeprefix(COLUMN)) for predicate in cells}
    record = {
        layout.headings.get(headings[each], headings[each]): own if own[1:] else own[0]
        for each, own in cells.items()
    }
    if not iri.startswith(layout.numbered_prefix):
        record[layout.iri_column or "iri"] = iri
    return {"type": "Feature", "geometry": shapes[0], "properties": record} if shapes else record


def _as_geojson(wkt: str) -> Any:
    import shapely

    if (shape := shapely.from_wkt(wkt, on_invalid="ignore")) is None:
        raise InvalidInput(
            f"a shape cannot be put as it is written, {wkt[:80]}; convert the file to GeoJSON in degrees"
        )
    return json.loads(shapely.to_geojson(shape))


def _pieces(items: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Each after the place of its first item."""
    first = size = 0
    for place, item in enumerate(items):
        if place > first and (place - first == MAX_BATCH_ROWS or size + len(item) > _MOST_CHARACTERS):
            yield first, items[first:place]
            first, size = place, 0
        size += len(item) + 1
    if items:
        yield first, items[first:]
