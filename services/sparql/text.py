"""The text of a query: its terms, variables, blocks and comments."""

import json
import re
from collections.abc import Iterable, Sequence

from ..model.errors import InvalidRequest
from ..model.words import local_name, name_words
from ..vocabularies.roles import XSD

Lines = list[str]

_MOST_VARIABLES = 20_000
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
# What a terminal or a CSV file would change: line breaks, controls, and a semicolon before a formula.
_FRAGILE = re.compile('[\x7f-\x9f\u2028-\u202e\u2066-\u2069]|;(?=[\\s\ufeff"]*[=+\\-@＝＋－＠])')
_KNOWN_PREFIXES = {
    "http://www.w3.org/2000/01/rdf-schema#": "rdfs",
    "http://www.w3.org/2004/02/skos/core#": "skos",
    "http://purl.org/dc/terms/": "dcterms",
    "http://xmlns.com/foaf/0.1/": "foaf",
    XSD: "xsd",
    "http://schema.org/": "schema",
    "http://dbpedia.org/ontology/": "dbo",
    "http://www.wikidata.org/prop/direct/": "wdt",
}


class Unsayable(Exception):
    """SPARQL has no words for it. Its text says what, as in "the location"."""


def string_literal(text: str) -> str:
    """JSON's string escapes are all SPARQL's too."""
    return _FRAGILE.sub(lambda found: f"\\u{ord(found[0]):04X}", json.dumps(text, ensure_ascii=False))


def is_writable(iri: str) -> bool:
    """The index also keeps IRIs that are not valid, and blank nodes."""
    import pyoxigraph

    try:
        pyoxigraph.NamedNode(iri)
    except ValueError:
        return False
    return not _FRAGILE.search(iri)


def block(lines: Iterable[str], before: str = "", after: str = "") -> Lines:
    return [f"{before}{{", *(f"  {line}" for line in lines), f"}}{after}"]


def union(branches: Sequence[Lines]) -> Lines:
    if len(branches) < 2:
        return branches[0] if branches else ["FILTER (false)"]
    return [line for number, branch in enumerate(branches) for line in block(branch, "UNION " * (number > 0))]


def select(what: str, lines: Lines, modifiers: str = "") -> Lines:
    return block(lines, f"SELECT {what} WHERE ", modifiers and f" {modifiers}")


def subquery(what: str, lines: Lines, modifiers: str = "") -> Lines:
    return block(select(what, lines, modifiers))


def text_among(variable: str, texts: Sequence[str]) -> str:
    listed = ", ".join(map(string_literal, texts))
    return f"FILTER (STR({variable}) {f'= {listed}' if len(texts) == 1 else f'IN ({listed})'})"


def text_matching(variable: str, pattern: str) -> str:
    return f'FILTER REGEX(STR({variable}), {string_literal(pattern)}, "i")'


class Query:
    """What all the parts of one query share."""

    def __init__(self) -> None:
        self._prefixes: dict[str, str] = {}
        self._variables: set[str] = set()
        self._count = 0
        self._remarks: dict[str, None] = {}

    def variable(self, stem: str) -> str:
        """A new one, which is numbered."""
        self._count += 1
        if self._count > _MOST_VARIABLES:
            raise InvalidRequest("sparql: the query is too long to be written; simplify it", "sparql")
        return self._unused(f"{stem}{self._count}")

    def named(self, name: str) -> str:
        """A new variable for a reader's eyes, after a class, a predicate or a field."""
        words = [word for word in name_words(name) if word.isascii() and word.isalnum()]
        return self._unused("".join(words[:1] + [word.capitalize() for word in words[1:]]) or "thing")

    def _unused(self, stem: str) -> str:
        variable, number = f"?{stem}", 1
        while variable in self._variables:
            variable = f"?{stem}{(number := number + 1)}"
        self._variables.add(variable)
        return variable

    def term(self, iri: str) -> str:
        """It must be writable."""
        name = local_name(iri)
        namespace = iri.removesuffix(name)
        if not (_PLAIN_NAME.fullmatch(name) and iri.endswith(name) and is_writable(namespace)):
            return f"<{iri}>"
        if namespace not in self._prefixes:
            unnamed = sum(each not in _KNOWN_PREFIXES for each in self._prefixes)
            self._prefixes[namespace] = _KNOWN_PREFIXES.get(namespace, f"ns{unnamed + 1}" if unnamed else "")
        return f"{self._prefixes[namespace]}:{name}"

    def cast(self, datatype: str, expression: str) -> str:
        return f"{self.term(XSD + datatype)}({expression})"

    def remark(self, sentence: str) -> None:
        self._remarks[" ".join(sentence.split())] = None

    def leave_out(self, what: object) -> None:
        self.remark(f"This query leaves out {what}.")

    def text(self, body: Lines) -> str:
        """Comments come last, so that the query still runs where its lines are joined, as in CSV."""
        prefixes = (f"PREFIX {prefix}: <{namespace}>" for namespace, prefix in self._prefixes.items())
        return "\n".join([*prefixes, *body, *(f"# {remark}" for remark in self._remarks)])
