"""Answer trees and the duplicate-free selection, by listing every tree."""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple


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


def answer_trees(walker, keywords, *, k, method, max_hops, alternatives):
    documents = walker.graph.documents

    def relevance(frequency, holders):
        return math.sqrt(frequency) * (1 + math.log(len(documents) / (holders + 1))) ** 2

    every_word = {word for document in documents.values() for word in document}
    highest = max(relevance(max(found.values()), len(found)) for found in map(walker.frequencies, every_word))
    frequencies, roots = [walker.frequencies(keyword) for keyword in keywords], []
    for vertex in sorted(documents, key=walker.order.get):
        paths, options = walker.paths_from(vertex, max_hops), []
        for found in frequencies:
            choices = [
                (-relevance(found[path[-1]], len(found)) / highest * (1 - math.log10(len(path))), path)
                for path in paths
                if path[-1] in found
            ]
            choices.sort(key=lambda choice: round(choice[0], 10))
            options.append(choices[:1] if method == "plain" else options_from(choices, alternatives))
        if all(options):
            roots.append(Root(options, lambda costs: -sum(costs)))
    roots.sort(key=lambda root: round(sum(each[0][0] for each in root.options), 10))
    return select(
        roots, k, reduced=method != "plain", distinct=method == "distinct", child_on=walker.child_on
    )
