"""Makes up questions from an index's own kinds and names, to show a newcomer what can be asked."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from ..index.grades import SAYS_YES, Use
from ..index.index import Index
from ..model.numbers import stored_number
from ..model.units import split_unit
from ..native.jit import Array
from ..question.english.inflection import plural
from .describe import Describer

_SAMPLE, _KINDS, _LINKS_LOOKED_AT, _MEMBERS_LOOKED_AT = 1_500, 3, 20, 80
_TRIES = 4
_CODE = re.compile(r"(id|code|number|zip|phone|ref|key)\b")
_PLAIN_NAME = re.compile(r"[^\W\d_](?:[^\W\d_]|[ '’-]){2,24}")
_CONTAINS = re.compile(r"\bin\b|country|region|province|state|part of|broader")
_BESIDE = re.compile(r"\b(at|on)$")


def example_questions(index: Index) -> list[list[str]]:
    """For each sort of question, some to try in turn. None is yet known to have an answer."""
    places = index.places.all()
    things = places if len(places) else index.vertices.all()
    if not len(things):
        return []
    describer = Describer(index, "")
    members: defaultdict[str, list[int]] = defaultdict(list)
    for vertex in _by_prominence(index, things[:: len(things) // _SAMPLE + 1]):
        members[describer.kind_of(vertex).lower()].append(vertex)
    kinds = sorted(filter(_PLAIN_NAME.fullmatch, members), key=lambda kind: -len(members[kind]))[:_KINDS]
    if not kinds and "" in members:
        kinds = ["place" if len(places) else "thing"]
        members[kinds[0]] = members[""]
    leaders = things[np.argpartition(-index.names.prominences(things), min(50, len(things) - 1))[:50]]
    names = list(dict.fromkeys(_plain_names(index, _by_prominence(index, leaders))))[:_KINDS]
    ties = [
        [(kind, tie) for kind in kinds if (tie := _common_tie(index, describer, members[kind], skip))]
        for skip in (0, 1)
    ]
    numbers, flags = (
        [(kind, each) for kind in kinds for each in _properties(index, members[kind], which)]
        for which in ("number", "flag")
    )
    values = [(kind, value) for kind in kinds[:1] for value in _common_values(index, members[kind])]
    sorts = [
        [f"{plural(kind)} near {name}" for kind in kinds for name in names if len(places)],
        [f"{plural(kind)} {tie}" for kind, tie in ties[0][::-1]],
        [f"how many {plural(kind)} are {tie}" for kind, tie in ties[1]]
        + [f"how many {plural(kind)} are there" for kind in kinds],
        [f"which {kind} has the highest {name}" for kind, name in numbers],
        [f"{plural(kind)} with {name}" for kind, name in flags],
        [f"{value} {plural(kind)}" for kind, value in values],
        [
            f"what is the {name} of {each}"
            for kind, name in numbers[::-1]
            for each in _plain_names(index, members[kind][:1])
        ],
    ]
    return [each[:_TRIES] for each in [*sorts, names * (sum(map(bool, sorts)) < _KINDS)] if each]


def _properties(index: Index, members: list[int], which: str) -> list[str]:
    """The names of the numbers or the flags that most of them have."""
    literals, counts = index.literals, Counter[int]()
    for vertex in members[:_MEMBERS_LOOKED_AT]:
        for row in literals.of(vertex)[:_LINKS_LOOKED_AT]:
            is_flag = bool(literals.grade(row) & SAYS_YES)
            is_number = not (is_flag or math.isnan(stored_number(index.literals.text(row))))
            counts[literals.predicate(row)] += is_flag if which == "flag" else is_number
    dated = index.manifest.report["date_predicates"]
    names = (
        index.predicates.label(each, "").lower()
        for each, _ in (+counts).most_common()
        if index.predicates.iri(each) not in dated
    )
    return [
        name
        for name in (split_unit(name)[0] for name in names)
        if _PLAIN_NAME.fullmatch(name) and not _CODE.search(name)
    ][:2]


def _by_prominence(index: Index, vertices: Array) -> list[int]:
    ordered: list[int] = vertices[np.argsort(-index.names.prominences(vertices), kind="stable")].tolist()
    return ordered


def _plain_names(index: Index, vertices: list[int]) -> Iterator[str]:
    return filter(_PLAIN_NAME.fullmatch, map(index.labels.of, vertices))


def _common_tie(index: Index, describer: Describer, members: list[int], skip: int) -> str:
    """Such as "in Norway": something that several of them link to, but not all."""
    ties = Counter[str]()
    for vertex in (members := members[:_MEMBERS_LOOKED_AT]):
        for predicate, target in index.outgoing.pairs(vertex, _LINKS_LOOKED_AT):
            link = index.predicates.label(predicate, "").lower()
            name = describer.name(target)[1]
            if _PLAIN_NAME.fullmatch(name) and not index.predicates.uses[predicate] & Use.GIVES_KIND:
                ties[
                    f"in {name}"
                    if _CONTAINS.search(link)
                    else f"on the {name}"
                    if _BESIDE.search(link)
                    else ""
                ] += 1
    common = [tie for tie, count in ties.most_common() if tie and 1 < count < len(members)]
    return common[skip % len(common)] if common else ""


def _common_values(index: Index, members: list[int]) -> list[str]:
    """Words such as "thai": the values of the predicate that sorts them into the most groups."""
    literals, counts = index.literals, defaultdict[int, Counter[str]](Counter)
    for vertex in members[:_MEMBERS_LOOKED_AT]:
        for row in literals.of(vertex)[:_LINKS_LOOKED_AT]:
            if re.fullmatch("[a-z]{4,12}", text := index.literals.text(row)):
                counts[literals.predicate(row)][text] += 1
    groups = ([text for text, count in each.most_common() if count > 1] for each in counts.values())
    return max((each for each in groups if len(each) > 2), key=len, default=[])
