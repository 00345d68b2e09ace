"""What real linked data needs beyond the papers: the options' effects, and the notes that name them."""

import pytest

from placegraph import InvalidRequest
from placegraph.cli.results import summary_lines, why
from tests.samples import PREFIXES

WIKIDATA = "@prefix wdt: <http://www.wikidata.org/prop/direct/> .\n"
DATE = "^^<http://www.w3.org/2001/XMLSchema#date>"
# Twelve people live in Alton. Only the painter lives in Brill, and only the smith in Corby.
VILLAGES = (
    PREFIXES
    + WIKIDATA
    + """
:Alton wgs:lat 0 ; wgs:long 0 . :Brill wgs:lat 0 ; wgs:long 1 . :Corby wgs:lat 0 ; wgs:long 2 .
:Ann :job "painter" ; wdt:P20 :Brill ; :is :human . :Bob :job "smith" ; wdt:P20 :Corby ; :is :human .
:p0 :job "baker" .
"""
    + "".join(f":p{number} wdt:P20 :Alton ; :is :human ." for number in range(12))
)


def found(answer):
    return [place.label for place in answer]


def test_two_people_are_not_connected_by_both_being_human(index_of):
    graph = index_of(VILLAGES, links="both")
    crossing = graph.search("painter", near=(0, 0), diversify="none")
    assert found(crossing) == ["Alton", "Brill", "Corby"] and crossing.summary.hub_threshold == 0
    assert list(summary_lines(crossing.summary, 3)) == [
        "A path turns round at “human”, which very many things point to. --hubs avoid leaves such paths out."
    ]
    avoiding = graph.search("painter", near=(0, 0), diversify="none", hubs="avoid")
    assert found(avoiding) == ["Brill"]
    assert (avoiding.summary.hub_threshold, avoiding.summary.notes) == (10, [])
    assert "hubs=avoid" in graph.connect("painter smith").summary.notes[0]
    assert found(graph.connect("painter smith", hubs="avoid")) == []


def test_a_root_may_take_a_crowded_link_as_its_first_step(index_of):
    answer = index_of(VILLAGES, links="both").search("baker", near=(0, 0), hubs="avoid")
    assert why(answer.results[0].matches[0]).plain == "baker: Alton ←place of death— p0 job: “baker”"
    assert (found(answer), answer.summary.notes) == (["Alton"], [])


def test_a_hub_is_not_left_by_a_rare_predicate_either(index_of):
    graph = index_of(VILLAGES + ":Ann :studies :human .", links="both")
    assert found(graph.search("painter", near=(0, 2), diversify="none", hubs="avoid")) == ["Brill"]


def test_where_links_only_go_forwards_there_is_nothing_to_avoid(index_of):
    graph = index_of(VILLAGES)
    assert graph.connect("painter brill", hubs="avoid").to_dict() == graph.connect("painter brill").to_dict()


def test_places_can_differ_by_their_matches_alone(index_of):
    """Four places reach one painter, each by a long way of its own. A farther one has another."""
    ways = "".join(f":t{n} wgs:lat 0 ; wgs:long 1.0{n} ; :to [ :to [ :to :Ann ] ] ." for n in range(4))
    far = ':far wgs:lat 0 ; wgs:long 1.5 ; :to [ :to [ :to :Eve ] ] . :Eve :job "painter" .'
    graph = index_of(PREFIXES + ways + far + ':Ann :job "painter" .')
    options = {"near": (0, 0), "k": 3, "within_km": 200, "content_weight": 1, "diversity_weight": 0.2}
    by_trees = graph.search("painter", **options)
    assert found(by_trees) == ["t0", "t1", "t2"]
    assert by_trees.summary.notes == [
        "3 of the 3 places are explained by “Ann”. "
        "differ_by=matches prefers other matches, and diversify=distinct never repeats them."
    ]
    by_matches = graph.search("painter", differ_by="matches", **options)
    assert (found(by_matches), by_matches.summary.notes) == (["t0", "far", "t1"], [])


@pytest.mark.parametrize("shards", [1, 2])
@pytest.mark.parametrize("method", ["iadu", "abp"])
def test_places_that_all_have_one_best_match_are_explained_by_others(index_of, method, shards):
    towns = "".join(f":t{n} wgs:lat 0 ; wgs:long 1.{n} ; :has :Ann, :own{n} ." for n in range(3))
    painters = "".join(f':{name} :job "painter" .' for name in ("Ann", "own0", "own1", "own2"))
    graph = index_of(PREFIXES + towns + painters + f':Ann :born "1880-03-01"{DATE} .', shards=shards)

    def explained(differ_by):
        answer = graph.search("painter", near=(0, 0), at="1880", diversify=method, differ_by=differ_by)
        assert answer.summary.complete and answer.summary.exact
        return {place.label: place.matches[0].labels[-1] for place in answer}

    assert explained("trees") == {"t0": "Ann", "t1": "Ann", "t2": "Ann"}
    assert explained("matches") == {"t0": "Ann", "t1": "own1", "t2": "own2"}


FAMILY = (
    PREFIXES
    + """:nero rdfs:label "Nero" ; :mother :agrippina . :agrippina rdfs:label "Agrippina the Younger" .
    :drusus rdfs:label "Nero Drusus"@en, "Nero Drusus"@de, "Nero Drusus"@fr, "Nero Drusus"@it .
    :drusus :mother :agrippina . :agrippina :kin :x .
    :a rdfs:label "Agrippina the Younger Prize" . :x rdfs:label "Rome" ; :gives :a ."""
)


@pytest.mark.parametrize("shards", [1, 2])
def test_concise_trees_put_whole_names_first(index_of, shards):
    graph = index_of(FAMILY, links="both", shards=shards)

    def ends(answer):
        return [match.labels[-1] for match in answer.results[0].matches]

    by_frequency = graph.connect("nero agrippina")
    assert ends(by_frequency)[0] == "Nero Drusus" and "ranking=concise" in by_frequency.summary.notes[0]
    concise = graph.connect("nero agrippina", ranking="concise")
    assert (ends(concise), concise.summary.notes) == (["Nero", "Agrippina the Younger"], [])
    assert concise.results[0].score == 1 + 14 / 16 * 29 / 32
    several_words = graph.connect("agrippina the younger rome", ranking="concise")
    assert ends(several_words) == ["Agrippina the Younger"] * 3 + ["Rome"]
    assert several_words.results[0].score == 3 + 29 / 32


def test_a_thing_with_no_label_is_told_by_the_readable_part_of_its_iri(index_of):
    member, scheme = f"<http://coins.org/id/nero#membership_{'3ef09bc7' * 4}>", "<http://coins.org/id/>"
    graph = index_of(
        PREFIXES + f':a wgs:lat 0 ; wgs:long 0 ; :to {member} . {member} :to {scheme} . {scheme} :x "y" .'
    )
    [match] = graph.search("y", near=(0, 0)).results[0].matches
    assert match.labels == ["a", "nero (membership)", "coins.org/id"]


@pytest.mark.parametrize(
    ("birth", "death"),
    [
        ("wdt:P569", "wdt:P570"),
        ("<http://dbpedia.org/ontology/birthDate>", "<http://dbpedia.org/ontology/deathDate>"),
        ("<http://dbpedia.org/property/dateOfBirth>", "<http://dbpedia.org/ontology/deathYear>"),
        ("<https://schema.org/birthDate>", "<https://schema.org/deathDate>"),
        (":wasBornOnDate", ":diedOnDate"),
    ],
)
def test_a_birth_and_a_death_make_a_life(index_of, birth, death):
    graph = index_of(
        PREFIXES
        + WIKIDATA
        + f""":Vienna wgs:lat 48 ; wgs:long 16 ; :has :Mahler, :Mozart .
        :Mozart :job "composer" ; {birth} "1756-01-27"{DATE} ; {death} "1791-12-05"{DATE} .
        :Mahler :job "composer" ; {birth} "1760-07-07"{DATE} ; wdt:P582 "1790-01-01"{DATE} ."""
    )
    [match] = graph.search("composer", near="48,16", during="1780/1785").results[0].matches
    assert (match.labels[-1], match.date) == ("Mozart", "1756-01-27/1791-12-05")


def test_at_says_when_nothing_that_matched_has_a_date(index_of):
    graph = index_of(VILLAGES + f':Bob :born "1880-03-01"{DATE} .', links="both")
    options = {"near": (0, 0), "at": "1880", "hubs": "avoid"}
    [note] = graph.search("painter", **options).summary.notes
    assert note.startswith("Nothing that matched “painter” has a date within 3,660 days of 1880")
    assert graph.search("smith", **options).summary.notes == []


def test_every_query_offers_the_singular(index_of):
    graph = index_of(
        PREFIXES + ':a a :Town, :City ; wgs:lat 0 ; wgs:long 0 . :b :x "downs" . :c :x "downs" .'
    )
    words = "towns cities"
    for answer in (graph.search(words, near=(0, 0)), graph.connect(words), graph.interpret(words)):
        assert answer.summary.did_you_mean == {"towns": "town", "cities": "city"}


EMPERORS = (
    PREFIXES
    + """:t rdfs:label "Trajan"@en, "Trajan"@de, "Trajan"@fr ; :note "adopted one long before Trajan died" .
    :h rdfs:label "Hadrian, who built a wall" ; :father :t ."""
)


@pytest.mark.parametrize("method", ["monotonic", "linear-monotonic"])
def test_a_name_in_three_languages_is_one_solution(index_of, method):
    answer = index_of(EMPERORS).connect("trajan", method=method, scoring=lambda paths: 1 / len(paths))
    assert sorted(match.literal[:7] for each in answer for match in each.matches) == ["Trajan", "adopted"]
    assert [each.rank for each in answer] == [1, 2] and answer.summary.exact


def test_a_note_names_cover_and_says_when_nothing_covers(index_of):
    graph = index_of(EMPERORS + ':n rdfs:label "Nero" .')
    assert "cover=all" in graph.connect("hadrian nero", method="monotonic").summary.notes[0]
    answer = graph.connect("hadrian trajan", method="linear", cover="all")
    assert [{match.keyword for match in each.matches} for each in answer] == [{"hadrian", "trajan"}]
    answer = graph.connect("hadrian nero", method="monotonic", cover="all")
    assert not answer.results and answer.summary.notes[0].startswith("No solution holds all")


@pytest.mark.parametrize("shards", [1, 2])
@pytest.mark.parametrize("method", ["plain", "reduced", "distinct"])
def test_blank_nodes_that_read_the_same_give_one_tree(index_of, monkeypatch, method, shards):
    seats = "".join('[] :note "seat seat" ; :of :Austria .' for _ in range(30))
    graph = index_of(
        VILLAGES + seats + ':x :note "seat" ; :of :Austria . :y :by :x ; :of :Austria .', shards=shards
    )
    answer = graph.connect("seat austria", method=method, k=2)
    assert [(each.rank, each.label) for each in answer] == [(1, "[seat seat]"), (2, "x")]
    assert answer.summary.exact
    assert len(graph.connect("seat austria", method=method).results) == (2 if method == "distinct" else 3)
    monkeypatch.setattr("placegraph.engine.connections.MAX_PASSED_OVER", 5)
    assert not graph.connect("seat austria", method=method, k=2).summary.exact


def test_a_wrong_choice_names_the_right_ones(index_of):
    graph = index_of(VILLAGES)
    with pytest.raises(InvalidRequest, match=r"hubs.*cross.*avoid"):
        graph.connect("painter", hubs="skip")
    with pytest.raises(InvalidRequest, match=r"differ_by.*trees.*matches"):
        graph.search("painter", near=(0, 0), differ_by="words")
