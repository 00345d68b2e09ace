"""Neighbouring words that are the name of one predicate, such as `birth place`."""

from collections.abc import Sequence
from functools import cache

from ..index.index import Index
from ..model.words import name_words
from .pattern import Kind, Pattern


def joining_predicate_names(index: Index, keywords: Sequence[str], patterns: list[Pattern]) -> list[Pattern]:
    """If some patterns read a run of words as the predicate of just that name, only those patterns.

    Of those, the ones are preferred in which the next word describes what the predicate leads to.
    """

    @cache
    def words_of(predicate: int) -> list[str]:
        return name_words(index.predicates.text(predicate))

    def words_joined(pattern: Pattern) -> int:
        count = 0
        for first, (construct, nodes) in pattern.constructs.items():
            if construct.kind in (Kind.PROPERTY, Kind.RELATIONSHIP):
                words = words_of(construct.predicate)
                run = range(first, first + len(words))
                if (
                    len(words) > 1
                    and list(keywords[first : run.stop]) == words
                    and all(
                        pattern.constructs[each] == (construct._replace(keyword=each), nodes) for each in run
                    )
                ):
                    following = pattern.constructs.get(run.stop)
                    count += 2 * len(words) + bool(following and following[1] == nodes[-1:])
        return count

    most = max(map(words_joined, patterns), default=0)
    return [pattern for pattern in patterns if words_joined(pattern) == most]
