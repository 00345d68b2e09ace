"""`placegraph mcp`, through the SDK's own client."""

import asyncio
import json
import os
import re
import subprocess
import sys

import pytest
from mcp import Client, StdioServerParameters

import placegraph
from placegraph.assistant.server import tools_for


@pytest.mark.parametrize("served", [False, True])
def test_an_assistant_can_ask_look_and_learn_the_words(index, server, served):
    arguments = ["-m", "placegraph", "mcp", server.grpc if served else str(index)]

    async def converse():
        async with Client(
            StdioServerParameters(command=sys.executable, args=arguments, env=dict(os.environ))
        ) as client:

            async def call(tool, **given):
                reply = await client.call_tool(tool, given)
                return reply.content[0].text if reply.is_error else json.loads(reply.content[0].text)

            tools = (await client.list_tools()).tools
            assert {each.name: each.annotations.read_only_hint for each in tools} == {
                "ask": True,
                "find": True,
                "search": True,
                "connect": True,
                "interpret": True,
                "entity": True,
                "describe": True,
            }

            counted = await call("ask", question="how many towns lie on the Danube", k=2)
            assert [counted[name] for name in ("answer", "fits", "total", "not_understood")] == [
                4,
                True,
                4,
                [],
            ]
            assert [each["fits"] for each in counted["results"]] == [True, True] and len(
                json.dumps(counted)
            ) < 1_000

            (melk,) = (await call("ask", question="towns with an abbey", near="Vienna", k=1))["results"]
            assert (melk["label"], melk["km"]) == (
                "Melk",
                pytest.approx(77.1, abs=0.1),
            ) and "Melk Abbey" in melk["why"][-1]
            assert (await call("entity", iri=melk["iri"]))["links"]["lies on"][0]["label"] == "Danube"

            lost = await call("ask", question="towns with a zeppelin")
            assert (lost["fits"], lost["total"], lost["not_understood"]) == (False, 0, ["zeppelin"])

            places = await call("search", keywords="abbey", near="Vienna", hubs="avoid", differ_by="matches")
            assert (
                places["results"][0]["label"] == "Melk"
                and "Melk Abbey" in places["results"][0]["paths"]["abbey"]
            )
            joined = await call("connect", keywords="vienna danube", method="monotonic", cover="all")
            assert set(joined["results"][0]["paths"]) == {"vienna", "danube"}
            patterns = await call("interpret", keywords="town danube", ranking="concise")
            assert patterns["results"][0]["rows"] == 4
            assert patterns["results"][0]["read_as"] == "A town that lies on a river whose label is “Danube”"
            assert "hubs must be" in await call("connect", keywords="abbey", hubs="skip")

            held = await call("describe")
            assert any(each.startswith("Town (") for each in held["kinds"])
            assert any(
                each.startswith("lies on (") and each.endswith("to River") for each in held["relations"]
            )
            assert any(each.startswith("founded (10): date, of Museum") for each in held["properties"])

            assert held["schema"]["Town"]["properties"]["liesOn"].startswith("link to River")
            assert (await call("describe", kind="town"))["schema"] == {"Town": held["schema"]["Town"]}

            query = {
                "types": ["City"],
                "filter": "liesOn = $river",
                "parameters": {"river": "Danube"},
                "k": 3,
            }
            query |= {"fields": ["has AS museum"], "facets": ["liesOn"], "near": "Melk"}
            page = await call("find", **query)
            assert [each["label"] for each in page["results"]] == ["Vienna", "Linz", "Bratislava"]
            assert page["total"] == 4 and page["results"][2]["fields"] == {
                "museum": "Slovak National Gallery"
            }
            assert [each["count"] for each in page["facets"]["liesOn"]["values"]] == [4, 1, 1, 1]
            last = await call("find", **query, after=page["next"])
            assert [each["label"] for each in last["results"]] == ["Budapest"] and "next" not in last
            assert "liesOn" in await call("find", types=["City"], filter="leisOn = 'Danube'")

            assert "no argument 'where'" in await call("find", types=["City"], where="liesOn = 'Mur'")
            assert (await call("find", types="City", fields=None, k=0))["total"] == 7
            assert "spelling" in (await call("find", types=["City"], filter="liesOn = 'mur'"))["notes"][0]
            assert max(len(json.dumps(each.input_schema)) for each in tools) < 800

            joined = await call("connect", keywords='"Melk Abbey" danube')
            assert joined["results"][0]["paths"]["danube"] == "Melk —lies on→ Danube"
            assert "“Melk Abbey” was read as separate keywords" in joined["notes"][0]
            assert "notes" not in await call("connect", keywords='"abbey" danube')

            assert "no entity" in await call("entity", iri="urn:nothing")
            assert "k must be" in await call("ask", question="towns", k=0)

    asyncio.run(converse())


def test_the_examples_that_teach_find_give_what_they_say(tmp_path):
    tables = {
        "Artist": "ArtistId,Name\n1,Ada\n2,Bo\n3,Cy",
        "Album": "AlbumId,Title,ArtistId\n1,One,1\n2,Two,1\n3,Three,2",
        "Genre": "GenreId,Name\n1,Jazz\n2,Rock",
        "Track": "TrackId,Name,AlbumId,GenreId,Milliseconds,Bytes,UnitPrice\n"
        "1,Blue,1,1,400000,10,0.5\n2,Red,2,1,200000,30,1.5\n3,Grey,3,2,500000,90,1.0",
        "Customer": "CustomerId,Name,Country,Fax\n1,Di,Chile,\n2,Ed,Peru,n 5\n3,Flo,Chile,",
        "Invoice": "InvoiceId,CustomerId,InvoiceDate,Total\n8,2,2023-01-05,30\n9,3,2024-01-05,25\n"
        + "\n".join(f"{n},1,2023-02-0{n},2" for n in range(1, 6)),
        "Place": "name,amenity,lat,lon\nMocca,cafe,48.2,16.4\nGreen,park,48.201,16.4\nLatte,cafe,48.21,16.4",
    }
    (source := tmp_path / "shop").mkdir()
    for name, text in tables.items():
        (source / f"{name}.csv").write_text(text)
    placegraph.build_index(source, tmp_path / "shop.idx")
    tools = tools_for(placegraph.open(tmp_path / "shop.idx"))
    description = next(each.description for each in asyncio.run(tools.list_tools()) if each.name == "find")

    def answer(arguments):
        reply = json.loads(asyncio.run(tools.call_tool("find", eval(f"dict({arguments})"))).content[0].text)
        return [list(row.get("fields", {}).values()) or row["label"] for row in reply["results"]] or reply[
            "total"
        ]

    assert {name: answer(given) for name, given in re.findall(r"^(.+): +(types=.*)", description, re.M)} == {
        "List": [["Blue", "Ada"]],
        "Count": 2,
        "Figures": [[pytest.approx(40 / 6), 2]],
        "Groups": [["Chile", 35]],
        "Distinct": [["Chile"], ["Peru"]],
        "Per thing": [["Ada", 2, 2.0], ["Bo", 1, 1.0], ["Cy", 0, None]],
        "Some, none": ["Ed"],
        "Subquery": ["Red"],
        "Nearby": ["Mocca"],
    }


def test_without_the_sdk_it_names_the_remedy(index):
    hidden = "import sys; sys.modules['mcp'] = None; from placegraph.cli.main import main; main()"
    ended = subprocess.run([sys.executable, "-c", hidden, "mcp", index], capture_output=True, text=True)
    assert ended.returncode == 2 and "pip install mcp" in ended.stderr
