"""The results of a SPARQL query in JSON, XML or TSV. In CSV they are a table like any other."""

import re
from collections.abc import Iterator
from typing import Any

import pyoxigraph
from pyoxigraph import QueryResultsFormat

from ..files.streams import ChunkFile, Chunks
from ..limits import MAX_NESTING
from ..report import BadFile
from ..tables.nested import Record, write_records
from ..tables.rows import Term
from ..tables.table import Target

_STARTS = {
    "JSON": re.compile(
        rb'\s*\{\s*(?:"head"\s*:\s*\{[^{}]*"vars"|"results"\s*:\s*\{[^{}]*"bindings")\s*:\s*\['
    ),
    "XML": re.compile(
        rb"\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?sparql\s[^>]*http://www.w3.org/2005/sparql-results#"
    ),
    "TSV": re.compile(rb"\?[\w\x80-\xff]+(?:\t\?[\w\x80-\xff]+)*\n"),
}
_TRIPLE_TERM = re.compile(rb'"type"\s*:\s*"triple"|<(?:\w+:)?triple>|<<\(')
_XML_DECLARATION = re.compile(rb"\A\s*<\?xml\s[^>]*\?>")
_XML_END = re.compile(rb"</(?:\w+:)?sparql\s*>")


def results_syntax(head: bytes) -> str | None:
    return next((name for name, start in _STARTS.items() if start.match(head)), None)


def read_results(chunks: Chunks, syntax: str, target: Target) -> str:
    write_records(target, _records(ChunkFile(_checked(chunks, syntax)), syntax, target), are_results=True)
    return f"SPARQL results ({syntax})"


def _checked(chunks: Chunks, syntax: str) -> Chunks:
    """Oxigraph follows triple terms by recursion, and accepts XML that is cut off."""
    terms, tail = 0, b""
    for chunk in chunks:
        if (terms := terms + len(_TRIPLE_TERM.findall(chunk))) > MAX_NESTING:
            raise BadFile(
                f"it has over {MAX_NESTING} RDF-star terms, which are not read; select without them"
            )
        # The text is UTF-8 by now, whatever its declaration says.
        yield chunk if tail else _XML_DECLARATION.sub(b"", chunk)
        tail = (tail + chunk[-1_024:])[-1_024:]
    if syntax == "XML" and not _XML_END.search(tail):
        raise BadFile("it ends before </sparql>, so it is truncated; fetch it again")


def _records(source: Any, syntax: str, target: Target) -> Iterator[Record]:
    try:
        solutions = pyoxigraph.parse_query_results(source, getattr(QueryResultsFormat, syntax))
        if isinstance(solutions, pyoxigraph.QuerySolutions):
            names = [variable.value for variable in solutions.variables]
            for solution in solutions:
                yield Record({name: _cell(solution[name], target) for name in names}, [])
        while source.read(1 << 16):
            pass
    except (SyntaxError, ValueError, MemoryError) as error:
        cause = " ".join(str(error).split())[:200]
        raise source.failure or BadFile(
            f"the SPARQL results are truncated or malformed ({cause}); fetch them again"
        ) from None


def _cell(term: Any, target: Target) -> str:
    if isinstance(term, pyoxigraph.Triple):
        target.report.skip("RDF-star statement", 1, [(target.name, str(term))])
    elif term is not None:
        cell = Term(term.value)
        cell.written = str(term)
        return cell
    return ""
