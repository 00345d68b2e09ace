"""Whenever a publish or an upgrade is cut short, the folder holds the old index or the new one, whole."""

import errno
import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest

from placegraph import InvalidIndex, InvalidInput
from placegraph.indexer.upgrade import upgrade
from tests.building import tiny
from tests.building.killing import NEW_MARK
from tests.released import STORES, unpacked
from tests.tools import ROOT

OLD_MARK = 1
STARTS = {
    "nothing": lambda out, mark: out.parent.mkdir(),
    "flat": tiny.publish_flat,
    "generations": tiny.publish,
}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "start/graph.idx"


def killed_at_each_step(action, out, stride=1):
    command = [sys.executable, "-m", "tests.building.killing", action, out.parent, str(stride)]
    subprocess.run(command, check=True, cwd=ROOT)
    copies = sorted(out.parent.parent.glob("[0-9]*"), key=lambda copy: int(copy.name))
    return [copy / out.name for copy in copies]


def in_turn(outcomes):
    return [outcome for outcome, _ in itertools.groupby(outcomes)]


def mark_if_any(out):
    try:
        return tiny.mark_of(out)
    except InvalidIndex as error:
        assert "there is no index" in str(error)
        return None


def format_and_name(out):
    with tiny.opened(out) as generation:
        return generation.manifest.format_version, generation.name


@pytest.mark.parametrize("start", STARTS)
def test_a_kill_at_any_step_of_publishing(out, start):
    STARTS[start](out, OLD_MARK)
    copies = killed_at_each_step("publish", out)
    assert len(copies) > 25
    assert in_turn(map(mark_if_any, copies)) == [mark_if_any(out), NEW_MARK]
    for copy in copies:
        tiny.publish(copy, 3)
        assert tiny.mark_of(copy) == 3
        tiny.assert_tidy(copy)
        assert start == "nothing" or format_and_name(copy)[1] == format_and_name(out)[1]


@pytest.mark.parametrize("released", [None, 2, STORES])
def test_a_kill_at_any_step_of_an_upgrade(out, released):
    """A real index has a hundred files that all go the same way, so it is killed at only some steps."""
    if released:
        unpacked(released, out.parent).rename(out)
    else:
        tiny.publish_flat(out, OLD_MARK)
    old_format, name = format_and_name(out)
    copies = killed_at_each_step("upgrade", out, stride=59 if released else 1)
    outcomes = list(map(format_and_name, copies))
    assert in_turn(outcomes) == [(old_format, name), (5, name)]
    assert outcomes[-2] == (5, name), "no kill came after the pointer"
    for copy in copies:
        upgrade(copy)
        assert format_and_name(copy) == (5, name)
        tiny.assert_tidy(copy)


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("call", ["fsync", "rename", "replace"])
def test_a_full_disk_at_any_step_before_the_pointer_leaves_all_as_it_was(out, start, call, monkeypatch):
    STARTS[start](out, OLD_MARK)
    before, real = sorted(out.parent.rglob("*")), getattr(os, call)
    for step in itertools.count():
        calls = itertools.count()

        def fail_once(*arguments, calls=calls, step=step):
            if next(calls) == step:
                raise OSError(errno.ENOSPC, "No space left on device")
            real(*arguments)

        monkeypatch.setattr(os, call, fail_once)
        try:
            tiny.publish(out, NEW_MARK)
        except InvalidInput as error:
            assert "free some space" in str(error)
        if mark_if_any(out) == NEW_MARK:
            break
        assert sorted(out.parent.rglob("*")) == before
    assert step >= 2


class Disk:
    """Follows the real calls, and knows which files and folders a power cut could still set back."""

    def __init__(self, out, monkeypatch):
        self.out = out
        # By inode, the size of each file and the names in each folder when it was last synced.
        self.synced = {}
        self.seen = []
        for name in ("fsync", "rename", "replace", "unlink"):
            monkeypatch.setattr(os, name, self._watching(name, getattr(os, name)))

    def _watching(self, name, real):
        def call(*arguments, **options):
            if name == "fsync":
                self.synced[os.fstat(arguments[0]).st_ino] = self._state(arguments[0])
            elif name == "unlink":
                self._before_unlink(Path(arguments[0]))
            elif Path(arguments[1]) == self.out / "manifest.json":
                self._before_pointer(Path(arguments[0]))
            return real(*arguments, **options)

        return call

    def _state(self, target):
        if os.path.isdir(target):
            return {entry.name: entry.inode() for entry in os.scandir(target)}
        return os.stat(target).st_size, os.stat(target).st_mtime_ns

    def is_durable(self, path, top):
        """Its content is synced, and so is its name in each folder up to `top`."""
        if path.is_file() and self.synced.get(path.stat().st_ino) != self._state(path):
            return False
        if path == top:
            return True
        names = self.synced.get(path.parent.stat().st_ino, {})
        return names.get(path.name) == path.stat().st_ino and self.is_durable(path.parent, top)

    def _before_pointer(self, pointer):
        self.seen.append("pointer")
        assert self.is_durable(pointer, pointer)
        files = list((self.out / "generations" / tiny.generations_in(self.out)[-1]).iterdir())
        assert len(files) > len(tiny.NAMES)
        assert [file for file in files if not self.is_durable(file, self.out.parent)] == []

    def _before_unlink(self, path):
        if path.is_relative_to(self.out) and path.exists():
            # This may run in a finalizer, where a failed assertion would be lost.
            is_safe = self.is_durable(self.out / "manifest.json", self.out.parent)
            self.seen.append("unlink" if is_safe else "unlink before the pointer is synced")


@pytest.mark.parametrize(
    ("start", "action"), [*((start, "publish") for start in STARTS), ("flat", "upgrade")]
)
def test_all_is_synced_before_the_pointer_and_the_pointer_before_anything_goes(
    out, start, action, monkeypatch
):
    STARTS[start](out, OLD_MARK)
    disk = Disk(out, monkeypatch)
    if action == "upgrade":
        upgrade(out)
    else:
        tiny.publish(out, NEW_MARK)
    assert in_turn(disk.seen) == (["pointer"] if start == "nothing" else ["pointer", "unlink"])
    assert disk.is_durable(out / "manifest.json", out.parent)
