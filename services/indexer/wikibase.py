"""Reduces Wikidata's full RDF to its direct claims, with each date at its true precision."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..reader.report import Report
from ..reader.wikidata import time_text
from ..vocabularies.roles import Role, standard_roles
from .columns import flags, matches, to_numpy
from .statements import Statements

_PROPERTY, _ONTOLOGY = "http://www.wikidata.org/prop/", "http://wikiba.se/ontology#"
_MACHINERY = (
    r"^https?://www\.wikidata\.org/(entity/statement/|reference/|value/|wiki/Special:EntityData/|\.well-known/"
    r"|prop/(P\d|statement|qualifier|reference|novalue|direct-normalized))"
)
_ENTITY = "http://www.wikidata.org/entity/"
_WIKI_PAGE = r"^https://[\w.-]*wik\w+\.org/"
_ABOUT, _PART_OF = "http://schema.org/about", "http://schema.org/isPartOf"


def keep_direct_claims(statements: Statements, report: Report) -> None:
    """The direct claims are the statements of the best rank, so nothing deprecated or outranked is left."""
    iris, links = statements.predicates, statements.links
    if not any(iri.startswith((_PROPERTY, _ONTOLOGY)) for iri in iris):
        return
    _apply_precision(statements)
    is_helper = matches(statements.nodes, _MACHINERY)
    about = links.select(np.array([iri == _ABOUT for iri in iris])[links.predicates])
    is_sitelink = matches(statements.nodes.take(about.subjects), _WIKI_PAGE) & to_numpy(
        pc.starts_with(statements.nodes.take(about.objects), _ENTITY)
    )
    is_page = flags(len(is_helper), about.subjects[is_sitelink])
    is_site = is_page[links.subjects] & np.array([iri == _PART_OF for iri in iris])[links.predicates]
    is_helper |= is_page | flags(len(is_helper), links.objects[is_site])
    # These declare what it means for a property to have no value.
    restrictions = links.objects[is_helper[links.subjects] & (links.objects >= statements.first_blank)]
    is_helper[restrictions] = True
    is_side_note = np.array([Role.SIDE_NOTE in standard_roles(iri) for iri in iris])
    examples = ((iri, "left out") for iri in statements.nodes.take(np.flatnonzero(is_helper)[:3]).to_pylist())
    report.set_aside("Wikidata statement, reference, value or sitelink", int(is_helper.sum()), examples)
    literals = statements.literals
    statements.keep(
        ~(is_helper[links.subjects] | is_helper[links.objects] | is_side_note[links.predicates]),
        ~(is_helper[literals.subjects] | is_side_note[literals.predicates]),
    )


def _apply_precision(statements: Statements) -> None:
    """A direct claim writes a year as its first of January. The precision is on a value node."""
    iris, links, literals = statements.predicates, statements.links, statements.literals
    numbers = {iri: number for number, iri in enumerate(iris)}
    direct = np.array([numbers.get(iri.replace("/statement/value/", "/direct/"), -1) for iri in iris])
    is_value_link = np.array([iri.startswith(f"{_PROPERTY}statement/value/") for iri in iris]) & (direct >= 0)

    def values_of(name: str) -> pa.Table:
        rows = np.flatnonzero(literals.predicates == numbers.get(_ONTOLOGY + name, -1))
        return pa.table({"value": literals.subjects[rows], name: literals.texts.take(rows)})

    values = links.select(is_value_link[links.predicates])
    claims = links.select(flags(len(statements.nodes), values.subjects)[links.objects])
    dated = np.flatnonzero(flags(len(iris), direct[is_value_link])[literals.predicates])
    columns = {
        "statement": values.subjects,
        "value": values.objects,
        "predicate": direct[values.predicates].astype(np.int32),
    }
    claimed = {
        "entity": literals.subjects[dated],
        "predicate": literals.predicates[dated],
        "timeValue": literals.texts.take(dated),
    }
    found = (
        pa.table(columns)
        .join(values_of("timeValue"), "value", join_type="inner")
        .join(values_of("timePrecision"), "value", join_type="inner")
        .join(
            pa.table({"entity": claims.subjects, "statement": claims.objects}), "statement", join_type="inner"
        )
        .join(pa.table(claimed | {"row": dated}), list(claimed), join_type="inner")
        .filter(pc.match_substring_regex(pc.field("timePrecision"), r"^(\d|10)$"))
        .sort_by([("row", "ascending"), ("timePrecision", "descending")])
    )
    separator = pa.scalar(" ", pa.large_string())
    pairs = pc.binary_join_element_wise(found["timeValue"], found["timePrecision"], separator)
    encoded = pairs.combine_chunks().dictionary_encode()
    spelled = [
        time_text(time, int(precision))
        for time, _, precision in (each.rpartition(" ") for each in encoded.dictionary.to_pylist())
    ]
    rows, firsts = np.unique(found["row"].to_numpy(), return_index=True)
    texts = pa.array(spelled, pa.large_string()).take(encoded.indices.take(firsts))
    literals.texts = pc.replace_with_mask(literals.texts, flags(len(literals.subjects), rows), texts)
