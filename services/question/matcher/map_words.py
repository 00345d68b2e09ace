"""Everyday words for the tags of a map, and the user's own words for the columns of any table."""

import json
import re
from collections.abc import Iterable
from enum import IntEnum
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from typing import NamedTuple
from urllib.parse import unquote

from ...index.grades import Use
from ...index.index import Index
from ...model import tree as t
from ...model.own_words import Meanings, read_words, tags_in
from ...model.spellings import spell
from ...model.words import local_name, query_words
from ...retriever.sets.texts import rows_of
from ...vocabularies.roles import tables
from .. import english
from ..english import inflection, maps
from ..tokens import Token

_PHRASES_KEPT = 4_096


class Trust(IntEnum):
    OWN = 0
    NAME = 1
    # One by which the iD editor finds a kind, though it may name only something akin to it.
    TERM = 2


class Tagged(NamedTuple):
    node: t.Node
    trust: Trust
    is_kind: bool
    # Whether the data has its tags at all.
    is_used: bool


def _key(words: Iterable[str]) -> str:
    """What phrases share that differ only in spelling, in number, or by a word such as "my"."""
    kept = (maps.SAME_WORDS.get(word, word) for word in words if word not in maps.IDLE)
    singular = (min(inflection.singulars(word) or [word], key=len) for word in kept)
    return " ".join(
        re.sub("ie$|y$", "i", maps.SAME_WORDS.get(word, word)).removesuffix("e") for word in singular
    )


def _keyed(meanings: Meanings, trust: Trust) -> dict[str, tuple[Trust, str, list[str]]]:
    return {_key(spell(phrase).split()): (trust, phrase, tags) for phrase, tags in meanings.items()}


@cache
def _everyday() -> dict[str, tuple[Trust, str, list[str]]]:
    folder = files(english)
    derived = json.loads((folder / "id_words.json").read_bytes())
    own = read_words((folder / "map_words.toml").read_bytes(), "map_words.toml")
    return (
        _keyed(derived["terms"], Trust.TERM) | _keyed(derived["names"], Trust.NAME) | _keyed(own, Trust.OWN)
    )


class MapWords:
    def __init__(self, index: Index) -> None:
        self._index, self._predicates = index, dict[str, tuple[int, ...]]()
        spaces = next(table.namespaces for table in tables() if table.name == "OpenStreetMap")
        rows = (row for space in spaces for row in index.predicates.starting_with(space))
        for row in range(len(index.predicates)) if index.manifest.words else rows:
            iri = index.predicates.iri(row)
            space = next((each for each in spaces if iri.startswith(each)), None)
            key = (unquote(iri.removeprefix(space)) if space else local_name(iri)).lower()
            self._predicates[key] = (*self._predicates.get(key, ()), row)
        # A list of expenses may have a column called `shop` too.
        self.is_map = index.places.count > 0 and not maps.TELLING_KEYS.isdisjoint(self._predicates)
        self._own = _keyed(index.manifest.words, Trust.OWN)
        self.has_words = self.is_map or bool(self._own)
        self._meaning = lru_cache(_PHRASES_KEPT)(self._find_meaning)

    def meaning(self, run: list[Token], *, with_closed: bool = False) -> Tagged | None:
        words = [token.word for token in run]
        if not self.has_words or {words[0], words[-1]} & maps.IDLE or any(each.is_literal for each in run):
            return None
        found = self._meaning(_key(words), with_closed)
        # "Bike rental places".
        if (not found or found.trust is Trust.TERM) and len(words) > 1 and words[-1] in maps.PLACE_NOUNS:
            shorter = self.meaning(run[:-1], with_closed=with_closed)
            return shorter if shorter and shorter.is_kind and shorter.trust < Trust.TERM else found
        return found

    def is_kind(self, run: list[Token]) -> bool:
        return bool((found := self.meaning(run)) and found.is_kind and found.is_used)

    def _find_meaning(self, key: str, with_closed: bool) -> Tagged | None:
        if not (entry := self._own.get(key) or (_everyday().get(key) if self.is_map else None)):
            return None
        trust, phrase, meanings = entry
        tagged = list(map(tags_in, meanings))
        is_kind = any(self._tells_kind(tag) for tags in tagged for tag, _ in tags)
        # The first tag says what it is, and the others narrow that down.
        tagged = [sorted(tags, key=lambda tag: tag[0] not in maps.KIND_KEYS) for tags in tagged]
        nodes = [[self._tag(*tag, with_closed) for tag in tags] for tags in tagged]
        used = [[each for each in own if each] for own in nodes if all(own)]
        if not used:
            return Tagged(t.Things((), phrase), trust, is_kind, is_used=False)
        return Tagged(t.any_of(*(t.all_of(*own) for own in used)), trust, is_kind, is_used=True)

    def _tag(self, key: str, value: str, with_closed: bool = False) -> t.Node | None:
        """None if nothing has it."""
        index, keys = self._index, [key, *(f"{each}:{key}" for each in maps.FORMER if with_closed)]
        if not (
            predicates := tuple(
                sorted(each for own in keys for each in self._predicates.get(own.lower(), ()))
            )
        ):
            return None
        if value == "*":
            return t.any_of(*map(t.Having, predicates))
        if not (terms := [index.words.find(word) for word in query_words(value)]) or not all(terms):
            return None
        word = min(terms, key=index.literals.count_holding).start
        node = t.Valued(predicates, spell(value), word, is_kind=self._tells_kind(key) and value != "yes")
        return node if len(rows_of(index, node)) else None

    def _tells_kind(self, key: str) -> bool:
        uses = (self._index.predicates.uses[each] for each in self.predicates(key.lower()))
        return key in maps.KIND_KEYS or any(each & Use.GIVES_KIND.value for each in uses)

    def predicates(self, key: str) -> tuple[int, ...]:
        return self._predicates.get(key, ())

    @cached_property
    def closed(self) -> t.Node | None:
        """What is marked as out of use, or has only a former kind."""
        if not self.is_map:
            return None

        def having(keys: Iterable[str]) -> list[t.Node]:
            return [t.Having(each) for key in sorted(keys) for each in self.predicates(key)]

        marked = [*having(maps.OUT_OF_USE), *filter(None, (self._tag(*each) for each in maps.CLOSED_TAGS))]
        if former := having(f"{each}:{key}" for each in maps.FORMER for key in maps.KIND_KEYS):
            present = having(maps.KIND_KEYS - {"building"})
            marked.append(t.all_of(t.any_of(*former), *([t.Not(t.any_of(*present))] if present else [])))
        return t.any_of(*marked) if marked else None
