"""Seeded random graphs, held in plain dicts beside the RDF that says the same."""

import math
import random
import re
from collections import Counter, defaultdict
from datetime import date

NAMESPACE = "http://example.org/"
WORDS = ["abbey", "abbot", "bridge", "castle", "delta", "ford", "grove", "harbour", "inn", "jetty"]
CLASSES = ["Town", "Ruin", "Lake"]
PREDICATES = ["near", "partOf", "harbourFor"]
# The seeds from here on are for worlds that avoid hubs.
AVOIDING = 1_000
_XSD = "http://www.w3.org/2001/XMLSchema#"


def words_in(text):
    return re.findall("[a-z0-9]+", re.sub("([a-z])([A-Z])", r"\1 \2", text).lower())


class RandomGraph:
    """Has cycles, hubs, repeated words, places that share a position, and places at the poles."""

    def __init__(self, seed, size=None):
        rng = self.rng = random.Random(seed)
        size = size or rng.choice([6, 25, 60, 150, 400])
        self.vertices = [f"{NAMESPACE}v{number}" for number in range(size)]
        self.documents = {
            vertex: Counter(words_in(vertex.removeprefix(NAMESPACE))) for vertex in self.vertices
        }
        self.positions, self.classes, self.dates = {}, defaultdict(set), defaultdict(list)
        self.edges, self.literals, self.lines = set(), [], []
        spread = rng.choice([0.5, 10, 90])
        for vertex in self.vertices:
            self._add_texts(vertex)
            if rng.random() < 0.6 or not self.positions:
                self._add_position(vertex, spread)
            if rng.random() < 0.4 or not self.classes:
                self._add_class(vertex, rng.choice(CLASSES))
            while rng.random() < 0.35 or not self.dates:
                self._add_date(vertex)
        hubs = rng.sample(self.vertices, 2)
        for _ in range(int(size * rng.choice([0.7, 1.5, 3]))):
            ends = (rng.choice(hubs if rng.random() < 0.1 else self.vertices) for _ in range(2))
            self._add_edge(next(ends), rng.choice(PREDICATES), next(ends))

    def rdf(self):
        return "".join(f"{line} .\n" for line in self.rng.sample(self.lines, len(self.lines)))

    def keywords(self):
        pool = [*WORDS, "ab*", "town", "part", f"v{self.rng.randrange(len(self.vertices))}"]
        return self.rng.sample(pool, self.rng.choice([1, 2, 2, 3, 4]))

    def point(self):
        lat, lon = self.rng.choice(list(self.positions.values()))
        return (lat, lon) if self.rng.random() < 0.3 else (lat * self.rng.random(), lon * self.rng.random())

    def _add_literal(self, vertex, predicate, text, suffix=""):
        if (line := f'<{vertex}> <{NAMESPACE}{predicate}> "{text}"{suffix}') not in self.lines[-12:]:
            self.lines.append(line)
            self.literals.append((vertex, predicate, text))
            self.documents[vertex].update(words_in(f"{predicate} {text}"))

    def _add_texts(self, vertex):
        self._add_literal(vertex, "note", "x")
        while self.rng.random() < 0.4:
            chosen = self.rng.choices(WORDS, [1 / rank for rank in range(1, 11)], k=self.rng.randint(1, 3))
            self._add_literal(vertex, "note", " ".join(chosen))

    def _add_position(self, vertex, spread):
        rng = self.rng
        lat, lon = round(rng.uniform(-spread, spread), 4), round(rng.uniform(-2 * spread, 2 * spread), 4)
        if self.positions and rng.random() < 0.2:
            lat, lon = rng.choice(list(self.positions.values()))
        elif rng.random() < 0.03:
            lat, lon = rng.choice([(90.0, 0.0), (-90.0, 0.0), (1.0, 180.0), (1.5, -179.9)])
        self.positions[vertex] = lat, lon
        self.lines += [f'<{vertex}> <{NAMESPACE}lat> "{lat}"', f'<{vertex}> <{NAMESPACE}long> "{lon}"']

    def _add_class(self, vertex, name):
        self.classes[vertex].add(name)
        self.documents[vertex].update(words_in(name))
        self.documents.setdefault(NAMESPACE + name, Counter(words_in(name)))
        self.lines.append(f"<{vertex}> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{NAMESPACE}{name}>")

    def _add_date(self, vertex):
        day = date.fromordinal(date(1900, 1, 1).toordinal() + self.rng.randrange(900))
        if self.rng.random() < 0.15:
            self.dates[vertex].append((date(day.year, 1, 1).toordinal(), date(day.year, 12, 31).toordinal()))
            self._add_literal(vertex, "opened", str(day.year), f"^^<{_XSD}gYear>")
        else:
            self.dates[vertex].append((day.toordinal(), day.toordinal()))
            self._add_literal(vertex, "opened", day.isoformat(), f"^^<{_XSD}date>")

    def _add_edge(self, subject, predicate, target):
        if (subject, predicate, target) not in self.edges:
            self.edges.add((subject, predicate, target))
            self.documents[target].update(words_in(predicate))
        self.lines.append(f"<{subject}> <{NAMESPACE}{predicate}> <{target}>")


class Walker:
    """Shortest paths by breadth-first search. `order` is the vertex order, which the build fixes."""

    def __init__(self, graph, order, links, hub_threshold=math.inf):
        """Only a root goes backwards from a thing that more than `hub_threshold` edges lead to."""
        self.graph, self.order = graph, order
        self._first, self._next = defaultdict(set), defaultdict(set)
        sharing = Counter(edge[2] for edge in graph.edges)
        for subject, _, target in graph.edges:
            self._first[subject].add(target)
            self._next[subject].add(target)
            if links == "both":
                self._first[target].add(subject)
                if sharing[target] <= hub_threshold:
                    self._next[target].add(subject)

    def paths_from(self, root, max_hops):
        """The smallest shortest path to each vertex in reach, shortest and then smallest first."""
        paths, level = {root: (root,)}, [root]
        for _ in range(max_hops):
            found = {}
            for vertex in level:
                for target in (self._first if vertex == root else self._next)[vertex] - paths.keys():
                    found.setdefault(target, []).append((*paths[vertex], target))
            paths |= {target: min(choices, key=self.path_order) for target, choices in found.items()}
            level = list(found)
        return sorted(paths.values(), key=self.path_order)

    def child_on(self, path):
        """The root's child. All that it reaches only by crowded edges count as one."""
        return path[1] if path[1] in self._next[path[0]] else "crowd"

    def path_order(self, path):
        return len(path), [self.order[vertex] for vertex in path]

    def frequencies(self, keyword):
        def count(document):
            if keyword.endswith("*"):
                return sum(times for word, times in document.items() if word.startswith(keyword[:-1]))
            return document[keyword]

        return {
            vertex: times for vertex, document in self.graph.documents.items() if (times := count(document))
        }
