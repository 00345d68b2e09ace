"""Writes the dictionary and all that is listed by word.

Each range of vertices is inverted under a dictionary of its own, and those are merged by ranges of words.
"""

from typing import NamedTuple

import numpy as np

from ...index.arrays import Lists, Strings
from ...index.strings import StringTable
from ...native.arrays import offsets_of
from ...native.jit import Array
from ..linking.facts import StoredFacts
from ..surveying.survey import Survey
from ..work.bulk import as_strings, check_fits, row_numbers, row_offsets, sorted_distinct
from ..work.output import Output
from ..work.rows import chained, concatenate, numbered_on, read_rows
from ..work.shuffle import Merged, Run, Span, in_key_order, ranges_between, sortable, spans_of, store_run
from ..work.stored import Chain, Columns, Scratch, Stored, load, mapped
from ..work.work import Work
from .documents import SchemaTexts, gather_documents, schema_texts, schema_words
from .forms import accented_stems, form_runs, languages_of, languages_using
from .grades import grade_literals, split_frequent
from .postings import (
    chained_postings,
    dates_by_term,
    invert_documents,
    invert_rows,
    order_timeline,
    pack_postings,
    top_relevance,
)

# No word starts with this byte, so the terms of the classes sort after them all.
_CLASS_MARK = 0xFF
_POSTING_LOAD, _LISTED_LOAD, _DATE_LOAD, _TERM_LOAD = 20, 12, 40, 120


class Inverted(NamedTuple):
    """What shards are cut from, as stored."""

    postings: Columns
    timeline: Columns
    top_relevance: float


class _Piece(NamedTuple):
    """The tables of a range of terms."""

    stored: dict[str, Columns]
    stems: Run
    endings: Run
    top_relevance: float


def write_word_tables(work: Work, facts: StoredFacts, survey: Survey, output: Output) -> Inverted:
    work.begin("Splitting words")
    timeline, timeline_rows = order_timeline(load(facts.dates))
    timeline = output.add({"graph.timeline": timeline})["graph.timeline"]
    schema, rows = schema_texts(facts, survey), work.scratch.keep(timeline_rows)
    del timeline_rows
    cuts = facts.slices(work, edge=9, literal=70, text_byte=9, vertex=260)
    runs, grades = zip(
        *work.map(
            lambda scratch, each: _invert(scratch, each, facts, survey, schema, rows), ranges_between(cuts)
        ),
        strict=True,
    )
    output.add({"ask.grades.of_literals": Chain(grades)})

    work.begin("Inverting")
    pieces = _merge_all(work, facts, runs)
    del runs, grades
    stored: dict[str, Columns] = {name: [piece.stored[name] for piece in pieces] for name in pieces[0].stored}
    word_counts = [len(each.offsets) - 1 for each in stored["words"]]
    check_fits(sum(word_counts) + len(facts.class_vertices), "words")
    postings, word_dates = chained_postings(stored["postings"]), chained(stored["word_dates"])
    entry_starts = offsets_of(np.array([len(each.vertices) for each in stored["postings"]]), np.int64)
    exceptions: list[Columns] = [
        Lists(offsets, positions.shifted(start))
        for (offsets, positions), start in zip(stored["exceptions"], entry_starts, strict=False)
    ]
    written = output.add(
        {
            "catalog.words": chained(stored["words"]),
            "catalog.literals.by_word": chained(stored["by_word"]),
            "graph.postings": postings,
            "graph.timeline": {"word_offsets": word_dates.offsets, "word_dates": word_dates.items},
            "ask.grades": {
                "of_postings": Chain(stored["grades"]),
                "frequent_words": numbered_on(stored["frequent_words"], word_counts),
                "usual_grades": Chain(stored["usual_grades"]),
                "exceptions": {
                    "offsets": chained(exceptions).offsets,
                    "items": Chain([each.items for each in exceptions], postings.offsets.dtype),
                },
            },
        }
    )
    stems, endings = (
        in_key_order(work, _numbered_on(runs, word_counts))
        for runs in ([each.stems for each in pieces], [each.endings for each in pieces])
    )
    output.add(
        {
            "ask.forms": {
                "languages": as_strings(languages_of(facts.tags)),
                **stems,
                "by_ending": endings["words"],
            },
            "catalog.schema": schema_words(schema, StringTable(mapped(written["catalog.words"]))),
        }
    )
    relevance = max(piece.top_relevance for piece in pieces) or 1.0
    return Inverted(written["graph.postings"], timeline | written["graph.timeline"], relevance)


def _numbered_on(runs: list[Run], word_counts: list[int]) -> list[Run]:
    words = numbered_on([run.table["words"] for run in runs], word_counts).pieces
    return [run._replace(table=run.table | {"words": own}) for run, own in zip(runs, words, strict=True)]


def _invert(
    scratch: Scratch,
    vertices: range,
    facts: StoredFacts,
    survey: Survey,
    schema: SchemaTexts,
    timeline_rows: Stored,
) -> tuple[Run, Stored]:
    """A run of the terms of these vertices, and the grades of their literals."""
    start, end, class_count = vertices.start, vertices.stop, len(facts.class_vertices)
    own = facts.between(vertices)
    literal_grades = grade_literals(own, survey)
    offsets, predicates = read_rows(Lists(facts.incoming.offsets, facts.incoming.predicates), start, end)
    words, documents = gather_documents(
        own,
        literal_grades,
        read_rows(facts.classes_of, start, end),
        Lists(offsets, predicates.astype(np.int32)),
        schema,
    )
    word_count = len(words.offsets) - 1
    languages = languages_using(documents, own.literal_tags, facts.tags, word_count + class_count)
    accented = accented_stems(own, facts.tags, words, word_count + class_count)
    del own, predicates
    by_word = invert_rows(documents.literal_words, word_count + class_count)
    by_word.items[:] += int(facts.literal_predicates.offsets.read(start, start + 1)[0])
    entries, large_frequencies = invert_documents(documents, word_count + class_count)
    del documents

    dated = facts.dates.vertices.mapped()
    first, last = dated.searchsorted(np.array([start, end], dated.dtype)).tolist()
    dates_of = Lists(row_offsets(dated[first:last] - start, len(vertices)), timeline_rows.read(first, last))
    dates = dates_by_term(entries, word_count, dates_of)
    entries.vertices[:] += start
    classes = sortable(np.full(class_count, _CLASS_MARK, np.uint8), np.arange(class_count, dtype=np.int32))
    loads = _TERM_LOAD + sum(
        load * np.diff(lists.offsets).astype(np.int64)
        for load, lists in ((_POSTING_LOAD, entries), (_LISTED_LOAD, by_word), (_DATE_LOAD, dates))
    )
    table = {
        "entries": entries,
        "large": large_frequencies,
        "by_word": by_word,
        "dates": dates,
        "languages": languages,
        "accented": accented,
    }
    return store_run(scratch, concatenate([words, classes]), table, loads), scratch.keep(literal_grades)


def _merge_all(work: Work, facts: StoredFacts, runs: tuple[Run, ...]) -> list[_Piece]:
    vertex_count, date_count, languages = (
        facts.vertex_count,
        len(facts.dates.vertices),
        languages_of(facts.tags),
    )

    def merge(scratch: Scratch, span: Span) -> _Piece:
        merged = Merged(runs, span)
        offsets, data = merged.keys
        count = int(np.count_nonzero(data[offsets[:-1]] != _CLASS_MARK))
        words, keep = Strings(offsets[: count + 1], data[: offsets[count]]), scratch.keep
        stored = {"words": keep(words), "by_word": keep(_first(merged.lists("by_word"), count))}
        dates = _first(merged.lists("dates"), count)
        _, rows = sorted_distinct([row_numbers(dates.offsets), dates.items], (count, date_count))
        stored["word_dates"] = keep(Lists(dates.offsets, rows))
        del dates, rows
        entries = merged.lists("entries")
        postings = pack_postings(*entries[:3], merged.lists("large").items, vertex_count)  # type: ignore[call-arg]
        stored |= keep({"postings": postings, "grades": entries.grades, **split_frequent(entries, count)})
        relevance = top_relevance(postings, count, vertex_count)
        del entries, postings
        used_in: Array = np.bitwise_or.reduceat(merged.table["languages"][merged.order], merged.groups)
        accented = _first(merged.lists("accented"), count)
        return _Piece(stored, *form_runs(scratch, words, languages, used_in[:count], accented), relevance)

    return work.map(merge, spans_of(work, runs))


def _first(lists: Lists, count: int) -> Lists:
    return Lists(lists.offsets[: count + 1], lists.items[: lists.offsets[count]])
