"""Answer trees and the duplicate-free selection, by listing every tree."""

import math
from collections import Counter
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from placegraph.index.grades import NAME_PART, RELATION, TEXT
from tests.oracle.graph import NAMESPACE

_SIXTEENTHS = {NAME_PART: 14, RELATION: 13, TEXT: 12}


class Root(NamedTuple):
    # By keyword: (cost, path), best first.
    options: list
    score: Callable


def options_from(choices, alternatives):
    other = next((each for each in choices if each[1][1:2] != choices[0][1][1:2]), None)
    best = choices[:alternatives]
    return best if other is None or other in best else [*best, other]


def is_reduced(paths, child_on=lambda path: path[1]):
    return any(len(path) == 1 for path in paths) or len(set(map(child_on, paths))) > 1


def select(roots, k, *, reduced, distinct, child_on=None):
    """The (score, paths) of each answer. Ties go to the earlier root, then the earlier options."""
    trees = []
    for root in roots:
        for choice in product(*root.options):
            costs, paths = zip(*choice, strict=True)
            if not reduced or is_reduced(paths, child_on):
                trees.append((root.score(costs), list(paths)))
    chosen, used = [], set()
    for score, paths in sorted(trees, key=lambda tree: -round(tree[0], 10)):
        marks = {paths[0][0], frozenset(path[-1] for path in paths)} if distinct else {paths[0][0]}
        if not marks & used:
            chosen.append((score, paths))
            used |= marks
    return chosen[:k]


def _weights_by_frequency(walker, keywords):
    documents = walker.graph.documents

    def relevance(frequency, holders):
        return math.sqrt(frequency) * (1 + math.log(len(documents) / (holders + 1))) ** 2

    every_word = {word for document in documents.values() for word in document}
    highest = max(relevance(max(found.values()), len(found)) for found in map(walker.frequencies, every_word))
    return [
        {vertex: relevance(times, len(found)) / highest for vertex, times in found.items()}
        for found in map(walker.frequencies, keywords)
    ]


def weights_by_name(walker, index, keywords):
    """Which vertices match is the twin's to say. How well is the grade that the build stored for `ask`."""
    weights = []
    for keyword in keywords:
        sixteenths = Counter()
        for word in index.words.terms(keyword):
            for number, grade in zip(
                *(each[:].tolist() for each in index.postings.graded(word)), strict=True
            ):
                sixteenths[number] = max(sixteenths[number], _SIXTEENTHS.get(grade, 11))
        if (named := NAMESPACE + keyword.replace("town", "Town")) in walker.order:
            sixteenths[walker.order[named]] = 16
        weights.append({each: sixteenths[walker.order[each]] / 16 for each in walker.frequencies(keyword)})
    return weights


def answer_trees(walker, keywords, *, k, method, max_hops, alternatives, concise_weights=None):
    def fading(path):
        return 1 - 3 / 32 * (len(path) - 1) if concise_weights else 1 - math.log10(len(path))

    weights, roots = concise_weights or _weights_by_frequency(walker, keywords), []
    for vertex in sorted(walker.graph.documents, key=walker.order.get):
        paths, options = walker.paths_from(vertex, max_hops), []
        for found in weights:
            choices = [(-found[path[-1]] * fading(path), path) for path in paths if path[-1] in found]
            choices.sort(key=lambda choice: round(choice[0], 10))
            options.append(choices[:1] if method == "plain" else options_from(choices, alternatives))
        if all(options):
            roots.append(Root(options, lambda costs: -sum(costs)))
    roots.sort(key=lambda root: round(sum(each[0][0] for each in root.options), 10))
    return select(
        roots, k, reduced=method != "plain", distinct=method == "distinct", child_on=walker.child_on
    )
