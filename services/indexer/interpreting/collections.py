"""Gives a thing the members of its RDF lists and containers as values of its own."""

import re

import numpy as np

from ...native.arrays import distinct, gather_equal, is_among
from ...native.components import components
from ...native.jit import Array
from ..sorting.corpus import Corpus, PartStatements
from ..sorting.statements import LinkTable, LiteralTable, Statements
from ..work.stored import load
from .vocabulary import Vocabulary

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_STRUCTURE = re.compile(rf"{_RDF}(first|rest|_\d+)|http://www\.w3\.org/2000/01/rdf-schema#member")
# Their lists are parts of definitions.
_DEFINING = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/ns/shacl#")
_HELD_PER_MEMBER = 100


def holds_members(predicate: str) -> bool:
    return bool(_STRUCTURE.fullmatch(predicate))


def hand_members_to_owners(corpus: Corpus, vocabulary: Vocabulary) -> None:
    """The links to the members replace the one to the list. Lists in lists are flattened."""
    is_structure = np.array(list(map(holds_members, corpus.predicates)), bool)
    if not is_structure.any():
        return
    inner = corpus.extract(
        "lists", corpus.links_under(is_structure), lambda each: is_structure[each.literals.predicates]
    ).statements
    cells = _bare_cells(corpus, is_structure, vocabulary.is_type, inner)
    is_owning = ~(
        is_structure | vocabulary.is_type | [iri.startswith(_DEFINING) for iri in corpus.predicates]
    )

    def leads_to_cell(statements: Statements) -> Array:
        found: Array = is_owning[statements.links.predicates] & is_among(statements.links.objects, cells)
        return found

    if not len((owning := corpus.extract("lists", leads_to_cell).statements.links).subjects):
        return
    is_onward = is_among(inner.links.objects, cells)
    lists, reached = _cells_reached(corpus, cells, inner.links.select(is_onward), owning.objects)
    members = inner.links.select(~is_onward)
    rows, sources = gather_equal(members.subjects, reached)
    links = LinkTable(
        owning.subjects[lists[sources]], owning.predicates[lists[sources]], members.objects[rows]
    )
    rows, sources = gather_equal(inner.literals.subjects, reached)
    literals = inner.literals.select(rows)
    literals.subjects, literals.predicates = (
        owning.subjects[lists[sources]],
        owning.predicates[lists[sources]],
    )
    keep = corpus.work.scratch.keep
    kept_links, kept_literals, kept_cells = (
        keep(vars(links)),
        keep(literals.columns()),
        keep(distinct(reached)),
    )

    def replace_lists(statements: PartStatements) -> None:
        subjects, spent = statements.part.subjects, kept_cells.mapped()
        is_spent = is_among(statements.links.subjects, spent) | leads_to_cell(statements)
        statements.links = statements.links.select(~is_spent)
        statements.literals = statements.literals.select(
            np.flatnonzero(~is_among(statements.literals.subjects, spent))
        )
        handed = LinkTable(**load(kept_links))
        statements.add_links(
            handed.select((handed.subjects >= subjects.start) & (handed.subjects < subjects.stop))
        )
        statements.add_literals(LiteralTable.stored(kept_literals, subjects))

    corpus.rewrite(replace_lists, links=True)


def _bare_cells(corpus: Corpus, is_structure: Array, is_type: Array, inner: Statements) -> Array:
    """The nodes that only hold members, and `rdf:nil`. One with a name or a fact is a thing of its own."""
    holders = distinct(np.append(inner.links.subjects, inner.literals.subjects))
    first, end, nil, after_nil = map(corpus.nodes.first_from, (_RDF, f"{_RDF}~", f"{_RDF}nil", f"{_RDF}nil!"))

    def with_facts(statements: Statements) -> Array:
        links, literals = statements.links, statements.literals
        is_own_class = is_type[links.predicates] & (links.objects >= first) & (links.objects < end)
        subjects = np.append(
            links.subjects[~(is_structure[links.predicates] | is_own_class)],
            literals.subjects[~is_structure[literals.predicates]],
        )
        return distinct(subjects[is_among(subjects, holders)])

    return np.union1d(
        np.setdiff1d(holders, np.concatenate(corpus.each(with_facts))), np.arange(nil, after_nil)
    )


def _cells_reached(corpus: Corpus, cells: Array, onward: LinkTable, heads: Array) -> tuple[Array, Array]:
    """Pairs of a position among the heads and a cell of that list, in that order."""
    onward = onward.select(is_among(onward.subjects, cells))
    sources, targets = cells.searchsorted(onward.subjects), cells.searchsorted(onward.objects)
    # All lists end in `rdf:nil`, which does not make them one.
    goes_on = is_among(targets, sources)
    roots = components(len(cells), sources[goes_on], targets[goes_on])
    keys = np.arange(len(heads)) << 32 | cells.searchsorted(heads)
    # A list that runs in a circle has been read after as many steps as it has cells.
    longest = np.bincount(roots)[roots[keys & 0xFFFFFFFF]]
    found, count = [], 0
    while len(keys):
        found.append(keys)
        if (count + len(keys)).bit_length() > count.bit_length():
            corpus.work.check_memory(2 * _HELD_PER_MEMBER * (count + len(keys)), "the members of lists")
        count += len(keys)
        rows, walkers = gather_equal(sources, keys & 0xFFFFFFFF)
        keys = distinct(keys[walkers] >> 32 << 32 | targets[rows])
        keys = keys[longest[keys >> 32] >= len(found)]
    keys = distinct(np.concatenate(found))
    return keys >> 32, cells[keys & 0xFFFFFFFF]
