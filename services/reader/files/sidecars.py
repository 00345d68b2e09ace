"""The names of the files that belong to a Shapefile."""

import re

NEEDED_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NAME = re.compile(
    r"(.*?)(?:(\.(?:shx|dbf|prj|cpg|sbn|sbx|fbn|fbx|ain|aih|ixs|mxs|qix|qpj|qmd|fix|shp\.xml))|\.shp)?"
    r"(?:\.(?:gz|gzip|bz2|xz|zst|zstd))?",
    re.DOTALL,
)
SHAPES_NAME = re.compile(r"\.shp(\.(gz|gzip|bz2|xz|zst|zstd))?$", re.IGNORECASE)


def split_name(name: str) -> tuple[str, str | None]:
    """What all parts of one Shapefile share, and the suffix if it is a sidecar's."""
    parts = _NAME.fullmatch(name.lower())
    assert parts
    return parts[1], parts[2]
