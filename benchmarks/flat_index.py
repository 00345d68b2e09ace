"""The baseline for `ask`: BM25 by tantivy over one document for each place, damped by distance.

A document has the place's own names, its kinds, its other facts, and the names of its neighbours in
both directions. Words are stemmed and stop words are dropped, as a careful user of tantivy would.
"""

import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tantivy

from placegraph.index.index import Index
from placegraph.model.geo import EARTH_RADIUS_KM, unit_vector
from placegraph.model.words import name_as_words, query_words
from placegraph.question.english.cues import STOP_WORDS

_FIELDS = ("name", "kind", "facts", "neighbours")
_MOST_NEIGHBOURS = 200
_WORD_BONUS = 1_000


class Tuning(NamedTuple):
    kind_boost: float = 1.0
    neighbour_boost: float = 1.0
    # A score is divided by (1 + km / scale) ** power.
    scale_km: float = 100.0
    power: float = 0.5
    # So many of the best by BM25 are ranked again with their distance.
    candidates: int = 1_000
    name_boost: float = 1.0
    fact_boost: float = 1.0
    # The places that hold more of the words come first.
    counts_words: bool = False


class FlatIndex:
    def __init__(self, index: Index, folder: Path) -> None:
        self._index, schema = index, tantivy.SchemaBuilder()
        for field in _FIELDS:
            schema.add_text_field(field, tokenizer_name="en_stem", index_option="freq")
        schema.add_unsigned_field("place", fast=True)
        self._schema, is_built = schema.build(), (done := folder / index.id).exists()
        if not is_built:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
        self._flat = tantivy.Index(self._schema, str(folder))
        if not is_built:
            writer = self._flat.writer(heap_size=1 << 30, num_threads=1)
            for place in range(index.places.count):
                writer.add_document(self._document(place))
            writer.commit()
            writer.wait_merging_threads()
            done.touch()
        self._flat.reload()
        self._searcher = self._flat.searcher()

    def _document(self, place: int) -> tantivy.Document:
        index = self._index
        texts: dict[str, list[str]] = {field: [] for field in _FIELDS}
        texts["name"].append(index.labels.of(place))
        for row in index.literals.of(place):
            if row != index.literals.label_row(place):
                texts["facts"].append(index.literals.text(row))
        for number in index.classes.numbers_of(place):
            texts["kind"].append(index.labels.of(index.classes.vertex(number)))
        links_out = index.outgoing.pairs(place, _MOST_NEIGHBOURS)
        links_in = index.incoming.pairs(place, _MOST_NEIGHBOURS)
        texts["neighbours"] += (index.labels.of(neighbour) for _, neighbour in links_out + links_in)
        texts["kind"] += {name_as_words(index.predicates.iri(predicate)) for predicate, _ in links_in}
        document = tantivy.Document(
            **{field: " ".join(query_words(" ".join(each))) for field, each in texts.items()}
        )
        document.add_unsigned("place", place)
        return document

    def search(self, text: str, near: tuple[float, float], k: int, tuning: Tuning) -> list[str]:
        """The IRIs of the best places."""
        words = [word for word in query_words(text) if word not in STOP_WORDS]
        weights = (tuning.name_boost, tuning.kind_boost, tuning.fact_boost, tuning.neighbour_boost)
        boosts = dict(zip(_FIELDS, weights, strict=True))
        parts = [self._flat.parse_query(word, list(_FIELDS), field_boosts=boosts) for word in words]
        if tuning.counts_words:
            parts += [tantivy.Query.const_score_query(part, _WORD_BONUS) for part in parts]
        query = tantivy.Query.boolean_query([(tantivy.Occur.Should, part) for part in parts])
        if not (hits := self._searcher.search(query, tuning.candidates, count=False).hits):
            return []
        scores, addresses = zip(*hits, strict=True)
        places = np.array(self._searcher.fast_field_values("place", list(addresses)))
        chords = np.linalg.norm(self._index.places.vectors(places) - unit_vector(*near), axis=1)
        distances = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))
        words_held, bm25 = np.divmod(scores, _WORD_BONUS)
        order = np.lexsort((-bm25 / (1 + distances / tuning.scale_km) ** tuning.power, -words_held))
        return [self._index.vertices.iri(place) for place in places[order[:k]].tolist()]
