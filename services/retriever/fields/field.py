"""What all cost fields share: marks that grow a bucket of equal cost at a time, while others read them."""

import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...index.readers.links import Network
from ...index.readers.lists import can_look_up, set_bits, takes_memory
from ...index.readers.tree import Region
from ...model.deadline import Deadline, held
from ...model.results import Work
from ...native.jit import Array
from ...native.memory import address_of
from ..matches.base import Matches
from ..pool import ZeroedPool
from ..store import SharedStore, are_vertices
from .marks import unmark

# Counting a wide bucket's edges is work too, so it waits until the search has done as much.
COUNT_AT_ONCE = 2_048
# So many matches start as a bitmap, which is several times cheaper to make and to clear than marks.
BITMAP_FROM_MATCHES = 2_048
# A step over fewer edges is taken sooner than a store could answer.
SHARE_FROM_EDGES = 20_000


class Ground(NamedTuple):
    """What the fields of one space have in common."""

    network: Network
    region: Region
    vertex_count: int
    max_cost: int
    pool: ZeroedPool
    bitmaps: ZeroedPool
    store: SharedStore | None
    links_name: str


class Frontier(NamedTuple):
    """The cheapest bucket of vertices whose links have not been followed backwards.

    It is replaced whole, so that a search always sees one finished state while another thread grows it.
    """

    cost: int
    # The work of the next step: the bucket's edges, or until they are counted, the work of counting.
    price: int
    # Where the bucket lies in the list of marked vertices.
    start: int = 0
    end: int = 0
    is_counted: bool = False
    # Whatever is not marked now is out of reach.
    is_final: bool = False
    # False while only the bitmap of the matches is known.
    has_marks: bool = True


class CostField(ABC):
    # Loading a step from the store costs about this much of taking it.
    LOAD_SHARE: float

    def __init__(self, name: str, ground: Ground, matches: Matches) -> None:
        self.name, self.matches, self._ground = name, matches, ground
        self._lock = threading.Lock()
        self._marks: Array | None = None
        self.marks_address = 0
        self._marked, self._size = np.empty(0, np.int32), 0
        # An interrupted step goes on from here.
        self._cursor = -1
        # Forward work that a larger field would have saved, by any query since it last grew.
        self.forward_work = 0
        self.frontier = Frontier(matches.cost + matches.least_grade, len(matches.vertices), has_marks=False)
        self._own_bitmap: Array | None = None
        fits_bitmap = matches.grades is None or can_look_up(matches.grades)
        if matches.bitmap is None and fits_bitmap and len(matches.vertices) >= BITMAP_FROM_MATCHES:
            bitmap = ground.bitmaps.take()
            set_bits(bitmap, matches.vertices)
            self._own_bitmap, self.matches = bitmap, matches._replace(bitmap=bitmap)
        elif matches.bitmap is None:
            self._take_marks()
        self._fixed_bytes = 1_024 + (5 * len(matches.vertices) if takes_memory(matches.vertices) else 0)
        self._fixed_bytes += 0 if self._own_bitmap is None else self._own_bitmap.nbytes

    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        # At exit the names of any module may be gone, so this one is bound beforehand.
        if is_exiting():
            return
        if (bitmap := self._own_bitmap) is not None:
            self._ground.bitmaps.give_back(bitmap, len(bitmap), lambda: bitmap.fill(0))
        if (marks := self._marks) is not None:
            # The pool keeps this call, so it must not refer to the pool: the cycle would outlive the index.
            ground, marked = self._ground, self._marked[: self._size]
            # Roots that are marked for a first step are not listed, so then all is cleared.
            touched = len(marks) if ground.network.has_first_steps else len(marked)
            ground.pool.give_back(
                marks, touched, partial(unmark, ground.region, marks, ground.vertex_count, marked)
            )

    @property
    def size_bytes(self) -> int:
        return self._fixed_bytes + self._marked.nbytes + (0 if self._marks is None else self._marks.nbytes)

    @property
    def price(self) -> int:
        """The work that the next call of `grow` will take."""
        frontier = self.frontier
        return int(frontier.price * self.LOAD_SHARE) if self._may_load(frontier) else frontier.price

    def grow(self, deadline: Deadline, work: Work) -> None:
        """Take one step: mark the matches, count the frontier's edges, or follow them."""
        frontier = self.frontier
        with held(self._lock, deadline):
            if self.frontier is not frontier or frontier.is_final:
                return
            if not frontier.has_marks:
                self._take_marks()
            elif not frontier.is_counted:
                self._count()
            elif not (self._may_load(frontier) and self._load_step(work)):
                self._take_step(deadline, work)

    def _step_name(self, frontier: Frontier) -> str:
        return f"{self._ground.links_name}:field:{self.name.rpartition(':')[2]}:{frontier.cost}"

    def _may_load(self, frontier: Frontier) -> bool:
        is_costly = frontier.is_counted and frontier.price >= SHARE_FROM_EDGES and self._cursor < 0
        return (
            is_costly and (store := self._ground.store) is not None and store.has(self._step_name(frontier))
        )

    def _load_step(self, work: Work) -> bool:
        assert self._ground.store
        parts = self._ground.store.get(self._step_name(self.frontier))
        if not (parts and are_vertices(parts[0], self._ground.vertex_count) and self._apply_step(parts)):
            return False
        work.cache_hits += 1
        return True

    def _take_step(self, deadline: Deadline, work: Work) -> None:
        frontier = self.frontier
        store = self._ground.store if frontier.price >= SHARE_FROM_EDGES else None
        # This clock takes a call to the system.
        began = time.thread_time() if store else 0.0
        self._expand(deadline)
        work.levels_expanded += 1
        work.edges_visited += frontier.price
        if store and store.wants(time.thread_time() - began, self._size_of_step(frontier)):
            store.put(self._step_name(frontier), self._copy_step(frontier))

    def _take_marks(self) -> None:
        self._marks = self._ground.pool.take()
        self.marks_address = address_of(self._marks)
        self._mark_matches(self._marks)

    def _publish(self, frontier: Frontier) -> None:
        self._cursor, self.forward_work, self.frontier = -1, 0, frontier

    @abstractmethod
    def trusted_cost(self, frontier: Frontier) -> int:
        """A search that took this frontier ignores marks of a higher cost."""

    @abstractmethod
    def _mark_matches(self, marks: Array) -> None: ...

    @abstractmethod
    def _count(self) -> None: ...

    @abstractmethod
    def _expand(self, deadline: Deadline) -> None: ...

    @abstractmethod
    def _size_of_step(self, before: Frontier) -> int:
        """As the store counts it, for the step just taken."""

    @abstractmethod
    def _copy_step(self, before: Frontier) -> Callable[[], list[Array]]:
        """Makes the arrays of the step just taken, vertices first, however the field changes meanwhile."""

    @abstractmethod
    def _apply_step(self, parts: list[Array]) -> bool: ...
