"""Names what is derived from links so that the name lasts through the writes that cannot have changed it."""

import xxhash

from ...native.jit import Array
from ..deleted import has_bits
from ..runs import Runs
from .links import Network


def changes_into(network: Network, vertices: Array) -> str:
    """A hash of how the links into these vertices differ from the base's. It is empty if they do not."""
    if (patch := network.raw_backward_patch) is None:
        return ""
    patched = vertices[has_bits(patch.is_patched, vertices)]
    if not len(patched):
        return ""
    patched.sort()
    runs = Runs(network.raw_backward_offsets, patch)
    sources = patch.columns[0, runs.of_all(patched)[0] - patch.first_row]
    return xxhash.xxh3_128_hexdigest(
        b"".join(each.tobytes() for each in (patched, runs.counts(patched), sources))
    )
