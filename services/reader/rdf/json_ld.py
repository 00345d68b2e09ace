"""JSON-LD, read without the network."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyoxigraph

from ...model.errors import InvalidInput
from ..limits import MAX_NESTING
from ..lines import LineReader
from ..report import BadFile, Report

_SCHEMA_ORG = "schema.org"
# The part of schema.org's context that changes which triples a document means.
_SCHEMA_ORG_CONTEXT: dict[str, Any] = {
    "@vocab": "http://schema.org/",
    "schema": "http://schema.org/",
    "id": "@id",
    "type": "@type",
    **{
        name: {"@type": "@id"}
        for name in ("url", "sameAs", "image", "logo", "hasMap", "additionalType", "license")
    },
}
# JSON-LD drops keys that no context defines. Under this vocabulary they surface, and can be counted.
_UNDEFINED = "urn:placegraph:undefined:"
_MAX_CONTEXT_CHAIN = 16


def parse_json(content: bytes) -> Any:
    try:
        document = json.loads(content, strict=False)
    except json.JSONDecodeError as error:
        raise BadFile(f"not valid JSON: {error.msg}; mend it", error.lineno) from None
    except (RecursionError, ValueError):
        raise BadFile(f"JSON nests over {MAX_NESTING} deep, or holds a vast number; simplify it") from None
    level = [document]
    for _ in range(MAX_NESTING):
        children = (child for node in level for child in (node.values() if isinstance(node, dict) else node))
        if not (level := [child for child in children if isinstance(child, dict | list)]):
            return document
    raise BadFile(f"JSON nests over {MAX_NESTING} deep; flatten it")


def is_json_ld(content: bytes) -> bool:
    return any(keyword in content for keyword in (b'"@context"', b'"@id"', b'"@graph"', b'"@type"'))


def read_json_ld(
    document: Any, contexts: Mapping[str, Path], out: LineReader, report: Report, name: str
) -> None:
    wrapped = {"@context": {"@vocab": _UNDEFINED}, "@graph": _with_local_contexts(document, contexts)}
    undefined: list[str] = []
    statements = 0
    try:
        text = json.dumps(wrapped)
        for quad in pyoxigraph.parse(
            text, pyoxigraph.RdfFormat.JSON_LD, base_iri=out.base, lenient=not report.strict
        ):
            if quad.predicate.value.startswith(_UNDEFINED):
                undefined.append(quad.predicate.value.removeprefix(_UNDEFINED))
            else:
                statements += not str(quad.object).startswith(f"<{_UNDEFINED}")
                out.write(f"{quad.triple} .\n".encode())
    except (SyntaxError, MemoryError) as error:
        raise BadFile(f"not valid JSON-LD: {' '.join(str(error).split())[:300]}; mend it") from None
    if undefined and not statements:
        raise BadFile(f'no context defines its keys, such as {undefined[0]!r}; add an "@context" to the file')
    report.skip("JSON-LD key that no context defines", len(undefined), ((name, key) for key in undefined))


def _with_local_contexts(node: Any, contexts: Mapping[str, Path], chain: int = 0) -> Any:
    if isinstance(node, list):
        return [_with_local_contexts(item, contexts, chain) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: _context(value, contexts, chain)
        if key == "@context"
        else _with_local_contexts(value, contexts, chain)
        for key, value in node.items()
    }


def _context(context: Any, contexts: Mapping[str, Path], chain: int) -> list[Any]:
    if chain > _MAX_CONTEXT_CHAIN:
        raise BadFile("its JSON-LD contexts refer to each other without end; mend them")
    if isinstance(context, list):
        return [part for item in context for part in _context(item, contexts, chain)]
    if isinstance(context, str):
        return _context(_load_context(context, contexts), contexts, chain + 1)
    if isinstance(context, dict) and isinstance(context.get("@import"), str):
        own = {key: value for key, value in context.items() if key != "@import"}
        return _context([context["@import"], own], contexts, chain + 1)
    return [_with_local_contexts(context, contexts, chain)]


def _load_context(url: str, contexts: Mapping[str, Path]) -> Any:
    if url not in contexts:
        host, _, path = url.partition("://")[2].removeprefix("www.").partition("/")
        if host == _SCHEMA_ORG and path in ("", "docs/jsonldcontext.json", "docs/jsonldcontext.jsonld"):
            return _SCHEMA_ORG_CONTEXT
        raise BadFile(
            f"its JSON-LD context {url} is remote, and nothing is fetched; "
            f"save it, and add --context {url}=FILE"
        )
    try:
        loaded = json.loads(contexts[url].read_bytes())
    except (OSError, ValueError) as error:
        raise InvalidInput(
            f"{contexts[url]}: cannot be read as a JSON-LD context ({error}); check --context"
        ) from None
    return loaded.get("@context", loaded) if isinstance(loaded, dict) else loaded
