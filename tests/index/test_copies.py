"""A fetch gives a whole and sound copy or none, and never disturbs the copies that are in use."""

import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import placegraph
from placegraph.index import copies as copies_module
from placegraph.index.copies import Copies, Original
from placegraph.index.index import Index
from placegraph.index.storage import stored_size
from placegraph.indexer.opening import open_index
from tests.released import DANUBE_FORMATS, unpacked
from tests.samples import DANUBE


class Source:
    def __init__(self, folder):
        self.index, self.reads = Index(folder), Counter()
        self.spoil = lambda name, piece: piece
        self.original = Original("the original", self.index.generation.hold.read(), self._read)

    def _read(self, name, start, size):
        self.reads[name, start] += 1
        return self.spoil(name, (self.index.generation.folder / name).read_bytes()[start : start + size])


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Two generations of one index, and another index."""
    folder = tmp_path_factory.mktemp("originals")
    for number, name in enumerate(("towns", "towns", "other")):
        (source := folder / "data.ttl").write_text(f"{DANUBE} :a :b {number} .")
        placegraph.build_index(source, folder / name)
        shutil.copytree(folder / name, folder / str(number))
    return [folder / str(number) for number in range(3)]


@pytest.fixture
def sources(built, monkeypatch):
    monkeypatch.setattr(copies_module, "PIECE_BYTES", 500)
    return list(map(Source, built))


@pytest.fixture
def copies(tmp_path):
    return Copies(tmp_path / "copies", None, open_index)


def answers(folder):
    return placegraph.open(folder).search("danube", near="Melk").results


def kept_ids(tmp_path):
    return {path.name.partition("-")[0] for path in (tmp_path / "copies").glob("*/")}


@pytest.mark.parametrize("version", DANUBE_FORMATS)
def test_a_copy_of_any_format_answers_as_its_original(copies, tmp_path, version):
    source = Source(folder := unpacked(version, tmp_path))
    copy = copies.fetch(source.original)
    assert answers(copy.generation.folder) == answers(folder) != []
    assert copies.kept(source.index.id).id == source.index.id


def test_many_at_once_fetch_it_once(copies, sources):
    with ThreadPoolExecutor(4) as threads:
        fetched = list(threads.map(copies.fetch, [sources[0].original] * 4))
    assert {copy.id for copy in fetched} == {sources[0].index.id}
    assert set(sources[0].reads.values()) == {1}


def test_a_fetch_that_was_cut_off_serves_nothing_and_goes_on_later(copies, sources):
    old, new, _ = sources
    serving = copies.fetch(old.original)

    def cut(name, piece):
        if name == "catalog.positions.bin":
            raise placegraph.Unavailable("cut off")
        return piece

    new.spoil = cut
    with pytest.raises(placegraph.Unavailable, match="cut off"):
        copies.fetch(new.original)
    assert copies.kept(new.index.id) is None and Index(serving.generation.folder, verify=True)
    new.spoil, first_reads = lambda name, piece: piece, new.reads.copy()
    assert Index(copies.fetch(new.original).generation.folder, verify=True).id == new.index.id
    assert any(new.reads[piece] == 1 for piece in first_reads)


@pytest.mark.parametrize("spoil", [lambda piece: bytes(len(piece)), lambda piece: piece[:-1]])
def test_damage_is_refused_unless_it_passes(copies, sources, spoil):
    source, name = sources[0], "catalog.positions.bin"
    source.spoil = lambda file, piece: spoil(piece) if file == name else piece
    with pytest.raises(placegraph.InvalidIndex, match=f"the original is damaged .{name}"):
        copies.fetch(source.original)
    assert copies.kept(source.index.id) is None
    source.reads.clear()
    source.spoil = lambda file, piece: spoil(piece) if source.reads[name, 0] == 1 and file == name else piece
    assert copies.fetch(source.original).id == source.index.id


def test_a_copy_that_rots_is_fetched_again(copies, sources):
    folder = copies.fetch(sources[0].original).generation.folder
    (array := folder / "catalog.positions.bin").write_bytes(bytes(array.stat().st_size))
    assert copies.kept(sources[0].index.id) is None
    assert Index(copies.fetch(sources[0].original).generation.folder, verify=True)


def test_only_copies_that_nobody_uses_make_room(sources, tmp_path, monkeypatch):
    old, new, other = sources
    assert stored_size(old.index.manifest) < 100_000
    monkeypatch.setattr(copies_module, "stored_size", lambda manifest: (1 << 20) - 1_000)
    copies = Copies(tmp_path / "copies", 1, open_index)
    serving = copies.fetch(old.original)
    with pytest.raises(placegraph.Unavailable, match="raise --copies-mb"):
        copies.fetch(other.original)
    assert kept_ids(tmp_path) == {old.index.id} and not other.reads
    serving.generation.close()
    copies.fetch(other.original).generation.close()
    assert kept_ids(tmp_path) == {other.index.id}

    unbounded = Copies(tmp_path / "copies", None, open_index)
    unbounded.fetch(old.original).generation.close()
    unbounded.fetch(new.original)
    assert kept_ids(tmp_path) == {other.index.id, new.index.id}


@pytest.mark.parametrize("file", ["../catalog.x.bin", "catalog./../../x.bin", "manifest.json"])
def test_a_manifest_cannot_write_outside_its_copy(copies, sources, tmp_path, file):
    manifest = sources[0].index.manifest
    entry = replace(manifest.arrays["catalog.positions"], file=file)
    for forged in (replace(manifest, arrays={"a": entry}), replace(manifest, index_id=file)):
        with pytest.raises(placegraph.InvalidIndex, match="damaged"):
            copies.fetch(replace(sources[0].original, manifest_content=forged.to_json()))
    assert not list(tmp_path.iterdir())
