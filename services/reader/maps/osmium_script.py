"""A script that writes an OpenStreetMap file as OPL lines, in which each way has its nodes' positions."""

import json
import os
import sys
from typing import Any

# By default, tens of decoded blocks wait in each queue.
_SETTINGS = {
    "OSMIUM_POOL_THREADS": "2",
    **{f"OSMIUM_MAX_{queue}_QUEUE_SIZE": "4" for queue in ("INPUT", "OSMDATA", "OUTPUT", "WORK")},
}


def main(task: dict[str, Any]) -> None:
    os.environ.update(_SETTINGS)
    import osmium
    from osmium.io import File, Reader

    name, ways, nodes, relations = task["file"], osmium.osm.WAY, osmium.osm.NODE, osmium.osm.RELATION
    with Reader(name, osmium.osm.NOTHING) as reader:
        header = reader.header()
    if header.has_multiple_object_versions:
        raise ValueError("it holds the map's history, which `osmium time-filter` takes out")
    if not name.endswith(".pbf"):
        # The file is read three times, and XML is slow.
        with osmium.SimpleWriter(File("copy.pbf", "pbf,add_metadata=false,pbf_compression=none")) as copy:
            osmium.apply(name, copy)
        name = "copy.pbf"
    locations = osmium.NodeLocationsForWays(osmium.index.create_map(task["locations"]))
    locations.ignore_errors()
    features = (header.get(f"pbf_optional_feature_{number}") for number in range(8))
    locate = [] if "LocationsOnWays" in features else [locations]
    tagged = osmium.filter.EmptyTagFilter()
    with osmium.SimpleWriter(File("-", "opl,add_metadata=false,locations_on_ways=true")) as writer:
        # A pass for each kind, so that the file may be in any order. Areas must name their ways first.
        for kind, handlers in ((relations, [tagged]), (nodes, [*locate, tagged]), (ways, locate)):
            with Reader(name, kind) as reader:
                osmium.apply(reader, *handlers, writer)


if __name__ == "__main__":
    try:
        main(json.loads(sys.argv[1]))
    except Exception as error:
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
