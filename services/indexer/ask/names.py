"""Builds the table of names: every whole name, kind, class and predicate, and words that are respelled."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import ALTERNATIVE_NAME, Folding, Names, Strings
from ...index.grades import GRADE_BITS, NAME_PART, SAYS_NO, SAYS_YES, Role, Use
from ...model.spellings import Spelling
from ...native.arrays import gather_rows
from ...native.interner import Interner, hash_spans
from ...native.jit import Array
from ..columns import (
    Texts,
    as_strings,
    as_texts,
    byte_order,
    inverse,
    matches,
    row_numbers,
    row_offsets,
    sorted_distinct,
    to_numpy,
)
from ..facts import Facts
from ..tokenizer import local_names
from .grades import URL
from .spelling import rows_to_respell, spell_all

_LONGEST_KEY_BYTES = 200
# A predicate has few values when each is used twice on average, and there are no more than this.
_MOST_CATEGORIES = 2_000
_LONGEST_CATEGORY_BYTES = 60
# "Paris, Texas" and "Paris (band)" also go by their first part.
_QUALIFIED = r"^(?P<head>[^,(]*\pL[^,(]*?)(?:,[ _]|[ _]\()"
_KEYS_AT_ONCE = 1 << 20


class _Entries:
    def __init__(self, foldings: dict[Spelling, Folding]) -> None:
        self._foldings, self._interner = foldings, Interner()
        self._columns: list[tuple[Array, Array, Array]] = []

    def add_whole(self, texts: Texts, vertices: Array, role: Role, *, of_iris: bool = False) -> None:
        for spelling, folding in self._foldings.items():
            chosen, owners = texts, vertices
            if spelling is not Spelling.PLAIN:
                rows = rows_to_respell(folding, as_strings(texts))
                chosen, owners = texts.take(rows), vertices[rows]
            self._add(spell_all(folding, as_strings(chosen), splits_capitals=of_iris), owners, role)

    def add_names(self, texts: Texts, vertices: Array, role: Role, *, of_iris: bool = False) -> None:
        self.add_whole(texts, vertices, role, of_iris=of_iris)
        rows = np.flatnonzero(matches(texts, r",[ _]|[ _]\("))
        heads = pc.struct_field(pc.extract_regex(texts.take(rows), _QUALIFIED), "head").fill_null("")
        self.add_whole(heads.cast(pa.large_string()), vertices[rows], Role.OTHER_NAME, of_iris=of_iris)

    def add_respelled_words(self, texts: Texts, vertices: Array, is_name: Array, *, of_iris: bool) -> None:
        for folding in self._foldings.values():
            rows = rows_to_respell(folding, as_strings(texts))
            spelled = spell_all(
                folding, as_strings(texts.take(rows)), splits_capitals=of_iris, only_respelled=True
            )
            split = pc.split_pattern(spelled, " ")
            words, rows = pc.list_flatten(split), rows[to_numpy(pc.list_parent_indices(split))]
            # Dates and codes have hyphens too.
            is_word = matches(words, r"^(?:[\pL\pM]{2,30}|[0-9]{1,4})$")
            for role, wanted in ((Role.WORD_OF_NAME, is_name[rows]), (Role.WORD_OF_TEXT, ~is_name[rows])):
                kept = np.flatnonzero(is_word & wanted)
                self._add(words.take(kept), vertices[rows[kept]], role)

    def table(self, vertex_count: int, prominence: Array) -> Names:
        keys = as_texts(*self._interner.strings())
        order = byte_order(keys)
        numbers, roles, vertices = map(np.concatenate, zip(*self._columns, strict=True))
        numbers, roles, vertices = sorted_distinct(
            [inverse(order, len(order))[numbers], roles, vertices], (len(order), len(Role), vertex_count)
        )
        offsets = row_offsets(numbers, len(order))
        return Names(as_strings(keys.take(order)), offsets, roles.astype(np.uint8), vertices, prominence)

    def _add(self, keys: Texts, vertices: Array, role: Role) -> None:
        offsets, data = as_strings(keys)
        lengths, data = np.diff(offsets), np.array(data)
        kept = np.flatnonzero((lengths > 0) & (lengths <= _LONGEST_KEY_BYTES))
        for start in range(0, len(kept) or 1, _KEYS_AT_ONCE):
            rows = kept[start : start + _KEYS_AT_ONCE]
            spans = (data, offsets[rows], offsets[rows + 1])
            numbers = self._interner.add(*spans, hash_spans(*spans))
            self._columns.append(
                (numbers, np.full(len(rows), role, np.int32), vertices[rows].astype(np.int32))
            )


def build_names(
    facts: Facts,
    foldings: dict[Spelling, Folding],
    uses: Array,
    literal_grades: Array,
    classes: Array,
    predicate_vertices: Array,
    prominence: Array,
) -> Names:
    """`classes` are the vertices that stand for kinds."""
    entries, texts, (offsets, predicates) = _Entries(foldings), facts.literal_texts, facts.literal_predicates
    subjects, ranks = row_numbers(offsets), facts.label_ranks[predicates]
    is_name = literal_grades & GRADE_BITS == NAME_PART
    is_label = is_name & (ranks > 0)
    for role, wanted in ((Role.NAME, ranks < ALTERNATIVE_NAME), (Role.OTHER_NAME, ranks >= ALTERNATIVE_NAME)):
        rows = np.flatnonzero(is_label & wanted)
        entries.add_names(texts.take(rows), subjects[rows], role)
    entries.add_respelled_words(texts, subjects, is_name, of_iris=False)

    unlabelled = np.flatnonzero(facts.labels < 0)
    stand_ins = _valid_texts(facts.local_names(unlabelled))
    entries.add_names(stand_ins, unlabelled, Role.NAME, of_iris=True)
    entries.add_respelled_words(stand_ins, unlabelled, np.ones(len(unlabelled), bool), of_iris=True)
    del stand_ins

    is_value = (ranks == 0) & (literal_grades & (SAYS_YES | SAYS_NO) == 0)
    values, rows = _short_values(texts, np.flatnonzero(is_value))
    gives_kind = (uses & Use.GIVES_KIND > 0)[predicates[rows]]
    has_few = _has_few_values(facts)[predicates[rows]]
    for role, wanted in ((Role.KIND, gives_kind), (Role.CATEGORY, has_few & ~gives_kind)):
        entries.add_whole(values.filter(wanted), subjects[rows[wanted]], role)

    described = np.flatnonzero(predicate_vertices >= 0)
    for role, numbers, holders in (
        (Role.CLASS, classes, classes),
        (Role.PREDICATE, described, predicate_vertices[described]),
    ):
        rows, owners = gather_rows(offsets, holders)
        entries.add_whole(texts.take(rows[is_label[rows]]), numbers[owners[is_label[rows]]], role)
    entries.add_whole(_valid_texts(facts.local_names(classes)), classes, Role.CLASS, of_iris=True)
    predicate_names = _valid_texts(local_names(as_strings(facts.predicates)))
    entries.add_whole(predicate_names, np.arange(len(facts.predicates)), Role.PREDICATE, of_iris=True)
    known = [
        number
        for number, label in enumerate(facts.predicate_labels)
        if label and predicate_vertices[number] < 0
    ]
    labels = pa.array([facts.predicate_labels[each] for each in known], pa.large_string())
    entries.add_whole(labels, np.array(known, np.int64), Role.PREDICATE)
    return entries.table(max(len(facts.iris), len(facts.predicates)), prominence)


def _valid_texts(names: Strings) -> Texts:
    """Percent-decoding can leave bytes that are no UTF-8, which Arrow's functions must not be given."""
    texts = as_texts(*names)
    try:
        texts.validate(full=True)
    except pa.ArrowInvalid:
        wrong = ~matches(texts, r"(?s)^.*$")
        mended = [
            each.decode(errors="replace") for each in texts.cast(pa.large_binary()).filter(wrong).to_pylist()
        ]
        texts = pc.replace_with_mask(texts, pa.array(wrong), pa.array(mended, pa.large_string()))
    return texts


def _short_values(texts: Texts, rows: Array) -> tuple[Texts, Array]:
    """The values that could be categories, each with its row. A list such as "thai;sushi" gives several."""
    offsets = as_strings(texts).offsets
    rows = rows[offsets[rows + 1] - offsets[rows] <= _LONGEST_CATEGORY_BYTES]
    short = texts.take(rows)
    is_wordy = matches(short, r"\pL\pL") & ~matches(short, URL)
    split = pc.split_pattern(short.filter(is_wordy), ";")
    return pc.list_flatten(split), rows[is_wordy][to_numpy(pc.list_parent_indices(split))]


def _has_few_values(facts: Facts) -> Array:
    offsets, predicates = as_strings(facts.literal_texts).offsets, facts.literal_predicates.items
    is_short = np.diff(offsets) <= _LONGEST_CATEGORY_BYTES
    # Long texts are taken to differ, which spares hashing most of the data.
    short = as_strings(facts.literal_texts.filter(is_short))
    hashes = hash_spans(np.array(short.data), short.offsets[:-1], short.offsets[1:])
    different, _ = sorted_distinct(
        [predicates[is_short], hashes & 0x7FFFFFFF], (len(facts.predicates), 1 << 31)
    )
    counts = [
        np.bincount(each, minlength=len(facts.predicates))
        for each in (predicates, different, predicates[~is_short])
    ]
    values: Array = counts[1] + counts[2]
    return (2 * values <= counts[0]) & (values <= _MOST_CATEGORIES)
