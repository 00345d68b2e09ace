import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import placegraph
from tests.manual import samples
from tests.service.harness import Server
from tests.tools import ROOT

# Far from the Danube and tied to nothing there, so the manual's answers do not change.
HOSTILE = """
<javascript:alert(1)> <http://www.w3.org/2000/01/rdf-schema#label> "<img src=x onerror=alert(1)> trap" .
<javascript:alert(1)> <http://www.w3.org/2003/01/geo/wgs84_pos#lat> "40" .
<javascript:alert(1)> <http://www.w3.org/2003/01/geo/wgs84_pos#long> "5" .
<javascript:alert(1)> <urn:x:holds> <data:text/html,bait> .
<data:text/html,bait> <urn:x:says> "</pre><script>alert(1)</script> lure" .
"""


@pytest.fixture(scope="package")
def index(tmp_path_factory):
    (hostile := tmp_path_factory.mktemp("manual") / "hostile.nt").write_text(HOSTILE)
    placegraph.build_index([ROOT / "examples/danube.ttl", hostile], out := hostile.with_name("danube.idx"))
    return out


@pytest.fixture(scope="package")
def indexes(tmp_path_factory):
    """The server's other indexes, by name."""
    folder = tmp_path_factory.mktemp("samples")
    sources = {
        "valley": samples.write_valley(folder),
        "chain": samples.write_chain(folder),
        "atlas": samples.write_atlas(folder),
    }
    if data := os.environ.get("PLACEGRAPH_TEST_DATA"):
        sources["earth"] = Path(data, "data/cql2/ne110m4cql2.gpkg")
    for name, source in sources.items():
        placegraph.build_index(source, folder / f"{name}.idx")
    return {name: folder / f"{name}.idx" for name in sources}


@pytest.fixture(scope="package")
def server(index, indexes):
    with Server(index, *map(str, indexes.values())) as server:
        yield server


@pytest.fixture(scope="package")
def locked_server(index):
    """It has a token, and a server of street tiles whose requests are its `tiles`."""
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self)
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        credit = "--tile-credit=© <b>OpenStreetMap contributors"
        with Server(index, "--token=sesame", f"--tile-url={url}", credit) as server:
            server.tiles = asked
            yield server
        tiles.shutdown()
