"""How a build divides its memory, and gives back what it has freed."""

import platform
import random
import subprocess
import sys
import weakref

import numpy as np
import pytest

from placegraph.indexer.work import work
from placegraph.indexer.work.stored import File, Scratch

_FREEING = """
import numpy as np
from placegraph.native import allocator

allocator.reuse_freed_memory()
before = allocator._resident_bytes()
np.ones(200 << 20, np.uint8)
for above in (1 << 40, 0):
    allocator.return_freed_memory(above)
    print(round((allocator._resident_bytes() - before) / (200 << 20)))
"""


def planned(folder, memory, input_size):
    return work.Work(work.Threads(memory), folder, memory, lambda *_: None, input_size)


@pytest.mark.parametrize("seed", range(3))
def test_the_tasks_and_what_they_hand_on_fit_the_budget(seed, tmp_path, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(work, "usable_cores", lambda: rng.choice([1, 2, 16, 96]))
    for _ in range(300):
        memory, size = int(2 ** rng.uniform(29, 38)), rng.choice([None, int(10 ** rng.uniform(3, 13))])
        plan = planned(tmp_path, memory, size)
        assert plan.task_bytes >= work.SMALLEST_TASK_BYTES
        assert work.BASE_BYTES + plan.executor.workers * plan.task_bytes + plan._held_bytes <= memory


def test_a_graph_that_spills_gets_the_same_plan_at_ten_times_the_size(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "usable_cores", lambda: 2)
    small, large = (planned(tmp_path, 1 << 30, size) for size in (10**9, 10**10))
    assert (small.task_bytes, small._held_bytes) == (large.task_bytes, large._held_bytes)


def test_a_held_array_and_its_parts_read_the_same_after_it_has_made_room(tmp_path):
    scratch, numbers = Scratch(tmp_path, 1_000), np.arange(100).reshape(50, 2)
    large, small = scratch.keep(numbers.copy()), scratch.keep(np.arange(10))
    part, memory = large.rows(5, 30).rows(2, 9).shifted(1), weakref.ref(large.home.content)
    assert not any(tmp_path.iterdir())
    scratch.hold_at_most(100)
    assert memory() is None and isinstance(small.home.content, np.ndarray)
    assert np.array_equal(part.read(), numbers[7:14] + 1)
    assert np.array_equal(large.rows(3, 8).mapped(), numbers[3:8])
    assert isinstance(scratch.keep(np.arange(10)).home.content, File)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc's allocator is steered")
def test_freed_memory_is_kept_until_the_process_holds_too_much():
    assert subprocess.check_output([sys.executable, "-c", _FREEING], text=True).split() == ["1", "0"]
