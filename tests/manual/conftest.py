import pytest

import placegraph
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
def server(index):
    with Server(index) as server:
        yield server
