"""Writes a pattern as a SPARQL 1.1 query. Nothing from a user or from the data reaches it unescaped."""

import json
import re
from collections.abc import Iterable
from itertools import groupby

from ..model.words import Role, document_words, local_name, name_words, readable, role_of

_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LEGAL_IRI = re.compile(r'(?:[^\x00-\x20<>"{}|^`\\%\[\]]|%[0-9A-Fa-f]{2})*')
_REGEX_SPECIALS = re.compile(r"[\\|.?*+(){}\[\]^$-]")
_NOT_IN_A_WORD = r"[^\p{L}\p{N}]"
_KNOWN_PREFIXES = {
    "http://www.w3.org/2000/01/rdf-schema#": "rdfs",
    "http://www.w3.org/2004/02/skos/core#": "skos",
    "http://purl.org/dc/terms/": "dcterms",
    "http://xmlns.com/foaf/0.1/": "foaf",
    "http://schema.org/": "schema",
    "http://dbpedia.org/ontology/": "dbo",
    "http://www.wikidata.org/prop/direct/": "wdt",
}


def string_literal(text: str) -> str:
    """JSON's string escapes are all SPARQL's too."""
    return json.dumps(text, ensure_ascii=False)


def word_pattern(keyword: str, texts: Iterable[str]) -> str:
    """A regular expression for a keyword as the data spells it: SPARQL cannot ignore accents itself."""
    stem = keyword.removesuffix("*")
    whole: dict[str, str] = {}
    anywhere: set[str] = set()
    for text in texts:
        if role_of(stem[0]) is Role.UNSPACED and readable(stem) in text:
            anywhere.add(readable(stem))
            continue
        runs = [
            "".join(run)
            for is_word, run in groupby(text, lambda each: role_of(each) is not Role.SEPARATOR)
            if is_word
        ]
        spellings = [run for run in runs if any(_is_form_of(keyword, word) for word in document_words(run))]
        # Where case does not fold letter for letter (ß, İ), engines disagree, so that spelling stays.
        whole |= {run.lower() if run.isascii() else run: run for run in spellings}
        anywhere |= set() if spellings else {text}
    alternatives = [_escape(each) for each in sorted(anywhere)]
    if whole:
        words = "|".join(map(_escape, sorted(whole)))
        alternatives.append(
            f"(^|{_NOT_IN_A_WORD}){words if len(whole) == 1 else f'({words})'}($|{_NOT_IN_A_WORD})"
        )
    return "|".join(alternatives)


def _is_form_of(keyword: str, word: str) -> bool:
    return word.startswith(keyword[:-1]) if keyword.endswith("*") else word == keyword


def _escape(text: str) -> str:
    return _REGEX_SPECIALS.sub(r"\\\g<0>", text)


class Query:
    def __init__(self) -> None:
        self._prefixes: dict[str, str] = {}
        self._variables: list[str] = []
        self._hidden = 0
        self._lines: list[str] = []

    def variable(self, iri: str) -> str:
        """A new selected variable, named after a class or a predicate."""
        words = [word for word in name_words(iri) if word.isascii()]
        stem = "".join(words[:1] + [word.capitalize() for word in words[1:]]) or "thing"
        names = (f"{stem}{number if number > 1 else ''}" for number in range(1, len(self._variables) + 2))
        self._variables.append(next(name for name in names if name not in self._variables))
        return self._variables[-1]

    def add_class(self, variable: str, class_iri: str) -> None:
        self._lines.append(f"?{variable} a {self._term(class_iri)} .")

    def add_untyped(self, variable: str) -> None:
        """Blank nodes are left out as classes, and a variable without a class could also take a literal."""
        self._hidden += 1
        kind = f"?_{self._hidden}"
        self._lines.append(
            f"FILTER (!isLiteral(?{variable}) && NOT EXISTS {{ ?{variable} a {kind} FILTER isIRI({kind}) }})"
        )

    def add_triple(self, subject: str, predicate_iri: str, value: str) -> None:
        self._lines.append(f"?{subject} {self._term(predicate_iri)} ?{value} .")

    def add_word_filter(self, variable: str, pattern: str) -> None:
        self._lines.append(f'FILTER REGEX(STR(?{variable}), {string_literal(pattern)}, "i")')

    def text(self) -> str:
        prefixes = [f"PREFIX {prefix}: <{namespace}>" for namespace, prefix in self._prefixes.items()]
        selected = " ".join(f"?{name}" for name in self._variables)
        return "\n".join(
            [*prefixes, f"SELECT DISTINCT {selected} WHERE {{", *(f"  {line}" for line in self._lines), "}"]
        )

    def _term(self, iri: str) -> str:
        if not _LEGAL_IRI.fullmatch(iri):
            # The indexer keeps IRIs that SPARQL has no way to write.
            self._hidden += 1
            self._lines.append(f"FILTER (STR(?_{self._hidden}) = {string_literal(iri)})")
            return f"?_{self._hidden}"
        name = local_name(iri)
        if not _PLAIN_NAME.fullmatch(name) or not iri.endswith(name):
            return f"<{iri}>"
        namespace = iri.removesuffix(name)
        if namespace not in self._prefixes:
            unnamed = sum(each not in _KNOWN_PREFIXES for each in self._prefixes)
            self._prefixes[namespace] = _KNOWN_PREFIXES.get(namespace, f"ns{unnamed + 1}" if unnamed else "")
        return f"{self._prefixes[namespace]}:{name}"
