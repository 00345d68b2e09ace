"""What a notebook shows of an answer."""

import re
from datetime import datetime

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


def test_the_answer_comes_first_and_then_the_reading_and_the_total(index):
    shown = placegraph.open(index).ask("how many towns lie on the Danube", k=2)._repr_html_()
    assert re.search("<b>4</b>.*<table>.*Read as: .*4 fit; a higher k shows more", shown)


def test_a_value_that_was_asked_for_is_a_column(index_of):
    graph = index_of("name,population\nAlder,1200\nBirch,340\n", "towns.csv")
    assert cells(graph.ask("population of Alder"))[0][-2:] == ["population", "Why"]


def test_values_are_typed_columns_of_a_frame(index_of):
    rows = (
        "name,type,height,beds,opened,sauna,warden,score\nOtter,hut,1.5 "
        "km,12,1998-06-14,Y,Ann,3\nCrane,hut,2.25 km,,2011-11-25,N,Bo,4\n"
    )
    graph = index_of(rows, "huts.csv")
    for name, kind, first in (
        ("height", "Float64", 1.5),
        ("beds", "Int64", 12),
        ("opened", "datetime64", datetime(1998, 6, 14)),
        ("sauna", "boolean", True),
        ("warden", "string", "Ann"),
    ):
        frame = graph.ask(f"what is the {name} of Otter").to_frame()
        assert str(frame[name].dtype).startswith(kind) and frame[name][0] == first
    assert graph.ask("height of Otter").to_frame().attrs["units"] == {"height": "km"}
    frame = graph.ask("the score of Crane").to_frame()
    assert (frame["score"][0], frame["score (value)"][0]) == (1, 4)


def test_codes_keep_their_figures(index_of):
    graph = index_of(
        "name,postcode,serial\nAlder,01067,9007199254740993\nBirch,04109,9007199254740995\n", "towns.csv"
    )
    for name, text in (("postcode", "01067"), ("serial", "9007199254740993")):
        assert graph.ask(f"{name} of Alder").to_frame()[name].tolist() == [text]
