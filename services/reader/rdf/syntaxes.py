"""The Turtle family and RDF/XML, parsed by Oxigraph and guarded where it would misread or crash."""

import re
from collections.abc import Iterable
from functools import partial
from typing import Any
from xml.parsers import expat

import pyoxigraph
from pyoxigraph import RdfFormat

from ..detect import DIRECTIVE, TEXT_SUFFIXES, Syntax
from ..files.streams import ChunkFile, Chunks, file_of, peek
from ..limits import MAX_LINE_BYTES, MAX_NESTING, MAX_XML_ENTITY_BYTES, MIB
from ..lines import LineReader
from ..report import BadFile
from .nesting import with_bounded_nesting
from .turtle_names import Restorer, restored, with_stand_ins

_FORMATS = {
    Syntax.N_TRIPLES: RdfFormat.N_TRIPLES,
    Syntax.N_QUADS: RdfFormat.N_QUADS,
    Syntax.TURTLE: RdfFormat.TURTLE,
    Syntax.TRIG: RdfFormat.TRIG,
    Syntax.RDF_XML: RdfFormat.RDF_XML,
}
_PARSER_POSITION = re.compile(r"^Parser error (at|between) line .*?: ")
_XML_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*\?>")
# XML names cannot start with a digit, but Wikidata's node ids do.
_NUMERIC_NODE_ID = re.compile(rb"""(:nodeID\s*=\s*["'])(?=[0-9])""")
_ENTITY_REFERENCE = re.compile(r"&([^;&]+);")
_MOSTLY_BROKEN = 0.2
LINE_SYNTAXES = "N-Triples or N-Quads"


def read_turtle_family(chunks: Chunks, suffix: str, out: LineReader, *, strict: bool) -> str:
    """Returns the name of the syntax."""
    named = TEXT_SUFFIXES.get(suffix)
    if strict and named:
        _convert(with_bounded_nesting(chunks), named, out, lenient=False)
        return named.value

    remainder = out.read(chunks, partial(is_turtle, named, out.base))
    if remainder is None:
        return LINE_SYNTAXES
    rest, first_line = remainder
    _convert(
        with_bounded_nesting(rest, first_line), Syntax.TRIG, out, lenient=not strict, first_line=first_line
    )
    return "Turtle or TriG"


def is_turtle(named: Syntax | None, base: str, rest: bytes, broken_share: float) -> bool:
    """Whether text that is not N-Triples, from its first line on, should go to the Turtle parser."""
    if DIRECTIVE.match(rest):
        return True
    if broken_share < _MOSTLY_BROKEN and named in (Syntax.N_TRIPLES, Syntax.N_QUADS):
        return False
    claims_turtle = named in (Syntax.TURTLE, Syntax.TRIG) and broken_share >= _MOSTLY_BROKEN
    return claims_turtle or _parses_as_turtle(rest, base)


def read_rdf_xml(chunks: Chunks, out: LineReader, *, strict: bool, first_line: int = 1) -> None:
    checker = _XmlChecker(first_line)
    checked = checker.check(_without_declaration(chunks))
    source = checked if strict else _mend_node_ids(checked)
    try:
        _convert(source, Syntax.RDF_XML, out, lenient=not strict)
    except BadFile as error:
        raise BadFile(str(error), error.line or checker.line) from None


def read_geonames_dump(chunks: Chunks, out: LineReader, *, strict: bool) -> None:
    file, number = file_of(chunks), 0
    while line := file.readline(MAX_LINE_BYTES):
        number += 1
        if line.lstrip().startswith(b"<"):
            if b"nodeID" in line:
                out.new_blank_scope()
            read_rdf_xml(iter([line]), out, strict=strict, first_line=number)
        elif line.strip() and not line.startswith(b"http"):
            raise BadFile("expected an IRI or an RDF/XML document on this line; mend it", number)


def _convert(
    chunks: Iterable[bytes], syntax: Syntax, out: LineReader, *, lenient: bool, first_line: int = 1
) -> None:
    mends_names = lenient and syntax is Syntax.TRIG
    source: Any = ChunkFile(with_stand_ins(iter(chunks)) if mends_names else chunks)
    target: Any = Restorer(out) if mends_names else out
    base = None if syntax in (Syntax.N_TRIPLES, Syntax.N_QUADS) else out.base
    try:
        quads = pyoxigraph.parse(source, _FORMATS[syntax], base_iri=base, lenient=lenient)
        pyoxigraph.serialize(quads, target, RdfFormat.N_QUADS)
    except SyntaxError as error:
        # Oxigraph would go on, but may then drop statements or invent them.
        line = error.lineno + first_line - 1 if error.lineno else None
        cause = _PARSER_POSITION.sub("", " ".join(restored(str(error.msg)).split()))[:300]
        raise source.failure or BadFile(
            f"not valid {syntax.value.replace('TriG', 'Turtle or TriG')}: {cause}; mend it", line
        ) from None
    except MemoryError:
        raise BadFile(
            "a literal is over the parser's limit of 16 MiB; shorten it, or use N-Triples"
        ) from None


def _parses_as_turtle(text: bytes, base: str) -> bool:
    sample = text[:MIB]
    statements = 0
    try:
        for _ in pyoxigraph.parse(
            b"".join(with_bounded_nesting(iter([sample]))), RdfFormat.TRIG, base_iri=base
        ):
            statements += 1
    except SyntaxError as error:
        # A sample may stop in the middle of a statement.
        return len(text) > MIB and statements > 0 and (error.end_lineno or 0) >= sample.count(b"\n")
    return True


def _without_declaration(chunks: Chunks) -> Chunks:
    """The text is UTF-8 by now, whatever its declaration says."""
    _, chunks = peek(chunks, 1_024)
    first = next(chunks, b"")
    declaration = _XML_DECLARATION.match(first)
    yield b"\n" * declaration[0].count(b"\n") + first[declaration.end() :] if declaration else first
    yield from chunks


def _mend_node_ids(chunks: Chunks) -> Chunks:
    return (_NUMERIC_NODE_ID.sub(rb"\1_n", chunk) if b":nodeID" in chunk else chunk for chunk in chunks)


class _XmlChecker:
    """Runs expat ahead of Oxigraph, which accepts truncated XML, expands any entity and counts no lines."""

    _PIECE_BYTES = 2_048

    def __init__(self, first_line: int) -> None:
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._enter
        self._parser.EndElementHandler = self._leave
        self._parser.EntityDeclHandler = self._declare
        self._entity_sizes: dict[str, int] = {}
        self._depth = 0
        self._first_line = first_line
        # Where the piece last handed on began.
        self.line = first_line

    def check(self, chunks: Chunks) -> Chunks:
        held = b""
        for chunk in chunks:
            data, start = held + chunk, 0
            # Pieces end between tags, so that no attribute is cut in two.
            while (end := data.find(b"<", start + self._PIECE_BYTES)) > 0:
                yield self._checked(data[start:end], is_last=False)
                start = end
            held = data[start:]
            if len(held) > 2 * MAX_LINE_BYTES:
                raise BadFile(f"a literal is over {2 * MAX_LINE_BYTES // MIB} MiB; shorten it", self.line)
        yield self._checked(held, is_last=True)

    def _checked(self, piece: bytes, *, is_last: bool) -> bytes:
        self.line = self._first_line + self._parser.CurrentLineNumber - 1
        try:
            self._parser.Parse(piece, is_last)
        except expat.ExpatError as error:
            fault = expat.ErrorString(error.code)
            cause = f"the XML is truncated or malformed ({fault}); mend it or fetch it again"
            raise BadFile(cause, self._first_line + error.lineno - 1) from None
        return piece

    def _enter(self, *_: object) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise BadFile(f"XML elements nest over {MAX_NESTING} deep; flatten them")

    def _leave(self, _: str) -> None:
        self._depth -= 1

    def _declare(self, name: str, _is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            raise BadFile(
                f"the XML entity {name} is external, and nothing is ever fetched; put its text in the file"
            )
        size = len(value) + sum(
            self._entity_sizes.get(inner, 0) for inner in _ENTITY_REFERENCE.findall(value)
        )
        if size > MAX_XML_ENTITY_BYTES:
            raise BadFile(f"the XML entity {name} expands to over {MAX_XML_ENTITY_BYTES:,} bytes; remove it")
        self._entity_sizes[name] = size
