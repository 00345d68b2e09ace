"""Reduces Wikidata's full RDF to its direct claims, with the precision of dates and the units of amounts."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...native.arrays import distinct, is_among
from ...native.jit import Array
from ...reader.records.wikidata import time_text
from ...reader.report import Report
from ...vocabularies.roles import UNKNOWN_VALUE, UNKNOWN_VALUES, Role, standard_roles
from ..sorting.corpus import Corpus, PartStatements
from ..sorting.statements import LinkTable, LiteralTable, Statements
from ..work.bulk import flags, matches, to_numpy
from ..work.rows import concatenate
from ..work.stored import Stored
from .quantities import with_units
from .vocabulary import Vocabulary

_PROPERTY, _ONTOLOGY = "http://www.wikidata.org/prop/", "http://wikiba.se/ontology#"
_VALUE_LINK = f"{_PROPERTY}statement/value/"
_MACHINERY = (
    r"^https?://www\.wikidata\.org/(entity/statement/|reference/|value/|wiki/Special:EntityData/|\.well-known/"
    r"|prop/(P\d|statement|qualifier|reference|novalue|direct-normalized))"
)
_ENTITY = "http://www.wikidata.org/entity/"
_WIKI_PAGE = r"^https://[\w.-]*wik\w+\.org/"
_ABOUT, _PART_OF = "http://schema.org/about", "http://schema.org/isPartOf"


def leads_to_statement(predicate: str) -> bool:
    """Or to a statement's value. Those give a direct claim its precision and its unit."""
    return predicate.startswith((f"{_PROPERTY}P", _VALUE_LINK))


def keep_direct_claims(
    corpus: Corpus, vocabulary: Vocabulary, report: Report, has_literals: Callable[[str], bool] | None = None
) -> None:
    """The direct claims are the statements of the best rank, so nothing deprecated or outranked is left."""
    iris = corpus.predicates
    if not any(iri.startswith((_PROPERTY, _ONTOLOGY)) for iri in iris):
        return
    if any(iri.startswith(_VALUE_LINK) for iri in iris):
        _apply_precision(corpus)
        _apply_units(corpus)
    is_helper = _find_helpers(corpus)
    is_helper[_keep_unknown_values(corpus, vocabulary, has_literals)] = False
    examples = ((iri, "left out") for iri in corpus.nodes.take(np.flatnonzero(is_helper)[:3]).to_pylist())
    report.set_aside("Wikidata statement, reference, value or sitelink", int(is_helper.sum()), examples)
    is_side_note = np.array([Role.SIDE_NOTE in standard_roles(iri) for iri in iris])
    stored = corpus.work.scratch.keep(is_helper)

    def drop_helpers(statements: PartStatements) -> Stored:
        links, literals, is_helper = statements.links, statements.literals, stored.mapped()
        links = links.select(
            ~(is_helper[links.subjects] | is_helper[links.objects] | is_side_note[links.predicates])
        )
        literals = literals.select(
            np.flatnonzero(~(is_helper[literals.subjects] | is_side_note[literals.predicates]))
        )
        statements.links, statements.literals = links, literals
        used: Stored = statements.scratch.keep(
            distinct(np.concatenate([links.subjects, links.objects, literals.subjects]))
        )
        return used

    corpus.is_used = np.zeros(len(corpus.nodes), bool)
    for used in corpus.rewrite(drop_helpers, links=True):
        corpus.is_used[used.read()] = True


def _keep_unknown_values(
    corpus: Corpus, vocabulary: Vocabulary, has_literals: Callable[[str], bool] | None
) -> Array:
    """Returns the nodes that stand for "some value". Where the other values are literals, it becomes one.

    `has_literals` says that of a predicate in the index to which the corpus is added.
    """
    is_claim = np.array([bool(re.fullmatch(rf"{_PROPERTY}direct/P\d+", iri)) for iri in corpus.predicates])
    is_claim &= ~(vocabulary.is_geometry | vocabulary.has(Role.CLASS_LINK, Role.SUPERCLASS))
    first, end = map(corpus.nodes.first_from, (UNKNOWN_VALUES, f"{UNKNOWN_VALUES}~"))

    def is_unknown(statements: Statements) -> Array:
        links = statements.links
        is_node = (links.objects >= first) & (links.objects < end) | (
            links.objects >= statements.nodes.first_blank
        )
        found: Array = is_claim[links.predicates] & is_node
        return found

    if first == end and corpus.nodes.first_blank == len(corpus.nodes):
        return np.empty(0, np.int32)
    with_literals = corpus.each(lambda each: distinct(each.literals.predicates), links=False)
    if has_literals:
        unknown = np.concatenate(corpus.each(lambda each: each.links.predicates[is_unknown(each)]))
        held = [each for each in distinct(unknown).tolist() if has_literals(corpus.predicates[each])]
        with_literals = [*with_literals, np.array(held, np.int32)]
    takes_literals = flags(len(is_claim), *with_literals) & (vocabulary.label_ranks == 0)

    def spell_out(statements: Statements) -> Array:
        is_found, links = is_unknown(statements), statements.links
        is_literal = is_found & takes_literals[links.predicates]
        claims, statements.links = links.select(is_literal), links.select(~is_literal)
        statements.add_tags({""})
        zeros, texts = (
            np.zeros_like(claims.subjects),
            pa.array([UNKNOWN_VALUE] * len(claims.subjects), pa.large_string()),
        )
        statements.add_literals(LiteralTable(claims.subjects, claims.predicates, zeros, texts, zeros, zeros))
        nodes: Array = links.objects[is_found & ~is_literal]
        return nodes

    return np.concatenate(corpus.rewrite(spell_out, links=True))


def _find_helpers(corpus: Corpus) -> Array:
    def judge_names(statements: PartStatements) -> dict[str, Array]:
        names = statements.nodes.between(statements.part.subjects)
        return {
            "is_helper": matches(names, _MACHINERY),
            "is_entity": to_numpy(pc.starts_with(names, _ENTITY)),
        }

    judged = concatenate(corpus.each(judge_names, links=False, literals=False))
    is_helper, is_entity = judged["is_helper"].copy(), corpus.work.scratch.keep(judged["is_entity"])
    is_about, is_part_of = (
        np.array([iri == wanted for iri in corpus.predicates]) for wanted in (_ABOUT, _PART_OF)
    )

    def pages_and_sites(statements: PartStatements) -> Array:
        links, first = statements.links, statements.part.subjects.start
        is_page = matches(statements.nodes.between(statements.part.subjects), _WIKI_PAGE)
        about = links.select(is_about[links.predicates])
        is_page &= flags(len(is_page), about.subjects[is_entity.mapped()[about.objects]] - first)
        sites = links.objects[is_page[links.subjects - first] & is_part_of[links.predicates]]
        return np.append(first + np.flatnonzero(is_page), distinct(sites))

    is_helper[np.concatenate(corpus.each(pages_and_sites, literals=False))] = True
    stored = corpus.work.scratch.keep(is_helper.copy())

    def restrictions(statements: PartStatements) -> Array:
        """These declare what it means for a property to have no value."""
        links = statements.links
        found: Array = links.objects[
            stored.mapped()[links.subjects] & (links.objects >= statements.nodes.first_blank)
        ]
        return found

    is_helper[np.concatenate(corpus.each(restrictions, literals=False))] = True
    helpers: Array = is_helper
    return helpers


def _claims_of(corpus: Corpus, values: pa.Table) -> pa.Table:
    """Adds to some value nodes the entity that claims each, and the predicate of its direct claim."""
    iris, numbers = corpus.predicates, {iri: number for number, iri in enumerate(corpus.predicates)}
    direct = np.array(
        [numbers.get(iri.replace("/statement/value/", "/direct/"), -1) for iri in iris], np.int32
    )
    is_value_link = np.array([iri.startswith(_VALUE_LINK) for iri in iris]) & (direct >= 0)

    def links_to(nodes: Array, is_wanted: Array) -> LinkTable:
        return corpus.extract(
            "values", lambda each: is_wanted[each.links.predicates] & is_among(each.links.objects, nodes)
        ).statements.links

    links = links_to(distinct(values["value"].to_numpy()), is_value_link)
    claims = links_to(links.subjects, np.ones(len(iris), bool))
    table = pa.table(
        {"statement": links.subjects, "value": links.objects, "predicate": direct[links.predicates]}
    )
    owners = pa.table({"entity": claims.subjects, "statement": claims.objects})
    return table.join(values, "value", join_type="inner").join(owners, "statement", join_type="inner")


def _texts_under(literals: LiteralTable, is_wanted: Array, name: str) -> pa.Table:
    rows = np.flatnonzero(is_wanted[literals.predicates])
    return pa.table({"value": literals.subjects[rows], name: literals.texts.take(rows)})


def _is_term(corpus: Corpus, name: str) -> Array:
    return np.array([iri == _ONTOLOGY + name for iri in corpus.predicates])


def _apply_precision(corpus: Corpus) -> None:
    """A direct claim writes a year as its first of January. The precision is on a value node."""
    is_time, is_precision = _is_term(corpus, "timeValue"), _is_term(corpus, "timePrecision")

    def describes_coarse_time(statements: Statements) -> Array:
        literals = statements.literals
        is_wanted = is_precision[literals.predicates]
        is_wanted[is_wanted] = matches(literals.texts.filter(is_wanted), r"^(\d|10)$")
        is_coarse = is_among(literals.subjects, literals.subjects[is_wanted])
        wanted: Array = is_wanted | is_coarse & is_time[literals.predicates]
        return wanted

    literals = corpus.extract("dates", literals=describes_coarse_time).statements.literals
    times, precisions = (
        _texts_under(literals, is_time, "text"),
        _texts_under(literals, is_precision, "timePrecision"),
    )
    corpus.rewrite(
        partial(_respell_times, _claims_of(corpus, times.join(precisions, "value", join_type="inner")))
    )


def _apply_units(corpus: Corpus) -> None:
    """A direct claim has only the amount. It gets its value node's unit for a datatype."""
    is_amount, is_unit = _is_term(corpus, "quantityAmount"), _is_term(corpus, "quantityUnit")
    if not is_unit.any():
        return
    found = corpus.extract(
        "quantities", corpus.links_under(is_unit), lambda each: is_amount[each.literals.predicates]
    )
    amounts, units = with_units(found.statements, is_amount, is_unit)
    claims = _claims_of(
        corpus, pa.table({"value": amounts.subjects, "text": amounts.texts, "unit": amounts.tags})
    )

    def retag(statements: Statements) -> None:
        statements.add_tags(units)
        found = _direct_claims(claims, statements.literals).sort_by(
            [("row", "ascending"), ("value", "ascending")]
        )
        rows, firsts = np.unique(found["row"].to_numpy(), return_index=True)
        tags = np.array(list(map(statements.tags.index, units)), np.int32)
        statements.literals.tags[rows] = tags[found["unit"].to_numpy()[firsts]]

    corpus.rewrite(retag)


def _direct_claims(claims: pa.Table, literals: LiteralTable) -> pa.Table:
    """Those of the claims that stand among the literals, each with its row."""
    rows = np.flatnonzero(np.isin(literals.predicates, claims["predicate"].unique().to_numpy()))
    claimed = {
        "entity": literals.subjects[rows],
        "predicate": literals.predicates[rows],
        "text": literals.texts.take(rows),
    }
    return claims.join(pa.table(claimed | {"row": rows}), list(claimed), join_type="inner")


def _respell_times(coarse_claims: pa.Table, statements: Statements) -> None:
    literals = statements.literals
    found = _direct_claims(coarse_claims, literals).sort_by(
        [("row", "ascending"), ("timePrecision", "descending")]
    )
    separator = pa.scalar(" ", pa.large_string())
    pairs = pc.binary_join_element_wise(found["text"], found["timePrecision"], separator)
    encoded = pairs.combine_chunks().dictionary_encode()
    spelled = [
        time_text(time, int(precision))
        for time, _, precision in (each.rpartition(" ") for each in encoded.dictionary.to_pylist())
    ]
    rows, firsts = np.unique(found["row"].to_numpy(), return_index=True)
    texts = pa.array(spelled, pa.large_string()).take(encoded.indices.take(firsts))
    literals.replace_texts(rows, texts)
    statements.literals = literals.distinct()
