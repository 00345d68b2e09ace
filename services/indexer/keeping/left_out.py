"""What the options told the build to leave out, which is therefore not kept either."""

from collections.abc import Sequence

import numpy as np

from ...native.jit import Array
from ..interpreting.labels import are_wanted, tags_in_keys
from ..interpreting.vocabulary import Vocabulary


class LeftOut:
    """Its numbers are those of the source's predicates and tags."""

    def __init__(self, vocabulary: Vocabulary, tags: Sequence[str], languages: Sequence[str]) -> None:
        self._is_ignored = vocabulary.is_ignored.copy()
        self._is_foreign_tag = np.zeros(len(tags), bool)
        # The language in a key such as `name:de` overrides that of the value.
        self._is_keyed, self._is_foreign_key = np.zeros((2, len(vocabulary.iris)), bool)
        if languages:
            keyed = tags_in_keys(vocabulary)
            self._is_foreign_tag = ~are_wanted(tags, languages)
            self._is_keyed[list(keyed)] = True
            self._is_foreign_key[list(keyed)] = ~are_wanted(list(keyed.values()), languages)

    def links(self, predicates: Array) -> Array:
        is_left_out: Array = self._is_ignored[predicates]
        return is_left_out

    def literals(self, predicates: Array, tags: Array) -> Array:
        is_foreign = np.where(
            self._is_keyed[predicates], self._is_foreign_key[predicates], self._is_foreign_tag[tags]
        )
        is_left_out: Array = self._is_ignored[predicates] | is_foreign
        return is_left_out
