"""OGC API Features, through GDAL, OWSLib and plain HTTP."""

import json
from datetime import date
from urllib.error import HTTPError
from urllib.parse import quote, urlencode

import jsonschema
import pyogrio
import pytest
import shapely
from openapi_spec_validator import OpenAPIV30SpecValidator
from owslib.ogcapi.features import Features
from pyogrio.errors import DataSourceError

from tests.manual.samples import AREA, HUTS, STORES

PLACED = [store for store in STORES if store["lat"]]
ITEMS = "/ogc/collections/Store/items"


@pytest.fixture(autouse=True)
def _without_proxies(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


def get(server, path, index="chain", **given):
    return json.load(server.get(f"{path}?{urlencode({'index': index} | given)}"))


def ids(server, **given):
    return sorted(each["id"] for each in get(server, ITEMS, limit=1_000, **given)["features"])


def ids_where(test):
    found = sorted(store["id"] for store in PLACED if test(store))
    assert 0 < len(found) < len(PLACED)
    return found


def linked(document, relation):
    return next((link["href"] for link in document["links"] if link["rel"] == relation), None)


def follow(server, address):
    return json.load(server.get(address.removeprefix(server.http)))


def refusal(server, path, **headers):
    with pytest.raises(HTTPError) as refused:
        server.get(path, **headers)
    return refused.value.code, refused.value.read().decode()


def test_gdal_opens_the_server_as_layers(server):
    address = f"OAPIF:{server.http}/ogc?index=chain"
    assert [name for name, _ in pyogrio.list_layers(address)] == ["Store", "Town"]
    info = pyogrio.read_info(address, layer="Store")
    types = dict(zip(info["fields"], info["dtypes"], strict=True))
    assert [types[name] for name in ("name", "wifi", "rating")] == ["object", "bool", "float64"]
    assert types[AREA].startswith("int")
    _, table = pyogrio.read_arrow(address, layer="Store", PAGE_SIZE=50)
    rows = {row["id"]: row for row in table.to_pylist()}
    assert table.num_rows == info["features"] == len(PLACED)
    for store in PLACED:
        row = rows[store["id"]]
        assert all(row[name] == store[name] for name in ("name", "wifi", "rating", AREA, "town"))
        assert shapely.from_wkb(row["wkb_geometry"]) == shapely.Point(store["lon"], store["lat"])
    points = shapely.from_wkb(table["wkb_geometry"])
    assert list(info["total_bounds"]) == list(shapely.total_bounds(points))


@pytest.mark.parametrize(
    ("given", "test", "is_run_by_server"),
    [
        (
            {"where": "brand = 'Brio' AND rating > 2.5"},
            lambda s: s["brand"] == "Brio" and (s["rating"] or 0) > 2.5,
            True,
        ),
        (
            {"where": "name ILIKE 'o''hare%' OR name LIKE '%e 7_'"},
            lambda s: s[AREA] in (40, *range(110, 120)),
            True,
        ),
        ({"where": "opened IS NULL"}, lambda s: not s["opened"], True),
        ({"where": f'"{AREA}" IS NULL OR rating < 2'}, lambda s: (s["rating"] or 9) < 2, True),
        ({"bbox": (12, 47, 13.1, 49)}, lambda s: 12 <= s["lon"] <= 13.1, True),
        ({"where": f'wifi = 1 AND "{AREA}" > 100'}, lambda s: s["wifi"] and s[AREA] > 100, False),
    ],
)
def test_gdal_hands_its_filter_to_the_server(server, given, test, is_run_by_server):
    """With one feature to a page, the calls tell how many the server sent."""
    calls = lambda: server.metric("placegraph_requests_total", method="Features")  # noqa: E731
    before = calls()
    size = 1 if is_run_by_server else 1_000
    address = f"OAPIF:{server.http}/ogc/collections/Store?index=chain"
    meta, _, _, columns = pyogrio.raw.read(address, **given, PAGE_SIZE=size)
    expected = ids_where(test)
    assert sorted(columns[list(meta["fields"]).index("id")]) == expected
    assert calls() - before < len(expected) + 12 < len(PLACED) or not is_run_by_server


def test_owslib_reads_a_graph(server):
    client = Features(f"{server.http}/ogc")
    assert "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/core" in client.conformance()["conformsTo"]
    OpenAPIV30SpecValidator(client.api()).validate()
    assert {"City", "Town", "things"} <= set(client.feature_collections())
    assert client.collection("Town") in client.collections()["collections"]
    assert client.collection_queryables("City")["properties"]["geom"]["format"] == "geometry-any"
    page = client.collection_items("City", filter="liesOn = 'Danube'", bbox=[14, 47, 17, 49])
    assert [each["id"].rpartition("/")[2] for each in page["features"]] == ["Linz", "Vienna"]
    assert (page["numberMatched"], page["numberReturned"]) == (2, 2)
    linz = client.collection_item("City", page["features"][0]["id"])
    assert linz == follow(server, linked(linz, "self")) == page["features"][0] | {"links": linz["links"]}


def test_links_lead_through_every_feature_once(server):
    collections = follow(server, linked(get(server, "/ogc/", "valley"), "data"))["collections"]
    assert [each["id"] for each in collections] == ["valley", "hut", "park"]
    assert collections[2]["extent"]["spatial"]["bbox"] == [[11, 47, 11.1, 47.1]]
    address, features = linked(collections[0], "items") + "&limit=70&offset=1", []
    while address:
        page = follow(server, address)
        features += page["features"]
        address = linked(page, "next")
    assert len({each["id"] for each in features}) == len(features) == HUTS == page["numberMatched"] - 1
    assert {each["geometry"]["type"] for each in features} == {"Point", "Polygon"}
    assert get(server, ITEMS, limit=10**9)["numberReturned"] == len(PLACED)


def test_queryables_describe_the_features(server):
    response = server.get(f"{ITEMS}?index=chain&limit=200")
    assert response.headers["Content-Type"] == "application/geo+json"
    schema = follow(server, response.headers["Link"].partition(">")[0][1:])
    assert schema["$id"] == f"{server.http}/ogc/collections/Store/queryables"
    assert schema["properties"]["opened"]["x-ogc-role"] == "primary-instant"
    validator = jsonschema.Draft202012Validator(schema, format_checker=jsonschema.FormatChecker())
    for feature in json.load(response)["features"]:
        validator.validate(
            {name: value for name, value in feature["properties"].items() if value is not None}
        )
    for name in schema["properties"]:
        assert ids(server, filter=f'"{name}" IS NOT NULL')
    assert get(server, f"{ITEMS}/s1")["properties"]["name"] == "Café Süd"


@pytest.mark.parametrize(
    ("text", "test"),
    [
        (r"name = 'O\'Hare Corner' OR name = 'Back\\slash'", lambda s: s["id"] in ("s0", "s2")),
        (r"name LIKE '%\%%' OR CASEI(name) LIKE CASEI('%K\\S%')", lambda s: s["id"] in ("s2", "s3")),
        ("ACCENTI(CASEI(name)) IN (ACCENTI(CASEI('CAFE SUD')))", lambda s: s["id"] == "s1"),
        (f'"{AREA}" % 7 = 2 ^ 2 - 9 div 4 * 1', lambda s: s[AREA] % 7 == 2),
        (
            f'wifi = true AND NOT "{AREA}" BETWEEN 50 AND 150',
            lambda s: s["wifi"] and not 50 <= s[AREA] <= 150,
        ),
        ("opened >= DATE('2022-01-01') OR false", lambda s: s["opened"] and s["opened"].year >= 2022),
        ("town.lat > 48", lambda s: s["town"] == "Cedar"),
    ],
)
def test_filters_are_read_as_the_standard_writes_them(server, text, test):
    assert ids(server, filter=text) == ids_where(test)


def test_the_cases_of_the_standard_hold_here_too(server, test_data):
    cases = json.loads((test_data / "cases/cql2.json").read_text())
    for case in cases:
        page = get(server, f"/ogc/collections/{case['type']}/items", "earth", filter=case["filter"], limit=1)
        assert page["numberMatched"] == case["total"], case
    assert cases


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("2020-01-10T18:00:00Z", date(2020, 1, 10), date(2020, 1, 10)),
        ("2020-01-10T18:00:00+01:00/2020-02-06T00:00:00Z", date(2020, 1, 10), date(2020, 2, 6)),
        ("../2020-02-06", date.min, date(2020, 2, 6)),
        ("2022-06-01T00:00:00Z/", date(2022, 6, 1), date.max),
    ],
)
def test_a_time_keeps_what_meets_it_and_what_has_no_date(server, text, first, last):
    expected = ids_where(lambda s: s["brand"] != "Coda" and first <= (s["opened"] or first) <= last)
    assert ids(server, datetime=text, filter="brand = 'Alto' OR brand = 'Brio'") == expected
    assert get(server, "/ogc/collections/Town/items", datetime=text)["numberMatched"] == 3


def test_a_box_may_have_heights_or_cross_the_antimeridian(server):
    assert ids(server, bbox="12,47,0,13,49,900") == ids_where(lambda s: 12 <= s["lon"] <= 13)
    assert ids(server, bbox="13,-90,12,90") == ids_where(lambda s: not 12 < s["lon"] < 13)


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("&brand=Alto", "use filter"),
        ("&limit=0", "limit must be"),
        ("&limit=ten", "limit must be"),
        ("&limit=1&limit=2", "given twice"),
        ("&f=html", "f must be json"),
        ("&bbox=1,2,3", "WEST,SOUTH,EAST,NORTH"),
        ("&bbox=1,nan,3,4", "in degrees"),
        ("&bbox=0,0,181,1", "in degrees"),
        ("&datetime=2021-02-30T00:00:00Z", "not a time that exists"),
        ("&datetime=../..", "two open ends"),
        ("&datetime=2022-01-01/2021-01-01", "reversed"),
        ("&filter=" + quote("brnad = 'Alto'"), "did you mean brand"),
        ("&filter=" + quote("wifi) OR (true"), "bracket"),
        ("&filter=wifi&filter-lang=cql2-json", "must be cql2-text"),
        ("&filter=wifi&filter-crs=EPSG:3857", "CRS84"),
        ("&after=x", "first page"),
    ],
)
def test_a_bad_request_names_its_cause(server, rest, cause):
    code, body = refusal(server, f"{ITEMS}?index=chain{rest}")
    assert code == 400 and cause in json.loads(body)["description"]


def test_what_is_not_there_is_not_found(server):
    for path in (f"{ITEMS}/s129?index=chain", f"{ITEMS}/no/such?index=chain", ITEMS, "/ogc?index=none"):
        assert refusal(server, path)[0] == 404
    assert refusal(server, f"{ITEMS}?index=chain", body=b"{}")[0] == 405


def test_the_token_and_the_host_guard_apply(server, locked_server):
    assert refusal(server, "/ogc/collections", Host="elsewhere.example")[0] == 403
    for path in ("", "/api", "/conformance", "/collections", "/collections/Town/items"):
        assert refusal(locked_server, f"/ogc{path}")[0] == 401
    client = Features(f"{locked_server.http}/ogc", headers={"Authorization": "Bearer sesame"})
    assert client.api()["security"] == [{"token": []}]
    address = f"OAPIF:{locked_server.http}/ogc"
    with pytest.raises(DataSourceError):
        pyogrio.read_info(address, layer="Town")
    pyogrio.set_gdal_config_options(token := {"GDAL_HTTP_AUTH": "BEARER", "GDAL_HTTP_BEARER": "sesame"})
    try:
        assert (
            pyogrio.read_info(address, layer="Town")["features"]
            == client.collection_items("Town")["numberMatched"]
        )
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(token))


def test_links_follow_a_proxy(server):
    page = json.load(server.get("/ogc", **{"X-Forwarded-Proto": "https", "X-Forwarded-Prefix": "/maps/"}))
    assert linked(page, "data") == f"{server.http.replace('http:', 'https:')}/maps/ogc/collections"
