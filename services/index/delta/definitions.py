"""What writes seldom change: the predicates, tags, classes, characters and tables that there are.

Versions share one object until a write changes any of it, so its identity tells whether one has.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.catalogue import Catalogue
from ...native.arrays import offsets_of, read_only
from ...native.jit import Array
from ..arrays import Folding, Strings
from ..index import Index
from ..strings import StringTable

# In `pairs`, this stands for having no class.
UNTYPED = -1


@dataclass(frozen=True, eq=False)
class Definitions:
    # These three are by predicate, the base's included.
    uses: Array
    label_ranks: Array
    predicate_vertices: Array
    # By class.
    class_vertices: Array
    class_ranks: Array
    # As in `arrays.Schema`.
    class_words: Array
    predicate_words: Array
    alphabet: Folding
    languages: list[str]
    catalogue: Catalogue
    units: dict[str, str]
    report: dict[str, Any]
    # Those that the base lacks, in the order of their numbers. Traits are as in `source.py`.
    predicates: tuple[str, ...] = ()
    traits: tuple[int, ...] = ()
    tags: tuple[str, ...] = ()
    # Each (class, predicate) and (class, predicate, class) that writes have used, and the base has not.
    pairs: frozenset[tuple[int, ...]] = frozenset()

    @classmethod
    def of(cls, base: Index) -> "Definitions":
        arrays: Mapping[str, Any] = base.generation.arrays
        return cls(
            uses=base.predicates.uses,
            label_ranks=base.predicates.label_ranks,
            predicate_vertices=base.predicates.vertices,
            class_vertices=base.classes.vertices,
            class_ranks=arrays["ask.class_ranks"],
            class_words=arrays["catalog.schema.class_words"],
            predicate_words=arrays["catalog.schema.predicate_words"],
            alphabet=base.words.alphabet,
            languages=base.words.languages,
            catalogue=base.tables.catalogue,
            units=base.manifest.units,
            report=base.manifest.report,
        )

    def plus(self, new: Mapping[str, Any]) -> "Definitions":
        """`new` has what one batch defines, and only those of its entries that are not empty."""
        if not new:
            return self
        predicates, classes = new.get("predicates", []), new.get("classes", [])
        iris, uses, label_ranks, traits = zip(*predicates, strict=True) if predicates else [()] * 4
        predicate_vertices = _appended(self.predicate_vertices, [-1] * len(iris))
        report = {name: self.report[name] | counts for name, counts in new.get("report", {}).items()}
        return replace(
            self,
            uses=_appended(self.uses, uses),
            label_ranks=_appended(self.label_ranks, label_ranks),
            predicate_vertices=_with_entries(predicate_vertices, new.get("predicate_vertices", [])),
            class_vertices=_with_entries(self.class_vertices, [(number, own) for number, own, _ in classes]),
            class_ranks=_with_entries(self.class_ranks, [(number, own) for number, _, own in classes]),
            class_words=_with_words(self.class_words, new.get("class_words", [])),
            predicate_words=_with_words(self.predicate_words, new.get("predicate_words", [])),
            alphabet=_with_characters(self.alphabet, new.get("characters", [])),
            languages=sorted([*self.languages, *new.get("languages", [])]),
            catalogue=Catalogue.from_json(new["catalogue"].encode())
            if "catalogue" in new
            else self.catalogue,
            units=self.units | new.get("units", {}),
            report=self.report | report,
            predicates=self.predicates + iris,
            traits=self.traits + traits,
            tags=(*self.tags, *new.get("tags", [])),
            pairs=self.pairs.union(map(tuple, new.get("pairs", []))),
        )


def _appended(array: Array, values: Any) -> Array:
    return read_only(np.append(array, np.array(values, array.dtype))) if len(values) else array


def _with_entries(array: Array, entries: list[tuple[int, int]]) -> Array:
    if not entries:
        return array
    numbers, values = np.array(entries).T
    changed = np.append(array, np.zeros(max(0, numbers.max() + 1 - len(array)), array.dtype))
    changed[numbers] = values
    return read_only(changed)


def _with_words(pairs: Array, words_of: list[tuple[int, list[int]]]) -> Array:
    """The words of each of these classes or predicates take the place of any that it had."""
    if not words_of:
        return pairs
    pairs = pairs.reshape(-1, 2)
    added = np.array([(word, owner) for owner, words in words_of for word in words], pairs.dtype)
    rows = np.concatenate(
        [pairs[~np.isin(pairs[:, 1], [owner for owner, _ in words_of])], added.reshape(-1, 2)]
    )
    return read_only(rows[np.lexsort(rows.T[::-1])])


def _with_characters(alphabet: Folding, characters: list[tuple[int, str, int]]) -> Folding:
    if not characters:
        return alphabet
    spelled = map(StringTable(alphabet.spelled).text, range(len(alphabet.traits)))
    known = zip(alphabet.code_points.tolist(), spelled, alphabet.traits.tolist(), strict=True)
    points, texts, traits = zip(*sorted([*known, *map(tuple, characters)]), strict=True)
    return Folding(
        read_only(np.array(points, alphabet.code_points.dtype)),
        strings_of(texts, alphabet.spelled.offsets.dtype.type),
        read_only(np.array(traits, np.uint8)),
    )


def strings_of(texts: Any, offset_type: type) -> Strings:
    encoded = list(map(str.encode, texts))
    offsets = offsets_of(np.array(list(map(len, encoded)), np.int64), offset_type)
    return Strings(read_only(offsets), np.frombuffer(b"".join(encoded), np.uint8))
