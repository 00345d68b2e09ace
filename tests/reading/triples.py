"""The statements that the readers give, in a form that Oxigraph's can be compared with."""

import math
from collections import Counter

import pyoxigraph

import placegraph
from placegraph.index.arrays import Strings
from placegraph.index.strings import StringTable
from placegraph.reader.files.sources import find_sources
from placegraph.reader.options import ReadOptions
from placegraph.reader.read import Reader
from placegraph.reader.report import Report
from placegraph.reader.triples import TripleCollector

_STRING = "http://www.w3.org/2001/XMLSchema#string"


def _renumbered(rows):
    """Blank nodes are known by how often they occur, since labels differ."""
    counts = Counter(term for row in rows for term in row[:3] if term.startswith("_:"))
    return Counter(
        tuple(f"_:{counts[term]}" if term in counts else term for term in row[:3]) + row[3:] for row in rows
    )


def read(path, *, strict=False, base=None):
    collector = TripleCollector(lambda triples: triples, math.inf, may_roll_back=False)
    for number, source in enumerate(find_sources([path])):
        Reader(ReadOptions(base, {}, False, []), Report(strict), collector).read_source(
            number, source, lambda _: None
        )
    if not (kept := collector.finish()):
        raise placegraph.InvalidInput("the input holds no triples")
    return kept[0]


def ours(path, **options):
    triples = read(path, **options)
    terms = StringTable(Strings(triples.term_offsets, triples.terms))
    texts = StringTable(Strings(triples.text_offsets, triples.texts))
    rows = {tuple(map(terms.text, row)) for row in triples.links.tolist()}
    for number, row in enumerate(triples.literals.tolist()):
        subject, predicate, tag = map(terms.text, row)
        rows.add((subject, predicate, tag.replace(_STRING, ""), texts.text(number)))
    return _renumbered(rows)


def oxigraphs(quads):
    def node(term):
        return str(term) if isinstance(term, pyoxigraph.BlankNode) else term.value

    def value(term):
        if not isinstance(term, pyoxigraph.Literal):
            return (node(term),)
        return f"@{term.language.lower()}" if term.language else term.datatype.value.replace(
            _STRING, ""
        ), term.value

    return _renumbered({(node(quad.subject), quad.predicate.value, *value(quad.object)) for quad in quads})
