"""What IAdU and ABP share (Cai et al., sections 5 and 6).

Each choice scans the candidates in relevance order, and is made as soon as the best so far
reaches the threshold: the most that anything further on could be worth. Values are brought up
to date only as the scan reaches them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..native.jit import Array, inline, record_type

# Why a kernel returned.
WAITING, PAUSED, FINISHED = range(3)
SLICE_PAIRS = 1 << 18
NOBODY = -1


class State(NamedTuple):
    chosen: int = 0
    # The next candidate of the current scan, and the best so far with its value.
    scan: int = 0
    leader: int = NOBODY
    leading_value: float = -math.inf
    # How many candidates the choices so far have needed.
    needed: int = 0
    first_free: int = 0


STATE = record_type(State)


class Progress(NamedTuple):
    # One row.
    state: Array
    chosen: Array
    # The rest are by candidate.
    is_chosen: Array
    # IAdU: the summed difference to the first `compared` of the chosen.
    # ABP: a ceiling on the best pair with an earlier candidate, which is exact while `partners` is free.
    values: Array
    compared: Array
    partners: Array


_FIRST_STATE = np.array([State()], STATE)


def new_progress(k: int, candidates: int) -> Progress:
    (partners := np.empty(candidates, np.int64)).fill(NOBODY)
    return Progress(
        _FIRST_STATE.copy(),
        np.empty(k, np.int64),
        np.zeros(candidates, bool),
        np.zeros(candidates),
        np.zeros(candidates, np.int64),
        partners,
    )


@inline
def choose(progress: Progress, candidate: int) -> None:
    state = progress.state[0]
    progress.chosen[state.chosen], progress.is_chosen[candidate] = candidate, True
    state.chosen, state.scan, state.leader = state.chosen + 1, 0, NOBODY
    state.needed, state.leading_value = max(state.needed, candidate + 1), -math.inf
    while state.first_free < len(progress.is_chosen) and progress.is_chosen[state.first_free]:
        state.first_free += 1


@inline
def step_on(state: Any) -> None:
    state.scan += 1
    state.needed = max(state.needed, state.scan)
