"""`placegraph mcp`, through the SDK's own client."""

import asyncio
import json
import os
import subprocess
import sys

import pytest
from mcp import Client, StdioServerParameters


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

            assert "no entity" in await call("entity", iri="urn:nothing")
            assert "k must be" in await call("ask", question="towns", k=0)

    asyncio.run(converse())


def test_without_the_sdk_it_names_the_remedy(index):
    hidden = "import sys; sys.modules['mcp'] = None; from placegraph.cli.main import main; main()"
    ended = subprocess.run([sys.executable, "-c", hidden, "mcp", index], capture_output=True, text=True)
    assert ended.returncode == 2 and "pip install mcp" in ended.stderr
