"""Chooses the reader for a document of text: RDF, a table or JSON."""

from .detect import TEXT_SUFFIXES, Syntax, detect
from .files.sources import Document
from .files.streams import Chunks
from .lines import LineReader
from .options import ReadOptions
from .rdf.syntaxes import read_geonames_dump, read_rdf_xml, read_turtle_family
from .records.json_documents import read_json
from .records.json_lines import is_json_lines, is_record_lines, read_json_lines, read_record_lines
from .records.sparql_results import read_results, results_syntax
from .report import Report
from .tables.columns import no_position
from .tables.delimited import find_table, read_csv
from .tables.geonames import is_geonames_table, read_geonames_table
from .tables.table import Target

_TABLE_SUFFIXES = (".csv", ".tsv")


def read_text(
    document: Document, head: bytes, chunks: Chunks, out: LineReader, options: ReadOptions, report: Report
) -> str | None:
    """Returns the name of the syntax, or None for a document that is not data."""
    strict, target = report.strict, Target(document.name, out, options, report, document.named_by_user)
    if results := results_syntax(head):
        return read_results(chunks, results, target)
    if is_json_lines(head):
        return read_json_lines(chunks, target)
    if is_record_lines(head, document.suffix):
        return read_record_lines(chunks, target)
    syntax = detect(head, document.suffix)
    if syntax is Syntax.CSV:
        if _read_table(head, chunks, document.suffix, target):
            return syntax.value
        syntax = Syntax.N_TRIPLES if document.suffix in TEXT_SUFFIXES else None
    if syntax is Syntax.N_TRIPLES:
        return read_turtle_family(chunks, document.suffix, out, strict=strict)
    if syntax is Syntax.JSON:
        return read_json(chunks, target)
    if syntax is Syntax.RDF_XML:
        read_rdf_xml(chunks, out, strict=strict)
    elif syntax is Syntax.GEONAMES_DUMP:
        read_geonames_dump(chunks, out, strict=strict)
    return syntax and syntax.value


def _read_table(head: bytes, chunks: Chunks, suffix: str, target: Target) -> bool:
    if is_geonames_table(head):
        read_geonames_table(chunks, target)
        return True
    if not (found := find_table(head, target.options)):
        return False
    delimiter, header = found
    # Under another name, only a position shows that some text is a table.
    is_sure = header.columns.has_position and (
        header.cells or (target.is_lone and suffix not in TEXT_SUFFIXES)
    )
    if not is_sure and suffix not in _TABLE_SUFFIXES:
        if suffix in TEXT_SUFFIXES:
            return False
        raise header.columns.refusal or no_position(header.columns.names)
    read_csv(chunks, delimiter, header, target)
    return True
