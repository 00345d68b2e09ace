"""Tells a document's syntax from its first lines."""

import re
from enum import StrEnum


class Syntax(StrEnum):
    N_TRIPLES = "N-Triples"
    N_QUADS = "N-Quads"
    TURTLE = "Turtle"
    TRIG = "TriG"
    RDF_XML = "RDF/XML"
    GEONAMES_DUMP = "GeoNames dump"
    JSON = "JSON"
    CSV = "CSV"


TEXT_SUFFIXES = {
    ".nt": Syntax.N_TRIPLES,
    ".ntriples": Syntax.N_TRIPLES,
    ".nq": Syntax.N_QUADS,
    ".nquads": Syntax.N_QUADS,
    ".ttl": Syntax.TURTLE,
    ".n3": Syntax.TURTLE,
    ".trig": Syntax.TRIG,
}
DIRECTIVE = re.compile(rb"\s*(@prefix\b|@base\b|(?i:prefix\s+\S*:\s*<|base\s*<))")

_NODE = rb"(?:<[^<>\n]*>|_:\S+)"
_STATEMENT = re.compile(rb"\s*" + _NODE + rb"\s*<[^<>\n]*>\s*[<\"_].*\.\s*$")
_TURTLE_START = re.compile(
    rb"\s*(?:(?i:graph)\s+)?(?:\{\s*)?(?:<<|"
    + _NODE
    + rb"\s*(?:<[^<>\n]*[:/#][^<>\n]*>|a\s|\{)|\[\s*\]?\s*(?:<|a\s))"
)
_COMMENTS = re.compile(rb"(?:\s*#[^\n]*\n)*")
_XML_START = re.compile(rb"\s*(<\?xml|<!|<[\w.-]+(:[\w.-]+)?\s+[\w:.-]+\s*=\s*[\"'])")
_HTML = re.compile(rb"<!doctype html|<html[\s>]|<svg[\s>]", re.IGNORECASE)
_RDF_NAMESPACE = b"http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_JSON_START = re.compile(rb'\s*((\[\s*)?\{|\[\s*\[)\s*"')
_JSON_REMARK = re.compile(rb"\s*(#|//|/\*|```).*\n(?:.*\n){0,20}?\s*[\[{]")
_GEONAMES_DUMP = re.compile(rb"\s*https?://\S+\n<\?xml")
_LINES_TO_JUDGE = 50


def detect(head: bytes, suffix: str) -> Syntax | None:
    """N-Triples stands for the whole Turtle family: the line reader hands over when it meets more.

    CSV is a last guess that the table reader may still turn down.
    """
    if _GEONAMES_DUMP.match(head):
        return Syntax.GEONAMES_DUMP
    if _XML_START.match(head):
        root = _HTML.search(head, 0, 1_024)
        is_rdf = _RDF_NAMESPACE in head and not (root and root.start() < head.find(_RDF_NAMESPACE))
        # RDF/XML need not mention RDF at all. Then only the name tells it from other XML.
        is_rdf |= suffix in (".rdf", ".owl") and not root
        return Syntax.RDF_XML if is_rdf else None
    # The JSON reader can say what is wrong with a comment or a fence at the top.
    if _JSON_START.match(head) or (suffix.endswith("json") and _JSON_REMARK.match(head)):
        return Syntax.JSON
    body = head[_COMMENTS.match(head).end() :]  # type: ignore[union-attr]
    if DIRECTIVE.match(body) or _TURTLE_START.match(body):
        return Syntax.N_TRIPLES
    lines = [line for line in body.split(b"\n", _LINES_TO_JUDGE)[:_LINES_TO_JUDGE] if line.strip()]
    if lines and 2 * sum(bool(_STATEMENT.match(line)) for line in lines) >= len(lines):
        return Syntax.N_TRIPLES
    # A table may have a stray NUL in a cell, but not in its first line.
    is_binary = b"\0" in head.partition(b"\n")[0] or 20 * head.count(b"\0") > len(head)
    return None if is_binary and suffix not in TEXT_SUFFIXES else Syntax.CSV
