"""Gives things their names: from helper nodes, from keys that hold a language, or from a likely column."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model.words import local_name, name_words
from ...native.arrays import distinct, gather_equal
from ...native.jit import Array
from ...vocabularies.roles import COLUMN, Role, tables
from ..sorting.corpus import Corpus, PartStatements
from ..sorting.statements import LinkTable, LiteralTable, Statements
from ..work.bulk import flags, matches, to_numpy
from ..work.shuffle import Buckets, gather, scatter
from .vocabulary import GUESSED_LABEL, Vocabulary

RDFS_LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
_RDF_VALUE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#value"
_GEONAMES_NAMES = [f"{scheme}://www.geonames.org/ontology#name" for scheme in ("http", "https")]
_NAME_WORDS = re.compile(
    "name|label|title|nom|nombre|nome|naam|navn|namn|nazwa|nazev|bezeichnung|titel|название|名称"
)
_SAMPLE_ROWS, _LONGEST_NAME, _LONGEST_CODE = 2_000, 60, 3


def is_name_word(word: str) -> bool:
    return bool(_NAME_WORDS.fullmatch(word))


def tags_in_keys(vocabulary: Vocabulary) -> dict[int, str]:
    """By predicate, the language tag that its name holds. The values of `name:de` are German."""
    is_keyed = vocabulary.has(Role.LANGUAGE_IN_KEY) & ~vocabulary.has(Role.NOT_LABEL)
    return {
        number: "@" + local_name(vocabulary.iris[number]).rpartition(":")[2].lower()
        for number in np.flatnonzero(is_keyed).tolist()
    }


def are_wanted(tags: Sequence[str], languages: Sequence[str]) -> Array:
    """`mul` is Wikidata's tag for a name that all languages share."""
    wanted = {"mul", *languages}
    return np.array(
        [not tag.startswith("@") or bool({tag[1:], tag[1:].partition("-")[0]} & wanted) for tag in tags], bool
    )


def tag_by_key(corpus: Corpus, vocabulary: Vocabulary) -> None:
    keyed = tags_in_keys(vocabulary)
    is_keyed = flags(len(corpus.predicates), np.array(list(keyed), np.int32))

    def retag(statements: Statements) -> None:
        statements.add_tags(keyed.values())
        tags, literals = np.zeros(len(is_keyed), np.int32), statements.literals
        tags[list(keyed)] = list(map(statements.tags.index, keyed.values()))
        literals.tags = np.where(is_keyed[literals.predicates], tags[literals.predicates], literals.tags)
        statements.literals = literals.distinct()

    if keyed:
        corpus.rewrite(retag)


def keep_languages(corpus: Corpus, languages: Sequence[str]) -> int:
    """Returns how many texts were left out."""
    is_wanted = are_wanted(corpus.tags, languages)

    def keep(statements: Statements) -> int:
        is_kept = is_wanted[statements.literals.tags]
        statements.literals = statements.literals.select(np.flatnonzero(is_kept))
        return int((~is_kept).sum())

    return sum(corpus.rewrite(keep))


def hand_names_to_owners(corpus: Corpus, vocabulary: Vocabulary) -> None:
    """The text of a name node becomes a literal of what it names, under the predicate that links the two."""
    is_link, cuts = vocabulary.has(Role.NAME_LINK) & ~vocabulary.is_ignored, corpus.cuts
    if not is_link.any():
        return
    is_text = vocabulary.has(Role.NAME_TEXT) | vocabulary.is_iri(RDFS_LABEL) | vocabulary.is_iri(_RDF_VALUE)

    def ask(statements: PartStatements) -> Buckets:
        links = statements.links.select(is_link[statements.links.predicates])
        return scatter(statements.scratch, vars(links), links.objects, cuts)

    requests = corpus.each(ask, literals=False)

    def answer(statements: PartStatements) -> Buckets:
        links, literals = LinkTable(**gather(requests, statements.part.number)), statements.literals
        rows = np.flatnonzero(is_text[literals.predicates])
        # In CIDOC CRM the same link leads to catalogue numbers.
        rows = rows[matches(literals.texts.take(rows), r"\pL\pL")]
        found, by_link = gather_equal(literals.subjects[rows], links.objects)
        handed = literals.select(rows[found])
        handed.subjects, handed.predicates = links.subjects[by_link], links.predicates[by_link]
        return scatter(statements.scratch, handed.columns(), handed.subjects, cuts)

    answers = corpus.each(answer, links=False)
    corpus.rewrite(lambda each: each.add_literals(LiteralTable.of(gather(answers, each.part.number))))


def _labelled(statements: PartStatements, label_ranks: Array) -> Array:
    """For each of the part's subjects."""
    literals, subjects = statements.literals, statements.part.subjects
    return flags(len(subjects), literals.subjects[label_ranks[literals.predicates] > 0] - subjects.start)


def find_labelled(corpus: Corpus, vocabulary: Vocabulary) -> Array:
    ranks = vocabulary.label_ranks
    return np.concatenate(corpus.each(lambda statements: _labelled(statements, ranks), links=False))


def add_known_labels(corpus: Corpus, vocabulary: Vocabulary) -> None:
    """Names for codes that the data uses as classes and does not label."""
    is_link, ranks = vocabulary.has(Role.CLASS_LINK), vocabulary.label_ranks
    # GeoNames has no rdfs:label, but a standard predicate of its own.
    is_label = vocabulary.is_iri(RDFS_LABEL)
    is_label = is_label if is_label.any() else vocabulary.is_iri(*_GEONAMES_NAMES)
    if not (is_label.any() and is_link.any()):
        return
    known = {
        space + code: label
        for table in tables()
        for space in table.namespaces
        for code, label in table.labels.items()
    }
    used = corpus.each(
        lambda each: distinct(each.links.objects[is_link[each.links.predicates]]), literals=False
    )
    classes = distinct(np.concatenate(used))

    def add(statements: PartStatements) -> None:
        subjects = statements.part.subjects
        nodes = classes[slice(*classes.searchsorted([subjects.start, subjects.stop]))]
        nodes = nodes[~_labelled(statements, ranks)[nodes - subjects.start]]
        places = pc.index_in(statements.nodes.take(nodes), pa.array(list(known), pa.large_string()))
        nodes = nodes[to_numpy(places.is_valid())]
        statements.add_tags({"@en"})
        zeros = np.zeros_like(nodes)
        texts = pa.array(list(known.values()), pa.large_string()).take(places.drop_null())
        predicates, tags = zeros + int(is_label.argmax()), zeros + statements.tags.index("@en")
        statements.add_literals(LiteralTable(nodes, predicates, tags, texts, zeros, zeros))

    corpus.rewrite(add)


@dataclass
class _TableSample:
    """Of the rows of one file that have no label."""

    has_names: bool = False
    rows: int = 0
    # By column: how many cells it has, and the first of them.
    cells: Counter[int] = field(default_factory=Counter)
    texts: dict[int, list[str]] = field(default_factory=dict)


def guess_name_columns(corpus: Corpus, vocabulary: Vocabulary) -> bool:
    """For rows that have no label, rank the column that looks most like one. Returns whether one did."""
    iris, ranks = corpus.predicates, vocabulary.label_ranks.copy()
    is_column = np.array([iri.startswith(COLUMN) for iri in iris]) & ~vocabulary.is_ignored
    if not is_column.any():
        return False
    whole: defaultdict[int, _TableSample] = defaultdict(_TableSample)
    for samples in corpus.each(partial(_sample_tables, ranks, is_column), links=False):
        for file, sample in samples.items():
            table = whole[file]
            table.has_names, table.rows = table.has_names or sample.has_names, table.rows + sample.rows
            table.cells += sample.cells
            for column, texts in sample.texts.items():
                table.texts[column] = (table.texts.get(column, []) + texts)[:_SAMPLE_ROWS]
    is_other = vocabulary.has(Role.KIND, Role.LATITUDE, Role.LONGITUDE, Role.GEOMETRY, Role.LAT_LON_TEXT)
    # In a table that has names, a row without one simply has none.
    for table in (each for each in whole.values() if not each.has_names):
        merits = {}
        for column in sorted(table.texts):
            cells = pa.array(table.texts[column], pa.large_string())
            is_wordy = matches(cells, r"\pL\pL") & ~matches(cells, rf"://|^(?s:.){{{_LONGEST_NAME}}}")
            is_named = any(map(is_name_word, name_words(iris[column])))
            variety = len(cells.unique()) / len(cells) * table.cells[column] / table.rows
            if not is_other[column] and is_wordy.mean() > 0.8 and (is_named or variety > 0.5):
                merits[column] = (
                    is_named,
                    not matches(cells, r"\d").mean() > 0.5,
                    (length := pc.mean(pc.utf8_length(cells)).as_py()) > _LONGEST_CODE,
                    round(variety, 1),
                    -length,
                )
        if merits:
            vocabulary.label_ranks[max(merits, key=merits.__getitem__)] = GUESSED_LABEL
    return bool((vocabulary.label_ranks != ranks).any())


def _sample_tables(
    label_ranks: Array, is_column: Array, statements: PartStatements
) -> dict[int, _TableSample]:
    literals, samples = statements.literals, defaultdict[int, _TableSample](_TableSample)
    for file in distinct(literals.files[label_ranks[literals.predicates] > 0]).tolist():
        samples[file].has_names = True
    has_label = _labelled(statements, label_ranks)[literals.subjects - statements.part.subjects.start]
    rows = np.flatnonzero(is_column[literals.predicates] & ~has_label)
    for file in distinct(literals.files[rows]).tolist():
        own, sample = rows[literals.files[rows] == file], samples[file]
        sample.rows = len(distinct(literals.subjects[own]))
        for column in distinct(literals.predicates[own]).tolist():
            cells = own[literals.predicates[own] == column]
            sample.cells[column] = len(cells)
            sample.texts[column] = literals.texts.take(cells[:_SAMPLE_ROWS]).to_pylist()
    return dict(samples)
