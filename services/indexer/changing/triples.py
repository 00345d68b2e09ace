"""Applies the Turtle of `write`, and the IRIs of `delete`, to what the sources say."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from contextlib import suppress
from datetime import datetime
from decimal import Decimal, InvalidOperation
from typing import Any

import pyoxigraph
import xxhash

from ...model.errors import InvalidRequest, shown
from ...vocabularies.roles import STORED_NUMBER, XSD
from ..applying.things import Source, Statement
from ..keeping.comparison import is_given_to_rows
from .effects import own_statements
from .sources import Sources, check_touched

_WHOLE_NUMBERS = [f"{sign}{size}" for sign in ("", "unsigned") for size in ("long", "int", "short", "byte")]
_INTEGERS = [f"{sign}integer" for sign in ("", "positive", "negative", "nonpositive", "nonnegative")]
_NUMBERS = {(XSD + name).lower() for name in ("decimal", "double", "float", *_INTEGERS, *_WHOLE_NUMBERS)}
_STANDARD_PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": XSD,
}


def write_triples(sources: Sources, insert: str, remove: str, prefixes: Mapping[str, str]) -> list[str]:
    """Returns the subjects."""
    removed, inserted = _parsed("remove", remove, prefixes), _parsed("insert", insert, prefixes)
    check_touched(len(subjects := list({**removed, **inserted})))
    for iri, (statements, tables) in sources.before(subjects).items():
        for predicate, other, tag in (*removed.get(iri, ()), *inserted.get(iri, ())) if tables else ():
            if tag is None and is_given_to_rows(predicate, other):
                raise InvalidRequest(
                    f"the link from {iri} to {other} comes from the row's cells; change those with `put`"
                )
        if gone := {_value_of(each, is_cell=bool(tables)) for each in removed.get(iri, ())}:
            statements = frozenset(
                each for each in statements if _value_of(each, is_cell=bool(tables)) not in gone
            )
        statements = statements.union(inserted.get(iri, ()))
        is_row = any(tag is not None for *_, tag in statements)
        sources.changed[iri] = (
            Source(statements, tables) if is_row or not tables else Source(own_statements(statements))
        )
    return subjects


def delete_things(sources: Sources, ids: list[Any]) -> list[str]:
    """Takes out each statement that has one of them at either end. Returns those that were there."""
    for place, iri in enumerate(ids, 1):
        if not isinstance(iri, str) or ":" not in iri:
            raise InvalidRequest(
                f"id {place} is {shown(iri)}, which is no IRI; for a key, name its table with `into`", "ids"
            )
    before = sources.before(ids)
    gone = {iri for iri, source in before.items() if source.statements or sources.vertex(iri) is not None}
    found, newest = sorted(gone), set(gone)
    mentions = {iri: sources.mentions(iri) for iri in found}
    # A blank node cannot be named, so it goes with the last thing that links to it.
    while newest:
        linked = (each for source in sources.before(newest).values() for each in source.statements)
        blanks = {other for _, other, tag in linked if tag is None and other.startswith("_:")} - gone
        newest = {iri for iri in blanks if all(subject in gone for subject, _ in sources.mentions(iri))}
        gone |= newest
    referring = {subject for own in mentions.values() for subject, _ in own} - gone
    check_touched(len(gone) + len(referring))
    for iri, source in sources.before(sorted(referring)).items():
        kept = frozenset(each for each in source.statements if each[2] is not None or each[1] not in gone)
        sources.changed[iri] = source._replace(statements=kept)
    sources.changed |= dict.fromkeys(sorted(gone), Source())
    return found


def _parsed(field: str, turtle: str, prefixes: Mapping[str, str]) -> dict[str, set[Statement]]:
    """By subject. Blank nodes are named after the text, so the same text never adds them twice."""
    declared = "".join(
        f"@prefix {name}: <{iri}> . " for name, iri in {**_STANDARD_PREFIXES, **prefixes}.items()
    )
    found, blanks = defaultdict[str, set[Statement]](set), dict[str, str]()
    stem = xxhash.xxh3_64_hexdigest((declared + turtle).encode())

    def name_of(node: Any) -> str:
        if isinstance(node, pyoxigraph.NamedNode):
            return node.value
        if not isinstance(node, pyoxigraph.BlankNode):
            raise InvalidRequest(
                f"{field} has a triple as a term, which an index cannot hold; leave it out", field
            )
        if field == "remove":
            raise InvalidRequest(
                "remove has a blank node, which names nothing; delete the thing that links to it", field
            )
        return blanks.setdefault(node.value, f"_:w{stem}n{len(blanks)}")

    try:
        list(pyoxigraph.parse(declared, pyoxigraph.RdfFormat.TURTLE))
    except SyntaxError as error:
        raise InvalidRequest(f"prefixes are not valid: {error.msg.partition(': ')[2]}", "prefixes") from None
    try:
        for subject, predicate, other, _ in pyoxigraph.parse(declared + turtle, pyoxigraph.RdfFormat.TURTLE):
            own = found[name_of(subject)]
            if isinstance(other, pyoxigraph.Literal):
                datatype = "" if other.datatype.value == XSD + "string" else other.datatype.value
                own.add((predicate.value, other.value, f"@{other.language}" if other.language else datatype))
            else:
                own.add((predicate.value, name_of(other), None))
    except SyntaxError as error:
        cause = error.msg.partition(": ")[2] or error.msg
        raise InvalidRequest(f"{field} is not valid Turtle, at line {error.lineno}: {cause}", field) from None
    return dict(found)


def _value_of(statement: Statement, *, is_cell: bool) -> Hashable:
    """Equal for two spellings of one value.

    A file gives most cells as text, so a cell's figures are a number.
    """
    predicate, text, tag = statement
    if tag is not None and (tag.lower() in _NUMBERS or tag == STORED_NUMBER or (is_cell and not tag)):
        with suppress(InvalidOperation):
            if (number := Decimal(text)).is_finite():
                return predicate, number
    if tag == XSD + "boolean":
        return predicate, text.strip() in ("true", "1"), tag
    if tag == XSD + "dateTime":
        with suppress(ValueError):
            return predicate, datetime.fromisoformat(text), tag
    return statement
