"""Puts a few statements in the tables that a build's steps work on, and takes them out again."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
import pyarrow as pa

from ...native.jit import Array
from ...vocabularies.roles import RDF_TYPE
from ..numbering.nodes import NodeNames
from ..sorting.statements import LinkTable, LiteralTable, Statements
from ..work.bulk import as_strings
from ..work.stored import Scratch

# The subject, the predicate, the text, the tag, and the number of the file.
Literal = tuple[str, str, str, str, int]
Link = tuple[str, str, str]


def as_statements(
    scratch: Scratch,
    links: Collection[Link],
    literals: Collection[Literal],
    file_names: list[str],
    nodes: Iterable[str] = (),
    predicates: Iterable[str] = (),
) -> tuple[list[str], Statements]:
    """Also returns the name of each node. These further nodes and predicates get numbers too."""
    subjects, linking, objects = zip(*links, strict=True) if links else [()] * 3
    owners, naming, texts, tags, files = zip(*literals, strict=True) if literals else [()] * 5
    every = {*subjects, *objects, *owners, *nodes}
    blanks = sorted(name for name in every if name.startswith("_:"))
    iris = sorted(every.difference(blanks))
    # The vocabulary needs a predicate to judge, even where there is no statement.
    names, iris_of, tag_names = (
        [*iris, *blanks],
        sorted({RDF_TYPE, *linking, *naming, *predicates}),
        sorted({"", *tags}),
    )
    of_links = LinkTable(_numbers(names, subjects), _numbers(iris_of, linking), _numbers(names, objects))
    of_literals = LiteralTable(
        _numbers(names, owners),
        _numbers(iris_of, naming),
        _numbers(tag_names, tags),
        pa.array(texts, pa.large_string()),
        np.array(files, np.int32),
        np.zeros(len(files), np.int64),
    )
    return names, Statements(
        NodeNames([scratch.keep(as_strings(iris))], len(blanks)),
        iris_of,
        tag_names,
        of_links.select(np.lexsort((of_links.predicates, of_links.objects, of_links.subjects))),
        of_literals.distinct(),
        file_names,
    )


def _numbers(names: list[str], some: Sequence[str]) -> Array:
    numbers = dict(zip(names, range(len(names)), strict=True)) if some else {}
    return np.fromiter(map(numbers.__getitem__, some), np.int32, len(some))


def named(names: Sequence[str], numbers: Array) -> list[str]:
    return list(map(names.__getitem__, numbers.tolist()))


def literals_in(statements: Statements, names: list[str], literals: LiteralTable) -> list[Literal]:
    columns = named(names, literals.subjects), named(statements.predicates, literals.predicates)
    tags = named(statements.tags, literals.tags)
    return list(zip(*columns, literals.texts.to_pylist(), tags, literals.files.tolist(), strict=True))
