"""Chooses the reader for a document of text: RDF, a table or JSON."""

from .detect import TEXT_SUFFIXES, Syntax, detect
from .files.sources import Document
from .files.streams import Chunks
from .lines import LineReader
from .options import ReadOptions
from .rdf.syntaxes import read_geonames_dump, read_rdf_xml, read_turtle_family
from .report import Report


def read_text(
    document: Document, head: bytes, chunks: Chunks, out: LineReader, options: ReadOptions, report: Report
) -> str | None:
    """Returns the name of the syntax, or None for a document that is not data."""
    strict, syntax = report.strict, detect(head, document.suffix)
    if syntax is not Syntax.N_TRIPLES:
        # A build from triples need not wait for these.
        from .data_text import read_data
        from .tables.table import Target

        target = Target(document.name, out, options, report, document.named_by_user)
        if name := read_data(head, chunks, document.suffix, syntax, target):
            return name
    if syntax is Syntax.N_TRIPLES or (syntax is Syntax.CSV and document.suffix in TEXT_SUFFIXES):
        return read_turtle_family(chunks, document.suffix, out, strict=strict)
    if syntax is Syntax.RDF_XML:
        read_rdf_xml(chunks, out, strict=strict)
    elif syntax is Syntax.GEONAMES_DUMP:
        read_geonames_dump(chunks, out, strict=strict)
    else:
        return None
    return syntax.value
