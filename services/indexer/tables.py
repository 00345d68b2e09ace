"""Derives every other stored array from the facts."""

from typing import Any

import numpy as np

from ..index.arrays import Graph, Timeline
from .inverting.words import write_word_tables
from .linking.facts import StoredFacts
from .listing.tables import write_locations, write_name_tables
from .sharding.shards import write_shards
from .sharding.spatial import pack_tree, unit_vectors
from .surveying.survey import Survey
from .weighing.edges import write_edge_tables
from .work.output import Output
from .work.work import Work


def write_tables(
    work: Work, facts: StoredFacts, survey: Survey, output: Output, *, links: str, max_hops: int, shards: int
) -> dict[str, Any]:
    """Returns what the manifest says of them."""
    searchable = write_edge_tables(work, facts, output, both_ways=links == "both")
    inverted = write_word_tables(work, facts, survey, output)
    write_name_tables(work, facts, survey, output)
    write_locations(facts, survey, output, shards)

    # An untyped vertex that is itself a class is no entity.
    offsets, sizes = facts.classes_of.offsets.mapped(), survey.class_sizes.copy()
    sizes[-1] -= np.count_nonzero(offsets[facts.class_vertices + 1] == offsets[facts.class_vertices])
    tree = pack_tree(unit_vectors(facts.positions.read()), 0)
    rest = {"tree": tree, "global_ids": np.empty(0, np.int32), "owned": np.empty(0, bool)}
    rest = output.add({"catalog.schema.class_sizes": sizes, "graph": rest})["graph"]
    if shards > 1:
        work.begin("Cutting shards")
        stored: Any = rest | {"links": searchable, "postings": inverted.postings}
        write_shards(work, Graph(timeline=Timeline(**inverted.timeline), **stored), output, shards, max_hops)
    return {
        "links": links,
        "max_hops": max_hops,
        "shards": shards,
        "entities": survey.typed_vertices + int(sizes[-1]),
        "top_relevance": inverted.top_relevance,
    }
