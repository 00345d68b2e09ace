"""The functions that need no open graph."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..model.requests import DiversifyOptions
from ..model.results import Candidate, IndexInfo, Selection
from .answer import Answer
from .backend import Target
from .signatures import takes


def build_index(paths: Target | Sequence[Target], out: Target, **options: Any) -> IndexInfo:
    """Index RDF files into the folder `out`. The options are those of `placegraph index`."""
    from ..indexer.build import build
    from ..indexer.options import BuildOptions

    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    return build(listed, Path(out), BuildOptions(**options))


@takes(DiversifyOptions)
def diversify(candidates: Iterable[Candidate], options: DiversifyOptions) -> Answer[Selection]:
    """Relevant places that differ, from any engine's candidates in relevance order."""
    from ..diversifier import external

    return Answer(Selection, (item for item in external.diversify(candidates, options)))
