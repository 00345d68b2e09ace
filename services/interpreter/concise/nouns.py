"""Which of several classes says most plainly what a thing is: `human`, not `child prodigy` or `Concept`."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ...index.index import Index
from ...native.jit import Array
from ...vocabularies.roles import Role, standard_roles


def _vagueness(index: Index) -> Callable[[int], bool]:
    classes, vertices = index.classes, index.vertices

    @cache
    def is_vague(number: int) -> bool:
        return number == classes.untyped or Role.VAGUE_CLASS in standard_roles(
            vertices.iri(classes.vertex(number))
        )

    return is_vague


def plainness(index: Index, numbers: Array) -> Array:
    """Higher is plainer. It is the size of each class, but a vague one comes after all others."""
    is_vague = np.array(list(map(index.once(_vagueness), numbers.tolist())), bool)
    sizes: Array = index.schema.class_sizes[numbers] - is_vague * np.int64(index.vertices.count)
    return sizes
