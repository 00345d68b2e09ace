"""The results of a SPARQL query in JSON, XML or TSV. In CSV they are a table like any other.

Oxigraph's parser would refuse the whole file for one odd IRI or blank node, such as Virtuoso writes.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element

from ...vocabularies.roles import XSD
from ..files.streams import Chunks, file_of, peek, read_whole
from ..limits import CHUNK_BYTES
from ..maps.markup import Trees
from ..rdf.json_ld import parse_json
from ..report import BadFile
from ..tables.nested import Record, write_records
from ..tables.rows import Term
from ..tables.table import Target
from .json_arrays import Elements, find_long_array

_STARTS = {
    "JSON": re.compile(
        rb'\s*\{\s*(?:"head"\s*:\s*\{[^{}]*"vars"|"results"\s*:\s*\{[^{}]*"bindings")\s*:\s*\['
    ),
    "XML": re.compile(
        rb"\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?sparql\s[^>]*http://www.w3.org/2005/sparql-results#"
    ),
    "TSV": re.compile(rb"\?[\w\x80-\xff]+(?:\t\?[\w\x80-\xff]+)*\n"),
}
_NO_PART_OF_AN_IRI = re.compile(r'[<>"\\\x00-\x1f]')
_QUOTED = re.compile(r'"(.*)"(?:@([\w-]+)|\^\^<(.*)>)?')
_BARE = {
    "integer": r"[+-]?\d+",
    "decimal": r"[+-]?\d*\.\d+",
    "double": r"[+-]?[\d.]+[eE][+-]?\d+",
    "boolean": "true|false",
}

# By variable, each as in JSON: with a type, a value, and perhaps a datatype or a language.
_Solution = Mapping[str, Mapping[str, Any]]


def results_syntax(head: bytes) -> str | None:
    return next((name for name, start in _STARTS.items() if start.match(head)), None)


def read_results(chunks: Chunks, syntax: str, target: Target) -> str:
    names: list[str] = []
    solutions = {"JSON": _in_json, "XML": _in_xml, "TSV": _in_tsv}[syntax](chunks, names)
    write_records(target, _records(solutions, names, target), are_results=True)
    return f"SPARQL results ({syntax})"


def _records(solutions: Iterable[_Solution], names: list[str], target: Target) -> Iterator[Record]:
    try:
        for solution in solutions:
            cells = {name: _cell(term, target) for name, term in solution.items()}
            yield Record(dict.fromkeys(names, "") | cells, [])
    except (BadFile, LookupError, TypeError, AttributeError) as error:
        if isinstance(error, BadFile) and not re.search("JSON|not a whole", str(error)):
            raise
        cause = str(error).partition(";")[0][:200]
        raise BadFile(f"the SPARQL results are truncated or malformed ({cause}); fetch them again") from None


def _cell(term: Mapping[str, Any], target: Target) -> str:
    if term["type"] == "triple":
        target.report.skip("RDF-star statement", 1, [(target.name, "it is a term of a result")])
        return ""
    cell = Term(term["value"])
    if term["type"] == "bnode" or (term["type"] == "uri" and cell.startswith("nodeID://")):
        cell.written = "_:" + re.sub(r"[^A-Za-z0-9]", lambda found: f"_{ord(found[0]):x}_", cell)
    elif term["type"] == "uri":
        cell.written = _iri(cell)
    else:
        language, datatype = term.get("xml:lang") or term.get("lang"), term.get("datatype")
        tag = (
            f"@{language}"
            if language
            else f"^^{_iri(datatype)}"
            if datatype not in (None, XSD + "string")
            else ""
        )
        cell.written = json.dumps(cell, ensure_ascii=False) + tag
    return cell


def _iri(text: str) -> str:
    return f"<{_NO_PART_OF_AN_IRI.sub(lambda found: f'%{ord(found[0]):02X}', text)}>"


def _in_json(chunks: Chunks, names: list[str]) -> Iterator[_Solution]:
    head, chunks = peek(chunks, CHUNK_BYTES)
    if len(head) == CHUNK_BYTES and (array := find_long_array(head)):
        document, solutions = array.before, Elements(chunks, array)
    else:
        document = parse_json(read_whole(chunks, "a JSON file", "split it"))
        solutions = document["results"]["bindings"]
    names += document.get("head", {}).get("vars", [])
    yield from solutions


def _in_xml(chunks: Chunks, names: list[str]) -> Iterator[_Solution]:
    def term(element: Element) -> dict[str, str]:
        return element.attrib | {"type": element.tag, "value": element.text or ""}

    for _, element in Trees("XML", ("variable", "result")).read(chunks):
        if element.tag == "variable":
            names.append(element.attrib["name"])
        else:
            yield {
                binding.attrib["name"]: term(each)
                for binding in element
                for each in binding
                if each.tag != "unbound"
            }


def _in_tsv(chunks: Chunks, names: list[str]) -> Iterator[_Solution]:
    lines = (line.decode().rstrip("\n") for line in file_of(chunks))
    names += [name[1:] for name in next(lines).split("\t")]
    for line in filter(None, lines):
        if len(cells := line.split("\t")) != len(names):
            raise LookupError(f"a line has {len(cells)} of {len(names)} cells")
        yield {name: _written_term(cell) for name, cell in zip(names, cells, strict=True) if cell}


def _written_term(text: str) -> dict[str, Any]:
    if text.startswith(("<", "_:")):
        kind = "triple" if text.startswith("<<") else "uri" if text[0] == "<" else "bnode"
        return {"type": kind, "value": text[2:] if kind == "bnode" else text[1:].removesuffix(">")}
    if found := _QUOTED.fullmatch(text):
        value = found[1]
        with suppress(UnicodeError):
            value = (
                value.encode("latin-1", "backslashreplace").decode("unicode_escape")
                if "\\" in value
                else value
            )
        return {"type": "literal", "value": value, "lang": found[2], "datatype": found[3]}
    datatype = next((XSD + name for name, pattern in _BARE.items() if re.fullmatch(pattern, text)), None)
    return {"type": "literal", "value": text, "datatype": datatype}
