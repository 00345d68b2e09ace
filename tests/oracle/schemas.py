"""A random graph with a schema of its own, and all that follows from it, rule by rule."""

import random
from collections import defaultdict

EX = "http://example.org/"
_HEAD = f"""@prefix : <{EX}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix dbo: <http://dbpedia.org/ontology/> .
"""
LINKS = ["feeds", "meets", "guards", "faces", "serves", "rules"]
NUMBERS = ["depth", "width", "height", "weight"]
CLASSES = ["Hut", "Barn", "Mill", "Farm", "Tower"]
TOPICS = ["wool", "grain", "timber", "salt", "iron"]


def closed(pairs, items):
    """For each item, itself and all that the pairs lead to."""
    found = {item: {item} for item in items}
    for _ in items:
        for lower, upper in pairs:
            found[lower] |= found[upper]
    return found


class RandomSchema:
    def __init__(self, seed, size=40):
        self.rng = rng = random.Random(seed)
        self.names = [f"t{number}" for number in range(size)]
        self.triples = triples = set()

        def some(most, predicates, items):
            for _ in range(rng.randint(1, most)):
                one, other = rng.sample(items, 2)
                triples.add((f":{one}", rng.choice(predicates), f":{other}"))

        some(size // 2, ["owl:sameAs", "dbo:wikiPageRedirects"], self.names)
        some(4, ["rdfs:subPropertyOf", "owl:equivalentProperty", "owl:inverseOf"], LINKS)
        some(2, ["rdfs:subPropertyOf", "owl:equivalentProperty"], NUMBERS)
        some(3, ["rdfs:subClassOf", "owl:equivalentClass"], CLASSES)
        some(4, ["skos:broader", "skos:narrower"], TOPICS)
        triples.add((f":{rng.choice(LINKS)}", "a", "owl:SymmetricProperty"))
        triples |= {(f":{topic}", "skos:prefLabel", f'"{topic}"') for topic in TOPICS}
        for name in self.names:
            facts = [
                *((f":{rng.choice(LINKS[:5])}", f":{rng.choice(self.names)}") for _ in range(2)),
                (f":{rng.choice(NUMBERS[:3])}", str(rng.randint(1, 6))),
                ("a", f":{rng.choice(CLASSES[:4])}"),
                (":topic", f":{rng.choice(TOPICS)}"),
                ("rdfs:label", f'"Place {name}"'),
            ]
            triples |= {(f":{name}", *fact) for fact in facts if rng.random() < 0.7}
            triples.add((f":{name}", ":code", f'"{name}"'))
        self._infer()

    def turtle(self):
        return _HEAD + "".join(f"{' '.join(triple)} .\n" for triple in sorted(self.triples))

    def _pairs(self, *predicates, turned=False):
        found = [(one[1:], other.lstrip(":")) for one, own, other in self.triples if own in predicates]
        return [pair[::-1] for pair in found] if turned else found

    def _both_ways(self, *predicates):
        return self._pairs(*predicates) + self._pairs(*predicates, turned=True)

    def _infer(self):
        same = closed(self._both_ways("owl:sameAs", "dbo:wikiPageRedirects"), self.names)
        self.thing_of = thing_of = {name: frozenset(parts) for name, parts in same.items()}
        self.things = set(thing_of.values())
        facts = {(thing_of[a], link, thing_of[b]) for link in LINKS for a, b in self._pairs(f":{link}")}
        facts |= {(thing_of[a], name, int(b)) for name in NUMBERS for a, b in self._pairs(f":{name}")}
        along = self._pairs("rdfs:subPropertyOf") + self._both_ways("owl:equivalentProperty")
        against = self._both_ways("owl:inverseOf")
        against += [(name, name) for name, kind in self._pairs("a") if kind == "owl:SymmetricProperty"]
        size = 0
        while size < (size := len(facts)):
            facts |= {(a, upper, b) for a, own, b in facts for lower, upper in along if own == lower}
            facts |= {(b, upper, a) for a, own, b in facts for lower, upper in against if own == lower}
        kinds = closed(self._pairs("rdfs:subClassOf") + self._both_ways("owl:equivalentClass"), CLASSES)
        topics = closed(self._pairs("skos:broader") + self._pairs("skos:narrower", turned=True), TOPICS)
        facts |= {(thing_of[a], "a", each) for a, b in self._pairs("a") for each in kinds.get(b, ())}
        facts |= {(thing_of[a], "topic", each) for a, b in self._pairs(":topic") for each in topics[b]}
        self.values = defaultdict(set)
        for thing, name, value in facts:
            self.values[thing, name].add(value)
        self.used = {name for _, name, _ in facts} | {value for _, name, value in facts if name == "a"}

    def of_iri(self, iri):
        return self.thing_of[iri.removeprefix(EX)]
