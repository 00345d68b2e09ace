"""How each ranking of answer trees weighs the keywords, and the note that names the other."""

import math
from itertools import combinations_with_replacement

from ..index.grades import KeyRole
from ..index.index import Index
from ..index.readers.lists import Terms
from ..model.requests import ConnectRequest
from ..model.spellings import spell
from ..native.arrays import distinct
from ..retriever.trees.keywords import ByFrequency, ByName, TreeKeyword
from .context import Context
from .selection import Choice, matches_of


def tree_keywords(context: Context, request: ConnectRequest) -> tuple[TreeKeyword, ...]:
    index, words = context.index, request.keywords
    if request.ranking != "concise":
        return tuple(ByFrequency(terms, _relevance(index, terms)) for terms in context.terms)
    names: list[list[str]] = [[] for _ in words]
    for first, last in combinations_with_replacement(range(len(words)), 2):
        run = " ".join(words[first : last + 1])
        if "*" not in run and index.names.look_up(name := spell(run))[0]:
            for own in names[first : last + 1]:
                own.append(name)
    return tuple(map(ByName, context.terms, map(tuple, names)))


def _relevance(index: Index, terms: Terms) -> float:
    """Of one occurrence, from the statistics of the whole graph (Park, equation 1)."""
    holders = index.postings.holders(terms)
    count = len(holders if len(terms) == 1 else distinct(holders[:]))
    return (1 + math.log(index.vertices.count / (count + 1))) ** 2 / index.manifest.top_relevance


def note_passed_name(context: Context, request: ConnectRequest, best: Choice) -> None:
    """When the best tree takes a word for a part of one thing's name, though it is all of another's."""
    if request.ranking == "concise":
        return
    index = context.index
    for word, match in zip(request.keywords, matches_of(best.paths).tolist(), strict=True):
        label = index.labels.of(match)
        words = spell(label).split()
        is_part = word in words and not set(words) <= set(request.keywords)
        if is_part and any(each.role is KeyRole.NAME for each in index.names.look_up(word)[0]):
            context.note(
                f"“{word}” was taken for “{label}”, though it is the whole name of something else. "
                "ranking=concise puts whole names and few links first."
            )
            return
