"""What a word or a phrase can match in the index."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, product

import numpy as np

from ...index.grades import KeyRole
from ...index.index import Index
from ...index.readers.names import Entries
from ...model.spellings import spell
from ...model.words import name_words, query_words
from ...retriever.inference.hierarchy import with_kinds_below
from ...retriever.matches.phrases import Phrase
from ...retriever.matches.sources import Holding, Named, OfKind, Related, Source
from ..english import inflection
from ..tokens import Token
from .forms import INFLECTION_COST, Form, abbreviations_of, compounds_of, forms_of

_MOST_PHRASE_SPELLINGS = 4
_MOST_WORDS_OF_A_PREFIX = 1_000
_SHORTEST_TO_SPLIT = 8
_KEYS_KEPT = 8_192


@dataclass
class Meaning:
    sources: list[Source] = field(default_factory=list)
    # Those of them by which it names a kind of thing, and the predicates that it names.
    kinds: list[Source] = field(default_factory=list)
    predicates: list[Related] = field(default_factory=list)
    # The classes that it names, without their subclasses, and the cost of each naming.
    classes: list[tuple[list[int], int]] = field(default_factory=list)
    is_name: bool = False
    is_category: bool = False

    @property
    def is_whole(self) -> bool:
        """Whether it is all of some name, kind, value or predicate."""
        return bool(self.is_name or self.is_category or self.kinds or self.predicates)

    def add_key(self, index: Index, form: Form, entries: list[Entries], *, with_names: bool = True) -> None:
        for run in entries:
            numbers = index.names.numbers(run)
            if run.role is KeyRole.CLASS:
                self._add_kind(OfKind(tuple(with_kinds_below(index, numbers).tolist()), form.cost))
                self.classes.append((numbers.tolist(), form.cost))
            elif run.role is KeyRole.KIND:
                self._add_kind(Named(form.word, run, form.cost))
            elif run.role is KeyRole.PREDICATE:
                self._add_predicates(index, form, numbers.tolist())
            elif run.role is KeyRole.CATEGORY:
                self.sources.append(Named(form.word, run, form.cost))
                self.is_category = True
            elif with_names:
                is_name = run.role <= KeyRole.OTHER_NAME
                # A name is seldom inflected, so another form of one is a weaker match than of a word.
                is_inflected = is_name and (form.is_other_number or form.cost > 0)
                self.sources.append(Named(form.word, run, form.cost + INFLECTION_COST * is_inflected))
                self.is_name |= is_name

    def _add_kind(self, source: Source) -> None:
        self.sources.append(source)
        self.kinds.append(source)

    def _add_predicates(self, index: Index, form: Form, predicates: list[int]) -> None:
        for predicate in predicates:
            words = name_words(index.predicates.iri(predicate))
            if terms := [term for word in words for term in index.words.find(word)]:
                rarest = min(terms, key=lambda term: index.postings.count(range(term, term + 1)))
                self.predicates.append(Related(predicate, rarest, form.cost))
                # The postings of a word already cover the predicates that have it for their whole name.
                self.sources += self.predicates[-1:] if words != [form.word] else []


def word_meaning(index: Index, token: Token, *, splits_known_words: bool = True) -> Meaning:
    meaning, words = Meaning(), defaultdict[int, list[int]](list)
    if token.is_prefix:
        prefixed = index.words.starting_with(token.word)
        sizes = index.postings.counts(prefixed)
        commonest = np.argsort(-sizes, kind="stable")[:_MOST_WORDS_OF_A_PREFIX].tolist()
        return Meaning([Holding(tuple(prefixed[row] for row in commonest), 0)] if prefixed else [])
    for form in forms_of(index, token):
        meaning.add_key(index, form, index.names.look_up(form.word)[0])
        words[form.cost] += index.words.find(form.word)
    compounds, cost = compounds_of(index, token)
    words[cost] += compounds
    meaning.sources += [Holding(tuple(terms), cost) for cost, terms in words.items() if terms]
    if not token.word.isascii() and len(query_words(token.typed)) > 1:
        # A script without spaces is stored as pairs of characters.
        meaning.sources += _phrases(index, [token])
    if (splits_known_words and len(token.word) >= _SHORTEST_TO_SPLIT) or not meaning.sources:
        for cut in range(2, len(token.word) - 1):
            key = f"{token.word[:cut]} {token.word[cut:]}"
            meaning.add_key(index, Form(key), index.names.look_up(key)[0])
    return meaning


def _spellings(token: Token) -> list[str]:
    return token.spellings if token.is_quoted else [*token.spellings, *abbreviations_of(token.word)]


def _beginnings(index: Index) -> Callable[[str], bool]:
    return lru_cache(_KEYS_KEPT)(lambda key: bool(index.names.look_up(key)[1]))


def longest_known_run(index: Index, tokens: list[Token]) -> int:
    """How many of the first tokens may be a key, which is one more than are the beginning of one."""
    begins_a_key = index.once(_beginnings)
    beginnings = [""]
    for count, token in enumerate(tokens, 1):
        keys = (f"{beginning}{word}" for beginning in beginnings for word in _spellings(token))
        if count == len(tokens) or not (beginnings := [f"{key} " for key in keys if begins_a_key(key)]):
            return count
    return 0


def key_meaning(index: Index, tokens: list[Token]) -> Meaning:
    """What has these words for its whole name. Only a kind's or a predicate's last word may be inflected."""
    meaning, last = Meaning(), tokens[-1]
    endings = [Form(word) for word in _spellings(last)]
    if not last.is_quoted:
        endings += [
            Form(word, is_other_number=True)
            for word in inflection.singulars(last.word) or inflection.plurals(last.word)
        ]
    for first_words in islice(product(*map(_spellings, tokens[:-1])), _MOST_PHRASE_SPELLINGS**2):
        for form in endings:
            key = " ".join([*first_words, form.word])
            meaning.add_key(
                index, Form(key), index.names.look_up(key)[0], with_names=not form.is_other_number
            )
    return meaning


def phrase_meaning(index: Index, tokens: list[Token]) -> Meaning:
    """What has these words for its whole name, or holds them in a row, or holds them as one word."""
    meaning = key_meaning(index, tokens)
    meaning.sources += _phrases(index, tokens)
    if len(tokens) == 2 or all(token.follows_hyphen for token in tokens[1:]):
        joined = "".join(token.word for token in tokens)
        meaning.add_key(index, Form(joined), index.names.look_up(joined)[0])
        meaning.sources += [Holding((word,), 0) for word in index.words.find(joined)]
    return meaning


def _phrases(index: Index, tokens: list[Token]) -> list[Source]:
    choices = ([token.typed, *(word for word in _spellings(token) if word != token.word)] for token in tokens)
    found: list[Source] = []
    for words in islice(product(*choices), _MOST_PHRASE_SPELLINGS):
        terms = [index.words.find(word) for word in query_words(" ".join(words))]
        if terms and all(terms):
            found.append(Phrase(spell(" ".join(words)), tuple(each.start for each in terms), 0))
    return found
