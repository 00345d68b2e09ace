"""What the import linter cannot see: a reader's raw fields need no import to be read."""

import ast

from tests.tools import ROOT

_INSIDE = (ROOT / "services/index", ROOT / "services/indexer")


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text()))


def test_only_the_index_and_its_builder_read_raw_arrays():
    raw = {
        node.id
        for path in (ROOT / "services/index/readers").glob("*.py")
        for node in nodes_of(path)
        if isinstance(node, ast.Name) and node.id.startswith("raw_")
    }
    assert "raw_offsets" in raw
    outside = [
        path
        for folder in ("services", "benchmarks")
        for path in (ROOT / folder).rglob("*.py")
        if not any(map(path.is_relative_to, _INSIDE))
    ]
    assert [
        f"{path}:{node.lineno}"
        for path in outside
        for node in nodes_of(path)
        if isinstance(node, ast.Attribute)
        and (node.attr in raw or (node.attr == "arrays" and ast.unparse(node).endswith("generation.arrays")))
    ] == []
