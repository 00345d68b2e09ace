"""Builds the table of names: every whole name, kind, class and predicate, and words that are respelled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import ALTERNATIVE_NAME, Folding, Strings
from ...index.grades import GRADE_BITS, NAME_PART, SAYS_NO, SAYS_YES, KeyRole, Use
from ...model.spellings import Spelling
from ...native.interner import Interner
from ...native.jit import Array
from ...native.text_sort import sort_texts
from ..inverting.grades import URL, grade_literals
from ..inverting.tokenizer import local_names
from ..linking.facts import Facts, StoredFacts
from ..surveying.survey import LONGEST_CATEGORY_BYTES, Survey
from ..work.bulk import (
    Texts,
    as_strings,
    as_texts,
    check_fits,
    inverse,
    matches,
    row_offsets,
    sorted_distinct,
    to_numpy,
)
from ..work.patterns import narrowed
from ..work.rows import chained, take
from ..work.shuffle import Merged, Run, Span, spans_of, store_run
from ..work.stored import Columns, Scratch
from ..work.work import Work
from .spelling import rows_to_respell, spell_all

_LONGEST_KEY_BYTES = 200
# "Paris, Texas" and "Paris (band)" also go by their first part.
_EITHER = r"^(?P<first>[a-z]+) or (?P<second>[a-z]+)$"
_QUALIFIED = r"^(?P<head>[^,(]*\pL[^,(]*?)(?:,[ _]|[ _]\()"
_MOST_LETTERS, _MOST_DIGITS = 30, 4
_KEYS_AT_ONCE = 1 << 18
_ENTRY_LOAD = 50


class _Named(NamedTuple):
    """The entries of each key."""

    offsets: Array
    roles: Array
    vertices: Array


def _by_key(keys: Array, key_count: int, roles: Array, vertices: Array) -> _Named:
    sizes = (key_count, len(KeyRole), int(vertices.max(initial=0)) + 1)
    keys, roles, vertices = sorted_distinct([keys, roles, vertices], sizes)
    return _Named(row_offsets(keys, key_count), roles.astype(np.uint8), vertices)


class _Entries:
    def __init__(self, foldings: dict[Spelling, Folding]) -> None:
        self._foldings, self._interner = foldings, Interner()
        self._columns = [(np.empty(0, np.int32), np.empty(0, np.uint8), np.empty(0, np.int32))]

    def add_whole(self, texts: Texts, vertices: Array, role: KeyRole, *, of_iris: bool = False) -> None:
        for spelling, folding in self._foldings.items() if len(texts) else ():
            chosen, owners = texts, vertices
            if spelling is not Spelling.PLAIN:
                if not len(rows := rows_to_respell(folding, as_strings(texts))):
                    continue
                chosen, owners = texts.take(rows), vertices[rows]
            self._add(spell_all(folding, as_strings(chosen), splits_capitals=of_iris), owners, role)

    def add_names(self, texts: Texts, vertices: Array, role: KeyRole, *, of_iris: bool = False) -> None:
        self.add_whole(texts, vertices, role, of_iris=of_iris)
        if not len(rows := np.flatnonzero(matches(texts, r",[ _]|[ _]\("))):
            return
        qualified = texts.take(rows)
        heads = pc.struct_field(
            pc.extract_regex(qualified, narrowed(_QUALIFIED, qualified)), "head"
        ).fill_null("")
        self.add_whole(heads.cast(pa.large_string()), vertices[rows], KeyRole.OTHER_NAME, of_iris=of_iris)

    def add_alternatives(self, texts: Texts, vertices: Array, role: KeyRole) -> None:
        """A "river or stream" goes by either word."""
        rows = np.flatnonzero(matches(texts, _EITHER))
        for word in pc.extract_regex(texts.take(rows), _EITHER).flatten():
            self.add_whole(word.cast(pa.large_string()), vertices[rows], role)

    def add_respelled_words(self, texts: Texts, vertices: Array, is_name: Array, *, of_iris: bool) -> None:
        for folding in self._foldings.values() if len(texts) else ():
            if not len(rows := rows_to_respell(folding, as_strings(texts))):
                continue
            spelled = spell_all(
                folding, as_strings(texts.take(rows)), splits_capitals=of_iris, only_respelled=True
            )
            split = pc.split_pattern(spelled, " ")
            words, rows = pc.list_flatten(split), rows[to_numpy(pc.list_parent_indices(split))]
            # Dates and codes have hyphens too.
            lengths = to_numpy(pc.utf8_length(words))
            is_word = matches(words, r"^[\pL\pM]+$") & (lengths >= 2) & (lengths <= _MOST_LETTERS)
            is_word |= to_numpy(pc.ascii_is_decimal(words)) & (lengths <= _MOST_DIGITS)
            for role, wanted in (
                (KeyRole.WORD_OF_NAME, is_name[rows]),
                (KeyRole.WORD_OF_TEXT, ~is_name[rows]),
            ):
                kept = np.flatnonzero(is_word & wanted)
                self._add(words.take(kept), vertices[rows[kept]], role)

    def as_run(self, scratch: Scratch) -> Run:
        order, _ = sort_texts(*(keys := Strings(*self._interner.strings())))
        numbers, roles, vertices = map(np.concatenate, zip(*self._columns, strict=True))
        named = _by_key(inverse(order, len(order))[numbers], len(order), roles, vertices)
        return store_run(
            scratch, take(keys, order), {"entries": named}, _ENTRY_LOAD * np.diff(named.offsets).astype(int)
        )

    def _add(self, keys: Texts, vertices: Array, role: KeyRole) -> None:
        offsets, data = as_strings(keys)
        lengths, data = np.diff(offsets), np.array(data)
        kept = np.flatnonzero((lengths > 0) & (lengths <= _LONGEST_KEY_BYTES))
        for start in range(0, len(kept), _KEYS_AT_ONCE):
            rows = kept[start : start + _KEYS_AT_ONCE]
            spans = (data, offsets[rows], offsets[rows + 1])
            numbers = self._interner.add(*spans)
            self._columns.append(
                (numbers, np.full(len(rows), role, np.uint8), vertices[rows].astype(np.int32))
            )


def names_of_vertices(
    scratch: Scratch, facts: Facts, survey: Survey, foldings: dict[Spelling, Folding]
) -> Run:
    entries, texts, predicates = _Entries(foldings), facts.literal_texts, facts.literal_predicates.items
    subjects, ranks = facts.vertices[facts.literal_owners], facts.label_ranks[predicates]
    literal_grades = grade_literals(facts, survey)
    is_name = literal_grades & GRADE_BITS == NAME_PART
    for role, wanted in (
        (KeyRole.NAME, ranks < ALTERNATIVE_NAME),
        (KeyRole.OTHER_NAME, ranks >= ALTERNATIVE_NAME),
    ):
        rows = np.flatnonzero(is_name & (ranks > 0) & wanted)
        entries.add_names(texts.take(rows), subjects[rows], role)
    is_folded = survey.is_folded[predicates]
    own_texts = pc.if_else(is_folded, "", texts) if is_folded.any() else texts
    entries.add_respelled_words(own_texts, subjects, is_name, of_iris=False)

    rows = np.flatnonzero(facts.labels < 0)
    stand_ins, unlabelled = _valid_texts(facts.local_names(rows)), facts.vertices[rows]
    entries.add_names(stand_ins, unlabelled, KeyRole.NAME, of_iris=True)
    entries.add_respelled_words(stand_ins, unlabelled, np.ones(len(unlabelled), bool), of_iris=True)
    del stand_ins

    gives_kind = survey.uses & Use.GIVES_KIND > 0
    is_value = (ranks == 0) & ~is_folded & (literal_grades & (SAYS_YES | SAYS_NO) == 0)
    for role, wanted in ((KeyRole.KIND, gives_kind), (KeyRole.CATEGORY, survey.has_few_values & ~gives_kind)):
        values, rows = _short_values(texts, np.flatnonzero(is_value & wanted[predicates]))
        entries.add_whole(values, subjects[rows], role)
    return entries.as_run(scratch)


def names_of_schema(
    scratch: Scratch, facts: StoredFacts, survey: Survey, foldings: dict[Spelling, Folding]
) -> Run:
    entries, classes = _Entries(foldings), facts.of(survey.kind_vertices)
    described = np.flatnonzero(survey.predicate_vertices >= 0)
    for role, numbers, holders in (
        (KeyRole.CLASS, classes.vertices, classes),
        (KeyRole.PREDICATE, described, facts.of(survey.predicate_vertices[described])),
    ):
        is_name = grade_literals(holders, survey) & GRADE_BITS == NAME_PART
        rows = np.flatnonzero(is_name & (facts.label_ranks[holders.literal_predicates.items] > 0))
        names, owners = holders.literal_texts.take(rows), numbers[holders.literal_owners[rows]]
        entries.add_whole(names, owners, role)
        if role is KeyRole.CLASS:
            entries.add_alternatives(names, owners, role)
    entries.add_whole(_valid_texts(classes.local_names()), classes.vertices, KeyRole.CLASS, of_iris=True)
    predicate_names = _valid_texts(local_names(as_strings(facts.predicates)))
    entries.add_whole(predicate_names, np.arange(len(facts.predicates)), KeyRole.PREDICATE, of_iris=True)
    undescribed = np.flatnonzero(survey.predicate_vertices < 0)
    labels = pa.array(survey.predicate_labels, pa.large_string())
    entries.add_whole(labels.take(undescribed), undescribed, KeyRole.PREDICATE)
    return entries.as_run(scratch)


def merge_names(work: Work, runs: Sequence[Run]) -> dict[str, Columns]:
    """The fields of `Names`, but for the prominence."""

    def merge(scratch: Scratch, span: Span) -> Columns:
        merged = Merged(runs, span)
        offsets, roles, vertices = merged.table["entries"]
        named = _by_key(
            np.repeat(merged.key_numbers(), np.diff(offsets)), len(merged.groups), roles, vertices
        )
        return scratch.keep({"keys": merged.keys, "entries": named})

    joined = chained(work.map(merge, spans_of(work, runs)))
    check_fits(len(joined["entries"].vertices), "names")
    return {"keys": joined["keys"], **joined["entries"]._asdict()}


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
    rows = rows[offsets[rows + 1] - offsets[rows] <= LONGEST_CATEGORY_BYTES]
    short = texts.take(rows)
    is_wordy = matches(short, r"\pL\pL") & ~matches(short, URL)
    split = pc.split_pattern(short.filter(is_wordy), ";")
    return pc.list_flatten(split), rows[is_wordy][to_numpy(pc.list_parent_indices(split))]
