"""The searches that placegraph is compared with."""

import numpy as np
from scipy.sparse import csr_array

from placegraph.index.index import Index
from placegraph.model.geo import EARTH_RADIUS_KM, unit_vector
from placegraph.model.requests import SearchRequest
from placegraph.retriever.places.strategies import BSP, STRATEGIES

STRATEGIES["forward"] = BSP._replace(stops_losing_searches=True)


def forward_only(request: SearchRequest) -> SearchRequest:
    """The same compiled kernel with the dynamic bound, but nothing known from the keywords' side."""
    # Past the validation, since users are not offered this strategy.
    object.__setattr__(request, "strategy", "forward")
    return request


class LibrarySearch:
    """A breadth-first search per keyword on a SciPy matrix, and then every place scored with NumPy."""

    def __init__(self, index: Index) -> None:
        self._index = index
        links, vertices = index.graph.links, np.arange(index.vertices.count)
        arrays = (
            np.ones(links.link_count, bool),
            links.targets(vertices),
            np.cumulative_sum(links.degrees(vertices), include_initial=True),
        )
        self._sources_of = csr_array(arrays, shape=(len(vertices),) * 2).T.tocsr()
        self._vectors = index.places.vectors(index.places.all())

    def top_scores(self, request: SearchRequest) -> list[float]:
        assert isinstance(request.near, tuple)
        vectors = self._vectors
        looseness = 1 + sum(self._hops(keyword)[: len(vectors)] for keyword in request.keywords)
        chords = np.linalg.norm(vectors - unit_vector(*request.near), axis=1)
        distances = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))
        scores = np.minimum(looseness / request.looseness_cap, 1) * distances / request.distance_cap_km
        return list(np.sort(scores[np.isfinite(looseness)])[: request.k])

    def _hops(self, keyword: str) -> np.ndarray:
        hops = np.full(self._index.vertices.count, np.inf, np.float32)
        unseen = np.ones(len(hops), bool)
        level = self._index.postings.holders(self._index.words.terms(keyword))[:]
        for depth in range(self._index.manifest.max_hops):
            hops[level], unseen[level] = depth, False
            is_source = np.zeros(len(hops), bool)
            is_source[self._sources_of[level].indices] = True
            level = np.flatnonzero(is_source & unseen)
        hops[level] = self._index.manifest.max_hops
        return hops.astype(float)
