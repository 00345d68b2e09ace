"""What a notebook shows of an answer."""

import re

import placegraph


def cells(answer):
    return [
        re.findall(r"<t[hd] [^>]*>(.*?)</t[hd]>", row, re.S)
        for row in answer._repr_html_().split("</tr>")[:-1]
    ]


def test_an_answer_is_a_table_with_its_explanations(index):
    graph = placegraph.open(index)
    assert cells(graph.ask("towns with an abbey near Vienna", k=1)) == [
        ["#", "Result", "Kind", "km", "Score", "Why"],
        [
            "1",
            "Melk",
            "Town",
            "77.1",
            "0.947",
            "<b>towns</b>: is a Town<br><b>abbey</b>: Melk —has→ Melk Abbey, is an Abbey",
        ],
    ]
    assert "Melk —lies on→ Danube" in cells(graph.connect("abbey danube"))[1][-1]
    assert "SELECT" in cells(graph.interpret("town donau"))[1][-1]
    chosen = placegraph.diversify([placegraph.Candidate("a", 1.0, 0, 0)], near=(0, 0))
    assert cells(chosen) == [["#", "Result", "Relevance"], ["1", "a", "1"]]
    assert "No results." in graph.search("abbay", near="Linz")._repr_html_()


def test_data_stays_text(index):
    graph = placegraph.open(index)
    for answer in (
        graph.ask("trap lure <i"),
        graph.search("trap lure", near=(40, 5)),
        graph.interpret("trap lure"),
    ):
        assert "&lt;" in (shown := answer._repr_html_()) and not re.search("<img|<script", shown)
