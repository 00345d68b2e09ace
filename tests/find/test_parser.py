"""The expression language: its trees, mistakes and limits, and that it agrees with the cql2 package."""

import json
import random
from dataclasses import replace

import cql2
import pytest
import shapely

from placegraph.model.errors import InvalidRequest
from placegraph.model.expressions.parser import parse, parse_named, parse_sort
from placegraph.model.expressions.printing import quoted_name, to_text
from placegraph.model.expressions.syntax import (
    Call,
    Everything,
    ListOf,
    Named,
    Operation,
    Parameter,
    Path,
    PathStep,
    Shape,
    SortKey,
    Value,
)
from placegraph.model.expressions.values import split_values

SHAPES = [
    "POINT(7 -50.5)",
    "point z (1 2 3e2)",
    "LINESTRING(0 40,10 50)",
    "POLYGON((0 0, 9 0, 9 9, 0 0), (5 1, 6 1, 6 2, 5 1))",
    "MULTIPOINT(1 2, 3 4)",
    "MULTIPOINT((1 2), (3 4))",
    "MULTILINESTRING((-180 -45, 0 -45), (0 45, 180 45))",
    "GEOMETRYCOLLECTION(POINT(1 2), MULTIPOLYGON(((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 5))))",
]
CHARACTERS = [*"ab1 .^+\\<>\"'$(),-:\n\0éſ名ि😀", "AND", "null", "<x:y>", "POINT"]
COMPARISONS = ["=", "<>", "<", "<=", ">", ">="]


def read(text):
    return parse(text, "filter")


def path(*names):
    return Path(tuple(map(PathStep, names)))


def op(operator, *operands):
    return Operation(operator, operands)


def refusal(text, reader=parse):
    with pytest.raises(InvalidRequest) as caught:
        reader(text, "filter")
    assert caught.value.field == "filter"
    return str(caught.value)


A, B, C = map(path, "abc")


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a or b AND not c", op("OR", A, op("AND", B, op("NOT", C)))),
        ("(a AND b) AND (c AND a)", op("AND", A, B, C, A)),
        ("NOT a = b", op("NOT", op("=", A, B))),
        ("a-b-c", op("-", op("-", A, B), C)),
        ("a + b * -c ^ 2", op("+", A, op("*", B, op("^", op("NEGATE", C), Value(2))))),
        ("a -1 div - 2.", op("-", A, op("DIV", Value(1), Value(-2.0)))),
        ("a NOT BETWEEN b AND c AND a", op("AND", op("NOT", op("BETWEEN", A, B, C)), A)),
        ("a is not null", op("NOT", op("IS NULL", A))),
        ("a IN (true, NULL, +.5)", op("IN", A, ListOf((Value(True), Value(None), Value(0.5))))),
        ("a IN $list", op("IN", A, Parameter("list"))),
        ("a IN ()", op("IN", A, ListOf(()))),
        (r"'O''Hare \'", Value("O'Hare \\")),
        ("-9223372036854775808", Value(-(2**63))),
        ("9223372036854775808", Value(2.0**63)),
        ("0" * 5000 + "7", Value(7)),
        ("COUNT(*)", Call("count", (Everything(),))),
        ("Date('2024-05-01')", Call("date", (Value("2024-05-01"),))),
        ("date.addr:street.हिन्दी", path("date", "addr:street", "हिन्दी")),
        ("point", path("point")),
        (r'"No\. ""1"".a+b.<5 km"', path('No. "1"', "a+b", "<5 km")),
        (
            '"^a+.<http://x.org/p>"',
            Path((PathStep("a", True, True), PathStep("http://x.org/p", is_iri=True))),
        ),
        *((wkt, Shape(wkt)) for wkt in SHAPES),
    ],
    ids=lambda each: ascii(each)[:30],
)
def test_a_text_gives_its_tree(text, tree):
    assert read(text) == tree


def test_a_flag_is_not_a_number():
    assert len({read("1"), read("1.0"), read("TRUE"), read(" 1")}) == 3


def test_parts_know_their_offsets():
    tree = read(' ab.cd >= f("x.y")')
    left, call = tree.operands
    steps = (*left.steps, *call.arguments[0].steps)
    assert [part.at for part in (tree, left, call, *steps)] == [7, 1, 10, 1, 4, 13, 15]


def test_fields_have_names_and_sorts_have_directions():
    assert parse_named("a.b as town", "fields") == Named(path("a", "b"), "town")
    assert parse_named('a AS "x ""y"""', "fields") == Named(A, 'x "y"')
    assert parse_named(" a+b ", "fields") == Named(op("+", A, B), "a+b")
    assert parse_named("*", "fields") == Named(Everything(), "*")
    assert parse_sort("-a + b", "sort") == SortKey(op("+", A, B), True)
    assert parse_sort("a", "sort") == SortKey(A, False)
    assert "- in front" in refusal("a DESC", parse_sort)
    assert "follow AS with a name" in refusal("a AS 'b'", parse_named)


@pytest.mark.parametrize(
    ("marked", "remedy"),
    [
        ("▸", "expected a name or a value, but the text ends"),
        ("a = 1 AND▸", "the text ends"),
        ("a =▸= 1", "write = for"),
        ("a ▸!= 1", "write <>"),
        ("a =▸> 1", "the = last"),
        ("a ▸&& b", "write AND"),
        ("a ▸|| b", "write OR"),
        ("▸!a", "write NOT"),
        ("a ▸ILIKE 'x'", "CASEI"),
        ("a = ▸‘x’", "straight single quotes"),
        ("a = ▸'x", "close the text"),
        ('▸"a = 1', "close the name"),
        ("a = 'O'▸Hare'", "twice"),
        (r"a = 'O\'▸Hare'", "twice"),
        ("a AND ▸(b OR (c)", "never closed"),
        ("a▸)", "partner"),
        ("a ▸= NULL", "IS NULL"),
        ("a ▸NOT NULL", "IS NOT NULL"),
        ("a IS ▸'x'", "only with NULL"),
        ("a IN ▸['x']", "round brackets"),
        ("things(▸['x'])", "brackets are round"),
        ("Unit ▸Price > 1", "double quotes"),
        ("city = New ▸York", "single quotes"),
        ("a = 1 ▸b = 2", "AND or OR"),
        ("1 < a ▸< 5", "join two with AND"),
        ("a BETWEEN 1▸, 5", "BETWEEN 1 AND 5"),
        ("a > ▸5km", "quantity("),
        ("a > 1▸,000", "no commas"),
        ("a > ▸1e999", "too large"),
        ("a > DATE ▸'2024-05-01'", "DATE('"),
        ("a = ▸?", "$name"),
        ("▸div = 1", '"div"'),
        ("WHERE ▸a = 1", "leave out"),
        ('a▸."b c"', "whole path"),
        ('"No.▸" = 1', "a dot that is part of a name"),
        ("▸a.label()", "around a path"),
        ("f(▸POINT(1, 2))", "POINT(7 50)"),
        ("f(▸POLYGON(1 2, 3 4))", "POLYGON(("),
        ("f(▸POLYGON((1 2, 3 4", "POLYGON(("),
    ],
)
def test_a_mistake_has_its_position_and_remedy(marked, remedy):
    message = refusal(marked.replace("▸", ""))
    assert message.startswith(f"filter, at character {marked.index('▸') + 1} of `{marked}`: ")
    assert remedy in message


@pytest.mark.parametrize(
    ("before", "after"),
    [("(", ")"), ("f(", ")"), ("NOT ", ""), ("NOT (", ")"), ("-", ""), ("a+", ""), ("a*(", ")")],
)
def test_32_levels_are_the_limit(before, after):
    tree = read(before * 32 + "a" + after * 32)
    assert read(to_text(tree)) == tree
    for levels in (33, 10000):
        assert "32 levels" in refusal(before * levels + "a" + after * levels)


def test_64_kib_are_the_limit():
    assert read("'" + "é" * 32767 + "'") == Value("é" * 32767)
    assert "64 KiB" in refusal("'" + "é" * 32767 + "' ")
    assert len(read(" OR ".join(["a=1"] * 9000)).operands) == 9000
    many = "a IN (" + "1," * 30000 + "1)"
    assert len(read(split_values(many)[0]).operands[1].items) == 30001


@pytest.mark.parametrize("text", [None, 5, b"a", "'\ud800'"], ids=ascii)
def test_what_is_not_text_is_refused(text):
    assert split_values(text) == (text, ())
    assert refusal(text).startswith("filter ")


def random_name(rng):
    return "".join(rng.choices(CHARACTERS, k=rng.randint(1, 4)))


def random_step(rng):
    is_backward, is_repeated, is_iri = (rng.random() < 0.15 for _ in range(3))
    name = "http://x.org/a+b" if is_iri else rng.choice(["a", "b1", random_name(rng)])
    return PathStep(name, is_backward, is_repeated, is_iri)


def random_tree(rng, depth, parent=""):
    def trees(count, parent=""):
        return tuple(random_tree(rng, depth - 1, parent) for _ in range(count))

    if depth == 0 or rng.random() < 0.2:
        value = rng.choice([True, rng.randint(-9, 9), rng.uniform(-1, 1) * 10.0 ** rng.randint(-30, 30)])
        steps = tuple(random_step(rng) for _ in range(rng.randint(1, 2)))
        leaves = [
            Value(value),
            Value(random_name(rng)),
            Path(steps),
            Parameter("n"),
            Shape(rng.choice(SHAPES)),
        ]
        return rng.choice(leaves)
    counts = {"AND": 3, "OR": 2, "NOT": 1, "NEGATE": 1, "IS NULL": 1, "BETWEEN": 3, "IN": 0, "call": 0}
    binary = rng.sample([*COMPARISONS, *"+-*/%^", "DIV", "LIKE"], 5)
    operator = rng.choice([each for each in [*counts, *binary] if each != parent])
    if operator == "call":
        return Call("f", trees(rng.randrange(3)))
    if operator == "IN":
        return op("IN", *trees(1), ListOf(trees(rng.randrange(3))))
    return op(operator, *trees(counts.get(operator, 2), operator if operator in ("AND", "OR") else ""))


def test_a_tree_reads_back_from_its_text():
    rng = random.Random(1)
    for _ in range(2000):
        tree = random_tree(rng, 4)
        assert read(to_text(tree)) == tree, to_text(tree)


def test_any_name_stays_a_name():
    rng = random.Random(2)
    for name in (random_name(rng) for _ in range(3000)):
        assert read(f"{quoted_name(name)} = a") == op("=", path(name), A)
    assert [quoted_name(name) for name in ("Größe", "in", "No. 1")] == ["Größe", '"in"', r'"No\. 1"']


def filled(tree, values):
    """With its numbered parameters put back, and the signs of its numbers folded."""
    if isinstance(tree, Parameter) and values and tree.name.isdigit():
        return Value(values[int(tree.name)])
    for name in ("operands", "arguments", "items"):
        if hasattr(tree, name):
            tree = replace(tree, **{name: tuple(filled(part, values) for part in getattr(tree, name))})
    match tree:
        case Operation("NEGATE", (Value(int() | float() as number),)):
            return Value(-number)
    return tree


def outcome(text, values=()):
    try:
        return filled(read(text), values)
    except InvalidRequest as error:
        assert str(error).isprintable() and len(str(error)) < 320
        return None


def test_values_are_split_from_their_shape():
    text = "a1 - 1 > -5 AND \"b 2\" BETWEEN -.5 AND 'it''s' OR f($n1, POINT(1 2))"
    shape = 'a1 - $0 > $1 AND "b 2" BETWEEN $2 AND $3 OR f($n1, POINT(1 2))'
    assert split_values(text) == (shape, (1, -5, -0.5, "it's"))
    assert split_values("a = $0 + 1") == ("a = $0 + 1", ())


def test_a_damaged_text_is_read_or_refused_and_its_shape_fares_the_same():
    rng = random.Random(3)
    pieces = [*CHARACTERS, "", "", " IN ", " NOT ", " - ", "$0", "1e999", "*", "\ud800"]
    outcomes = []
    for _ in range(5000):
        text = to_text(random_tree(rng, 2))
        for _ in range(rng.randrange(3)):
            at = rng.randint(0, len(text))
            text = text[:at] + rng.choice(pieces) + text[at + rng.randrange(3) :]
        outcomes.append(outcome(text))
        assert outcome(*split_values(text)) == outcomes[-1], text
    assert 1000 < outcomes.count(None) < 4000


def as_cql2_json(tree):
    match tree:
        case Value(value):
            return value
        case Path(steps):
            return {"property": ".".join(step.name for step in steps)}
        case ListOf(items):
            return list(map(as_cql2_json, items))
        case Shape(wkt):
            return json.loads(shapely.to_geojson(shapely.from_wkt(wkt)))
        case Call("date" | "timestamp", (Value(text),)):
            return {tree.name: text}
        case Call("bbox", corners):
            return {"bbox": list(map(as_cql2_json, corners))}
        case Call(name, parts) | Operation(name, parts):
            return {
                "op": "isNull" if name == "IS NULL" else name.lower(),
                "args": list(map(as_cql2_json, parts)),
            }


def flattened(node):
    if not isinstance(node, dict) or "op" not in node:
        return node
    parts = []
    for part in map(flattened, node["args"]):
        is_same = node["op"] in ("and", "or") and isinstance(part, dict) and part.get("op") == node["op"]
        parts += part["args"] if is_same else [part]
    return {"op": node["op"], "args": parts}


def assert_agrees_with_cql2(text):
    assert as_cql2_json(read(text)) == flattened(cql2.parse_text(text).to_json()), text


def random_cql2(rng, depth):
    """Shallow, since the package's time doubles with each bracket."""

    def number():
        terms = [rng.choice(["a", "b.c", '"d e"', "7", "-2.5", "1e3", "(a + 1)"]) for _ in range(3)]
        return terms[0] + "".join(f" {rng.choice('+-*/%')} {term}" for term in terms[1 : rng.randint(1, 3)])

    if depth and rng.random() < 0.7:
        left, right = random_cql2(rng, depth - 1), random_cql2(rng, depth - 1)
        return rng.choice([f"{left} AND {right}", f"{left} or {right}", f"NOT ({left})", f"({left})"])
    denial = rng.choice(["", "NOT "])
    return rng.choice(
        [
            f"{denial}{number()} {rng.choice(COMPARISONS)} {number()}",
            f"a ^ 2 * 3 > {number()}",
            f"a IS {denial}NULL",
            f"CASEI(a) {denial}LIKE casei('O''H_r%')",
            f"a {denial}IN ('x', 'é')",
            f"a {denial}BETWEEN -1 AND 5",
            "a = true",
            "a < DATE('2024-05-01')",
            f"S_WITHIN(geom, {rng.choice([SHAPES[0], SHAPES[3], 'BBOX(-1, 2, 3, 4)'])})",
        ]
    )


def test_random_filters_agree_with_the_cql2_package():
    rng = random.Random(4)
    for _ in range(500):
        assert_agrees_with_cql2(random_cql2(rng, 3))


def test_the_standards_predicates_agree_with_the_cql2_package(test_data):
    cases = json.loads((test_data / "cases/cql2.json").read_text())
    assert cases
    for case in cases:
        assert_agrees_with_cql2(case["filter"])
