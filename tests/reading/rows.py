"""What the readers make of a table, before the indexer sees it."""

import math
from collections import defaultdict
from urllib.parse import unquote

from placegraph.index.arrays import Strings
from placegraph.index.strings import StringTable
from placegraph.reader.files.sources import find_sources
from placegraph.reader.options import ReadOptions
from placegraph.reader.read import Reader
from placegraph.reader.report import Report
from placegraph.reader.triples import TripleCollector
from placegraph.vocabularies.roles import COLUMN, STORED_NUMBER


class Stored(str):
    """A stored number, which equals no plain text."""

    def __eq__(self, other):
        return isinstance(other, Stored) and str(self) == str(other)

    def __ne__(self, other):
        return not self == other

    __hash__ = str.__hash__


def _value(text, tag):
    if tag == STORED_NUMBER:
        return Stored(text)
    return text if tag.endswith("#string") or not tag else f"{text} {tag.rpartition('#')[2]}"


class Read:
    """`things` has the cells of each subject, with a list for a column that has several."""

    def __init__(self, path, content=None, given=(), **options):
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        collector, report = TripleCollector(lambda triples: triples, math.inf, may_roll_back=False), Report()
        for number, source in enumerate(find_sources([path])):
            reader = Reader(ReadOptions(None, {}, False, given, **options), report, collector)
            reader.read_source(number, source, lambda _: None)
        found = defaultdict(lambda: defaultdict(dict))
        for triples in collector.finish():
            term = StringTable(Strings(triples.term_offsets, triples.terms)).text
            text = StringTable(Strings(triples.text_offsets, triples.texts)).text
            for number, (subject, predicate, tag) in enumerate(triples.literals.tolist()):
                found[term(subject)][term(predicate)][_value(text(number), term(tag))] = None
            for subject, predicate, other in triples.links.tolist():
                found[term(subject)][term(predicate)][f"<{term(other)}>"] = None
        self.things = {
            subject: {
                unquote(name.removeprefix(COLUMN).rpartition("#")[2]): [*values]
                if len(values) > 1
                else next(iter(values))
                for name, values in cells.items()
            }
            for subject, cells in found.items()
        }
        self.rows, self.warnings, self.skipped = list(self.things.values()), report.warnings, report.skipped

    @property
    def points(self):
        pairs = (row.get("latlon", "").split() or [row["latitude"], row["longitude"]] for row in self.rows)
        return [tuple(round(float(each.replace(",", ".")), 4) for each in pair) for pair in pairs]
