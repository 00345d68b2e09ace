"""The expected answers on Mondial, for an index folder or a server."""

import json

import pytest


def check_cases(graph, test_data):
    assert graph.info().places == 1_786
    cases = json.loads((test_data / "cases/mondial-europe.json").read_text())
    assert cases
    for case in cases:

        def search(case=case, **options):
            return graph.search(" ".join(case["keywords"]), near=case["near"], **options)

        assert len(search(k=10_000, diversify="none").results) == case["qualifying_places"]
        assert search(k=5).summary.radius_km == (case["automatic_radius_km_for_k5"] or 0)
        rankings = {
            "product_top5": {},
            "weighted_top5": {"ranking": "weighted", "within_km": case["within_km"]},
        }
        for name, options in rankings.items():
            places = search(k=5, diversify="none", **options).results
            assert [(each.iri, each.looseness) for each in places] == [
                (each["iri"], each["looseness"]) for each in case[name]
            ]
            for place, expected in zip(places, case[name], strict=True):
                assert (place.distance_km, place.score) == pytest.approx(
                    (expected["distance_km"], expected["score"]), rel=1e-6
                )
