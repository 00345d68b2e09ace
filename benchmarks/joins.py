"""How many of the foreign keys of Spider's databases are found in the same tables as CSV, with no keys.

python -m benchmarks.joins FOLDER [--set-aside] [--list]

FOLDER holds each database as NAME.sqlite and as NAME/*.csv. A third of them, by the hash of the name, is set
aside: it is measured, but its mistakes are never listed.
"""

import argparse
import sqlite3
import tempfile
import zlib
from collections import Counter
from contextlib import closing
from itertools import groupby
from pathlib import Path

import placegraph
from placegraph.index.index import Index

# A table and its column, in lower case.
End = tuple[str, str]
Key = tuple[End, End]


def declared_keys(path: Path) -> tuple[set[Key], set[Key]]:
    """Every pair of columns in a foreign key; and the keys of one column that the data bears out."""
    declared, borne_out = set[Key](), set[Key]()
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            listed = database.execute(
                'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?)', [table]
            )
            for _, group in groupby(listed.fetchall(), lambda row: row[0]):
                parts = list(group)
                for place, (_, other, column, key) in enumerate(parts, 1):
                    query = "SELECT name FROM pragma_table_info(?) WHERE pk = ?"
                    key = key or (database.execute(query, [other, place]).fetchone() or [""])[0]
                    declared.add(pair := ((table.lower(), column.lower()), (other.lower(), key.lower())))
                    if len(parts) == 1 and _is_borne_out(database, pair):
                        borne_out.add(pair)
    return declared, borne_out


def _is_borne_out(database: sqlite3.Connection, pair: Key) -> bool:
    """The column has values, all of them are keys, and no key repeats."""
    try:
        values, keys = (
            [
                str(each)
                for (each,) in database.execute(f"SELECT [{column}] FROM [{table}]")
                if each not in (None, "")
            ]
            for table, column in pair
        )
    except sqlite3.Error:
        return False
    return pair[0] != pair[1] and bool(values) and len(set(keys)) == len(keys) and set(values) <= set(keys)


def _repeats_the_key(column: End, key: End) -> bool:
    """Spider leaves out many a plain key, such as from `events.channel_id` to `channels.channel_id`."""
    return column[1].endswith(key[1]) and len(key[1]) > 5 and key[1][:4] in key[0]


def inferred_keys(folder: Path) -> set[Key]:
    with tempfile.TemporaryDirectory() as scratch:
        placegraph.build_index(folder, out := Path(scratch, "idx"))
        with closing((index := Index(out)).generation):
            tables = index.tables.catalogue.tables
    return {
        (
            (table.name.lower(), column.name.lower()),
            (tables[column.join.table].name.lower(), column.join.column.lower()),
        )
        for table in tables
        for column in table.columns
        if column.join
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--set-aside", action="store_true")
    parser.add_argument("--list", action="store_true")
    arguments, counts = parser.parse_args(), Counter[str]()
    for folder in sorted(each for each in arguments.folder.absolute().iterdir() if any(each.glob("*.csv"))):
        if (zlib.crc32(folder.name.encode()) % 3 == 0) != arguments.set_aside:
            continue
        path = next(each for each in folder.parent.rglob(f"{folder.name}.sqlite") if each.is_file())
        (declared, wanted), found = declared_keys(path), inferred_keys(folder)
        counts.update(databases=1, wanted=len(wanted), found=len(wanted & found))
        counts.update(joins=len(found), undeclared=len(found - declared))
        counts.update(unexplained=sum(not _repeats_the_key(*each) for each in found - declared))
        if arguments.list and not arguments.set_aside:
            for word, keys in (("missed", wanted - found), ("undeclared", found - declared)):
                for column, key in sorted(keys):
                    print(word, folder.name, ".".join(column), "->", ".".join(key))
    print(
        f"{counts['databases']} databases: {counts['found']} of {counts['wanted']} keys found "
        f"({counts['found'] / counts['wanted']:.1%}); {counts['undeclared']} of {counts['joins']} joins "
        f"are not declared ({counts['undeclared'] / counts['joins']:.1%}), and {counts['unexplained']} "
        f"of those do not have the heading of a key that names its table "
        f"({counts['unexplained'] / counts['joins']:.1%})"
    )


if __name__ == "__main__":
    main()
