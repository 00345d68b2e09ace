"""Gives each predicate one unit, and converts the numbers that came in others."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model.numbers import NUMBER_PATTERN
from ...model.units import UNIT_WORDS, Unit, split_unit
from ...model.words import local_name
from ...native.arrays import gather_equal, is_among
from ...native.jit import Array
from ...reader.report import Report
from ...vocabularies.roles import Role
from ...vocabularies.units import datatype_of, unit_named_by, unit_of_datatype
from ..sorting.corpus import Corpus, PartStatements
from ..sorting.statements import LiteralTable, Statements
from ..work.bulk import matches, to_numpy
from .columns.numbers import in_figures
from .columns.profiles import Column, column_keys
from .vocabulary import Vocabulary

_METRIC = ("m", "km", "cm", "mm", "m2", "km2", "ha", "kg", "g", "tonnes", "km/h", "°C")
# Of numbers that state none, where a few do state another, as on maps. Large things have their own.
_LARGE = ("km", "km2", "ha", "tonnes")
_USUAL = {UNIT_WORDS[name].dimension: UNIT_WORDS[name] for name in ("m", "m2", "kg", "km/h", "°c")}
_MOST_WARNINGS = 5


class _Choice(NamedTuple):
    unit: Unit
    doubt: str = ""


def hand_quantities_to_owners(corpus: Corpus, vocabulary: Vocabulary) -> None:
    """The amount on a node of its own, as schema.org and QUDT have it, is also a literal of its owner."""
    is_unit, is_amount = vocabulary.has(Role.UNIT), vocabulary.has(Role.AMOUNT)
    if not (is_unit.any() and is_amount.any()):
        return
    is_wanted = is_unit | is_amount
    found = corpus.extract(
        "quantities", corpus.links_under(is_unit), lambda each: is_wanted[each.literals.predicates]
    )
    amounts, units = with_units(found.statements, is_amount, is_unit)
    is_followed = ~vocabulary.is_ignored & ~vocabulary.is_type
    links = corpus.extract(
        "quantities",
        lambda each: is_followed[each.links.predicates] & is_among(each.links.objects, amounts.subjects),
    ).statements.links
    rows, by_link = gather_equal(amounts.subjects, links.objects)
    handed = amounts.select(rows)
    handed.subjects, handed.predicates = links.subjects[by_link], links.predicates[by_link]
    stored = corpus.work.scratch.keep(handed.columns())

    def add(statements: PartStatements) -> None:
        statements.add_tags(set(units))
        own = LiteralTable.stored(stored, statements.part.subjects)
        own.tags = np.array(list(map(statements.tags.index, units)), np.int32)[own.tags]
        statements.add_literals(own)

    corpus.rewrite(add)


def with_units(statements: Statements, is_amount: Array, is_unit: Array) -> tuple[LiteralTable, list[str]]:
    """The amounts of the nodes that have a unit, and the datatypes that their tags now stand for."""
    links, literals = statements.links, statements.literals
    stated = np.flatnonzero(is_unit[literals.predicates])
    # A code is surer than a unit's text, and sorts before it.
    nodes, firsts = np.unique(np.append(links.subjects, literals.subjects[stated]), return_index=True)
    terms = pa.concat_arrays([statements.nodes.take(links.objects), literals.texts.take(stated)]).take(firsts)
    encoded = terms.dictionary_encode()
    tags = [datatype_of(unit_named_by(term)) for term in encoded.dictionary.to_pylist()]
    amounts = literals.select(
        np.flatnonzero(is_amount[literals.predicates] & is_among(literals.subjects, nodes))
    )
    amounts.tags = to_numpy(encoded.indices)[nodes.searchsorted(amounts.subjects)]
    return amounts, tags


def unify_units(corpus: Corpus, report: Report, decided: Mapping[int, Unit] | None = None) -> dict[str, str]:
    """Returns the unit of each predicate whose values state one, by its IRI."""
    units = [unit_of_datatype(tag) for tag in corpus.tags]
    if not any(units):
        return {}
    has_unit, stated = np.array(list(map(bool, units))), defaultdict[int, Counter[Unit]](Counter)
    totals = np.zeros(len(corpus.predicates), np.int64)
    for pairs, counts, sizes in corpus.each(partial(_count_units, has_unit), links=False):
        totals += sizes
        for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True):
            stated[pair >> 32][units[pair & 0xFFFFFFFF]] += count
    names = {predicate: local_name(corpus.predicates[predicate]) for predicate in sorted(stated)}
    chosen = {
        each: _choose(names[each], stated[each], int(totals[each]) - stated[each].total()) for each in names
    }
    chosen |= {each: _Choice(unit) for each, unit in (decided or {}).items() if each in chosen}
    doubts = [f"{names[each]!r} {choice.doubt}." for each, choice in chosen.items() if choice.doubt]
    report.warnings += doubts[:_MOST_WARNINGS]
    targets = {predicate: choice.unit for predicate, choice in chosen.items()}
    is_uniform = all(list(stated[predicate]) == [unit] for predicate, unit in targets.items())
    unconverted = 0 if is_uniform else sum(corpus.rewrite(partial(convert_units, units, targets)))
    report.set_aside(
        "number in a unit that does not convert to that of the others (kept as text)", unconverted, []
    )
    return {corpus.predicates[predicate]: unit.name for predicate, unit in targets.items()}


def column_dimensions(corpus: Corpus) -> dict[Column, str]:
    """What most of the units in each column measure."""
    units = [unit_of_datatype(tag) for tag in corpus.tags]
    has_unit, stated = np.array(list(map(bool, units))), defaultdict[Column, Counter[str]](Counter)

    def count(statements: Statements) -> tuple[Array, Array]:
        literals = statements.literals
        rows = np.flatnonzero(has_unit[literals.tags])
        keys, columns = np.unique(column_keys(literals)[rows], return_inverse=True)
        pairs, counts = np.unique(columns << 32 | literals.tags[rows], return_counts=True)
        return np.column_stack([keys[pairs >> 32], pairs & 0xFFFFFFFF]), counts

    for pairs, counts in corpus.each(count, links=False) if has_unit.any() else ():
        for (key, tag), size in zip(pairs.tolist(), counts.tolist(), strict=True):
            stated[Column.of(key)][units[tag].dimension] += size
    return {column: max(sorted(own), key=own.__getitem__) for column, own in stated.items()}


def _count_units(has_unit: Array, statements: Statements) -> tuple[Array, Array, Array]:
    """Pairs of a predicate and a unit's tag, with their counts; and all numbers of those predicates."""
    literals, count = statements.literals, len(statements.predicates)
    rows = np.flatnonzero(has_unit[literals.tags])
    pairs, counts = np.unique(
        literals.predicates[rows].astype(np.int64) << 32 | literals.tags[rows], return_counts=True
    )
    return pairs, counts, np.bincount(literals.predicates, minlength=count)


def _choose(name: str, stated: Counter[Unit], bare: int) -> _Choice:
    dimensions = Counter[str]()
    for unit, count in sorted(stated.items()):
        dimensions[unit.dimension] += count
    dimension = dimensions.most_common(1)[0][0]
    own = sorted(
        (unit for unit in stated if unit.dimension == dimension), key=lambda each: (-stated[each], each)
    )
    metric = next((unit for unit in own if unit.name in _METRIC), None)
    if named := split_unit(name)[1]:
        unit, doubt = named, ""
    elif (
        bare > stated.total()
        and dimension in _USUAL
        and {*own} != {_USUAL[dimension]}
        and own[0].name not in _LARGE
    ):
        unit = _USUAL[dimension]
        doubt = f"has most of its numbers without a unit, and they were taken to be in {unit.name}"
    else:
        unit = metric or own[0]
        doubt = f"has numbers without a unit, which were taken to be in {unit.name}" * (
            bare > 0 and len(own) > 1
        )
    doubt += f"; if they are not, give --column {name}=number:UNIT" * bool(doubt)
    if others := sorted(local_name(each.name) for each in stated if each.dimension != unit.dimension):
        doubt = f"is compared in {unit.name}, so its values in {', '.join(others[:3])} are passed over"
    return _Choice(unit, doubt)


def convert_units(units: list[Unit | None], targets: dict[int, Unit], statements: Statements) -> int:
    """Returns how many could not be converted."""
    literals, changed, texts, unconverted = statements.literals, [np.empty(0, np.int64)], [], 0
    rows = np.flatnonzero(np.array(list(map(bool, units)))[literals.tags])
    rows = rows[matches(literals.texts.take(rows), NUMBER_PATTERN)]
    groups = pa.table({"predicate": literals.predicates[rows], "tag": literals.tags[rows], "row": rows})
    statements.add_tags({"", *map(datatype_of, targets.values())})
    groups = groups.group_by(["predicate", "tag"], use_threads=False).aggregate([("row", "list")])
    for predicate, tag, listed in zip(groups["predicate"], groups["tag"], groups["row_list"], strict=True):
        if not (given := units[tag.as_py()]) or given == (target := targets[predicate.as_py()]):
            continue
        changed.append(own := to_numpy(listed.values))
        figures = pc.replace_substring_regex(literals.texts.take(own), r"[\s,]|^\s*\+", "")
        literals.tags[own] = statements.tags.index(
            datatype_of(target if given.dimension == target.dimension else None)
        )
        if given.dimension == target.dimension:
            numbers = to_numpy(figures.cast(pa.float64()))
            texts.append(in_figures((numbers + given.offset) * given.size / target.size - target.offset))
        else:
            texts.append(
                pc.replace_substring_regex(figures, "$", f" {local_name(given.name)}".replace("\\", ""))
            )
            unconverted += len(own)
    literals.replace_texts(np.concatenate(changed), pa.concat_arrays([literals.texts[:0], *texts]))
    statements.literals = literals.distinct()
    return unconverted
