"""Questions with known answers, and how a system is scored on them."""

import json
from statistics import mean


def read_questions(test_data):
    return json.loads((test_data / "cases/questions.json").read_text())


def precision(iris, question):
    """The share of the first five results that are wanted, or of the first n when only n are."""
    count = min(5, len(question["wanted"]))
    return len(set(iris[:count]) & set(question["wanted"])) / count


def mean_precision(system, questions):
    return mean(precision(system(question), question) for question in questions)
