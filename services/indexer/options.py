"""How to build an index."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pyoxigraph

from ..model.checks import check_choice, check_count
from ..model.column_types import GivenType, read_given_type
from ..model.errors import InvalidInput, InvalidRequest
from ..model.limits import MAX_HOPS
from ..model.own_words import Meanings, read_words
from ..native.machine import usable_memory

MAX_SHARDS = 256
_LEAST_MEMORY_BYTES = 512 << 20
AXIS_ORDERS = ("auto", "lon-lat", "lat-lon")
PREDICATE_LISTS = (
    "latitude",
    "longitude",
    "geometry",
    "label",
    "date",
    "start",
    "end",
    "not_date",
    "ignore",
    "follow",
)


@dataclass(frozen=True, kw_only=True)
class BuildOptions:
    """Each predicate is an IRI, or a local name that stands for any namespace."""

    shards: int = 1
    links: str = "out"
    max_hops: int = 5
    strict: bool = False
    skip_bad_files: bool = False
    base: str | None = None
    contexts: Mapping[str, str | Path] = field(default_factory=dict)
    axis_order: str = "auto"
    latitude: Sequence[str] = ()
    longitude: Sequence[str] = ()
    geometry: Sequence[str] = ()
    label: Sequence[str] = ()
    date: Sequence[str] = ()
    start: Sequence[str] = ()
    end: Sequence[str] = ()
    not_date: Sequence[str] = ()
    ignore: Sequence[str] = ()
    follow: Sequence[str] = ()
    languages: Sequence[str] = ()
    encoding: str | None = None
    crs: str | None = None
    # In bytes, or as text such as "4G".
    memory: int | str | None = None
    work_dir: str | Path | None = None
    ray: str | None = None
    words: str | Path | None = None
    # The type of a column, by its name or as `table.name`; and links, as `table.column=table.key`.
    columns: Mapping[str, str] = field(default_factory=dict)
    joins: Sequence[str] = ()
    # The columns that name each table's rows: by table, or as a list of `[table.]column[,column]`.
    keys: Mapping[str, str | Sequence[str]] | Sequence[str] = ()
    # Whether to leave out the files that only `export` needs.
    lean: bool = False
    # Whether to build over an index that has taken writes, which are then dropped.
    replace: bool = False
    delimiter: str | None = None
    # Whether every line below a header is a row, even one that looks like a total or a heading.
    keep_rows: bool = False
    # Whether IRIs that are declared the same, and the ways of one street, stay things of their own.
    keep_apart: bool = False

    def __post_init__(self) -> None:
        check_count("shards", self.shards, 1, MAX_SHARDS)
        check_choice("links", self.links, ("out", "both"))
        check_count("max_hops", self.max_hops, 0, MAX_HOPS)
        check_choice("axis_order", self.axis_order, AXIS_ORDERS)
        for name in ("strict", "skip_bad_files", "lean", "keep_rows", "keep_apart"):
            if not isinstance(getattr(self, name), bool):
                raise InvalidRequest(f"{name} must be true or false, not {getattr(self, name)!r}", name)
        for name in PREDICATE_LISTS:
            given = getattr(self, name)
            names = (given,) if isinstance(given, str) else given
            if not isinstance(names, Sequence) or not all(isinstance(each, str) for each in names):
                raise InvalidRequest(f"{name} must be a list of predicates, not {given!r}", name)
            object.__setattr__(self, name, tuple(each.strip("<>") for each in names))
        if not isinstance(self.contexts, Mapping) or not all(
            isinstance(path, str | Path) for path in self.contexts.values()
        ):
            raise InvalidRequest("contexts must map each URL to a file", "contexts")
        self._check_reading()
        self._check_tables()
        _ = self.memory_bytes
        if not isinstance(self.work_dir, str | Path | None) or not isinstance(self.ray, str | None):
            raise InvalidRequest("work_dir must be a folder's path, and ray a HOST:PORT", "work_dir")
        if not isinstance(self.words, str | Path | None):
            raise InvalidRequest("words must be the path of a TOML file", "words")
        if self.base is not None:
            try:
                pyoxigraph.NamedNode(self.base)
            except (TypeError, ValueError):
                message = f"base must be an absolute IRI such as https://example.org/, not {self.base!r}"
                raise InvalidRequest(message, "base") from None

    @property
    def memory_bytes(self) -> int:
        if self.memory is None:
            return max(usable_memory() // 2, _LEAST_MEMORY_BYTES)
        if not (
            found := re.fullmatch(r"(?i)(\d{1,15}(?:\.\d+)?) ?(?:([KMGT])I?)?B?", str(self.memory).strip())
        ):
            raise InvalidRequest(f"memory must be a size such as 4G or 800M, not {self.memory!r}", "memory")
        size = int(float(found[1]) * 1_024 ** " KMGT".index((found[2] or " ").upper()))
        if size < _LEAST_MEMORY_BYTES:
            raise InvalidRequest(
                f"memory is {self.memory}, which is too little; give {_LEAST_MEMORY_BYTES >> 20}M or more",
                "memory",
            )
        return size

    @property
    def epsg_code(self) -> int | None:
        return int(str(self.crs).rpartition(":")[2]) if self.crs else None

    @property
    def meanings(self) -> dict[str, Any]:
        """The given options that say what statements mean, and so hold for later ones too."""
        defaults, names = BuildOptions(), (*PREDICATE_LISTS, "languages", "axis_order", "keep_apart")
        return {name: value for name in names if (value := getattr(self, name)) != getattr(defaults, name)}

    @property
    def given_types(self) -> dict[str, GivenType]:
        return {name: read_given_type(name, text) for name, text in self.columns.items()}

    @property
    def named_keys(self) -> dict[str, tuple[str, ...]]:
        """By the table's name in lower case, which is empty for a key that names no table."""
        given: Any = (self.keys,) if isinstance(self.keys, str) else self.keys
        mistake = InvalidRequest(
            f'keys must be [TABLE.]COLUMN[,COLUMN], or such as {{"stores": ["id"]}}, not {self.keys!r}',
            "keys",
        )
        if isinstance(given, Mapping):
            pairs = [(table, [own] if isinstance(own, str) else own) for table, own in given.items()]
        elif isinstance(given, Sequence) and all(isinstance(text, str) for text in given):
            pairs = list(map(_split_key, given))
        else:
            raise mistake
        named: dict[str, tuple[str, ...]] = {}
        for table, columns in pairs:
            if not (isinstance(table, str) and isinstance(columns, Sequence) and columns):
                raise mistake
            if not all(isinstance(column, str) and column.strip() for column in columns):
                raise mistake
            if table.lower() in named:
                raise InvalidRequest(
                    f"keys: {table or 'every table'} is given two keys; "
                    "name each key's table, and put commas between the columns of one key",
                    "keys",
                )
            named[table.lower()] = tuple(column.strip() for column in columns)
        return named

    def _check_tables(self) -> None:
        _ = self.named_keys
        if not isinstance(self.columns, Mapping) or not all(isinstance(name, str) for name in self.columns):
            raise InvalidRequest("columns must map each column's name to its type", "columns")
        _ = self.given_types
        given = (self.joins,) if isinstance(self.joins, str) else self.joins
        if not isinstance(given, Sequence) or not all(
            re.fullmatch(r"[^=]+\.[^=]+=[^=]+\.[^=]+", str(each)) for each in given
        ):
            raise InvalidRequest(f"joins must each be TABLE.COLUMN=TABLE.KEY, not {self.joins!r}", "joins")
        object.__setattr__(self, "joins", tuple(given))

    def read_words(self) -> Meanings:
        try:
            return read_words(Path(self.words).read_bytes(), str(self.words)) if self.words else {}
        except OSError as error:
            raise InvalidInput(f"{self.words}: {error.strerror}; check --words") from None

    def _check_reading(self) -> None:
        given = self.languages.split(",") if isinstance(self.languages, str) else self.languages
        if not isinstance(given, Sequence) or not all(
            re.fullmatch(r"\s*[A-Za-z]{2,3}(-\w+)*\s*", str(each)) for each in given
        ):
            raise InvalidRequest(
                f"languages must be codes such as en,de, not {self.languages!r}", "languages"
            )
        object.__setattr__(self, "languages", tuple(each.strip().lower() for each in given))
        if self.delimiter in ("tab", r"\t"):
            object.__setattr__(self, "delimiter", "\t")
        if self.delimiter is not None and not re.fullmatch(r'[^\w"\n\r ]', str(self.delimiter)):
            raise InvalidRequest(f"delimiter must be one sign, or tab, not {self.delimiter!r}", "delimiter")
        if self.crs is not None and not re.fullmatch(r"(?i)(EPSG:)?\d{4,6}", str(self.crs)):
            raise InvalidRequest(f"crs must be an EPSG code such as EPSG:32633, not {self.crs!r}", "crs")
        try:
            b"a".decode("utf-8" if self.encoding is None else self.encoding, "ignore")
        except (LookupError, TypeError, ValueError):
            raise InvalidRequest(
                f"encoding {self.encoding!r} is unknown; give one such as cp1251", "encoding"
            ) from None


def _split_key(text: str) -> tuple[str, list[str]]:
    """A table's name holds no dot, and a heading such as `No.` may end in one."""
    first, *others = text.split(",")
    table, _, column = first.partition(".")
    if not column:
        return "", [first, *others]
    return table.strip(), [column, *(other.strip().removeprefix(f"{table}.") for other in others)]


def read_config(path: Path) -> dict[str, Any]:
    """The options in a TOML file, whose keys are those of `BuildOptions`."""
    try:
        content = path.read_bytes()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        settings = {key.replace("-", "_"): value for key, value in tomllib.loads(text).items()}
    except OSError as error:
        raise InvalidInput(f"{path}: {error.strerror}; check --config") from None
    except ValueError as error:
        raise InvalidInput(f"{path}: not valid TOML in UTF-8 ({error}); mend it") from None
    known = [option.name for option in fields(BuildOptions)]
    if unknown := settings.keys() - known:
        raise InvalidInput(f"{path}: unknown setting {min(unknown)!r}; the settings are {', '.join(known)}")
    if isinstance(contexts := settings.get("contexts"), dict):
        settings["contexts"] = {url: path.parent / str(file) for url, file in contexts.items()}
    for name in ("work_dir", "words"):
        if isinstance(settings.get(name), str):
            settings[name] = path.parent / settings[name]
    return settings
