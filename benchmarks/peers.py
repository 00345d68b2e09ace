"""`find` through the service, beside Meilisearch and PostGIS, each driven by a load tool in C.

No request is sent twice. The answers of the three are compared before any is timed.
"""

import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tests.service.harness import Server

from . import postgis
from .figures import Table
from .finding import Call, draw_calls
from .graphs import Dataset
from .load import SECONDS, wrk
from .meili import Meilisearch, meilisearch
from .towns import read_towns

# One more comes first, and only warms up.
_ROUNDS = 5
# More than any of them answers in that time.
_REQUESTS = 100_000
_COMPARED = 40
_PGBENCH_TOWNS = 128
_POINT = "ST_Point(:lon, :lat, 4326)::geography"
_NEAREST = (
    "SELECT id, name, lat, lon, place <-> "
    + _POINT
    + " AS metres FROM towns WHERE {} ORDER BY metres LIMIT 10"
)


class Kind(NamedTuple):
    ours: Callable[[Call], dict[str, Any]]
    meilisearch: Callable[[Call], dict[str, Any]]
    sql: str


def _near(call: Call) -> dict[str, Any]:
    return {"types": ["towns"], "near": {"lat": call.lat, "lon": call.lon}}


def _sorted_by_distance(call: Call) -> dict[str, Any]:
    return {
        "sort": [f"_geoPoint({call.lat}, {call.lon}):asc"],
        "limit": 10,
        "attributesToRetrieve": ["id", "name", "_geo"],
    }


KINDS = {
    "The nearest ten with `population > x`": Kind(
        lambda call: _near(call) | {"filter": f"population > {call.least}"},
        lambda call: _sorted_by_distance(call) | {"filter": f"population > {call.least}"},
        _NEAREST.format("population > :least"),
    ),
    "A word of the name, and the nearest ten": Kind(
        lambda call: _near(call) | {"query": call.word},
        # The space ends the word, which is then no prefix.
        lambda call: _sorted_by_distance(call) | {"q": f"{call.word} "},
        # Left to itself, the planner walks the whole tree for a rare word.
        "WITH towns AS MATERIALIZED (SELECT * FROM towns WHERE words @@ plainto_tsquery('simple', :word)) "
        + _NEAREST.format("true"),
    ),
    "Counts by country, of `population > x`": Kind(
        lambda call: {
            "types": ["towns"],
            "filter": f"population > {call.least}",
            "facets": ["country"],
            "k": 0,
        },
        lambda call: {"filter": f"population > {call.least}", "facets": ["country"], "limit": 0},
        "SELECT country, count(*) AS n FROM towns WHERE population > :least "
        "GROUP BY 1 ORDER BY n DESC, 1 LIMIT 100",
    ),
}


def _chosen(values: list[float], first: int = 0) -> str:
    """pgbench's expression for the value whose number is `:town`."""
    if not (half := len(values) // 2):
        return str(values[0])
    lower, upper = _chosen(values[:half], first), _chosen(values[half:], first + half)
    return f"CASE WHEN :town < {first + half} THEN {lower} ELSE {upper} END"


def _pgbench(connection: Any, sql: str, calls: list[Call], connections: int) -> tuple[float, float]:
    """pgbench draws numbers only, so a word is looked up by its number, in the same statement.

    There is one script, so that each connection prepares and plans its statement once.
    """
    words, towns = sorted({call.word for call in calls}), calls[:_PGBENCH_TOWNS]
    connection.execute(
        "DROP TABLE IF EXISTS words; CREATE TABLE words (number bigint PRIMARY KEY, word text)"
    )
    connection.execute(
        "INSERT INTO words SELECT n, w FROM unnest(%s::text[]) WITH ORDINALITY t(w, n)", [words]
    )
    connection.execute("VACUUM ANALYZE words")
    leasts = [call.least for call in calls]
    lines = [
        f"\\set town random(0, {len(towns) - 1})",
        f"\\set lat ({_chosen([call.lat for call in towns])}) + random(0, 1000000) / 1e7",
        f"\\set lon ({_chosen([call.lon for call in towns])}) + random(0, 1000000) / 1e7",
        f"\\set least random({min(leasts)}, {max(leasts)})",
        f"\\set number random(1, {len(words)})",
        sql.replace(":word", "(SELECT word FROM words WHERE number = :number)"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "load.sql")).write_text("\n".join(lines))
        options = ["-n", "-M", "prepared", f"-c{connections}", f"-T{SECONDS}", "-l", "-U", "postgres"]
        command = [
            postgis.programs() / "pgbench",
            *options,
            "-h",
            connection.info.host,
            "-f",
            script,
            "postgres",
        ]
        report = subprocess.check_output(command, text=True, cwd=folder)
        microseconds = np.loadtxt(next(Path(folder).glob("pgbench_log.*")), usecols=2)
    return np.median(microseconds) / 1e3, float(re.search(r"tps = ([\d.]+)", report)[1])


def _agreement(
    server: Server, meili: Meilisearch, connection: Any, kind: Kind, calls: list[Call]
) -> list[int]:
    """How many of the answers of Meilisearch and of PostGIS are ours."""
    same = [0, 0]
    with closing(HTTPConnection(server.http.removeprefix("http://"))) as client:
        for call in calls:
            client.request("POST", "/v1/find", json.dumps(kind.ours(call)))
            *rows, last = map(json.loads, client.getresponse().read().splitlines())
            theirs = meili.call("POST", "/indexes/towns/search", kind.meilisearch(call))
            selected = connection.execute(
                re.sub(r"(?<!:):(\w+)", r"%(\1)s", kind.sql), call._asdict()
            ).fetchall()
            if facets := last["summary"]["facets"]:
                ours = [(each["value"], each["count"]) for each in facets["country"]["values"]]
                counts = sorted(theirs["facetDistribution"]["country"].values(), reverse=True)
                same[0] += counts == [count for _, count in ours]
                same[1] += selected == ours
            else:
                ours = {int(each["row"]["id"]) for each in rows}
                same[0] += {hit["id"] for hit in theirs["hits"]} == ours
                same[1] += {row[0] for row in selected} == ours
    return same


def _load(meili: Meilisearch, rows: list[dict[str, Any]]) -> None:
    """For the same answers: the nearest first, words as typed, and the commonest values of a facet."""
    settings = {
        "searchableAttributes": ["name"],
        "rankingRules": ["sort", "words", "typo", "proximity", "attribute", "exactness"],
        "typoTolerance": {"enabled": False},
        "faceting": {"sortFacetValuesBy": {"*": "count"}},
    }
    meili.change("PATCH", "/indexes/towns/settings", settings)
    meili.put(rows)


def measure_peers(dataset: Dataset, table: Table) -> None:
    if not (shutil.which("wrk") and shutil.which("meilisearch") and postgis.programs()):
        print("  The peers are skipped: install wrk, meilisearch and postgresql-15-postgis-3.")
        return
    towns, rng = read_towns(dataset), np.random.default_rng(2)
    with (
        Server(dataset.index(), "--replicas=2", "--log-level=warning") as server,
        meilisearch() as meili,
        postgis.postgis(dataset.source(), with_words=True) as connection,
    ):
        _load(meili, towns.to_pylist())
        versions = (
            f"Meilisearch {meili.call('GET', '/version')['pkgVersion']}",
            postgis.version_of(connection),
        )
        for title, kind in KINDS.items():
            same = _agreement(server, meili, connection, kind, draw_calls(towns, rng, 0.1, _COMPARED))
            loads: dict[str, Callable[[list[Call], int], tuple[float, float]]] = {
                "placegraph": lambda calls, count, kind=kind: wrk(
                    f"{server.http}/v1/find", list(map(kind.ours, calls)), count
                ),
                versions[0]: lambda calls, count, kind=kind: wrk(
                    f"{meili.address}/indexes/towns/search", list(map(kind.meilisearch, calls)), count
                ),
                versions[1]: lambda calls, count, kind=kind: _pgbench(connection, kind.sql, calls, count),
            }
            figures: dict[str, list[tuple[float, float]]] = {name: [] for name in loads}
            for _ in range(1 + _ROUNDS):
                alone, together = (draw_calls(towns, rng, 0.1, _REQUESTS) for _ in range(2))
                for name, load in loads.items():
                    figures[name].append((load(alone, 1)[0], load(together, 8)[1]))
            middle = {name: np.median(own[1:], axis=0) for name, own in figures.items()}
            cells = {name: f"{median:.2f}; {rate:,.0f}/s" for name, (median, rate) in middle.items()}
            table.add(title, cells | {f"The same answers, of {_COMPARED}": f"{same[0]}; {same[1]}"})
