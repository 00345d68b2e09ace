"""PostGIS as a peer: a server of its own on a socket, with the towns and their best indexes."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg

# As PostGIS's manual advises for a machine of this size. Compiling a query takes longer than running these.
_SETTINGS = {
    "listen_addresses": "''",
    "shared_buffers": "4GB",
    "work_mem": "64MB",
    "maintenance_work_mem": "1GB",
    "random_page_cost": "1.1",
    "jit": "off",
    "max_parallel_workers_per_gather": "0",
}
_SET_UP = """
CREATE TABLE towns AS
    SELECT id, name, country, population, lat, lon, ST_Point(lon, lat, 4326)::geography AS place
    FROM loaded ORDER BY ST_Point(lon, lat);
DROP TABLE loaded;
CREATE INDEX ON towns USING gist (place);
CREATE INDEX ON towns (population) INCLUDE (country);
"""
_WORDS = """
ALTER TABLE towns ADD words tsvector GENERATED ALWAYS AS (to_tsvector('simple', name)) STORED;
CREATE INDEX ON towns USING gin (words);
"""
_SELECT = "SELECT id, name, lat, lon, place <-> ST_Point(%(lon)s, %(lat)s, 4326)::geography AS metres"
# The planner does not always choose the better of these, so each is timed.
NEAREST_TEN = {
    "as planned": f"{_SELECT} FROM towns WHERE population > %(least)s ORDER BY metres LIMIT 10",
    "by the tree": f"{_SELECT} FROM towns WHERE population + 0 > %(least)s ORDER BY metres LIMIT 10",
    "by the filter": (
        "WITH passing AS MATERIALIZED (SELECT * FROM towns WHERE population > %(least)s) "
        f"{_SELECT} FROM passing ORDER BY metres LIMIT 10"
    ),
}


def programs() -> Path | None:
    """The folder of the newest PostgreSQL that has PostGIS, as Debian installs them."""
    found = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    return Path("/usr/lib/postgresql", found[-1].parts[-3], "bin") if found else None


@contextmanager
def postgis(towns_csv: Path, *, with_words: bool = False) -> Iterator[psycopg.Connection]:
    folder = programs()
    assert folder
    # The server refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as scratch:

        def run(program: str, *arguments: str) -> None:
            command = [folder / program, "-D", f"{scratch}/data", *arguments]
            subprocess.run(command, user=user, cwd=scratch, check=True, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(scratch, user)
        run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync")
        options = " ".join(f"-c {name}={value}" for name, value in _SETTINGS.items())
        run("pg_ctl", "start", "--wait", "-l", f"{scratch}/log", "-o", f"-k {scratch} {options}")
        try:
            with psycopg.connect(host=scratch, user="postgres", autocommit=True) as connection:
                _load(connection, towns_csv)
                if with_words:
                    connection.execute(_WORDS)
                connection.execute("VACUUM ANALYZE towns")
                yield connection
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def _load(connection: psycopg.Connection, towns_csv: Path) -> None:
    connection.execute("CREATE EXTENSION postgis")
    columns = "id bigint, name text, country text, population bigint, lat float8, lon float8"
    connection.execute(f"CREATE UNLOGGED TABLE loaded ({columns})")
    with (
        connection.cursor().copy("COPY loaded FROM STDIN (FORMAT csv, HEADER)") as copy,
        towns_csv.open("rb") as file,
    ):
        shutil.copyfileobj(file, copy)
    connection.execute(_SET_UP)


def version_of(connection: psycopg.Connection) -> str:
    return f"PostGIS {connection.execute('SELECT postgis_lib_version()').fetchone()[0]}"
