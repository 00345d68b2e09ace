"""Seeded random graphs with every kind of match that `ask` grades, and its costs by brute force."""

import math
import random
from collections import Counter, defaultdict
from datetime import date
from functools import cache
from typing import NamedTuple

from placegraph.model.geo import EARTH_RADIUS_KM, unit_vector
from tests.oracle.costs import cheapest, in_box
from tests.oracle.graph import NAMESPACE, words_in
from tests.samples import PREFIXES

WORDS = ["amber", "birch", "coral", "dune", "ember", "fjord", "grove", "heath"]
CLASSES = {"Town": "Settlement", "Hamlet": "Settlement", "Ruin": None, "AmberMine": "Ruin"}
LINKS = ["partOf", "guard", "guard", "coralRoute", "address"]
VALUES = {"amenity": ["kiosk", "dune", "birch_sauna"], "style": ["gothic", "ember", "gothic;amber"]}
FLAGS = ["roofGarden", "ferry"]
NAMING = ("label", "altLabel")
MISSING, OTHER_KIND, UNDATED, NAMESAKE = 14, 8, 3, 3


class RandomFacts:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        size = rng.choice([8, 30, 90, 250])
        self.vertices = [f"{rng.choice(WORDS)}_{n}" if rng.random() < 0.2 else f"v{n}" for n in range(size)]
        self.positions, self.classes, self.dates = {}, defaultdict(set), defaultdict(list)
        self.literals, self.edges = defaultdict(set), set()
        spread = rng.choice([0.01, 5, 89])
        for vertex in self.vertices:
            self._describe(vertex, spread)
        hubs = rng.sample(self.vertices, 2)
        for _ in range(int(size * rng.choice([0.6, 1.2, 2.5]))):
            ends = [rng.choice(hubs if rng.random() < 0.2 else self.vertices) for _ in range(2)]
            self.edges.add((ends[0], rng.choice(LINKS), ends[1]))
        self.edges |= {(child, "subClassOf", parent) for child, parent in CLASSES.items() if parent}

    def _describe(self, vertex, spread):
        rng, literals = self.rng, self.literals[vertex]

        def text(most):
            return " ".join(rng.choices(WORDS, [1 / rank for rank in range(1, 9)], k=rng.randint(1, most)))

        literals.add(("size", str(rng.randrange(20))))
        if rng.random() < 0.6 or not self.positions:
            point = round(rng.uniform(-spread, spread), 5), round(rng.uniform(-2 * spread, 2 * spread), 5)
            self.positions[vertex] = (
                rng.choice([*self.positions.values(), point]) if rng.random() < 0.1 else point
            )
        chances = {"label": 0.35, "altLabel": 0.08, "note": 0.15}
        literals |= {
            (name, text(4 if name == "note" else 2)) for name, odds in chances.items() if rng.random() < odds
        }
        literals |= {(name, rng.choice(values)) for name, values in VALUES.items() if rng.random() < 0.15}
        literals |= {(name, rng.choice(["yes", "no", "later"])) for name in FLAGS if rng.random() < 0.12}
        while rng.random() < 0.35 or not self.classes:
            self.classes[vertex].add(rng.choice(list(CLASSES)))
        while rng.random() < 0.3 or not self.dates:
            day = date(1900, 1, 1).toordinal() + int(rng.expovariate(1 / 2_000))
            self.dates[vertex].append(day)
            literals.add(("opened", date.fromordinal(day).isoformat()))

    def rdf(self):
        lines = [f":{s} {'rdfs' * (p == 'subClassOf')}:{p} :{o} ." for s, p, o in sorted(self.edges)]
        lines += [
            f':{v} :{p} "{text}" .' for v, literals in self.literals.items() for p, text in sorted(literals)
        ]
        lines += [f":{v} a :{name} ." for v, names in self.classes.items() for name in sorted(names)]
        lines += [f':{v} wgs:lat "{lat}" ; wgs:long "{lon}" .' for v, (lat, lon) in self.positions.items()]
        return PREFIXES + "\n".join(lines)


class Part(NamedTuple):
    words: str
    is_plural: bool = False
    is_container: bool = False


class Expected(NamedTuple):
    key: float
    distance_km: float
    length: int
    number: int
    vertex: str
    total: int
    found: list


@cache
def spelled(text):
    return " ".join(words_in(text))


class Costs:
    def __init__(self, facts, index):
        self.facts, self.grades = facts, cache(self._grades)
        self.everything = {*facts.vertices, *(end for s, _, o in facts.edges for end in (s, o))}
        # The build fixes the order of vertices, which settles ties.
        self.number = {vertex: index.vertices.find(NAMESPACE + vertex) for vertex in self.everything}
        self.vertex = {number: vertex for vertex, number in self.number.items()}
        steps = [step for s, p, o in facts.edges for step in ((s, (p, "out"), o), (o, (p, "in"), s))]
        fan_out, prices = Counter((start, way) for start, way, _ in steps), defaultdict(dict)
        for start, way, end in steps:
            price = min(15, 2 + int(math.log2(fan_out[start, way])))
            prices[start][self.number[end]] = min(price, prices[start].get(self.number[end], price))
        self.links = {
            n: sorted((price, end) for end, price in prices[v].items() if end != n)
            for v, n in self.number.items()
        }
        uses = Counter(p for literals in facts.literals.values() for p, _ in literals)
        values = Counter(p for p, _ in set().union(*facts.literals.values()))
        self.categories = {p for p in uses if 2 * values[p] <= uses[p] and p not in NAMING}
        self.hosts = {vertex: vertex for vertex in facts.positions}
        for _ in range(2):
            located = [
                (self.number[o], s, o) for s, p, o in facts.edges if p == "address" and o in self.hosts
            ]
            self.hosts |= {
                s: self.hosts[o] for _, s, o in sorted(located, reverse=True) if s not in self.hosts
            }

    def is_of_kind(self, vertex, words):
        classes = self.facts.classes.get(vertex, set())
        names = {spelled(name) for name in classes | {CLASSES[name] or name for name in classes}}
        return words in names | {
            spelled(text) for p, text in self.facts.literals.get(vertex, ()) if p == "amenity"
        }

    def _grades(self, vertex, words):
        """Each way in which the vertex holds the words, as a grade and whether it is by a name."""
        literals, is_phrase = self.facts.literals.get(vertex, set()), " " in words
        is_labelled = any(p in NAMING for p, _ in literals)

        def holds(text):
            return f" {words} " in f" {spelled(text)} "

        def names(predicate):
            return spelled(predicate) == words if is_phrase else holds(predicate)

        found = [(0, False)] * self.is_of_kind(vertex, words)
        found += [(0, True)] * (spelled(vertex) == words and not is_labelled)
        # Of the ways that a word's postings hold, only the best is stored.
        stored = [1 for _, p, o in self.facts.edges if o == vertex and names(p)]
        for predicate, text in literals:
            if predicate in NAMING and spelled(text) == words:
                found.append((0, True))
            if predicate in self.categories and words in map(spelled, text.split(";")):
                found.append((0, False))
            stored += [2 if predicate in (*NAMING, "amenity") else 3] * holds(text)
            stored += [{"yes": 1}.get(text, 4)] * (names(predicate) and text != "no")
        if not is_phrase:
            stored += [2 for name in self.facts.classes.get(vertex, ()) if holds(name)]
            stored = sorted(stored + [3 if is_labelled else 2] * holds(vertex))[:1]
        elif not is_labelled and all(self._stored_grade(vertex, word) == 2 for word in words.split()):
            stored.append(2)
        return found + [(grade, grade == 2) for grade in stored]

    def _stored_grade(self, vertex, word):
        return min((grade for grade, _ in self.grades(vertex, word) if grade), default=None)

    def time_cost(self, vertex, options):
        text = options.get("at") or options.get("during")
        if not text or not self.facts.dates.get(vertex):
            return UNDATED if text else 0
        first, last = (date.fromisoformat(day).toordinal() for day in text.split("/"))
        gap = min(max(0, day - last, first - day) for day in self.facts.dates[vertex])
        if "during" in options:
            return math.inf if gap else 0
        return sum(gap >= least for least in (1, *(max(last - first + 1, 30) * 4**n for n in (1, 2, 3, 4))))

    def matches(self, part, kind, options):
        def cost(vertex, grade, is_by_name):
            is_namesake = is_by_name and part.is_container and kind and self.is_of_kind(vertex, kind)
            is_inflected_name = is_by_name and grade == 0 and part.is_plural
            return grade + NAMESAKE * bool(is_namesake) + is_inflected_name + self.time_cost(vertex, options)

        costs = {v: [cost(v, *way) for way in self.grades(v, part.words)] for v in self.everything}
        return {self.number[vertex]: min(found) for vertex, found in costs.items() if found}

    def leading_kind(self, parts, roots):
        kinds = []
        for number, part in enumerate(parts):
            if number and part.is_container:
                break
            kinds += [part] * any(self.is_of_kind(vertex, part.words) for vertex in roots)
        return next((part.words for part in [*(each for each in kinds if each.is_plural), *kinds]), None)

    def passes(self, vertex, excluded, options):
        named = {
            self.number[v] for word in excluded for v in self.everything if (0, True) in self.grades(v, word)
        }
        if any(grade <= 3 for word in excluded for grade, _ in self.grades(vertex, word)):
            return False
        sizes = [int(text) for p, text in self.facts.literals.get(vertex, ()) if p == "size"]
        tests = {
            "size>9": lambda size: size > 9,
            "size <= 14": lambda size: size <= 14,
            "size!=3": lambda size: size != 3,
        }
        return (
            named.isdisjoint(end for _, end in self.links[self.number[vertex]])
            and all(any(map(tests[text], sizes)) for text in options.get("where", ()))
            and (
                "types" not in options
                or any(self.is_of_kind(vertex, spelled(name)) for name in options["types"])
            )
        )

    def costed(self, roots, parts, excluded, options):
        """Each root that qualifies, with its total cost and each part's cost and path."""
        kind = self.leading_kind(parts, roots)
        matches = [self.matches(part, kind, options) for part in parts]
        for vertex in roots:
            found = [cheapest(self.links, self.number[vertex], each) for each in matches]
            if (not parts or min(found)[0] < math.inf) and self.passes(vertex, excluded, options):
                other_kind = OTHER_KIND if kind and not self.is_of_kind(vertex, kind) else 0
                yield vertex, other_kind + sum(min(cost, MISSING) for cost, _ in found), found

    def ranked(self, parts, excluded, options):
        """The places in order, and the scale."""

        def km(vertex):
            chord = math.dist(
                unit_vector(*options["near"]), unit_vector(*self.facts.positions[self.hosts[vertex]])
            )
            return 2 * EARTH_RADIUS_KM * math.asin(chord / 2)

        scale, ranked = max(0.05, sorted(map(km, self.facts.positions))[:10][-1]), []
        for vertex, total, found in self.costed(self.hosts, parts, excluded, options):
            is_inside = "box" not in options or in_box(
                options["box"], *self.facts.positions[self.hosts[vertex]]
            )
            if is_inside and km(vertex) <= options.get("within_km", math.inf):
                key, length = (
                    2 * total + math.log2(scale + km(vertex)),
                    sum(c for c, _ in found if c < math.inf),
                )
                ranked.append(Expected(key, km(vertex), length, self.number[vertex], vertex, total, found))
        return sorted(ranked), scale

    def trees(self, parts, excluded, options, prominence):
        """The answers to a question with no location, in order: each a root, its total, and its paths."""
        is_filtered, ranked = bool({"types", "where"} & options.keys()), []
        for vertex, total, found in self.costed(self.everything, parts, excluded, options):
            number, paths = self.number[vertex], [path for cost, path in found if cost < math.inf]
            if is_filtered or (number,) in paths or len({path[1] for path in paths}) > 1:
                weight = (1 + len(self.links[number])) * math.sqrt(prominence[number])
                ranked.append((total, -weight, number, vertex, found, frozenset([number]).union(*paths)))
        first_of_each = {}
        for total, _, _, vertex, found, vertices in sorted(ranked):
            first_of_each.setdefault(vertices, (vertex, total, found))
        return list(first_of_each.values())


def random_question(costs, rng):
    """Its text, its parts, the words that it excludes, and its options. "and" keeps two words apart."""
    kinds = ["town", "settlement", "ruin", "kiosk"]
    pool = [
        *WORDS,
        *kinds,
        "gothic",
        "ferry",
        "guard",
        "route",
        "mine",
        "roof garden",
        "amber mine",
        "coral route",
    ]
    pool += [" ".join(rng.sample(WORDS[:3], 2)), rng.choice(costs.facts.vertices).replace("_", " ")]
    known = [words for words in dict.fromkeys(pool) if any(costs.grades(v, words) for v in costs.everything)]
    chosen = rng.sample(known, min(len(known), rng.choice([1, 2, 2, 3, 4])))
    excluded = [chosen.pop()] if len(chosen) > 1 and rng.random() < 0.25 else []
    parts = [
        Part(
            words,
            is_plural=words in (*kinds, "grove") and rng.random() < 0.5,
            is_container=n > 0 and rng.random() < 0.3,
        )
        for n, words in enumerate(chosen)
    ]

    def typed(words):
        return f'"{words}"' if " " in words else words

    pieces = [
        f"{'on' if part.is_container else 'and'} {typed(part.words)}{'s' * part.is_plural}" for part in parts
    ]
    day = date(1900, 1, 1).toordinal() + rng.randrange(3_000)
    time = "/".join(date.fromordinal(day + days).isoformat() for days in (0, rng.choice([0, 100, 2_000])))
    sometimes = {
        rng.choice(["at", "during"]): time,
        "where": rng.sample(["size>9", "size <= 14", "size!=3"], rng.randint(1, 2)),
        "types": rng.sample(
            [*sorted(set().union(*costs.facts.classes.values())), "Settlement"], rng.randint(1, 2)
        ),
    }
    options = {name: value for name, value in sometimes.items() if rng.random() < 0.22}
    return " ".join([*pieces, *(f"-{typed(words)}" for words in excluded)]), parts, excluded, options
