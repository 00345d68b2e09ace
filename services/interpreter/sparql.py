"""Writes a pattern as a SPARQL 1.1 query. Nothing from a user or from the data reaches it unescaped."""

import json
import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from ..model.words import CharacterRole, document_words, local_name, name_words, readable, role_of
from ..vocabularies.roles import RDF_TYPE

_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
LEGAL_IRI = re.compile(r'(?:[^\x00-\x20<>"{}|^`\\%\[\]]|%[0-9A-Fa-f]{2})*')
_REGEX_SPECIALS = re.compile(r"[\\|.?*+(){}\[\]^$-]")
_HIDDEN_OR_TERM = re.compile(r'"(?:[^"\\]|\\.)*"|<[^\s<>]*>|\?(_\d+)')
_NOT_IN_A_WORD = r"[^\p{L}\p{N}]"
_KNOWN_PREFIXES = {
    "http://www.w3.org/2000/01/rdf-schema#": "rdfs",
    "http://www.w3.org/2004/02/skos/core#": "skos",
    "http://purl.org/dc/terms/": "dcterms",
    "http://xmlns.com/foaf/0.1/": "foaf",
    "http://www.w3.org/2001/XMLSchema#": "xsd",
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
    plainly = re.compile(rf"(?<![a-z0-9]){re.escape(stem)}(?![a-z0-9])", re.IGNORECASE)
    for text in texts:
        if stem == keyword and text.isascii() and plainly.search(text):
            whole[stem] = stem
            continue
        if role_of(stem[0]) is CharacterRole.UNSPACED and readable(stem) in text:
            anywhere.add(readable(stem))
            continue
        runs = [
            "".join(run)
            for is_word, run in groupby(text, lambda each: role_of(each) is not CharacterRole.SEPARATOR)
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
    def __init__(self, class_links: Sequence[str] = ()) -> None:
        """`class_links` are the predicates that give a class, beside rdf:type."""
        self._prefixes: dict[str, str] = {}
        self._variables: list[str] = []
        self._hidden = 0
        self._constants: dict[str, str] = {}
        self._lines: list[str] = []
        self._typing = "|".join(["a", *map(self.term, class_links)])

    def variable(self, iri: str) -> str:
        """A new selected variable, named after a class or a predicate."""
        words = [word for word in name_words(iri) if word.isascii()]
        stem = "".join(words[:1] + [word.capitalize() for word in words[1:]]) or "thing"
        names = (f"{stem}{number if number > 1 else ''}" for number in range(1, len(self._variables) + 2))
        self._variables.append(next(name for name in names if name not in self._variables))
        return self._variables[-1]

    def hidden_variable(self) -> str:
        self._hidden += 1
        return f"_{self._hidden}"

    def add_identity(self, variable: str, iri: str) -> None:
        """A variable that is not selected is replaced by the IRI, which reads better."""
        if not LEGAL_IRI.fullmatch(iri):
            self._lines.append(f"FILTER (STR(?{variable}) = {string_literal(iri)})")
        elif variable in self._variables:
            self._lines.append(f"VALUES ?{variable} {{ {self.term(iri)} }}")
        else:
            self._constants[variable] = self.term(iri)

    def add_kind(self, variable: str, predicate_iri: str, superclass_iris: Sequence[str], kind: str) -> None:
        path = "a" if predicate_iri == RDF_TYPE else self.term(predicate_iri)
        steps = "|".join(self.term(iri) for iri in superclass_iris if LEGAL_IRI.fullmatch(iri))
        if steps and not path.startswith("?"):
            path += f"/({steps})*" if "|" in steps else f"/{steps}*"
        self._lines.append(f"?{variable} {path} ?{kind} .")

    def add_text_filter(self, variable: str, text: str) -> None:
        self._lines.append(f"FILTER (STR(?{variable}) = {string_literal(text)})")

    def add_texts_filter(self, variable: str, texts: Sequence[str]) -> None:
        if len(texts) == 1:
            self.add_text_filter(variable, texts[0])
        else:
            self._lines.append(f"FILTER (STR(?{variable}) IN ({', '.join(map(string_literal, texts))}))")

    def add_lines(self, lines: Sequence[str]) -> None:
        self._lines.append("\n  ".join(lines))

    def add_class(self, variable: str, class_iri: str) -> None:
        self._lines.append(f"?{variable} {self._typing} {self.term(class_iri)} .")

    def add_untyped(self, variable: str) -> None:
        """Blank nodes are left out as classes, and a variable without a class could also take a literal."""
        kind = f"?{self.hidden_variable()}"
        self._lines.append(
            f"FILTER (!isLiteral(?{variable}) && "
            f"NOT EXISTS {{ ?{variable} {self._typing} {kind} FILTER isIRI({kind}) }})"
        )

    def add_triple(self, subject: str, predicate_iri: str, value: str) -> None:
        self._lines.append(f"?{subject} {self.term(predicate_iri)} ?{value} .")

    def add_word_filter(self, variable: str, pattern: str) -> None:
        self._lines.append(f'FILTER REGEX(STR(?{variable}), {string_literal(pattern)}, "i")')

    def prefix_lines(self) -> list[str]:
        return [f"PREFIX {prefix}: <{namespace}>" for namespace, prefix in self._prefixes.items()]

    def text(self) -> str:
        lines = dict.fromkeys(
            _HIDDEN_OR_TERM.sub(lambda found: self._constants.get(found[1], found[0]), line)
            for line in self._lines
        )
        selected = " ".join(f"?{name}" for name in self._variables)
        return "\n".join(
            [
                *self.prefix_lines(),
                f"SELECT DISTINCT {selected} WHERE {{",
                *(f"  {line}" for line in lines),
                "}",
            ]
        )

    def term(self, iri: str) -> str:
        if not LEGAL_IRI.fullmatch(iri):
            # The indexer keeps IRIs that SPARQL has no way to write.
            self.add_text_filter(variable := self.hidden_variable(), iri)
            return f"?{variable}"
        name = local_name(iri)
        if not _PLAIN_NAME.fullmatch(name) or not iri.endswith(name):
            return f"<{iri}>"
        namespace = iri.removesuffix(name)
        if namespace not in self._prefixes:
            unnamed = sum(each not in _KNOWN_PREFIXES for each in self._prefixes)
            self._prefixes[namespace] = _KNOWN_PREFIXES.get(namespace, f"ns{unnamed + 1}" if unnamed else "")
        return f"{self._prefixes[namespace]}:{name}"
