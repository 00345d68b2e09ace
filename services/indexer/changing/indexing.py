"""Makes the segment that gives an index some things in place of those that it has under their IRIs."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
import pyarrow as pa

from ...index.arrays import ALTERNATIVE_NAME
from ...index.delta.changed import delta_of
from ...index.delta.definitions import UNTYPED
from ...index.delta.ordered import paired
from ...index.delta.segment import NO_TABLE, Segment, new_segment, table
from ...index.grades import COSTLIEST_LINK, LINK_COST, Use
from ...index.readers.edges import Edges
from ...native.arrays import distinct, gather_equal, is_among
from ...native.jit import Array
from ...vocabularies.roles import RDF_TYPE
from ..applying.things import Statement, Thing
from ..listing.tables import numbers_in
from ..work.bulk import as_strings, row_numbers
from .deciding import Decided
from .locating import locate
from .lookups import cells_of, hashes_of, in_column, looked_up_columns, text_hashes
from .numbering import Numbered
from .sameness import same_pairs
from .sources import Sources, as_json
from .wording import Wording

_MOST_PEOPLE = 1e12
_MANY_THINGS = 256


def segment_of(
    sources: Sources,
    things: Mapping[str, Thing | None],
    statements: Mapping[str, frozenset[Statement]],
    decided: Decided,
    notes: dict[str, Any],
) -> Segment:
    """Both have the same IRIs.

    Each of the things' links and classes is one of them, or a vertex that stays.
    """
    index, numbered = sources.index, Numbered(sources, things, decided)
    lookups, has_unheld_links = _lookups(numbered, statements, decided)
    tables = {"deleted": table("deleted", vertex=numbered.deleted), "lookups": lookups}
    texts = {"source_iris": list(statements), "sources": list(map(as_json, statements.values()))}
    defines = dict(
        notes.get("defines", {}),
        units={iri: unit for iri, unit in decided.units.items() if iri not in index.manifest.units},
    )
    if decided.catalogue != index.tables.catalogue:
        defines["catalogue"] = decided.catalogue.to_json().decode()
    defines |= _schema(numbered, decided)
    if numbered.things:
        wording, locations = Wording(numbered, decided.traits), locate(numbered)
        tables["same"] = same_pairs(numbered)
        tables |= wording.tables | locations.tables | _facts(numbered, wording.grades, locations.hosts)
        joined = [text for thing in numbered.things.values() for *_, text in thing.joined]
        texts |= wording.texts | {
            "iris": list(numbered.things),
            "shapes": locations.shapes,
            "joined_texts": joined,
        }
        defines |= wording.defines | {"pairs": _new_pairs(numbered)}
    before = sources.before(statements)
    notes = notes | {
        "defines": {name: value for name, value in defines.items() if value},
        "triples": sum(len(own) - len(before[iri].statements) for iri, own in statements.items()),
        "has_unheld_links": has_unheld_links,
        "renames": _renames(numbered),
    }
    return new_segment(tables, texts, {name: value for name, value in notes.items() if value})


def _facts(numbered: Numbered, grades: Array, hosts: Array) -> dict[str, Array]:
    index, facts, things = numbered.index, numbered.facts, list(numbered.things.values())
    texts, numbers = as_strings(facts.literal_texts), numbers_in(facts, numbered.is_boolean)
    subjects, predicates, objects = numbered.edges
    ends = np.append(subjects, objects) - numbered.first
    prominence = np.zeros(len(things))
    counts_people = numbered.uses[numbers.predicates] & Use.GIVES_POPULATION > 0
    np.maximum.at(
        prominence, numbers.owners[counts_people], numbers.values[counts_people].clip(max=_MOST_PEOPLE)
    )
    prominence += np.diff(facts.literal_predicates.offsets) + np.bincount(
        ends[ends >= 0], minlength=len(things)
    )
    # It is a statistic, and so stays as it was. Then a write to a thing does not move it among the pages.
    prominence[numbered.replaced >= 0] = index.names.prominences(numbered.replaced[numbered.replaced >= 0])
    beside = list(zip(numbered.vertices.tolist(), things, strict=True))
    return {
        "vertices": table(
            "vertices",
            literals=np.diff(facts.literal_predicates.offsets),
            classes=np.diff(numbered.classes_of.offsets),
            label=np.where(facts.labels < 0, facts.labels, facts.labels + index.literals.count),
            host=hosts,
            table=[thing.tables[0] if thing.tables else NO_TABLE for thing in things],
            base_rank=_base_ranks(numbered),
            prominence=prominence,
            is_blank=[iri.startswith("_:") and not thing.spot for iri, thing in numbered.things.items()],
        ),
        "literals": table(
            "literals",
            predicate=facts.literal_predicates.items,
            tag=facts.literal_tags,
            bytes=np.diff(texts.offsets),
            grade=grades,
        ),
        "text": table("text", byte=texts.data),
        "classes": table("classes", number=numbered.classes_of.items),
        "numbers": table(
            "numbers",
            vertex=numbered.vertices[numbers.owners],
            predicate=numbers.predicates,
            value=numbers.values,
        ),
        "edges": table(
            "edges",
            subject=subjects,
            predicate=predicates,
            object=objects,
            out=_costs(numbered, index.outgoing, subjects, predicates),
            back=_costs(numbered, index.incoming, objects, predicates),
        ),
        "dates": _rows(
            "dates", [(vertex, *date) for vertex, thing in beside for date in sorted(thing.dates)]
        ),
        "rows": _rows("rows", [(vertex, number) for vertex, thing in beside for number in thing.tables]),
        "joined": _rows("joined", [(vertex, *cell[:2]) for vertex, thing in beside for cell in thing.joined]),
    }


def _base_ranks(numbered: Numbered) -> Array:
    """How many of the base's IRIs do not come after each one's own."""
    stored, replaced = numbered.index.base.vertices, numbered.replaced
    # The table of ranks takes a pass over the base, which a few searches are not worth.
    is_stored = (replaced >= 0) & (replaced < stored.count) & (len(replaced) >= _MANY_THINGS)
    ranks = np.empty(len(replaced), np.int32)
    ranks[~is_stored] = list(map(stored.first_rank_after, compress(numbered.things, (~is_stored).tolist())))
    if is_stored.any():
        ranks[is_stored] = stored.iri_ranks[replaced[is_stored]] + 1
    return ranks


def _rows(name: str, rows: list[tuple[int, ...]]) -> Array:
    return np.array(rows, table(name).dtype)


def _costs(numbered: Numbered, side: Edges, owners: Array, predicates: Array) -> Array:
    """By how many edges leave the owner in the same way, as `weighing/links.py` has it."""
    keys, pairs, counts = np.unique(paired(owners, predicates), return_inverse=True, return_counts=True)
    others = distinct(owners[owners < numbered.first])
    rows, places = side.of_all(others)
    is_kept = ~is_among(side.neighbours(rows), numbered.deleted)
    stored = paired(others[places[is_kept]], side.predicates(rows[is_kept]))
    counts += np.bincount(keys.searchsorted(stored[is_among(stored, keys)]), minlength=len(keys))
    costs: Array = np.minimum(LINK_COST + np.frexp(counts)[1] - 1, COSTLIEST_LINK)[pairs]
    return costs


def _lookups(
    numbered: Numbered, statements: Mapping[str, frozenset[Statement]], decided: Decided
) -> tuple[Array, bool]:
    """Also returns whether any is of a link that gave neither an edge nor a class."""
    first, things, nothing = len(delta_of(numbered.index).texts("source_iris")), numbered.things, Thing()
    beside = [(number, things.get(iri, nothing)) for number, iri in enumerate(statements, first)]
    mentions = [
        (number, other)
        for (number, thing), own in zip(beside, statements.values(), strict=True)
        for predicate, other, tag in own
        if tag is None
        and (predicate, other) not in thing.links
        and not (predicate == RDF_TYPE and other in thing.classes)
    ]
    mentions.sort()
    owners = [number for number, _ in mentions]
    hashes = [text_hashes(pa.array([other for _, other in mentions], pa.large_string()))]
    for column in sorted(looked_up_columns(decided.catalogue)):
        if cells := sorted(cells_of(decided.catalogue, column, beside)):
            owners += [number for number, _ in cells]
            hashes.append(in_column(column, hashes_of(text for _, text in cells)))
    return table("lookups", hash=np.concatenate(hashes), source=owners), bool(mentions)


def _schema(numbered: Numbered, decided: Decided) -> dict[str, Any]:
    index, new = numbered.index, np.arange(len(numbered.index.predicates), len(numbered.uses))
    described = numbered.described.items()
    classes = [
        (number, numbered.vertex(iri), index.classes.rank(number))
        for iri in (numbered.things if index.classes.count else ())
        for number in numbered.class_called(iri)
    ]
    # The smallest class says most of what its members are, and a new one is the smallest there is.
    classes += [(numbered.classes[iri], numbered.vertex(iri), -1) for iri in numbered.new_classes]
    columns = numbered.uses[new].tolist(), numbered.new_ranks, numbered.traits(new, decided.traits).tolist()
    return {
        "predicates": list(zip(numbered.new_predicates, *columns, strict=True)),
        "predicate_vertices": [(number, numbered.vertex(iri) if iri else -1) for number, iri in described],
        "tags": numbered.new_tags,
        "classes": classes,
    }


def _new_pairs(numbered: Numbered) -> list[tuple[int, ...]]:
    """What the summary of the schema has had no row for."""
    index, base, facts = numbered.index, numbered.index.base, numbered.facts

    def classes_of(vertices: Array) -> tuple[Array, Array]:
        stored = np.flatnonzero(vertices < numbered.first)
        places, classes = index.classes.pairs(vertices[stored])
        classes[classes == index.classes.untyped] = UNTYPED
        offsets, own = numbered.classes_of
        owners = np.insert(
            row_numbers(offsets), offsets[:-1][np.diff(offsets) == 0], np.flatnonzero(np.diff(offsets) == 0)
        )
        own = np.insert(own, offsets[:-1][np.diff(offsets) == 0], UNTYPED)
        rows, added = gather_equal(owners, vertices - numbered.first)
        return np.append(stored[places], added), np.append(classes, own[rows])

    places, classes = classes_of(numbered.vertices[facts.literal_owners])
    pairs: set[tuple[int, ...]] = set(
        zip(classes.tolist(), facts.literal_predicates.items[places].tolist(), strict=True)
    )
    subjects, predicates, objects = numbered.edges
    if len(subjects):
        edges, of_subjects = classes_of(subjects)
        places, of_objects = classes_of(objects[edges])
        pairs.update(
            zip(
                of_subjects[places].tolist(),
                predicates[edges[places]].tolist(),
                of_objects.tolist(),
                strict=True,
            )
        )
    known = base.once(_StoredPairs)
    return sorted(pair for pair in pairs - delta_of(index).definitions.pairs if not known.has(pair))


class _StoredPairs:
    """For `Index.once`, on a base."""

    def __init__(self, base: Any) -> None:
        self._schema, self._untyped = base.schema, base.classes.untyped
        self._found: set[tuple[int, ...]] = set()

    def has(self, pair: tuple[int, ...]) -> bool:
        if pair not in self._found and max(pair[::2]) < self._untyped:
            count = self._schema.property_count if len(pair) == 2 else self._schema.relationship_count
            if count(*(self._untyped if each == UNTYPED else each for each in pair)):
                self._found.add(pair)
        return pair in self._found


def _renames(numbered: Numbered) -> bool:
    """Whether a predicate, or a class with members that stay, has other labels now."""
    index = numbered.index
    for predicate in numbered.described:
        if predicate < len(index.predicates) and numbered.predicate_label(predicate) != numbered.old_label(
            predicate
        ):
            return True

    def labels(thing: Thing) -> set[str]:
        predicates = (
            numbered.predicates.get(name, index.predicates.find(name).start) for name, *_ in thing.literals
        )
        ranks = numbered.label_ranks[list(predicates)].tolist()
        return {
            each[1] for each, rank in zip(thing.literals, ranks, strict=True) if 0 < rank < ALTERNATIVE_NAME
        }

    for iri, thing in numbered.things.items() if index.classes.count else ():
        for number in numbered.class_called(iri):
            stay = ~is_among(index.postings.members(number)[:], numbered.deleted)
            if stay.any() and labels(thing) != labels(numbered.sources.things([iri])[iri]):
                return True
    return False
