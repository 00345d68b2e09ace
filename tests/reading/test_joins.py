"""Tables that share a key become a graph, and those that only look as if they did stay apart."""

import random

import pytest

import placegraph
from placegraph import InvalidInput
from placegraph.indexer.work import work
from tests.reading.test_column_types import fitting

CLINICS = (
    "id,name,town,lat,lon\n1,Harbour,Leith,55.97,-3.17\n2,Meadow,Newington,55.93,-3.18\n"
    "3,Castle,Leith,55.95,-3.2\n"
)
SERVICES = "id,name,price\n1,Physiotherapy,45\n2,Dentistry,60\n"


@pytest.fixture
def graph_of(tmp_path):
    def graph_of(tables, **options):
        (folder := tmp_path / "tables").mkdir(exist_ok=True)
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(text)
        placegraph.build_index(folder, tmp_path / "idx", **options)
        return placegraph.open(tmp_path / "idx")

    return graph_of


def joins(graph):
    return {
        f"{each.table}.{each.name} {each.detail}" for each in graph.info().columns if " to " in each.detail
    }


@pytest.mark.parametrize(
    "others",
    [
        {"services": "clinic_id,service\n1,physiotherapy\n3,physiotherapy\n2,dentistry\n"},
        {"services": "ClinicID,service\n1.0,physiotherapy\n003,physiotherapy\n2.0,dentistry\n"},
        {"services": "clinic,service\nHarbour,physiotherapy\nCastle,physiotherapy\nMeadow,dentistry\n"},
        {"services": "provider,service\nHarbour,physiotherapy\nCastle,physiotherapy\nCastle,x-ray\n"},
        {"services": "id,clinic_id,service\n1,1,physiotherapy\n2,3,physiotherapy\n3,2,dentistry\n"},
        {"offers": "clinic_id,service,price\n1,physiotherapy,45\n3,physiotherapy,50\n3,dentistry,60\n"},
        {"services": SERVICES, "clinic_services": "clinic_id,service_id\n1,1\n3,1\n2,2\n"},
    ],
)
def test_clinics_that_offer_physiotherapy(graph_of, others):
    graph = graph_of({"clinics": CLINICS, **others})
    assert fitting(graph, "clinics that offer physiotherapy") == ["Castle", "Harbour"]
    assert fitting(graph, "clinics without physiotherapy") == ["Meadow"]
    assert graph.info().warnings == []


def test_rows_with_names_are_things_at_their_places(graph_of):
    doctors = "id,name,clinic_id,manager_id\n1,Ann,1,\n2,Bo,1,1\n3,Cy,2,1\n4,Di,9,2\n"
    graph = graph_of({"clinics": CLINICS, "doctors": doctors})
    assert joins(graph) == {"doctors.clinic_id links to clinics.id", "doctors.manager_id links to doctors.id"}
    assert fitting(graph, "doctors at Harbour") == ["Ann", "Bo"]
    assert graph.ask("doctors", near=(55.93, -3.18)).results[0].label == "Cy"
    assert graph.info().skipped == {"key that no row of the other table has (kept as text)": 1}


def test_the_other_half_of_a_table(graph_of):
    graph = graph_of(
        {"clinics": CLINICS.replace("id,", "code,"), "extra": "code,beds,parking\n3,40,Y\n1,9,N\n"}
    )
    assert (
        fitting(graph, "clinics with more than 10 beds")
        == fitting(graph, "clinics with parking")
        == ["Castle"]
    )


@pytest.mark.parametrize(
    "others",
    [
        {"services": SERVICES},
        {"schools": "id,name,town,lat,lon\n1,Harbour,Leith,55.9,-3.1\n2,Hill,Newington,55.8,-3.1\n"},
        {"staff": "id,name,grade,region_id\n1,Ann,1,2\n2,Bo,3,1\n"},
    ],
)
def test_shared_headings_and_small_numbers_are_no_join(graph_of, others):
    graph = graph_of({"clinics": CLINICS, **others})
    assert (joins(graph), graph.info().edges, graph.info().warnings) == (set(), 0, [])
    assert fitting(graph, "clinics") == ["Castle", "Harbour", "Meadow"]


def test_a_file_is_no_class_of_rows_that_say_otherwise(graph_of):
    huts = "name,type,lat,lon\nOtter,hut,47.1,11.2\nLarch,campsite,47.2,11.3\n"
    graph = graph_of({"huts": huts, "north": huts.replace("Otter", "Elk").replace("Larch", "Fir")})
    assert fitting(graph, "huts") == ["Elk", "Otter"] and graph.info().vertices == 4


def test_flags_make_and_break_joins(graph_of):
    tables = {"clinics": CLINICS, "doctors": "name,base,clinic_id\nAnn,2,1\nBo,3,1\n"}
    graph = graph_of(tables, joins=["doctors.base=clinics.id"], columns={"clinic_id": "text"})
    assert joins(graph) == {"doctors.base links to clinics.id"}
    with pytest.raises(InvalidInput, match=r"no column doctors\.home.*doctors\.base"):
        graph_of(tables, joins=["doctors.home=clinics.id"])
    with pytest.raises(InvalidInput, match=r"same doctors\.clinic_id"):
        graph_of(tables, joins=["clinics.id=doctors.clinic_id"])


def test_a_repeated_key_is_named(graph_of):
    graph = graph_of(
        {"clinics": CLINICS + "3,Forth,Leith,55.9,-3.1\n", "doctors": "name,clinic_id\nAnn,1\nBo,3\n"}
    )
    assert not joins(graph) and "doctors.clinic_id was not joined to clinics.id" in graph.info().warnings[0]


def test_random_tables_agree_with_a_plain_join_however_the_work_is_cut(graph_of, monkeypatch):
    rng, services = random.Random(0), ["sauna", "laundry", "showers", "bakery"]
    sites = {f"K{each}": f"Site{each}" for each in rng.sample(range(10**6), 1_500)}
    offers = [(rng.choice(list(sites)), rng.choice(services)) for _ in range(2_000)]
    wardens = {f"Warden{each}": rng.choice(list(sites)) for each in range(900)}
    tables = {
        "sites": "key,name,height,lat,lon\n"
        + "".join(
            f"{key},{name},{rng.randrange(999)} {rng.choice(['m', 'ft'])},47.{key[1:]},11.5\n"
            for key, name in sites.items()
        ),
        "offers": "site_key,service\n" + "".join(f"{key},{service}\n" for key, service in offers),
        "wardens": "name,site\n" + "".join(f"{name},{key}\n" for name, key in wardens.items()),
    }
    whole = graph_of(tables).info()
    monkeypatch.setattr(work, "LARGEST_TASK_BYTES", 300_000)
    graph = graph_of(tables)
    assert (graph.info().index_id, graph.info().columns) == (whole.index_id, whole.columns)
    for service in services:
        assert graph.ask(f"how many sites offer {service}").summary.answer.number == len(
            {key for key, each in offers if each == service}
        )
    for key in rng.sample(sorted(wardens.values()), 5):
        assert fitting(graph, f"wardens of {sites[key]}") == sorted(
            name for name, each in wardens.items() if each == key
        )


@pytest.mark.parametrize(
    ("table", "key", "referring"),
    [
        ("Filialen", "Filialnr", "Filialnr"),
        ("Kunden", "ID", "Kunde_ID"),
        ("Kunden", "Nr", "Kundennummer"),
        ("clienti", "id", "id_cliente"),
        ("schools", "URN", "URN"),
    ],
)
def test_keys_in_other_words(graph_of, table, key, referring):
    places = f"{key},name,lat,lon\n101,Sol,40.4,-3.7\n102,Luna,40.5,-3.6\n"
    graph = graph_of({table: places, "extra": f"{referring},service\n101,pool\n102,sauna\n102,pool\n"})
    assert (fitting(graph, "sauna"), graph.info().warnings) == (["Luna"], [])


@pytest.mark.parametrize("cell", ["1;3", "1 | 3", '"1, 3"', "1;3;9"])
def test_several_keys_in_one_cell(graph_of, cell):
    graph = graph_of({"clinics": CLINICS, "doctors": f"name,clinic_ids\nAnn,{cell}\nBo,2\n"})
    assert fitting(graph, "doctors at Harbour") == fitting(graph, "doctors at Castle") == ["Ann"]
    assert sum(graph.info().skipped.values()) == cell.count("9")


def test_details_refer_to_their_orders(graph_of):
    graph = graph_of(
        {
            "orders": "order_id,total\n1,30\n2,40\n",
            "order_details": "order_id,item,quantity\n1,tea,2\n2,jam,3\n",
        }
    )
    assert joins(graph) == {"order_details.order_id adds its row to orders.order_id"}


def test_a_table_that_joins_nothing_is_named(graph_of):
    graph = graph_of({"clinics": CLINICS, "services": "site_id,service\n1,pool\n2,sauna\n2,pool\n"})
    assert "--join services.site_id=" in graph.info().warnings[0]


def test_norway_and_namibia_are_keys(graph_of):
    cities = "name,country,lat,lon\nOslo,NO,59.9,10.7\nKoper,SI,45.5,13.7\nWindhoek,NA,-22,17\n"
    graph = graph_of({"cities": cities, "countries": "code,name\nNO,Norway\nSI,Slovenia\nNA,Namibia\n"})
    assert fitting(graph, "cities in Namibia") == ["Windhoek"]


def test_a_feed_of_text_files(tmp_path):
    (feed := tmp_path / "feed").mkdir()
    (feed / "stops.txt").write_text(
        "stop_id,stop_name,stop_lat,stop_lon\nS1,Dock,50.1,8.1\nS2,Mill,50.2,8.2\n"
    )
    (feed / "stop_times.txt").write_text("trip_id,stop_id,stop_sequence\nT1,S1,1\nT1,S2,2\nT2,S1,1\n")
    (feed / "readme.txt").write_text("Hello, reader\nEnjoy, and share\n")
    assert placegraph.build_index(feed, tmp_path / "idx").skipped == {"ignored file": 1}
    assert joins(placegraph.open(tmp_path / "idx")) == {"stop_times.stop_id links to stops.stop_id"}


def test_things_are_in_the_category_that_they_refer_to(graph_of):
    tables = {
        "orders": "order_id,total\n1,32\n2,11\n",
        "order_items": "order_id,product_id,quantity\n1,1,12\n1,3,1\n2,2,10\n",
        "products": "product_id,product_name,category_id\n1,Chai,1\n2,Tofu,2\n3,Ikura,2\n",
        "categories": "category_id,category_name\n1,Beverages\n2,Produce\n",
    }
    assert fitting(graph_of(tables), "products in Produce") == ["Ikura", "Tofu"]


STAFF = "id,name,{}\n1,Ann,\n2,Bo,1\n3,Cy,1\n4,Di,2\n"
CARRIERS = "id,name\n1,Swift\n2,Slow\n3,Steady\n"


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"employees": STAFF.format("TrainedBy")}, "employees.TrainedBy links to employees.id"),
        (
            {"staff": STAFF.format("ReportsTo").replace("id", "StaffNo")},
            "staff.ReportsTo links to staff.StaffNo",
        ),
        ({"rivers": STAFF.format("parent")}, "rivers.parent links to rivers.id"),
        (
            {"carriers": CARRIERS, "loads": STAFF.format("CarrierVia")},
            "loads.CarrierVia links to carriers.id",
        ),
        ({"customers": CARRIERS, "loads": STAFF.format("cust_no")}, "loads.cust_no links to customers.id"),
        ({"clubs": CARRIERS, "games": STAFF.format("club_id_2")}, "games.club_id_2 links to clubs.id"),
        ({"users": CARRIERS, "posts": STAFF.format("created_by")}, "posts.created_by links to users.id"),
        (
            {"wards": "no,name\n7104,A\n7230,B\n7988,C\n", "beds": "name,lies\nX,7104\nY,7988\nZ,7104\n"},
            "beds.lies links to wards.no",
        ),
        ({"posts": STAFF.format("created_by")}, None),
        ({"carriers": CARRIERS, "loads": STAFF.format("carriers")}, None),
        ({"carriers": CARRIERS, "loads": STAFF.format("stars")}, None),
        ({"clinics": CLINICS, "gifts": "id,amount\n1,20\n2,150\n"}, None),
        ({"coaches": "name,rank\nAnn,2\nBo,2\n", "results": "rank,points\n1,9\n2,7\n"}, None),
    ],
)
def test_columns_under_other_names(graph_of, tables, expected):
    assert joins(graph_of(tables)) == {expected} - {None}


def test_no_table_has_the_rows_of_another(graph_of):
    graph = graph_of(
        {
            "orders": "order_id,name\n1,Rope\n2,Tar\n",
            "order_details": "order_id,item,size,price\n1,a,2,5\n1,b,3,5\n2,a,1,4\n",
            "back_orders": "name,weeks\nOars,3\n",
            "bakery": "name,ovens\nCrumb,2\nRye,4\nPlait,1\nCob,1\n",
            "parts": "name,mass\n" + "".join(f"Bolt{n},{n}\n" for n in range(5)),
        }
    )
    nouns = ("back orders", "orders", "order details", "bakeries", "parts")
    assert [graph.ask(f"how many {noun} are there").summary.answer.number for noun in nouns] == [
        1,
        2,
        3,
        4,
        5,
    ]


def test_hundreds_of_tables_are_joined(graph_of):
    names = [f"{a}{b}{c}ot" for a in "bdfgk" for b in "aeiou" for c in "lmnprtvzbd"]
    tables = {
        f"{name}s": f"id,name,{names[n - 1]}_id\n1,{name} one,2\n2,{name} two,2\n"
        for n, name in enumerate(names)
    }
    assert joins(graph_of(tables)) == {
        f"{name}s.{names[n - 1]}_id links to {names[n - 1]}s.id" for n, name in enumerate(names)
    }


@pytest.mark.parametrize(("ids", "is_joined"), [("2 5 8", True), ("3 4 5", False)])
def test_ids_with_gaps_may_be_some_of_the_people(graph_of, ids, is_joined):
    people = "person_id,name\n" + "".join(f"{n},Ann {'ABCDEFGHI'[n]}\n" for n in range(1, 9))
    rowers = "rower_id,points\n" + "".join(f"{n},{n}7.5\n" for n in ids.split())
    assert bool(joins(graph_of({"people": people, "rowers": rowers}))) == is_joined
