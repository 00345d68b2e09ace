"""Gives a thing each of its named values, such as schema.org's `PropertyValue`, as a property of its own."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from urllib.parse import quote

import numpy as np
import pyarrow as pa

from ...model.words import local_name
from ...native.arrays import distinct, gather_equal, is_among, run_starts
from ...native.jit import Array
from ...reader.report import Report
from ...vocabularies.roles import COLUMN, FOLDED_CELL, NAMED_VALUE, XSD, Role
from ..sorting.corpus import Corpus, PartStatements
from ..sorting.statements import LiteralTable, Statements
from .quantities import with_units
from .vocabulary import Vocabulary

_MOST_NAMES, _LONGEST_NAME = 1_000, 80
_FLAGS = {"True": "true", "False": "false"}


def hand_named_values_to_owners(
    corpus: Corpus, vocabulary: Vocabulary, report: Report, known: Collection[str] = ()
) -> bool:
    """Returns whether there were any. The node stays, but `ask` matches its words only on its owner.

    `known` has the names that are properties already, in the index to which the corpus is added.
    """
    is_used = ~vocabulary.is_ignored & [not iri.startswith(COLUMN) for iri in corpus.predicates]
    is_value, is_naming = (vocabulary.has(role) & is_used for role in (Role.VALUE, Role.NAMED_VALUE_LINK))
    is_name = (vocabulary.has(Role.VALUE_NAME) | (vocabulary.label_ranks > 0)) & is_used
    if not ((is_value.any() or known) and is_name.any()):
        return False
    valued = corpus.extract(
        "named values", corpus.links_under(is_value), lambda each: is_value[each.literals.predicates]
    ).statements
    holders = distinct(np.append(valued.links.subjects, valued.literals.subjects))
    blanks, is_followed = holders[holders >= corpus.nodes.first_blank], is_used & ~vocabulary.is_type

    def leads_to_one(statements: Statements) -> Array:
        links = statements.links
        found: Array = is_naming[links.predicates] | is_followed[links.predicates] & is_among(
            links.objects, blanks
        )
        return found

    links = corpus.extract("named values", leads_to_one).statements.links
    nodes, is_unit = distinct(links.objects), vocabulary.has(Role.UNIT)
    described = corpus.extract(
        "named values",
        lambda each: is_unit[each.links.predicates] & is_among(each.links.subjects, nodes),
        lambda each: (
            (is_name | is_value | is_unit)[each.literals.predicates] & is_among(each.literals.subjects, nodes)
        ),
    ).statements
    sure = distinct(links.objects[is_naming[links.predicates]])
    nodes, names = _names(described, is_name, sure, known, report)
    if not len(nodes):
        return False
    values, tags = _values(replace(described, tags=list(corpus.tags)), valued, is_value, is_unit, nodes)
    iris, numbers = np.unique([NAMED_VALUE + quote(name, safe="") for name in names], return_inverse=True)
    values = values.select(np.argsort(values.subjects, kind="stable"))
    rows, by_link = gather_equal(values.subjects, links.objects)
    handed = values.select(rows)
    handed.predicates = numbers[nodes.searchsorted(handed.subjects)].astype(np.int32)
    handed.subjects = links.subjects[by_link]
    stored, folded = (
        corpus.work.scratch.keep(handed.columns()),
        corpus.work.scratch.keep(distinct(values.subjects)),
    )
    renamed = {
        iri: FOLDED_CELL + quote(local_name(iri), safe="")
        for iri in np.array(corpus.predicates)[distinct(described.literals.predicates)].tolist()
    }

    def hand_over(statements: PartStatements) -> None:
        statements.add_tags(tags)
        statements.add_predicates([*iris.tolist(), *renamed.values()])
        number_of = {iri: number for number, iri in enumerate(statements.predicates)}
        literals = statements.literals
        as_folded = np.array([number_of[renamed.get(iri, iri)] for iri in statements.predicates], np.int32)
        is_folded = is_among(literals.subjects, folded.mapped())
        literals.predicates = np.where(is_folded, as_folded[literals.predicates], literals.predicates)
        own = LiteralTable.stored(stored, statements.part.subjects)
        own.predicates = np.array([number_of[iri] for iri in iris.tolist()], np.int32)[own.predicates]
        own.tags = np.array(list(map(statements.tags.index, tags)), np.int32)[own.tags]
        statements.literals = literals.distinct()
        statements.add_literals(own)

    corpus.rewrite(hand_over, links=True)
    return True


def _names(
    described: Statements, is_name: Array, sure: Array, known: Collection[str], report: Report
) -> tuple[Array, list[str]]:
    """The nodes that are named values, and the name of each. Unless one is `sure`, its name must recur."""
    literals = described.literals
    rows = np.flatnonzero(is_name[literals.predicates])
    is_foreign = np.array([tag.startswith("@") and not tag.startswith("@en") for tag in described.tags])
    rows = rows[np.lexsort((is_foreign[literals.tags[rows]], literals.subjects[rows]))]
    rows = rows[run_starts(literals.subjects[rows])]
    encoded = literals.texts.take(rows).dictionary_encode()
    texts, codes = (
        [" ".join(each.split()) for each in encoded.dictionary.to_pylist()],
        encoded.indices.to_numpy(),
    )
    spelled, counts = {name.casefold(): name for name in known}, Counter[str]()
    for text, count in sorted(zip(texts, np.bincount(codes).tolist(), strict=True)):
        counts[spelled.setdefault(text.casefold(), text)] += count
    usual = {name for name, _ in counts.most_common(_MOST_NAMES) if 0 < len(name) <= _LONGEST_NAME}
    names = np.array([spelled[text.casefold()] for text in texts], object)
    is_wanted = np.array([counts[name] > 1 or name in known for name in names], bool)[codes] | is_among(
        literals.subjects[rows], sure
    )
    is_usual = np.array([name in usual for name in names], bool)[codes]
    left = rows[is_wanted & ~is_usual]
    reason = f"named value with a long name, or one past the commonest {_MOST_NAMES:,} (kept as a node)"
    report.set_aside(reason, len(left), described.examples(left))
    return literals.subjects[rows[is_wanted & is_usual]], names[codes[is_wanted & is_usual]].tolist()


def _values(
    described: Statements, valued: Statements, is_value: Array, is_unit: Array, nodes: Array
) -> tuple[LiteralTable, list[str]]:
    """Those of the nodes, and the tags that their numbers stand for. A name with no value says yes."""
    amounts, units = with_units(described, is_value, is_unit)
    amounts.tags = amounts.tags + len(described.tags)
    plain = valued.literals.select(np.flatnonzero(~is_among(valued.literals.subjects, amounts.subjects)))
    linked = valued.links.select(is_among(valued.links.subjects, nodes))
    ends = [_FLAGS.get(local_name(iri)) for iri in described.nodes.take(linked.objects).to_pylist()]
    bare = np.setdiff1d(nodes, np.append(valued.literals.subjects, valued.links.subjects))
    flagged = np.append(linked.subjects[[each is not None for each in ends]], bare).astype(np.int32)
    tags, zeros = [*described.tags, *units, f"{XSD}boolean"], np.zeros_like(flagged)
    texts = pa.array([*filter(None, ends), *["true"] * len(bare)], pa.large_string())
    found = replace(described, literals=plain)
    found.add_literals(amounts)
    found.add_literals(LiteralTable(flagged, zeros, zeros + len(tags) - 1, texts, zeros, zeros))
    return found.literals.select(np.flatnonzero(is_among(found.literals.subjects, nodes))), tags
