"""Lists the things of a batch by word and by name, with the functions that list those of a build."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...index.arrays import Folding, Lists, Strings
from ...index.delta.changed import delta_of
from ...index.delta.ordered import paired
from ...index.delta.segment import FIRST_CLASS_TERM, ROLES_PER_KEY, table
from ...index.grades import KeyRole, Use
from ...index.source import HAS_FEW_VALUES, HOLDS_CODES
from ...index.strings import StringTable
from ...model.spellings import Spelling, spell
from ...native.arrays import distinct, gather_equal
from ...native.jit import Array
from ...vocabularies.roles import FOLDED_CELL, Role
from ..applying.things import SmallWork
from ..exporting.columns import as_list
from ..inverting.documents import gather_documents, schema_texts
from ..inverting.forms import accented_stems, languages_of, languages_using, stems_of
from ..inverting.grades import grade_literals
from ..inverting.postings import Documents, invert_documents, invert_rows
from ..inverting.tokenizer import code_points_in, local_names
from ..linking.facts import Facts, StoredFacts
from ..listing.name_keys import names_of_schema, names_of_vertices
from ..listing.spelling import foldings_for
from ..surveying.survey import LINKS_FOR_EACH_MEMBER, Survey
from ..work.bulk import as_strings, row_numbers, row_offsets
from ..work.shuffle import Run
from ..work.stored import load
from .numbering import Numbered

_ALPHABETS_KEPT = 64


class _Context(StoredFacts):
    """What the build's functions ask of the whole graph, for some of its predicates and classes."""

    def __init__(
        self, numbered: Numbered, predicates: Array, classes: Sequence[str], others: Sequence[str | None]
    ) -> None:
        self._numbered, self._predicates = numbered, predicates
        self._iris = {numbered.vertex(iri): iri for iri in (*classes, *others) if iri}
        self.class_vertices = np.array(list(map(numbered.vertex, classes)), np.int32)
        self.predicates = list(map(numbered.predicate_iri, predicates.tolist()))
        self.label_ranks = numbered.label_ranks[predicates]

    def of(self, vertices: Array) -> Facts:
        return self.own(self._numbered.facts_of([self._iris[vertex] for vertex in vertices.tolist()]))

    def own(self, facts: Facts) -> Facts:
        """With each predicate as its place among these."""
        offsets, predicates = facts.literal_predicates
        places = self._predicates.searchsorted(predicates).astype(np.int32)
        return replace(facts, literal_predicates=Lists(offsets, places), label_ranks=self.label_ranks)


class Wording:
    def __init__(self, numbered: Numbered, traits: Mapping[str, int]) -> None:
        self._numbered, self._index = numbered, numbered.index
        self._delta = delta_of(numbered.index)
        self.tables: dict[str, Array] = {}
        self.texts: dict[str, list[str]] = {}
        self.defines: dict[str, Any] = {}
        _, predicates, objects = numbered.edges
        order = np.flatnonzero(objects >= numbered.first)
        order = order[np.argsort(objects[order], kind="stable")]
        self._incoming = Lists(
            row_offsets(objects[order] - numbered.first, len(numbered.things)), predicates[order]
        )
        # By IRI, the classes that the things have or are.
        self._classes = numbered.classes | {
            iri: each for iri in numbered.things for each in self._number_of(iri)
        }
        new = [numbered.predicates[iri] for iri in numbered.new_predicates]
        describing = list(map(numbered.describing, new))
        around = numbered.facts_of([*self._classes, *filter(None, describing)])
        used = (
            numbered.facts.literal_predicates.items,
            predicates,
            around.literal_predicates.items,
            np.array(new, np.int32),
        )
        self._predicates = distinct(np.concatenate(used))
        self._context = _Context(
            numbered, self._predicates, list(self._classes), [*describing, *numbered.things]
        )
        self._facts = self._context.own(numbered.facts)
        self._survey = self._surveyed(numbered.traits(self._predicates, traits), around)
        self.grades = grade_literals(self._facts, self._survey)
        self._list_words()
        self._list_names(np.array(new, np.int64), describing)

    def _number_of(self, iri: str) -> list[int]:
        return self._numbered.class_called(iri) if self._index.classes.count else []

    def _surveyed(self, traits: Array, around: Facts) -> Survey:
        numbered, iris = self._numbered, self._context.predicates
        labels = list(map(numbered.predicate_label, self._predicates.tolist()))
        texts = [local_names(as_strings(iris)), as_strings(labels)]
        texts += [
            strings
            for each in (self._facts, around)
            for strings in (each.local_names(), as_strings(each.literal_texts))
        ]
        nothing = np.empty(0, np.int32)
        return Survey(
            uses=numbered.uses[self._predicates],
            has_few_values=traits & HAS_FEW_VALUES > 0,
            holds_codes=traits & HOLDS_CODES > 0,
            labels_given=nothing,
            is_folded=np.array([iri.startswith(FOLDED_CELL) for iri in iris], bool),
            predicate_vertices=np.full(len(iris), -1, np.int32),
            predicate_labels=labels,
            is_boolean=numbered.is_boolean,
            code_points=code_points_in(texts),
            kind_vertices=nothing,
            class_sizes=nothing,
            typed_vertices=0,
            locating=[],
        )

    def _list_words(self) -> None:
        numbered, class_numbers = self._numbered, np.array(list(self._classes.values()), np.int64)
        order = np.argsort(class_numbers)
        own_classes = order[class_numbers[order].searchsorted(numbered.classes_of.items)].astype(np.int32)
        words, documents = gather_documents(
            self._facts,
            self.grades,
            Lists(numbered.classes_of.offsets, own_classes),
            Lists(
                self._incoming.offsets, self._predicates.searchsorted(self._incoming.items).astype(np.int32)
            ),
            schema_texts(self._context, self._survey),
        )
        numbers = self._word_numbers(as_list(words))
        terms = np.append(numbers, FIRST_CLASS_TERM + class_numbers)
        entries, large = invert_documents(documents, len(terms))
        frequencies = entries.frequencies.astype(np.int32)
        frequencies[frequencies == np.iinfo(np.uint8).max] = large.items
        keys = paired(terms[row_numbers(entries.offsets)], numbered.first + entries.vertices)
        self.tables["postings"] = table("postings", key=keys, frequency=frequencies, grade=entries.grades)
        offsets, rows = invert_rows(documents.literal_words, len(numbers))
        keys = paired(numbers[row_numbers(offsets)], self._index.literals.count + rows)
        self.tables["literal_postings"] = table("literal_postings", key=keys)
        self._list_stems(words, documents, numbers)

        def words_of(lists: Lists, row: int) -> list[int]:
            own = lists.items[lists.offsets[row] : lists.offsets[row + 1]]
            return sorted(set(numbers[own[own < len(numbers)]].tolist()))

        self.defines["class_words"] = [
            (number, words_of(documents.class_terms, row))
            for row, (iri, number) in enumerate(self._classes.items())
            if iri in numbered.things or iri in numbered.new_classes
        ]
        self.defines["predicate_words"] = [
            (number, words_of(documents.predicate_words, row))
            for row, number in enumerate(self._predicates.tolist())
            if number >= len(self._index.predicates)
        ]

    def _word_numbers(self, words: list[str]) -> Array:
        stored, added, count = self._index.base.words.find, self._delta.words.get, len(self._index.words)
        numbers = [found.start if (found := stored(word)) else added(word) for word in words]
        new = self.texts["words"] = [
            word for word, number in zip(words, numbers, strict=True) if number is None
        ]
        fresh = iter(range(count, count + len(new)))
        return np.array([next(fresh) if number is None else number for number in numbers], np.int64)

    def _list_stems(self, words: Strings, documents: Documents, numbers: Array) -> None:
        tags, facts = self._numbered.tag_names, self._facts
        languages = languages_of(tags)
        used_in = languages_using(documents, facts.literal_tags, tags, len(numbers))
        stems, owners = stems_of(words, languages, used_in, accented_stems(facts, tags, words, len(numbers)))
        stemmed, is_new = numbers[owners], np.ones(len(stems), bool)
        arrays: Mapping[str, Any] = self._index.base.generation.arrays
        for known, beside in (
            (arrays["ask.forms.stems"], arrays["ask.forms.words"]),
            (self._delta.stems.keys, *self._delta.stems.columns),
        ):
            rows, places = gather_equal(known, stems)
            is_new[places[beside[rows] == stemmed[places]]] = False
        self.tables["stems"] = table("stems", stem=stems[is_new], word=stemmed[is_new])
        self.defines["languages"] = sorted(set(languages) - set(self._index.words.languages))

    def _list_names(self, new: Array, describing: list[str | None]) -> None:
        numbered, scratch, foldings = self._numbered, SmallWork().scratch, self._foldings
        entries = [_entries_in(names_of_vertices(scratch, self._facts, self._survey, foldings))]
        if len(self._kinds) or len(new):
            vertices, places = self._survey.predicate_vertices.copy(), self._predicates.searchsorted(new)
            vertices[places] = [numbered.vertex(iri) if iri else -1 for iri in describing]
            survey = replace(self._survey, kind_vertices=self._kinds, predicate_vertices=vertices)
            keys, roles, numbers = _entries_in(names_of_schema(scratch, self._context, survey, foldings))
            is_predicate = roles == KeyRole.PREDICATE
            is_kept = ~is_predicate | np.isin(numbers, places)
            numbers[is_predicate] = self._predicates[numbers[is_predicate]]
            entries.append((keys[is_kept], roles[is_kept], numbers[is_kept]))
        keys, roles, numbers = map(np.concatenate, zip(*entries, strict=True))
        known = {key: self._delta.name_keys.get(key) for key in keys.tolist()}
        new_keys = self.texts["name_keys"] = [key for key, number in known.items() if number is None]
        known |= {key: number for number, key in enumerate(new_keys, len(self._delta.texts("name_keys")))}
        highs = np.array(list(map(known.__getitem__, keys.tolist())), np.int64) * ROLES_PER_KEY + roles
        self.tables["names"] = table("names", key=paired(highs, numbers))
        plain = foldings[Spelling.PLAIN]
        spelled = StringTable(plain.spelled).text
        rows = np.flatnonzero(~np.isin(plain.code_points, self._index.words.characters)).tolist()
        self.defines["characters"] = [
            (int(plain.code_points[row]), spelled(row), int(plain.traits[row])) for row in rows
        ]

    @cached_property
    def _foldings(self) -> dict[Spelling, Folding]:
        points = self._survey.code_points
        return _foldings_for(tuple(points[points > 127].tolist()))

    @cached_property
    def _kinds(self) -> Array:
        """The new vertices that are classes, or that edges give as a kind."""
        numbered, (offsets, predicates) = self._numbered, self._incoming
        gives_kind = numbered.uses[predicates] & (Use.GIVES_KIND | Use.GIVES_SUPERCLASS) > 0
        members = np.bincount(row_numbers(offsets)[gives_kind], minlength=len(numbered.things))
        is_kind = (members > 0) & (LINKS_FOR_EACH_MEMBER * members >= np.diff(offsets))
        is_kind |= np.array(
            [iri in numbered.classes or self._has_members(iri) for iri in numbered.things], bool
        )
        is_kind |= self._stay_wider_kinds()
        kinds: Array = numbered.vertices[is_kind]
        return kinds

    def _stay_wider_kinds(self) -> Array:
        """A broader concept is a kind because of others.

        A write keeps that, and a compaction decides it anew.
        """
        index, numbered = self._index, self._numbered
        widening = [
            each
            for role in (Role.BROADER, Role.NARROWER, Role.EQUIVALENT_CLASS)
            for each in index.predicates.with_role(role)
        ]
        subjects, predicates, objects = numbered.edges
        stays = np.zeros(len(numbered.things), bool)
        ends = (
            np.append(subjects, objects)[np.tile(np.isin(predicates, widening), 2)] - numbered.first
            if widening
            else stays[:0]
        )
        for row in distinct(ends[ends >= 0]).tolist():
            if (before := int(numbered.replaced[row])) >= 0:
                stays[row] = before in index.names.called(spell(index.labels.of(before)), KeyRole.CLASS)
        return stays

    def _has_members(self, iri: str) -> bool:
        """Beside any among the things."""
        if iri not in self._classes:
            return False
        return not np.isin(self._index.postings.members(self._classes[iri])[:], self._numbered.deleted).all()


@lru_cache(_ALPHABETS_KEPT)
def _foldings_for(code_points: tuple[int, ...]) -> dict[Spelling, Folding]:
    return foldings_for(np.array(code_points, np.int64))


def _entries_in(run: Run) -> tuple[Array, Array, Array]:
    """The key, the role and the number of each."""
    offsets, roles, numbers = load(run.table["entries"])
    return np.array(as_list(load(run.keys)), object)[row_numbers(offsets)], roles, numbers.copy()
