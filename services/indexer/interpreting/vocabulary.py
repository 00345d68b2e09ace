"""What each predicate means to the indexer: by the tables of vocabularies, the data itself, and the flags."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...index.arrays import ALTERNATIVE_NAME
from ...model.catalogue import Conventions
from ...model.column_types import ColumnType
from ...model.words import local_name, name_words
from ...native.jit import Array
from ...vocabularies.roles import RDF_TYPE, Role, Term, tables_of, term_of
from ..options import PREDICATE_LISTS, BuildOptions
from ..sorting.corpus import Corpus
from .columns.words import RATES
from .properties import DeclaredProperties

_START_WORDS = {"start", "starts", "started", "begin", "beginning", "from", "earliest", "since"}
_END_WORDS = {"end", "ends", "ended", "until", "to", "through", "latest"}
_TIME_WORDS = {"date", "year", "time", "when", "period", "temporal", "established", "founded", "inception"}
# The ranks of labels: those given by flags come first, then standard ones, look-alikes, and a last resort.
_STANDARD_LABEL, _LOOK_ALIKE_LABEL, GUESSED_LABEL = 50, 70, 90
# Within those, the place of a label that the common list lacks: after all others, or beside `name`.
_UNLISTED, _AS_NAME = 9, 2
# A sub-property takes these from its parents.
_INHERITED = (
    *(Role.LABEL, Role.ALTERNATIVE_NAME, Role.NAME_LINK, Role.NAME_TEXT, Role.LATITUDE, Role.LONGITUDE),
    *(Role.GEOMETRY, Role.GEOMETRY_LINK, Role.TIME_LINK, Role.START, Role.END),
)


def _terms_of(iris: Sequence[str], declared: DeclaredProperties) -> list[Term]:
    terms, parents = list(map(term_of, iris)), {iri: term_of(iri) for iri in declared.parents}
    is_name = [term.has(Role.LABEL) or term.has(Role.ALTERNATIVE_NAME) for term in terms]
    for role in _INHERITED:
        heirs = declared.below(iri for iri, term in parents.items() if term.has(role))
        for iri, term, has_own_rank in zip(iris, terms, is_name, strict=True):
            if iri in heirs and not (has_own_rank and role in (Role.LABEL, Role.ALTERNATIVE_NAME)):
                term.by_name.setdefault(role, _UNLISTED)
    return terms


def _names_a_time(words: Sequence[str]) -> bool:
    """`visitors per year` is a rate."""
    return bool(words) and words[-1] in _TIME_WORDS and RATES.isdisjoint(words[-2:-1])


class Vocabulary:
    """Each array has an entry per predicate."""

    def __init__(self, corpus: Corpus, options: BuildOptions, decided: Conventions | None = None) -> None:
        # Unless they were decided before, the search for positions and dates adds to them.
        self.conventions, self.is_decided = decided or Conventions(), decided is not None
        self.iris, self._declared, self._options = corpus.predicates, DeclaredProperties(corpus), options
        self._terms = _terms_of(self.iris, self._declared)
        self._words = [name_words(iri) for iri in self.iris]
        self.is_type = self.is_iri(RDF_TYPE)
        self.is_ignored = self._given("ignore")
        self.is_meaningless = self.has(Role.MEANINGLESS) & ~self._given("follow")
        self.is_geometry_link = self.has(Role.GEOMETRY_LINK, Role.LOCATION_LINK) | self._given("geometry")
        self.is_latitude = self.has(Role.LATITUDE) & ~self._given("longitude") | self._given("latitude")
        self.is_longitude = self.has(Role.LONGITUDE) & ~self._given("latitude") | self._given("longitude")
        self.is_lat_lon_text = self.has(Role.LAT_LON_TEXT)
        self.is_own_position = self._given("latitude") | self._given("longitude") | self._given("geometry")
        self.is_geometry = self.has(Role.GEOMETRY) | self._given("geometry")
        self.is_standard_position = np.array(
            [
                not term.standard.keys().isdisjoint((Role.LATITUDE, Role.GEOMETRY, Role.LAT_LON_TEXT))
                for term in self._terms
            ]
        )
        self.label_ranks = self._label_ranks()
        self._classify_dates()

    def learn(self, **conventions: Any) -> None:
        if not self.is_decided:
            self.conventions = replace(self.conventions, **conventions)

    def has(self, *roles: Role) -> Array:
        return np.array([any(map(term.has, roles)) for term in self._terms])

    def is_iri(self, *wanted: str) -> Array:
        return self._where(lambda iri: iri in wanted)

    def with_implied(self, used: list[str]) -> list[str]:
        """In order, with the properties that follow from them, so that a query can name those too."""
        unwanted = {RDF_TYPE, *np.array(self.iris)[self.is_ignored | self.is_meaningless].tolist()}
        return sorted({*used, *(self._declared.implied_by(used) - unwanted)})

    def recognised(self) -> Counter[str]:
        """For each vocabulary, how many of the predicates it gave a role or a label."""
        return Counter(
            name
            for iri in self.iris
            for name in {
                table.name
                for table, rest in tables_of(iri)
                if rest in table.labels
                or any(
                    term.fullmatch(rest)
                    for role, terms in table.roles.items()
                    for term in terms
                    # A plain `name` column is no sign of any vocabulary.
                    if role is not Role.VAGUE_CLASS and rest != "name"
                )
            }
        )

    def unmatched_options(self) -> list[str]:
        """Predicates the user named that the data does not have: most likely a typing slip."""
        return [
            f"--{option.replace('_', '-')} {given}"
            for option in PREDICATE_LISTS
            for given in getattr(self._options, option)
            if not self._matching(given).any()
        ]

    def heed_types(self, given: Mapping[str, ColumnType]) -> None:
        """By the predicate's IRI. A column that the user calls anything else holds no dates."""
        self.is_bookkeeping |= self._where(lambda iri: given.get(iri, ColumnType.DATE) is not ColumnType.DATE)
        self.takes_years |= self._where(lambda iri: given.get(iri) is ColumnType.DATE)

    def _classify_dates(self) -> None:
        own = self._given("date") | self._given("start") | self._given("end")
        self.is_bookkeeping = (self.has(Role.BOOKKEEPING) & ~own) | self._given("not_date")
        self.is_start = (
            self._worded(_START_WORDS) & ~self.has(Role.END) | self.has(Role.START, Role.BIRTH)
        ) | self._given("start")
        self.is_start &= ~self._given("end")
        self.is_end = (
            self._worded(_END_WORDS) | self.has(Role.END, Role.DEATH) | self._given("end")
        ) & ~self.is_start
        self.is_own_date = own
        # Under these names a bare year is a date; under others it is just a number.
        self.takes_years = own | self.has(Role.DATE, Role.START, Role.END)
        self.takes_years |= np.array([_names_a_time(words) for words in self._words], bool)
        # `birthStart` pairs with `birthEnd`, not with `reignEnd`.
        neutral = _START_WORDS | _END_WORDS | _TIME_WORDS | {"has", "at", "of"}
        topics = [" ".join(word for word in words if word not in neutral) for words in self._words]
        is_plain_bound = self._given("start") | self._given("end") | self.has(Role.START, Role.END)
        # No run of words has a capital, so a life is a topic of its own.
        with_lives = np.where(self.has(Role.BIRTH, Role.DEATH), "Life", topics)
        self.date_topics = np.unique(np.where(is_plain_bound, "", with_lives), return_inverse=True)[1]

    def _worded(self, spellings: set[str]) -> Array:
        return np.array([bool(spellings & set(words)) for words in self._words])

    def _label_ranks(self) -> Array:
        def rank(term: Term) -> int:
            if term.has(Role.NOT_LABEL):
                return 0
            if Role.LABEL in term.standard:
                return _STANDARD_LABEL + term.by_name.get(Role.LABEL, _AS_NAME)
            if Role.LABEL in term.by_name:
                return _LOOK_ALIKE_LABEL + term.by_name[Role.LABEL]
            if term.has(Role.ALTERNATIVE_NAME):
                return ALTERNATIVE_NAME + term.by_name.get(Role.ALTERNATIVE_NAME, _UNLISTED)
            return 0

        ranks = np.array(list(map(rank, self._terms)), np.uint8)
        for position, given in reversed(list(enumerate(self._options.label, 1))):
            ranks[self._matching(given)] = min(position, _STANDARD_LABEL - 1)
        return ranks

    def _where(self, test: Callable[[str], bool]) -> Array:
        return np.array([test(iri) for iri in self.iris])

    def _matching(self, given: str) -> Array:
        is_prefixed = re.fullmatch(r"[\w.-]*:[^/:#]+", given)
        names = {given.lower(), (given.partition(":")[2] if is_prefixed else given).lower()}
        return self._where(lambda iri: iri == given or local_name(iri).lower() in names)

    def _given(self, option: str) -> Array:
        marked = np.zeros(len(self.iris), bool)
        for given in getattr(self._options, option):
            marked |= self._matching(given)
        return marked
