"""The ranking `concise` by brute force: every tree of edges, with every way to read the keywords on it."""

import math
from collections import Counter, defaultdict
from itertools import combinations, permutations, product
from typing import NamedTuple

from tests.oracle.graph import NAMESPACE, words_in

_WORDS = ["abbey", "mill", "lake", "town"]
_LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
KEYWORDS = [*_WORDS, "birth", "place", "near", "size", "v1"]


class SmallGraph:
    def __init__(self, rng):
        self.vertices = [f"v{number}" for number in range(10)]
        self.classes = {
            each: rng.sample(["Lake", "MillTown", "Town"], rng.choice([0, 1, 1, 2])) for each in self.vertices
        }
        self.literals = {
            (rng.choice(self.vertices), rng.choice(["label", "note", "placeSize"]), " ".join(words))
            for words in (rng.sample([*_WORDS, "old"], rng.choice([1, 1, 2])) for _ in range(12))
        }
        self.edges = {
            (subject, rng.choice(["near", "birthPlace"]), target)
            for subject, target in (rng.sample(self.vertices, 2) for _ in range(9))
        } | {(each, "in", "v0") for each in rng.sample(self.vertices[1:], 3)}

    def rdf(self):
        def iri(name):
            return f"<{_LABEL if name == 'label' else NAMESPACE + name}>"

        lines = [f"{iri(each)} a {iri(kind)}" for each, kinds in self.classes.items() for kind in kinds]
        lines += [
            f'{iri(owner)} {iri(predicate)} "{text}"' for owner, predicate, text in sorted(self.literals)
        ]
        lines += [" ".join(map(iri, edge)) for edge in sorted(self.edges)]
        return "".join(f"{line} .\n" for line in lines)


class Reading(NamedTuple):
    name: tuple
    words: frozenset
    price: int


def _readings(graph, keywords):
    """By vertex: each reading that it fits, and by how many literals."""
    fits = defaultdict(Counter)

    def add_term(vertex, name, part_price):
        words = frozenset(words_in(name))
        if words <= keywords:
            fits[vertex][Reading((name,), words, 0)] += 1
        for word in words & keywords if len(words) > 1 else ():
            fits[vertex][Reading((name,), frozenset([word]), part_price(word))] += 1

    sizes = Counter(kind for kinds in graph.classes.values() for kind in kinds)
    groups = defaultdict(list)
    labels = [set(text.split()) for _, predicate, text in graph.literals if predicate == "label"]
    more = {word: 2 * any(word in label and label <= keywords for label in labels) for word in keywords}
    for vertex, kinds in graph.classes.items():
        for kind in kinds:
            add_term(vertex, kind, lambda word: 4 + more[word])
        if vertex in keywords and vertex in graph.rdf():
            groups["iri", frozenset([vertex]), 3 + more[vertex]].append((vertex, True))
    for vertex, predicate, text in graph.literals:
        add_term(vertex, predicate, lambda _: 2)
        words, is_name = frozenset(text.split()), predicate == "label"
        if words <= keywords:
            groups[predicate, words, (1 if is_name else 4) * len(words)].append((vertex, True))
        for word in words & keywords:
            groups[predicate, frozenset([word]), (3 if is_name else 5) + more[word]].append(
                (vertex, len(words) > 1)
            )
    for (predicate, words, price), owners in groups.items():
        kinds_of = {vertex: graph.classes[vertex] or [""] for vertex, _ in owners}
        counts = Counter(kind for vertex, _ in owners for kind in kinds_of[vertex])
        chosen = {
            min((-counts[kind], -sizes[kind], kind) for kind in kinds_of[vertex])[2]
            for vertex, may_choose in owners
            if may_choose
        }
        for vertex, _ in owners:
            for kind in chosen.intersection(kinds_of[vertex]):
                fits[vertex][Reading((predicate, kind), words, price)] += 1
    return fits


def _trees(graph, max_links):
    """Each match of each tree, as the vertex at each node and the links. A tree comes in many numberings."""
    level = [((vertex,), ()) for vertex in graph.vertices]
    for _ in range(max_links + 1):
        yield from level
        level = [
            longer
            for vertices, links in level
            if len(links) < max_links
            for node, vertex in enumerate(vertices)
            for subject, predicate, target in graph.edges
            for end, longer in (
                (subject, ((*vertices, target), (*links, (node, predicate, len(vertices))))),
                (target, ((*vertices, subject), (*links, (len(vertices), predicate, node)))),
            )
            if end == vertex
        ]


def _covers(options, keywords):
    """Each way to choose options that hold each keyword once."""
    if not keywords:
        yield ()
        return
    for option in options:
        if min(keywords) in option[1].words and option[1].words <= keywords:
            yield from ((option, *rest) for rest in _covers(options, keywords - option[1].words))


def _link_readings(predicate, keywords):
    words = frozenset(words_in(predicate))
    for size in range(1, len(words) + 1):
        for taken in map(frozenset, combinations(words & keywords, size)):
            yield Reading(("link", predicate), taken, 0 if taken == words else 2 * size)


def concise_costs(graph, keywords, max_links, hub_threshold):
    """The cost of every pattern, with that of its rows, ascending."""
    keywords = frozenset(keywords)
    fits, rows = _readings(graph, keywords), Counter()
    for vertices, links in _trees(graph, max_links):
        options = [((node,), *each) for node, vertex in enumerate(vertices) for each in fits[vertex].items()]
        options += [(link, each, 1) for link in links for each in _link_readings(link[1], keywords)]
        for cover in _covers(options, keywords):
            rows[links, frozenset(each[:2] for each in cover)] += math.prod(each[2] for each in cover)

    sharing, balances = Counter(edge[2] for edge in graph.edges), Counter()
    for _, predicate, target in graph.edges:
        balances[predicate] += 1 if sharing[target] > hub_threshold else -1
    by_reading = defaultdict(dict)
    for (links, placed), count in rows.items():
        spots, turns = [spot for spot, _ in placed], 0
        is_lean = all(spots.count(link) <= 1 for link in links)
        for node in (each for each in range(len(links) + 1) if (each,) not in spots):
            own = [link for link in links if node in link]
            is_lean &= len(own) > 1 or own[0] in spots
            turns += (
                len(own) > 1
                and all(link[2] == node for link in own)
                and any(balances[link[1]] > 0 for link in own)
            )
        if is_lean:
            readings = frozenset(reading for _, reading in placed)
            cost = 3 * len(links) + 6 * turns + sum(each.price for each in readings)
            cost += 3 * (1 - math.log(min(count, 1_000), 1_000))
            by_reading[readings, turns][_canonical(links, placed)] = len(links), cost
    return sorted(
        cost
        for patterns in by_reading.values()
        for size, cost in patterns.values()
        if size == min(patterns.values())[0]
    )


def _canonical(links, placed):
    """The pattern under every numbering of its nodes."""

    def renumbered(spot, numbers):
        return tuple(numbers[each] if isinstance(each, int) else each for each in spot)

    return frozenset(
        frozenset(
            (renumbered(spot, numbers), reading) for spot, reading in (*placed, *product(links, [None]))
        )
        for numbers in permutations(range(len(links) + 1))
    )
