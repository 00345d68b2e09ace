"""Builds the index of these tables. Release 400edde ran this for `format-4-stores.tar.gz`."""

import sys
from pathlib import Path

from placegraph.indexer.build import build
from placegraph.indexer.options import BuildOptions

SOURCES = Path(__file__).parent


def build_stores(out: Path) -> None:
    tables = sorted(SOURCES.glob("*.csv"))
    # Rows would otherwise be named after this machine's paths.
    iris = {str(table): f"http://example.org/{table.stem}" for table in tables}
    build(tables, out, BuildOptions(words=SOURCES / "words.toml"), file_iris=iris)


if __name__ == "__main__":
    build_stores(Path(sys.argv[1]))
