"""How many cores and how much memory this process may use."""

import os
from contextlib import suppress
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [-(-int(words[0]) // int(words[1])) for words in _cgroup_limits("cpu.max")]
    return min([cores, *quotas])


def usable_memory() -> int:
    """In bytes: what the machine has, or its control group if that is less."""
    limits = _cgroup_limits("memory.max") + _cgroup_limits("memory/memory.limit_in_bytes")
    return min([os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *(int(each[0]) for each in limits)])


def _cgroup_limits(name: str) -> list[list[str]]:
    """The words of each file of that name that sets a limit, in our control group and those above it."""
    own, limits = Path(), []
    with suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip())
    for folder in (own, *own.parents):
        with suppress(OSError):
            if (words := (_CGROUPS / folder / name).read_text().split()) and words[0].isdigit():
                limits.append(words)
    return limits
