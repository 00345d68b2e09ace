"""Databases give their tables, types and keys, and are left as they were."""

import getpass
import glob
import os
import random
import shutil
import socket
import sqlite3
import subprocess
import tempfile
from contextlib import closing

import pytest

import placegraph
from placegraph import InvalidInput
from placegraph.reader.databases import postgres
from tests.reading.test_column_types import fitting
from tests.reading.test_joins import joins
from tests.tools import program

SCHOOL = """
CREATE TABLE teachers (code TEXT PRIMARY KEY, name TEXT, room TEXT, pay NUMERIC, hired DATE, tenured BOOLEAN,
    coach TEXT REFERENCES teachers);
CREATE TABLE courses (subject TEXT, term INTEGER, name TEXT, led TEXT REFERENCES teachers(code),
    PRIMARY KEY (subject, term));
CREATE TABLE pupils (id INTEGER PRIMARY KEY, name TEXT, teacher_id TEXT, takes TEXT, semester INTEGER,
    FOREIGN KEY (takes, semester) REFERENCES courses (subject, term));
INSERT INTO teachers VALUES ('N', 'Ann', '12', 1.250, '1999-05-01', true, NULL),
    ('Y', 'Bo', '7', 2000, '2015-01-02', false, 'N');
INSERT INTO courses VALUES ('art', 1, 'Drawing', 'N'), ('art', 2, 'Carving', 'Y'), ('law', 1, 'Torts', 'Y');
INSERT INTO pupils VALUES (1, 'Cy', 'N', 'art', 2), (2, 'Di', 'Y', 'law', 1),
    (3, 'Ed', 'N', 'art', 1), (4, 'Flo', 'N', 'art', NULL);
CREATE VIEW names AS SELECT name FROM pupils;
"""
PASSWORD = "s3cret-word"


def sqlite(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def built(source, tmp_path, **options):
    placegraph.build_index(source, tmp_path / "idx", **options)
    return placegraph.open(tmp_path / "idx")


def check_school(graph, name):
    assert joins(graph) == {
        "teachers.coach links to teachers.code",
        "courses.led links to teachers.code",
        "pupils.takes+semester links to courses.subject+term",
    }
    assert [fitting(graph, f"pupils of {each}") for each in ("Carving", "Drawing")] == [["Cy"], ["Ed"]]
    assert fitting(graph, "courses of Bo") == ["Carving", "Torts"]
    assert (
        fitting(graph, "teachers with pay under 2") == fitting(graph, "teachers hired before 2000") == ["Ann"]
    )
    types = {each.name: each.type for each in graph.info().columns if each.table == "teachers"}
    assert (types["room"], types["tenured"]) == ("text", "flag")
    assert graph.entity(f"urn:placegraph:row:{name}/courses/art,2").label == "Carving"
    assert graph.info().skipped["view or virtual table"] == 1


def test_sqlite_gives_types_and_keys(tmp_path):
    check_school(built(sqlite(tmp_path / "school.db", SCHOOL), tmp_path), "school.db")


def test_a_file_is_read_with_its_log_and_never_written(tmp_path):
    (folder := tmp_path / "data").mkdir()
    script = "PRAGMA journal_mode = WAL; CREATE TABLE huts (name); INSERT INTO huts VALUES ('Otter')"
    before = (path := sqlite(folder / "a b?.sqlite", script)).read_bytes()
    assert fitting(built(path, tmp_path), "huts") == ["Otter"]
    assert (list(folder.iterdir()), path.read_bytes()) == ([path], before)
    with closing(sqlite3.connect(path)) as writer:
        writer.executescript("INSERT INTO huts VALUES ('Crane'); BEGIN; INSERT INTO huts VALUES ('Unsaved')")
        assert fitting(built(path, tmp_path), "huts") == ["Crane", "Otter"]


def test_what_sqlite_allows(tmp_path):
    script = """
    CREATE TABLE "odd ""huts" (k TEXT PRIMARY KEY, name, lat REAL, lon REAL,
        photo BLOB, up REFERENCES gone(id));
    INSERT INTO "odd ""huts" VALUES (NULL, 'Otter', 47.1, 11.2, x'ffd8', 1),
        ('a', CAST(x'48fc747465' AS TEXT), 47.2, 11.3, NULL, 2);
    CREATE TABLE empty (id INTEGER PRIMARY KEY);
    CREATE VIRTUAL TABLE words USING fts5(text); INSERT INTO words VALUES ('hello');
    """
    graph = built(sqlite(tmp_path / "a.db", script), tmp_path)
    assert (fitting(graph, "huts"), graph.info().places) == (["Hütte", "Otter"], 2)
    assert graph.info().skipped == {"column of binary data": 1, "view or virtual table": 1}
    for words in ("key is empty", "refers to gone", "Windows-1252"):
        assert words in " ".join(graph.info().warnings)


def test_keys_are_inferred_where_none_is_declared_and_two_databases_stay_apart(tmp_path):
    script = """CREATE TABLE shops (id INTEGER PRIMARY KEY, name); INSERT INTO shops VALUES (1, '{0}Shop');
    CREATE TABLE clerks (name, shop_id); INSERT INTO clerks VALUES ('{0}Clerk', 1)"""
    paths = [sqlite(tmp_path / f"{name}.db", script.format(name)) for name in ("North", "South")]
    assert fitting(built(paths, tmp_path), "shops") == ["NorthShop", "SouthShop"]
    assert joins(built(paths[0], tmp_path)) == {"clerks.shop_id links to shops.id"}


def test_a_damaged_file_is_refused(tmp_path):
    content = sqlite(tmp_path / "a.db", SCHOOL).read_bytes()
    for broken in (content[:5_000], content[:8_192], content[:4_096] + b"\xff" * (len(content) - 4_096)):
        (tmp_path / "b.db").write_bytes(broken)
        with pytest.raises(InvalidInput, match="not a whole SQLite file"):
            built(tmp_path / "b.db", tmp_path)


def test_random_keys_of_two_columns_agree_with_sql(tmp_path):
    rng = random.Random(0)
    keys = rng.sample(
        [(a, b) for a in ("1", "01", "a,b", "a+b", "a", "x;y") for b in ("b", "2", "b+2", "1")], 15
    )
    script = """CREATE TABLE racks (a TEXT, b TEXT, name TEXT, PRIMARY KEY (a, b));
    CREATE TABLE crates (name TEXT, n INTEGER, x TEXT, y TEXT, FOREIGN KEY (x, y) REFERENCES racks)"""
    with closing(sqlite3.connect(sqlite(path := tmp_path / "a.db", script))) as database, database:
        database.executemany(
            "INSERT INTO racks VALUES (?, ?, ?)", [(*key, f"Rack{n}") for n, key in enumerate(keys)]
        )
        database.executemany(
            "INSERT INTO crates VALUES (?, 1, ?, ?)", [(f"Crate{n}", *rng.choice(keys)) for n in range(90)]
        )
        pairs = database.execute(
            "SELECT r.name, c.name FROM racks r JOIN crates c ON (x, y) = (a, b)"
        ).fetchall()
    graph = built(path, tmp_path)
    for rack in {rack for rack, _ in pairs}:
        assert fitting(graph, f"crates of {rack}") == sorted(crate for each, crate in pairs if each == rack)


@pytest.fixture(scope="module")
def server():
    """Its address, with no database. PostgreSQL refuses to run as root."""
    initdb = program("initdb", *sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb"), reverse=True))
    pg_ctl = os.path.join(os.path.dirname(os.path.realpath(initdb)), "pg_ctl")
    user = "nobody" if getpass.getuser() == "root" else None
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        with open(secret := f"{folder}/password", "w") as file:
            file.write(PASSWORD)

        def run(*command):
            subprocess.run(
                [*command, "-D", f"{folder}/data"], user=user, cwd=folder, check=True, capture_output=True
            )

        run(
            initdb,
            "-U",
            "ann",
            "-A",
            "scram-sha-256",
            f"--pwfile={secret}",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        )
        settings = f"-h 127.0.0.1 -p {port} -k {folder} -F"
        run(pg_ctl, "start", "-w", "-l", f"{folder}/log", "-o", settings)
        yield f"postgresql://ann:{PASSWORD}@127.0.0.1:{port}"
        run(pg_ctl, "stop", "-m", "immediate")


def execute(address, script):
    import psycopg

    with psycopg.connect(address, autocommit=True) as connection:
        connection.execute(script)


def database(server, name, script):
    execute(f"{server}/postgres", f"CREATE DATABASE {name}")
    execute(f"{server}/{name}", script)
    return f"{server}/{name}"


def test_postgres_gives_types_and_keys_and_keeps_its_password(server, tmp_path):
    check_school(built(database(server, "school", SCHOOL), tmp_path), "school")
    stored = b"".join(path.read_bytes() for path in (tmp_path / "idx").rglob("*") if path.is_file())
    assert b"school" in stored and PASSWORD.encode() not in stored


def test_no_error_tells_the_password(server, tmp_path):
    host = server.rpartition("@")[2]
    for address in (
        f"postgresql://ann:wrong{PASSWORD}@{host}/postgres",
        f"{server}/missing",
        f"postgresql://{host}/postgres?user=ann&password=wrong{PASSWORD}",
        f"postgresql://ann:%zz{PASSWORD}@{host}/postgres",
        f"postgresql://ann:a@{PASSWORD}@{host}/postgres",
        f"postgresql://ann:a/{PASSWORD}@{host}/postgres",
        f"mysql://ann:{PASSWORD}@{host}/postgres",
    ):
        with pytest.raises(InvalidInput) as refusal:
            built(address, tmp_path)
        assert PASSWORD not in str(refusal.value)


def test_postgres_is_read_in_one_snapshot(server, tmp_path, monkeypatch):
    script = (
        "CREATE TABLE barns (name text); CREATE TABLE huts (name text); INSERT INTO huts VALUES ('Otter')"
    )
    address, rows = database(server, "busy", script), postgres._rows

    def rows_after_a_write(*arguments):
        execute(address, "INSERT INTO huts VALUES ('Late')")
        return rows(*arguments)

    monkeypatch.setattr(postgres, "_rows", rows_after_a_write)
    assert fitting(built(address, tmp_path), "huts") == ["Otter"]


def test_postgis_shapes_and_other_types(server, tmp_path):
    script = """CREATE EXTENSION postgis; CREATE SCHEMA town;
    CREATE TABLE town.parks (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), name text, outline geometry);
    INSERT INTO town.parks (name, outline) VALUES
        ('Green', ST_Transform(ST_Buffer('SRID=4326;POINT(16.4 48.2)'::geometry, 0.01), 32633)),
        ('Round', 'SRID=4326;CURVEPOLYGON(CIRCULARSTRING(10 50, 10.2 50, 10 50))');
    CREATE TABLE cafes (name text, spot geography, serves text[], more jsonb, until timestamptz, n int)
        PARTITION BY RANGE (n);
    CREATE TABLE cafes_1 PARTITION OF cafes DEFAULT;
    INSERT INTO cafes VALUES ('Acorn', 'POINT(16.401 48.201)', '{tea,soup}', '{"seats": 30}', 'infinity', 1),
        ('Fern', 'POINT(10.1 50.01)', '{tea}', '{"seats": 8}', '2030-01-01 12:00+02', 2)"""
    graph = built(database(server, "maps", script), tmp_path)
    assert (graph.info().places, fitting(graph, "cafes"), fitting(graph, "cafes in Round")) == (
        4,
        ["Acorn", "Fern"],
        ["Fern"],
    )
    for question in ("cafes in Green", "cafes with soup", "cafes with over 10 seats"):
        assert fitting(graph, question) == ["Acorn"]
