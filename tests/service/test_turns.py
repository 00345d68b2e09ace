"""The order in which queries that share a process get to run."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import placegraph
from placegraph.cluster.turns import Turn, Turns
from placegraph.model.deadline import held


def keep_running(turn, started):
    with pytest.raises(placegraph.DeadlineExceeded), turn.taken(is_heavy=True):
        while True:
            turn.check()
            started.set()


def test_a_heavy_query_spends_its_deadline_waiting_for_an_older_one():
    turns, older_ran, younger_ran = Turns(1), threading.Event(), threading.Event()
    older, younger = Turn(60, turns), Turn(0.2, turns)
    # Both are on a level that takes minutes to leave.
    older.used_seconds = younger.used_seconds = 100
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(keep_running, older, older_ran)
        older_ran.wait()
        keep_running(younger, younger_ran)
        with Turn(60, turns).taken():
            older.cancel()
        running.result()
    assert not younger_ran.is_set()


def test_only_so_many_heavy_queries_are_admitted():
    turns = Turns(1, most_heavy=1)
    first, second, resumed = (Turn(60, turns) for _ in range(3))
    with first.taken(is_heavy=True):
        pass
    with pytest.raises(placegraph.Overloaded), second.taken(is_heavy=True):
        pass
    resumed.may_be_shed = False
    with resumed.taken(is_heavy=True):
        resumed.cancel()
    first.cancel()
    with second.taken(is_heavy=True):
        assert second.remaining


def test_a_query_that_holds_a_lock_keeps_its_turn():
    turns, lock, other_ran = Turns(1), threading.Lock(), threading.Event()
    other, holder = Turn(60, turns), Turn(0.2, turns)
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(placegraph.DeadlineExceeded), holder.taken(is_heavy=True), held(lock, holder):
            running = pool.submit(keep_running, other, other_ran)
            while True:
                holder.check()
                assert not other_ran.is_set()
        other_ran.wait()
        other.cancel()
        running.result()
