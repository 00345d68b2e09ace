"""Makes up questions from an index's own kinds and names, to show a newcomer what can be asked."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from ..index.grades import Use
from ..index.index import Index
from ..native.jit import Array
from ..question.english.inflection import plural
from .describe import Describer

_SAMPLE, _KINDS, _LINKS_LOOKED_AT, _MEMBERS_LOOKED_AT = 1_500, 3, 20, 80
_PLAIN_NAME = re.compile(r"[^\W\d_](?:[^\W\d_]|[ '’-]){2,24}")
_CONTAINS = re.compile(r"\bin\b|country|region|province|state|part of|broader")
_BESIDE = re.compile(r"\b(at|on)$")


def example_questions(index: Index) -> list[str]:
    if not len(index.iris):
        return []
    describer, places = Describer(index, ""), len(index.catalog.positions)
    count = places or len(index.iris)
    members: defaultdict[str, list[int]] = defaultdict(list)
    for vertex in _by_prominence(index, np.arange(0, count, count // _SAMPLE + 1)):
        members[describer.kind_of(vertex).lower()].append(vertex)
    kinds = sorted(filter(_PLAIN_NAME.fullmatch, members), key=lambda kind: -len(members[kind]))[: _KINDS + 1]
    leaders = np.argpartition(-index.ask.names.prominence[:count], min(50, count - 1))[:50]
    names = list(dict.fromkeys(_plain_names(index, _by_prominence(index, leaders))))
    questions = []
    for position, kind in enumerate(kinds):
        tie = (
            _common_tie(index, describer, members[kind], skip=position // 2)
            if position % 2 or not places
            else ""
        )
        if tie:
            questions.append(f"{plural(kind)} {tie}")
        elif places and names:
            questions.append(f"{plural(kind)} near {names[position % len(names)]}")
    if len(questions) < _KINDS and kinds and names and places:
        values = _common_values(index, members[kinds[0]])[: _KINDS - len(questions)]
        questions += [
            f"{value} {plural(kinds[0])} near {name}"
            for value, name in zip(values, names[::-1], strict=False)
        ]
    return questions + names[: max(0, _KINDS - len(questions))]


def _by_prominence(index: Index, vertices: Array) -> list[int]:
    ordered: list[int] = vertices[np.argsort(-index.ask.names.prominence[vertices], kind="stable")].tolist()
    return ordered


def _plain_names(index: Index, vertices: list[int]) -> Iterator[str]:
    return filter(_PLAIN_NAME.fullmatch, map(index.labels.of, vertices))


def _common_tie(index: Index, describer: Describer, members: list[int], skip: int) -> str:
    """Such as "in Norway": something that several of them link to, but not all."""
    (offsets, targets, predicates), ties = index.catalog.outgoing, Counter[str]()
    for vertex in (members := members[:_MEMBERS_LOOKED_AT]):
        for edge in range(offsets[vertex], offsets[vertex + 1])[:_LINKS_LOOKED_AT]:
            link, name = (
                index.predicate_label(int(predicates[edge]), "").lower(),
                describer.name(int(targets[edge]))[1],
            )
            if _PLAIN_NAME.fullmatch(name) and not index.ask.uses[predicates[edge]] & Use.GIVES_KIND:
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
    literals, counts = index.catalog.literals, defaultdict[int, Counter[str]](Counter)
    for vertex in members[:_MEMBERS_LOOKED_AT]:
        for row in range(literals.offsets[vertex], literals.offsets[vertex + 1])[:_LINKS_LOOKED_AT]:
            if re.fullmatch("[a-z]{4,12}", text := index.labels.texts.text(row)):
                counts[int(literals.predicates[row])][text] += 1
    groups = ([text for text, count in each.most_common() if count > 1] for each in counts.values())
    return max((each for each in groups if len(each) > 2), key=len, default=[])
