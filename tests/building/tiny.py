"""Indexes of three small arrays, which go through the real writer and take no time."""

import os
from contextlib import closing
from dataclasses import replace

import numpy as np

from placegraph.index.storage import open_generation
from placegraph.index.writer import IndexWriter, staged_index, write_array

NAMES = ("catalog.iris.data", "graph.owned", "source.triples")
REPORT = {"files": {}, "position_predicates": {}, "warnings": []}
FACTS = {"links": "out", "max_hops": 5, "shards": 1, "triples": 0, "entities": 0, "top_relevance": 1.0}


def write(writer, mark):
    for length, name in enumerate(NAMES, 1):
        array = np.full(length, mark, np.int64)
        writer.record(name, write_array(writer.folder, name, array.dtype, array.shape, lambda a=array: [a]))
    writer.finish(REPORT, **FACTS)


def publish(out, mark):
    """Every number in the index is `mark`."""
    with staged_index(out) as writer:
        write(writer, mark)


def publish_flat(out, mark):
    """Lays the index out as format 4 did."""
    out.mkdir(parents=True)
    writer = IndexWriter(out)
    write(writer, mark)
    (out / "manifest.json").write_bytes(replace(writer.manifest, format_version=4).to_json())


def opened(path):
    return closing(open_generation(path, verify=True))


def mark_of(path):
    with opened(path) as generation:
        [mark] = {int(number) for name in NAMES for number in generation.cold_array(name)}
    return mark


def generations_in(out):
    return sorted(os.listdir(out / "generations"))


def assert_tidy(out):
    """It holds one generation and nothing else, and nothing lies beside it."""
    assert os.listdir(out.parent) == [out.name]
    assert sorted(os.listdir(out)) == ["catalog.lock", "generations", "manifest.json"]
    assert len(generations_in(out)) == 1
