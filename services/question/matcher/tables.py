"""What the rows of a lone table are, as its file's name and its column of names tell."""

from ...index.index import Index
from ...model.spellings import spell
from ...model.words import name_words, split_camel_case
from ...vocabularies.roles import COLUMN
from ..english import everyday, inflection
from ..tokens import Token
from .meanings import Meaning


def is_table(index: Index) -> bool:
    """Whether it is one file of rows, with no links and no classes."""
    is_flat = not (index.outgoing.count or index.classes.count)
    return (
        is_flat
        and bool(index.predicates.starting_with(COLUMN))
        and sum(
            count for name, count in index.manifest.report["files"].items() if not name.startswith("encoding")
        )
        == 1
    )


def _words_of_file(index: Index) -> list[str]:
    name = spell(split_camel_case(index.manifest.report.get("source_name", "")))
    return [word for word in name.split() if word.isalpha()]


def noun_for_rows(index: Index) -> str:
    """Of "london_schools_2020.csv", each row is a school. It is empty if the file's name has no plural."""
    plurals = (
        [word for word in _words_of_file(index) if inflection.singulars(word)] if is_table(index) else []
    )
    return inflection.singular(plurals[-1]) if plurals else ""


def _nouns(index: Index) -> frozenset[str]:
    """In the singular."""
    if not is_table(index):
        return frozenset()
    report = index.manifest.report
    words = [word for iri in report["label_predicates"] for word in name_words(iri)[:1]]
    named = _words_of_file(index)
    words += [word for word in named if inflection.singulars(word)][-1:] or named[-1:]
    nouns = {each for word in words for each in (word, *inflection.singulars(word))} - everyday.IDENTIFYING
    return frozenset(nouns.union(*(line for line in everyday.KINDS if not nouns.isdisjoint(line))))


def names_every_row(index: Index, token: Token, meaning: Meaning) -> bool:
    """If the table only calls them branches or sites, any plural that is no kind or value may do."""
    if not (nouns := index.once(_nouns)) or token.is_literal or meaning.kinds:
        return False
    singulars = inflection.singulars(token.word)
    if not nouns.isdisjoint([token.word, *singulars]):
        return True
    is_unsaid = not index.predicates.give_kinds and not nouns.isdisjoint(everyday.OUTLETS)
    return is_unsaid and bool(singulars and meaning.sources) and not meaning.is_whole
