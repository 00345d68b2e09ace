"""The few holders of a word, for a base with a delta: those of the base, where no write bears on them."""

from bisect import bisect_left

import numpy as np

from ...native.jit import Array
from ..deleted import has_bits
from ..readers.holders import Forms, Held, WordHolders, held_in
from .delta import Delta


class ChangedWordHolders(WordHolders):
    def __init__(self, delta: Delta) -> None:
        self._delta, stored = delta, delta.base.word_holders
        self.for_kernels, self._find = stored.for_kernels, stored._find
        # The first look sorts the new words and loads a kernel, which a gateway's loop should not wait for.
        delta.endings.starting_with("")
        has_bits(delta.deleted, np.empty(0, np.int32))

    def is_current(self, forms: Forms, room: Array) -> bool:
        return not (self._has_new_form(forms) or self._has_changed(held_in(room)))

    def _has_new_form(self, forms: Forms) -> bool:
        delta = self._delta
        for text in forms.texts:
            if delta.words.get(text) is not None or delta.name_keys.get(text) is not None:
                return True
        stems = delta.stems.keys.data
        for stem in (forms.english_stem, *forms.other_stems.tolist()):
            if (row := bisect_left(stems, stem)) < len(stems) and stems[row] == stem:
                return True
        compounds = delta.endings.starting_with(forms.word.decode()[::-1])
        return bool(compounds.start < compounds.stop)

    def _has_changed(self, held: Held) -> bool:
        delta = self._delta
        for word in held.words:
            rows = delta.postings.under(word)
            if rows.start < rows.stop or delta.name_keys.get(delta.base.words.text(word)) is not None:
                return True
        return bool(has_bits(delta.deleted, held.vertices).any())
