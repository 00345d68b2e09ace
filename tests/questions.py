"""Questions with known answers, and how a system is scored on them."""

import json
from itertools import pairwise
from statistics import mean


def read_questions(test_data):
    return json.loads((test_data / "cases/questions.json").read_text())


def precision(iris, question):
    """The share of the first five results that are wanted, or of the first n when only n are."""
    count = min(5, len(question["wanted"]))
    return len(set(iris[:count]) & set(question["wanted"])) / count


def mean_precision(system, questions):
    return mean(precision(system(question), question) for question in questions)


def read_judged_queries(test_data):
    return json.loads((test_data / "cases/coffman-mondial.json").read_text())


def is_right(result, query):
    """Its IRIs are exactly one relevant set, its links are allowed, and a blank node only joins two IRIs."""
    vertices = {result.iri, *(vertex for match in result.matches for vertex in match.path)}
    links = {frozenset(pair) for match in result.matches for pair in pairwise(match.path)}
    blanks = {vertex for vertex in vertices if vertex.startswith("_:")}
    return (
        vertices - blanks in map(set, query["relevant"])
        and all(
            predicate.rpartition("#")[2] in query["via"]
            for match in result.matches
            for predicate in match.predicates
        )
        and all(sum(blank in link and not link <= blanks for link in links) == 2 for blank in blanks)
    )


def reciprocal_rank(results, query):
    return next((1 / rank for rank, result in enumerate(results, 1) if is_right(result, query)), 0.0)


def mean_reciprocal_rank(system, queries):
    return mean(reciprocal_rank(system(query["query"]), query) for query in queries)


def holds_judged_answer(store, interpretation, query):
    """Whether one row of its SPARQL, on an Oxigraph store, has all the IRIs of a relevant set."""
    rows = ({term.value for term in row} for row in store.query(interpretation.sparql))
    return any(row >= set(relevant) for row in rows for relevant in query["relevant"])


def read_question_set(test_data, name):
    return json.loads((test_data / f"questions/{name}.json").read_text())


def _comparable(value):
    return value.strip().lower() if isinstance(value, str) else float(f"{value:.6g}")


def verdict(results, summary, case):
    """It is misled if something other than what is wanted is given with no warning."""
    fitting, stated = [each for each in results if each.fits], summary.answer
    values = [value for each in fitting for value in each.values]
    given = {
        "entities": lambda: {each.iri for each in fitting},
        "boolean": lambda: {stated.text == "yes"} if stated and stated.number is None else set(),
        "number": lambda: {
            _comparable(each.number) for each in ([stated] if stated else values) if each.number is not None
        },
        "text": lambda: set(
            map(_comparable, [each.text for each in values] or [each.label for each in fitting])
        ),
    }[case["answer_type"]]()
    wanted = set(
        map(_comparable, case["answers"]) if case["answer_type"] in ("number", "text") else case["answers"]
    )
    if given == wanted or (case.get("any_one") and given and given <= wanted):
        return "right"
    return "misled" if (fitting or stated) and not summary.reading.not_understood else "missed"
