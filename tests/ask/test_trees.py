"""Random trees on random graphs: our evaluation equals Oxigraph's, running the SPARQL that we write."""

import math
import random

import numpy as np
import pyoxigraph
import pytest

import placegraph
from placegraph.binder.lowering.trees import query_of
from placegraph.engine.context import Context
from placegraph.engine.find.dividing import find_divided
from placegraph.engine.shards import LocalCalls, open_shards
from placegraph.index.index import Index
from placegraph.model import tree as t
from placegraph.model.deadline import NO_DEADLINE
from placegraph.model.geo import unit_vector
from placegraph.question.wording import Wording
from placegraph.retriever.fields.cache import FieldCache
from placegraph.retriever.sets import evaluation
from placegraph.retriever.sets.answers import evaluate, new_evaluation
from placegraph.retriever.sets.evidence import explain
from placegraph.retriever.sets.spatial import nearest
from placegraph.sparql.readings import sparql_of
from tests.oracle.graph import NAMESPACE
from tests.samples import PREFIXES
from tests.tools import seeds

CLASSES, LINKS, COLOURS = (
    ["Ash", "Birch", "Cedar", "Dogwood"],
    ["feeds", "guards", "partOf"],
    ["red", "dark red", "teal"],
)
# What only large graphs would otherwise reach.
TIGHT_LIMITS = {
    "walking._FIRST_ROOM": 1,
    "compared._LARGE_SET": 2,
    "compared._FIRST_BLOCK": 2,
    "related._FEW_TARGETS": 0,
    "evaluation._MARKED_SHARE": 1,
}


def random_turtle(rng, size):
    def number():
        value = rng.choice([rng.randint(-3, 9), rng.randint(0, 40) / 4, 1000 * rng.randint(1, 3)])
        return rng.choice([str(value), f'"{value:,}"', f'"{value}"', '"unknown"'][: rng.choice([1, 4])])

    def date():
        year = rng.choice(["1881", "1900", "1901", "-0044", "0987"])
        return (
            f'"{year}{rng.choice(["", "-03", "-03-15", "-12-31T23:00:00Z"])}"'
            if rng.random() < 0.9
            else '"soon"'
        )

    def colour():
        listed = rng.sample(COLOURS, rng.choice([1, 1, 2]))
        return f'"{";".join(rng.choice([str.lower, str.title])(each) for each in listed)}"'

    objects = {
        "a": lambda: f":{rng.choice(CLASSES)}",
        ":category": lambda: f":{rng.choice(CLASSES)}" if rng.random() < 0.3 else '"odd"',
        **{f":{link}": lambda: f":v{int(size * rng.random() ** 2)}" for link in LINKS},
        ":size": number,
        ":mass": number,
        ":opened": date,
        ":colour": colour,
        ":open": lambda: rng.choice(['"yes"', '"No"', '"daily"']),
    }
    lines = [
        ":Birch rdfs:subClassOf :Ash . :Cedar rdfs:subClassOf :Birch .",
        ':v0 :feeds 5 ; :size 1000, "1,000" .',
    ]
    for vertex in range(size):
        lines.append(f':v{vertex} rdfs:label "Item {vertex}" .')
        lines += [
            f":v{vertex} wgs:lat {rng.uniform(-80, 80):.3f} ; wgs:long {rng.uniform(-180, 180):.3f} ."
        ] * (vertex % 3 > 0)
        # The first has something under every predicate.
        for predicate, draw in objects.items():
            drawn = [draw() for _ in range(rng.choice([0, 1, 1, 2]) or not vertex)]
            lines += [f":v{vertex} {predicate} {each} ." for each in drawn]
    lines += [
        f':v1 :category :{each} ; :colour "{colour}" ; :opened "1900" .'
        for each, colour in zip(CLASSES, COLOURS + COLOURS, strict=False)
    ]
    # Oxigraph would take "1.50" and "1.5" for one number, so none is written in two ways.
    return PREFIXES + "\n".join(dict.fromkeys(lines)).replace(".0 .", " .")


class RandomTrees:
    def __init__(self, rng, index, size):
        self.rng, self.index, self.size = rng, index, size

    def vertex(self, name):
        return self.index.vertices.find(NAMESPACE + name)

    def predicate(self, name):
        return self.index.predicates.find(NAMESPACE + name).start

    def routes(self):
        rng = self.rng

        def step():
            name = rng.choice(LINKS)
            return t.Step(self.predicate(name), rng.random() < 0.5, name == "partOf" and rng.random() < 0.5)

        return tuple(
            {tuple(step() for _ in range(rng.choice([1, 1, 2, 3]))): 0 for _ in range(rng.choice([1, 1, 2]))}
        )

    def property(self, is_plain=False):
        rng = self.rng
        if is_plain or rng.random() < 0.6:
            return t.Property((t.Literal(self.predicate(rng.choice(["size", "mass"]))),))
        if rng.random() < 0.5:
            return t.Property((t.Literal(self.predicate("opened")),), is_date=True)
        return t.Property(tuple(t.Literal(self.predicate("size"), route) for route in self.routes()))

    def measure(self, depth):
        rng = self.rng
        if rng.random() < 0.1:
            want = rng.choice([t.Want.COUNT, t.Want.SUM])
            return t.Grouped(
                self.predicate("colour"),
                self.things(0),
                want,
                self.property(True) if want is t.Want.SUM else None,
            )
        if rng.random() < 0.1:
            return t.Tally(
                self.routes(),
                self.target(depth - 1),
                rng.choice([t.Want.SUM, t.Want.AVERAGE]),
                self.property(True),
            )
        return t.Tally(self.routes(), self.target(depth - 1)) if rng.random() < 0.3 else self.property()

    def target(self, depth):
        return t.EVERYTHING if self.rng.random() < 0.15 else self.things(depth)

    def things(self, depth):
        """A set that is given, and not only narrowed."""
        rng = self.rng
        leaves = [
            lambda: t.Things(
                tuple(sorted({self.vertex(f"v{rng.randrange(self.size)}") for _ in range(rng.randint(1, 4))}))
            ),
            lambda: t.Kind((self.vertex(rng.choice(CLASSES)),)),
            lambda: t.Valued(
                (self.predicate("colour"),),
                key := rng.choice(COLOURS),
                self.index.words.find(key.split()[0]).start,
            ),
            lambda: t.Worded((self.index.words.find(rng.choice(["red", "teal"])).start,)),
            lambda: t.Having(self.predicate(rng.choice(["open", "feeds", "mass"]))),
        ]
        branches = [
            lambda: t.Related(self.routes(), self.target(depth - 1)),
            lambda: t.And(
                (self.things(depth - 1), *(self.condition(depth - 1) for _ in range(rng.randint(1, 2))))
            ),
            lambda: t.Or((self.things(depth - 1), self.things(depth - 1))),
            lambda: t.Top(
                self.things(depth - 1), self.measure(depth), rng.random() < 0.5, rng.choice([1, 1, 2, 5])
            ),
            lambda: self.compared(self.property(), depth),
        ]
        return rng.choice(branches if depth > 0 else leaves)()

    def compared(self, measure, depth):
        rng = self.rng

        def operand():
            if rng.random() < 0.25:
                return t.Rival(self.things(0), measure)
            return float(
                rng.choice([19000101, 19000315, -439685])
                if getattr(measure, "is_date", False)
                else rng.choice([0, 1, 2, 5, 1000])
            )

        return t.Compared(
            measure,
            tuple((rng.choice(["<", "<=", "=", ">=", ">"]), operand()) for _ in range(rng.choice([1, 1, 2]))),
        )

    def condition(self, depth):
        return self.rng.choice(
            [
                lambda: self.things(depth),
                lambda: t.Not(self.things(depth)),
                lambda: t.Not(self.compared(self.measure(depth), depth)),
                lambda: self.compared(self.measure(depth), depth),
                lambda: t.Or((t.Not(self.things(depth)), self.things(0))),
                lambda: t.Or((self.things(0), t.Untyped())),
            ]
        )()

    def tree(self):
        things, want = (
            self.things(self.rng.randint(0, 3)),
            self.rng.choice([t.Want.THINGS] * 4 + [each for each in t.Want if each is not t.Want.DISTANCE]),
        )
        if want is t.Want.COUNT and self.rng.random() < 0.5:
            return t.Tree(things, want, (t.Property((t.Literal(self.predicate("colour")),)),))
        return t.Tree(things, want, (self.property(is_plain=True),) * (want in (t.Want.SUM, t.Want.AVERAGE)))


@pytest.fixture
def forest(seed, tmp_path, monkeypatch):
    rng = random.Random(seed)
    for name, value in TIGHT_LIMITS.items() if seed % 2 else ():
        monkeypatch.setattr(f"placegraph.retriever.sets.{name}", value)
    (source := tmp_path / "graph.ttl").write_text(random_turtle(rng, size := rng.choice([6, 25, 50])))
    placegraph.build_index(source, tmp_path / "idx", shards=rng.choice([1, 3]))
    (store := pyoxigraph.Store()).load(source.read_bytes(), pyoxigraph.RdfFormat.TURTLE)
    return RandomTrees(rng, Index(tmp_path / "idx"), size), store


@pytest.mark.parametrize("seed", seeds(range(16)))
def test_evaluation_equals_oxigraph(forest):
    (trees, store), not_empty = forest, 0
    for _ in range(60):
        tree, index = trees.tree(), trees.index
        members, number = evaluate(new_evaluation(index, NO_DEADLINE), tree)
        theirs = store.query(query := sparql_of(index, tree))
        message = f"{Wording(index).tree(tree)}\n{query}"
        if tree.want is t.Want.THINGS:
            assert sorted(map(index.vertices.iri, members.tolist())) == sorted(
                row[0].value for row in theirs
            ), message
        elif tree.want in t.VERDICTS:
            assert number == bool(theirs), message
        else:
            assert ([] if number is None else [number]) == pytest.approx(
                [float(row[0].value) for row in theirs]
            ), message
        not_empty += len(members) > 0
    assert not_empty > 20


class TreesOfQuestions(RandomTrees):
    """With places too, and with groups only as a question has them."""

    def measure(self, depth):
        if self.rng.random() < 0.1:
            return t.Distance(self.centre())
        found = super().measure(depth)
        return self.measure(depth) if isinstance(found, t.Grouped) else found

    def centre(self):
        return self.rng.choice(
            [(10.5, -20.0), (-30.0, 170.0), *(t.Things((self.vertex(f"v{n}"),)) for n in (1, 2, 3))]
        )

    def condition(self, depth):
        rng = self.rng
        if rng.random() < 0.7:
            return super().condition(depth)
        node = rng.choice(
            [
                t.Near(self.centre(), rng.choice([9_000.0, math.inf]), beyond_km=rng.choice([0, 4_000.0])),
                t.NearAny(self.things(0), 3_000.0),
                t.Toward(rng.choice([-1, 0, 1]), rng.choice([-1, 1]), self.centre()),
                t.Between(*(t.Things((self.vertex(f"v{n}"),)) for n in (1, 2))),
                t.InBox(-30, rng.uniform(-180, 180), 60, rng.uniform(-180, 180)),
            ]
        )
        return t.Not(node) if rng.random() < 0.3 else node

    def tree(self):
        if self.rng.random() < 0.9:
            return super().tree()
        rows, summed = self.things(0), self.rng.choice([None, self.property(is_plain=True)])
        grouped = t.Grouped(self.predicate("colour"), rows, t.Want.SUM if summed else t.Want.COUNT, summed)
        return t.Tree(t.Top(t.all_of(rows, t.Having(grouped.predicate)), grouped, self.rng.random() < 0.5))


@pytest.mark.parametrize("seed", range(400, 410))
def test_find_gives_the_things_of_the_query_that_a_tree_is_lowered_to(forest, seed, tmp_path, monkeypatch):
    trees = TreesOfQuestions(forest[0].rng, index := forest[0].index, forest[0].size)
    if seed % 3 == 0:
        monkeypatch.setattr("placegraph.binder.lowering.names._MOST_VERTICES_SURVEYED", 0)
    classes, not_empty = {NAMESPACE + name for name in CLASSES}, 0
    with placegraph.open(tmp_path / "idx") as graph:
        for _ in range(80):
            tree, run = trees.tree(), new_evaluation(index, NO_DEADLINE)
            expected = set(map(index.vertices.iri, run.find(tree.things).tolist())) - classes
            query = query_of(run, tree)
            assert {row.iri for row in graph.find(k=100, **query)} == expected, (query, tree)
            not_empty += bool(expected)
    assert not_empty > 25


@pytest.mark.parametrize("seed", range(500, 503))
def test_shards_that_divide_a_question_find_the_same_members(forest, tmp_path, monkeypatch):
    monkeypatch.setattr("placegraph.engine.find.dividing.LEAST_CANDIDATES", 1)
    placegraph.build_index(tmp_path / "graph.ttl", tmp_path / "three", shards=3)
    index, divided = Index(tmp_path / "three"), 0
    trees = TreesOfQuestions(forest[0].rng, index, forest[0].size)
    context = Context(index, LocalCalls(open_shards(index, FieldCache(0))), NO_DEADLINE, False, [])
    for _ in range(80):
        things = t.all_of(trees.things(1), trees.condition(2))
        find_divided(context, run := new_evaluation(index, NO_DEADLINE), things)
        divided += things in run.found
        assert run.find(things).tolist() == new_evaluation(index, NO_DEADLINE).find(things).tolist()
    assert divided > 10


@pytest.mark.parametrize("seed", range(100, 106))
def test_every_member_has_evidence_along_real_edges(forest):
    trees, store = forest
    for _ in range(60):
        node, index = trees.things(3), trees.index
        members = (run := new_evaluation(index, NO_DEADLINE)).find(node)
        found = explain(run, node, members)
        assert sorted(found) == members.tolist()
        for evidence in found.values():
            assert evidence.path[-1] in run.find(evidence.condition)
            for start, step, end in zip(evidence.path, evidence.steps, evidence.path[1:], strict=False):
                subject, value = map(index.vertices.iri, (end, start) if step.is_backward else (start, end))
                assert store.query(
                    f"ASK {{ <{subject}> <{index.predicates.iri(step.predicate)}> <{value}> }}"
                )


@pytest.mark.parametrize("seed", range(200, 204))
def test_at_the_work_limit_nothing_wrong_is_given(forest, monkeypatch):
    trees, cut = forest[0], 0
    for _ in range(100):
        tree = trees.tree()
        monkeypatch.setattr(evaluation, "WORK_LIMIT", 10**9)
        whole = evaluate(new_evaluation(trees.index, NO_DEADLINE), tree)
        monkeypatch.setattr(evaluation, "WORK_LIMIT", trees.rng.choice([0, 3, 20]))
        part = evaluate(run := new_evaluation(trees.index, NO_DEADLINE), tree)
        assert set(part.members) <= set(whole.members)
        assert (
            (len(part.members), part.number) == (len(whole.members), whole.number)
            if run.is_exact
            else part.number is None
        )
        cut += not run.is_exact
    assert cut > 10


@pytest.mark.parametrize("seed", range(300, 304))
def test_nearness_and_boxes_equal_a_scan(forest):
    index, rng = forest[0].index, forest[0].rng
    positions, everything = index.places.positions(index.places.all()).tolist(), index.vertices.all()
    for _ in range(30):
        point, radius_km = (rng.uniform(-90, 90), rng.uniform(-180, 180)), rng.choice([2_000, 9_000])
        distances = [
            6371.0088 * np.arccos(np.dot(unit_vector(*point), unit_vector(*each))) for each in positions
        ]
        run = new_evaluation(index, NO_DEADLINE)
        assert run.find(t.Near(point, radius_km)).tolist() == [
            n for n, km in enumerate(distances) if km <= radius_km
        ]
        places, kms = nearest(index, NO_DEADLINE, everything, point, 3)
        assert places.tolist() == np.argsort(distances)[:3].tolist() and kms == pytest.approx(
            sorted(distances)[:3]
        )
        west, east = rng.uniform(-180, 180), rng.uniform(-180, 180)
        inside = [
            n
            for n, (lat, lon) in enumerate(positions)
            if -30 <= lat <= 60 and (west <= lon <= east if west <= east else not east < lon < west)
        ]
        assert run.find(t.InBox(-30, west, 60, east)).tolist() == inside
