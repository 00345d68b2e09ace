"""Gives things their names: from helper nodes, from keys that hold a language, or from a likely column."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..model.words import local_name, name_words
from ..native.arrays import gather_equal
from ..native.jit import Array
from ..reader.records import COLUMN
from ..vocabularies.roles import Role, tables
from .columns import flags, matches, to_numpy
from .statements import LiteralTable, Statements
from .vocabulary import GUESSED_LABEL, Vocabulary

RDFS_LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
_RDF_VALUE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#value"
_NAME_WORDS = re.compile(
    "name|label|title|nom|nombre|nome|naam|navn|namn|nazwa|nazev|bezeichnung|titel|название|名称"
)
_SAMPLE_ROWS, _LONGEST_NAME = 2_000, 60


def _add_tags(statements: Statements, added: set[str]) -> None:
    tags, literals = sorted({*statements.tags, *added}), statements.literals
    literals.tags = np.array([tags.index(tag) for tag in statements.tags], np.int32)[literals.tags]
    statements.tags = tags


def tag_by_key(statements: Statements, vocabulary: Vocabulary) -> None:
    """The values of `name:de` are German."""
    is_keyed = vocabulary.has(Role.LANGUAGE_IN_KEY) & ~vocabulary.has(Role.NOT_LABEL)
    if not is_keyed.any():
        return
    keyed = {
        number: "@" + local_name(statements.predicates[number]).rpartition(":")[2].lower()
        for number in np.flatnonzero(is_keyed).tolist()
    }
    _add_tags(statements, set(keyed.values()))
    tags, literals = np.zeros(len(is_keyed), np.int32), statements.literals
    tags[list(keyed)] = list(map(statements.tags.index, keyed.values()))
    literals.tags = np.where(is_keyed[literals.predicates], tags[literals.predicates], literals.tags)


def keep_languages(statements: Statements, languages: Sequence[str]) -> int:
    """Returns how many texts were left out. `mul` is Wikidata's tag for a name that all languages share."""
    wanted = {"mul", *languages}
    is_kept = np.array(
        [
            not tag.startswith("@") or bool({tag[1:], tag[1:].partition("-")[0]} & wanted)
            for tag in statements.tags
        ],
        bool,
    )[statements.literals.tags]
    statements.literals = statements.literals.select(np.flatnonzero(is_kept))
    return int((~is_kept).sum())


def hand_names_to_owners(statements: Statements, vocabulary: Vocabulary) -> None:
    """The text of a name node becomes a literal of what it names, under the predicate that links the two."""
    is_link = vocabulary.has(Role.NAME_LINK) & ~vocabulary.is_ignored
    if not is_link.any():
        return
    links, literals = statements.links.select(is_link[statements.links.predicates]), statements.literals
    is_text = vocabulary.has(Role.NAME_TEXT) | vocabulary.is_iri(RDFS_LABEL) | vocabulary.is_iri(_RDF_VALUE)
    rows = np.flatnonzero(is_text[literals.predicates])
    # In CIDOC CRM the same link leads to catalogue numbers.
    rows = rows[matches(literals.texts.take(rows), r"\pL\pL")]
    found, by_link = gather_equal(literals.subjects[rows], links.objects)
    handed = literals.select(rows[found])
    handed.subjects, handed.predicates = links.subjects[by_link], links.predicates[by_link]
    statements.add_literals(handed)


def add_known_labels(statements: Statements, vocabulary: Vocabulary) -> None:
    """Names for codes that the data uses as classes and does not label."""
    is_label, links = vocabulary.is_iri(RDFS_LABEL), statements.links
    is_link = vocabulary.has(Role.CLASS_LINK)
    if not (is_label.any() and is_link.any()):
        return
    known = {
        space + code: label
        for table in tables()
        for space in table.namespaces
        for code, label in table.labels.items()
    }
    literals, count = statements.literals, len(statements.nodes)
    is_labelled = flags(count, literals.subjects[vocabulary.label_ranks[literals.predicates] > 0])
    nodes = np.flatnonzero(flags(count, links.objects[is_link[links.predicates]]) & ~is_labelled).astype(
        np.int32
    )
    places = pc.index_in(statements.nodes.take(nodes), pa.array(list(known), pa.large_string()))
    nodes = nodes[to_numpy(places.is_valid())]
    _add_tags(statements, {"@en"})
    zeros, texts = (
        np.zeros_like(nodes),
        pa.array(list(known.values()), pa.large_string()).take(places.drop_null()),
    )
    predicates, tags = zeros + int(is_label.argmax()), zeros + statements.tags.index("@en")
    statements.add_literals(LiteralTable(nodes, predicates, tags, texts, zeros, zeros))


def guess_name_columns(statements: Statements, vocabulary: Vocabulary, places: Array) -> None:
    """For rows that have no label, rank the column that looks most like one."""
    literals, iris = statements.literals, statements.predicates
    is_column = np.array([iri.startswith(COLUMN) for iri in iris]) & ~vocabulary.is_ignored
    if not is_column.any():
        return
    is_label = vocabulary.label_ranks[literals.predicates] > 0
    lacks_label = flags(len(statements.nodes), places) & ~flags(
        len(statements.nodes), literals.subjects[is_label]
    )
    # In a table that has names, a row without one simply has none.
    has_names = flags(len(statements.file_names), literals.files[is_label])
    rows = np.flatnonzero(
        is_column[literals.predicates] & lacks_label[literals.subjects] & ~has_names[literals.files]
    )
    is_other = vocabulary.has(Role.KIND, Role.LATITUDE, Role.LONGITUDE, Role.GEOMETRY, Role.LAT_LON_TEXT)
    for file in np.unique(literals.files[rows]).tolist():
        own, merits = rows[literals.files[rows] == file], {}
        row_count = len(np.unique(literals.subjects[own]))
        for column in np.unique(literals.predicates[own]).tolist():
            cells = own[literals.predicates[own] == column]
            texts = literals.texts.take(cells[:_SAMPLE_ROWS])
            is_wordy = matches(texts, r"\pL\pL") & ~matches(texts, rf"://|^(?s:.){{{_LONGEST_NAME}}}")
            is_named = any(map(_NAME_WORDS.fullmatch, name_words(iris[column])))
            variety = len(texts.unique()) / len(texts) * len(cells) / row_count
            if not is_other[column] and is_wordy.mean() > 0.8 and (is_named or variety > 0.5):
                merits[column] = (
                    is_named,
                    not matches(texts, r"\d").mean() > 0.5,
                    round(variety, 1),
                    -pc.mean(pc.utf8_length(texts)).as_py(),
                )
        if merits:
            vocabulary.label_ranks[max(merits, key=merits.__getitem__)] = GUESSED_LABEL
