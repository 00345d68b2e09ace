"""Finds predicates by the words of their names and aliases, and reads from a name which way it points."""

import re
from collections import defaultdict
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...index.grades import KeyRole, Use
from ...index.index import Index
from ...index.stems import english_stem
from ...model.spellings import spell
from ...model.tree import AXES
from ...model.words import name_as_words
from .. import costs
from ..english import everyday, inflection, scales
from ..english.operators import FILLERS, PREPOSITIONS
from ..english.ordinary import ORDINARY

# Only so many of the commonest predicates are known by parts of their names, and in other words.
_MOST_PREDICATES = 3_000
_MOST_UNSAID_WORDS = 2
_MOST_SENSES = 16
_SHORTEST_STEM = 3
_PHRASES_KEPT = 4_096
_GENERIC_WORDS = everyday.TIME_WORDS | everyday.PLACE_WORDS
# It stands for the words after "per", which add as little as a generic one.
_A_RATE = "time"
_PREPOSITIONS = PREPOSITIONS - {"as", "after", "about"}


@lru_cache(maxsize=65_536)
def stem_of(word: str) -> str:
    """A verb and its doer share one: direct, directed, director."""
    stem = english_stem(everyday.IRREGULAR_VERBS.get(word, word))
    has_ending = re.search("(er|or)$", stem) and stem not in everyday.NOT_DOERS
    return english_stem(stem[:-2] + "ing") if has_ending and len(stem) >= _SHORTEST_STEM + 2 else stem


class Phrase(NamedTuple):
    """A name, or some words of a question, reduced to what tells it from others."""

    words: tuple[str, ...]
    stems: frozenset[str]
    # The one that it ends with.
    preposition: str


def phrase_of(words: list[str]) -> Phrase:
    content = [word for word in words if word not in _PREPOSITIONS and word not in everyday.PADDING]
    content = [word for word in content if word not in scales.UNITS or word in _GENERIC_WORDS] or content
    content = content or [word for word in words if word not in _PREPOSITIONS][-1:]
    preposition = next((word for word in words[-1:] if word in _PREPOSITIONS), "")
    return Phrase(tuple(content), frozenset(map(stem_of, content)), preposition)


class Name(NamedTuple):
    predicate: int
    phrase: Phrase
    is_alias: bool
    # Whether its object is the one that acts, as under `director` and `directedBy`.
    object_acts: bool
    # Whether a noun made of it stands for its subject, as under `capitalOf` and `isMember`.
    names_subject: bool
    # Whether it may be a verb, whose doer is its subject: `owns`, `hasWonPrize`.
    is_verb: bool


def is_doer(word: str) -> bool:
    word = word.removesuffix("s")
    return word in everyday.DOERS or (word.endswith(("er", "or")) and word not in everyday.NOT_DOERS)


def _name(predicate: int, key: str, is_alias: bool) -> Name:
    phrase = phrase_of(words := key.split())
    names_doer = not phrase.preposition and words[0] != "is" and any(map(is_doer, phrase.words))
    first = next(iter(phrase.words), "")
    is_verb = (
        phrase.preposition != "by"
        and not names_doer
        and (first.endswith(("ed", "s")) or first in everyday.IRREGULAR_VERBS)
    )
    names_subject = phrase.preposition == "of" or (words[0] == "is" and not phrase.preposition)
    return Name(predicate, phrase, is_alias, phrase.preposition == "by" or names_doer, names_subject, is_verb)


class Sense(NamedTuple):
    name: Name
    cost: float
    is_synonym: bool = False


class Lexicon:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._by_stem = defaultdict[str, list[Name]](list)
        self._words = set[str]()
        self.senses = lru_cache(_PHRASES_KEPT)(self._senses)
        self.words_of = lru_cache(None)(self._words_of)
        self.is_about_kinds = lru_cache(None)(self._is_about_kinds)
        self.containment = lru_cache(None)(self._containment)
        for predicate, key in (*self._keys(), *(AXES.items() if index.places.count else ())):
            name = _name(predicate, key, is_alias=key not in self._own_names(predicate))
            self._words.update(name.phrase.words[1:] or name.phrase.words)
            for stem in name.phrase.stems:
                self._by_stem[stem].append(name)

    def _keys(self) -> list[tuple[int, str]]:
        index = self._index
        commonest = None
        if len(index.predicates) > _MOST_PREDICATES:
            tables = (index.schema.relationships(), index.schema.properties)
            counts = sum(np.bincount(each[:, 1], each[:, -1], len(index.predicates)) for each in tables)
            commonest = np.argsort(-counts, kind="stable")[:_MOST_PREDICATES]
        keys = index.names.predicate_keys(commonest)
        return [(predicate, key) for predicate, key in keys if key.isascii()]

    def _own_names(self, predicate: int) -> tuple[str, str]:
        if predicate in AXES:
            return AXES[predicate], ""
        index = self._index
        return spell(index.predicates.label(predicate, "en")), spell(
            name_as_words(index.predicates.iri(predicate))
        )

    def letters_of(self, predicate: int) -> str:
        """They are the same for `birthPlace`, `birthplace` and `placeOfBirth`."""
        phrase = phrase_of(self.words_of(predicate))
        return "".join(sorted("".join(phrase.words))) + phrase.preposition

    def is_name(self, text: str) -> bool:
        return any(entries.role is KeyRole.PREDICATE for entries in self._index.names.look_up(text)[0])

    def knows(self, word: str) -> bool:
        return stem_of(word) in self._by_stem and word not in FILLERS and word not in _PREPOSITIONS

    def _words_of(self, predicate: int) -> list[str]:
        return self._own_names(predicate)[0].split()

    def _senses(self, text: str) -> tuple[Sense, ...]:
        """The names that these words may stand for, cheapest first."""
        typed = phrase_of(text.split())
        found = self._matching(typed, 0.0) or self._matching(self._abbreviated(typed), costs.SECOND_SENSE)
        predicates = self._index.names.called(text, KeyRole.PREDICATE)
        if predicates and not any(each.cost <= costs.SLIGHT for each in found):
            found += [Sense(_name(predicate, text, False), 0.0) for predicate in predicates]
        found += self._by_synonyms(typed)
        core = [word for word in typed.words if word not in _GENERIC_WORDS]
        if len(core) == len(typed.words) - 1 > 0:
            # The place of death may be `diedIn`, and the date of death `diedOn`.
            unlike = (
                everyday.PLACE_WORDS | {"in"}
                if everyday.PLACE_WORDS.isdisjoint(typed.words)
                else everyday.TIME_WORDS
            )
            senses = self._matching(phrase_of(core), costs.UNUSUAL) + self._by_synonyms(phrase_of(core))
            found += [
                each
                for each in senses
                if unlike.isdisjoint((*each.name.phrase.words, each.name.phrase.preposition))
            ]
        best: dict[tuple[int, str], Sense] = {}
        for sense in sorted(found, key=lambda each: each.cost):
            best.setdefault((sense.name.predicate, sense.name.phrase.preposition), sense)
        return tuple(best.values())[:_MOST_SENSES]

    def _by_synonyms(self, typed: Phrase) -> list[Sense]:
        senses = (each for other in _synonyms(typed) for each in self._matching(other, costs.SECOND_SENSE))
        return [each._replace(is_synonym=True) for each in senses]

    def _abbreviated(self, typed: Phrase) -> Phrase:
        """Names cut long words short: `gdpAgri`, `maxTemp`."""

        def known(word: str) -> str:
            starts = (word[:size] for size in range(len(word) - 2, _SHORTEST_STEM - 1, -1))
            cut = (
                each
                for each in starts
                if each in self._by_stem and each not in ORDINARY and each in self._words
            )
            return word if stem_of(word) in self._by_stem or not word.islower() else next(cut, word)

        return phrase_of([*map(known, typed.words), *filter(None, [typed.preposition])])

    def _has_word(self, word: str) -> bool:
        forms = {word, *inflection.singulars(word), *inflection.plurals(word)}
        return any(not forms.isdisjoint(name.phrase.words) for name in self._by_stem.get(stem_of(word), ()))

    def _matching(self, typed: Phrase, cost: float) -> list[Sense]:
        joined = "".join(typed.words)
        # A stem would not do: "hair" and "red" together look like a form of "hair".
        is_one_word = len(typed.words) == 2 and self._has_word(joined)
        found = self._matching(phrase_of([joined]), cost) if is_one_word else []
        for name in min((self._by_stem.get(stem, []) for stem in sorted(typed.stems)), key=len, default=[]):
            # A price per night is a price.
            named = takewhile(lambda word: word != "per", name.phrase.words)
            unsaid = [word for word in named if stem_of(word) not in typed.stems]
            if "per" in name.phrase.words and "per" not in typed.words:
                unsaid.append(_A_RATE)
            if typed.stems <= name.phrase.stems and len(unsaid) <= _MOST_UNSAID_WORDS:
                specific = sum(word not in _GENERIC_WORDS for word in unsaid)
                own = (
                    cost
                    + costs.UNUSUAL * specific
                    + (costs.UNUSUAL if specific > 0 else 0.0)
                    + costs.SLIGHT * (len(unsaid) - specific)
                )
                # The last word says what a thing is: population growth is no population.
                own += (
                    costs.UNUSUAL
                    if name.phrase.words[-1] in unsaid and name.phrase.words[-1] not in _GENERIC_WORDS
                    else 0.0
                )
                own += costs.OTHER_FORM if not cost and not _is_said(typed.words, name.phrase.words) else 0.0
                own += (
                    preposition_cost(typed.preposition, name.phrase.preposition) if typed.preposition else 0
                )
                found.append(Sense(name, own + (costs.SLIGHT if name.is_alias else 0.0)))
        return found

    def _containment(self, predicate: int) -> int:
        """1 if its name says that its subject lies in its object, -1 for the reverse, and otherwise 0."""
        words = [word for word in self.words_of(predicate) if word not in ("is", "was", "the", "addr")] or [
            ""
        ]
        if words[0] in everyday.HOLDS or (words[0] == "has" and words[-1] in ("part", "parts", "member")):
            return -1
        if words[0] == "has" and len(words) == 2 and words[1] in everyday.REGIONS:
            return 1 if self._has_one_each(predicate) else -1
        is_region = words[-1] in everyday.REGIONS and len(words) == 1
        return int(
            words[0] in everyday.WITHIN
            or words[0] == "on"
            or is_region
            or words[:2] in (["has", "broader"], ["member", "of"])
            or self.words_of(predicate) == ["is", "member"]
        )

    def _has_one_each(self, predicate: int) -> bool:
        """`hasCity` may lead from an address to its city, or from a country to its many."""
        schema = self._index.schema
        rows = (table := schema.relationships())[table[:, 1] == predicate]
        return not len(rows) or bool(rows[:, 3].max() <= schema.class_sizes[rows[rows[:, 3].argmax(), 0]])

    def tells_where(self, predicate: int) -> bool:
        """Whether its value is a town, a street, a postcode or the like."""
        words = self.words_of(predicate)
        return self.containment(predicate) > 0 or not everyday.ADDRESS_PARTS.isdisjoint(words)

    def sense_of(self, predicate: int) -> Sense:
        return Sense(_name(predicate, " ".join(self.words_of(predicate)), is_alias=False), 0.0)

    def is_mutual(self, predicate: int) -> bool:
        return not _MUTUAL.isdisjoint(map(stem_of, self.words_of(predicate)))

    def is_transitive(self, predicate: int) -> bool:
        return self.containment(predicate) != 0 and everyday.REGIONS.isdisjoint(self.words_of(predicate)[-1:])

    def _is_about_kinds(self, predicate: int) -> bool:
        return bool(self._index.predicates.uses[predicate] & (Use.GIVES_KIND | Use.GIVES_SUPERCLASS).value)


def _is_said(typed: tuple[str, ...], own: tuple[str, ...]) -> bool:
    return {word.removesuffix("s") for word in typed} <= {word.removesuffix("s") for word in own}


def preposition_cost(typed: str, own: str) -> float:
    """What flows into a lake does not flow through it."""
    if typed == own or not (typed and own):
        return 0.0 if typed == own else costs.SLIGHT
    return (
        costs.FORCED
        if {typed, own} <= {"into", "through", "from", "to", "under", "over", "against"}
        else costs.UNUSUAL
    )


def _synonyms(typed: Phrase) -> list[Phrase]:
    found = (
        other
        for own, group in _GROUPS.get(typed.stems, ())
        if own.preposition in ("", typed.preposition) or not typed.preposition
        for other in group
        if other.stems != typed.stems
    )
    return list(dict.fromkeys(found))


def _grouped() -> dict[frozenset[str], list[tuple[Phrase, list[Phrase]]]]:
    groups = defaultdict(list)
    for line in everyday.RELATIONS:
        for phrase in (group := [phrase_of(each.split()) for each in line]):
            groups[phrase.stems].append((phrase, group))
    return dict(groups)


_GROUPS = _grouped()
_MUTUAL = frozenset(map(stem_of, everyday.MUTUAL))
LIGHT_STEMS = frozenset(map(stem_of, everyday.LIGHT_VERBS))
EVERYDAY_STEMS = LIGHT_STEMS.union(*_GROUPS)
