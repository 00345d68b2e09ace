"""What a reader learns of a table beside its cells, and how it names the rows."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import quote

from ..model.catalogue import PositionStep, plain_key, table_name
from ..model.column_types import ColumnType
from ..model.units import Unit

# In place of a table's name: each table that has the columns.
ANY_TABLE = ""
DEFAULT_BASE = "urn:placegraph:row:"


class Declared(NamedTuple):
    """What a source says of one column. Its cells decide the rest."""

    type: ColumnType
    unit: Unit | None = None


class DeclaredJoin(NamedTuple):
    column: str
    # The other table, by the name of its file, and its column.
    file_name: str
    key: str


@dataclass
class Layout:
    """The headings of one table in their order, and what was decided of them as it was read."""

    name: str
    # A row's IRI is one of these, and its number or its key.
    numbered_prefix: str
    keyed_prefix: str = ""
    other_names: tuple[str, ...] = ()
    # The key that the user named for it, the name that they called it by, and that key in its headings.
    wanted_key: tuple[str, ...] = ()
    key_named_by: str | None = None
    key: tuple[str, ...] = ()
    # By the name that the indexer is given for a column, the source's heading.
    headings: dict[str, str] = field(default_factory=dict)
    # The column whose cells are the rows' IRIs.
    iri_column: str = ""
    position_steps: list[PositionStep] = field(default_factory=list)
    # What the source says of its columns, by the names that the indexer is given.
    declared: dict[str, Declared] = field(default_factory=dict)
    joins: list[DeclaredJoin] = field(default_factory=list)
    is_in_database: bool = False
    # Whether its database declares any, so that no others are looked for.
    declares_joins: bool = False
    last_number: int = 0
    holds_results: bool = False

    def add_headings(self, names: Iterable[str], renamed: Mapping[str, str]) -> None:
        for name in names:
            self.headings.setdefault(renamed.get(name, name), name)

    def key_columns(self) -> tuple[str, ...]:
        """Those of `wanted_key`, or none unless all have been seen."""
        spelled = {heading.lower(): name for name, heading in self.headings.items()}
        spelled |= {heading: name for name, heading in self.headings.items()}
        found = [spelled.get(wanted) or spelled.get(wanted.lower(), "") for wanted in self.wanted_key]
        return tuple(found) if all(found) else ()

    def keyed_iri(self, cells: Sequence[str]) -> str:
        return self.keyed_prefix + escaped_key(cells)


def escaped_key(cells: Sequence[str]) -> str:
    return ",".join(quote(plain_key(cell), safe="", errors="replace") for cell in cells)


@dataclass(frozen=True)
class RowNaming:
    """How the rows of every table of one build get their IRIs."""

    base: str | None = None
    # By a table's name in lower case.
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The IRI of the folder that holds all sources, and the only source that may hold rows, if there is one.
    root: str = ""
    lone_source: str | None = None

    def document_base(self, iri: str, *, is_lone: bool) -> str:
        """What the IRIs of a document's numbered rows start with. No two documents share it."""
        if not self.keys and (not self.base or is_lone):
            return (self.base or iri).partition("#")[0]
        place = iri.removeprefix(self.root) if iri.startswith(self.root) else os.path.basename(iri)
        return self._start() + place.replace("#", "/")

    def layout(self, file_name: str, document_base: str, own_name: str = "") -> Layout:
        """`own_name` is that of a sheet or a layer."""
        name = table_name(file_name)
        other_names = (own_name,) if own_name and own_name != name else ()
        called = next((each for each in (name, *other_names, ANY_TABLE) if each.lower() in self.keys), None)
        return Layout(
            name,
            numbered_prefix=f"{document_base}#",
            keyed_prefix=f"{self._start()}{quote(called or name, safe='', errors='replace')}/",
            other_names=other_names,
            wanted_key=() if called is None else self.keys[called.lower()],
            key_named_by=called and called.lower(),
        )

    def prefix_of_declared_keys(self, table_iri: str) -> str:
        """It names the database, since two may have the same tables, but holds no local path or host."""
        is_file = table_iri.startswith(self.root) and self.root
        place = table_iri.removeprefix(self.root) if is_file else "/".join(table_iri.split("/")[-2:])
        return f"{self._start()}{place.replace('#', '/')}/"

    def _start(self) -> str:
        start = (self.base or DEFAULT_BASE).partition("#")[0]
        return start if start.endswith(("/", ":")) else f"{start}/"
