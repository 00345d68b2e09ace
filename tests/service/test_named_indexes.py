"""One server, and several indexes of different numbers of shards."""

import asyncio
import io
import json
import signal
from urllib.error import HTTPError

import pytest

import placegraph
from placegraph.model.addresses import named_addresses
from placegraph.v1 import service_pb2 as pb
from tests.manual.test_page import browser, expect, findings, page  # noqa: F401
from tests.samples import DANUBE
from tests.service.harness import Server, eventually, send, under_load
from tests.service.test_http import document

SHOPS = "name,lat,lon,sells\nAlto,48.2,16.4,tea\nBrio,48.3,14.3,tea\nCoda,47.1,15.4,coffee\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("named")).joinpath("towns.ttl").write_text(DANUBE)
    (folder / "shops.csv").write_text(SHOPS)
    placegraph.build_index(folder / "shops.csv", folder / "a.idx")
    placegraph.build_index(folder / "towns.ttl", folder / "towns.idx", shards=2)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    entries = f"shops={folder}/a.idx", str(folder / "towns.idx")
    with Server(*entries, "--failover-seconds=90") as server:
        yield server


def everything(graph):
    graph.export(exported := io.BytesIO())
    found = graph.find(k=3)
    return [
        *(graph.ask(word).to_dict() for word in ("tea", "donau")),
        *(list(graph.search(word, near=(48, 15))) for word in ("tea", "donau")),
        *(getattr(graph, method)("tea donau").to_dict() for method in ("connect", "interpret")),
        found.to_dict(),
        graph.entity(found.results[0].iri),
        graph.suggest("a"),
        graph.contents(),
        graph.info().index_id,
        exported.getvalue(),
    ]


@pytest.mark.parametrize(("name", "own"), [("", "a.idx"), ("shops", "a.idx"), ("towns", "towns.idx")])
def test_every_call_goes_to_the_index_that_it_names(server, folder, name, own):
    async def info():
        async with placegraph.open_async(f"{server.grpc}/{name}") as graph:
            return await graph.info()

    with placegraph.open(f"{server.grpc}/{name}") as remote, placegraph.open(folder / own) as local:
        assert everything(remote) == everything(local)
        assert asyncio.run(info()).index_id == local.info().index_id
        for path, body in ((f"?index={name}", None), (f"?index={name}", {}), ("", {"index": name})):
            content = None if body is None else json.dumps(body).encode()
            assert document(server.get(f"/v1/find{path}", content)) == local.find().to_dict()
            assert json.load(server.get(f"/v1/info{path}", content))["index_id"] == local.info().index_id
        assert len(json.load(server.get(f"/page/backdrop?index={name}"))["dots"]) == local.info().places


def test_an_unknown_name_is_answered_with_the_known_ones(server):
    with pytest.raises(placegraph.NotFound, match="no index called 'a'; it has shops, towns"):
        list(placegraph.open(f"{server.grpc}/a").ask("tea"))
    with pytest.raises(HTTPError, match="404"):
        server.get("/v1/contents?index=a")
    assert json.load(server.get("/page/options"))["indexes"] == ["shops", "towns"]


def test_the_page_offers_them_and_stays_with_its_choice(server, page):  # noqa: F811
    page.goto(f"{server.http}/?query=tea")
    expect(findings(page)).to_have_count(2)
    page.get_by_label("Index").select_option("towns")
    page.wait_for_url("**/?index=towns")
    expect(page.get_by_label("Index")).to_have_value("towns")
    page.get_by_label("Your question").fill("Melk")
    page.get_by_role("button", name="Search", exact=True).click()
    expect(findings(page).first).to_have_text("Melk")
    assert "index=towns&query=Melk" in page.url


@pytest.mark.slow
def test_one_is_replaced_while_the_other_answers_and_restarted_actors_open_both(server, folder):
    shops, towns = (placegraph.open(f"{server.grpc}/{name}") for name in ("shops", "towns"))

    def ask():
        return json.dumps(towns.search("donau", near="Melk", timeout_seconds=90).to_dict())

    expected, before = ask(), shops.info().index_id
    (folder / "shops.csv").write_text(SHOPS + "Duo,47.8,13.0,tea\n")
    with under_load(ask, clients=1) as answers:
        after = placegraph.build_index(folder / "shops.csv", folder / "a.idx").index_id
        eventually(lambda: server.metric("placegraph_index_info", index="shops", index_id=after))
    assert set(answers) == {expected}
    assert not server.metric("placegraph_index_info", index_id=before)
    assert server.metric("placegraph_index_info") == 2

    send(signal.SIGKILL, [killed := server.actors()["diversifier-0"]])
    eventually(lambda: server.actors().get("diversifier-0", killed) != killed and server.is_whole())
    assert ask() == expected and shops.find().summary.total == 4


def test_every_request_that_reads_an_index_can_name_it():
    methods = pb.DESCRIPTOR.services_by_name["Placegraph"].methods
    assert [each.name for each in methods if "index" not in each.input_type.fields_by_name] == ["Diversify"]


def test_names_and_addresses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "year=2020").mkdir()
    assert named_addresses(["a=b=c", "/data/my towns.idx/", "year=2020"]) == {
        "a": f"{tmp_path}/b=c",
        "my towns": "/data/my towns.idx",
        "year=2020": f"{tmp_path}/year=2020",
    }
    for entries, message in ((["a/x.idx", "b/x"], "two indexes are called 'x'"), (["a="], "names no index")):
        with pytest.raises(placegraph.InvalidRequest, match=message):
            named_addresses(entries)
