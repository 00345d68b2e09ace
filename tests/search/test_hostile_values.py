"""Values that are made to be costly, or too large to print, get a short refusal."""

import pytest

import placegraph
from placegraph.diversifier import external
from placegraph.model.conditions import read_condition
from placegraph.model.points import read_degrees
from placegraph.model.requests import AskRequest, SearchRequest
from placegraph.model.units import split_unit

# A pattern that tried every way to divide so many would not end.
SPACES, DIGITS = " " * 1_000_000, "1" * 1_000_000


def test_patterns_do_not_backtrack():
    for text in (f"a>{SPACES}1\n1", f"a{SPACES}b", f"a>{DIGITS}x"):
        with pytest.raises(placegraph.InvalidRequest):
            read_condition(text)
    assert read_condition(f"a b{SPACES}>={SPACES}5{SPACES}")[:3] == ("a b", ">=", 5)
    assert split_unit(f"a ({SPACES}b")[1] is None
    assert split_unit(f"height{SPACES}( in ft. )")[0] == "height"
    assert read_degrees(f"lat{SPACES}x") is read_degrees(f"{DIGITS}x") is None


@pytest.mark.parametrize(
    "value", [10**400, 10**5_000, "x" * 3_000_000, [10**400] * 4, [10**400] * 2], ids=range(5)
)
@pytest.mark.parametrize("field", ["box", "near", "k", "within_km", "diversity_weight", "at", "diversify"])
def test_a_vast_value_is_refused_in_few_words(field, value):
    kind = AskRequest if field == "box" else SearchRequest
    with pytest.raises(placegraph.InvalidRequest) as refusal:
        kind(query="inn", **{"near": (0, 0), field: value})
    assert refusal.value.field == field and len(str(refusal.value)) < 300


def test_any_long_message_keeps_its_cause_and_its_remedy():
    message = str(placegraph.NotFound(f"the cause {DIGITS}; the remedy"))
    assert message.startswith("the cause") and message.endswith("the remedy") and len(message) < 1_300


def test_features_are_bounded(monkeypatch):
    def diversify(*features):
        candidates = [placegraph.Candidate("a", 1, 0, 0, each) for each in features]
        return placegraph.diversify(candidates, near=(1, 1)).results

    with pytest.raises(placegraph.InvalidRequest, match="a feature has over 1,024"):
        diversify(["x" * 1_025])
    monkeypatch.setattr(external, "_MOST_DIFFERENT_FEATURES", 3)
    assert len(diversify(["a", "b"], ["b", "c"])) == 2
    with pytest.raises(placegraph.InvalidRequest, match="different features"):
        diversify(["a", "b"], ["c", "d"])


def test_scores_beyond_one_are_remarked_on():
    def notes(top):
        candidates = [placegraph.Candidate(str(n), top * (26 - n) / 26, 0, n) for n in range(26)]
        return placegraph.diversify(candidates, near=(1, 1)).summary.notes

    assert "from 17 to 26" in notes(26)[0] and notes(1) == []
