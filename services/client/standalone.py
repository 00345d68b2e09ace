"""The functions that need no open graph."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from ..model.requests import DiversifyOptions
from ..model.results import Candidate, IndexInfo, Selection
from .answer import Answer, answer_of
from .backend import Target
from .signatures import takes

_SIGNS_OF_DATA = ("triples", "quads_for_pattern", "__arrow_c_stream__")


def build_index(paths: Target | Sequence[Target] | Any, out: Target, **options: Any) -> IndexInfo:
    """Index files into `out`, a folder or s3://BUCKET/PATH. The options are those of `placegraph index`.

    In place of a path, give an rdflib graph, a pyoxigraph store or a data frame.
    """
    from ..indexer.options import BuildOptions
    from ..indexer.reading.memory_sources import as_files
    from .building import run_build

    is_one = isinstance(paths, str | os.PathLike) or any(hasattr(paths, name) for name in _SIGNS_OF_DATA)
    listed, checked = (
        [paths] if is_one or not isinstance(paths, Iterable) else list(paths),
        BuildOptions(**options),
    )
    files = [each for each in listed if isinstance(each, str | os.PathLike)]
    if len(files) == len(listed):
        return run_build(files, out, checked)
    with as_files([each for each in listed if not isinstance(each, str | os.PathLike)]) as (written, iris):
        return run_build([*files, *written], out, checked, file_iris=iris)


@takes(DiversifyOptions)
def diversify(candidates: Iterable[Candidate], options: DiversifyOptions) -> Answer[Selection]:
    """Relevant places that differ, from any engine's candidates in relevance order."""
    from ..diversifier import external

    return answer_of(Selection, external.diversify(candidates, options))
