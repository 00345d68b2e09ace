"""Lays out the blocks of a SPARQL query."""

from collections.abc import Iterable, Sequence

Lines = list[str]


def block(lines: Iterable[str], before: str = "", after: str = "") -> Lines:
    return [f"{before}{{", *(f"  {line}" for line in lines), f"}}{after}"]


def union(branches: Sequence[Lines]) -> Lines:
    if len(branches) == 1:
        return branches[0]
    return [line for number, branch in enumerate(branches) for line in block(branch, "UNION " * (number > 0))]


def select(what: str, lines: Lines, modifiers: str = "") -> Lines:
    return block(block(lines, f"SELECT {what} WHERE ", modifiers and f" {modifiers}"))
